#include "commands/reproduce/twomark_exact.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

/* An object's place is 0 for storage alone, and else its store's number plus 1. */
enum { NOWHERE, PLACE_BITS = 2, PLACES = 1 << PLACE_BITS, NO_OBJECT = MOST_SMALL_OBJECTS };

static uint32_t place_of(uint32_t state, uint32_t object)
{
    return (state >> (PLACE_BITS * object)) % PLACES;
}

static uint32_t moved(uint32_t state, uint32_t object, uint32_t place)
{
    return state ^ ((place_of(state, object) ^ place) << (PLACE_BITS * object));
}

static bool has_room(const struct small_case *small, uint32_t state, uint32_t place)
{
    uint32_t held = 0;
    for (uint32_t object = 0; object < small->requests.object_count; object++)
        held += place_of(state, object) == place;
    return place == NOWHERE || held < small->size;
}

/* Shortest paths between the states, by a stack of those whose cost has fallen. */
struct search {
    double *cost;
    uint32_t *stack, height;
    bool *is_stacked;
};

static void reach(struct search *search, uint32_t state, double cost)
{
    if (cost >= search->cost[state])
        return;
    search->cost[state] = cost;
    if (!search->is_stacked[state])
        search->stack[search->height++] = state;
    search->is_stacked[state] = true;
}

static void try_moves(struct search *search, const struct small_case *small, uint32_t state)
{
    double cost = search->cost[state];
    for (uint32_t place = NOWHERE; place <= small->stores; place++) {
        if (!has_room(small, state, place))
            continue;
        for (uint32_t object = 0; object < small->requests.object_count; object++) {
            double price = place_of(state, object) == NOWHERE ? small->storage_cost : 1;
            reach(search, moved(state, object, place), cost + (place == NOWHERE ? 0 : price));
        }
    }
    for (uint32_t one = 0; one < small->requests.object_count; one++) {
        for (uint32_t other = 0; other < one; other++) {
            uint32_t here = place_of(state, one), there = place_of(state, other);
            if (here != NOWHERE && there != NOWHERE)
                reach(search, moved(moved(state, one, there), other, here), cost + 1);
        }
    }
}

double optimal_cost(const struct small_case *small)
{
    const struct requests *requests = &small->requests;
    uint32_t states = 1U << (PLACE_BITS * requests->object_count);
    struct search search = {NEW(double, states), NEW(uint32_t, states), 0, NEW(bool, states)};
    for (uint32_t state = 1; state < states; state++)
        search.cost[state] = INFINITY;
    double least = 0;
    for (uint32_t request = 0; request < requests->count; request++) {
        for (uint32_t state = 0; state < states; state++) {
            search.is_stacked[state] = isfinite(search.cost[state]);
            if (search.is_stacked[state])
                search.stack[search.height++] = state;
        }
        while (search.height > 0) {
            uint32_t state = search.stack[--search.height];
            search.is_stacked[state] = false;
            try_moves(&search, small, state);
        }
        least = INFINITY;
        for (uint32_t state = 0; state < states; state++) {
            if (place_of(state, requests->object[request]) != requests->store[request] + 1)
                search.cost[state] = INFINITY;
            least = fmin(least, search.cost[state]);
        }
    }
    free(search.cost);
    free(search.stack);
    free(search.is_stacked);
    return least;
}

/* The marks are sets of objects. */
struct marking {
    uint32_t state, local, global;
};

static uint32_t objects_at(const struct small_case *small, uint32_t state, uint32_t place)
{
    uint32_t set = 0;
    for (uint32_t object = 0; object < small->requests.object_count; object++)
        set |= (uint32_t)(place_of(state, object) == place) << object;
    return set;
}

static uint32_t lowest(uint32_t set)
{
    return set ? (uint32_t)__builtin_ctz(set) : NO_OBJECT;
}

/* Lines 19 to 28: make room at a full store for a load. Gives the cost. */
static double clear_a_slot(const struct small_case *small, struct marking *marks, uint32_t place)
{
    uint32_t all = (1U << small->requests.object_count) - 1;
    uint32_t held = all & ~objects_at(small, marks->state, NOWHERE);
    uint32_t here = objects_at(small, marks->state, place);
    if ((held & ~marks->global) == 0)
        marks->global = marks->local = 0;
    if (here & ~marks->global) {
        marks->state = moved(marks->state, lowest(here & ~marks->global), NOWHERE);
        return 0;
    }
    uint32_t leaver = lowest(here & ~marks->local), victim = lowest(held & ~marks->global);
    uint32_t target = 1;
    while (target <= small->stores && !has_room(small, marks->state, target))
        target++;
    if (target > small->stores) {
        target = place_of(marks->state, victim);
        marks->state = moved(marks->state, victim, NOWHERE);
    }
    marks->state = moved(marks->state, leaver, target);
    return 1;
}

static double serve(const struct small_case *small, struct marking *marks, uint32_t object,
                    uint32_t place)
{
    uint32_t from = place_of(marks->state, object), here = objects_at(small, marks->state, place);
    if (from == place)
        return 0;
    double cost = from == NOWHERE ? small->storage_cost : 1;
    if (!has_room(small, marks->state, place)) {
        if ((here & ~marks->local) == 0)
            marks->local &= ~here;
        if (from == NOWHERE) {
            cost += clear_a_slot(small, marks, place);
        } else {
            uint32_t other = lowest(here & ~marks->local);
            marks->state = moved(marks->state, other, from);
            marks->local |= (marks->local >> object & 1) << other;
        }
    }
    marks->state = moved(marks->state, object, place);
    return cost;
}

double printed_cost(const struct small_case *small)
{
    struct marking marks = {0};
    double cost = 0;
    for (uint32_t request = 0; request < small->requests.count; request++) {
        uint32_t object = small->requests.object[request];
        cost += serve(small, &marks, object, small->requests.store[request] + 1);
        marks.local |= 1U << object;
        marks.global |= 1U << object;
    }
    return cost;
}
