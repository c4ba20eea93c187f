/* An estimate of the chance that every block can be read locally under a quota for each node.
 *
 * The nodes have quota * nodes places, and so some to spare. A node that holds fewer blocks than
 * its quota wastes places, and by taking all that it holds it may leave others short. The
 * assignment exists if the waste fits in the spare places. The mean waste comes from following that
 * peeling to its end, which puts the threshold of a large cluster where Lelarge has it (A New
 * Approach to the Orientation of Random Hypergraphs, 2012). Its spread is the approximate part:
 * nodes are short independently, each by a geometric number of places.
 */
#ifndef BERTH_DETAIL_ANALYSIS_EVEN_LOCAL_H
#define BERTH_DETAIL_ANALYSIS_EVEN_LOCAL_H

#include "tails.h"

/* The mean waste, or 0 if the peeling places every block. */
static inline double berthi_mean_waste(double blocks, double nodes, double replicas, double quota)
{
    /* The chance that a holder has a quota of other blocks left, and so leaves this one open. */
    double full = 1, before = 2, open = replicas;
    berthi_tails others = {0, 0, 1};
    for (int round = 0; round < 10000 && before - full > 1e-12; round++) {
        open = replicas * pow(full, replicas - 1);
        others = berthi_binomial_tails(berthi_binomial_of(blocks - 1, open, nodes), quota - 1);
        before = full;
        full = others.above;
    }
    if (full < 1e-6)
        return 0;
    berthi_binomial held = berthi_binomial_of(blocks, open, nodes);
    double shortfall = quota * berthi_binomial_tails(held, quota - 1).at_most -
                       blocks * held.hit * (others.at_most - others.mass);
    double taken_twice =
        berthi_binomial_tails(berthi_binomial_of(replicas, others.at_most, 1), 1).above;
    return fmax(nodes * shortfall - blocks * taken_twice, DBL_MIN);
}

/* For two replicas or more. */
static inline double berthi_even_local(double blocks, double nodes, double replicas)
{
    double quota = ceil(blocks / nodes), spare = quota * nodes - blocks;
    berthi_tails held =
        berthi_binomial_tails(berthi_binomial_of(blocks, replicas, nodes), quota - 1);
    double waste = berthi_mean_waste(blocks, nodes, replicas, quota);
    if (held.at_most == 0 || waste == 0)
        return 1;

    /* k geometric shortfalls fit in the spare places if k or more of those places end one. */
    berthi_binomial short_nodes = {nodes, held.at_most, held.above};
    berthi_binomial ends = berthi_binomial_of(spare, fmin(nodes * held.at_most, waste), waste);
    uint64_t least = berthi_binomial_reach(short_nodes, 0);
    uint64_t most = berthi_binomial_reach(short_nodes, nodes);
    double fits = berthi_binomial_tails(ends, (double)most).above, chance = 0;
    for (uint64_t count = most + 1; count-- > least;) {
        fits += berthi_binomial_mass(ends, (double)count);
        chance += berthi_binomial_mass(short_nodes, (double)count) * fits;
    }
    return fmin(chance, 1);
}

#endif
