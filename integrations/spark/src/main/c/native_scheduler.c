/* berth/scheduler.h for NativeScheduler.java, which says what each function takes. */
#include <jni.h>

#include <berth/scheduler.h>

#define UNUSED __attribute__((unused))
#define METHOD(type, name, ...)                                     \
    JNIEXPORT type JNICALL Java_berth_spark_NativeScheduler_##name( \
        JNIEnv *env UNUSED, jclass owner UNUSED, __VA_ARGS__)

static berth_scheduler *scheduler_at(jlong handle)
{
    return (berth_scheduler *)(intptr_t)handle; /* NOLINT(performance-no-int-to-ptr) */
}

static bool succeeded(JNIEnv *env, berth_status status)
{
    if (status != BERTH_OK && !(*env)->ExceptionCheck(env))
        (*env)->ThrowNew(env, (*env)->FindClass(env, "java/lang/IllegalStateException"),
                         berth_status_text(status));
    return status == BERTH_OK;
}

static jlong microseconds(double seconds)
{
    return (jlong)fmin(ceil(seconds * 1e6), 1e15);
}

static jlongArray answer_of(JNIEnv *env, jlong first, jlong second, jsize more)
{
    jlongArray answer = (*env)->NewLongArray(env, 2 + more);
    if (answer)
        (*env)->SetLongArrayRegion(env, answer, 0, 2, (jlong[]){first, second});
    return answer;
}

/* Spark retries a task itself, so one that fails here is forgotten. */
METHOD(jlong, create, jdouble patience)
{
    berth_scheduler_options options = {.read_events = true,
                                       .computes_while_reading = true,
                                       .reads_can_wait = true,
                                       .max_failures = 1,
                                       .patience = patience};
    berth_scheduler *scheduler = NULL;
    succeeded(env, berth_scheduler_new(&options, &scheduler));
    return (intptr_t)scheduler;
}

METHOD(void, free, jlong handle)
{
    berth_scheduler_free(scheduler_at(handle));
}

METHOD(void, join, jlong handle, jlong node, jlong rack, jint slots, jdouble now)
{
    berth_node_spec spec = {.id = (uint64_t)node, .rack = (uint64_t)rack, .slots = (uint32_t)slots};
    succeeded(env, berth_scheduler_join(scheduler_at(handle), &spec, now));
}

/* Each task is its id, its number of inputs, and those; each input is its bytes, its number of
 * replicas, and a node and a disk for each. */
static berth_status add_tasks(berth_scheduler *scheduler, uint64_t job, const uint64_t *word,
                              size_t words, uint32_t count, double now)
{
    berth_task_spec *tasks = calloc((size_t)count + 1, sizeof *tasks);
    berth_input *inputs = calloc(words / 2 + 1, sizeof *inputs), *input = inputs;
    berth_replica *replicas = calloc(words / 2 + 1, sizeof *replicas), *replica = replicas;
    berth_status status = tasks && inputs && replicas ? BERTH_OK : BERTH_NO_MEMORY;
    for (berth_task_spec *task = tasks; status == BERTH_OK && task < tasks + count; task++) {
        *task = (berth_task_spec){.id = word[0], .inputs = input, .input_count = (uint32_t)word[1]};
        for (word += 2; input < task->inputs + task->input_count; input++) {
            *input = (berth_input){
                .bytes = word[0], .replicas = replica, .replica_count = (uint32_t)word[1]};
            for (word += 2; replica < input->replicas + input->replica_count; word += 2)
                *replica++ = (berth_replica){word[0], word[1]};
        }
    }
    if (status == BERTH_OK)
        status = berth_scheduler_add_tasks(scheduler, job, tasks, count, now);
    free(tasks);
    free(inputs);
    free(replicas);
    return status;
}

METHOD(void, addJob, jlong handle, jlong job, jlongArray tasks, jint count, jdouble now)
{
    berth_scheduler *scheduler = scheduler_at(handle);
    size_t length = (size_t)(*env)->GetArrayLength(env, tasks);
    jlong *words = (*env)->GetLongArrayElements(env, tasks, NULL);
    if (!words)
        return;
    berth_status status =
        berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = (uint64_t)job});
    if (status == BERTH_OK)
        status =
            add_tasks(scheduler, (uint64_t)job, (uint64_t *)words, length, (uint32_t)count, now);
    (*env)->ReleaseLongArrayElements(env, tasks, words, JNI_ABORT);
    succeeded(env, status);
}

METHOD(void, endJob, jlong handle, jlong job, jdouble now)
{
    berth_scheduler_end_job(scheduler_at(handle), (uint64_t)job, now);
}

METHOD(jlongArray, ask, jlong handle, jlong node, jlong job, jdouble now)
{
    berth_assignment given;
    if (!succeeded(env, berth_scheduler_ask(scheduler_at(handle), (uint64_t)node, (uint64_t)job,
                                            now, &given)))
        return NULL;
    if (!given.attempt)
        return answer_of(env, 0, microseconds(given.retry_at - now), 0);
    jlongArray answer =
        answer_of(env, (jlong)given.attempt, (jlong)given.task, (jsize)given.source_count);
    for (uint32_t i = 0; answer && i < given.source_count; i++)
        (*env)->SetLongArrayRegion(env, answer, 2 + (jsize)i, 1,
                                   &(jlong){(int32_t)given.sources[i].replica});
    return answer;
}

METHOD(jlongArray, readDone, jlong handle, jlong attempt, jint input, jdouble now)
{
    const berth_read_source *next =
        berth_scheduler_read_done(scheduler_at(handle), (uint64_t)attempt, (uint32_t)input, now);
    if (!next)
        return answer_of(env, -1, 0, 0);
    jlong wait = next->retry_at > 0 ? microseconds(next->retry_at - now) : 0;
    return answer_of(env, (int32_t)next->replica, wait, 0);
}

METHOD(void, end, jlong handle, jlong attempt, jboolean finished, jdouble now)
{
    (finished ? berth_scheduler_finished : berth_scheduler_failed)(scheduler_at(handle),
                                                                   (uint64_t)attempt, now);
}
