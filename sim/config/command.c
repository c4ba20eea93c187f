#include "config/command.h"

#include <assert.h>
#include <getopt.h>
#include <string.h>

#include "base/message.h"
#include "base/words.h"
#include "config/file_clashes.h"
#include "config/help.h"
#include "config/scenario_file.h"

static const struct setting general_settings[] = {
    {"scenario", "FILE", SETTING_TEXT, offsetof(struct command_line, scenario_path),
     .help = "read settings from YAML, each under its flag's name; flags override them"},
    {"threads", "N", SETTING_COUNT, offsetof(struct command_line, threads),
     "the most threads to use; no result depends on it (default: one for each processor)",
     .least = 1, .most = 4096},
    {"timings", NULL, SETTING_SWITCH, offsetof(struct command_line, timings),
     .help = "print the time of each phase to standard error"},
};
static const struct setting_group general_group = {SETTING_GROUP("General", general_settings)};

static const struct setting operand_settings[] = {
    {"layout", "FILE", SETTING_TEXT, .offset = offsetof(struct command_line, operand)},
    {"plan", "FILE", SETTING_TEXT, .offset = offsetof(struct command_line, operand)},
};
static const struct setting_group layout_operand = {"", &operand_settings[0], .count = 1},
                                  plan_operand = {"", &operand_settings[1], .count = 1};

/* The flags in their order. They are stored only after the scenario, which one of them names. */
struct flag_use {
    struct slot *slot;
    const char *text;
};

/* getopt_long gives this plus the slot's index for a long flag. */
enum { FIRST_SLOT = 256 };

static void store(struct slot *slot, const char *text)
{
    char *advice = setting_parse(slot->setting, text, slot->field);
    if (advice)
        fail_usage("--%s cannot be \"%.200s\"; %s", slot->setting->name, text, advice);
    slot->text = text;
}

void slot_give(struct slot *slot, const char *text, const char *place)
{
    const struct setting *setting = slot->setting;
    if (!slot->given || (slot->place && !place)) {
        texts_free(&slot->typed);
        if (setting_repeats(setting))
            texts_free(slot->field);
    }
    texts_add(&slot->typed, text, strlen(text));
    text = slot->typed.items[slot->typed.count - 1];
    char *advice = setting_parse(setting, text, slot->field);
    if (advice && place)
        fail("%s: %s cannot be \"%.200s\"; %s", place, setting->name, text, advice);
    if (advice)
        fail_usage("--%s cannot be \"%.200s\"; %s", setting->name, text, advice);
    /* A switch that is off is one that was left out. */
    slot->given = setting->kind != SETTING_SWITCH || *(bool *)slot->field;
    slot->text = slot->given ? text : NULL;
    free(slot->place);
    slot->place = place ? text_copy(place) : NULL;
}

void line_bind(struct command_line *line, const struct setting_group *group, void *values)
{
    RESERVE(line->slots, line->slot_capacity, line->slot_count + group->count);
    for (size_t i = 0; i < group->count; i++) {
        const struct setting *setting = &group->settings[i];
        assert(!line_slot(line, setting->name));
        struct slot *slot = &line->slots[line->slot_count++];
        *slot = (struct slot){setting, group, (char *)values + setting->offset, .text = NULL};
        if (setting->fallback)
            store(slot, setting->fallback);
    }
}

void line_bind_operand(struct command_line *line)
{
    const char *shown = line->command->operands;
    if (strcmp(shown, "LAYOUT") == 0 || strcmp(shown, "[LAYOUT]") == 0)
        line_bind(line, &layout_operand, line);
    else if (strcmp(shown, "PLAN") == 0)
        line_bind(line, &plan_operand, line);
}

struct slot *line_slot(const struct command_line *line, const char *name)
{
    for (size_t i = 0; i < line->slot_count; i++)
        if (strcmp(line->slots[i].setting->name, name) == 0)
            return &line->slots[i];
    return NULL;
}

bool line_given(const struct command_line *line, const char *name)
{
    const struct slot *slot = line_slot(line, name);
    return slot && slot->given;
}

const char *line_given_in(const struct command_line *line, const struct setting_group *group)
{
    for (size_t i = 0; i < line->slot_count; i++)
        if (line->slots[i].group == group && line->slots[i].given)
            return line->slots[i].setting->name;
    return NULL;
}

void line_suggest(struct command_line *line, const char *name, const char *text)
{
    struct slot *slot = line_slot(line, name);
    /* A switch that the user turned off does not count as given, but stays off. */
    if (slot && !slot->given && !(slot->setting->kind == SETTING_SWITCH && slot->text))
        store(slot, text);
}

void line_suggest_count(struct command_line *line, const char *name, uint32_t count)
{
    struct slot *slot = line_slot(line, name);
    slot->worked_out = show_exact(count);
    line_suggest(line, name, slot->worked_out.text);
}

void line_blame(const struct command_line *line, const char *name)
{
    message_context(line_slot(line, name)->place, EXIT_FAILURE);
}

void line_refuse_name(const struct command_line *line, const char *name)
{
    const char *command = line->command->name;
    struct guess guess = {.typed = name + strspn(name, "-")};
    for (size_t i = 0; i < line->slot_count; i++)
        guess_offer(&guess, line->slots[i].setting->name);
    if (guess.nearest)
        fail_usage("%s has no setting \"%.200s\"; did you mean %s?", command, name, guess.nearest);
    fail_usage("%s has no setting \"%.200s\"; see berth %s --help", command, name, command);
}

static _Noreturn void refuse_flag(const struct command_line *line, const char *word)
{
    const char *command = line->command->name;
    int length = (int)strcspn(word, "=");
    size_t dashes = strspn(word, "-");
    char name[64];
    snprintf(name, sizeof name, "%.*s", length - (int)dashes, word + dashes);
    const struct slot *slot = line_slot(line, name);
    if (slot && slot_has_flag(slot) && dashes == 2 && word[length])
        fail_usage("--%s takes no value; write it alone", name);
    struct guess guess = {.typed = name};
    for (size_t i = 0; i < line->slot_count; i++)
        if (slot_has_flag(&line->slots[i]))
            guess_offer(&guess, line->slots[i].setting->name);
    if (guess.nearest)
        fail_usage("%s has no flag %.*s; did you mean --%s?", command, length, word, guess.nearest);
    fail_usage("%s has no flag %.*s; see berth %s --help", command, length, word, command);
}

/* getopt_long takes any unique abbreviation, which a flag added later could make ambiguous. */
static bool spelled_out(const char *word, const char *name)
{
    size_t length = strlen(name);
    return strncmp(word + 2, name, length) == 0 && strchr("=", word[2 + length]);
}

static struct flag_use take_flag(struct command_line *line, int code, const char *word)
{
    if (code == ':')
        fail_usage("%s needs a value; see berth %s --help", word, line->command->name);
    struct slot *slot = code >= FIRST_SLOT ? &line->slots[code - FIRST_SLOT] : NULL;
    for (size_t i = 0; !slot && i < line->slot_count; i++)
        if (line->slots[i].setting->letter == code)
            slot = &line->slots[i];
    if (!slot || (code >= FIRST_SLOT && !spelled_out(word, slot->setting->name)))
        refuse_flag(line, word);
    if (optarg && optarg == line->words[optind - 1] && strncmp(optarg, "--", 2) == 0)
        fail_usage("%s needs a value before %s; see berth %s --help", word, optarg,
                   line->command->name);
    return (struct flag_use){slot, optarg ? optarg : "true"};
}

static void give_settings(struct command_line *line, const struct flag_use *uses, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uses[i].slot->is_flagged = true;
        if (uses[i].slot->field != &line->scenario_path)
            continue;
        if (uses[i].slot->given || line->built_in)
            fail_usage("a command takes one scenario; drop the other --scenario");
        slot_give(uses[i].slot, uses[i].text, NULL);
    }
    scenario_file_apply(line);
    for (size_t i = 0; i < count; i++)
        if (uses[i].slot->field != &line->scenario_path)
            slot_give(uses[i].slot, uses[i].text, NULL);
}

static void settle_operand(struct command_line *line)
{
    struct slot *slot = &line->slots[line->slot_count - 1];
    if (slot_has_flag(slot))
        return;
    if (line->operand_count > 0 && !*line->operands[0])
        fail_usage("the name of the %s is empty; give a file, or - for standard input",
                   slot->setting->name);
    if (line->operand_count > 0)
        slot_give(slot, line->operands[0], NULL);
    else if (slot->given)
        line->operands[line->operand_count++] = slot->typed.items[0];
}

static void read_words(struct command_line *line, const char *letters, const struct option *flags)
{
    line->operands = NEW(char *, (size_t)line->count);
    struct flag_use *uses = NEW(struct flag_use, (size_t)line->count);
    size_t use_count = 0;
    /* A zero makes getopt_long forget an earlier line. */
    optind = 0;
    for (int at = 1, code;
         (code = getopt_long(line->count, line->words, letters, flags, NULL)) != -1; at = optind) {
        if (code == 'h') {
            print_command_help(line);
            exit(EXIT_SUCCESS);
        }
        if (code == 1)
            line->operands[line->operand_count++] = optarg;
        else
            uses[use_count++] = take_flag(line, code, line->words[at]);
    }
    while (optind < line->count)
        line->operands[line->operand_count++] = line->words[optind++];
    give_settings(line, uses, use_count);
    free(uses);
}

void line_parse(struct command_line *line)
{
    line_bind(line, &general_group, line);
    line_bind_operand(line);
    size_t flag_count = line->slot_count - !slot_has_flag(&line->slots[line->slot_count - 1]);
    struct option *flags = NEW(struct option, line->slot_count + 2);
    char *letters = text_copy("-:h");
    for (size_t i = 0; i < flag_count; i++) {
        const struct setting *setting = line->slots[i].setting;
        bool has_value = setting->kind != SETTING_SWITCH;
        flags[i] = (struct option){setting->name, has_value, NULL, FIRST_SLOT + (int)i};
        if (setting->letter)
            text_extend(&letters, "%c%s", setting->letter, has_value ? ":" : "");
    }
    flags[flag_count] = (struct option){"help", no_argument, NULL, 'h'};
    read_words(line, letters, flags);
    free(flags);
    free(letters);
    settle_operand(line);

    const struct command *command = line->command;
    if (line->operand_count < command->least_operands)
        fail_usage("%s needs %s; see berth %s --help", command->name, command->operands,
                   command->name);
    if (line->operand_count > command->most_operands)
        fail_usage("\"%.200s\" is one argument too many for %s; see berth %s --help",
                   line->operands[command->most_operands], command->name, command->name);
    refuse_clashes(line);
}

static void state(struct statement *statement, struct stated stated)
{
    RESERVE(statement->items, statement->capacity, statement->count + 1);
    statement->items[statement->count++] = stated;
}

void state_count(struct statement *statement, const char *name, uint32_t count)
{
    state(statement, (struct stated){name, text_format("%u", count), show_exact(count), NULL});
}

static char *stated_text(const struct slot *slot)
{
    if (slot->setting->kind == SETTING_CHOICE)
        return text_copy(slot->setting->choices[*(const uint32_t *)slot->field]);
    if (!setting_repeats(slot->setting))
        return text_copy(slot->text);
    const struct texts *texts = slot->field;
    char *text = text_copy("");
    for (uint32_t i = 0; i < texts->count; i++)
        text_extend(&text, "%s%s", i ? "," : "", texts->items[i]);
    return text;
}

void state_slot(struct statement *statement, const struct slot *slot)
{
    state(statement, (struct stated){slot->setting->name, stated_text(slot),
                                     setting_number(slot->setting, slot->field),
                                     slot->setting->kind == SETTING_TEXTS ? slot->field : NULL});
}

void line_state(const struct command_line *line, const struct setting_group *group,
                struct statement *statement)
{
    for (size_t i = 0; i < line->slot_count; i++) {
        const struct slot *slot = &line->slots[i];
        if (slot->group == group && slot->text)
            state_slot(statement, slot);
    }
}

void statement_drop(struct statement *statement, const char *name)
{
    size_t kept = 0;
    for (size_t i = 0; i < statement->count; i++) {
        if (strcmp(statement->items[i].name, name) == 0)
            free(statement->items[i].text);
        else
            statement->items[kept++] = statement->items[i];
    }
    statement->count = kept;
}

void statement_free(struct statement *statement)
{
    for (size_t i = 0; i < statement->count; i++)
        free(statement->items[i].text);
    free(statement->items);
}

void line_close(struct command_line *line)
{
    for (size_t i = 0; i < line->slot_count; i++) {
        if (setting_repeats(line->slots[i].setting))
            texts_free(line->slots[i].field);
        texts_free(&line->slots[i].typed);
        free(line->slots[i].place);
    }
    scenario_file_free(&line->scenario);
    free(line->slots);
    free(line->operands);
}
