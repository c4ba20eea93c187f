/* The jobs that a layout is to serve, as the toolkit's history over a dataset's blocks. */
#ifndef SIM_COMMANDS_PLACE_DEMAND_H
#define SIM_COMMANDS_PLACE_DEMAND_H

#include <berth/history.h>

#include "model/dataset.h"
#include "model/history.h"

/* Each owns its arrays until demand_free. The dataset has a catalog. */
berth_history demand_of_history(const struct history *history, const struct dataset *data);

/* One job, which reads the blocks of the dataset's tasks, or else all. With in_scope[the catalog's
 * files], only those of these files. */
berth_history demand_of_layout(const struct dataset *data, const bool *in_scope);

void demand_free(berth_history *demand);

/* Generate a layout for a SWIM trace into an empty catalog, and put its jobs in an empty history.
 * A job reads every block that it touches. */
void history_of_trace(struct history *history, struct catalog *catalog, const struct job_log *log,
                      const struct scenario *scenario);

#endif
