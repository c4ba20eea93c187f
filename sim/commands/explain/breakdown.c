#include "commands/explain/breakdown.h"

#include <math.h>

#include "base/order.h"
#include "commands/explain/step_function.h"
#include "input/text/span.h"

const char *const use_names[] = {"reading", "cpu", "shuffle", "starting", "failed", "other"};
const char *const limit_names[] = {"disks", "network", "cpu", "overhead", "skew", "unknown"};

/* docs/explain.md states these. */
enum { MOST_STAGES_SHOWN = 8, LEAST_HOST_TASKS = 3 };
static const double SHOWN_SHARE = 0.9, SKEW_FACTOR = 3, SLOW_FACTOR = 2, REMOTE_FACTOR = 1.5;
static const double LEAST_DELAY = 1; /* seconds: less is what a JVM takes to warm up */
static const double MUCH_HELD = 0.1, LAUNCH_SECONDS = 0.02, MUCH_READING = 1.0 / 3;

static double at_least_none(double slots)
{
    return fmax(slots, 0);
}

static struct step_function slots_over_time(const struct application *app, bool only_free)
{
    struct step_function level =
        step_function_open((size_t)app->executor_count + (only_free ? app->task_count : 0));
    for (uint32_t i = 0; i < app->executor_count; i++)
        step_function_add(&level, app->executors[i].added,
                          fmin(app->executors[i].removed, app->ended), app->executors[i].slots);
    for (uint32_t i = 0; only_free && i < app->task_count; i++)
        step_function_add(&level, app->tasks[i].launched, app->tasks[i].finished, -1);
    step_function_sum(&level, at_least_none);
    return level;
}

static double duration(const struct spark_task *task)
{
    return task->finished - task->launched;
}

/* Sorts them. */
static double median(double *values, size_t count)
{
    sort_rising(values, count);
    return count ? values[count / 2] : 0;
}

static void add_task(struct stage_breakdown *stage, const struct spark_task *task)
{
    stage->task_seconds += duration(task);
    if (!task->succeeded) {
        stage->used[USE_FAILED] += duration(task);
        return;
    }
    bool reads = task->input_bytes > 0 && !stage->stage->computes_outside;
    stage->used[reads ? USE_READING : USE_OTHER] += task_waiting(task);
    stage->used[USE_CPU] += task->cpu;
    stage->used[USE_SHUFFLE] += task->shuffle_fetch + task->shuffle_write;
    stage->used[USE_STARTING] += fmax(0, duration(task) - task->run);
    stage->tasks++;
    stage->local_tasks += task->locality == LOCALITY_NODE;
    stage->remote_tasks += task->locality == LOCALITY_REMOTE;
    stage->input_bytes += task->input_bytes;
}

static double bytes_of(const struct spark_task *task)
{
    return (double)task->input_bytes + (double)task->shuffle_bytes;
}

/* A host is compared with the rest in time for each byte, among tasks of one locality, since a host
 * without data is not slow. */
static void find_slow_host(struct stage_breakdown *stage, uint32_t host_count)
{
    struct tally {
        double seconds, bytes;
        uint32_t tasks;
    } *hosts = NEW(struct tally, host_count);
    bool skips_remote = stage->local_tasks > 0;
    for (uint32_t i = 0; i < stage->stage->task_count; i++) {
        const struct spark_task *task = &stage->attempts[i];
        if (!task->succeeded || (skips_remote && task->locality == LOCALITY_REMOTE))
            continue;
        hosts[task->host].seconds += task->run;
        hosts[task->host].bytes += fmax(1, bytes_of(task));
        hosts[task->host].tasks++;
    }
    double *paces = NEW(double, host_count), worst = 0;
    uint32_t count = 0, slowest = BERTH_NONE;
    for (uint32_t host = 0; host < host_count; host++) {
        if (hosts[host].tasks < LEAST_HOST_TASKS)
            continue;
        paces[count] = hosts[host].seconds / hosts[host].bytes;
        slowest = paces[count] > worst ? host : slowest;
        worst = fmax(worst, paces[count++]);
    }
    sort_rising(paces, count);
    if (count >= 3 && paces[0] > 0 && worst >= SLOW_FACTOR * paces[count - 2] &&
        hosts[slowest].seconds / hosts[slowest].tasks >= stage->median_task &&
        stage->longest_task >= LEAST_DELAY) {
        stage->slow_host = slowest;
        stage->slow_factor = worst / median(paces, count - 1);
    }
    free(paces);
    free(hosts);
}

/* One task takes half of the stage, and has more to read than the rest, or no excuse in its host.
 */
static bool is_skewed(struct stage_breakdown *stage)
{
    double *times = NEW(double, stage->tasks), *sizes = NEW(double, stage->tasks);
    const struct spark_task *longest = NULL;
    for (uint32_t i = 0, count = 0; i < stage->stage->task_count; i++) {
        const struct spark_task *task = &stage->attempts[i];
        if (!task->succeeded)
            continue;
        sizes[count] = bytes_of(task);
        times[count++] = duration(task);
        longest = !longest || duration(task) > duration(longest) ? task : longest;
    }
    stage->median_task = median(times, stage->tasks);
    stage->longest_task = longest ? duration(longest) : 0;
    bool has_more = longest && (bytes_of(longest) > 2 * median(sizes, stage->tasks) ||
                                longest->cpu > duration(longest) / 2);
    free(times);
    free(sizes);
    return has_more && stage->longest_task >= fmax(LEAST_DELAY, stage->seconds / 2) &&
           stage->longest_task > SKEW_FACTOR * stage->median_task;
}

static enum limit limit_of_reading(const struct stage_breakdown *stage)
{
    double seconds[2] = {0, 0}, bytes[2] = {0, 0};
    for (uint32_t i = 0; i < stage->stage->task_count; i++) {
        const struct spark_task *task = &stage->attempts[i];
        bool is_remote = task->locality == LOCALITY_REMOTE;
        seconds[is_remote] += task->succeeded ? task_waiting(task) : 0;
        bytes[is_remote] += task->succeeded ? (double)task->input_bytes : 0;
    }
    if (stage->is_elsewhere)
        return span_starts(span_of(stage->stage->paths.items[0]), "file:") ? LIMIT_DISKS
                                                                           : LIMIT_NETWORK;
    if (stage->local_tasks == 0)
        return stage->remote_tasks > 0 ? LIMIT_NETWORK : LIMIT_UNKNOWN;
    bool remote_is_slower = seconds[1] * bytes[0] > REMOTE_FACTOR * seconds[0] * bytes[1];
    return remote_is_slower && seconds[1] > seconds[0] ? LIMIT_NETWORK : LIMIT_DISKS;
}

static enum limit limit_of_shuffle(const struct stage_breakdown *stage)
{
    double fetching = 0;
    for (uint32_t i = 0; i < stage->stage->task_count; i++)
        fetching += stage->attempts[i].succeeded ? stage->attempts[i].shuffle_fetch : 0;
    return fetching > stage->used[USE_SHUFFLE] / 2 ? LIMIT_NETWORK : LIMIT_DISKS;
}

static enum limit limit_of(const struct stage_breakdown *stage)
{
    if (stage->task_seconds == 0)
        return LIMIT_UNKNOWN;
    switch (stage->main_use) {
    case USE_READING:
        return limit_of_reading(stage);
    case USE_SHUFFLE:
        return limit_of_shuffle(stage);
    case USE_CPU:
        return LIMIT_CPU;
    case USE_STARTING:
        return LIMIT_OVERHEAD;
    default:
        return LIMIT_UNKNOWN;
    }
}

static bool is_elsewhere(const struct spark_stage *stage)
{
    for (uint32_t i = 0; i < stage->paths.count; i++) {
        struct span path = span_of(stage->paths.items[i]);
        if (take(&path, "/") || take(&path, "hdfs:") || take(&path, "viewfs:") ||
            take(&path, "webhdfs:") || take(&path, "swebhdfs:"))
            return false;
    }
    return stage->paths.count > 0;
}

/* A few last tasks that wait leave few slots free, but can cost the stage a whole wave. */
static double held_seconds(const double *launches, uint32_t count,
                           const struct step_function *free_slots)
{
    double held = 0;
    for (uint32_t waiting = 1; waiting < count; waiting++) {
        double from = launches[waiting], until = launches[waiting - 1];
        if (step_function_area(free_slots, from, until) >= (waiting - 0.5) * (until - from))
            held += fmax(until - from - LAUNCH_SECONDS, 0);
    }
    return held;
}

/* Slots that were free while the stage had tasks to launch, less the driver's time to launch them.
 */
static void measure_waiting(struct stage_breakdown *stage, const struct step_function *slots,
                            const struct step_function *free_slots)
{
    if (stage->local_tasks + stage->remote_tasks == 0)
        return;
    double *launches = NEW(double, stage->stage->task_count), start = stage->stage->submitted;
    uint32_t count = 0;
    for (uint32_t i = 0; i < stage->stage->task_count; i++)
        if (!stage->attempts[i].is_retry)
            launches[count++] = stage->attempts[i].launched;
    sort_falling(launches, count);
    double last = fmax(start, launches[0]),
           all = step_function_area(slots, start, stage->stage->completed);
    double idle =
        step_function_area(free_slots, start, last) - LAUNCH_SECONDS * stage->stage->task_count;
    if (all > 0 && idle > 0)
        stage->idle_share = fmin(1, idle / all);
    stage->held_seconds = held_seconds(launches, count, free_slots);
    stage->waits = (stage->idle_share >= MUCH_IDLE && last - start >= LEAST_DELAY) ||
                   stage->held_seconds >= fmax(LEAST_DELAY, MUCH_HELD * stage->seconds);
    free(launches);
}

static struct stage_breakdown break_down(const struct application *app,
                                         const struct spark_stage *recorded)
{
    struct stage_breakdown stage = {
        .stage = recorded,
        .attempts = app->tasks + recorded->first_task,
        .seconds = round((recorded->completed - recorded->submitted) * 1e3) / 1e3,
        .is_elsewhere = is_elsewhere(recorded),
        .slow_host = BERTH_NONE};
    for (uint32_t i = 0; i < recorded->task_count; i++)
        add_task(&stage, &stage.attempts[i]);
    for (enum use use = 0; use < USE_COUNT; use++)
        stage.main_use = stage.used[use] > stage.used[stage.main_use] ? use : stage.main_use;
    bool skewed = is_skewed(&stage);
    find_slow_host(&stage, app->hosts.count);
    stage.limit = skewed && stage.slow_host == BERTH_NONE ? LIMIT_SKEW : limit_of(&stage);
    return stage;
}

bool locality_matters(const struct stage_breakdown *stage)
{
    return stage->waits || (!stage->is_elsewhere && stage->limit != LIMIT_SKEW &&
                            stage->used[USE_READING] > MUCH_READING * stage->task_seconds);
}

static int longer_first(const void *left, const void *right)
{
    const struct stage_breakdown *a = left, *b = right;
    if (a->seconds != b->seconds)
        return a->seconds < b->seconds ? 1 : -1;
    return (a->stage > b->stage) - (a->stage < b->stage);
}

/* With each stage shorter by its share, if those are given. */
static double busy_seconds(const struct breakdown *breakdown, const double *shares)
{
    struct step_function running = step_function_open(breakdown->stage_count);
    for (uint32_t i = 0; i < breakdown->stage_count; i++) {
        const struct stage_breakdown *stage = &breakdown->stages[i];
        step_function_add(
            &running, stage->stage->submitted,
            stage->stage->completed - (shares ? fmax(shares[i], 0) * stage->seconds : 0), 1);
    }
    step_function_sum(&running, if_any);
    double seconds = step_function_area(&running, 0, breakdown->app->ended);
    step_function_free(&running);
    return seconds;
}

/* A stage that takes longer is taken to hold up all that follows. */
double breakdown_saving(const struct breakdown *breakdown, const double *shares)
{
    double saved = busy_seconds(breakdown, NULL) - busy_seconds(breakdown, shares);
    for (uint32_t i = 0; i < breakdown->stage_count; i++)
        saved += fmin(shares[i], 0) * breakdown->stages[i].seconds;
    return saved;
}

static void add_totals(struct breakdown *breakdown)
{
    const struct application *app = breakdown->app;
    bool *has_run = NEW(bool, app->hosts.count);
    for (uint32_t i = 0; i < app->task_count; i++) {
        breakdown->hosts += app->tasks[i].succeeded && !has_run[app->tasks[i].host];
        has_run[app->tasks[i].host] |= app->tasks[i].succeeded;
    }
    free(has_run);
    double first = app->ended, limited[LIMIT_UNKNOWN + 1] = {0};
    breakdown->main_limit = LIMIT_UNKNOWN;
    for (uint32_t i = 0; i < breakdown->stage_count; i++) {
        const struct stage_breakdown *stage = &breakdown->stages[i];
        breakdown->tasks += stage->tasks;
        breakdown->input_bytes += stage->input_bytes;
        breakdown->stage_seconds += stage->seconds;
        first = fmin(first, stage->stage->submitted);
        if ((limited[stage->limit] += stage->seconds) > limited[breakdown->main_limit])
            breakdown->main_limit = stage->limit;
    }
    breakdown->main_share = limited[breakdown->main_limit] / breakdown->stage_seconds;
    breakdown->busy_seconds = round(busy_seconds(breakdown, NULL) * 1e3) / 1e3;
    breakdown->seconds =
        fmax(round((app->ended - (app->has_ended ? app->started : first)) * 1e3) / 1e3,
             breakdown->busy_seconds);
}

void breakdown_make(struct breakdown *breakdown, const struct application *app)
{
    *breakdown =
        (struct breakdown){.app = app, .stages = NEW(struct stage_breakdown, app->stage_count)};
    struct step_function slots = slots_over_time(app, false),
                         free_slots = slots_over_time(app, true);
    for (uint32_t i = 0; i < app->stage_count; i++) {
        if (app->stages[i].task_count == 0)
            continue;
        struct stage_breakdown *stage = &breakdown->stages[breakdown->stage_count++];
        *stage = break_down(app, &app->stages[i]);
        measure_waiting(stage, &slots, &free_slots);
    }
    step_function_free(&slots);
    step_function_free(&free_slots);
    qsort(breakdown->stages, breakdown->stage_count, sizeof *breakdown->stages, longer_first);
    add_totals(breakdown);
    double shown = 0;
    for (uint32_t i = 0; i < breakdown->stage_count && i < MOST_STAGES_SHOWN; i++) {
        breakdown->stages[i].matters = shown <= SHOWN_SHARE * breakdown->stage_seconds;
        shown += breakdown->stages[i].seconds;
    }
}

void breakdown_free(struct breakdown *breakdown)
{
    free(breakdown->stages);
}
