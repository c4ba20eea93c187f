/* Internal: the most local bytes by successive shortest paths (Tomizawa, On Some Techniques Useful
 * for Solution of Transportation Network Problems, 1971), searching over nodes alone.
 *
 * Each node has a price, which is 0 while it has room. A task is worth its bytes on a node less
 * that price, and 0 as a leftover. Every placed task is where it is worth most, so the assignment
 * is always the best for the tasks placed so far. A new task enters along the chain of moves that
 * loses least, which ends at a node with room or by making a task a leftover.
 *
 * A price never exceeds the bytes of a task on its node, and a sum here is at most the bytes of two
 * tasks, so nothing overflows.
 */
#ifndef BERTH_DETAIL_ASSIGN_SHORTEST_PATHS_H
#define BERTH_DETAIL_ASSIGN_SHORTEST_PATHS_H

#include "node_tasks.h"

/* Of the nodes at one loss, each has so many tasks tried before any has them all tried. Where sizes
 * repeat, that crosses a wide region of full nodes for a fraction of its tasks. */
enum { BERTHI_PATHS_GLANCE = 16 };

/* A place in a node's lot. The newcomer's has no node. */
typedef struct berthi_path_seat {
    uint32_t node, at;
} berthi_path_seat;

typedef struct berthi_stop {
    int64_t price;
    int64_t loss; /* of the best chain to here; INT64_MAX outside a search */
} berthi_stop;

typedef struct berthi_paths {
    const berthi_transportation *problem;
    berthi_lot *lot;       /* a task's key is its bytes on the node */
    berthi_stop *stop;     /* by node */
    berthi_path_seat *via; /* by node: the task that the best chain brings in */
    uint32_t *waiting;     /* the tasks that the greedy pass left */
    uint64_t turn;         /* where the search starts in a node's seats */
    uint64_t work;         /* pairs looked at */

    uint32_t *settled; /* nodes whose loss is final, in rising order of it */
    uint32_t settled_count;
    berthi_offer *open; /* other nodes reached, by loss; only the first `sorted` form a heap */
    size_t open_count, sorted;
    int64_t best; /* the least loss of a whole chain, whose last task goes to last_node */
    berthi_path_seat last;
    uint32_t last_node;
} berthi_paths;

/* Usable unless scratch->failed. */
static inline berthi_paths berthi_paths_make(berthi_scratch *scratch,
                                             const berthi_transportation *problem, berthi_lot *lot)
{
    berthi_paths paths;
    BERTHI_ZERO(paths);
    paths.problem = problem;
    paths.lot = lot;
    paths.stop = BERTHI_TAKE(scratch, berthi_stop, problem->node_count);
    paths.via = BERTHI_TAKE(scratch, berthi_path_seat, problem->node_count);
    paths.waiting = BERTHI_TAKE(scratch, uint32_t, problem->task_count);
    paths.settled = BERTHI_TAKE(scratch, uint32_t, problem->node_count);
    paths.open = BERTHI_TAKE(scratch, berthi_offer, problem->start[problem->task_count]);
    return paths;
}

/* Put each task on the roomiest node that has most of it. Gives the number that must wait. */
static inline uint32_t berthi_paths_start(berthi_paths *paths)
{
    const berthi_transportation *problem = paths->problem;
    for (uint32_t node = 0; node < problem->node_count; node++) {
        berthi_stop stop = {0, INT64_MAX};
        paths->stop[node] = stop;
        paths->lot[node].count = 0;
    }
    uint32_t waiting = 0;
    for (uint32_t task = 0; task < problem->task_count; task++) {
        berthi_offer most = {0, task};
        for (size_t pair = problem->start[task]; pair < problem->start[task + 1]; pair++)
            most.key = problem->bytes[pair] > most.key ? problem->bytes[pair] : most.key;
        uint64_t choice = 0; /* room above, and node below */
        for (size_t pair = problem->start[task]; pair < problem->start[task + 1]; pair++) {
            const berthi_lot *lot = &paths->lot[problem->node[pair]];
            uint64_t room = problem->bytes[pair] == most.key ? lot->capacity - lot->count : 0;
            uint64_t option = room << 32 | problem->node[pair];
            choice = option > choice ? option : choice;
        }
        if (choice >> 32) {
            berthi_lot *lot = &paths->lot[(uint32_t)choice];
            lot->held[lot->count++] = most;
        } else if (most.key > 0) {
            paths->waiting[waiting++] = task;
        }
    }
    return waiting;
}

static inline void berthi_paths_end(berthi_paths *paths, int64_t loss, berthi_path_seat seat,
                                    uint32_t node)
{
    paths->best = loss;
    paths->last = seat;
    paths->last_node = node;
}

/* Try every move of a task that is worth `worth` in its seat, and is pushed out at `reached`.
 * Moves that lose no more are common when sizes repeat, and those bypass the heap. */
static inline void berthi_paths_relax(berthi_paths *paths, uint32_t task, berthi_path_seat seat,
                                      int64_t reached, int64_t worth)
{
    const berthi_transportation *problem = paths->problem;
    size_t end = problem->start[task + 1];
    paths->work += end - problem->start[task];
    if (reached + worth < paths->best)
        berthi_paths_end(paths, reached + worth, seat, BERTH_NONE);
    for (size_t pair = problem->start[task]; pair < end; pair++) {
        uint32_t node = problem->node[pair];
        berthi_stop *stop = &paths->stop[node];
        int64_t loss = reached + worth - problem->bytes[pair];
        if (loss >= (paths->best < stop->loss ? paths->best : stop->loss) - stop->price)
            continue;
        loss += stop->price;
        if (paths->lot[node].count < paths->lot[node].capacity) {
            berthi_paths_end(paths, loss, seat, node);
            continue;
        }
        stop->loss = loss;
        paths->via[node] = seat;
        berthi_offer offer = {loss, node};
        if (loss == reached)
            paths->settled[paths->settled_count++] = node;
        else
            paths->open[paths->open_count++] = offer;
    }
}

/* Try to push out a node's tasks from `first` up to `end`, until a chain ends with no further loss.
 * Each search counts them from another seat, since those that suit are soon used up. */
static inline void berthi_paths_scan(berthi_paths *paths, uint32_t node, uint32_t first,
                                     uint32_t end)
{
    const berthi_lot lot = paths->lot[node];
    const berthi_stop stop = paths->stop[node];
    if (first >= lot.count)
        return;
    uint32_t left = (end < lot.count ? end : lot.count) - first, fetched = 0;
    uint32_t at =
        lot.count > BERTHI_PATHS_GLANCE ? (uint32_t)((paths->turn + first) % lot.count) : 0;
    for (uint32_t ahead = at; left > 0 && stop.loss < paths->best; left--, fetched--) {
        for (; fetched < left && fetched < 12; fetched++) {
            berthi_prefetch_pairs(paths->problem, lot.held[ahead].id);
            ahead = ahead + 1 < lot.count ? ahead + 1 : 0;
        }
        berthi_path_seat seat = {node, at};
        berthi_paths_relax(paths, lot.held[at].id, seat, stop.loss, lot.held[at].key - stop.price);
        at = at + 1 < lot.count ? at + 1 : 0;
    }
}

/* Settle the nearest open node, if a better chain could pass through it. */
static inline bool berthi_paths_widen(berthi_paths *paths)
{
    for (; paths->sorted < paths->open_count; paths->sorted++)
        berthi_array_heap_push(paths->open, paths->sorted, paths->open[paths->sorted]);
    while (paths->open_count > 0 && paths->open[0].key < paths->best) {
        berthi_offer nearest = berthi_array_heap_pop(paths->open, paths->open_count--);
        paths->sorted--;
        if (nearest.key == paths->stop[nearest.id].loss) {
            paths->settled[paths->settled_count++] = nearest.id;
            return true;
        }
    }
    return false;
}

/* Dijkstra's search from a task that is not placed. It stops as soon as no chain can be better. */
static inline void berthi_paths_search(berthi_paths *paths, uint32_t newcomer)
{
    const berthi_transportation *problem = paths->problem;
    int64_t most = 0;
    for (size_t pair = problem->start[newcomer]; pair < problem->start[newcomer + 1]; pair++) {
        int64_t worth = problem->bytes[pair] - paths->stop[problem->node[pair]].price;
        most = worth > most ? worth : most;
    }
    paths->settled_count = 0;
    paths->open_count = paths->sorted = 0;
    paths->best = INT64_MAX;
    berthi_path_seat none = {BERTH_NONE, 0};
    berthi_paths_relax(paths, newcomer, none, 0, most);
    paths->turn += BERTHI_PATHS_GLANCE;
    for (uint32_t glanced = 0, scanned = 0;
         scanned < paths->settled_count || berthi_paths_widen(paths);) {
        if (paths->stop[paths->settled[scanned]].loss >= paths->best)
            return;
        if (glanced < paths->settled_count)
            berthi_paths_scan(paths, paths->settled[glanced++], 0, BERTHI_PATHS_GLANCE);
        else
            berthi_paths_scan(paths, paths->settled[scanned++], BERTHI_PATHS_GLANCE, UINT32_MAX);
    }
}

/* Raise prices until the chain found loses nothing, and forget the search. */
static inline void berthi_paths_reprice(berthi_paths *paths)
{
    for (uint32_t at = 0; at < paths->settled_count; at++) {
        berthi_stop *stop = &paths->stop[paths->settled[at]];
        stop->price += paths->best - stop->loss;
        stop->loss = INT64_MAX;
    }
    for (size_t at = 0; at < paths->open_count; at++)
        paths->stop[paths->open[at].id].loss = INT64_MAX;
}

/* Make the chain's moves, from its end back to the newcomer. */
static inline void berthi_paths_augment(berthi_paths *paths, uint32_t newcomer)
{
    const berthi_transportation *problem = paths->problem;
    berthi_path_seat to = {paths->last_node, 0}, from = paths->last;
    if (to.node != BERTH_NONE)
        to.at = paths->lot[to.node].count++;
    for (;; to = from, from = paths->via[from.node]) {
        uint32_t task = from.node == BERTH_NONE ? newcomer : paths->lot[from.node].held[from.at].id;
        for (size_t pair = problem->start[task]; pair < problem->start[task + 1]; pair++) {
            berthi_offer moved = {problem->bytes[pair], task};
            if (problem->node[pair] == to.node)
                paths->lot[to.node].held[to.at] = moved;
        }
        if (from.node == BERTH_NONE)
            return;
    }
}

/* Fill the nodes' lists. False, with the work unfinished, once it is clear that more than budget
 * pairs must be looked at: searches only get longer. */
static inline bool berthi_paths_solve(berthi_paths *paths, uint64_t budget)
{
    uint32_t waiting = berthi_paths_start(paths);
    for (uint32_t at = 0; at < waiting; at++) {
        if (paths->work >= budget / 8 && paths->work / (at + 1) >= budget / waiting)
            return false;
        berthi_paths_search(paths, paths->waiting[at]);
        berthi_paths_reprice(paths);
        berthi_paths_augment(paths, paths->waiting[at]);
    }
    return true;
}

#endif
