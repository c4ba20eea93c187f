#include "config/changes.h"

#include <math.h>

#include "base/message.h"
#include "config/help.h"
#include "config/scenario.h"
#include "model/pick.h"

#define AT(member) offsetof(struct scenario, member)

static const struct setting change_settings[] = {
    {"add-nodes", "N", SETTING_COUNT, AT(changes.added_nodes),
     "add empty nodes, named new0, new1, ..., to the smallest racks", .most = MOST_NODES},
    {"remove-nodes", "WHICH", SETTING_LIST, AT(changes.removed_nodes),
     .help = "remove nodes with their replicas"},
    {"remove-racks", "WHICH", SETTING_LIST, AT(changes.removed_racks),
     .help = "remove whole racks"},
    {"re-replicate", NULL, SETTING_SWITCH, AT(changes.re_replicate),
     .help = "first copy what the removed nodes held to others, as HDFS does in time"},
    {"slow-nodes", "WHICH", SETTING_LIST, AT(changes.slow_nodes),
     .help = "slow these nodes' disks, links and computing"},
    {"slow-disks", "WHICH[@TIME]", SETTING_LIST, AT(changes.slow_disks),
     .help = "slow disks, from the start or from TIME; NODE/0 is a node's first disk"},
    {"slow-to", "SHARE", SETTING_SHARE, AT(changes.slow_share),
     "the share of its speed that a slow node or disk keeps (default: 25%)", .least = 0.001},
    {"mix", "NAME", SETTING_CHOICE, AT(changes.mixed_set),
     "give some nodes the disks, link and workers of another hardware set",
     .choices = hardware_sets},
    {"mix-nodes", "WHICH", SETTING_LIST, AT(changes.mixed_nodes),
     .help = "those nodes (default: 50%)"},
};

static void explain_which(void)
{
    print_term("", "WHICH is a list of names, patterns such as 'new*', racks, and numbers or "
                   "percentages that each run draws at random. With a LAYOUT, --replicas changes "
                   "its replica count.");
}

static const struct setting_group change_group = {SETTING_GROUP("What if", change_settings),
                                                  .explain = explain_which};

static const struct setting event_settings[] = {
    {"fail", "WHICH@TIME", SETTING_LIST, AT(changes.failures),
     .help = "nodes fail, as in node7@10s or /rack1@1min; their tasks and reads are redone"},
    {"join", "WHICH@TIME", SETTING_LIST, AT(changes.joins),
     .help = "so many new empty nodes join, as in 4@10s, or a named node comes back"},
};
static const struct setting_group event_group = {SETTING_GROUP("Events", event_settings)};

static const char *const storage_kinds[] = {"local", "shared", NULL};

static const struct setting storage_settings[] = {
    {"storage", "NAME", SETTING_CHOICE, AT(storage.kind),
     "local: on the nodes' disks; shared: all data on servers apart, as with NFS, PVFS or Lustre "
     "(default: local)",
     .choices = storage_kinds},
    {"storage-rate", "RATE", SETTING_RATE, AT(storage.rate),
     "what the servers give in total (default: 10Gb/s)", .least = 1, .most = 1e18},
    {"storage-servers", "N", SETTING_COUNT, AT(storage.servers),
     "servers, over which the blocks are striped (default: 1)", .least = 1, .most = 100000},
};
static const struct setting_group storage_group = {
    SETTING_GROUP("Shared storage", storage_settings)};

void changes_bind(struct command_line *line, struct scenario *scenario, bool with_events)
{
    line_bind(line, &change_group, scenario);
    if (with_events)
        line_bind(line, &event_group, scenario);
    line_bind(line, &storage_group, scenario);
}

enum timing { TIMED, UNTIMED };

static void check_times(const char *flag, const struct texts *items, enum timing timing)
{
    for (uint32_t i = 0; i < items->count; i++) {
        double seconds;
        free(item_at_time(items->items[i], &seconds));
        if (timing == TIMED && isnan(seconds))
            fail_usage("--%s \"%.200s\" says no time; add one, as in node7@10s", flag,
                       items->items[i]);
        if (timing == UNTIMED && !isnan(seconds))
            fail_usage("--%s takes no time here; for events, use simulate with --fail or "
                       "--slow-disks",
                       flag);
    }
}

static void need(const struct command_line *line, const char *flag, bool met, const char *other)
{
    if (line_given(line, flag) && !met)
        fail_usage("--%s does nothing without %s; add that, or drop it", flag, other);
}

static void settle_storage(struct command_line *line, const struct storage *storage)
{
    /* A sweep may compare the two kinds, so a server's settings are no error beside "local". */
    if (line_given(line, "storage-rate") || line_given(line, "storage-servers"))
        line_suggest(line, "storage", "shared");
    if (storage->kind == STORAGE_SHARED) {
        line_suggest(line, "storage-rate", "10Gb/s");
        line_suggest(line, "storage-servers", "1");
    }
}

void changes_settle(struct command_line *line, struct scenario *scenario)
{
    struct changes *changes = &scenario->changes;
    bool slows = changes->slow_nodes.count > 0 || changes->slow_disks.count > 0;
    need(line, "re-replicate", changes->removed_nodes.count + changes->removed_racks.count > 0,
         "--remove-nodes or --remove-racks");
    need(line, "slow-to", slows, "--slow-nodes or --slow-disks");
    need(line, "mix-nodes", line_given(line, "mix"), "--mix");
    check_times("fail", &changes->failures, TIMED);
    check_times("join", &changes->joins, TIMED);
    check_times("remove-nodes", &changes->removed_nodes, UNTIMED);
    check_times("remove-racks", &changes->removed_racks, UNTIMED);
    check_times("slow-nodes", &changes->slow_nodes, UNTIMED);
    if (!line_slot(line, "fail"))
        check_times("slow-disks", &changes->slow_disks, UNTIMED);
    if (slows)
        line_suggest(line, "slow-to", "25%");
    if (line_given(line, "mix")) {
        if (changes->mixed_nodes.count == 0)
            line_suggest(line, "mix-nodes", "50%");
        changes->mixed = hardware_of_set(changes->mixed_set);
    }
    settle_storage(line, &scenario->storage);
}

void changes_state(const struct command_line *line, struct statement *statement)
{
    line_state(line, &change_group, statement);
    line_state(line, &event_group, statement);
    line_state(line, &storage_group, statement);
}
