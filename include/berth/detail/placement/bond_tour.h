/* Internal: improving an order of columns by local moves.
 *
 * With a column of zeros between its ends, an order is a tour (Lenstra, Clustering a Data Array and
 * the Traveling-Salesman Problem, 1974). Each column tries 2-opt and 3-opt moves towards a few
 * others: those whose bond with it is greatest beside the bonds that they would give up. */
#ifndef BERTH_DETAIL_PLACEMENT_BOND_TOUR_H
#define BERTH_DETAIL_PLACEMENT_BOND_TOUR_H

#include "bonds.h"

enum { BERTHI_NEAR = 12 };

typedef struct berthi_tour {
    berthi_bonds *bonds;
    uint32_t size; /* the columns, and the zero column */
    uint32_t *column, *place;
    uint32_t *near;    /* [size * BERTHI_NEAR], filled up with the zero column */
    double *held;      /* each column's mean bond with its two neighbours */
    uint32_t *pending; /* a stack of the columns that may have a move */
    bool *is_pending;
    uint32_t pending_count;
} berthi_tour;

/* Usable unless scratch->failed. */
static inline berthi_tour berthi_tour_make(berthi_scratch *scratch, berthi_bonds *bonds)
{
    berthi_tour tour;
    BERTHI_ZERO(tour);
    tour.bonds = bonds;
    tour.size = bonds->matrix.count + 1;
    tour.column = BERTHI_TAKE(scratch, uint32_t, tour.size);
    tour.place = BERTHI_TAKE(scratch, uint32_t, tour.size);
    tour.near =
        (uint32_t *)berthi_scratch_take(scratch, tour.size, BERTHI_NEAR * sizeof(uint32_t), false);
    tour.held = BERTHI_TAKE_ZEROED(scratch, double, tour.size);
    tour.pending = BERTHI_TAKE(scratch, uint32_t, tour.size);
    tour.is_pending = BERTHI_TAKE_ZEROED(scratch, bool, tour.size);
    return tour;
}

/* The last neighbour is always the zero column, so that any column can become an end. */
static inline void berthi_tour_find_near(berthi_tour *tour, uint32_t a)
{
    uint32_t *near = tour->near + (size_t)a * BERTHI_NEAR, count = 0;
    double distance[BERTHI_NEAR] = {0};
    const double *bond = a + 1 < tour->size ? berthi_bonds_of(tour->bonds, a) : NULL;
    for (uint32_t i = 0; bond && i < tour->bonds->partner_count; i++) {
        uint32_t b = tour->bonds->partner[i], at = count;
        double far = tour->held[b] - 2 * bond[b];
        if (b == a || bond[b] == 0)
            continue;
        for (; at > 0 && (far < distance[at - 1] || (far == distance[at - 1] && b < near[at - 1]));
             at--) {
            distance[at] = distance[at - 1];
            near[at] = near[at - 1];
        }
        distance[at] = far;
        near[at] = b;
        count += count < BERTHI_NEAR - 1;
    }
    while (count < BERTHI_NEAR)
        near[count++] = tour->size - 1;
}

static inline uint32_t berthi_tour_step(const berthi_tour *tour, uint32_t column, bool forward)
{
    uint32_t at = tour->place[column];
    if (forward)
        return tour->column[at + 1 == tour->size ? 0 : at + 1];
    return tour->column[(at ? at : tour->size) - 1];
}

static inline void berthi_tour_wake(berthi_tour *tour, uint32_t column)
{
    if (!tour->is_pending[column]) {
        tour->is_pending[column] = true;
        tour->pending[tour->pending_count++] = column;
    }
}

/* b follows a as d follows c, in either direction. Join a to c and b to d instead. */
static inline void berthi_tour_exchange(berthi_tour *tour, uint32_t a, uint32_t b, uint32_t c,
                                        uint32_t d)
{
    bool forward = berthi_tour_step(tour, a, true) == b;
    size_t size = tour->size, from = tour->place[forward ? b : c],
           to = tour->place[forward ? c : b];
    size_t length = (to + size - from) % size + 1;
    if (2 * length > size) { /* turning the rest around gives the same tour */
        size_t after = (to + 1) % size;
        to = (from + size - 1) % size;
        from = after;
        length = size - length;
    }
    for (; length > 1;
         length -= 2, from = from + 1 == size ? 0 : from + 1, to = (to ? to : size) - 1) {
        uint32_t first = tour->column[from], last = tour->column[to];
        tour->place[tour->column[from] = last] = (uint32_t)from;
        tour->place[tour->column[to] = first] = (uint32_t)to;
    }
    berthi_tour_wake(tour, a);
    berthi_tour_wake(tour, b);
    berthi_tour_wake(tour, c);
    berthi_tour_wake(tour, d);
}

/* A move, named as by Lin and Kernighan: it breaks t1-t2 and t3-t4, and makes t2-t3. It then makes
 * t4-t1, or else makes t4-t5, breaks t5-t6 and makes t6-t1. t2 follows t1 in the direction given.
 */
typedef struct berthi_swap {
    uint32_t t1, t2, t3, t4;
    bool forward;
    double made, broken;
} berthi_swap;

/* The margin is far above rounding, so no sequence of moves can go round in a circle. */
static inline bool berthi_bonds_gain(double made, double broken)
{
    return made > broken * (1 + 1e-12);
}

/* Whether a move that has just reached `end` is ahead, given the bond that it must break there. */
static inline bool berthi_swap_promises(const berthi_tour *tour, const berthi_swap *swap,
                                        double made, uint32_t end)
{
    return made + tour->held[swap->t1] >= swap->broken + tour->held[end];
}

static inline bool berthi_swap_spans(const berthi_tour *tour, const berthi_swap *swap, uint32_t t5)
{
    uint32_t from = tour->place[swap->forward ? swap->t2 : swap->t3], at = tour->place[t5];
    uint32_t to = tour->place[swap->forward ? swap->t3 : swap->t2];
    return from <= to ? from <= at && at <= to : from <= at || at <= to;
}

/* t6 follows t5 if `ahead`. t4 precedes t3 if `turns`. */
static inline bool berthi_swap_close(berthi_tour *tour, const berthi_swap *swap, uint32_t t5,
                                     bool ahead, bool turns)
{
    berthi_bonds *bonds = tour->bonds;
    uint32_t t1 = swap->t1, t2 = swap->t2, t3 = swap->t3, t4 = swap->t4;
    uint32_t t6 = berthi_tour_step(tour, t5, ahead == swap->forward);
    if (t6 == t4 || t6 == t1 ||
        !berthi_bonds_gain(swap->made + berthi_bond(bonds, t4, t5) + berthi_bond(bonds, t6, t1),
                           swap->broken + berthi_bond(bonds, t5, t6)))
        return false;
    if (turns) {
        berthi_tour_exchange(tour, t1, t2, t4, t3);
        berthi_tour_exchange(tour, t1, t4, t6, t5);
    } else if (ahead) {
        berthi_tour_exchange(tour, t5, t6, t3, t4);
        berthi_tour_exchange(tour, t1, t2, t5, t3);
        berthi_tour_exchange(tour, t1, t5, t6, t4);
    } else {
        berthi_tour_exchange(tour, t1, t2, t6, t5);
        berthi_tour_exchange(tour, t2, t5, t3, t4);
    }
    return true;
}

static inline bool berthi_swap_finish(berthi_tour *tour, berthi_swap swap, bool turns)
{
    swap.t4 = berthi_tour_step(tour, swap.t3, turns != swap.forward);
    swap.broken += berthi_bond(tour->bonds, swap.t3, swap.t4);
    if (turns &&
        berthi_bonds_gain(swap.made + berthi_bond(tour->bonds, swap.t4, swap.t1), swap.broken)) {
        berthi_tour_exchange(tour, swap.t1, swap.t2, swap.t4, swap.t3);
        return true;
    }
    const uint32_t *near = tour->near + (size_t)swap.t4 * BERTHI_NEAR;
    for (int i = 0; i < BERTHI_NEAR && (i == 0 || near[i] != near[i - 1]); i++) {
        uint32_t t5 = near[i];
        if (t5 == swap.t1 || t5 == swap.t3 || t5 == swap.t4 ||
            !berthi_swap_promises(tour, &swap, swap.made + berthi_bond(tour->bonds, swap.t4, t5),
                                  t5))
            continue;
        bool inside = berthi_swap_spans(tour, &swap, t5);
        if (turns ? berthi_swap_close(tour, &swap, t5, inside, true)
                  : inside && (berthi_swap_close(tour, &swap, t5, true, false) ||
                               berthi_swap_close(tour, &swap, t5, false, false)))
            return true;
    }
    return false;
}

static inline bool berthi_tour_improve(berthi_tour *tour, uint32_t t2)
{
    const uint32_t *near = tour->near + (size_t)t2 * BERTHI_NEAR;
    for (int forward = 0; forward <= 1; forward++) {
        uint32_t t1 = berthi_tour_step(tour, t2, !forward);
        berthi_swap swap = {t1, t2, 0, 0, forward == 1, 0, berthi_bond(tour->bonds, t1, t2)};
        for (int i = 0; i < BERTHI_NEAR && (i == 0 || near[i] != near[i - 1]); i++) {
            swap.t3 = near[i];
            swap.made = berthi_bond(tour->bonds, t2, swap.t3);
            if (swap.t3 != t1 && swap.t3 != t2 &&
                swap.t3 != berthi_tour_step(tour, t2, swap.forward) &&
                berthi_swap_promises(tour, &swap, swap.made, swap.t3) &&
                (berthi_swap_finish(tour, swap, true) || berthi_swap_finish(tour, swap, false)))
                return true;
        }
    }
    return false;
}

/* Gives whether any move was made. */
static inline bool berthi_tour_round(berthi_tour *tour)
{
    uint32_t count = tour->size - 1;
    for (uint32_t a = 0; a < count; a++)
        tour->held[a] = (berthi_bond(tour->bonds, a, berthi_tour_step(tour, a, true)) +
                         berthi_bond(tour->bonds, a, berthi_tour_step(tour, a, false))) /
                        2;
    for (uint32_t a = 0; a <= count; a++) {
        berthi_tour_find_near(tour, a);
        berthi_tour_wake(tour, a);
    }
    /* Local search has no polynomial bound of its own. Real inputs take a few tries a column. */
    bool moved = false;
    for (uint64_t tries = 300 * (uint64_t)count; tour->pending_count > 0 && tries > 0; tries--) {
        uint32_t column = tour->pending[--tour->pending_count];
        tour->is_pending[column] = false;
        moved |= berthi_tour_improve(tour, column);
    }
    return moved;
}

static inline void berthi_tour_refine(berthi_tour *tour, uint32_t *order)
{
    uint32_t count = tour->size - 1;
    for (uint32_t at = 0; at <= count; at++) {
        tour->column[at] = at < count ? order[at] : count;
        tour->place[tour->column[at]] = at;
    }
    for (int round = 0; round < 2 && count > 2 && berthi_tour_round(tour); round++)
        continue;
    for (uint32_t at = 0, column = count; at < count; at++)
        order[at] = column = berthi_tour_step(tour, column, true);
}

#endif
