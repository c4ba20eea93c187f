/* A dispatcher for a small job on a large cluster, which is opened on the job's vicinity. To a
 * method that looks only at where the data is, all other workers of a rack are alike, so one stands
 * in for them. */
#ifndef SIM_POLICY_NEARBY_H
#define SIM_POLICY_NEARBY_H

#include <berth/dispatch.h>

#include "policy/woken.h"
#include "problem/vicinity.h"

/* The cluster must outlive it. */
struct stand_ins *stand_ins_new(const struct cluster *cluster);
void stand_ins_free(struct stand_ins *all); /* may be NULL */

/* All the workers of the nodes that hold a replica. */
void wake_holders(const struct stand_ins *all, const berth_layout *layout, struct woken *woken);

/* As `open` would, for the whole cluster's workers. */
berth_status nearby_open(berth_dispatcher *dispatcher, berth_dispatch_open *open,
                         const struct stand_ins *all, const struct workload *work,
                         const berth_dispatch_options *options);

/* What `open` made for such a dispatcher, and the whole cluster's number for a worker of that. */
const berth_dispatcher *nearby_inner(const berth_dispatcher *dispatcher);
uint32_t nearby_worker(const berth_dispatcher *dispatcher, uint32_t inner);

#endif
