/* berth index, which only picks one of its own commands. */
#include "commands/index/command.h"

#include "base/clock.h"
#include "base/output.h"
#include "base/words.h"
#include "commands/commands.h"
#include "output/text.h"

static const struct command *const members[] = {&index_build_command, &index_query_command,
                                                &index_stats_command};

enum { MEMBER_COUNT = sizeof members / sizeof(void *) };

double index_command_open(struct command_line *line, struct display *display,
                          struct stored_index *index)
{
    line_bind(line, &format_group, display);
    line_parse(line);
    display_check(display);
    double began = clock_seconds();
    index_open(index, line->operands[0]);
    return began;
}

static const char *last_word(const struct command *command)
{
    return strchr(command->name, ' ') + 1;
}

static void print_help(void)
{
    printf("Usage: berth index %s\n\n", index_command.operands);
    print_wrapped(stdout, index_command.description, 0);
    puts("\nCommands:");
    for (size_t i = 0; i < MEMBER_COUNT; i++)
        printf("  %-13s%s\n", last_word(members[i]), members[i]->summary);
    printf("\nExamples:\n%s\n\nberth index COMMAND --help lists a command's flags.\n",
           index_command.examples);
}

static void run(struct command_line *line)
{
    const char *word = line->count > 1 ? line->words[1] : "";
    struct guess guess = {.typed = word};
    for (size_t i = 0; i < MEMBER_COUNT; i++) {
        guess_offer(&guess, last_word(members[i]));
        if (strcmp(word, last_word(members[i])) != 0)
            continue;
        *line = (struct command_line){members[i], line->count - 1, .words = line->words + 1};
        members[i]->run(line);
        return;
    }
    if (!strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help"))
        print_help();
    else if (guess.nearest && *word)
        fail_usage("index has no command \"%.200s\"; did you mean %s?", word, guess.nearest);
    else
        fail_usage("index needs build, query or stats first; see berth index --help");
}

const struct command index_command = {
    .name = "index",
    .operands = "build|query|stats [ARGUMENT]... [FLAG]...",
    .summary = "find which blocks of real files hold a key, and how much of it",
    .description = "An index says how many bytes of a key's records each block of some files "
                   "holds: exactly for the block's largest keys, and roughly for the rest. It "
                   "never misses a block. With one, plan and simulate skip blocks and balance the "
                   "key's work.",
    .examples = "  berth index build ratings.csv --key movieId -o ratings.idx\n"
                "  berth index query ratings.idx 356\n"
                "  berth plan fsck.txt --index ratings.idx --key 356",
    .run = run,
};
