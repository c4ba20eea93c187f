/* From a trace's log to the jobs of one run: which are kept, when each arrives and what it reads.
 * Each function fills a zeroed task list, and sets the error if no job is kept. */
#ifndef SIM_MODEL_TIMETABLE_H
#define SIM_MODEL_TIMETABLE_H

#include "base/message.h"
#include "model/dataset.h"

/* For the dataset of a Rumen trace, whose jobs read the blocks that are there. */
void timetable_over_layout(struct task_list *list, const struct dataset *data,
                           const struct scenario *scenario, struct error *error);

/* For a SWIM trace: also generate a dataset that holds the input files of the jobs. */
void timetable_with_layout(struct task_list *list, struct dataset *data, const struct job_log *log,
                           const struct scenario *scenario, uint64_t seed, struct error *error);

/* About how many reads the jobs of a SWIM trace make. */
uint32_t timetable_reads(const struct job_log *log, const struct scenario *scenario,
                         struct error *error);

#endif
