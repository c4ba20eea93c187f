/* Plans as lists of reads: making one from a policy, and timing one. */
#include "base/clock.h"
#include "base/memory.h"
#include "run/loop.h"
#include "run/run.h"
#include "view/tell.h"

static bool is_planned_once(const struct job *job, const struct policy *policy)
{
    return policy->plan && !job->work.arrival && job->batch_count == 1 &&
           job->incident_count == 0 && !writing_is_on(&job->scenario->writing) &&
           !job->scenario->diffusion.is_reported;
}

static void put_task(struct read *reads, const struct job *job, const struct assignment *assignment,
                     uint32_t task)
{
    const struct workload *work = &job->work;
    uint32_t worker = assignment->worker[task], end = berth_first_input(&work->tasks, task + 1);
    double compute =
        task_compute(work, task) / job->cluster.node_speed[job->cluster.worker_node[worker]];
    for (uint32_t input = berth_first_input(&work->tasks, task); input < end; input++) {
        uint32_t block = berth_input_block(&work->tasks, input);
        *reads++ = (struct read){berth_block_bytes(work->layout, block),
                                 input + 1 == end ? compute : 0,
                                 task,
                                 block,
                                 worker,
                                 work->replica_disk[assignment->source[input]]};
    }
}

/* In the assignment's order, or else worker after worker. */
static void plan_from_assignment(struct plan *plan, const struct job *job,
                                 const struct assignment *assignment)
{
    const berth_tasks *tasks = &job->work.tasks;
    uint32_t count = workload_input_count(&job->work), workers = job->cluster.worker_count;
    uint32_t *next = NEW(uint32_t, workers + 1);
    for (uint32_t task = 0; task < tasks->count; task++)
        next[assignment->worker[task] + 1] += task_input_count(tasks, task);
    for (uint32_t worker = 0; worker < workers; worker++)
        next[worker + 1] += next[worker];
    *plan = (struct plan){.reads = NEW(struct read, count), .count = count, .capacity = count};
    for (uint32_t place = 0; place < tasks->count; place++) {
        uint32_t task = assignment->order ? assignment->order[place] : place;
        uint32_t *at = &next[assignment->order ? 0 : assignment->worker[task]];
        put_task(plan->reads + *at, job, assignment, task);
        *at += task_input_count(tasks, task);
    }
    free(next);
}

/* Where a worker stood idle before a read, the plan says when that read was ready. */
static void plan_from_trace(struct plan *plan, const struct trace *trace, uint32_t workers)
{
    uint32_t count = trace->plan.count, *next = NEW(uint32_t, workers + 1);
    for (uint32_t i = 0; i < count; i++)
        next[trace->plan.reads[i].worker + 1]++;
    for (uint32_t worker = 0; worker < workers; worker++)
        next[worker + 1] += next[worker];
    *plan = (struct plan){.reads = NEW(struct read, count), .count = count, .capacity = count};
    double *free_at = NEW(double, workers);
    for (uint32_t i = 0; i < count; i++) {
        const struct read *read = &trace->plan.reads[i];
        uint32_t at = next[read->worker]++;
        plan->reads[at] = *read;
        if (trace->spans[i].start > free_at[read->worker] * (1 + 1e-12)) {
            plan->ready = plan->ready ? plan->ready : NEW(double, count);
            plan->ready[at] = trace->spans[i].start;
        }
        free_at[read->worker] = trace->spans[i].finish + read->compute;
    }
    free(free_at);
    free(next);
}

void plan_job(struct plan *plan, const struct job *job, const struct policy *policy,
              struct error *error)
{
    if (is_planned_once(job, policy)) {
        double began = clock_seconds();
        struct told told = tell(job, policy->knows_disks, error);
        struct assignment assignment =
            assignment_make(policy->plan, &(struct problem){&told.view.cluster, &told.work, NULL});
        plan_from_assignment(plan, job, &assignment);
        assignment_free(&assignment);
        told_free(&told);
        phase_end("plan", began);
        return;
    }
    struct trace trace = {0};
    run_job(&trace, job, policy, error);
    plan_from_trace(plan, &trace, job->workers.count);
    trace_free(&trace);
}

static void time_read(void *context, const struct step *step)
{
    struct trace *trace = context;
    trace->makespan = step->time;
    if (step->kind == READ_ENDED)
        trace->spans[step->task] = (struct period){step->since, step->time};
    else if (step->kind == RATES_LAGGED)
        trace->rate_lag = allowed_lag(trace->plan.count);
}

/* Each read becomes a task, of a block that has one replica. */
void replay_trace(const struct cluster *cluster, struct trace *trace, bool is_exact)
{
    const struct plan *plan = &trace->plan;
    uint32_t count = plan->count, *numbers = NEW(uint32_t, count + 1),
             *holder = NEW(uint32_t, count);
    uint64_t *bytes = NEW(uint64_t, count);
    berth_layout layout = {count, cluster->node_count, numbers, holder, bytes, cluster->node_rack};
    struct assignment given = {NEW(uint32_t, count), NULL, numbers, plan->ready};
    struct job job = {
        .scenario = &(struct scenario){.is_foreseen = true, .is_exact = is_exact},
        .cluster = *cluster,
        .work = {&layout, NEW(uint32_t, count), {.count = count}, .compute = NEW(double, count)},
        .batch_count = 1};
    job.cluster.node_speed = NEW(double, cluster->node_count);
    for (uint32_t node = 0; node < cluster->node_count; node++)
        job.cluster.node_speed[node] = 1;
    for (uint32_t row = 0; row < count; row++) {
        const struct read *read = &plan->reads[row];
        numbers[row + 1] = row + 1;
        holder[row] = cluster->disk_node[read->disk];
        bytes[row] = read->bytes;
        given.worker[row] = read->worker;
        job.work.replica_disk[row] = read->disk;
        job.work.compute[row] = read->compute;
    }
    run_loop(&job, &(struct policy){.name = "plan", .given = &given},
             &(struct run_observer){time_read, trace, NULL}, &(struct written){0}, OR_EXIT);
    assignment_free(&given);
    free(job.cluster.node_speed);
    free(job.work.replica_disk);
    free(job.work.compute);
    free(bytes);
    free(holder);
}
