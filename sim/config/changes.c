#include "config/changes.h"

#include <math.h>
#include <string.h>

#include "base/message.h"
#include "config/help.h"
#include "config/scenario.h"
#include "model/pick.h"

#define AT(member) offsetof(struct scenario, member)

/* Hadoop's own policies all have cells of 1024k, which people leave out. */
static const char *parse_ec(const char *text, void *field)
{
    struct catalog scratch = {0};
    size_t room = sizeof((struct changes *)NULL)->ec, length = strlen(text);
    bool has_cell = length > 0 && strchr("kK", text[length - 1]);
    int written = snprintf(field, room, "%s%s", text, has_cell ? "" : "-1024k");
    bool is_valid =
        (size_t)written < room && catalog_add_codec(&scratch, field, (size_t)written) != BERTH_NONE;
    catalog_free(&scratch);
    return is_valid ? NULL : "give a policy such as RS-6-3, RS-10-4, XOR-2-1 or RS-3-2-1024k";
}

static const struct setting change_settings[] = {
    {"add-nodes", "N", SETTING_COUNT, AT(changes.added_nodes),
     "add empty nodes, named new0, new1, ..., to the smallest racks", .most = MOST_NODES},
    {"remove-nodes", "WHICH", SETTING_LIST, AT(changes.removed_nodes),
     .help = "remove nodes with their replicas"},
    {"remove-racks", "WHICH", SETTING_LIST, AT(changes.removed_racks),
     .help = "remove whole racks"},
    {"re-replicate", NULL, SETTING_SWITCH, AT(changes.re_replicate),
     .help = "first copy what the removed nodes held to others, as HDFS does in time"},
    {"ec", "POLICY", SETTING_CUSTOM, AT(changes.ec),
     "rewrite the replicated data erasure-coded, as with RS-6-3", .parse = parse_ec},
    {"executors", "N", SETTING_COUNT, AT(changes.executors.count),
     "run on only so many executors, on nodes drawn without regard to the data", .least = 1},
    {"executor-cores", "N", SETTING_COUNT, AT(changes.executors.cores),
     "the workers of each; several may share a node (default: all of a node's)", .least = 1},
    {"slow-nodes", "WHICH", SETTING_LIST, AT(changes.slow_nodes),
     .help = "slow these nodes' disks, links and computing"},
    {"slow-disks", "WHICH[@TIME]", SETTING_LIST, AT(changes.slow_disks),
     .help = "slow disks, from the start or from TIME; NODE/0 or a storage id is one disk"},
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

static const struct setting balancer_settings[] = {
    {"rebalance", NULL, SETTING_SWITCH, AT(changes.balancing.is_on),
     .help = "first let Hadoop's Balancer even out the nodes, added ones too"},
    {"balancer-threshold", "SHARE", SETTING_SHARE, AT(changes.balancing.threshold),
     "how far from the mean a node's use of its capacity may stay (default: 10%)", .least = 0.01},
    {"balancer-rate", "RATE", SETTING_RATE, AT(changes.balancing.rate),
     "what a node may spend on it (default: 100MiB/s)", .least = 1, .most = 1e18},
    {"node-capacity", "SIZE", SETTING_SIZE, AT(changes.balancing.capacity),
     "a node's disk space; other data then makes up the fill (default: as --topology says, or else "
     "the layout's data is all there is)",
     .least = 1},
    {"fill", "SHARE", SETTING_SHARE, AT(changes.balancing.fill),
     "how full today's nodes are (default: as --topology says, or else 70%)", .least = 0.001},
};
static const struct setting_group balancer_group = {
    SETTING_GROUP("Rebalancing", balancer_settings)};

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
     "what the servers give in total (default: 10Gb/s, or no limit beside --server-rate)",
     .least = 1, .most = 1e18},
    {"server-rate", "RATE", SETTING_RATE, AT(storage.server_rate), "the most that one server gives",
     .least = 1, .most = 1e18},
    {"client-rate", "RATE", SETTING_RATE, AT(storage.client_rate),
     "the most that one node reads from the servers, or writes to them", .least = 1, .most = 1e18},
    {"storage-servers", "N", SETTING_COUNT, AT(storage.servers),
     "servers, over which the blocks are striped (default: 1)", .least = 1, .most = 100000},
    {"storage-overhead", "SHARE", SETTING_SHARE, AT(storage.overhead),
     .help = "what the servers' own redundancy adds to the bytes stored (default: 0)"},
};
static const struct setting_group storage_group = {
    SETTING_GROUP("Shared storage", storage_settings)};

void changes_bind(struct command_line *line, struct scenario *scenario, bool with_events)
{
    line_bind(line, &change_group, scenario);
    line_bind(line, &balancer_group, scenario);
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
    if (line_given_in(line, &storage_group))
        line_suggest(line, "storage", "shared");
    if (storage->kind == STORAGE_SHARED) {
        if (!line_given(line, "server-rate"))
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
    need(line, "executor-cores", changes->executors.count > 0, "--executors");
    if (changes->balancing.is_on) {
        line_suggest(line, "balancer-threshold", "10%");
        line_suggest(line, "balancer-rate", "100MiB/s");
    }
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
    line_state(line, &balancer_group, statement);
    line_state(line, &event_group, statement);
    line_state(line, &storage_group, statement);
}
