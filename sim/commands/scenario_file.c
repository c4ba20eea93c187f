#include "config/scenario_file.h"

#include <inttypes.h>
#include <string.h>

#include "base/words.h"
#include "commands/commands.h"

char *scenario_file_place(const struct command_line *line, uint64_t number)
{
    return text_format("%.400s:%" PRIu64, line->scenario.name, number);
}

struct slot *scenario_file_slot(const struct command_line *line, const struct scenario_entry *entry)
{
    struct slot *slot = line_slot(line, entry->key);
    if (slot && slot->field != &line->scenario_path)
        return slot;
    message_context(scenario_file_place(line, entry->line), EXIT_FAILURE);
    if (slot)
        fail("one scenario cannot name another; copy its settings here");
    line_refuse_name(line, entry->key);
}

static char *beside_scenario(const struct command_line *line, const char *path)
{
    const char *from = line->scenario_path, *slash = from ? strrchr(from, '/') : NULL;
    /* A scenario in a pipe, as the shell's <(...) makes, lies in no directory. */
    if (!slash || strncmp(from, "/dev/fd/", 8) == 0 || strcmp(from, "/dev/stdin") == 0 || !*path ||
        *path == '/' || strcmp(path, "-") == 0 || strstr(path, "://"))
        return text_copy(path);
    return text_format("%.*s%s", (int)(slash + 1 - from), from, path);
}

static char *resolve_list(const struct command_line *line, const struct setting *setting,
                          const char *text)
{
    char *copy = text_copy(text), *resolved = NULL;
    for (char *rest = copy; rest;) {
        const char *item = strsep(&rest, ",");
        item += strspn(item, " ");
        char *path = setting_names_file(setting, item) ? beside_scenario(line, item) : NULL;
        text_extend(&resolved, "%s%s", path ? path : item, rest ? "," : "");
        free(path);
    }
    free(copy);
    return resolved;
}

char *scenario_file_text(const struct command_line *line, const struct setting *setting,
                         const struct scenario_entry *entry, const char *text)
{
    /* Our JSON gives a rate as bytes a second, or null. In a file written by hand, a bare 200 is
     * more likely a unit forgotten. */
    double number;
    if (setting->kind == SETTING_RATE && !text)
        return text_copy("unlimited");
    if (setting->kind == SETTING_RATE && entry->is_json && !parse_number(text, &number))
        return text_format("%sB/s", text);
    if (!text) {
        message_context(scenario_file_place(line, entry->line), EXIT_FAILURE);
        fail("%s cannot be null; give a value, or drop the line", setting->name);
    }
    if (setting->kind == SETTING_LIST)
        return resolve_list(line, setting, text);
    return setting_names_file(setting, text) ? beside_scenario(line, text) : text_copy(text);
}

static void give(const struct command_line *line, struct slot *slot, const char *text,
                 uint64_t number)
{
    char *place = scenario_file_place(line, number);
    slot_give(slot, text, place);
    free(place);
}

void scenario_file_give(const struct command_line *line, const struct scenario_entry *entry,
                        struct slot *slot)
{
    const struct setting *setting = slot->setting;
    bool repeats = setting_repeats(setting);
    if (entry->is_list && (entry->count == 0 || !(repeats || setting_takes_commas(setting)))) {
        if (slot->is_flagged)
            return;
        message_context(scenario_file_place(line, entry->line), EXIT_FAILURE);
        if (entry->count == 0)
            fail("the list for %s is empty; fill it, or drop the line", setting->name);
        fail("%s takes one value and not a list; %s", setting->name,
             line_slot(line, "vary") ? "to try several, put it under vary" : "give one");
    }
    char *joined = NULL;
    for (size_t i = 0; i < entry->count; i++) {
        char *text = scenario_file_text(line, setting, entry, entry->values[i].text);
        if (repeats)
            give(line, slot, text, entry->values[i].line);
        else
            text_extend(&joined, "%s%s", i ? "," : "", text);
        free(text);
    }
    if (joined)
        give(line, slot, joined, entry->values[0].line);
    free(joined);
}

void scenario_file_apply(struct command_line *line)
{
    struct error error;
    struct scenario_file *file = &line->scenario;
    if (line->built_in ? !parse_scenario(line->built_in_name, line->built_in, file, &error)
                       : line->scenario_path && !read_scenario(line->scenario_path, file, &error))
        fail("%s", error.text);
    char *unused = NULL;
    for (size_t i = 0; i < file->count; i++) {
        const struct scenario_entry *entry = &file->entries[i];
        if (entry->alternative)
            continue;
        bool is_lacked = !line_slot(line, entry->is_varied ? "vary" : entry->key);
        if (is_lacked && (entry->is_varied || simulate_has_setting(entry->key)))
            text_extend(&unused, "%s%s%.100s", unused ? ", " : "",
                        entry->is_varied ? "the sweep of " : "", entry->key);
        else if (!entry->is_varied)
            scenario_file_give(line, entry, scenario_file_slot(line, entry));
    }
    if (file->alternatives.count > 0 && !line_slot(line, "vary"))
        text_extend(&unused, "%sthe alternatives", unused ? ", " : "");
    if (unused)
        warn("%s: %s leaves out what is for simulate: %s", file->name, line->command->name, unused);
    free(unused);
}
