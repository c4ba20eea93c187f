/* The replicas on some of a layout's nodes, tested against random placement on just those nodes.
 *
 * Replicas are counted, not bytes: placement does not look at a block's size. Random placement is
 * HDFS's rack-aware policy, or uniform placement if that fits better. */
#ifndef SIM_COMMANDS_INSPECT_REPLICA_COUNTS_H
#define SIM_COMMANDS_INSPECT_REPLICA_COUNTS_H

#include "model/dataset.h"

struct node_replicas {
    bool counted;
    uint32_t held;
    double expected;
    int departure; /* 1 or -1 if the node alone holds more or fewer than chance explains */
};

struct replica_counts {
    struct node_replicas *nodes; /* by the layout's node */
    uint32_t node_count;         /* that are counted */
    uint32_t blocks;             /* with a replica on one of them */
    uint64_t replicas;
    bool unequal_racks;
    bool rack_aware; /* whether the expected counts differ between racks */
    double p_value;
    double low_p_value;     /* of just the evidence that nodes or racks hold too few */
    double uneven_p_value;  /* of just the differences between nodes of one rack */
    double even_p_value;    /* of those being as small as they are */
    double worst_departure; /* of a node from its expected count, as a share of that */
    double worst_rack_departure;
};

/* counted[node_count]. `unseen` more nodes are known to exist, and to hold nothing. Erasure-coded
 * groups, which follow another policy, are passed over. */
void replica_counts_take(struct replica_counts *counts, const struct dataset *data,
                         const bool *counted, uint32_t unseen);
void replica_counts_free(struct replica_counts *counts);

#endif
