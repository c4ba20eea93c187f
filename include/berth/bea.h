/* The bond energy algorithm: order the items of an affinity matrix so that those with like columns
 * are neighbours, and its clusters lie along the diagonal.
 *
 *     uint32_t order[COUNT];
 *     berth_bea_order(&affinity, &(berth_bea_options){.refine = true}, order);
 *
 * The bond of two columns is their dot product, and an order is as good as the sum of the bonds
 * between neighbours. The method is from McCormick, Schweitzer and White, Problem Decomposition and
 * Data Reorganization by a Clustering Technique, 1972, in the form that vertical partitioning uses.
 */
#ifndef BERTH_BEA_H
#define BERTH_BEA_H

#include "affinity.h"

typedef struct berth_bea_options {
    bool refine; /* then move columns and turn runs around while that raises the sum */
    berth_allocator allocator;
} berth_bea_options;

/* Take the columns in turn, and insert each where it raises the sum of bonds most.
 *
 * Needs:  order[affinity->count], and values of at most 1e140. options may be NULL.
 * Gives:  the columns from first to last. Refining never lowers the sum. No order is promised to be
 *         the best: that is a travelling salesman's problem.
 * Fails:  BERTH_INVALID, also for a matrix that is not symmetric or has a negative value;
 *         BERTH_NO_MEMORY. order is then untouched.
 * Cost:   dense, count^3 / 2 multiplications and 10 count^2 bytes. Sparse, the sum of the squares
 * of the rows' lengths, and at most 128 bytes a column.
 */
static inline berth_status berth_bea_order(const berth_affinity *affinity,
                                           const berth_bea_options *options, uint32_t *order);

/* The sum of the bonds between neighbours in an order. McCormick's measure of effectiveness, which
 * counts the rows' bonds too, is twice this.
 *
 * Needs:  order[affinity->count], which holds each column once. options may be NULL.
 * Fails:  as berth_bea_order; *bond_sum is then untouched.
 * Cost:   O(values) time, 9 bytes a column.
 */
static inline berth_status berth_bea_effectiveness(const berth_affinity *affinity,
                                                   const uint32_t *order,
                                                   const berth_bea_options *options,
                                                   double *bond_sum);

#include "detail/placement/bea.h"

#endif
