/* What may move, and where to. */
#ifndef SIM_COMMANDS_PLACE_LIMITS_H
#define SIM_COMMANDS_PLACE_LIMITS_H

#include "model/dataset.h"

/* A number of bytes, or a share of something. Zeroed, it is not given. */
struct amount {
    enum { AMOUNT_NONE, AMOUNT_BYTES, AMOUNT_SHARE } kind;
    double value;
};

struct limits {
    bool *pinned;     /* [blocks] */
    uint64_t *room;   /* [nodes] */
    uint64_t *stored; /* [nodes], by the layout */
    bool *stores;     /* [nodes]: whether it is a DataNode in service */
    uint64_t budget;  /* UINT64_MAX: none */
    uint32_t coded_groups;
    uint32_t unsettled_blocks; /* with a replica that is not live, or whose rack is not known */
    uint32_t unlimited_nodes;  /* that could take moves, and whose room is not known */
};

/* The dataset has a catalog. A budget's share is of the data's bytes, and a fill's of each node's
 * capacity. in_scope[the catalog's files] may be NULL. Ends the run if a capacity is lacking. */
void limits_find(struct limits *limits, const struct dataset *data, const bool *in_scope,
                 struct amount budget, struct amount fill);
void limits_free(struct limits *limits);

#endif
