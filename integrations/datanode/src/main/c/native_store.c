/* berth/chunkstore.h for Store.java, which says what each function takes. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include <jni.h>
#include <stdatomic.h>

#include <berth/chunkstore.h>

#if __has_include(<mpi.h>)
#include <berth/io_mpi.h>
#endif

#define UNUSED __attribute__((unused))
#define METHOD(type, name, ...)                                                 \
    JNIEXPORT type JNICALL Java_berth_datanode_Store_##name(JNIEnv *env UNUSED, \
                                                            jclass owner UNUSED, __VA_ARGS__)

/* In the order of Store.Call. The last two are the I/O method's, mostly on a store's own thread. */
enum call { OPEN, WRITE, READ, SYNC, CLOSE, STORE, LOAD, CALL_COUNT };
static atomic_llong nanoseconds[CALL_COUNT];

static long long now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static int timed(enum call call, long long began, int result)
{
    int cause = errno;
    nanoseconds[call] += now() - began;
    errno = cause;
    return result;
}

/* An open store, and the I/O method that its timed one passes each call to. */
struct block {
    berth_store *store;
    berth_io_method method;
    void *handle;
};

static int timed_open(void *context, const char *path, berth_io_access access, void **handle)
{
    struct block *block = *handle = context;
    return block->method.open(block->method.context, path, access, &block->handle);
}

static int timed_put(void *handle, uint64_t offset, const void *bytes, size_t size)
{
    const struct block *block = handle;
    long long began = now();
    return timed(STORE, began, block->method.put(block->handle, offset, bytes, size));
}

static int timed_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    const struct block *block = handle;
    long long began = now();
    return timed(LOAD, began, block->method.get(block->handle, offset, bytes, size));
}

static int timed_sync(void *handle)
{
    const struct block *block = handle;
    long long began = now();
    return timed(STORE, began, block->method.sync(block->handle));
}

static int timed_close(void *handle)
{
    const struct block *block = handle;
    return block->method.close(block->handle);
}

#ifdef BERTH_IO_MPI_H
/* The DataNode is a job of one rank, unless the operator's environment says otherwise. Open MPI
 * would start a daemon for it, listen on the network, and take signals that Java needs. */
static void start_mpi(void)
{
    static const char *const alone[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                           {"OMPI_MCA_btl", "self"},
                                           {"OMPI_MCA_pml", "ob1"},
                                           {"OMPI_MCA_sharedfp", "individual"},
                                           {"OMPI_MCA_opal_signal", ""}};
    for (size_t i = 0; i < sizeof alone / sizeof *alone; i++)
        setenv(alone[i][0], alone[i][1], 0);
    int threads;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &threads);
}
#endif

/* In the order of Store.Method. One that the library was built without has no name. */
static berth_io_method method_at(jint index)
{
    if (index < 2)
        return index == 0 ? berthi_posix_method() : berthi_null_method();
#ifdef BERTH_IO_MPI_H
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_mpi);
    return berth_io_mpi();
#else
    return (berth_io_method){0};
#endif
}

static struct block *block_at(jlong handle)
{
    return (struct block *)(intptr_t)handle; /* NOLINT(performance-no-int-to-ptr) */
}

/* What Store.java gets for a status: 0, an errno value, or minus the status. */
static jint outcome(enum call call, long long began, berth_status status)
{
    return timed(call, began, status == BERTH_IO_ERROR ? errno : -(int)status);
}

METHOD(jboolean, has, jint method)
{
    return method_at(method).name != NULL;
}

METHOD(jboolean, isDamage, jint error)
{
    return error == -(int)BERTH_DAMAGED;
}

METHOD(jstring, explain, jint error)
{
    char text[128];
    return (*env)->NewStringUTF(env, error < 0 ? berth_status_text((berth_status)-error)
                                               : strerror_r(error, text, sizeof text));
}

METHOD(jlong, nanoseconds, jint call)
{
    return nanoseconds[call];
}

METHOD(jint, open, jbyteArray path, jint access, jint method, jint chunk_size, jint chunks,
       jlongArray handle)
{
    long long began = now();
    struct block *block = calloc(1, sizeof *block);
    jbyte *name = block ? (*env)->GetByteArrayElements(env, path, NULL) : NULL;
    jint error = ENOMEM;
    if (name) {
        berth_io_method with_times = block->method = method_at(method);
        with_times.context = block;
        with_times.open = timed_open;
        with_times.put = timed_put;
        with_times.get = timed_get;
        with_times.sync = timed_sync;
        with_times.close = timed_close;
        berth_store_options options = {.method = with_times.name,
                                       .methods = &with_times,
                                       .method_count = 1,
                                       .chunk_size = (uint32_t)chunk_size,
                                       .cache_chunks = (uint32_t)chunks};
        error = outcome(
            OPEN, began,
            berth_store_open(&block->store, (const char *)name, (berth_io_access)access, &options));
        (*env)->ReleaseByteArrayElements(env, path, name, JNI_ABORT);
    }
    jlong address = (intptr_t)block;
    if (error)
        free(block);
    else
        (*env)->SetLongArrayRegion(env, handle, 0, 1, &address);
    return error;
}

METHOD(jlong, position, jlong handle)
{
    return (jlong)berth_store_position(block_at(handle)->store);
}

METHOD(jint, seek, jlong handle, jlong position)
{
    long long began = now();
    return outcome(WRITE, began, berth_store_seek(block_at(handle)->store, (uint64_t)position));
}

/* The bytes pass through a buffer that stays in the processor's cache. Pinning the array instead
 * would stop Java's collector for as long as the store waits for a disk. */
METHOD(jint, write, jlong handle, jbyteArray bytes, jint offset, jint size)
{
    long long began = now();
    jbyte piece[1 << 16];
    berth_status status = BERTH_OK;
    for (jint done = 0, part; status == BERTH_OK && done < size; done += part) {
        part = size - done < (jint)sizeof piece ? size - done : (jint)sizeof piece;
        (*env)->GetByteArrayRegion(env, bytes, offset + done, part, piece);
        status = (*env)->ExceptionCheck(env)
                     ? BERTH_INVALID
                     : berth_store_write(block_at(handle)->store, piece, (size_t)part);
    }
    return outcome(WRITE, began, status);
}

METHOD(jint, read, jlong handle, jlong position, jobject buffer, jint size)
{
    long long began = now();
    berth_store *store = block_at(handle)->store;
    uint64_t was = berth_store_position(store);
    size_t count = 0;
    berth_status status = berth_store_seek(store, (uint64_t)position);
    if (status == BERTH_OK)
        status = berth_store_read(store, (*env)->GetDirectBufferAddress(env, buffer), (size_t)size,
                                  &count);
    jint error =
        outcome(READ, began, status == BERTH_OK && count < (size_t)size ? BERTH_DAMAGED : status);
    (void)berth_store_seek(store, was);
    return error;
}

METHOD(jint, sync, jlong handle)
{
    long long began = now();
    return outcome(SYNC, began, berth_store_sync(block_at(handle)->store));
}

METHOD(jint, close, jlong handle)
{
    long long began = now();
    jint error = outcome(CLOSE, began, berth_store_wait(block_at(handle)->store));
    free(block_at(handle));
    return error;
}
