#include "experiment/checkpoint_pieces.h"

#include "base/memory.h"

/* One list of fields serves both ways: they are written to `line`, or else read from `checkpoint`.
 */
struct field_copy {
    struct checkpoint_draft *line;
    const struct checkpoint *checkpoint;
    bool is_whole;
};

static void copy_number(struct field_copy *copy, const char *name, double *number)
{
    if (copy->line)
        checkpoint_put_number(copy->line, name, *number);
    else
        copy->is_whole &= checkpoint_number(copy->checkpoint, name, number);
}

static void copy_count(struct field_copy *copy, const char *name, uint32_t *count)
{
    if (copy->line)
        checkpoint_put_number(copy->line, name, *count);
    else
        copy->is_whole &= checkpoint_count(copy->checkpoint, name, count);
}

/* The count has been copied already. */
static void copy_numbers(struct field_copy *copy, const char *name, double **numbers,
                         uint32_t count)
{
    if (copy->line) {
        checkpoint_put_numbers(copy->line, name, *numbers, count);
        return;
    }
    uint32_t found = 0;
    *numbers = checkpoint_numbers(copy->checkpoint, name, &found);
    copy->is_whole &= *numbers && found == count;
}

static void copy_bound(struct field_copy *copy, struct bound *bound)
{
    _Static_assert(BOUND_TERM_COUNT == 5, "each term needs a field");
    copy_number(copy, "work_seconds", &bound->seconds[BOUND_WORK]);
    copy_number(copy, "crowd_seconds", &bound->seconds[BOUND_CROWD]);
    copy_number(copy, "disks_seconds", &bound->seconds[BOUND_DISKS]);
    copy_number(copy, "arrivals_seconds", &bound->seconds[BOUND_ARRIVALS]);
    copy_number(copy, "writes_seconds", &bound->seconds[BOUND_WRITES]);
    copy_count(copy, "crowd", &bound->crowd);
    copy_count(copy, "limiting_disks", &bound->limiting_disks);
}

static void copy_bottleneck(struct field_copy *copy, struct bottleneck *bottleneck)
{
    _Static_assert(sizeof *bottleneck == 64, "each member needs a field");
    uint32_t part = bottleneck->part;
    copy_count(copy, "bottleneck.part", &part);
    copy->is_whole &= part < PART_COUNT;
    bottleneck->part = (enum part)part;
    copy_count(copy, "bottleneck.index", &bottleneck->index);
    copy_number(copy, "bottleneck.seconds", &bottleneck->seconds);
    copy_number(copy, "bottleneck.bytes", &bottleneck->bytes);
    copy_number(copy, "bottleneck.mean_bytes", &bottleneck->mean_bytes);
    copy_number(copy, "bottleneck.shared_seconds", &bottleneck->shared_seconds);
    copy_number(copy, "bottleneck.compute_seconds", &bottleneck->compute_seconds);
    copy_number(copy, "bottleneck.written_bytes", &bottleneck->written_bytes);
    copy_count(copy, "bottleneck.reads", &bottleneck->reads);
    copy_count(copy, "bottleneck.remote_reads", &bottleneck->remote_reads);
}

static void copy_first_run(struct field_copy *copy, struct result *result, bool is_detailed)
{
    copy_bottleneck(copy, &result->bottleneck);
    copy_number(copy, "plan_bound_seconds", &result->plan_bound);
    copy_count(copy, "nodes", &result->node_count);
    copy_numbers(copy, "served_bytes", &result->served, result->node_count);
    copy_count(copy, "reads", &result->read_count);
    if (is_detailed)
        copy_numbers(copy, "read_seconds", &result->read_seconds, result->read_count);
}

static void copy_jobs(struct field_copy *copy, struct job_outcome **jobs, uint32_t *count)
{
    enum { WIDTH = sizeof **jobs / sizeof(double) };
    _Static_assert(WIDTH == 3, "the format has three numbers for a job");
    copy_count(copy, "jobs", count);
    if (*count == 0)
        return;
    double *numbers = (double *)*jobs;
    copy->is_whole &= *count < UINT32_MAX / WIDTH;
    copy_numbers(copy, "job_outcomes", &numbers, *count * WIDTH);
    *jobs = (struct job_outcome *)numbers;
}

/* A record has one only where it applies. */
static void copy_optional_metrics(struct field_copy *copy, struct result *result, uint32_t run)
{
    for (int metric = FIRST_OPTIONAL_METRIC; metric < METRIC_COUNT; metric++) {
        const char *name = metric_name((enum metric)metric);
        double *number = &result->samples[metric][run];
        if (metric != PERFORMANCE_INDEX &&
            (copy->line ? !isnan(*number) : checkpoint_text(copy->checkpoint, name) != NULL))
            copy_number(copy, name, number);
    }
}

static void copy_time_series(struct field_copy *copy, struct result *result)
{
    double *numbers = (double *)result->over_time;
    copy_numbers(copy, "chronicle", &numbers, sizeof *result->over_time / sizeof *numbers);
    result->over_time = (struct time_bins *)numbers;
}

static void copy_piece(struct field_copy *copy, const struct comparison *comparison, uint32_t run,
                       uint32_t piece)
{
    if (piece == comparison->policy_count) {
        copy_bound(copy, &comparison->bounds[run]);
        return;
    }
    struct result *result = &comparison->results[piece];
    for (int metric = 0; metric < FIRST_OPTIONAL_METRIC; metric++)
        if (metric != LOWER_BOUND)
            copy_number(copy, metric_name((enum metric)metric), &result->samples[metric][run]);
    copy_optional_metrics(copy, result, run);
    if (comparison->scenario->diffusion.is_reported && run == 0 && comparison->is_detailed)
        copy_time_series(copy, result);
    copy_jobs(copy, &result->jobs[run], &result->jobs_in_run[run]);
    if (run == 0)
        copy_first_run(copy, result, comparison->is_detailed);
}

void checkpoint_put_piece(struct checkpoint_draft *line, const struct comparison *comparison,
                          uint32_t run, uint32_t piece)
{
    copy_piece(&(struct field_copy){.line = line}, comparison, run, piece);
}

static void forget_run(struct result *result, uint32_t run)
{
    free(result->jobs[run]);
    result->jobs[run] = NULL;
    result->jobs_in_run[run] = 0;
    if (run > 0)
        return;
    free(result->served);
    free(result->read_seconds);
    free(result->over_time);
    result->served = result->read_seconds = NULL;
    result->over_time = NULL;
}

bool checkpoint_take_piece(const struct checkpoint *checkpoint, struct comparison *comparison,
                           uint32_t run, uint32_t piece)
{
    struct field_copy copy = {.checkpoint = checkpoint, .is_whole = true};
    copy_piece(&copy, comparison, run, piece);
    if (copy.is_whole)
        return true;
    if (piece == comparison->policy_count)
        comparison->bounds[run] = (struct bound){0};
    else
        forget_run(&comparison->results[piece], run);
    return false;
}
