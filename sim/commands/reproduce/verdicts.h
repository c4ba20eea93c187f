/* What a lab found, for people and for programs. */
#ifndef SIM_COMMANDS_REPRODUCE_VERDICTS_H
#define SIM_COMMANDS_REPRODUCE_VERDICTS_H

#include "commands/reproduce/lab.h"
#include "output/table.h"

void verdicts_put_json(yajl_gen json, const struct lab *lab);
void verdicts_put_rows(struct table *table, const struct lab *lab);

/* A row for each run of each policy in each experiment. */
void verdicts_put_samples(struct table *table, const struct lab *lab);

/* The command that runs it again, and the model flags that were given. The caller frees each. */
char *run_command(const struct lab_run *run);
char *verdicts_model(const struct lab *lab);

/* In full, the page also has the plots, every reason, and the commands that were run. */
void verdicts_describe(struct page *page, const struct lab *lab, bool in_full);

/* Make the directory, and end the run unless it can be filled. To call before the work. */
void folder_prepare(const char *directory);

/* index.html, claims.csv, each scenario, and each figure's data, script and plot. `command` is the
 * line that makes them again. */
void folder_write(const char *directory, const struct lab *lab, const char *command);

#endif
