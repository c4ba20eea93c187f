/* From the settings of simulate to a sweep whose points are settled, checked and ready to run. */
#ifndef SIM_COMMANDS_STUDY_H
#define SIM_COMMANDS_STUDY_H

#include "commands/layout.h"
#include "config/unused_settings.h"
#include "config/vary.h"
#include "experiment/sweep.h"

#define FIRST_POLICIES "rank,delay,opass,balanced" /* the default of release 0.1 */

enum { MOST_RUNS = 1000000, FEWEST_RANKED_RUNS = 5 };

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

    struct setup asked;              /* what the user's line is bound to */
    const struct command_line *line; /* that one, once it is settled */
    struct texts vary;
    struct grid grid;
    struct setup *setups;    /* [points] */
    struct policy *policies; /* with alternatives, one for each */
    struct scope scope;      /* of a sweep, once it is checked */
    bool has_first_defaults; /* those of release 0.1 for --policy and --disks, to fit its record */
    struct command_line scenario_line;
};

/* Make a study, ready to simulate, of a scenario's text. `overrides` is NULL, or holds settings
 * such as "runs=3 early-close=true". The study borrows the name and the text. */
void study_open_scenario(struct study *study, const char *name, const char *text,
                         const char *overrides);

/* Or step by step: bind, parse the line, settle every point, load their inputs, and check that
 * each point fits its layout. */
void study_bind(struct study *study, struct command_line *line);
void study_settle(struct study *study, const struct command_line *line);
void study_load(struct study *study);
void study_check(struct study *study);

void study_free(struct study *study);

#endif
