#include "config/vary.h"

#include <stdio.h>
#include <string.h>

#include "base/names.h"
#include "config/alternatives.h"
#include "config/range.h"
#include "config/scenario_file.h"

static struct dimension *find_dimension(const struct grid *grid, const struct setting *setting)
{
    for (uint32_t i = 0; i < grid->dimension_count; i++)
        if (grid->dimensions[i].setting == setting)
            return &grid->dimensions[i];
    return NULL;
}

static struct dimension *add_dimension(struct grid *grid, const struct setting *setting,
                                       const struct command_line *model)
{
    if (strcmp(setting->name, "policy") == 0)
        fail_usage("every point compares all the policies; list them in policy, outside vary");
    if (!line_slot(model, setting->name))
        fail_usage("no result depends on %s, so it cannot be varied; give it one value",
                   setting->name);
    grid->dimensions =
        reallocate(grid->dimensions, grid->dimension_count + 1, sizeof *grid->dimensions);
    grid->dimensions[grid->dimension_count] = (struct dimension){.setting = setting};
    return &grid->dimensions[grid->dimension_count++];
}

static void add_value(struct dimension *dimension, const char *text)
{
    if (!is_range(dimension->setting, text)) {
        texts_add(&dimension->values, text, strlen(text));
        return;
    }
    const char *advice = range_expand(dimension->setting, text, MOST_POINTS, &dimension->values);
    if (advice)
        fail_usage("%s cannot vary over \"%.200s\"; %s", dimension->setting->name, text, advice);
}

/* Semicolons part values that have commas of their own. */
static void split_values(const char *name, const char *text, struct texts *values)
{
    if (!split_list(text, strchr(text, ';') ? ";" : ",", values))
        fail_usage("a value of %s is empty; give values parted by commas, or a range", name);
}

static void read_flag(struct grid *grid, const struct command_line *line, const char *text,
                      const struct command_line *model)
{
    const char *equals = strchr(text, '=');
    if (!equals)
        fail_usage("--vary \"%.200s\" gives no values; write SETTING=A,B,C, as in nodes=16,32",
                   text);
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    const struct slot *slot = line_slot(line, name);
    if (!slot)
        line_refuse_name(line, name);
    if (find_dimension(grid, slot->setting))
        fail_usage("--vary names %s twice; put its values in one list", name);
    struct dimension *dimension = add_dimension(grid, slot->setting, model);
    if (slot->given && !slot->place)
        fail_usage("%s is both given and varied; drop one of the two", name);
    struct texts values = {0};
    split_values(name, equals + 1, &values);
    for (uint32_t i = 0; i < values.count; i++)
        add_value(dimension, values.items[i]);
    texts_free(&values);
}

static bool varied_by_flag(const struct texts *flags, const char *name)
{
    size_t length = strlen(name);
    for (uint32_t i = 0; i < flags->count; i++)
        if (strncmp(flags->items[i], name, length) == 0 && flags->items[i][length] == '=')
            return true;
    return false;
}

static void add_file_value(struct dimension *dimension, const struct command_line *line,
                           const struct scenario_entry *entry, const char *typed)
{
    char *text = typed && strcmp(typed, "default") == 0
                     ? text_copy(typed)
                     : scenario_file_text(line, dimension->setting, entry, typed);
    add_value(dimension, text);
    free(text);
}

static void read_entry(struct grid *grid, const struct command_line *line,
                       const struct scenario_entry *entry, const struct command_line *model)
{
    const struct slot *slot = scenario_file_slot(line, entry);
    if (slot->given && !slot->place)
        return;
    char *place = scenario_file_place(line, entry->line);
    message_context(place, EXIT_FAILURE);
    struct dimension *dimension = add_dimension(grid, slot->setting, model);
    dimension->place = place;
    if (slot->given)
        fail("%s is varied here and given at %s; drop one of the two", entry->key, slot->place);
    if (entry->count == 0)
        fail("the list for %s is empty; fill it, or drop the line", entry->key);
    struct texts values = {0};
    if (!entry->is_list && entry->values[0].text)
        split_values(entry->key, entry->values[0].text, &values);
    for (size_t i = 0; i < (values.count ? values.count : entry->count); i++)
        add_file_value(dimension, line, entry,
                       values.count ? values.items[i] : entry->values[i].text);
    texts_free(&values);
    message_context(NULL, 0);
}

static void count_points(struct grid *grid, const struct dimension *dimension)
{
    message_context(dimension->place, EXIT_FAILURE);
    const struct texts *values = &dimension->values;
    if ((uint64_t)grid->point_count * values->count > MOST_POINTS)
        fail_usage("with %s, the sweep has more than %s points; vary less, or take larger steps",
                   dimension->setting->name, show_count(MOST_POINTS).text);
    grid->point_count *= values->count;
    struct names seen = {0};
    uint32_t distinct = 0;
    while (distinct < values->count &&
           names_add(&seen, values->items[distinct], strlen(values->items[distinct])) == distinct)
        distinct++;
    names_free(&seen);
    if (distinct < values->count)
        fail_usage("%s takes the value %.200s twice; give it once", dimension->setting->name,
                   values->items[distinct]);
    message_context(NULL, 0);
}

void grid_read(struct grid *grid, const struct command_line *line, const struct texts *flags,
               const struct command_line *model)
{
    *grid = (struct grid){.point_count = 1};
    for (size_t i = 0; i < line->scenario.count; i++) {
        const struct scenario_entry *entry = &line->scenario.entries[i];
        if (entry->is_varied && !varied_by_flag(flags, entry->key))
            read_entry(grid, line, entry, model);
    }
    for (uint32_t i = 0; i < flags->count; i++)
        read_flag(grid, line, flags->items[i], model);
    for (uint32_t i = 0; i < grid->dimension_count; i++)
        count_points(grid, &grid->dimensions[i]);
}

const char *grid_value(const struct grid *grid, uint32_t point, uint32_t dimension)
{
    for (uint32_t later = grid->dimension_count - 1; later > dimension; later--)
        point /= grid->dimensions[later].values.count;
    const struct texts *values = &grid->dimensions[dimension].values;
    return values->items[point % values->count];
}

void grid_give(const struct grid *grid, uint32_t point, const struct command_line *line,
               uint32_t alternative, struct command_line *to)
{
    for (size_t i = 0; i < to->slot_count; i++) {
        struct slot *slot = &to->slots[i];
        const struct slot *from = line_slot(line, slot->setting->name);
        const struct dimension *dimension = find_dimension(grid, slot->setting);
        if (alternative_sets(line, alternative, slot->setting->name))
            continue;
        if (!dimension) {
            for (uint32_t typed = 0; typed < from->typed.count; typed++)
                slot_give(slot, from->typed.items[typed], from->place);
            continue;
        }
        const char *value = grid_value(grid, point, (uint32_t)(dimension - grid->dimensions));
        if (strcmp(value, "default") != 0)
            slot_give(slot, value, dimension->place);
    }
    alternative_give(line, alternative, to);
}

void grid_free(struct grid *grid)
{
    for (uint32_t i = 0; i < grid->dimension_count; i++) {
        texts_free(&grid->dimensions[i].values);
        free(grid->dimensions[i].place);
    }
    free(grid->dimensions);
}
