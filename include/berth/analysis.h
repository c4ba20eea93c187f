/* How local and how even a job is when data and tasks are placed at random.
 *
 *     berth_law law;
 *     berth_chances chances;
 *     if (berth_law_served(&law, 512, 128) == BERTH_OK && berth_law_at(&law, 8, &chances) ==
 * BERTH_OK) printf("%g nodes serve more than 8 blocks\n", chances.nodes_above);
 *
 * The models are from Yin's dissertation (University of Central Florida, 2015), sections 4.1 and
 * 6.1.2. docs/curves.md has the formulas, and the measured error of the two approximations.
 *
 * Results are within 1e-6 of their value down to 1e-290; smaller ones fade to 0. Nothing allocates,
 * and nothing calls or changes GSL's error handler.
 *
 * This header needs GSL (-lgsl -lgslcblas -lm), whose licence is the GNU GPL, so berth.h leaves it
 * out.
 */
#ifndef BERTH_ANALYSIS_H
#define BERTH_ANALYSIS_H

#include <string.h>

#include "base.h"
#include "detail/analysis/tails.h"

/* The largest shape of a node's Gamma distribution. */
#define BERTH_MAX_SHAPE 1e12

/* A probability distribution. The five functions below that make one take O(1) time, and leave it
 * untouched when they fail. */
typedef struct berth_law {
    berthi_binomial binomial_;
    double shape_, scale_; /* 0 for a count */
    double nodes_;         /* that each follow the law; 0 in a law that was never made */
    double largest_of_;    /* the law is that of the largest of so many nodes; else 0 */
} berth_law;

typedef struct berth_chances {
    double mass;    /* P(X = x) for a count; the density for a share */
    double at_most; /* P(X <= x) */
    double above;   /* P(X > x), which keeps its digits where 1 - at_most would not */
    double nodes_at_most, nodes_above; /* the nodes expected on each side of x; for a law of the
                                          whole job, the two chances again */
} berth_chances;

typedef enum berth_tail { BERTH_AT_MOST, BERTH_ABOVE } berth_tail;

/* Any other count of hits in independent trials.
 *
 * Fails:  BERTH_INVALID unless chance is from 0 to 1.
 */
static inline berth_status berth_law_binomial(berth_law *law, uint32_t trials, double chance);

/* The blocks of a whole job that are read locally: Binomial(blocks, replicas / nodes).
 *
 * Fails:  BERTH_INVALID unless replicas is from 1 to nodes.
 */
static inline berth_status berth_law_local(berth_law *law, uint32_t blocks, uint32_t nodes,
                                           uint32_t replicas);

/* The blocks that one node serves when readers pick any replica: Binomial(blocks, 1 / nodes),
 * however many replicas there are.
 *
 * Fails:  BERTH_INVALID without nodes.
 */
static inline berth_status berth_law_served(berth_law *law, uint32_t blocks, uint32_t nodes);

/* One node's share of a sub-dataset of which each block holds Gamma(shape, scale): that is,
 * Gamma(shape * blocks / nodes, scale). It is exact when the nodes divide the blocks.
 *
 * Fails:  BERTH_INVALID unless the counts are positive, and shape and scale are from 1e-100 to
 *         1e100; BERTH_TOO_LARGE if the node's shape passes BERTH_MAX_SHAPE.
 */
static inline berth_status berth_law_share(berth_law *law, uint32_t blocks, uint32_t nodes,
                                           double shape, double scale);

/* The load of the busiest node, from the law of one, as if the nodes were independent.
 *
 * Shares are independent, so for them this is exact. Served blocks have a fixed total, so for them
 * it is an APPROXIMATION, which never overstates P(busiest > x), and is best in that upper tail.
 *
 * Needs:  a law from berth_law_served or berth_law_share; any other is copied. busiest may be node.
 * Fails:  BERTH_INVALID.
 */
static inline berth_status berth_law_busiest(berth_law *busiest, const berth_law *node);

/* The mass or density at x, both tails, and the nodes expected in each.
 *
 * Fails:  BERTH_INVALID if x is NaN; chances is then untouched.
 * Cost:   time in proportion to the root of the variance, or of the shape, at most.
 */
static inline berth_status berth_law_at(const berth_law *law, double x, berth_chances *chances);

/* The least value x with P(X <= x) >= chance, or for BERTH_ABOVE with P(X > x) <= chance.
 *
 * Gives:  infinity for the very end of a share's upper tail.
 * Fails:  BERTH_INVALID unless chance is from 0 to 1; x is then untouched.
 * Cost:   at most 64 times that of berth_law_at.
 */
static inline berth_status berth_law_quantile(const berth_law *law, berth_tail tail, double chance,
                                              double *x);

/* What berth_law_served gives at `count`, by the dissertation's double sum: over the blocks that
 * the node holds, and then over those of them for which it is picked.
 *
 * Fails:  BERTH_INVALID unless replicas is from 1 to nodes; chances is then untouched.
 * Cost:   time in proportion to the root of the blocks, at most.
 */
static inline berth_status berth_served_double_sum(uint32_t blocks, uint32_t nodes,
                                                   uint32_t replicas, uint32_t count,
                                                   berth_chances *chances);

/* An APPROXIMATION of the chance that uniform placement lets every block be read locally, with at
 * most ceil(blocks / nodes) read on each node: that berth_match leaves no block remote.
 *
 * Fails:  BERTH_INVALID unless replicas is from 1 to nodes; chance is then untouched.
 * Cost:   time in proportion to the root of the nodes, in practice.
 */
static inline berth_status berth_even_local_chance(uint32_t blocks, uint32_t nodes,
                                                   uint32_t replicas, double *chance);

/* Fit a Gamma distribution to sizes[count] by maximum likelihood.
 *
 * Fails:  BERTH_INVALID unless there are two sizes or more, all from 1e-100 to 1e100;
 *         BERTH_TOO_LARGE if they are so alike that the shape passes BERTH_MAX_SHAPE. The outputs
 *         are then untouched.
 * Cost:   O(count) time.
 */
static inline berth_status berth_gamma_fit(const double *sizes, size_t count, double *shape,
                                           double *scale);

#include "detail/analysis/analysis.h"

#endif
