/* How soon the nodes could serve a layout's bytes if every block could be split among its holders.
 *
 *     double seconds;
 *     berth_spread_bound(&layout, &(berth_spread_options){.node_rate = rates}, &seconds);
 *
 * No plan can beat this time. It equals the greatest density of any set of nodes: the bytes held
 * by that set alone, over the sum of its rates. The method peels off the nodes that cannot be in
 * the densest set, and then runs Dinkelbach's iteration over flows. The stated precision needs the
 * nodes times the ratio of all rates to that set's to be under 1e9.
 */
#ifndef BERTH_SPREAD_H
#define BERTH_SPREAD_H

#include "layout.h"

typedef struct berth_spread_options {
    const double *node_rate; /* [node_count], bytes a second: above 0, or INFINITY; NULL: 1 */
    bool *limiting;          /* [node_count], output: the densest set; may be NULL */
    berth_allocator allocator;
} berth_spread_options;

/* The least time in which the holders could serve every block, each split freely among them.
 *
 * Needs:  options may be NULL. Blocks without replicas are left out.
 * Gives:  *seconds, the density of the set in options->limiting and within 1e-9 of the greatest. It
 *         is 0 when there is nothing to serve, and the set is then empty.
 * Fails:  as berth_layout_check; BERTH_INVALID for a rate that is not above 0; BERTH_NO_MEMORY.
 *         The outputs are then untouched.
 * Cost:   a few maximum flows, each starting from the last; 12 bytes a replica and 33 a node.
 */
static inline berth_status berth_spread_bound(const berth_layout *layout,
                                              const berth_spread_options *options, double *seconds);

#include "detail/match/spread.h"

#endif
