#include "config/help.h"

#include <string.h>

#include "base/output.h"
#include "base/words.h"
#include "output/text.h"

enum { TEXT_COLUMN = 26 };

void print_program_help(FILE *out, const struct command *const *commands, size_t count)
{
    fputs("Berth finds out who should read what on a cluster, and what that would gain.\n\n"
          "Usage: berth COMMAND [ARGUMENT]... [FLAG]...\n\nCommands:\n",
          out);
    for (size_t i = 0; i < count; i++)
        fprintf(out, "  %-13s%s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExample:\n"
          "  hdfs fsck / -files -blocks -locations > fsck.txt\n"
          "  hdfs dfsadmin -report > report.txt\n"
          "  berth simulate fsck.txt --topology report.txt\n\n"
          "berth COMMAND --help lists a command's flags, and berth --version gives the version.\n",
          out);
}

void print_term(const char *term, const char *text)
{
    if (strlen(term) + 4 > TEXT_COLUMN)
        printf("  %s\n%*s", term, TEXT_COLUMN, "");
    else
        printf("  %-*s", TEXT_COLUMN - 2, term);
    print_wrapped(stdout, text, TEXT_COLUMN);
}

static void print_setting(const struct setting *setting)
{
    char *term = NULL, *text = text_copy(setting->help);
    if (setting->letter)
        text_extend(&term, "-%c, ", setting->letter);
    text_extend(&term, "--%s", setting->name);
    if (setting->value)
        text_extend(&term, " %s", setting->value);
    if (setting->fallback)
        text_extend(&text, " (default: %s)", setting->fallback);
    print_term(term, text);
    free(term);
    free(text);
}

static bool is_listed_by_group(const struct command_line *line, const struct slot *slot)
{
    for (const char *const *name = line->command->usual_flags; name && *name; name++)
        if (strcmp(*name, slot->setting->name) == 0)
            return false;
    return slot_has_flag(slot);
}

static bool is_last_of_title(const struct command_line *line, size_t index)
{
    for (size_t i = index + 1; i < line->slot_count; i++)
        if (is_listed_by_group(line, &line->slots[i]) &&
            strcmp(line->slots[i].group->title, line->slots[index].group->title) == 0)
            return false;
    return true;
}

static void print_slot(const struct slot *slot)
{
    print_setting(slot->setting);
    if (slot->group->explain && slot->setting == &slot->group->settings[slot->group->count - 1])
        slot->group->explain();
}

static void print_section(const struct command_line *line, const char *title)
{
    printf("\n%s:\n", title);
    for (const struct slot *slot = line->slots; slot < line->slots + line->slot_count; slot++)
        if (is_listed_by_group(line, slot) && strcmp(title, slot->group->title) == 0)
            print_slot(slot);
}

void print_command_help(const struct command_line *line)
{
    const struct command *command = line->command;
    printf("Usage: berth %s %s%s[FLAG]...\n\n", command->name, command->operands,
           *command->operands ? " " : "");
    print_wrapped(stdout, command->description, 0);
    puts("\nExamples:");
    for (const char *example = command->examples; *example;) {
        int length = (int)strcspn(example, "\n");
        printf("  %.*s\n", length, example);
        example += length + (example[length] != '\0');
    }
    if (command->usual_flags)
        puts("\nWhat most people need:");
    for (const char *const *name = command->usual_flags; name && *name; name++)
        print_slot(line_slot(line, *name));
    for (size_t i = 0; i < line->slot_count; i++)
        if (is_listed_by_group(line, &line->slots[i]) && is_last_of_title(line, i))
            print_section(line, line->slots[i].group->title);
    print_term("-h, --help", "print this help");
    output_close(stdout);
}
