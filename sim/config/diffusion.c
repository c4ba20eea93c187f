#include "config/diffusion.h"

#include <string.h>

#include "base/message.h"

#define AT(member) offsetof(struct scenario, diffusion.member)

static const char *const evictions[] = {"lru", "fifo", "lfu", "random", "sieve", NULL};
static const char *const peer_choices[] = {"nearest", "load", NULL};

static const struct setting cache_settings[] = {
    {"cache", "SIZE", SETTING_SIZE, AT(cache_bytes),
     .help = "what each node keeps of its reads, for itself and its peers; implies shared storage, "
             "and the policies from first-available on"},
    {"eviction", "NAME", SETTING_CHOICE, AT(eviction), "what a full cache drops (default: lru)",
     .choices = evictions},
    {"warm-runs", "N", SETTING_COUNT, AT(warm_runs),
     "the job has run so often before, and left the caches as they are (default: 0)", .most = 100},
    {"peer-choice", "NAME", SETTING_CHOICE, AT(peer_choice),
     "which cache another node reads from: nearest, or load, the one with the fewest readers; if "
     "all are busy, it takes idle storage, or waits for a copy on its way (default: nearest)",
     .choices = peer_choices},
    {"peer-latency", "TIME", SETTING_TIME, AT(peer_latency),
     .help = "time to connect to a peer, before each read from it"},
    {"index-delay", "TIME", SETTING_TIME, AT(index_delay),
     .help =
         "how late the index of the caches, which policies and readers go by, hears of a change"},
    {"window", "N", SETTING_COUNT, AT(window),
     "the oldest waiting tasks, among which a policy looks for cached ones (default: 2500)",
     .least = 1, .most = MOST_DRAWN_TASKS},
    {"threshold", "SHARE", SETTING_SHARE, AT(threshold),
     .help = "for good-cache-compute: the share of busy workers from which tasks wait for their "
             "caches (default: 90%)"},
};
static const struct setting_group cache_group = {SETTING_GROUP("Caches", cache_settings)};

static const char *parse_delay(const char *text, void *field)
{
    return parse_distribution(text, parse_time, field);
}

static const struct setting provision_settings[] = {
    {"provision", NULL, SETTING_SWITCH, AT(provisioning.is_on),
     .help = "start without nodes, ask for them as the queue grows, and release idle ones with "
             "their caches; needs shared storage"},
    {"least-nodes", "N", SETTING_COUNT, AT(provisioning.least),
     "nodes that are there from the start, and kept (default: 0)", .most = MOST_NODES},
    {"queue-per-node", "N", SETTING_COUNT, AT(provisioning.tasks_per_node),
     "a node is kept on its way for every so many waiting tasks (default: 100)", .least = 1},
    {"provision-delay", "TIME", SETTING_CUSTOM, AT(provisioning.delay),
     "from the request to the node's arrival (default: uniform:30s:60s)", .parse = parse_delay},
    {"release-after", "TIME", SETTING_TIME, AT(provisioning.idle_seconds),
     "how long a node may stand idle (default: 30s)", .least = 1e-3},
};
static const struct setting_group provision_group = {
    SETTING_GROUP("Provisioning", provision_settings)};

static const char *const workloads[] = {"scan", "random", "all-pairs", "astronomy", NULL};
static const char *const pair_orders[] = {"rows", "random", NULL};
static const char *const popularities[] = {"uniform", "zipf", NULL};
static const char *const arrivals[] = {"none", "rising", "sine", "poisson", NULL};

/* Table 3 of Raicu et al., Towards Data Intensive Many-Task Computing. */
static const char *const localities[] = {"1", "1.38", "2", "3", "4", "5", "10", "20", "30", NULL};
static const struct {
    uint32_t objects, files;
} surveys[] = {{111700, 111700}, {154345, 111699}, {97999, 49000}, {88857, 29620}, {76575, 19145},
               {60590, 12120},   {46480, 4650},    {40460, 2025},  {23695, 790}};

static const struct setting demand_settings[] = {
    {"workload", "NAME", SETTING_CHOICE, AT(demand.workload),
     "scan: a task a block (the default); random: each task reads a random block; all-pairs: each "
     "block of the first half with each of the second; astronomy: image stacking, over 2MB files",
     .choices = workloads},
    {"task-count", "N", SETTING_COUNT, AT(demand.task_count),
     "the tasks of random, which it implies (default: 10000); of all-pairs, only the first so many",
     .least = 1, .most = MOST_DRAWN_TASKS},
    {"popularity", "NAME", SETTING_CHOICE, AT(demand.popularity),
     "for random: how blocks are drawn (default: uniform)", .choices = popularities},
    {"zipf-exponent", "EXPONENT", SETTING_NUMBER, AT(demand.exponent),
     "block i is drawn in proportion to 1 / i^EXPONENT (default: 1)", .most = 10},
    {"pair-order", "NAME", SETTING_CHOICE, AT(demand.pair_order),
     "for all-pairs, which it implies: the order of the tasks (default: rows)",
     .choices = pair_orders},
    {"locality", "N", SETTING_CHOICE, AT(demand.locality),
     "for astronomy, which it implies: tasks a file, which sets their numbers (default: 10)",
     .choices = localities},
    {"arrivals", "NAME", SETTING_CHOICE, AT(demand.arrivals),
     "none: all tasks at once (the default); rising: from 1 to 1000 a second in 23 minutes; sine: "
     "in growing waves; poisson: at random",
     .choices = arrivals},
    {"arrival-rate", "N", SETTING_NUMBER, AT(demand.rate),
     "for poisson, which it implies: tasks a second (default: 100)", .least = 1e-6, .most = 1e12},
};
static const struct setting_group demand_group = {SETTING_GROUP("Demand", demand_settings)};

void diffusion_bind(struct command_line *line, struct scenario *scenario)
{
    line_bind(line, &cache_group, scenario);
    line_bind(line, &provision_group, scenario);
    line_bind(line, &demand_group, scenario);
}

/* A setting that belongs to one choice of another implies it, and goes with no other. */
static void belongs(struct command_line *line, const char *name, const char *owner,
                    const char *choice, const char *fallback)
{
    const struct slot *slot = line_slot(line, owner);
    bool is_set = line_slot(line, name)->text;
    if (is_set && !slot->text)
        line_suggest(line, owner, choice);
    if (slot->text && strcmp(slot->setting->choices[*(uint32_t *)slot->field], choice) == 0) {
        if (!is_set && fallback)
            line_suggest(line, name, fallback);
    } else if (is_set) {
        fail_usage("--%s goes only with --%s %s; drop it, or use that", name, owner, choice);
    }
}

static void settle_astronomy(struct command_line *line, struct demand *demand, bool has_layout)
{
    if (has_layout || line_given(line, "blocks") || line_given(line, "inputs"))
        fail_usage("astronomy makes its own files, as --locality says; drop the layout, --blocks "
                   "and --inputs");
    demand->task_count = surveys[demand->locality].objects;
    line_suggest_count(line, "blocks", surveys[demand->locality].files);
    line_suggest(line, "block-size", "2MB");
}

static void settle_demand(struct command_line *line, struct demand *demand, bool has_layout)
{
    belongs(line, "zipf-exponent", "popularity", "zipf", "1");
    belongs(line, "locality", "workload", "astronomy", "10");
    belongs(line, "pair-order", "workload", "all-pairs", NULL);
    belongs(line, "popularity", "workload", "random", NULL);
    if (demand->workload != WORKLOAD_ALL_PAIRS)
        belongs(line, "task-count", "workload", "random", "10000");
    if (demand->workload == WORKLOAD_RANDOM && demand->popularity == POPULARITY_UNIFORM)
        line_suggest(line, "popularity", "uniform");
    belongs(line, "arrival-rate", "arrivals", "poisson", "100");
    if (demand->workload == WORKLOAD_ASTRONOMY)
        settle_astronomy(line, demand, has_layout);
}

static void settle_provisioning(struct command_line *line, const struct scenario *scenario)
{
    if (line_given(line, "storage") && scenario->storage.kind != STORAGE_SHARED)
        fail_usage("--provision would release nodes with the data on them; use --storage shared");
    if (scenario->writing.early_close || line_given(line, "write-buffer"))
        fail_usage("--provision would release nodes whose writes still drain; drop --early-close "
                   "and --write-buffer");
    line_suggest(line, "storage", "shared");
    line_suggest(line, "queue-per-node", "100");
    line_suggest(line, "provision-delay", "uniform:30s:60s");
    line_suggest(line, "release-after", "30s");
}

void diffusion_settle(struct command_line *line, struct scenario *scenario, bool has_layout)
{
    struct diffusion *diffusion = &scenario->diffusion;
    if (!line_slot(line, "cache")) {
        diffusion->threshold = 0.9; /* a plan may be good-cache-compute's too */
        return;
    }
    static const char *const of_caches[] = {"eviction", "warm-runs", "peer-choice", "peer-latency",
                                            "index-delay"};
    for (size_t i = 0; i < COUNT_OF(of_caches); i++)
        if (line_given(line, of_caches[i]) && !line_given(line, "cache"))
            fail_usage("--%s does nothing without --cache; add that, or drop it", of_caches[i]);
    if (diffusion->warm_runs > 0 && line_given_in(line, &provision_group))
        fail_usage("--provision starts without nodes, and so without caches; drop --warm-runs");
    if (line_given(line, "cache")) {
        line_suggest(line, "storage", "shared");
        line_suggest(line, "eviction", "lru");
    }
    if (line_given_in(line, &provision_group))
        line_suggest(line, "provision", "true");
    if (diffusion->provisioning.is_on)
        settle_provisioning(line, scenario);
    settle_demand(line, &diffusion->demand, has_layout);
    diffusion->is_reported = line_given(line, "cache") || diffusion->provisioning.is_on ||
                             line_given_in(line, &demand_group);
}

void diffusion_use_policy(struct command_line *line, const struct scenario *scenario,
                          const struct policy *policy)
{
    if (policy->plan && scenario->diffusion.provisioning.is_on)
        fail_usage("policy %s plans for workers that --provision has yet to bring; choose one that "
                   "answers requests",
                   policy->name);
    if (policy->has_one_queue && scenario->job_order == JOBS_FAIR)
        fail_usage("policy %s has one queue for all jobs; drop --job-order fair", policy->name);
    if (policy_has_window(policy))
        line_suggest(line, "window", "2500");
    if (strcmp(policy->name, "good-cache-compute") == 0 ||
        (strchr(policy->name, '/') && scenario->diffusion.is_reported))
        line_suggest(line, "threshold", "90%");
}

bool diffusion_is_implied_by(const char *setting)
{
    for (size_t i = 0; i < COUNT_OF(provision_settings); i++)
        if (strcmp(setting, provision_settings[i].name) == 0)
            return true;
    return strcmp(setting, "cache") == 0;
}

void diffusion_state(const struct command_line *line, struct statement *statement)
{
    line_state(line, &cache_group, statement);
    line_state(line, &provision_group, statement);
    line_state(line, &demand_group, statement);
}
