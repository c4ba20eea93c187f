#include "experiment/checkpoint_pieces.h"

#include "base/memory.h"

/* One list of fields serves both ways: they are written to `line`, or else read from `entry`. */
struct carrier {
    struct draft *line;
    const struct entry *entry;
    bool is_whole;
};

static void carry_number(struct carrier *carrier, const char *name, double *number)
{
    if (carrier->line)
        entry_put_number(carrier->line, name, *number);
    else
        carrier->is_whole &= entry_number(carrier->entry, name, number);
}

static void carry_count(struct carrier *carrier, const char *name, uint32_t *count)
{
    if (carrier->line)
        entry_put_number(carrier->line, name, *count);
    else
        carrier->is_whole &= entry_count(carrier->entry, name, count);
}

/* The count has been carried already. */
static void carry_numbers(struct carrier *carrier, const char *name, double **numbers,
                          uint32_t count)
{
    if (carrier->line) {
        entry_put_numbers(carrier->line, name, *numbers, count);
        return;
    }
    uint32_t found = 0;
    *numbers = entry_numbers(carrier->entry, name, &found);
    carrier->is_whole &= *numbers && found == count;
}

static void carry_bound(struct carrier *carrier, struct bound *bound)
{
    _Static_assert(BOUND_TERM_COUNT == 5, "each term needs a field");
    carry_number(carrier, "work_seconds", &bound->seconds[BOUND_WORK]);
    carry_number(carrier, "crowd_seconds", &bound->seconds[BOUND_CROWD]);
    carry_number(carrier, "disks_seconds", &bound->seconds[BOUND_DISKS]);
    carry_number(carrier, "arrivals_seconds", &bound->seconds[BOUND_ARRIVALS]);
    carry_number(carrier, "writes_seconds", &bound->seconds[BOUND_WRITES]);
    carry_count(carrier, "crowd", &bound->crowd);
    carry_count(carrier, "limiting_disks", &bound->limiting_disks);
}

static void carry_bottleneck(struct carrier *carrier, struct bottleneck *bottleneck)
{
    _Static_assert(sizeof *bottleneck == 64, "each member needs a field");
    uint32_t part = bottleneck->part;
    carry_count(carrier, "bottleneck.part", &part);
    carrier->is_whole &= part < PART_COUNT;
    bottleneck->part = (enum part)part;
    carry_count(carrier, "bottleneck.index", &bottleneck->index);
    carry_number(carrier, "bottleneck.seconds", &bottleneck->seconds);
    carry_number(carrier, "bottleneck.bytes", &bottleneck->bytes);
    carry_number(carrier, "bottleneck.mean_bytes", &bottleneck->mean_bytes);
    carry_number(carrier, "bottleneck.shared_seconds", &bottleneck->shared_seconds);
    carry_number(carrier, "bottleneck.compute_seconds", &bottleneck->compute_seconds);
    carry_number(carrier, "bottleneck.written_bytes", &bottleneck->written_bytes);
    carry_count(carrier, "bottleneck.reads", &bottleneck->reads);
    carry_count(carrier, "bottleneck.remote_reads", &bottleneck->remote_reads);
}

static void carry_first_run(struct carrier *carrier, struct result *result, bool is_detailed)
{
    carry_bottleneck(carrier, &result->bottleneck);
    carry_number(carrier, "plan_bound_seconds", &result->plan_bound);
    carry_count(carrier, "nodes", &result->node_count);
    carry_numbers(carrier, "served_bytes", &result->served, result->node_count);
    carry_count(carrier, "reads", &result->read_count);
    if (is_detailed)
        carry_numbers(carrier, "read_seconds", &result->read_seconds, result->read_count);
}

static void carry_jobs(struct carrier *carrier, struct job_outcome **jobs, uint32_t *count)
{
    enum { WIDTH = sizeof **jobs / sizeof(double) };
    _Static_assert(WIDTH == 3, "the format has three numbers for a job");
    carry_count(carrier, "jobs", count);
    if (*count == 0)
        return;
    double *numbers = (double *)*jobs;
    carrier->is_whole &= *count < UINT32_MAX / WIDTH;
    carry_numbers(carrier, "job_outcomes", &numbers, *count * WIDTH);
    *jobs = (struct job_outcome *)numbers;
}

/* A record has one only where it applies. */
static void carry_optional_metrics(struct carrier *carrier, struct result *result, uint32_t run)
{
    for (int metric = FIRST_OPTIONAL_METRIC; metric < METRIC_COUNT; metric++) {
        const char *name = metric_name((enum metric)metric);
        double *number = &result->samples[metric][run];
        if (metric != PERFORMANCE_INDEX &&
            (carrier->line ? !isnan(*number) : entry_text(carrier->entry, name) != NULL))
            carry_number(carrier, name, number);
    }
}

static void carry_chronicle(struct carrier *carrier, struct result *result)
{
    double *numbers = (double *)result->over_time;
    carry_numbers(carrier, "chronicle", &numbers, sizeof *result->over_time / sizeof *numbers);
    result->over_time = (struct time_bins *)numbers;
}

static void carry_piece(struct carrier *carrier, const struct comparison *comparison, uint32_t run,
                        uint32_t piece)
{
    if (piece == comparison->policy_count) {
        carry_bound(carrier, &comparison->bounds[run]);
        return;
    }
    struct result *result = &comparison->results[piece];
    for (int metric = 0; metric < FIRST_OPTIONAL_METRIC; metric++)
        if (metric != LOWER_BOUND)
            carry_number(carrier, metric_name((enum metric)metric), &result->samples[metric][run]);
    carry_optional_metrics(carrier, result, run);
    if (comparison->scenario->diffusion.is_reported && run == 0 && comparison->is_detailed)
        carry_chronicle(carrier, result);
    carry_jobs(carrier, &result->jobs[run], &result->jobs_in_run[run]);
    if (run == 0)
        carry_first_run(carrier, result, comparison->is_detailed);
}

void piece_write(struct draft *line, const struct comparison *comparison, uint32_t run,
                 uint32_t piece)
{
    carry_piece(&(struct carrier){.line = line}, comparison, run, piece);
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

bool piece_read(const struct entry *entry, struct comparison *comparison, uint32_t run,
                uint32_t piece)
{
    struct carrier carrier = {.entry = entry, .is_whole = true};
    carry_piece(&carrier, comparison, run, piece);
    if (carrier.is_whole)
        return true;
    if (piece == comparison->policy_count)
        comparison->bounds[run] = (struct bound){0};
    else
        forget_run(&comparison->results[piece], run);
    return false;
}
