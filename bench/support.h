/* What the benchmarks' programs share, in C and C++: timing, layouts, and the line of results.
 *
 *     bench_timer timer = bench_timer_make();
 *     while (bench_again(&timer)) {
 *         ...prepare...
 *         bench_start(&timer);
 *         answer = solve();
 *         bench_stop(&timer);
 *     }
 *     bench_report(&timer, answer);
 */
#ifndef BENCH_SUPPORT_H
#define BENCH_SUPPORT_H

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/time.h>
#include <time.h>

#include <berth/layout.h>
#include <berth/placement.h>

enum { BENCH_REPLICAS = 3, BENCH_MOST_RUNS = 7 };

__attribute__((noreturn)) static inline void bench_fail(const char *cause)
{
    fprintf(stderr, "%s\n", cause);
    exit(1);
}

static inline void bench_require(berth_status status)
{
    if (status != BERTH_OK)
        bench_fail(berth_status_text(status));
}

static inline void *bench_allocate(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        bench_fail("out of memory");
    return memory;
}

#define BENCH_NEW(type, count) ((type *)bench_allocate(count, sizeof(type)))

/* A count from the command line, such as 1000 or 1e6. */
static inline uint32_t bench_count(const char *text)
{
    char *end;
    double count = strtod(text, &end);
    if (*end || !(count >= 1 && count <= 1e9))
        bench_fail("a count must be from 1 to 1e9");
    return (uint32_t)count;
}

static inline double bench_cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

typedef struct bench_timer {
    double began, best, total;
    int runs;
} bench_timer;

static inline bench_timer bench_timer_make(void)
{
    bench_timer timer = {0, INFINITY, 0, 0};
    return timer;
}

/* Quick work is repeated, and its best time counts. */
static inline bool bench_again(const bench_timer *timer)
{
    return timer->runs < BENCH_MOST_RUNS && timer->total < 1;
}

/* SIGPROF ends the process after this much processor time; 0 calls it off. */
static inline void bench_set_limit(double seconds)
{
    struct itimerval limit = {{0, 0}, {(time_t)seconds, (suseconds_t)(fmod(seconds, 1) * 1e6)}};
    setitimer(ITIMER_PROF, &limit, NULL);
}

/* The harness's limit applies from here, so that building the input does not count. */
static inline void bench_start(bench_timer *timer)
{
    const char *limit = getenv("BENCH_LIMIT");
    if (limit && timer->runs == 0)
        bench_set_limit(strtod(limit, NULL));
    timer->began = bench_cpu_seconds();
}

static inline void bench_stop(bench_timer *timer)
{
    double seconds = bench_cpu_seconds() - timer->began;
    bench_set_limit(0);
    timer->best = fmin(timer->best, seconds);
    timer->total += seconds;
    timer->runs++;
}

/* Any other figure, which the harness hands on under this name. */
static inline void bench_figure(const char *name, double value)
{
    printf("%s %.17g\n", name, value);
}

/* The answer is what all contenders must agree on. */
static inline void bench_report(const bench_timer *timer, uint64_t answer)
{
    bench_figure("seconds", timer->best);
    printf("answer %" PRIu64 "\n", answer);
}

/* An allocator hook that records the most bytes that were held at once. */
typedef struct bench_meter {
    size_t held, peak;
} bench_meter;

static inline void *bench_meter_resize(void *context, void *memory, size_t size)
{
    bench_meter *meter = (bench_meter *)context;
    size_t *header = memory ? (size_t *)memory - 2 : NULL; /* two words keep the alignment */
    meter->held += size - (header ? *header : 0);
    meter->peak = meter->held > meter->peak ? meter->held : meter->peak;
    if (size == 0) {
        free(header);
        return NULL;
    }
    size_t *moved = (size_t *)realloc(header, size + 2 * sizeof *header);
    if (!moved)
        bench_fail("out of memory");
    *moved = size;
    return moved + 2;
}

static inline berth_allocator bench_meter_allocator(bench_meter *meter)
{
    berth_allocator allocator = {bench_meter_resize, meter};
    return allocator;
}

/* Each node's weight, or NULL for equal ones. */
static inline double *bench_node_weights(const char *shape, uint32_t node_count)
{
    if (strcmp(shape, "uniform") == 0 || strcmp(shape, "ring") == 0)
        return NULL;
    bool zipf = strcmp(shape, "zipf") == 0, half = strcmp(shape, "half") == 0;
    if (!zipf && !half && strcmp(shape, "grown") != 0)
        bench_fail("the shape must be uniform, grown, half, zipf or ring");
    uint32_t old = node_count - node_count / (half ? 2 : 5);
    double *weight = BENCH_NEW(double, node_count);
    for (uint32_t node = 0; node < node_count; node++)
        weight[node] = zipf ? 1.0 / (node + 1) : node < old ? 1 : half ? 0 : 0.02;
    return weight;
}

/* Blocks without sizes, each on three distinct nodes, the same on every call. The shape is
 * `uniform`; `grown`, where a fifth of the nodes draw a fiftieth as much as the others; `half`,
 * where half are empty; `zipf`, where node i draws in proportion to 1 / (i + 1); or `ring`,
 * where a block lies on a random node and the two after it. */
static inline berth_layout bench_layout(const char *shape, uint32_t block_count,
                                        uint32_t node_count)
{
    if (node_count < BENCH_REPLICAS)
        bench_fail("there must be at least three nodes");
    double *weight = bench_node_weights(shape, node_count);
    berth_placer_options options;
    memset(&options, 0, sizeof options);
    options.node_weight = weight;
    berth_placer placer;
    bench_require(berth_placer_init(&placer, node_count, &options));
    berth_rng rng = berth_rng_seed(1);
    uint32_t *start = BENCH_NEW(uint32_t, (size_t)block_count + 1);
    uint32_t *node = BENCH_NEW(uint32_t, (size_t)block_count * BENCH_REPLICAS);
    for (uint32_t block = 0; block < block_count; block++)
        start[block + 1] =
            start[block] + berth_placer_pick(&placer, &rng, node + start[block], 0, BENCH_REPLICAS);
    if (strcmp(shape, "ring") == 0)
        for (size_t r = 0; r < start[block_count]; r++)
            node[r] = r % BENCH_REPLICAS ? (node[r - 1] + 1) % node_count : node[r];
    berth_placer_free(&placer);
    free(weight);
    berth_layout layout = {block_count, node_count, start, node, NULL, NULL};
    return layout;
}

/* Size the blocks: the means in turn, each varied evenly by up to the share `spread` either way. */
static inline void bench_size_blocks(berth_layout *layout, const double *mean, size_t mean_count,
                                     double spread)
{
    berth_rng rng = berth_rng_seed(2);
    uint64_t *bytes = BENCH_NEW(uint64_t, layout->block_count);
    for (uint32_t block = 0; block < layout->block_count; block++)
        bytes[block] =
            (uint64_t)(mean[block % mean_count] * (1 + spread * (2 * berth_rng_unit(&rng) - 1)));
    layout->block_bytes = bytes;
}

/* For a peer in another language, if BENCH_LAYOUT names a file: the layout's arrays in turn. */
static inline void bench_save_layout(const berth_layout *layout)
{
    const char *path = getenv("BENCH_LAYOUT");
    if (!path)
        return;
    FILE *file = fopen(path, "wb");
    if (!file)
        bench_fail("cannot save the layout");
    fwrite(layout->replica_start, sizeof(uint32_t), layout->block_count + (size_t)1, file);
    fwrite(layout->replica_node, sizeof(uint32_t), berth_replica_count(layout), file);
    if (layout->block_bytes)
        fwrite(layout->block_bytes, sizeof(uint64_t), layout->block_count, file);
    if (ferror(file) || fclose(file))
        bench_fail("cannot save the layout");
}

static inline void bench_layout_free(berth_layout *layout)
{
    free((void *)layout->replica_start);
    free((void *)layout->replica_node);
    free((void *)layout->block_bytes);
}

#endif
