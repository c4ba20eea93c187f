#include "commands/explain/advice.h"

#include <math.h>

#include "base/units.h"
#include "base/words.h"
#include "output/sentences.h"

static const double LEAST_SPEEDUP = 1.03;

/* One scan with an action taken. */
struct what_if {
    const struct site *site;
    const struct scan *scan;
    struct stage_input input;
    struct scenario scenario;
    const char *policy;
    double setting;
};

/* What the action takes, gathered over the scans. */
struct price {
    double bytes;
    struct texts names;
    uint32_t replicas;
};

static void add_name(struct price *price, const char *name)
{
    for (uint32_t i = 0; i < price->names.count; i++)
        if (strcmp(price->names.items[i], name) == 0)
            return;
    texts_add(&price->names, name, strlen(name));
}

static bool use_jar(struct what_if *what_if, struct price *price)
{
    (void)price;
    what_if->policy = JAR_POLICY;
    return !what_if->site->app->uses_berth;
}

static void word_jar(struct action *action, const struct price *price, double setting)
{
    (void)price, (void)setting;
    action->how = text_copy("--jars berth-spark.jar --conf spark.plugins=berth.spark.BerthPlugin");
    action->cost = text_copy("a jar");
}

static bool set_wait(struct what_if *what_if, struct price *price)
{
    (void)price;
    const struct application *app = what_if->site->app;
    what_if->scenario.node_wait = what_if->setting;
    what_if->scenario.rack_wait = app->has_racks ? what_if->setting : 0;
    return !app->uses_berth && what_if->setting != app->locality_wait;
}

static void word_wait(struct action *action, const struct price *price, double setting)
{
    (void)price;
    action->how = text_format("--conf spark.locality.wait=%gs", setting);
    action->cost = text_copy("a setting");
}

static bool move_executors(struct what_if *what_if, struct price *price)
{
    const struct roster *roster = &what_if->input.roster;
    if (stage_input_move_executors(&what_if->input) == 0)
        return false;
    for (uint32_t i = 0; i < roster->host_count; i++)
        add_name(price, names_get(&what_if->input.catalog.node_names, roster->hosts[i].node));
    return true;
}

static void word_executors(struct action *action, const struct price *price, double setting)
{
    (void)setting;
    action->how = text_copy("--conf spark.yarn.executor.nodeLabelExpression=LABEL, or run the "
                            "workers there, for the hosts of");
    for (uint32_t i = 0; i < price->names.count; i++)
        text_extend(&action->how, " %s", price->names.items[i]);
    action->cost = text_copy("room on those nodes");
}

static bool rebalance(struct what_if *what_if, struct price *price)
{
    price->bytes = stage_input_rebalance(&what_if->input, what_if->site);
    return price->bytes > 0;
}

static void word_rebalance(struct action *action, const struct price *price, double setting)
{
    (void)setting;
    action->how = text_copy("hdfs balancer -threshold 1");
    action->cost = text_format("moving %s", show_bytes(price->bytes).text);
}

static bool add_replica(struct what_if *what_if, struct price *price)
{
    const struct texts *paths = &what_if->scan->stage->stage->paths;
    uint32_t replicas = what_if->scan->replicas + 1, known = price->names.count;
    if (replicas == 1 || replicas > what_if->site->roster->first_stranger ||
        (price->replicas && price->replicas != replicas))
        return false;
    for (uint32_t i = 0; i < paths->count; i++)
        if (strstr(paths->items[i], "...")) /* Spark cut it short, so no command can name it */
            return false;
    what_if->scenario.recipe.replicas = price->replicas = replicas;
    for (uint32_t i = 0; i < paths->count; i++)
        add_name(price, paths->items[i]);
    price->bytes += price->names.count > known ? what_if->input.bytes : 0;
    return true;
}

static void word_replicas(struct action *action, const struct price *price, double setting)
{
    (void)setting;
    action->how = text_format("hdfs dfs -setrep %u", price->replicas);
    for (uint32_t i = 0; i < price->names.count; i++) {
        text_extend(&action->how, " ");
        append_word(&action->how, price->names.items[i]);
    }
    action->cost = text_format("storing %s more", show_bytes(price->bytes).text);
}

/* Of a kind's settings, only the best is advised. */
static const struct kind {
    const char *name;
    bool (*take)(struct what_if *what_if, struct price *price); /* false if it does not apply */
    void (*word)(struct action *action, const struct price *price, double setting);
    unsigned setting_count;
    double settings[4];
} kinds[] = {
    {"locality-wait", set_wait, word_wait, 4, {0, 1, 3, 10}},
    {"scheduler", use_jar, word_jar, 1, {0}},
    {"executors", move_executors, word_executors, 1, {0}},
    {"rebalance", rebalance, word_rebalance, 1, {0}},
    {"replicas", add_replica, word_replicas, 1, {0}},
};

/* The share of the scan's time that the action saves. Its interval covers the runs of each fit. */
static struct estimate saving_of(const struct what_if *what_if, const struct trial *before)
{
    struct estimate saving = {0, INFINITY, -INFINITY};
    for (int fit = 0; fit < FIT_COUNT; fit++) {
        struct scenario scenario = what_if->scenario;
        scenario.hardware = what_if->scan->fits[fit].hardware;
        struct trial after = scan_try(what_if->site, &what_if->input, &scenario, what_if->policy);
        double mean = estimate_mean(before[fit].seconds, before[fit].runs).mean;
        for (uint32_t run = 0; run < after.runs; run++)
            after.seconds[run] = (before[fit].seconds[run] - after.seconds[run]) / mean;
        struct estimate saved = estimate_mean(after.seconds, after.runs);
        saving = (struct estimate){fit == FIT_MEAN ? saved.mean : saving.mean,
                                   fmin(saving.low, saved.low), fmax(saving.high, saved.high)};
    }
    return saving;
}

static double speedup_of(double saving)
{
    return 1 / fmax(1 - saving, 1e-3);
}

/* Its `how` is NULL if it applies to no scan. */
static struct action try_action(const struct explanation *explanation, const struct site *site,
                                const struct trial *before, const struct kind *kind, double setting)
{
    struct action action = {.name = kind->name};
    struct estimate saved = {0, 0, 0};
    struct price price = {0};
    bool applies = false;
    for (uint32_t i = 0; i < explanation->scan_count; i++) {
        const struct scan *scan = &explanation->scans[i];
        if (scan->obstacle)
            continue;
        struct what_if what_if = {
            site,         scan,   stage_input_make(site, scan->stage->stage), scan->fits[FIT_MEAN],
            scan->policy, setting};
        if (kind->take(&what_if, &price)) {
            struct estimate saving = saving_of(&what_if, before + (size_t)i * FIT_COUNT);
            double weight = scan->stage->seconds / explanation->breakdown.stage_seconds;
            saved.mean += weight * saving.mean;
            saved.low += weight * saving.low;
            saved.high += weight * saving.high;
            applies = true;
        }
        stage_input_free(&what_if.input);
    }
    action.speedup =
        (struct estimate){speedup_of(saved.mean), speedup_of(saved.low), speedup_of(saved.high)};
    if (applies)
        kind->word(&action, &price, setting);
    texts_free(&price.names);
    return action;
}

static void action_free(struct action *action)
{
    free(action->how);
    free(action->cost);
}

static void rank_action(struct explanation *explanation, struct action action)
{
    if (action.speedup.mean < LEAST_SPEEDUP || action.speedup.low < 1) {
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
    struct trial *before = NEW(struct trial, (size_t)explanation->scan_count * FIT_COUNT);
    for (size_t i = 0; i < explanation->scan_count; i++) {
        const struct scan *scan = &explanation->scans[i];
        struct stage_input input = stage_input_make(site, scan->stage->stage);
        for (size_t fit = 0; !scan->obstacle && fit < FIT_COUNT; fit++)
            before[i * FIT_COUNT + fit] = scan_try(site, &input, &scan->fits[fit], scan->policy);
        stage_input_free(&input);
    }
    for (const struct kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        struct action best = {0};
        for (unsigned i = 0; i < kind->setting_count; i++) {
            struct action action = try_action(explanation, site, before, kind, kind->settings[i]);
            bool is_better = action.how && action.speedup.mean > best.speedup.mean;
            action_free(is_better ? &best : &action);
            best = is_better ? action : best;
        }
        if (best.how)
            rank_action(explanation, best);
    }
    free(before);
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
        return "nothing here will help, as locality is not the problem";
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
        if (stage->matters && stage->input_bytes > 0 && stage->seconds > 0)
            explanation->scans[explanation->scan_count++] = scan_rebuild(site, stage);
    }
    if (site && locality_share(breakdown) >= MUCH_LOCALITY)
        try_actions(explanation, site);
    if (explanation->advice_count == 0)
        explanation->advice[explanation->advice_count++] = (struct action){
            "none", {1, 1, 1}, text_copy(why_nothing(explanation)), text_copy("nothing")};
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
    breakdown_free(&explanation->breakdown);
}
