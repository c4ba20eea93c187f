#include "commands/sampling.h"

#include <string.h>

#include "base/units.h"
#include "config/hardware.h"
#include "config/writing.h"

static const struct setting settings[] = {
    {"sample", "N", SETTING_COUNT, offsetof(struct layout_input, sample),
     "work on a sample of at most N of the LAYOUT's blocks, and scale the results to the whole; a "
     "very large layout is sampled unless --exact is given",
     .least = 1000, .most = MOST_BLOCKS},
};
const struct setting_group sampling_group = {SETTING_GROUP("Input", settings)};

static bool is_listed(const char *name, const char *const *list)
{
    while (*list && strcmp(*list, name) != 0)
        list++;
    return *list;
}

const char *sampling_obstacle(const struct command_line *line, const struct scenario *scenario)
{
    static const char *const need_all[] = {"tasks", "job", "index", "write-layout", NULL};
    static const char *const scale[] = {"compute",     "task-start", "overlap",    "speed",
                                        "job-order",   "node-wait",  "rack-wait",  "foresight",
                                        "disk-choice", "add-nodes",  "slow-nodes", "slow-to",
                                        "mix",         "mix-nodes",  "seed",       NULL};
    for (const struct slot *slot = line->slots; slot < line->slots + line->slot_count; slot++) {
        const char *name = slot->setting->name;
        bool sets_scenario = (uintptr_t)slot->field - (uintptr_t)scenario < sizeof *scenario;
        bool scales = slot->group == &hardware_group || slot->group == &writing_group ||
                      is_listed(name, scale);
        if (slot->given && (is_listed(name, need_all) || (sets_scenario && !scales)))
            return name;
    }
    return NULL;
}

void sampling_settle(struct layout_input *input, const char *flag, struct sampler usual)
{
    if (flag && input->sample && strcmp(flag, "exact") == 0)
        fail_usage("--exact and --sample contradict each other; drop one");
    if (flag && input->sample)
        fail_usage("--%s needs the whole layout, and not a sample; drop --sample, and narrow the "
                   "job with --path",
                   flag);
    if (!flag)
        input->sampler = input->sample
                             ? (struct sampler){.most_whole = input->sample, .size = input->sample}
                             : usual;
}

void sampling_warn_of_cost(const struct command_line *line, const struct scenario *scenario,
                           uint32_t reads, uint64_t simulations)
{
    /* The mean of the default policies, in bench/scaling.py. */
    const double seconds_a_read = 5e-6, bytes_a_read = 600, patience = 60;
    double seconds = seconds_a_read * reads * (double)simulations;
    if (reads <= 1000000 || seconds < patience)
        return;
    warn("%s reads will take roughly %s of processor time and %s of memory; for less, name fewer "
         "with --policy, or narrow the job with --path%s",
         show_count(reads).text, show_time(seconds).text, show_bytes(bytes_a_read * reads).text,
         sampling_obstacle(line, scenario) ? "" : " or --sample 1000000");
}
