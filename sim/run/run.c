#include "run/run.h"

#include "base/clock.h"
#include "base/memory.h"
#include "run/workers.h"

static bool is_planned_once(const struct job *job, const struct policy *policy)
{
    return policy->plan && !job->work.arrival && job->batch_count == 1 &&
           job->incident_count == 0 && !writing_is_on(&job->scenario->writing) &&
           !job->scenario->diffusion.is_reported;
}

void run_job(struct trace *trace, const struct job *job, const struct policy *policy)
{
    double began = clock_seconds();
    if (is_planned_once(job, policy)) {
        policy->plan(job, &trace->plan);
        began = phase_end("plan", began);
        trace->spans = NEW(struct period, trace->plan.count);
        trace->makespan = replay_plan(&job->cluster, &trace->plan, trace->spans);
    } else {
        run_workers(trace, job, policy);
    }
    phase_end("simulate", began);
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

void plan_job(struct plan *plan, const struct job *job, const struct policy *policy)
{
    if (is_planned_once(job, policy)) {
        policy->plan(job, plan);
        return;
    }
    struct trace trace = {0};
    run_workers(&trace, job, policy);
    plan_from_trace(plan, &trace, job->workers.count);
    trace_free(&trace);
}
