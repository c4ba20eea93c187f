#include "commands/explain/advice.h"

#include <math.h>

#include "base/words.h"
#include "model/balancer.h"

enum { MOST_SCANS = 32 };
static const double LEAST_SPEEDUP = 1.03, LEAST_SCAN_SHARE = 0.01;

/* The share of the scan's time that the action leaves. Its interval covers the runs of each fit. */
static struct estimate time_left(const struct what_if *what_if, struct task_spans *spans)
{
    struct estimate left = {1, INFINITY, 0};
    for (int fit = 0; fit < FIT_COUNT; fit++) {
        const struct trial *before = &what_if->scan->trials[fit];
        struct scenario scenario = what_if->scenario;
        scenario.hardware = what_if->scan->fits[fit].hardware;
        struct trial after = scan_try(what_if->site, &what_if->input, &scenario, what_if->policy,
                                      fit == FIT_MEAN ? spans : NULL);
        double mean = estimate_mean(before->seconds, before->runs).mean;
        for (uint32_t run = 0; run < after.runs; run++)
            after.seconds[run] = 1 + (after.seconds[run] - before->seconds[run]) / mean;
        struct estimate share = estimate_mean(after.seconds, after.runs);
        left = (struct estimate){fit == FIT_MEAN ? share.mean : left.mean,
                                 fmin(left.low, share.low), fmax(left.high, share.high)};
    }
    return left;
}

static struct estimate speedup_of(double seconds, struct estimate saved)
{
    double least = 1e-3 * seconds;
    return (struct estimate){seconds / fmax(seconds - saved.mean, least),
                             seconds / fmax(seconds - saved.low, least),
                             seconds / fmax(seconds - saved.high, least)};
}

/* Its `how` is NULL if it applies to no scan. */
static struct action try_action(const struct explanation *explanation, struct what_if what_if,
                                const struct action_kind *kind)
{
    const struct breakdown *breakdown = &explanation->breakdown;
    const struct site *site = what_if.site;
    struct action action = {.name = kind->name};
    size_t count = breakdown->stage_count;
    double *mean = NEW(double, 3 * count), *low = mean + count, *high = low + count;
    bool applies = false;
    for (const struct scan *scan = explanation->scans;
         scan < explanation->scans + explanation->scan_count; scan++) {
        if (scan->obstacle)
            continue;
        what_if.scan = scan;
        what_if.input =
            stage_input_make(site, scan->stage->stage, &scan->files, site->catalog->replicas);
        what_if.scenario = scan->fits[FIT_MEAN];
        what_if.policy = scan->policy;
        if (kind->take(&what_if)) {
            struct estimate left =
                time_left(&what_if, scan == explanation->scans ? &action.simulated : NULL);
            ptrdiff_t at = scan->stage - breakdown->stages;
            mean[at] = 1 - left.mean;
            low[at] = 1 - left.high;
            high[at] = 1 - left.low;
            applies = true;
        }
        stage_input_free(&what_if.input);
    }
    struct estimate saved = {breakdown_saving(breakdown, mean), breakdown_saving(breakdown, low),
                             breakdown_saving(breakdown, high)};
    action.saved_seconds = saved.mean;
    action.speedup = speedup_of(breakdown->seconds, saved);
    action.stage_speedup = speedup_of(breakdown->busy_seconds, saved);
    if (applies)
        kind->word(&action, &what_if);
    texts_free(&what_if.names);
    free(mean);
    return action;
}

static void action_free(struct action *action)
{
    free(action->how);
    free(action->cost);
    free(action->simulated.items);
}

static void rank_action(struct explanation *explanation, struct action action)
{
    if (action.stage_speedup.mean < LEAST_SPEEDUP || action.speedup.low < 1) {
        text_extend(&explanation->rejected, "%s%s", explanation->rejected ? ", " : "", action.name);
        action_free(&action);
        return;
    }
    uint32_t at = explanation->advice_count++;
    for (; at > 0 && explanation->advice[at - 1].speedup.mean < action.speedup.mean; at--)
        explanation->advice[at] = explanation->advice[at - 1];
    explanation->advice[at] = action;
}

static void try_actions(struct explanation *explanation, const struct site *site)
{
    double bytes = 0, small_bytes = 0;
    for (uint32_t i = 0; i < explanation->scan_count; i++) {
        const struct task_files *files = &explanation->scans[i].files;
        if (explanation->scans[i].obstacle)
            continue;
        moves_even_out(&explanation->moves, site, files);
        for (uint32_t at = 0; at < files->count; at++) {
            double size = (double)site->catalog->blocks[files->splits[at].block].bytes;
            bytes += size;
            small_bytes += size < BALANCER_LEAST_BLOCK ? size : 0;
        }
    }
    if (bytes == 0)
        return;
    struct what_if what_if = {site, .has_small_blocks = small_bytes > bytes / 10};
    struct moved balanced = moves_of_balancer(site, what_if.has_small_blocks);
    what_if.moves = &explanation->moves;
    what_if.balanced = &balanced;
    for (const struct action_kind *kind = action_kinds; kind < action_kinds + ACTION_KINDS;
         kind++) {
        struct action best = {0};
        for (unsigned i = 0; i < kind->setting_count; i++) {
            what_if.setting = kind->settings[i];
            struct action action = try_action(explanation, what_if, kind);
            bool is_better = action.how && action.speedup.mean > best.speedup.mean;
            action_free(is_better ? &best : &action);
            best = is_better ? action : best;
        }
        if (best.how)
            rank_action(explanation, best);
    }
    free(balanced.replicas);
}

double locality_share(const struct breakdown *breakdown)
{
    double seconds = 0;
    for (uint32_t i = 0; i < breakdown->stage_count; i++)
        seconds += locality_matters(&breakdown->stages[i]) ? breakdown->stages[i].seconds : 0;
    return seconds > 0 ? seconds / breakdown->stage_seconds : 0;
}

static const char *why_nothing(const struct explanation *explanation)
{
    if (locality_share(&explanation->breakdown) < MUCH_LOCALITY)
        return explanation->breakdown.main_limit == LIMIT_UNKNOWN
                   ? "no advice, as the log shows no problem of locality"
                   : "nothing here will help, as locality is not the problem";
    if (!explanation->has_layout)
        return "give --layout, to have actions simulated";
    return explanation->rejected ? "leave it as it is: no action that was simulated gains 3%"
                                 : "no advice, as the model reproduces none of the scans";
}

void explanation_make(struct explanation *explanation, const struct application *app,
                      const struct site *site)
{
    *explanation =
        (struct explanation){.has_layout = site, .scans = NEW(struct scan, app->stage_count)};
    struct breakdown *breakdown = &explanation->breakdown;
    breakdown_make(breakdown, app);
    for (uint32_t i = 0; site && i < breakdown->stage_count; i++) {
        const struct stage_breakdown *stage = &breakdown->stages[i];
        bool counts = locality_matters(stage) && explanation->scan_count < MOST_SCANS &&
                      stage->seconds >= LEAST_SCAN_SHARE * breakdown->stage_seconds;
        if ((stage->matters || counts) && stage->input_bytes > 0 && stage->seconds > 0)
            explanation->scans[explanation->scan_count++] = scan_rebuild(site, stage);
    }
    if (site && locality_share(breakdown) >= MUCH_LOCALITY)
        try_actions(explanation, site);
    if (explanation->advice_count == 0)
        explanation->advice[explanation->advice_count++] =
            (struct action){"none",
                            {1, 1, 1},
                            {1, 1, 1},
                            0,
                            text_copy(why_nothing(explanation)),
                            .cost = text_copy("nothing")};
}

const struct scan *explanation_scan(const struct explanation *explanation,
                                    const struct stage_breakdown *stage)
{
    for (uint32_t i = 0; i < explanation->scan_count; i++)
        if (explanation->scans[i].stage == stage)
            return &explanation->scans[i];
    return NULL;
}

void explanation_free(struct explanation *explanation)
{
    for (uint32_t i = 0; i < explanation->scan_count; i++)
        scan_free(&explanation->scans[i]);
    for (uint32_t i = 0; i < explanation->advice_count; i++)
        action_free(&explanation->advice[i]);
    free(explanation->scans);
    free(explanation->rejected);
    free(explanation->moves.replicas);
    breakdown_free(&explanation->breakdown);
}
