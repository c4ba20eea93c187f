/* Time berth_assign_balanced: balanced SHAPE TASKS NODES JOB.
 *
 * Each node has four disks that lose rate when shared, and four workers; block sizes vary by half.
 * The job is `read`, with no compute; `compute`, with random times and node speeds; or `join`, with
 * three inputs a task. */
#include <berth/balanced.h>

#include "support.h"

enum { DISKS = 4, WORKERS = 4, JOIN_INPUTS = 3 };

static double *draw_between(berth_rng *rng, uint32_t count, double low, double high)
{
    double *values = BENCH_NEW(double, count);
    for (uint32_t i = 0; i < count; i++)
        values[i] = low + (high - low) * berth_rng_unit(rng);
    return values;
}

static berth_balanced_options describe(const berth_layout *layout, uint32_t tasks, bool computes)
{
    berth_rng rng = berth_rng_seed(3);
    uint32_t *disk = BENCH_NEW(uint32_t, berth_replica_count(layout));
    for (uint32_t r = 0; r < berth_replica_count(layout); r++)
        disk[r] = layout->replica_node[r] * DISKS + berth_rng_below(&rng, DISKS);
    berth_balanced_options options = {
        .disk_count = layout->node_count * DISKS,
        .replica_disk = disk,
        .disk_rate = draw_between(&rng, layout->node_count * DISKS, 200e6, 200e6),
        .disk_shared = 0.7,
        .latency = 0.01,
    };
    if (computes) {
        options.compute = draw_between(&rng, tasks, 0, 4);
        options.node_speed = draw_between(&rng, layout->node_count, 0.5, 2);
    }
    return options;
}

static void time_plans(const berth_layout *layout, const berth_tasks *tasks,
                       const berth_workers *workers, const berth_balanced_options *options)
{
    uint32_t *worker = BENCH_NEW(uint32_t, tasks->count),
             *order = BENCH_NEW(uint32_t, tasks->count);
    uint32_t *replica = BENCH_NEW(uint32_t, layout->block_count);
    berth_balanced_result result = {0};
    bench_timer timer = bench_timer_make();
    /* The small job counts at its best, with its memory mapped already; so must the large one. */
    while (bench_again(&timer) || (timer.runs < 3 && timer.total < 10)) {
        bench_start(&timer);
        bench_require(berth_assign_balanced(layout, tasks, workers, options, worker, replica, order,
                                            &result));
        bench_stop(&timer);
    }
    bench_figure("estimate", result.seconds);
    bench_report(&timer, result.local_bytes);
    free(replica);
    free(order);
    free(worker);
}

int main(int argc, char **argv)
{
    if (argc != 5)
        bench_fail("usage: balanced SHAPE TASKS NODES JOB");
    bool computes = strcmp(argv[4], "compute") == 0, joins = strcmp(argv[4], "join") == 0;
    if (!computes && !joins && strcmp(argv[4], "read") != 0)
        bench_fail("the job must be read, compute or join");
    uint32_t count = bench_count(argv[2]), nodes = bench_count(argv[3]);
    uint32_t inputs = joins ? JOIN_INPUTS : 1;
    berth_layout layout = bench_layout(argv[1], count * inputs, nodes);
    bench_size_blocks(&layout, (const double[]){120e6, 80e6, 40e6}, inputs, 0.5);
    uint32_t *start = BENCH_NEW(uint32_t, count + 1),
             *node = BENCH_NEW(uint32_t, (size_t)nodes * WORKERS);
    for (uint32_t task = 0; task <= count; task++)
        start[task] = task * inputs;
    for (uint32_t worker = 0; worker < nodes * WORKERS; worker++)
        node[worker] = worker / WORKERS;
    berth_balanced_options options = describe(&layout, count, computes);
    time_plans(&layout, &(berth_tasks){.count = count, .input_start = start},
               &(berth_workers){.count = nodes * WORKERS, .node = node}, &options);
    free((void *)options.replica_disk);
    free((void *)options.disk_rate);
    free((void *)options.compute);
    free((void *)options.node_speed);
    free(node);
    free(start);
    bench_layout_free(&layout);
    return 0;
}
