#include "config/scenario.h"

#include <string.h>

#include "base/words.h"
#include "commands/subset.h"
#include "config/changes.h"
#include "config/diffusion.h"
#include "config/shuffling.h"
#include "config/window.h"
#include "config/writing.h"

#define AT(member) offsetof(struct scenario, member)

static const struct setting replica_settings[] = {
    {"replicas", "N", SETTING_COUNT, AT(recipe.replicas),
     "add or drop replicas, as HDFS would, until each block has this many", .least = 1,
     .most = 512},
};
static const struct setting_group replica_group = {SETTING_GROUP("What if", replica_settings)};

static const char *parse_recorded(const char *rest, double *rate)
{
    *rate = 100e6;
    if (!*rest || (*rest == ':' && !parse_rate(rest + 1, rate) && *rate >= 1))
        return NULL;
    return "give recorded, or with the rate at which the maps read, recorded:50MB/s";
}

const char *parse_compute(const char *text, void *field)
{
    struct compute *compute = field;
    *compute = (struct compute){0};
    if (strncmp(text, "recorded", strlen("recorded")) == 0)
        return parse_recorded(text + strlen("recorded"), &compute->recorded_rate);
    char *seconds = text_copy(text), *per = strchr(seconds, '/');
    const char *advice = NULL;
    if (per) {
        *per++ = '\0';
        char *size = text_format("%s%s", *per && !strchr("0123456789.", *per) ? "1" : "", per);
        if (parse_size(size, &compute->per_bytes) || compute->per_bytes == 0)
            advice = "give a size after the slash, as in 10ms/MB";
        free(size);
    }
    if (!advice)
        advice = parse_distribution(seconds, parse_time, &compute->seconds);
    free(seconds);
    return advice;
}

static const struct setting work_settings[] = {
    {"compute", "TIME", SETTING_CUSTOM, AT(compute),
     "time that a task computes after reading: 3s, 10ms/MB, uniform:1s:5s, exponential:3s, or "
     "normal, lognormal or gamma:MEAN:DEVIATION; for a Rumen trace also recorded[:RATE], the map's "
     "own time less its reading at RATE (100MB/s)",
     "0", .parse = parse_compute},
};
const struct setting_group work_group = {SETTING_GROUP("The job", work_settings)};

static const char *parse_speed(const char *text, void *field)
{
    struct distribution *speed = field;
    const char *advice = parse_distribution(text, parse_number, speed);
    bool fits = speed->first >= 1e-3 && speed->first <= 1e6 && speed->second <= 1e6;
    return advice || fits ? advice : "give speeds from 0.001 to 1000000";
}

static const char *const job_orders[] = {"fifo", "fair", NULL};

static const struct setting scheduling_settings[] = {
    {"speed", "FACTOR", SETTING_CUSTOM, AT(speed),
     "how fast each node computes, such as uniform:0.5:2 (default: 1)", .parse = parse_speed},
    {"job-order", "NAME", SETTING_CHOICE, AT(job_order),
     "how jobs share the workers: fifo, the earliest first, or fair, the one with the fewest tasks "
     "running (default: fifo)",
     .choices = job_orders},
    {"node-wait", "TIME", SETTING_TIME, AT(node_wait),
     .help =
         "for spark and delay: how long to wait for a node that holds a task's data (default: 3s)"},
    {"rack-wait", "TIME", SETTING_TIME, AT(rack_wait),
     .help = "for spark and delay: how long to wait after that for its rack (default: 3s)"},
};
const struct setting_group scheduling_group = {SETTING_GROUP("The job", scheduling_settings)};

static const struct setting task_settings[] = {
    {"dispatch", "TIME", SETTING_TIME, AT(dispatch_seconds),
     .help = "time that the one dispatcher takes to send a task; 1ms allows 1000 tasks a second"},
    {"task-start", "TIME", SETTING_TIME, AT(task_start),
     .help = "time for which a task holds its slot before it reads (default: 0)"},
    {"task-start-spread", "SHARE", SETTING_SHARE, AT(start_spread),
     .help = "each task's varies evenly by up to this share, either way (default: 0)"},
    {"overlap", "SHARE", SETTING_SHARE, AT(overlap),
     .help = "the share of its computing that a task does while it reads; 1 for one that streams "
             "(default: 0)"},
};
static const struct setting_group task_group = {SETTING_GROUP("The job", task_settings)};

static const struct setting page_cache_settings[] = {
    {"page-cache", "SIZE", SETTING_SIZE, AT(page_cache.bytes),
     .help = "memory in which each node keeps the blocks that it served last (default: none)"},
    {"page-cache-warm", "SHARE", SETTING_SHARE, AT(page_cache.warm_share),
     .help = "the share of the replicas that are in it at the start, if they fit (default: 0)"},
    {"page-cache-rate", "RATE", SETTING_RATE, AT(page_cache.rate),
     "rate of each read that it serves (default: 5GB/s)", .least = 1, .most = 1e18},
};
static const struct setting_group page_cache_group = {
    SETTING_GROUP("Page cache", page_cache_settings)};

static const struct setting packing_settings[] = {
    {"pack", "SIZE", SETTING_SIZE, AT(packing.most_bytes),
     "pack small files into tasks of at most this size, as Spark SQL does; its "
     "spark.sql.files.maxPartitionBytes is 128MiB",
     .least = 1},
    {"open-cost", "SIZE", SETTING_SIZE, AT(packing.open_cost),
     .help = "for --pack: what each file counts for beyond its size (default: 4MiB)"},
};
static const struct setting_group packing_group = {SETTING_GROUP("Packing", packing_settings)};

static const char *const disk_choices[] = {"turn", "random", NULL};

static const struct setting truth_settings[] = {
    {"disk-choice", "NAME", SETTING_CHOICE, AT(disk_choice),
     "the disks of replicas for which the input names none: turn, in order of block id, as a "
     "DataNode deals them, or random, for data written among other traffic (default: turn)",
     .choices = disk_choices},
    {"foresight", NULL, SETTING_SWITCH, AT(is_foreseen),
     .help =
         "tell the policies every disk, drawn time and speed, to see what knowing would be worth"},
};
static const struct setting_group truth_group = {
    SETTING_GROUP("What policies cannot know", truth_settings)};

static const struct setting accuracy_settings[] = {
    {"exact", NULL, SETTING_SWITCH, AT(is_exact),
     .help = "take no sample of a very large layout, and keep rates exact past 20,000 reads, "
             "however long that takes"},
};
static const struct setting_group accuracy_group = {SETTING_GROUP("General", accuracy_settings)};

static const struct setting seed_settings[] = {
    {"seed", "N", SETTING_SEED, AT(seed), "seed of all random draws, 64 bits", .fallback = "1"},
};
const struct setting_group seed_group = {SETTING_GROUP("General", seed_settings)};

void scenario_bind(struct command_line *line, struct scenario *scenario, enum purpose purpose)
{
    if (purpose == TO_PLAN)
        line_bind(line, &replica_group, scenario);
    if (purpose != TO_DESCRIBE)
        changes_bind(line, scenario, purpose == TO_SIMULATE);
    line_bind(line, &hardware_group, scenario);
    line_bind(line, &work_group, scenario);
    if (purpose == TO_SIMULATE)
        line_bind(line, &task_group, scenario);
    if (purpose != TO_DESCRIBE)
        line_bind(line, &scheduling_group, scenario);
    if (purpose != TO_DESCRIBE)
        line_bind(line, &window_group, scenario);
    if (purpose != TO_DESCRIBE)
        line_bind(line, &writing_group, scenario);
    if (purpose == TO_SIMULATE) {
        line_bind(line, &page_cache_group, scenario);
        line_bind(line, &shuffling_group, scenario);
        diffusion_bind(line, scenario);
    }
    if (purpose != TO_DESCRIBE) {
        line_bind(line, &packing_group, scenario);
        line_bind(line, &truth_group, scenario);
    }
    line_bind(line, &accuracy_group, scenario);
    line_bind(line, &seed_group, scenario);
}

void scenario_use_policy(struct command_line *line, const struct policy *policy)
{
    if (policy->takes_waits) {
        line_suggest(line, "node-wait", "3s");
        line_suggest(line, "rack-wait", "3s");
    }
}

void scenario_settle(struct command_line *line, struct scenario *scenario, bool has_layout)
{
    hardware_settle(line, scenario);
    diffusion_settle(line, scenario, has_layout);
    changes_settle(line, scenario);
    writing_settle(line, scenario);
    shuffling_settle(line, scenario);
    subset_settle(line, has_layout);
    if (line_given(line, "pack"))
        line_suggest(line, "open-cost", "4MiB");
    else if (line_given(line, "open-cost"))
        fail_usage("--open-cost is for packing files into tasks; add --pack 128MiB");
    const char *cached = line_given_in(line, &page_cache_group);
    if (line_given(line, "page-cache"))
        line_suggest(line, "page-cache-rate", "5GB/s");
    else if (cached)
        fail_usage("--%s is for the page cache; add its size, as in --page-cache 64GB", cached);
    recipe_settle(line, &scenario->recipe, has_layout);
}

void scenario_state(const struct command_line *line, bool has_layout, struct statement *statement)
{
    if (!has_layout)
        line_state(line, &recipe_group, statement);
    else if (line_given(line, "replicas"))
        state_count(statement, "replicas", *(const uint32_t *)line_slot(line, "replicas")->field);
    changes_state(line, statement);
    line_state(line, &hardware_group, statement);
    line_state(line, &work_group, statement);
    line_state(line, &task_group, statement);
    line_state(line, &page_cache_group, statement);
    line_state(line, &scheduling_group, statement);
    line_state(line, &subset_group, statement);
    line_state(line, &window_group, statement);
    line_state(line, &writing_group, statement);
    line_state(line, &shuffling_group, statement);
    diffusion_state(line, statement);
    line_state(line, &packing_group, statement);
    line_state(line, &truth_group, statement);
    line_state(line, &accuracy_group, statement);
    line_state(line, &seed_group, statement);
}
