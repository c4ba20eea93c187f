#include "commands/place/trial.h"

#include <math.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "experiment/metrics.h"
#include "model/tasks.h"
#include "problem/excerpt.h"
#include "run/run.h"

enum { MOST_DRAWS = 10 };

struct sampled {
    uint32_t pattern, jobs;
    double bytes;
};

struct running {
    const struct testbed *testbed;
    const struct job *whole[SIDES];
    struct sampled *sample;
    uint32_t count, draws;
    struct outcome (*outcomes)[SIDES]; /* [count][policies] */
};

/* Jobs with one pattern take the same time, so only the first of them counts against the limit. */
static void draw_sample(struct running *running, struct trial *trial, uint32_t first_job)
{
    const struct testbed *testbed = running->testbed;
    const berth_grouping *grouping = testbed->grouping;
    uint32_t *patterns = NEW(uint32_t, grouping->job_count);
    uint32_t *place = NEW(uint32_t, grouping->pattern_count); /* in the sample, plus 1 */
    for (uint32_t job = first_job; job < grouping->job_count; job++)
        if (grouping->pattern_of_job[job] != BERTH_NONE)
            patterns[trial->job_count++] = grouping->pattern_of_job[job];
    berth_rng rng = berth_rng_seed(berth_rng_derive(testbed->before->work.policy_seed, first_job));
    berth_rng_shuffle(&rng, patterns, trial->job_count);
    running->sample = NEW(struct sampled, grouping->pattern_count);
    uint64_t reads = 0;
    for (; trial->simulated_jobs < trial->job_count; trial->simulated_jobs++) {
        uint32_t pattern = patterns[trial->simulated_jobs];
        if (!place[pattern]) {
            if (reads >= testbed->most_reads)
                break;
            /* Setting a cluster up costs about as much as a read for every eighth worker. */
            reads +=
                berth_grouping_pattern_size(grouping, pattern) + testbed->before->workers.count / 8;
            running->sample[running->count].pattern = pattern;
            place[pattern] = ++running->count;
        }
        running->sample[place[pattern] - 1].jobs++;
    }
    running->draws =
        (uint32_t)fmax(1, fmin(MOST_DRAWS, testbed->most_reads / fmax(1, (double)reads)));
    free(place);
    free(patterns);
}

/* A task for each block, but one for all the parts of an erasure-coded group. */
static berth_tasks tasks_of(const struct testbed *testbed, uint32_t pattern)
{
    const uint32_t *origin = testbed->before->data->block_origin;
    uint32_t size = berth_grouping_pattern_size(testbed->grouping, pattern), count = 0;
    uint32_t *block = NEW(uint32_t, size), *start = NEW(uint32_t, size + 1);
    berth_grouping_pattern_blocks(testbed->grouping, pattern, block);
    for (uint32_t at = 0; at < size; at++)
        if (at == 0 || origin[block[at]] != origin[block[at - 1]])
            start[count++] = at;
    start[count] = size;
    return (berth_tasks){count, start, block};
}

/* A policy that decides as it goes varies much by chance, so it gets the mean of several draws. */
static struct outcome simulate(struct job job, const struct policy *policy, uint32_t draws)
{
    struct outcome sum = {0};
    draws = policy->plan ? 1 : draws;
    for (uint32_t draw = 0; draw < draws; draw++) {
        struct trace trace = {0};
        double metrics[METRIC_COUNT];
        run_job(&trace, &job, policy, OR_EXIT);
        measure(&job.cluster, &trace, metrics);
        trace_free(&trace);
        sum.seconds += metrics[MAKESPAN];
        sum.local_share += metrics[LOCAL_SHARE];
        job.work.policy_seed = berth_rng_derive(job.work.policy_seed, draw);
        job.work.source_seed = berth_rng_derive(job.work.source_seed, draw);
    }
    return (struct outcome){sum.seconds / draws, sum.local_share / draws};
}

static bool has_moved(const struct running *running, const berth_tasks *tasks)
{
    const berth_layout *before = running->whole[BEFORE]->work.layout;
    for (uint32_t i = 0; i < tasks->input_start[tasks->count]; i++) {
        const uint32_t *start = &before->replica_start[tasks->input_block[i]];
        for (uint32_t r = start[0]; r < start[1]; r++)
            if (before->replica_node[r] != running->whole[AFTER]->work.layout->replica_node[r])
                return true;
    }
    return false;
}

static void run_piece(void *context, uint32_t piece)
{
    struct running *running = context;
    const struct testbed *testbed = running->testbed;
    struct sampled *sampled = &running->sample[piece / testbed->policy_count];
    berth_tasks tasks = tasks_of(testbed, sampled->pattern);
    struct outcome *outcome = running->outcomes[piece];
    for (int side = BEFORE; side <= (has_moved(running, &tasks) ? AFTER : BEFORE); side++) {
        struct job whole = *running->whole[side];
        whole.work.tasks = tasks;
        whole.work.policy_seed = berth_rng_derive(whole.work.policy_seed, sampled->pattern);
        whole.work.source_seed = berth_rng_derive(whole.work.source_seed, sampled->pattern);
        whole.work.compute = draw_compute(&whole.work, &whole.scenario->compute,
                                          berth_rng_derive(whole.work.policy_seed, STREAM_COMPUTE));
        struct excerpt part;
        excerpt_make(&part, &whole.work, 0, tasks.count, NULL);
        struct job job = whole;
        job.work = part.work;
        job.replica_origin = part.replica_origin;
        job.batch_start = (uint32_t[]){0, tasks.count};
        outcome[AFTER] = outcome[side] =
            simulate(job, &testbed->policies[piece % testbed->policy_count], running->draws);
        excerpt_free(&part);
        free(whole.work.compute);
    }
    for (uint32_t task = 0; piece % testbed->policy_count == 0 && task < tasks.count; task++)
        sampled->bytes += (double)berth_task_bytes(testbed->before->work.layout, &tasks, task);
    free((void *)tasks.input_start);
    free((void *)tasks.input_block);
}

static struct outcome mean_outcome(const struct running *running, uint32_t policy, int side)
{
    double jobs = 0, bytes = 0, seconds = 0, local = 0;
    for (size_t i = 0; i < running->count; i++) {
        const struct sampled *sampled = &running->sample[i];
        struct outcome one = running->outcomes[i * running->testbed->policy_count + policy][side];
        jobs += sampled->jobs;
        bytes += sampled->jobs * sampled->bytes;
        seconds += sampled->jobs * one.seconds;
        local += sampled->jobs * sampled->bytes * one.local_share;
    }
    return (struct outcome){jobs > 0 ? seconds / jobs : 0, bytes > 0 ? local / bytes : 1};
}

static void gather(struct trial *trial, const struct running *running)
{
    uint32_t width = running->testbed->policy_count;
    uint32_t patterns = running->testbed->grouping->pattern_count;
    trial->by_policy = allocate_zeroed(width, sizeof *trial->by_policy);
    trial->by_pattern = allocate_zeroed(patterns, sizeof *trial->by_pattern);
    trial->drawn = NEW(uint32_t, patterns);
    for (int side = BEFORE; side < SIDES; side++) {
        for (uint32_t policy = 0; policy < width; policy++) {
            trial->by_policy[policy][side] = mean_outcome(running, policy, side);
            if (trial->by_policy[policy][side].seconds <=
                trial->by_policy[trial->best[side]][side].seconds)
                trial->best[side] = policy;
        }
        for (uint32_t pattern = 0; pattern < patterns; pattern++)
            trial->by_pattern[pattern][side] = (struct outcome){NAN, NAN};
    }
    for (size_t i = 0; i < running->count; i++) {
        const struct sampled *sampled = &running->sample[i];
        const struct outcome *outcome = running->outcomes[i * width + trial->best[AFTER]];
        memcpy(trial->by_pattern[sampled->pattern], outcome, sizeof *trial->by_pattern);
        trial->drawn[sampled->pattern] = sampled->jobs;
        if (outcome[AFTER].seconds < 0.99 * outcome[BEFORE].seconds)
            trial->faster_jobs += sampled->jobs;
        if (outcome[AFTER].seconds > 1.01 * outcome[BEFORE].seconds)
            trial->slower_jobs += sampled->jobs;
    }
}

void trial_run(struct trial *trial, const struct testbed *testbed, const struct dataset *after,
               uint32_t first_job)
{
    *trial = (struct trial){0};
    struct job moved;
    job_build(&moved, after, testbed->before->scenario, 0, OR_EXIT);
    struct running running = {.testbed = testbed, .whole = {testbed->before, &moved}};
    draw_sample(&running, trial, first_job);
    uint32_t pieces = running.count * testbed->policy_count;
    running.outcomes = allocate_zeroed(pieces, sizeof *running.outcomes);
    parallel_for(pieces, testbed->threads, "jobs", run_piece, &running);
    gather(trial, &running);
    free(running.outcomes);
    free(running.sample);
    job_free(&moved);
}

double trial_gain(const struct trial *trial)
{
    double before = trial->by_policy[trial->best[BEFORE]][BEFORE].seconds;
    return before > 0 ? 1 - trial->by_policy[trial->best[AFTER]][AFTER].seconds / before : 0;
}

double trial_gain_under(const struct trial *trial, uint32_t policy)
{
    const struct outcome *sides = trial->by_policy[policy];
    return sides[BEFORE].seconds > 0 ? 1 - sides[AFTER].seconds / sides[BEFORE].seconds : 0;
}

void trial_free(struct trial *trial)
{
    free(trial->by_policy);
    free(trial->by_pattern);
    free(trial->drawn);
}
