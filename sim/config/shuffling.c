#include "config/shuffling.h"

#include <string.h>

#include "base/message.h"
#include "config/scenario.h"
#include "config/writing.h"

#define AT(member) offsetof(struct scenario, shuffling.member)

static const char *parse_shuffle(const char *text, void *field)
{
    struct shuffling *shuffling = field;
    shuffling->size = (struct output_size){0};
    shuffling->is_recorded = strcmp(text, "recorded") == 0;
    if (shuffling->is_recorded || !parse_output(text, &shuffling->size))
        return NULL;
    return "give a percentage of the input, such as 50%, a size for each task, or recorded";
}

static const char *parse_reduce_compute(const char *text, void *field)
{
    const char *advice = parse_compute(text, field);
    return ((struct compute *)field)->recorded_rate > 0 ? "give a time, such as 10ms/MB" : advice;
}

static const struct setting settings[] = {
    {"shuffle", "SHARE|SIZE", SETTING_CUSTOM, offsetof(struct scenario, shuffling),
     "what each task hands to reducers, which then do any writing: a percentage of its input, a "
     "size, or recorded, as a trace or an event log has it",
     .parse = parse_shuffle},
    {"reducers", "N", SETTING_COUNT, AT(reducers),
     "reducers of each job (default: as recorded, or one for each 128MiB)", .least = 1,
     .most = MOST_REDUCERS},
    {"reduce-compute", "TIME", SETTING_CUSTOM, AT(compute),
     "time that a reducer computes after fetching, in the forms of --compute (default: 0)",
     .parse = parse_reduce_compute},
};
const struct setting_group shuffling_group = {SETTING_GROUP("Shuffle", settings)};

void shuffling_settle(const struct command_line *line, const struct scenario *scenario)
{
    const char *given = line_given_in(line, &shuffling_group);
    if (given && !line_given(line, "shuffle"))
        fail_usage("--%s does nothing without --shuffle; add that, or drop it", given);
    if (!shuffling_is_on(&scenario->shuffling))
        return;
    if (scenario->writing.only)
        fail_usage("--write-only reads nothing, so there is nothing to shuffle; drop one of them");
    if (scenario->changes.failures.count > 0 || scenario->diffusion.provisioning.is_on)
        fail_usage("--shuffle cannot go with --%s, since making a lost node's output again is not "
                   "modelled; drop one of them",
                   scenario->changes.failures.count > 0 ? "fail" : "provision");
}
