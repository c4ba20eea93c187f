/* From the settings of simulate to a sweep whose points are settled, checked and ready to run. */
#ifndef SIM_COMMANDS_STUDY_H
#define SIM_COMMANDS_STUDY_H

#include "commands/layout.h"
#include "config/unused_settings.h"
#include "config/vary.h"
#include "experiment/sweep.h"

enum { MOST_RUNS = 1000000 };

/* All that a result depends on, and so all that can be varied. */
struct setup {
    struct command_line line;
    struct texts policies;
    uint32_t runs;
    struct layout_input input;
    struct scenario scenario;
};

/* It starts zeroed, and cannot be moved. Bad input ends the run. */
struct study {
    struct sweep sweep; /* the results are in points[].comparison.results[] */

    struct setup asked; /* what the user's line is bound to */
    struct texts vary;
    struct grid grid;
    struct setup *setups; /* [points] */
    struct policy *policies;
    struct scope scope; /* of a sweep, once it is checked */
    struct command_line built_in_line;
};

/* Run a scenario that is built into the program. `overrides` holds the words of simulate's flags,
 * such as {"--runs", "3", NULL}, or is NULL. The study borrows all three. */
void study_run_text(struct study *study, const char *name, const char *scenario,
                    const char *const *overrides);

/* Or step by step: bind, parse the line, settle every point, load their inputs, check that each
 * point fits its layout, and run the sweep. */
void study_bind(struct study *study, struct command_line *line);
void study_settle(struct study *study, const struct command_line *line);
void study_load(struct study *study);
void study_check(struct study *study);

void study_free(struct study *study);

#endif
