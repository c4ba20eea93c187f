#include "experiment/comparison.h"

#include <pthread.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "experiment/diffusion.h"
#include "run/run.h"

struct run {
    pthread_mutex_t lock;
    uint32_t pieces_left;
    struct stage *stage;
};

uint32_t default_runs(uint32_t reads)
{
    if (reads <= 20000)
        return 10;
    return reads <= 200000 ? 3 : 1;
}

void comparison_open(struct comparison *comparison)
{
    comparison->state = NEW(struct run, comparison->runs);
    for (uint32_t run = 0; run < comparison->runs; run++)
        pthread_mutex_init(&comparison->state[run].lock, NULL);
    comparison->bounds = NEW(struct bound, comparison->runs);
    comparison->results = NEW(struct result, comparison->policy_count);
    for (uint32_t policy = 0; policy < comparison->policy_count; policy++)
        result_open(&comparison->results[policy], comparison->policies[policy].name,
                    comparison->runs);
}

static void release_run(struct run *run)
{
    if (!run->stage)
        return;
    job_free(&run->stage->job);
    world_free(&run->stage->world);
    free(run->stage);
    run->stage = NULL;
}

/* NULL if the settings do not fit this run's layout. */
static const struct stage *enter_run(const struct comparison *comparison, uint32_t index,
                                     struct error *error)
{
    struct run *run = &comparison->state[index];
    pthread_mutex_lock(&run->lock);
    if (!run->stage) {
        double began = clock_seconds();
        struct stage *stage = run->stage = NEW(struct stage, 1);
        bool is_made =
            world_make(&stage->world, comparison->data, comparison->scenario, index, error);
        if (stage->world.data != comparison->data)
            began = phase_end("generate", began);
        if (!is_made ||
            !job_build(&stage->job, stage->world.data, comparison->scenario, index, error))
            release_run(run);
        phase_end("model", began);
    }
    const struct stage *stage = run->stage;
    pthread_mutex_unlock(&run->lock);
    return stage;
}

static void leave_run(struct comparison *comparison, uint32_t index)
{
    struct run *run = &comparison->state[index];
    pthread_mutex_lock(&run->lock);
    if (--run->pieces_left == 0 && (index > 0 || !comparison->is_detailed))
        release_run(run);
    pthread_mutex_unlock(&run->lock);
}

static void run_policy(struct comparison *comparison, const struct job *job, struct piece piece,
                       const struct observer *observer, struct error *error)
{
    uint32_t run = piece.run, policy = piece.index;
    struct result *result = &comparison->results[policy];
    struct trace trace = {0};
    if (!run_job(&trace, job, &comparison->policies[policy], error)) {
        trace_free(&trace);
        return;
    }
    double began = clock_seconds();
    result_record(result, run, &job->cluster, &trace);
    result_record_jobs(result, run, job, &trace);
    if (run == 0 && !comparison->is_detailed) {
        free(result->read_seconds);
        free(result->over_time);
        result->read_seconds = NULL;
        result->over_time = NULL;
    }
    if (observer)
        observer->run_ended(observer->context, piece, job, &comparison->policies[policy], &trace);
    trace_free(&trace);
    phase_end("measure", began);
}

static bool has_fixed_disk_bound(const struct comparison *comparison)
{
    return world_is_fixed(comparison->data, comparison->scenario) &&
           comparison->scenario->page_cache.warm_share == 0;
}

static void run_bound(struct comparison *comparison, const struct job *job, uint32_t run)
{
    double began = clock_seconds();
    bound_workers(&comparison->bounds[run], job);
    if (run == 0 || !has_fixed_disk_bound(comparison))
        bound_disks(&comparison->bounds[run], job);
    phase_end("bound", began);
}

void comparison_expect(struct comparison *comparison, uint32_t run)
{
    comparison->state[run].pieces_left++;
}

bool comparison_do(struct comparison *comparison, struct piece piece,
                   const struct observer *observer, struct error *error)
{
    const struct stage *stage = enter_run(comparison, piece.run, error);
    if (!stage)
        return false;
    const struct job *job = &stage->job;
    if (piece.index < comparison->policy_count)
        run_policy(comparison, job, piece, observer, error);
    else
        run_bound(comparison, job, piece.run);
    leave_run(comparison, piece.run);
    return !error_is_set(error);
}

bool comparison_close(struct comparison *comparison, struct error *error)
{
    for (uint32_t policy = 0; policy < comparison->policy_count; policy++) {
        const uint32_t *jobs = comparison->results[policy].jobs_in_run;
        for (uint32_t run = 1; run < comparison->runs; run++)
            if (jobs[run] != jobs[0])
                return error_at(
                    error, NULL, 0,
                    "the recorded runs differ in their jobs; remove the record, and run again");
    }
    struct bound *bounds = comparison->bounds;
    bool is_fixed = has_fixed_disk_bound(comparison);
    for (uint32_t run = 0; run < comparison->runs; run++) {
        if (is_fixed)
            bounds[run].seconds[BOUND_DISKS] = bounds[0].seconds[BOUND_DISKS];
        for (uint32_t policy = 0; policy < comparison->policy_count; policy++)
            result_bound(&comparison->results[policy], run, bound_seconds(&bounds[run]));
    }
    diffusion_rank(comparison->results, comparison->policy_count);
    for (uint32_t policy = 0; policy < comparison->policy_count; policy++)
        result_close(&comparison->results[policy]);
    return true;
}

bool comparison_narrow(struct comparison *copy, const bool *is_done)
{
    uint32_t count = copy->policy_count, runs = 0, kept = 0;
    while (runs < copy->runs && !memchr(is_done + (size_t)runs * (count + 1), false, count + 1))
        runs++;
    struct result *results = NEW(struct result, count);
    struct policy *finished = NEW(struct policy, count);
    for (uint32_t policy = 0; policy < count; policy++) {
        if (!is_done[policy])
            continue;
        finished[kept] = copy->policies[policy];
        results[kept] = copy->results[policy];
        results[kept++].runs = runs ? runs : 1;
    }
    copy->results = results;
    copy->policies = finished;
    copy->policy_count = kept;
    copy->runs = runs ? runs : 1;
    if (kept > 0 && !is_done[count]) {
        copy->bounds = NEW(struct bound, 1);
        run_bound(copy, &comparison_first_stage(copy)->job, 0);
    }
    return kept > 0 && comparison_close(copy, OR_EXIT);
}

const struct stage *comparison_first_stage(const struct comparison *comparison)
{
    return enter_run(comparison, 0, OR_EXIT);
}

void comparison_drop_first_stage(const struct comparison *comparison)
{
    release_run(&comparison->state[0]);
}

void comparison_free(struct comparison *comparison)
{
    for (uint32_t policy = 0; policy < comparison->policy_count; policy++)
        result_free(&comparison->results[policy]);
    free(comparison->results);
    free(comparison->bounds);
    for (uint32_t run = 0; run < comparison->runs; run++) {
        release_run(&comparison->state[run]);
        pthread_mutex_destroy(&comparison->state[run].lock);
    }
    free(comparison->state);
}
