/* What the model needs of one stage: its blocks, its tasks and its executors. */
#ifndef SIM_COMMANDS_EXPLAIN_STAGE_INPUT_H
#define SIM_COMMANDS_EXPLAIN_STAGE_INPUT_H

#include "commands/explain/task_files.h"

/* The catalog has a block for each split, and borrows the rest from the site. */
struct stage_input {
    struct catalog catalog;
    struct task_list tasks;     /* empty under JOIN_NONE */
    struct host_list host_list; /* a host for each slot */
    double bytes;
};

/* As it was, but with these replicas in place of those of the site's catalog. */
struct stage_input stage_input_make(const struct site *site, const struct spark_stage *stage,
                                    const struct task_files *files, const struct replica *replicas);

void stage_input_dataset(const struct stage_input *input, struct dataset *data);

/* Put the same executors on the nodes that hold most of the input. Gives how many hosts changed. */
uint32_t stage_input_move_executors(struct stage_input *input);

/* How many hosts have executors, and how many of those hold none of the input. */
uint32_t stage_input_hosts(const struct stage_input *input, uint32_t *empty);

void stage_input_free(struct stage_input *input);

#endif
