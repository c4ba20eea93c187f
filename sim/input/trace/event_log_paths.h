/* What a stage reads. An RDD is named after its path; a scan of Spark SQL has it in the plan, and
 * is found in a stage by the ids of its metrics. */
#ifndef SIM_INPUT_TRACE_EVENT_LOG_PATHS_H
#define SIM_INPUT_TRACE_EVENT_LOG_PATHS_H

#include "input/text/json_cursor.h"
#include "model/application.h"

/* Zeroed, it is empty. */
struct scans {
    struct names metrics, locations;
    uint32_t *metric_location;
    size_t capacity;
    struct text room;
};

/* At the value of sparkPlanInfo. */
void scans_add_plan(struct scans *scans, struct json_cursor *cursor);

/* From the arrays "RDD Info" and "Accumulables", either of which may be empty. */
void scans_describe_stage(struct scans *scans, struct span rdds, struct span metrics,
                          struct spark_stage *stage);

void scans_free(struct scans *scans);

#endif
