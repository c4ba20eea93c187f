#include "commands/explain/scan.h"

#include <math.h>

#include "base/order.h"
#include "base/units.h"
#include "commands/policies.h"
#include "experiment/simulate.h"

enum { FIT_STEPS = 12, LEAST_SAMPLES = 5, READS_OF_A_TRIAL = 10000 };
static const double LEAST_SHARED = 0.3, TASK_COUNT_SLACK = 0.1, CAPPED_REMOTE = 0.8;
static const double LEAST_READING = 0.1, MOST_MISPLACED = 0.1;
static const struct estimate UNKNOWN = {NAN, NAN, NAN};

struct watch {
    uint32_t tasks;
    bool keeps_spans;
    struct task_span *spans[MOST_TRIAL_RUNS];
};

static void see_run(void *context, struct piece piece, const struct job *job,
                    const struct policy *policy, struct trace *trace)
{
    (void)policy;
    struct watch *watch = context;
    if (piece.run == 0)
        watch->tasks = job->work.tasks.count;
    if (!watch->keeps_spans)
        return;
    watch->spans[piece.run] = NEW(struct task_span, job->work.tasks.count);
    for (uint32_t i = 0; i < trace->plan.count; i++) {
        const struct read *read = &trace->plan.reads[i];
        struct task_span *span = &watch->spans[piece.run][read->task];
        if (span->end == 0)
            span->start = trace->spans[i].start - trace_detail(trace, i).starting;
        span->end = trace->spans[i].finish + read->compute;
        span->is_remote |=
            job->cluster.disk_node[read->disk] != job->cluster.worker_node[read->worker];
    }
}

static struct task_spans keep_median_run(const struct watch *watch, const struct trial *trial)
{
    uint32_t *order = rising_order(trial->seconds, trial->runs), median = order[trial->runs / 2];
    for (uint32_t run = 0; run < trial->runs; run++)
        if (run != median)
            free(watch->spans[run]);
    free(order);
    return (struct task_spans){watch->spans[median], watch->tasks};
}

struct trial scan_try(const struct site *site, const struct stage_input *input,
                      const struct scenario *scenario, const char *policy, struct task_spans *spans)
{
    struct dataset data;
    stage_input_dataset(input, &data);
    struct policy found = find_policy(policy);
    uint32_t reads = data.layout.block_count, runs = READS_OF_A_TRIAL / reads;
    struct trial trial = {.runs = runs < 3 ? 3 : runs > MOST_TRIAL_RUNS ? MOST_TRIAL_RUNS : runs};
    struct point point = {.comparison = {.scenario = scenario,
                                         .data = &data,
                                         .policies = &found,
                                         .policy_count = 1,
                                         .runs = trial.runs,
                                         .reads = reads}};
    struct sweep sweep = {.points = &point, .point_count = 1};
    comparison_open(&point.comparison);
    sweep_open(&sweep);
    struct watch watch = {.keeps_spans = spans};
    struct error error = {0};
    if (!simulate(&(struct simulate_config){.threads = site->threads}, &sweep,
                  &(struct observer){see_run, &watch}, &error))
        fail_with(&error);
    const struct result *result = point.comparison.results;
    for (uint32_t run = 0; run < trial.runs; run++) {
        trial.seconds[run] = result->samples[MAKESPAN][run];
        trial.busy_seconds += trial.seconds[run] * input->host_list.host_count *
                              (1 - result->samples[IDLE_SHARE][run]) / trial.runs;
    }
    trial.tasks = watch.tasks;
    if (spans)
        *spans = keep_median_run(&watch, &trial);
    comparison_free(&point.comparison);
    sweep_free(&sweep);
    dataset_free(&data);
    return trial;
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
    struct estimate rate = UNKNOWN;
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

/* Until the tasks take so long in all. */
static void search_disks(const struct site *site, const struct stage_input *input,
                         const char *policy, struct scenario *scenario, double busy_seconds)
{
    double seen_rate = scenario->hardware.disk_rate, low = 1.0 / 64, high = 64;
    for (int step = 0; step < FIT_STEPS; step++) {
        double speed = sqrt(low * high);
        set_disks(&scenario->hardware, seen_rate, speed);
        double ratio = scan_try(site, input, scenario, policy, NULL).busy_seconds / busy_seconds;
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

/* Even draws with the tasks' mean deviation. Without it, tasks would end in step, and every run of
 * a scheduler that draws nothing would be the same one. */
static double spread_of_starts(const struct stage_breakdown *stage)
{
    double all = stage->used[USE_STARTING], deviations = 0;
    for (uint32_t i = 0; i < stage->stage->task_count; i++)
        if (stage->attempts[i].succeeded)
            deviations += fabs(starting_of(&stage->attempts[i]) - all / stage->tasks);
    return all > 0 ? fmin(1, 2 * deviations / all) : 0;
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
    scan->remote_rate = is_capped ? remote : UNKNOWN;
    struct scenario scenario = {
        .hardware = site->hardware,
        .compute = {.seconds = computing_of(stage), .per_bytes = input->bytes / stage->tasks},
        .task_start = stage->used[USE_STARTING] / stage->tasks,
        .start_spread = spread_of_starts(stage),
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
    hardware->workers_per_node = (input->host_list.host_count + scan->hosts / 2) / scan->hosts;
    hardware->latency = 0;
    if (scan->files.join == JOIN_NONE && stage->stage->packs_files && app->partition_bytes > 0)
        scenario.packing = (struct packing){app->partition_bytes, app->open_cost};
    return scenario;
}

static struct estimate among_fits(double mean, double fast, double slow)
{
    return (struct estimate){mean, fmin(mean, fmin(fast, slow)), fmax(mean, fmax(fast, slow))};
}

/* For want of known reads: the disks under which the tasks take as long as they did. */
static void fit_by_search(const struct site *site, struct scan *scan,
                          const struct stage_input *input, const struct scenario *guess)
{
    const struct stage_breakdown *stage = scan->stage;
    struct estimate reading = mean_of(stage, task_waiting, stage->tasks);
    const double targets[FIT_COUNT] = {reading.mean, fmax(reading.low, reading.mean / 4),
                                       reading.high};
    double rest = stage->task_seconds - stage->used[USE_FAILED] - reading.mean;
    for (int i = 0; i < FIT_COUNT; i++) {
        scan->fits[i] = *guess;
        search_disks(site, input, scan->policy, &scan->fits[i], rest + fmax(targets[i], 1e-3));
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
        scan->disk_shared = UNKNOWN;
    if (stage->used[USE_READING] < LEAST_READING * stage->task_seconds)
        scan->disk_rate = scan->disk_shared = UNKNOWN;
}

/* A faster disk goes with a greater loss, since their product is what shared reads show. */
static void fit_by_reads(struct scan *scan, struct scenario guess)
{
    const struct disk_fit *disks = &scan->disks;
    struct changes *changes = &guess.changes;
    for (uint32_t i = 0; i < disks->slow_count; i++) {
        texts_add(&changes->slow_disks, disks->slow[i].item, strlen(disks->slow[i].item));
        changes->slow_share += disks->slow[i].share / disks->slow_count;
    }
    guess.overlap = disks->streams;
    guess.hardware.latency = disks->latency;
    const double rates[FIT_COUNT] = {disks->rate.mean, disks->rate.high, disks->rate.low};
    const double kept[FIT_COUNT] = {disks->kept.mean, disks->kept.low, disks->kept.high};
    for (int i = 0; i < FIT_COUNT; i++) {
        scan->fits[i] = guess;
        scan->fits[i].hardware.disk_rate = rates[i];
        scan->fits[i].hardware.disk_shared = kept[i];
    }
    double share = scan->read_share;
    scan->disk_rate = (struct estimate){disks->rate.mean * share, disks->rate.low * share,
                                        disks->rate.high * share};
    scan->disk_shared = disks->knows_kept ? disks->kept : UNKNOWN;
}

/* Gives whether the model's time is near enough to the measured one. */
static bool predict(const struct site *site, struct scan *scan, const struct stage_input *input)
{
    free(scan->simulated.items);
    for (int i = 0; i < FIT_COUNT; i++)
        scan->trials[i] = scan_try(site, input, &scan->fits[i], scan->policy,
                                   i == FIT_MEAN ? &scan->simulated : NULL);
    const struct trial *trial = &scan->trials[FIT_MEAN];
    scan->predicted_seconds = estimate_mean(trial->seconds, trial->runs).mean;
    return fabs(scan->predicted_seconds - scan->stage->seconds) <=
           MOST_MODEL_ERROR * scan->stage->seconds;
}

static bool fit(const struct site *site, struct scan *scan, const struct stage_input *input,
                const struct scenario *guess)
{
    const struct stage_breakdown *stage = scan->stage;
    scan->is_fitted = true;
    scan->start_seconds = mean_of(stage, starting_of, 1);
    scan->cpu_per_byte = mean_of(stage, working_of, stage->tasks / (double)stage->input_bytes);
    scan->disks = disk_fit_make(site, &scan->files, input);
    if (scan->disks.is_made) {
        fit_by_reads(scan, *guess);
        if (predict(site, scan, input))
            return true;
        texts_free(&scan->fits[FIT_MEAN].changes.slow_disks);
        disk_fit_free(&scan->disks);
    }
    fit_by_search(site, scan, input, guess);
    return predict(site, scan, input);
}

static char *find_obstacle(const struct scan *scan, const struct stage_input *input)
{
    const struct stage_breakdown *stage = scan->stage;
    uint32_t empty, hosts = stage_input_hosts(input, &empty);
    if (stage->stage->paths.count == 0 && input->bytes == 0)
        return text_copy("the log gives no full path of its files; give --audit");
    if (stage->is_elsewhere)
        return text_copy("its files are not in HDFS");
    if (input->bytes == 0)
        return text_format("the layout has no data under %.300s", stage->stage->paths.items[0]);
    if (hosts == 0)
        return text_copy("the log names no executor that was there");
    if (stage->local_tasks > 0 && empty == hosts)
        return text_copy("it had local tasks, but the layout has none of its data on their hosts");
    if (scan->files.misplaced > MOST_MISPLACED * scan->files.local_tasks)
        return text_format(
            "the layout is not that of the run, as %s of %s local tasks ran on a host "
            "that it gives none of their files; take one nearer to the run",
            show_count(scan->files.misplaced).text, show_count(scan->files.local_tasks).text);
    if (stage->stage->computes_outside)
        return text_copy("it computes outside the JVM, which the log does not tell from reading");
    return stage->stage->has_ended ? NULL : text_copy("it had not ended");
}

static void rebuild(const struct site *site, struct scan *scan, const struct stage_input *input)
{
    const struct stage_breakdown *stage = scan->stage;
    scan->read_share = (double)stage->input_bytes / input->bytes;
    scan->hosts = stage_input_hosts(input, &scan->empty_hosts);
    for (uint32_t i = 0; i < input->catalog.block_names.count; i++) {
        const struct block *block = &input->catalog.blocks[i];
        if (block->codec == BERTH_NONE && block->replica_count > scan->replicas)
            scan->replicas = block->replica_count;
    }
    struct scenario guess = first_guess(site, scan, input);
    uint32_t tasks = scan_try(site, input, &guess, scan->policy, NULL).tasks;
    if (scan->files.join == JOIN_NONE &&
        fabs((double)tasks - stage->tasks) > TASK_COUNT_SLACK * stage->tasks) {
        scan->obstacle = text_format(
            "its files make %s tasks, and it ran %s; if it read only some, give --audit or --path",
            show_count(tasks).text, show_count(stage->tasks).text);
        return;
    }
    if (!fit(site, scan, input, &guess))
        scan->obstacle = text_format("the model's time is more than %.0f%% from the measured one",
                                     100 * MOST_MODEL_ERROR);
}

struct scan scan_rebuild(const struct site *site, const struct stage_breakdown *stage)
{
    struct scan scan = {.stage = stage,
                        .files = task_files_find(site, stage->stage),
                        .policy = site->app->uses_berth ? JAR_POLICY : STOCK_POLICY};
    struct stage_input input =
        stage_input_make(site, stage->stage, &scan.files, site->catalog->replicas);
    scan.obstacle = find_obstacle(&scan, &input);
    if (!scan.obstacle)
        rebuild(site, &scan, &input);
    stage_input_free(&input);
    return scan;
}

void scan_free(struct scan *scan)
{
    free(scan->obstacle);
    free(scan->files.splits);
    free(scan->simulated.items);
    texts_free(&scan->fits[FIT_MEAN].changes.slow_disks);
    disk_fit_free(&scan->disks);
}
