/* store METHOD CHUNK_BYTES PATH: write a block of 128 MiB in pieces of 64 KiB and read it back,
 * first from the disk and then from the page cache. The method "plain" is write, fsync and read.
 *
 * Times are elapsed, since two threads and the disk all take part. */
#include <berth/chunkstore.h>
#if defined(WITH_MPI)
#include <berth/io_mpi.h>
#elif defined(WITH_ADIOS)
#include <berth/io_adios.h>
#endif

#include <ftw.h>
#include <math.h>

#include "support.h"

enum { PIECE = 64 << 10, PIECES = 2048, WARM_READS = 3 };

static uint64_t piece[PIECE / 8];

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* With NULL options, each of these uses a plain file. */
static void write_block(const char *path, const berth_store_options *options)
{
    double began = now();
    berth_store *store = NULL;
    int file = options ? -1 : open(path, O_WRONLY | O_CREAT, 0666);
    if (options)
        bench_require(berth_store_open(&store, path, BERTH_IO_CREATE, options));
    for (piece[0] = 0; piece[0] < PIECES; piece[0]++) {
        if (options)
            bench_require(berth_store_write(store, piece, PIECE));
        else if (write(file, piece, PIECE) != PIECE)
            bench_fail("cannot write");
    }
    berth_store_close(store);
    double returned = now();
    if (options)
        bench_require(berth_store_wait(store));
    else if (fsync(file) != 0 || close(file) != 0 || berthi_sync_parent(path) != 0)
        bench_fail("cannot sync");
    printf("returned %g\ndurable %g\n", returned - began, now() - began);
}

static double read_block(const char *path, const berth_store_options *options)
{
    double began = now();
    berth_store *store = NULL;
    int file = options ? -1 : open(path, O_RDONLY);
    if (options)
        bench_require(berth_store_open(&store, path, BERTH_IO_READ, options));
    for (uint64_t number = 0; number < PIECES; number++) {
        size_t count = 0;
        if (options)
            bench_require(berth_store_read(store, piece, PIECE, &count));
        else
            count = (size_t)read(file, piece, PIECE);
        if (count != PIECE || piece[0] != number)
            bench_fail("the block reads back wrong");
    }
    if (options)
        bench_require(berth_store_wait(store));
    else
        close(file);
    return now() - began;
}

static int evict(const char *path, const struct stat *status, int kind)
{
    (void)status, (void)kind;
    int file = open(path, O_RDONLY);
    return file < 0 || posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED) != 0 || close(file) != 0;
}

int main(int count, char **words)
{
    if (count != 4)
        bench_fail("usage: store METHOD CHUNK_BYTES PATH");
    berth_store_options chosen = {.method = words[1], .chunk_size = bench_count(words[2])};
#if defined(WITH_MPI)
    int threads;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &threads);
    berth_io_method method = berth_io_mpi();
    chosen.methods = &method;
#elif defined(WITH_ADIOS)
    berth_adios adios;
    bench_require(berth_adios_open(&adios));
    berth_io_method method = berth_io_adios(&adios);
    chosen.methods = &method;
#endif
    chosen.method_count = chosen.methods != NULL;
    berth_rng rng = berth_rng_seed(1);
    for (size_t i = 0; i < PIECE / 8; i++)
        piece[i] = berth_rng_next(&rng);

    const berth_store_options *options = strcmp(words[1], "plain") != 0 ? &chosen : NULL;
    write_block(words[3], options);
    if (strcmp(words[1], "null") != 0) {
        if (ftw(words[3], evict, 4) != 0)
            bench_fail("cannot empty the page cache");
        double cold = read_block(words[3], options), warm = INFINITY;
        for (int i = 0; i < WARM_READS; i++)
            warm = fmin(warm, read_block(words[3], options));
        printf("cold %g\nwarm %g\n", cold, warm);
    }
#if defined(WITH_MPI)
    MPI_Finalize();
#endif
    return 0;
}
