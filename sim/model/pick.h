/* The nodes, racks or disks that a what-if flag names.
 *
 * An item is a name, a pattern with * or ?, or a number or percentage to draw at random; a name
 * wins over a number. One that matches nothing is an error, unless its nodes were removed, as a
 * draw may do in any run. Draws from one seed are nested: three nodes are the same two and one
 * more. */
#ifndef SIM_MODEL_PICK_H
#define SIM_MODEL_PICK_H

#include "base/message.h"
#include "model/dataset.h"
#include "problem/cluster.h"

struct picker {
    const struct dataset *data;
    const char *flag; /* for messages */
    uint64_t seed;
    bool *picked; /* by node, or by disk; only set, never cleared, and draws avoid what is set */
    struct error *error;
};

/* A rack's name picks all its nodes. */
void pick_nodes(const struct picker *picker, const char *item);

/* Picks the nodes of the racks. */
void pick_racks(const struct picker *picker, const char *item);

/* NODE/INDEX is one disk, as is a storage id, and a node or a rack is all its disks. */
void pick_disks(const struct picker *picker, const struct cluster *cluster, const char *item);

/* Whether the item is a whole number. */
bool item_is_count(const char *item, uint32_t *count);

/* Split ITEM@TIME. Gives the item, which the caller frees, and the time, or NAN without one. */
char *item_at_time(const char *text, double *seconds);

#endif
