/* A command of the program, and its command line. */
#ifndef SIM_CONFIG_COMMAND_H
#define SIM_CONFIG_COMMAND_H

#include "config/setting.h"
#include "input/text/scenario_yaml.h"
#include "model/stated.h"

/* One setting of one command line. */
struct slot {
    const struct setting *setting;
    const struct setting_group *group;
    void *field;
    const char *text;        /* what was last stored in the field; NULL if nothing was */
    struct shown worked_out; /* room for a text that follows from other settings */
    bool given;              /* by the user */
    bool is_flagged;         /* on the command line, which overrides a scenario */
    struct texts typed;      /* what the user gave */
    char *place;             /* "FILE:LINE" if that was in a scenario, or NULL */
};

struct command_line {
    const struct command *command;
    int count;
    char **words; /* from the command's name on */
    struct slot *slots;
    size_t slot_count, slot_capacity;
    char **operands;
    uint32_t operand_count;
    uint32_t threads; /* 0: one for each processor */
    bool timings;
    const char *scenario_path;
    const char *built_in, *built_in_name; /* the text of a scenario, in place of a file */
    struct scenario_file scenario;
    const char *operand; /* a LAYOUT or a PLAN, which a scenario can name too */
};

struct command {
    const char *name;
    const char *operands; /* as the help shows them */
    uint32_t least_operands, most_operands;
    const char *summary, *description;
    const char *examples;           /* a line each */
    const char *const *usual_flags; /* those that the help opens with, up to a NULL; or NULL */
    void (*run)(struct command_line *line);
};

/* Let the line take a group's settings, and store their defaults in the zeroed `values`. */
void line_bind(struct command_line *line, const struct setting_group *group, void *values);

/* Give the command's LAYOUT or PLAN a slot, which has no flag. line_parse does this itself. */
void line_bind_operand(struct command_line *line);

static inline bool slot_has_flag(const struct slot *slot)
{
    return slot->setting->help;
}

/* Read the scenario, and then the words, into the groups that were bound. Bad usage and --help end
 * the run. */
void line_parse(struct command_line *line);

/* Store a value of the user's, from a flag or from a place in a scenario. Both texts are copied. A
 * bad value ends the run. */
void slot_give(struct slot *slot, const char *text, const char *place);

/* Until message_context is called again, failures name the scenario's line that gave a setting. */
void line_blame(const struct command_line *line, const char *name);

/* End the run over a setting that the command lacks. */
_Noreturn void line_refuse_name(const struct command_line *line, const char *name);

/* The slot of a setting that was bound, or NULL. */
struct slot *line_slot(const struct command_line *line, const char *name);

bool line_given(const struct command_line *line, const char *name);

/* The name of a setting of the group that the user gave, or NULL. */
const char *line_given_in(const struct command_line *line, const struct setting_group *group);

/* Store a valid value in a setting, unless the user gave one. The text is borrowed. */
void line_suggest(struct command_line *line, const char *name, const char *text);
void line_suggest_count(struct command_line *line, const char *name, uint32_t count);

/* Add the group's settings that have a value to a statement. */
void line_state(const struct command_line *line, const struct setting_group *group,
                struct statement *statement);

void state_slot(struct statement *statement, const struct slot *slot);

/* Add one that was worked out from the others. */
void state_count(struct statement *statement, const char *name, uint32_t count);

void statement_drop(struct statement *statement, const char *name);
void statement_free(struct statement *statement);

/* Release the lists that parsing made. The bound values must still exist. */
void line_close(struct command_line *line);

#endif
