#include "config/hardware.h"

#include <stdio.h>

#include "base/message.h"
#include "model/disks.h"

#define AT(member) offsetof(struct scenario, member)

const char *const hardware_sets[] = {"hdd", "nvme", "ideal", "marmot", NULL};

static const struct setting hardware_settings[] = {
    {"hardware", "NAME", SETTING_CHOICE, AT(hardware_set),
     "a set of the settings below, which their own flags override", "hdd",
     .choices = hardware_sets},
    {"disk", "RATE", SETTING_RATE, AT(hardware.disk_rate),
     "rate of one disk, such as 200MB/s (default: --hardware's)", .least = 1, .most = 1e18},
    {"disks", "N", SETTING_COUNT, AT(hardware.disks),
     "disks in a node (default: as many as the layout names, or else --hardware's)", .least = 1,
     .most = MOST_DISKS},
    {"workers-per-node", "N", SETTING_COUNT, AT(hardware.workers_per_node),
     "tasks that a node runs at once (default: --hardware's)", .least = 1, .most = 4096},
    {"nic", "RATE", SETTING_RATE, AT(hardware.nic_rate),
     "rate of a node's link, each way, such as 10Gb/s or unlimited (default: --hardware's)",
     .least = 1},
    {"uplink", "RATE", SETTING_RATE, AT(hardware.uplink_rate), "rate of a rack's link, each way",
     .least = 1},
    {"disk-shared", "SHARE", SETTING_SHARE, AT(hardware.disk_shared),
     "the share of its rate that a disk keeps under two or more streams", .least = 0.001},
    {"stream-cap", "RATE", SETTING_RATE, AT(hardware.stream_cap),
     "the most that one remote read gets", .least = 1},
    {"latency", "TIME", SETTING_TIME, AT(hardware.latency),
     .help = "time before a read's bytes start to flow"},
};

/* For each of hardware_sets, the values of the settings after --hardware, in their order. */
static const char *const hardware_values[][COUNT_OF(hardware_settings) - 1] = {
    {"200MB/s", "4", "4", "10Gb/s", "40Gb/s", "0.7", "unlimited", "10ms"},
    {"3GB/s", "2", "8", "25Gb/s", "100Gb/s", "1", "unlimited", "0.2ms"},
    {"200MB/s", "1", "1", "10Gb/s", "unlimited", "1", "unlimited", "0"},
    {"72MB/s", "1", "1", "117MB/s", "unlimited", "0.47", "32MB/s", "0"},
};

struct hardware hardware_of_set(uint32_t set)
{
    struct scenario scenario = {0};
    for (size_t i = 1; i < COUNT_OF(hardware_settings); i++)
        free(setting_parse(&hardware_settings[i], hardware_values[set][i - 1],
                           (char *)&scenario + hardware_settings[i].offset));
    return scenario.hardware;
}

static void explain_hardware(void)
{
    putchar('\n');
    for (size_t row = 0; row < COUNT_OF(hardware_settings); row++) {
        printf("    %-22s", row ? hardware_settings[row].name : "");
        for (size_t set = 0; set < COUNT_OF(hardware_values); set++)
            printf("%-*s", set + 1 < COUNT_OF(hardware_values) ? 12 : 0,
                   row ? hardware_values[set][row - 1] : hardware_sets[set]);
        putchar('\n');
    }
}

const struct setting_group hardware_group = {SETTING_GROUP("Hardware", hardware_settings),
                                             .explain = explain_hardware};

void hardware_settle(struct command_line *line, const struct scenario *scenario)
{
    for (size_t i = 1; i < COUNT_OF(hardware_settings); i++)
        line_suggest(line, hardware_settings[i].name,
                     hardware_values[scenario->hardware_set][i - 1]);
}

void hardware_fit_disks(struct command_line *line, const struct scenario *scenario,
                        const struct dataset *data)
{
    struct named_disks named = dataset_named_disks(data);
    if (named.most == 0 || scenario->storage.kind == STORAGE_SHARED)
        return;
    if (named.are_all || named.most > scenario->hardware.disks)
        line_suggest_count(line, "disks", named.most < MOST_DISKS ? named.most : MOST_DISKS);
    if (named.most > scenario->hardware.disks)
        warn("the layout names up to %u disks on a node, and they are folded onto %u; %s",
             named.most, scenario->hardware.disks,
             line_given(line, "disks") ? "drop --disks to keep them apart" : "number them from 0");
}
