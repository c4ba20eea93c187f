/* Time the scheduler on nodes of 12 disks and one slot: scheduler TASKS NODES
 *
 * As in dispatch.c, the nodes ask in rounds and one task in a hundred fails. Then small jobs pass
 * through the idle cluster. */
#include <berth/scheduler.h>

#include "support.h"

enum { DISKS = 12, RACK_SIZE = 40, FAILS_ONE_IN = 100, SMALL_JOBS = 20000, SMALL_TASKS = 10 };

static berth_task_spec *make_tasks(const berth_layout *layout, berth_input *inputs,
                                   berth_replica *replicas)
{
    uint32_t count = layout->block_count;
    berth_task_spec *tasks = BENCH_NEW(berth_task_spec, count);
    berth_rng rng = berth_rng_seed(1);
    for (uint32_t r = 0; r < layout->replica_start[count]; r++)
        replicas[r] = (berth_replica){layout->replica_node[r], berth_rng_below(&rng, DISKS)};
    for (uint32_t t = 0; t < count; t++) {
        uint32_t first = layout->replica_start[t];
        inputs[t] = (berth_input){.bytes = 200000000,
                                  .replicas = replicas + first,
                                  .replica_count = layout->replica_start[t + 1] - first};
        tasks[t] = (berth_task_spec){.id = t, .inputs = inputs + t, .input_count = 1};
    }
    return tasks;
}

/* Gives the time at which the last task ends. A round takes a second. */
static double serve(berth_scheduler *scheduler, uint32_t tasks, uint32_t nodes)
{
    uint64_t *running = BENCH_NEW(uint64_t, nodes);
    memset(running, 0, nodes * sizeof *running);
    uint32_t round = 0;
    for (uint32_t finished = 0, ends = 0; finished < tasks; round++) {
        for (uint32_t node = 0; node < nodes; node++) {
            if (running[node] && ++ends % FAILS_ONE_IN == 0)
                berth_scheduler_failed(scheduler, running[node], round);
            else if (running[node])
                finished += berth_scheduler_finished(scheduler, running[node], round) != 0;
            berth_assignment given;
            bench_require(berth_scheduler_ask(scheduler, node, BERTH_NO_ID, round, &given));
            running[node] = given.attempt;
        }
    }
    free(running);
    return round;
}

static void pass_small_jobs(berth_scheduler *scheduler, const berth_task_spec *tasks, double now)
{
    for (uint64_t job = 1; job <= SMALL_JOBS; job++) {
        bench_require(berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = job}));
        bench_require(berth_scheduler_add_tasks(scheduler, job, tasks + job % 100 * SMALL_TASKS,
                                                SMALL_TASKS, now));
        for (uint32_t task = 0; task < SMALL_TASKS; task++) {
            berth_assignment given;
            bench_require(berth_scheduler_next(scheduler, now, &given));
            berth_scheduler_finished(scheduler, given.attempt, ++now);
        }
        berth_scheduler_end_job(scheduler, job, now);
    }
}

int main(int argc, char **argv)
{
    if (argc != 3)
        bench_fail("usage: scheduler TASKS NODES");
    uint32_t count = bench_count(argv[1]), nodes = bench_count(argv[2]);
    if (count < 100 * SMALL_TASKS)
        bench_fail("give at least 1000 tasks");
    berth_layout layout = bench_layout("uniform", count, nodes);
    berth_input *inputs = BENCH_NEW(berth_input, count);
    berth_replica *replicas = BENCH_NEW(berth_replica, layout.replica_start[count]);
    berth_task_spec *tasks = make_tasks(&layout, inputs, replicas);
    berth_scheduler *scheduler = NULL;
    bench_require(berth_scheduler_new(&(berth_scheduler_options){.max_failures = 100}, &scheduler));
    berth_disk_spec disks[DISKS];
    for (uint32_t disk = 0; disk < DISKS; disk++)
        disks[disk] = (berth_disk_spec){.id = disk};
    for (uint64_t node = 0; node < nodes; node++) {
        berth_node_spec spec = {node, node / RACK_SIZE, .slots = 1, .disk_count = DISKS, disks};
        bench_require(berth_scheduler_join(scheduler, &spec, 0));
    }
    bench_require(berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = 0}));

    double began = bench_cpu_seconds();
    bench_require(berth_scheduler_add_tasks(scheduler, 0, tasks, count, 0));
    bench_figure("adding", bench_cpu_seconds() - began);
    began = bench_cpu_seconds();
    double now = serve(scheduler, count, nodes);
    bench_figure("seconds", bench_cpu_seconds() - began);
    berth_scheduler_end_job(scheduler, 0, now);
    began = bench_cpu_seconds();
    pass_small_jobs(scheduler, tasks, now);
    bench_figure("small", (bench_cpu_seconds() - began) / SMALL_JOBS);

    berth_scheduler_free(scheduler);
    free(replicas);
    free(inputs);
    free(tasks);
    bench_layout_free(&layout);
    return 0;
}
