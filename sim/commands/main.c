#include <string.h>

#include "base/clock.h"
#include "base/message.h"
#include "base/output.h"
#include "base/progress.h"
#include "base/words.h"
#include "commands/commands.h"
#include "commands/hdfs_flags.h"
#include "config/help.h"

static const struct command *const commands[] = {
    &explain_command,   &inspect_command, &simulate_command, &plan_command,  &replay_command,
    &generate_command,  &curve_command,   &place_command,    &index_command, &cache_command,
    &reproduce_command, &apply_command,   &mount_command,    &join_command,
};

enum { COMMAND_COUNT = sizeof commands / sizeof(void *) };

static const struct command *find_command(const char *name)
{
    struct guess guess = {.typed = name};
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
        guess_offer(&guess, commands[i]->name);
    }
    if (guess.nearest)
        fail_usage("there is no command \"%.200s\"; did you mean %s?", name, guess.nearest);
    fail_usage("there is no command \"%.200s\"; see berth --help", name);
}

static void run(const struct command *command, int count, char **words)
{
    struct command_line line = {.command = command, .count = count, .words = words};
    /* These two become a daemon, and print as they go. */
    if (command != &mount_command && command != &join_command)
        progress_enable();
    command->run(&line);
    progress_hide();
    if (line.timings)
        phases_print(stderr);
}

int main(int count, char **words)
{
    if (count < 2) {
        print_program_help(stderr, commands, COMMAND_COUNT);
        return EXIT_USAGE;
    }
    refuse_tokens(count, words);
    const char *first = words[1];
    if (strcmp(first, "--version") == 0)
        puts("berth " BERTH_VERSION);
    else if (strcmp(first, "help") == 0 && count > 3)
        run(find_command(words[2]), 3, (char *[]){words[2], words[3], (char[]){"--help"}, NULL});
    else if (strcmp(first, "help") == 0 && count > 2)
        run(find_command(words[2]), 2, (char *[]){words[2], (char[]){"--help"}, NULL});
    else if (!strcmp(first, "--help") || !strcmp(first, "-h") || !strcmp(first, "help"))
        print_program_help(stdout, commands, COMMAND_COUNT);
    else
        run(find_command(first), count - 1, words + 1);
    output_close(stdout);
    return EXIT_SUCCESS;
}
