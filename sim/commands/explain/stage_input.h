/* The cluster that an application ran on, and the part of it that one stage used. */
#ifndef SIM_COMMANDS_EXPLAIN_STAGE_INPUT_H
#define SIM_COMMANDS_EXPLAIN_STAGE_INPUT_H

#include "model/application.h"
#include "model/dataset.h"

struct site {
    const struct application *app;
    const struct catalog *catalog;
    const struct roster *roster; /* every host of the application */
    const uint32_t *host_node;   /* [the application's hosts]; BERTH_NONE for a dead one */
    struct hardware hardware;    /* where the log says nothing */
    uint32_t threads;
};

/* A stage's blocks and slots. The catalog's nodes and file names are borrowed from the site. */
struct stage_input {
    struct catalog catalog;
    struct roster roster;
    double bytes;
};

/* As it was. */
struct stage_input stage_input_make(const struct site *site, const struct spark_stage *stage);

/* Put the same executors on the nodes that hold most of the input. Gives how many moved. */
uint32_t stage_input_move_executors(struct stage_input *input);

/* Move replicas at random from the fuller nodes to the emptier, until they are about even, as the
 * Balancer does. Gives the bytes that it would move in the whole cluster. */
double stage_input_rebalance(struct stage_input *input, const struct site *site);

/* How many of the hosts with slots hold none of the input. */
uint32_t stage_input_empty_hosts(const struct stage_input *input);

void stage_input_free(struct stage_input *input);

#endif
