/* Internal: the code behind berth/bea.h. */
#ifndef BERTH_DETAIL_PLACEMENT_BEA_H
#define BERTH_DETAIL_PLACEMENT_BEA_H

#include "../../bea.h"
#include "bond_tour.h"

/* An order as a ring through the zero column. */
typedef struct berthi_bea_ring {
    uint32_t *next, *previous;
    double *bond; /* of each column with its next */
} berthi_bea_ring;

/* Put a column where it adds most. Only a place beside a partner, or an end, can add anything. Ties
 * go to the last place, and then to the place after the lowest column. */
static inline void berthi_bea_insert(berthi_bea_ring *ring, berthi_bonds *bonds, uint32_t column)
{
    uint32_t zero = bonds->matrix.count, best = ring->previous[zero], last = best;
    const double *bond = berthi_bonds_of(bonds, column);
    double most = best == zero ? 0 : bond[best];
    for (uint32_t i = 0; i < bonds->partner_count; i++) {
        uint32_t partner = bonds->partner[i];
        for (int side = 0; side <= 1 && partner < column && bond[partner] > 0; side++) {
            uint32_t left = side ? ring->previous[partner] : partner, right = ring->next[left];
            double gain = (left == zero ? 0 : bond[left]) + (right == zero ? 0 : bond[right]) -
                          ring->bond[left];
            if (gain > most || (gain == most && best != last && left < best)) {
                most = gain;
                best = left;
            }
        }
    }
    uint32_t right = ring->next[best];
    ring->next[best] = ring->previous[right] = column;
    ring->previous[column] = best;
    ring->next[column] = right;
    ring->bond[best] = best == zero ? 0 : bond[best];
    ring->bond[column] = right == zero ? 0 : bond[right];
}

static inline berth_status berth_bea_order(const berth_affinity *affinity,
                                           const berth_bea_options *options, uint32_t *order)
{
    berth_bea_options chosen;
    BERTHI_OPTIONS(chosen, options);
    if (berthi_affinity_check(affinity) != BERTH_OK || (affinity->count && !order))
        return BERTH_INVALID;
    uint32_t count = affinity->count;
    berthi_scratch scratch = berthi_scratch_open(chosen.allocator);
    berthi_bea_ring ring;
    ring.next = BERTHI_TAKE(&scratch, uint32_t, (size_t)count + 1);
    ring.previous = BERTHI_TAKE(&scratch, uint32_t, (size_t)count + 1);
    ring.bond = BERTHI_TAKE_ZEROED(&scratch, double, (size_t)count + 1);
    berthi_bonds bonds = berthi_bonds_make(&scratch, affinity);
    berthi_tour tour;
    BERTHI_ZERO(tour);
    if (chosen.refine)
        tour = berthi_tour_make(&scratch, &bonds);
    if (scratch.failed)
        return berthi_scratch_close(&scratch);

    ring.next[count] = ring.previous[count] = count;
    for (uint32_t column = 0; column < count; column++)
        berthi_bea_insert(&ring, &bonds, column);
    for (uint32_t at = 0, column = count; at < count; at++)
        order[at] = column = ring.next[column];
    if (chosen.refine)
        berthi_tour_refine(&tour, order);
    return berthi_scratch_close(&scratch);
}

static inline berth_status berth_bea_effectiveness(const berth_affinity *affinity,
                                                   const uint32_t *order,
                                                   const berth_bea_options *options,
                                                   double *bond_sum)
{
    berth_bea_options chosen;
    BERTHI_OPTIONS(chosen, options);
    if (berthi_affinity_check(affinity) != BERTH_OK || (affinity->count && !order) || !bond_sum)
        return BERTH_INVALID;
    berthi_scratch scratch = berthi_scratch_open(chosen.allocator);
    double *spread = BERTHI_TAKE_ZEROED(&scratch, double, affinity->count), sum = 0;
    bool *seen = BERTHI_TAKE_ZEROED(&scratch, bool, affinity->count);
    if (scratch.failed)
        return berthi_scratch_close(&scratch);
    uint32_t at = 0;
    for (; at < affinity->count && order[at] < affinity->count && !seen[order[at]]; at++) {
        seen[order[at]] = true;
        sum += at > 0 ? berthi_dot(affinity, spread, order[at - 1], order[at]) : 0;
    }
    berthi_scratch_close(&scratch);
    if (at < affinity->count)
        return BERTH_INVALID;
    *bond_sum = sum;
    return BERTH_OK;
}

#endif
