/* A plan as a CSV file gives it, before it is laid on hardware. */
#ifndef SIM_INPUT_LAYOUT_PLAN_CSV_H
#define SIM_INPUT_LAYOUT_PLAN_CSV_H

#include "base/message.h"
#include "model/catalog.h"
#include "model/plan.h"

struct plan_file {
    /* In each read, task and block index the names below, or are BERTH_NONE; disk is the number
     * within the source node, or BERTH_NONE. */
    struct plan plan;
    uint32_t *source;      /* [plan.count], a node of the catalog */
    uint32_t *worker_node; /* [worker_names.count] */
    struct names task_names, block_names, worker_names;
    struct catalog catalog; /* nodes only, and racks where the plan has rack and source_rack */
};

/* Read into a zeroed plan_file, which must be freed whatever the result. "-" is standard input. */
bool read_plan(const char *path, struct plan_file *file, struct error *error);
void plan_file_free(struct plan_file *file);

#endif
