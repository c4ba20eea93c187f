/* Time a run of changes: repair SHAPE TASKS NODES lose|join|add [scratch]. With `scratch`, time
 * berth_match on the job that the changes leave. */
#include <berth/match.h>
#include <berth/repair.h>

#include "support.h"

enum { CHANGES = 20, TASKS_ADDED = 100 };

struct job {
    berth_layout layout; /* with the tasks and the nodes of the moment */
    berth_workers workers;
    uint32_t *worker_node;
    berth_repair *repair; /* NULL when only the job changes */
};

static void lose_node(struct job *job)
{
    uint32_t node = job->worker_node[--job->workers.count];
    if (job->repair)
        bench_require(berth_repair_lose_nodes(job->repair, &node, 1));
}

static void join_empty_node(struct job *job)
{
    uint32_t node = job->worker_node[job->workers.count++] = job->layout.node_count++;
    if (job->repair)
        bench_require(berth_repair_add_workers(job->repair, &node, 1));
}

static void add_tasks(struct job *job)
{
    const uint32_t *old_start = job->layout.replica_start + job->layout.block_count;
    uint32_t start[TASKS_ADDED + 1];
    for (uint32_t i = 0; i <= TASKS_ADDED; i++)
        start[i] = old_start[i] - old_start[0];
    berth_layout more = {.block_count = TASKS_ADDED,
                         .node_count = job->layout.node_count,
                         .replica_start = start,
                         .replica_node = job->layout.replica_node + old_start[0]};
    job->layout.block_count += TASKS_ADDED;
    if (job->repair)
        bench_require(berth_repair_add_tasks(job->repair, &more));
}

typedef void change_job(struct job *job);

static int compare_times(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Gives the number of moves, and lowers each change's best time. */
static uint64_t run_changes(struct job job, change_job *change, double *seconds)
{
    uint64_t moves = 0;
    for (int i = 0; i < CHANGES; i++) {
        double began = bench_cpu_seconds();
        change(&job);
        seconds[i] = fmin(seconds[i], bench_cpu_seconds() - began);
        moves += berth_repair_report(job.repair).move_count;
    }
    return moves;
}

static void time_repair(struct job job, change_job *change, uint32_t *plan)
{
    berth_repair repair;
    job.repair = &repair;
    bench_require(berth_match(&job.layout, NULL, NULL, plan, NULL));
    bench_timer setup = bench_timer_make();
    double seconds[CHANGES], total = 0;
    uint64_t moves = 0, local = 0;
    for (int i = 0; i < CHANGES; i++)
        seconds[i] = INFINITY;
    while (bench_again(&setup)) {
        bench_start(&setup);
        bench_require(berth_repair_init(&repair, &job.layout, NULL, plan, NULL));
        bench_stop(&setup);
        moves = run_changes(job, change, seconds);
        local = berth_repair_report(&repair).local_tasks;
        berth_repair_free(&repair);
    }
    qsort(seconds, CHANGES, sizeof *seconds, compare_times);
    for (int i = 0; i < CHANGES; i++)
        total += seconds[i];
    bench_report(&setup, local);
    bench_figure("median", (seconds[CHANGES / 2 - 1] + seconds[CHANGES / 2]) / 2);
    bench_figure("mean", total / CHANGES);
    bench_figure("worst", seconds[CHANGES - 1]);
    bench_figure("moves", (double)moves / CHANGES);
}

static void time_matching(struct job job, change_job *change, uint32_t *plan)
{
    for (int i = 0; i < CHANGES; i++)
        change(&job);
    bench_timer timer = bench_timer_make();
    while (bench_again(&timer)) {
        bench_start(&timer);
        bench_require(berth_match(&job.layout, &job.workers, NULL, plan, NULL));
        bench_stop(&timer);
    }
    uint32_t local = 0;
    for (uint32_t task = 0; task < job.layout.block_count; task++)
        local += berth_node_holds(&job.layout, job.worker_node[plan[task]], task);
    bench_report(&timer, local);
}

static change_job *change_named(const char *name)
{
    if (strcmp(name, "lose") == 0)
        return lose_node;
    if (strcmp(name, "join") == 0)
        return join_empty_node;
    if (strcmp(name, "add") != 0)
        bench_fail("the change must be lose, join or add");
    return add_tasks;
}

int main(int argc, char **argv)
{
    if (argc != 5 && argc != 6)
        bench_fail("usage: repair SHAPE TASKS NODES lose|join|add [scratch]");
    uint32_t tasks = bench_count(argv[2]), nodes = bench_count(argv[3]);
    change_job *change = change_named(argv[4]);
    if (nodes <= CHANGES)
        bench_fail("there must be more nodes than changes");
    struct job job = {.layout = bench_layout(argv[1], tasks + CHANGES * TASKS_ADDED, nodes)};
    uint32_t *plan = BENCH_NEW(uint32_t, job.layout.block_count);
    job.layout.block_count = tasks;
    job.worker_node = BENCH_NEW(uint32_t, nodes + CHANGES);
    job.workers = (berth_workers){nodes, job.worker_node};
    /* The last are lost first, and those should be the nodes that hold the most. */
    for (uint32_t worker = 0; worker < nodes; worker++)
        job.worker_node[worker] = nodes - 1 - worker;
    (argc == 6 ? time_matching : time_repair)(job, change, plan);
    free(plan);
    free(job.worker_node);
    bench_layout_free(&job.layout);
    return 0;
}
