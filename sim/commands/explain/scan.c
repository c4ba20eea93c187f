#include "commands/explain/scan.h"

#include <math.h>

#include "base/order.h"
#include "base/units.h"
#include "commands/policies.h"
#include "experiment/simulate.h"

enum { FIT_STEPS = 12, LEAST_SAMPLES = 5 };
static const double LEAST_SHARED = 0.3, TASK_COUNT_SLACK = 0.1, CAPPED_REMOTE = 0.8;

struct first_run {
    uint32_t tasks, reads;
    struct scan *scan; /* gets the reads' ends; may be NULL */
};

static void see_first_run(void *context, struct piece piece, const struct job *job,
                          const struct policy *policy, struct trace *trace)
{
    (void)policy;
    struct first_run *first = context;
    if (piece.run > 0)
        return;
    first->tasks = job->work.tasks.count;
    first->reads = trace->plan.count;
    if (!first->scan)
        return;
    first->scan->read_count = first->reads;
    first->scan->read_ends = NEW(double, first->reads);
    for (uint32_t i = 0; i < first->reads; i++)
        first->scan->read_ends[i] = trace->spans[i].finish;
}

static struct trial run_trial(const struct site *site, const struct stage_input *input,
                              const struct scenario *scenario, const char *name, struct scan *scan)
{
    struct dataset data = {0};
    dataset_from_catalog(&data, &input->catalog, &input->roster);
    struct policy policy = find_policy(name);
    uint32_t reads = data.layout.block_count,
             runs = default_runs(10 * (reads < 1e6 ? reads : 1000000));
    struct trial trial = {.runs = runs < 3 ? 3 : runs > MOST_TRIAL_RUNS ? MOST_TRIAL_RUNS : runs};
    struct point point = {.comparison = {.scenario = scenario,
                                         .data = &data,
                                         .policies = &policy,
                                         .policy_count = 1,
                                         .runs = trial.runs,
                                         .reads = reads}};
    struct sweep sweep = {.points = &point, .point_count = 1};
    comparison_open(&point.comparison);
    sweep_open(&sweep);
    struct first_run first = {.scan = scan};
    struct error error = {0};
    if (!simulate(&(struct simulate_config){.threads = site->threads}, &sweep,
                  &(struct observer){see_first_run, &first}, &error))
        fail_with(&error);
    const struct result *result = point.comparison.results;
    memcpy(trial.seconds, result->samples[MAKESPAN], trial.runs * sizeof *trial.seconds);
    trial.read_seconds = result->estimates[MEAN_READ].mean * first.reads;
    trial.tasks = first.tasks;
    comparison_free(&point.comparison);
    sweep_free(&sweep);
    dataset_free(&data);
    return trial;
}

struct trial scan_try(const struct site *site, const struct stage_input *input,
                      const struct scenario *scenario, const char *policy)
{
    return run_trial(site, input, scenario, policy, NULL);
}

static double starting_of(const struct spark_task *task)
{
    return task->finished - task->launched - task->run;
}

static double working_of(const struct spark_task *task)
{
    return task->run - task_waiting(task);
}

/* The mean over the successful tasks, times a factor. */
static struct estimate mean_of(const struct stage_breakdown *stage,
                               double (*measure_task)(const struct spark_task *task), double factor)
{
    double *values = NEW(double, stage->tasks);
    for (uint32_t i = 0, count = 0; i < stage->stage->task_count; i++)
        if (stage->attempts[i].succeeded)
            values[count++] = factor * measure_task(&stage->attempts[i]);
    struct estimate mean = estimate_mean(values, stage->tasks);
    mean.low = fmax(0, mean.low);
    free(values);
    return mean;
}

/* The rate of a task that had its disk to itself: the ninth decile, between the eighth and the
 * most. Small tasks are left out, as their times are mostly latency. NAN for too few tasks. */
static struct estimate best_rate(const struct stage_breakdown *stage, bool of_remote)
{
    double *rates = NEW(double, stage->tasks);
    double least_bytes = (double)stage->input_bytes / stage->tasks / 2;
    uint32_t count = 0;
    for (uint32_t i = 0; i < stage->stage->task_count; i++) {
        const struct spark_task *task = &stage->attempts[i];
        if (task->succeeded && (task->locality == LOCALITY_REMOTE) == of_remote &&
            (double)task->input_bytes >= least_bytes && task_waiting(task) > 0)
            rates[count++] = (double)task->input_bytes / task_waiting(task);
    }
    sort_falling(rates, count);
    struct estimate rate = {NAN, NAN, NAN};
    if (count >= LEAST_SAMPLES)
        rate = (struct estimate){rates[count / 10], rates[count / 5], rates[0]};
    free(rates);
    return rate;
}

/* One number orders all the disks that we try. At 1, a disk has the best rate that was seen and
 * loses nothing when shared. Above, it is faster; below, it loses; far below, it is slower too. */
static void set_disks(struct hardware *hardware, double seen_rate, double speed)
{
    hardware->disk_shared = fmin(1, fmax(LEAST_SHARED, speed));
    hardware->disk_rate = seen_rate * speed / hardware->disk_shared;
}

static void fit_disks(const struct site *site, const struct stage_input *input, const char *policy,
                      struct scenario *scenario, double read_seconds)
{
    double seen_rate = scenario->hardware.disk_rate, low = 1.0 / 64, high = 64;
    for (int step = 0; step < FIT_STEPS; step++) {
        double speed = sqrt(low * high);
        set_disks(&scenario->hardware, seen_rate, speed);
        double ratio = scan_try(site, input, scenario, policy).read_seconds / read_seconds;
        if (fabs(ratio - 1) < 0.005)
            return;
        *(ratio > 1 ? &low : &high) = speed;
    }
}

/* For a task of the mean size. The deviation is what the tasks' sizes do not account for. */
static struct distribution computing_of(const struct stage_breakdown *stage)
{
    double mean = mean_of(stage, working_of, 1).mean, squares = 0;
    double per_byte = mean * stage->tasks / (double)stage->input_bytes;
    for (uint32_t i = 0; i < stage->stage->task_count; i++) {
        const struct spark_task *task = &stage->attempts[i];
        if (task->succeeded)
            squares += pow(working_of(task) - per_byte * (double)task->input_bytes, 2);
    }
    double deviation = fmin(sqrt(squares / stage->tasks), mean);
    return deviation > 1e-3 * mean ? (struct distribution){DISTRIBUTION_GAMMA, mean, deviation}
                                   : (struct distribution){DISTRIBUTION_FIXED, mean, 0};
}

static struct scenario first_guess(const struct site *site, struct scan *scan,
                                   const struct stage_input *input)
{
    const struct stage_breakdown *stage = scan->stage;
    const struct application *app = site->app;
    struct estimate local = best_rate(stage, false), remote = best_rate(stage, true);
    double mean_rate = (double)stage->input_bytes / fmax(1e-3, stage->used[USE_READING]);
    double seen_rate = fmax(mean_rate, fmax(local.mean, remote.mean));
    bool is_capped = stage->limit == LIMIT_NETWORK && remote.mean < CAPPED_REMOTE * local.mean;
    scan->remote_rate = is_capped ? remote : (struct estimate){NAN, NAN, NAN};
    struct scenario scenario = {
        .hardware = site->hardware,
        .compute = {.seconds = computing_of(stage), .per_bytes = input->bytes / stage->tasks},
        .speed.first = 1,
        .node_wait = app->locality_wait,
        .rack_wait = app->has_racks ? app->locality_wait : 0,
        .seed = 1};
    /* The model reads whole blocks, so it reads them that much faster. */
    struct hardware *hardware = &scenario.hardware;
    hardware->disk_rate = seen_rate / scan->read_share;
    hardware->stream_cap = is_capped ? remote.mean / scan->read_share : INFINITY;
    hardware->nic_rate /= scan->read_share;
    hardware->uplink_rate /= scan->read_share;
    hardware->latency = stage->used[USE_STARTING] / input->catalog.block_names.count;
    if (stage->stage->packs_files && app->partition_bytes > 0)
        scenario.packing = (struct packing){app->partition_bytes, app->open_cost};
    return scenario;
}

static struct estimate among_fits(double mean, double fast, double slow)
{
    return (struct estimate){mean, fmin(mean, fmin(fast, slow)), fmax(mean, fmax(fast, slow))};
}

static void fit(const struct site *site, struct scan *scan, const struct stage_input *input,
                struct scenario guess)
{
    const struct stage_breakdown *stage = scan->stage;
    struct estimate reading = mean_of(stage, task_waiting, stage->tasks);
    const double targets[FIT_COUNT] = {reading.mean, fmax(reading.low, reading.mean / 4),
                                       reading.high};
    for (int i = 0; i < FIT_COUNT; i++) {
        scan->fits[i] = guess;
        fit_disks(site, input, scan->policy, &scan->fits[i],
                  fmax(targets[i], 1e-3) + stage->used[USE_STARTING]);
    }
    const struct hardware *mean = &scan->fits[FIT_MEAN].hardware,
                          *fast = &scan->fits[FIT_FAST].hardware,
                          *slow = &scan->fits[FIT_SLOW].hardware;
    double share = scan->read_share;
    scan->disk_rate =
        among_fits(mean->disk_rate * share, fast->disk_rate * share, slow->disk_rate * share);
    struct estimate seen = best_rate(stage, false);
    scan->disk_rate.low *= fmin(1, seen.low / seen.mean);
    scan->disk_shared = among_fits(mean->disk_shared, fast->disk_shared, slow->disk_shared);
    /* If no task seems to have had a disk to itself, its rate and its loss cannot be told apart. */
    if (slow->disk_shared == 1 || fast->disk_shared == LEAST_SHARED)
        scan->disk_shared = (struct estimate){NAN, NAN, NAN};
    scan->start_seconds = mean_of(stage, starting_of, 1);
    scan->cpu_per_byte = mean_of(stage, working_of, stage->tasks / (double)stage->input_bytes);
    struct trial trial = run_trial(site, input, &scan->fits[FIT_MEAN], scan->policy, scan);
    scan->predicted_seconds = estimate_mean(trial.seconds, trial.runs).mean;
    scan->is_fitted = true;
}

static char *find_obstacle(const struct stage_breakdown *stage, const struct stage_input *input)
{
    if (stage->stage->paths.count == 0)
        return text_copy("the log does not name its files");
    if (stage->is_elsewhere)
        return text_copy("its files are not in HDFS");
    if (input->bytes == 0)
        return text_format("the layout has no data under %.300s", stage->stage->paths.items[0]);
    if (input->roster.host_count == 0)
        return text_copy("the log names no executor that was there");
    if (stage->local_tasks > 0 && stage_input_empty_hosts(input) == input->roster.host_count)
        return text_copy("it had local tasks, but the layout has none of its data on their hosts");
    if (stage->stage->computes_outside)
        return text_copy("it computes outside the JVM, which the log does not tell from reading");
    return stage->stage->has_ended ? NULL : text_copy("it had not ended");
}

static void rebuild(const struct site *site, struct scan *scan, const struct stage_input *input)
{
    const struct stage_breakdown *stage = scan->stage;
    scan->read_share = (double)stage->input_bytes / input->bytes;
    scan->hosts = input->roster.host_count;
    scan->empty_hosts = stage_input_empty_hosts(input);
    for (uint32_t i = 0; i < input->catalog.block_names.count; i++) {
        const struct block *block = &input->catalog.blocks[i];
        if (block->codec == BERTH_NONE && block->replica_count > scan->replicas)
            scan->replicas = block->replica_count;
    }
    struct scenario guess = first_guess(site, scan, input);
    uint32_t tasks = scan_try(site, input, &guess, scan->policy).tasks;
    if (fabs((double)tasks - stage->tasks) > TASK_COUNT_SLACK * stage->tasks) {
        scan->obstacle = text_format(
            "its files make %s tasks, and it ran %s; if it read only some, name them with --path",
            show_count(tasks).text, show_count(stage->tasks).text);
        return;
    }
    fit(site, scan, input, guess);
    if (fabs(scan->predicted_seconds - stage->seconds) > MOST_MODEL_ERROR * stage->seconds)
        scan->obstacle = text_format("the model's time is more than %.0f%% from the measured one",
                                     100 * MOST_MODEL_ERROR);
}

struct scan scan_rebuild(const struct site *site, const struct stage_breakdown *stage)
{
    struct scan scan = {.stage = stage,
                        .policy = site->app->uses_berth ? JAR_POLICY : STOCK_POLICY};
    struct stage_input input = stage_input_make(site, stage->stage);
    scan.obstacle = find_obstacle(stage, &input);
    if (!scan.obstacle)
        rebuild(site, &scan, &input);
    stage_input_free(&input);
    return scan;
}

void scan_free(struct scan *scan)
{
    free(scan->obstacle);
    free(scan->read_ends);
}
