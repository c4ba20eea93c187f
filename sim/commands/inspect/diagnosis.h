/* Whether a layout's skew is what random placement gives, and if not, what would explain it. */
#ifndef SIM_COMMANDS_INSPECT_DIAGNOSIS_H
#define SIM_COMMANDS_INSPECT_DIAGNOSIS_H

#include "commands/inspect/replica_counts.h"

enum skew_cause {
    SKEW_UNTESTED, /* too few blocks or nodes for any layout to stand out, or some nodes unknown */
    SKEW_RANDOM,
    SKEW_BALANCED, /* more even than chance */
    SKEW_SLIGHT,   /* beyond chance, but every node is within SLIGHT_DEPARTURE */
    SKEW_WRITER,
    SKEW_NEW_NODES,
    SKEW_UNEXPLAINED,
};

#define SLIGHT_DEPARTURE 0.1

/* Nodes that are leaving the cluster take no part. Counts are of replicas. */
struct diagnosis {
    enum skew_cause cause;
    struct replica_counts counts;
    uint32_t fullest; /* the layout's node that is furthest above its expected count */
    uint32_t unseen;  /* nodes that the report counts but never names */
    uint32_t empty_nodes, high_nodes, low_nodes;
    uint32_t new_nodes; /* for SKEW_NEW_NODES, with the unseen ones */
    double deviation, expected_deviation;
    uint32_t most_held, expected_most; /* the latter is the median under random placement */
};

void diagnose(struct diagnosis *diagnosis, const struct dataset *data);

/* The counts between which random placement keeps every node 99 times in 100. */
void diagnosis_range(const struct diagnosis *diagnosis, uint32_t node, double *low, double *high);

void diagnosis_free(struct diagnosis *diagnosis);

#endif
