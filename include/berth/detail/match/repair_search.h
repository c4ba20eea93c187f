/* Internal: restoring the best plan by shortest augmenting paths.
 *
 * A task costs BERTHI_REPAIR_REMOTE where it is not local, and 1 more anywhere but where the change
 * found it. So the cheapest plan has the most local tasks, and then the fewest moves. Workers have
 * prices, as in the Hungarian method, and two rules prove a plan cheapest:
 *
 *     a worker with room has price 0;
 *     no waiting task has a lower cost plus price on another worker.
 *
 * Between changes every price is 0 or BERTHI_REPAIR_REMOTE. The dear workers are a minimum cut, and
 * keeping it spares the next change from searching the crowded part of the cluster again.
 */
#ifndef BERTH_DETAIL_MATCH_REPAIR_SEARCH_H
#define BERTH_DETAIL_MATCH_REPAIR_SEARCH_H

#include "repair_plan.h"

/* More than any number of moves, and exact in the heap's keys. */
#define BERTHI_REPAIR_REMOTE (INT64_C(1) << 40)

/* Dijkstra's search. It pushes a task towards room and raises prices, or it pulls tasks towards a
 * worker that has room at a price, and lowers them. */
typedef struct berthi_reroute {
    berthi_repair_plan *plan;
    bool pulls;
    int64_t level, best;           /* the distance being scanned, and that of the nearest end */
    uint32_t end_task, end_worker; /* the last step there; BERTH_NONE for any worker with room */
    uint32_t first_reached, first_in_level, last_in_level;
} berthi_reroute;

static inline void berthi_reroute_enqueue(berthi_reroute *search, uint32_t worker)
{
    berthi_plan_worker *workers = search->plan->workers;
    workers[worker].next_in_level = BERTH_NONE;
    if (search->first_in_level == BERTH_NONE)
        search->first_in_level = worker;
    else
        workers[search->last_in_level].next_in_level = worker;
    search->last_in_level = worker;
}

static inline void berthi_reroute_label(berthi_reroute *search, uint32_t number, uint32_t task,
                                        int64_t distance)
{
    berthi_plan_worker *worker = &search->plan->workers[number];
    if (!worker->reached) {
        worker->reached = true;
        worker->unscanned = search->pulls ? search->plan->nodes[worker->node].replica_count
                                          : berthi_plan_waiting(worker);
        worker->unscanned_moved = worker->ring_size[BERTHI_RING_MOVED];
        worker->next_reached = search->first_reached;
        search->first_reached = number;
    }
    worker->distance = distance;
    worker->via = task;
    if (distance > search->level) {
        berthi_heap_set(&search->plan->heap, number, (double)distance);
        return;
    }
    berthi_heap_remove(&search->plan->heap, number);
    berthi_reroute_enqueue(search, number);
}

/* Consider giving the task to this worker. Of two as near with room, the less loaded wins. */
static inline void berthi_reroute_reach(berthi_reroute *search, uint32_t number, uint32_t task,
                                        int64_t cost)
{
    const berthi_plan_worker *workers = search->plan->workers, *worker = &workers[number];
    int64_t distance = cost + worker->price;
    if (worker->load >= search->plan->quota) {
        if (distance < search->best && (!worker->reached || distance < worker->distance))
            berthi_reroute_label(search, number, task, distance);
    } else if (distance < search->best ||
               (distance == search->best && (search->end_worker == BERTH_NONE ||
                                             worker->load < workers[search->end_worker].load))) {
        search->best = distance;
        search->end_task = task;
        search->end_worker = number;
    }
}

/* Consider every place for a task that can be had for `base`. A remote place on a full worker is
 * never better than one with room, unless the task came from there. */
static inline void berthi_reroute_offer(berthi_reroute *search, uint32_t number, int64_t base)
{
    const berthi_repair_plan *plan = search->plan;
    const berthi_plan_task *task = &plan->tasks[number];
    uint32_t origin = berthi_plan_origin(plan, task);
    if (base + BERTHI_REPAIR_REMOTE + 1 < search->best) {
        search->best = base + BERTHI_REPAIR_REMOTE + 1;
        search->end_task = number;
        search->end_worker = BERTH_NONE;
    }
    if (origin != task->worker && origin != BERTH_NONE && plan->workers[origin].node != BERTH_NONE)
        berthi_reroute_reach(search, origin, number, base + BERTHI_REPAIR_REMOTE);
    for (uint32_t r = task->first_replica; r < task->end_replica; r++)
        for (uint32_t worker = plan->nodes[plan->replicas[r].node].first_worker;
             worker != BERTH_NONE; worker = plan->workers[worker].next_on_node)
            berthi_reroute_reach(search, worker, number, base + (worker != origin));
}

/* What the task pays where it is, with the price. */
static inline int64_t berthi_plan_cost(const berthi_repair_plan *plan, const berthi_plan_task *task)
{
    return (task->local ? 0 : BERTHI_REPAIR_REMOTE) +
           (berthi_plan_origin(plan, task) != task->worker) + plan->workers[task->worker].price;
}

/* Rings turn as they are scanned, so the next search starts with what this one left. The two
 * rings alternate while both last. */
static inline void berthi_reroute_push_one(berthi_reroute *search, uint32_t number)
{
    berthi_repair_plan *plan = search->plan;
    berthi_plan_worker *worker = &plan->workers[number];
    bool moved = worker->unscanned_moved > (worker->unscanned % 2 ? 0 : worker->unscanned);
    uint32_t *ring = &worker->ring[moved ? BERTHI_RING_MOVED : BERTHI_RING_SETTLED], task = *ring;
    worker->unscanned_moved -= moved;
    *ring = plan->tasks[task].next;
    BERTHI_PREFETCH(&plan->tasks[*ring]);
    berthi_reroute_offer(search, task,
                         worker->distance - berthi_plan_cost(plan, &plan->tasks[task]));
}

/* A pull ends at a worker whose price can fall to 0, since that one may have room. */
static inline void berthi_reroute_draw_on(berthi_reroute *search, uint32_t number, uint32_t task,
                                          uint32_t parent, int64_t distance)
{
    berthi_plan_worker *worker = &search->plan->workers[number];
    if (distance >= search->best || (worker->reached && distance >= worker->distance))
        return;
    berthi_reroute_label(search, number, task, distance);
    worker->parent = parent;
    if (distance + worker->price < search->best) {
        search->best = distance + worker->price;
        search->end_worker = number;
    }
}

static inline void berthi_reroute_pull_one(berthi_reroute *search, uint32_t number)
{
    berthi_repair_plan *plan = search->plan;
    berthi_plan_worker *worker = &plan->workers[number];
    if (worker->next_replica == BERTH_NONE)
        worker->next_replica = plan->nodes[worker->node].ring;
    const berthi_plan_replica *replica = &plan->replicas[worker->next_replica];
    const berthi_plan_task *task = &plan->tasks[replica->task];
    worker->next_replica = replica->next;
    BERTHI_PREFETCH(&plan->replicas[replica->next]);
    if (task->worker == BERTH_NONE || task->state != BERTHI_REPAIR_WAITING)
        return;
    int64_t cost = worker->price + (berthi_plan_origin(plan, task) != number);
    berthi_reroute_draw_on(search, task->worker, replica->task, number,
                           worker->distance + cost - berthi_plan_cost(plan, task));
}

/* The second half of what a worker's next turn will read. Its last turn fetched the first. */
static inline void berthi_reroute_prefetch(const berthi_reroute *search, uint32_t number)
{
    const berthi_repair_plan *plan = search->plan;
    const berthi_plan_worker *worker = &plan->workers[number];
    if (search->pulls && worker->next_replica != BERTH_NONE)
        BERTHI_PREFETCH(&plan->tasks[plan->replicas[worker->next_replica].task]);
    if (!search->pulls && worker->ring_size[BERTHI_RING_SETTLED])
        BERTHI_PREFETCH(
            &plan->replicas[plan->tasks[worker->ring[BERTHI_RING_SETTLED]].first_replica]);
}

/* Workers at one distance take turns, a task each. So one with a long list and no way out does not
 * hold up the others, and their waits for memory overlap. */
static inline void berthi_reroute_take_turn(berthi_reroute *search)
{
    berthi_plan_worker *workers = search->plan->workers;
    uint32_t number = search->first_in_level;
    uint32_t next = search->first_in_level = workers[number].next_in_level;
    if (next != BERTH_NONE && workers[next].next_in_level != BERTH_NONE)
        berthi_reroute_prefetch(search, workers[next].next_in_level);
    if (workers[number].unscanned == 0)
        return;
    workers[number].unscanned--;
    if (search->pulls)
        berthi_reroute_pull_one(search, number);
    else
        berthi_reroute_push_one(search, number);
    if (workers[number].unscanned)
        berthi_reroute_enqueue(search, number);
}

static inline void berthi_plan_reprice(berthi_repair_plan *plan, uint32_t number, int64_t rise)
{
    berthi_plan_worker *worker = &plan->workers[number];
    worker->price += rise;
    if (worker->repriced)
        return;
    worker->repriced = true;
    worker->next_repriced = plan->first_repriced;
    plan->first_repriced = number;
}

static inline berthi_reroute berthi_reroute_open(berthi_repair_plan *plan, bool pulls)
{
    berthi_reroute search = {plan,       pulls,      -1,         INT64_MAX, BERTH_NONE,
                             BERTH_NONE, BERTH_NONE, BERTH_NONE, BERTH_NONE};
    return search;
}

/* Find the nearest end, and set the prices at which the way there costs nothing. */
static inline void berthi_reroute_run(berthi_reroute *search)
{
    berthi_repair_plan *plan = search->plan;
    berthi_heap *heap = &plan->heap;
    while (search->level < search->best) {
        if (search->first_in_level != BERTH_NONE) {
            berthi_reroute_take_turn(search);
            continue;
        }
        search->level = heap->count ? (int64_t)heap->entry[0].key : search->best;
        while (search->level < search->best && heap->count &&
               (int64_t)heap->entry[0].key == search->level)
            berthi_reroute_enqueue(search, berthi_heap_pop(heap));
    }
    heap->count = 0;
    for (uint32_t at = search->first_reached; at != BERTH_NONE;
         at = plan->workers[at].next_reached) {
        int64_t gap = search->best - plan->workers[at].distance;
        heap->position[at] = BERTH_NONE;
        plan->workers[at].reached = false;
        if (gap > 0)
            berthi_plan_reprice(plan, at, search->pulls ? -gap : gap);
    }
}

/* Place a lifted task or, if that is BERTH_NONE, take one task off a worker that has too many. */
static inline void berthi_plan_push(berthi_repair_plan *plan, uint32_t lifted, uint32_t worker)
{
    berthi_reroute search = berthi_reroute_open(plan, false);
    if (lifted != BERTH_NONE)
        berthi_reroute_offer(&search, lifted, 0);
    else
        berthi_reroute_label(&search, worker, BERTH_NONE, 0);
    berthi_reroute_run(&search);
    uint32_t to = search.end_worker;
    if (to == BERTH_NONE)
        to = berthi_plan_next_with_room(plan);
    for (uint32_t task = search.end_task; task != BERTH_NONE;) {
        uint32_t from = plan->tasks[task].worker;
        berthi_plan_lift(plan, task);
        berthi_plan_put(plan, task, to);
        task = from == BERTH_NONE ? BERTH_NONE : plan->workers[from].via;
        to = from;
    }
}

static inline bool berthi_plan_must_shed(const berthi_repair_plan *plan, uint32_t worker)
{
    return plan->workers[worker].load > plan->quota && berthi_plan_waiting(&plan->workers[worker]);
}

/* Bring the workers from `first` on within the quota. The cheap ones are first priced by one search
 * from them all: if there is no room in reach, each would otherwise search the cluster for itself.
 */
static inline void berthi_plan_shed(berthi_repair_plan *plan, uint32_t first)
{
    berthi_reroute search = berthi_reroute_open(plan, false);
    for (uint32_t worker = first; worker < plan->worker_count; worker++)
        if (plan->workers[worker].price == 0 && berthi_plan_must_shed(plan, worker))
            berthi_reroute_label(&search, worker, BERTH_NONE, 0);
    if (search.first_reached != BERTH_NONE)
        berthi_reroute_run(&search);
    for (uint32_t worker = first; worker < plan->worker_count; worker++)
        while (berthi_plan_must_shed(plan, worker))
            berthi_plan_push(plan, BERTH_NONE, worker);
}

/* Fill the worker's room, or bring its price to 0. A change pulls before it pushes: until then a
 * remote task comes from a worker of price 0, so only replicas need be looked at. */
static inline void berthi_plan_pull(berthi_repair_plan *plan, uint32_t worker)
{
    while (plan->workers[worker].price > 0 && berthi_plan_has_room(plan, worker)) {
        berthi_reroute search = berthi_reroute_open(plan, true);
        berthi_reroute_draw_on(&search, worker, BERTH_NONE, BERTH_NONE, 0);
        berthi_reroute_run(&search);
        for (uint32_t at = search.end_worker; at != worker; at = plan->workers[at].parent) {
            berthi_plan_lift(plan, plan->workers[at].via);
            berthi_plan_put(plan, plan->workers[at].via, plan->workers[at].parent);
        }
    }
}

/* Make the task's holders dear, and stack those that were not. Gives the new top. */
static inline uint32_t berthi_plan_crowd(berthi_repair_plan *plan, uint32_t task, uint32_t top)
{
    for (uint32_t r = plan->tasks[task].first_replica; r < plan->tasks[task].end_replica; r++) {
        for (uint32_t at = plan->nodes[plan->replicas[r].node].first_worker; at != BERTH_NONE;
             at = plan->workers[at].next_on_node) {
            if (plan->workers[at].price > 0)
                break;
            plan->workers[at].price = BERTHI_REPAIR_REMOTE;
            plan->workers[at].next_reached = top;
            top = at;
        }
    }
    return top;
}

/* The first prices, with the remote tasks lifted: dear is wherever they could get by displacing
 * others. If the plan is a maximum matching, that is its cut, and no search has anything to do. */
static inline void berthi_plan_guess_prices(berthi_repair_plan *plan)
{
    uint32_t top = BERTH_NONE;
    for (uint32_t i = 0; i < plan->move_count; i++)
        top = berthi_plan_crowd(plan, plan->moves[i].task, top);
    while (top != BERTH_NONE) {
        const berthi_plan_worker *worker = &plan->workers[top];
        top = worker->next_reached;
        uint32_t task = worker->ring[BERTHI_RING_SETTLED];
        for (uint32_t i = 0; i < worker->ring_size[BERTHI_RING_SETTLED];
             i++, task = plan->tasks[task].next)
            top = berthi_plan_crowd(plan, task, top);
    }
}

/* Every dear worker will take or give up a task, which is a move. With that in their prices from
 * the start, a search can stop at the first task that suits. */
static inline void berthi_plan_set_quota(berthi_repair_plan *plan, uint32_t quota)
{
    int64_t rise = quota < plan->quota ? 1 : -1;
    plan->quota = quota;
    for (uint32_t worker = 0; worker < plan->worker_count; worker++) {
        berthi_plan_note_room(plan, worker);
        if (plan->workers[worker].price > 0)
            berthi_plan_reprice(plan, worker, rise);
    }
}

/* End a change, in which workers from `first_new` on have joined. Its moves are then in the past,
 * so their part of each price is rounded away. */
static inline void berthi_plan_settle(berthi_repair_plan *plan, uint32_t first_new)
{
    uint32_t quota = plan->live_tasks ? (plan->live_tasks - 1) / plan->live_workers + 1 : 0;
    uint32_t first = quota == plan->quota && !plan->has_dear_room ? first_new : 0;
    plan->has_dear_room = false;
    if (quota != plan->quota)
        berthi_plan_set_quota(plan, quota);
    for (uint32_t worker = first; worker < plan->worker_count; worker++)
        berthi_plan_pull(plan, worker);
    berthi_plan_shed(plan, first);
    for (uint32_t i = 0; i < plan->move_count; i++)
        if (plan->tasks[plan->moves[i].task].worker == BERTH_NONE)
            berthi_plan_push(plan, plan->moves[i].task, BERTH_NONE);
    berthi_plan_close_moves(plan);
    while (plan->first_repriced != BERTH_NONE) {
        berthi_plan_worker *worker = &plan->workers[plan->first_repriced];
        /* NOLINTNEXTLINE(clang-analyzer-core.Undefined*): the list holds only workers that exist */
        worker->price = worker->price > BERTHI_REPAIR_REMOTE / 2 ? BERTHI_REPAIR_REMOTE : 0;
        worker->repriced = false;
        plan->first_repriced = worker->next_repriced;
    }
}

#endif
