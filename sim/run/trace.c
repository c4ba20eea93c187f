#include "base/clock.h"
#include "base/memory.h"
#include "run/loop.h"
#include "run/run.h"

struct recorder {
    struct trace *trace;
    const struct job *job;
    size_t span_capacity, detail_capacity, flow_capacity, reducer_capacity;
    uint32_t *last_read; /* by worker */
    bool *was_aborted;   /* by task; NULL until one is */
    uint32_t done;
    uint64_t done_bytes;
};

static void record_read(struct recorder *recorder, const struct step *step)
{
    struct plan *plan = &recorder->trace->plan;
    RESERVE(plan->reads, plan->capacity, plan->count + 1);
    RESERVE(recorder->trace->spans, recorder->span_capacity, plan->count + 1);
    recorder->trace->spans[plan->count] = (struct period){step->since, step->time};
    if (recorder->job->cluster.has_paced_reads || recorder->job->scenario->task_start > 0) {
        RESERVE(recorder->trace->details, recorder->detail_capacity, plan->count + 1);
        recorder->trace->details[plan->count] = *step->detail;
    }
    recorder->last_read[step->worker] = plan->count;
    plan->reads[plan->count++] = *step->read;
}

static void record_flow(struct recorder *recorder, const struct step *step)
{
    struct shuffled *shuffled = &recorder->trace->shuffled;
    struct plan *flows = &shuffled->flows;
    RESERVE(flows->reads, flows->capacity, flows->count + 1);
    RESERVE(shuffled->spans, recorder->flow_capacity, flows->count + 1);
    shuffled->spans[flows->count] = (struct period){step->since, step->time};
    flows->reads[flows->count++] = *step->read;
    if (step->kind == FETCH_ENDED)
        shuffled->fetched_bytes += (double)step->read->bytes;
    else
        shuffled->spilling_seconds += step->time - step->since;
}

static void record_end(struct recorder *recorder, const struct step *step)
{
    struct trace *trace = recorder->trace;
    trace->makespan = step->time;
    if (trace->batch_finish)
        trace->batch_finish[job_batch_of(recorder->job, step->task)] = step->time;
    struct shuffled *shuffled = &trace->shuffled;
    if (step->kind == REDUCER_ENDED) {
        RESERVE(shuffled->reducers, recorder->reducer_capacity, shuffled->reducer_count + 1);
        shuffled->reducers[shuffled->reducer_count++] =
            (struct reduce_span){step->since, step->fetched, step->time, step->worker};
        return;
    }
    shuffled->last_map = step->time;
    if (step->kind == TASK_LOST)
        return;
    recorder->done++;
    recorder->done_bytes += task_bytes(&recorder->job->work, step->task);
    trace->redone_tasks += recorder->was_aborted && recorder->was_aborted[step->task];
}

static void record_abort(struct recorder *recorder, const struct step *step)
{
    if (!recorder->was_aborted)
        recorder->was_aborted = NEW(bool, recorder->job->work.tasks.count);
    recorder->was_aborted[step->task] = true;
    if (!isnan(step->since))
        recorder->trace->plan.reads[recorder->last_read[step->worker]].compute =
            step->time - step->since;
}

static void record(void *context, const struct step *step)
{
    struct recorder *recorder = context;
    struct trace *trace = recorder->trace;
    if (step->kind == READ_ENDED) {
        record_read(recorder, step);
    } else if (step->kind == SPILL_ENDED || step->kind == FETCH_ENDED) {
        record_flow(recorder, step);
    } else if (step->kind == TASK_ENDED || step->kind == TASK_LOST || step->kind == REDUCER_ENDED) {
        record_end(recorder, step);
    } else if (step->kind == TASK_ABORTED) {
        record_abort(recorder, step);
    } else if (step->kind == RUN_ABANDONED) {
        trace->makespan = step->time;
    } else if (step->kind == RATES_LAGGED) {
        trace->rate_lag = allowed_lag(workload_input_count(&recorder->job->work));
    } else if (step->kind == DISK_SLOWED) {
        if (!trace->slowed_at)
            trace->slowed_at = NEW(double, recorder->job->cluster.disk_count);
        trace->slowed_at[step->disk] = step->time;
        trace->slow_share = recorder->job->scenario->changes.slow_share;
    }
}

static void count_losses(const struct recorder *recorder)
{
    const struct workload *work = &recorder->job->work;
    struct trace *trace = recorder->trace;
    trace->lost_tasks = work->tasks.count - recorder->done;
    if (trace->lost_tasks == 0)
        return;
    for (uint32_t task = 0; task < work->tasks.count; task++)
        trace->lost_bytes += task_bytes(work, task);
    trace->lost_bytes -= recorder->done_bytes;
}

bool run_job(struct trace *trace, const struct job *job, const struct policy *policy,
             struct error *error)
{
    double began = clock_seconds();
    uint32_t reads = job->scenario->writing.only ? 0 : workload_input_count(&job->work);
    struct recorder recorder = {trace, job, .last_read = NEW(uint32_t, job->cluster.worker_count)};
    RESERVE(trace->plan.reads, trace->plan.capacity, reads);
    RESERVE(trace->spans, recorder.span_capacity, reads);
    trace->batch_finish = job->batch_count > 1 ? NEW(double, job->batch_count) : NULL;
    trace->series = job->scenario->diffusion.is_reported ? time_series_new(job) : NULL;
    struct run_observer series = {time_series_notice, trace->series, NULL};
    run_loop(job, policy, &(struct run_observer){record, &recorder, trace->series ? &series : NULL},
             &trace->written, error);
    count_losses(&recorder);
    free(recorder.last_read);
    free(recorder.was_aborted);
    phase_end("simulate", began);
    return !error_is_set(error);
}

void trace_free(struct trace *trace)
{
    plan_free(&trace->plan);
    free(trace->spans);
    free(trace->details);
    plan_free(&trace->shuffled.flows);
    free(trace->shuffled.spans);
    free(trace->shuffled.reducers);
    free(trace->slowed_at);
    written_free(&trace->written);
    free(trace->batch_finish);
    free(trace->series);
    *trace = (struct trace){0};
}
