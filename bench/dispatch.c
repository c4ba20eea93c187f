/* Time a dispatcher from open to close on 1e5 tasks and on 1e6:
 *     dispatch METHOD SHAPE ORDER NODES_OF_SMALL NODES_OF_LARGE
 *
 * The workers ask in rounds, in the ORDER `turn` or `random`, and one task in a hundred fails.
 * Beyond bench_layout's shapes there is `writer`: uniform, but with a replica of every block on
 * node 0. */
#include <malloc.h>

#include <berth/berth.h>

#include "support.h"

enum { RACK_SIZE = 40, FAILS_ONE_IN = 100, SMALL_TASKS = 100000, GROWTH = 10, ORDERS = 4 };

struct job {
    berth_layout layout;
    uint64_t *weight;
    uint32_t *running; /* by worker */
    uint32_t *order;   /* ORDERS lists of the workers, which the rounds use in turn */
};

static berth_dispatch_open *method_named(const char *name)
{
    static const struct {
        const char *name;
        berth_dispatch_open *open;
    } methods[] = {
        {"fifo", berth_fifo_open},
        {"local", berth_local_open},
        {"delay", berth_delay_open},
        {"slam", berth_slam_open},
        {"probability", berth_probability_open},
        {"steal", berth_steal_open},
        {"datanet", berth_datanet_open},
    };
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
        if (strcmp(name, methods[i].name) == 0)
            return methods[i].open;
    bench_fail("the method must be fifo, local, delay, slam, probability, steal or datanet");
}

static berth_layout make_layout(const char *shape, uint32_t tasks, uint32_t nodes)
{
    bool writer = strcmp(shape, "writer") == 0;
    berth_layout layout = bench_layout(writer ? "uniform" : shape, tasks, nodes);
    for (uint32_t block = 0; writer && block < tasks; block++)
        if (!berth_node_holds(&layout, 0, block))
            ((uint32_t *)layout.replica_node)[layout.replica_start[block]] = 0;
    uint32_t *rack = BENCH_NEW(uint32_t, nodes);
    for (uint32_t node = 0; node < nodes; node++)
        rack[node] = node / RACK_SIZE;
    layout.node_rack = rack;
    return layout;
}

static struct job make_job(const char *shape, bool shuffled, uint32_t tasks, uint32_t nodes)
{
    struct job job = {make_layout(shape, tasks, nodes), BENCH_NEW(uint64_t, tasks),
                      BENCH_NEW(uint32_t, nodes), BENCH_NEW(uint32_t, (size_t)ORDERS * nodes)};
    berth_rng rng = berth_rng_seed(1);
    for (uint32_t task = 0; task < tasks; task++)
        job.weight[task] = (uint64_t)(-1e6 * log1p(-berth_rng_unit(&rng)));
    for (size_t list = 0; list < ORDERS; list++) {
        uint32_t *order = job.order + list * nodes;
        for (uint32_t worker = 0; worker < nodes; worker++) {
            uint32_t other = shuffled ? berth_rng_below(&rng, worker + 1) : worker;
            order[worker] = order[other];
            order[other] = worker;
        }
    }
    return job;
}

static void free_job(struct job *job)
{
    free(job->order);
    free(job->running);
    free(job->weight);
    free((void *)job->layout.node_rack);
    bench_layout_free(&job->layout);
}

/* A round takes a second. */
static void serve(berth_dispatcher *dispatcher, const struct job *job)
{
    uint32_t workers = job->layout.node_count, *running = job->running, ends = 0;
    memset(running, 0xff, workers * sizeof *running);
    for (uint32_t finished = 0, round = 0; finished < job->layout.block_count; round++) {
        const uint32_t *order = job->order + (size_t)(round % ORDERS) * workers;
        for (uint32_t at = 0; at < workers; at++) {
            uint32_t worker = order[at];
            if (running[worker] != BERTH_NONE && ++ends % FAILS_ONE_IN == 0) {
                berth_dispatch_fail(dispatcher, running[worker], worker, round);
            } else if (running[worker] != BERTH_NONE) {
                berth_dispatch_finish(dispatcher, running[worker], worker, round);
                finished++;
            }
            running[worker] = berth_dispatch_ask(dispatcher, worker, round).task;
        }
    }
}

static double mean_seconds(berth_dispatch_open *open, const struct job *job, int runs)
{
    /* Without waits `delay` refuses nobody, and so goes through all of its levels. */
    berth_dispatch_options options = {.node_wait = -1, .rack_wait = -1, .task_weight = job->weight};
    double began = bench_cpu_seconds();
    for (int run = 0; run < runs; run++) {
        berth_dispatcher dispatcher;
        bench_require(open(&dispatcher, &job->layout, NULL, NULL, &options));
        serve(&dispatcher, job);
        berth_dispatch_close(&dispatcher);
    }
    return (bench_cpu_seconds() - began) / runs;
}

int main(int argc, char **argv)
{
    if (argc != 6)
        bench_fail("usage: dispatch METHOD SHAPE turn|random NODES_OF_SMALL NODES_OF_LARGE");
    /* Left alone, glibc would keep a small job's pages between runs, but not a large one's. */
    mallopt(M_MMAP_THRESHOLD, 1 << 16);
    berth_dispatch_open *open = method_named(argv[1]);
    bool shuffled = strcmp(argv[3], "random") == 0;
    struct job small = make_job(argv[2], shuffled, SMALL_TASKS, bench_count(argv[4]));
    struct job large = make_job(argv[2], shuffled, GROWTH * SMALL_TASKS, bench_count(argv[5]));

    /* The best of short runs would catch quiet moments that no long run can. So equal amounts of
     * work alternate, and their totals count. */
    double small_total = 0, large_total = 0;
    int turns = 0;
    for (; turns < BENCH_MOST_RUNS && large_total < 0.5; turns++) {
        small_total += mean_seconds(open, &small, GROWTH / 2) / 2;
        large_total += mean_seconds(open, &large, 1);
        small_total += mean_seconds(open, &small, GROWTH / 2) / 2;
    }
    bench_figure("small", small_total / turns);
    bench_figure("seconds", large_total / turns);
    free_job(&large);
    free_job(&small);
    return 0;
}
