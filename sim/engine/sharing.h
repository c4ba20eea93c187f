/* Exact max-min fair sharing: flows move an amount along paths of resources, in simulated time.
 *
 * Each resource r has a capacity C(r) and a level L(r), the most that it grants any one flow:
 *
 *     rate(f) = the least L(r) on f's path; that r is f's bottleneck
 *     load(r) = the sum of rate(f) over the flows that cross r
 *
 * A resource is settled when
 *
 *     load(r) = C(r),   or   load(r) < C(r) and L(r) = C(r).
 *
 * When all are settled, every flow's bottleneck is full and gives no other flow more. Only the
 * max-min fair rates have that property (Bertsekas and Gallager, Data Networks, 1992).
 *
 * Changes take effect at the present time, and any number of them share one solve:
 *
 *     sharing_add(sharing, flow, path, length, amount);
 *     double time = sharing_solve(sharing);
 *     uint32_t count = sharing_due(sharing, time, flows);
 *     sharing_advance(sharing, time);
 *     ...remove those flows, add others, solve again...
 */
#ifndef SIM_ENGINE_SHARING_H
#define SIM_ENGINE_SHARING_H

#include <stdbool.h>
#include <stdint.h>

struct sharing_options {
    uint32_t resource_count, flow_count; /* the caller numbers both from 0 */
    uint32_t longest_path;
    /* How long a solve propagates changes before it starts from scratch instead, in passes over
     * the whole system. 0 is the default. */
    double patience;
};

/* Time starts at 0. A resource needs a capacity before a flow crosses it. */
struct sharing *sharing_new(struct sharing_options options);
void sharing_free(struct sharing *sharing);

/* The capacity is positive and finite: leave a resource with no limit off the paths. */
void sharing_set_capacity(struct sharing *sharing, uint32_t resource, double capacity);

/* Start a flow that is not running. The path, which is copied, has at least one resource and
 * names none twice. */
void sharing_add(struct sharing *sharing, uint32_t flow, const uint32_t *path, uint32_t length,
                 double amount);

/* End a running flow, whether or not it has moved its amount. */
void sharing_remove(struct sharing *sharing, uint32_t flow);

/* Bring the rates up to date. Gives the time at which the first flow will have moved its amount,
 * which is never in the past, or INFINITY. Rates, lists of what is due and advances need a solve
 * since the last change. */
double sharing_solve(struct sharing *sharing);

double sharing_rate(const struct sharing *sharing, uint32_t flow);

/* The amount that a running flow has yet to move. It needs no solve. */
double sharing_left(const struct sharing *sharing, uint32_t flow);

/* List the flows that finish by the given time at their present rates, and give their number. */
uint32_t sharing_due(struct sharing *sharing, double time, uint32_t *flows);

void sharing_advance(struct sharing *sharing, double time);

/* From now on a level stays as it is while its resource's load is within this share of the
 * capacity, so most changes spread no further. The flows whose bottleneck it is take up the
 * difference, and it stays full. */
void sharing_lag(struct sharing *sharing, double tolerance);
bool sharing_lags(const struct sharing *sharing);

/* What all solves so far have cost. */
struct sharing_effort {
    uint64_t flows;       /* that were added */
    uint64_t full_solves; /* that started from scratch */
    uint64_t levels;      /* changes of a level, in the others */
    uint64_t visits;      /* to a resource, or to a flow on one, in the others */
};

struct sharing_effort sharing_effort(const struct sharing *sharing);

#endif
