/* Writing plans as CSV. The columns rack and source_rack follow when there are several racks,
 * and ready when a worker waits. */
#ifndef SIM_OUTPUT_PLAN_CSV_H
#define SIM_OUTPUT_PLAN_CSV_H

#include <stdio.h>

#include "experiment/playback.h"
#include "model/job.h"

void write_plan_csv(FILE *out, const struct job *job, const struct plan *plan);

/* The same rows, as the objects of "reads". */
void write_plan_json(FILE *out, const struct job *job, const struct plan *plan);

/* The file's rows in their order, each with its start and finish. */
void write_reads_csv(FILE *out, const struct plan_file *file, const struct playback *playback);

/* The tasks of a made-up dataset, a row for each input. */
void write_tasks_csv(FILE *out, const struct dataset *data);

#endif
