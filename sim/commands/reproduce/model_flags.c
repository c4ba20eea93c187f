#include "commands/reproduce/model_flags.h"

#include <string.h>

#include "base/memory.h"
#include "base/words.h"
#include "commands/commands.h"
#include "commands/study.h"
#include "config/help.h"

enum need { ANY, LOCAL_DATA, SHARED_DATA, CACHES, PROVISIONING };

static const struct {
    const char *name;
    enum need need;
} taken[] = {
    {"runs", ANY},
    {"hardware", ANY},
    {"disk", ANY},
    {"disks", ANY},
    {"nic", ANY},
    {"disk-shared", ANY},
    {"stream-cap", ANY},
    {"latency", ANY},
    {"dispatch", ANY},
    {"task-start", ANY},
    {"overlap", ANY},
    {"speed", ANY},
    {"page-cache", ANY},
    {"page-cache-warm", ANY},
    {"page-cache-rate", ANY},
    {"skew", LOCAL_DATA},
    {"storage-rate", SHARED_DATA},
    {"server-rate", SHARED_DATA},
    {"client-rate", SHARED_DATA},
    {"eviction", CACHES},
    {"peer-choice", CACHES},
    {"peer-latency", CACHES},
    {"index-delay", CACHES},
    {"window", CACHES},
    {"threshold", CACHES},
    {"queue-per-node", PROVISIONING},
    {"provision-delay", PROVISIONING},
    {"release-after", PROVISIONING},
};

static void explain(void)
{
    print_term("", "Each replaces the value of every experiment that it applies to, and the claims "
                   "are judged again. Nothing is fitted again.");
}

void model_flags_bind(struct model_flags *flags, struct command_line *line)
{
    struct study *study = NEW(struct study, 1);
    struct command_line of_simulate = {.command = &simulate_command};
    study_bind(study, &of_simulate);
    flags->line = line;
    flags->settings = NEW(struct setting, COUNT_OF(taken));
    for (size_t i = 0; i < COUNT_OF(taken); i++) {
        const struct slot *slot = line_slot(&of_simulate, taken[i].name);
        flags->settings[i] = *slot->setting;
        flags->settings[i].offset = (size_t)((char *)slot->field - (char *)&study->asked);
        flags->settings[i].fallback = NULL;
    }
    line_close(&of_simulate);
    free(study);
    flags->group = (struct setting_group){"The model, as in simulate", flags->settings,
                                          COUNT_OF(taken), explain};
    line_bind(line, &flags->group, flags->values = NEW(struct setup, 1));
}

static bool applies(enum need need, const struct scenario *scenario)
{
    bool is_shared = scenario->storage.kind == STORAGE_SHARED;
    const bool is_met[] = {[ANY] = true,
                           [LOCAL_DATA] = !is_shared,
                           [SHARED_DATA] = is_shared,
                           [CACHES] = scenario->diffusion.cache_bytes > 0,
                           [PROVISIONING] = scenario->diffusion.provisioning.is_on};
    return is_met[need];
}

void model_flags_add(const struct model_flags *flags, const struct scenario *scenario,
                     char **settings)
{
    for (size_t i = 0; i < COUNT_OF(taken); i++) {
        const struct slot *slot = line_slot(flags->line, taken[i].name);
        if (!slot->given || (scenario && !applies(taken[i].need, scenario)))
            continue;
        text_extend(settings, " %s=", taken[i].name);
        for (const char *letter = slot->text; *letter; letter++)
            if (*letter != ' ')
                text_extend(settings, "%c", *letter);
    }
}

void model_flags_free(struct model_flags *flags)
{
    free(flags->settings);
    free(flags->values);
}
