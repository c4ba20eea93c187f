/* Internal: a plan that is changed in place and notes what the present change has moved.
 * Lists are threaded through the records, so that a change allocates nothing once it has begun. */
#ifndef BERTH_DETAIL_MATCH_REPAIR_PLAN_H
#define BERTH_DETAIL_MATCH_REPAIR_PLAN_H

#include "../../layout.h"
#include "../../move.h"
#include "../containers/heap.h"

enum { BERTHI_REPAIR_WAITING, BERTHI_REPAIR_PINNED, BERTHI_REPAIR_FINISHED };

/* A worker's rings of tasks. Those that the present change has moved are few and cost nothing to
 * move again, so a search must not have to find them among the others. */
enum { BERTHI_RING_SETTLED, BERTHI_RING_MOVED, BERTHI_RING_PINNED, BERTHI_RING_COUNT };

typedef struct berthi_plan_task {
    uint32_t first_replica, end_replica;
    uint32_t worker;         /* BERTH_NONE while it is lifted */
    uint32_t previous, next; /* in a ring of its worker's tasks */
    uint32_t move;           /* in moves; BERTH_NONE until the present change touches it */
    uint8_t state;
    bool local;
} berthi_plan_task;

typedef struct berthi_plan_replica {
    uint32_t node, task;
    uint32_t next; /* in a ring of its node's replicas */
} berthi_plan_replica;

typedef struct berthi_plan_node {
    uint32_t first_worker, ring, replica_count;
} berthi_plan_node;

typedef struct berthi_plan_worker {
    uint32_t node; /* BERTH_NONE once it is lost */
    uint32_t next_on_node, next_with_room;
    uint32_t load;
    uint32_t ring[BERTHI_RING_COUNT], ring_size[BERTHI_RING_COUNT];
    bool listed_with_room;
    /* For repair_search.h. */
    bool reached, repriced;
    uint32_t via, parent, unscanned, unscanned_moved, next_replica;
    uint32_t next_reached, next_in_level, next_repriced;
    int64_t price, distance;
} berthi_plan_worker;

typedef struct berthi_repair_plan {
    berthi_plan_task *tasks;
    berthi_plan_replica *replicas;
    berthi_plan_node *nodes;
    berthi_plan_worker *workers;
    berth_repair_move *moves;
    berthi_heap heap;
    uint32_t task_count, replica_count, node_count, worker_count, move_count;
    uint32_t live_workers, live_tasks; /* without those that finished on a node since lost */
    uint32_t quota, local_tasks;
    uint32_t first_with_room, last_with_room; /* a queue, which may also hold full workers */
    uint32_t first_repriced;
    bool forgets_finished;
    bool has_dear_room; /* since the last change, on a worker whose price is not 0 */
    berth_allocator allocator;
    berthi_array memory[7];
} berthi_repair_plan;

/* Make room for these totals. Either way, the plan means what it did. */
static inline berth_status berthi_plan_reserve(berthi_repair_plan *plan, uint64_t tasks,
                                               uint64_t replicas, uint64_t nodes, uint64_t workers)
{
    if (tasks >= BERTH_NONE || replicas >= BERTH_NONE || nodes >= BERTH_NONE ||
        workers >= BERTH_NONE)
        return BERTH_TOO_LARGE;
    const berth_allocator *from = &plan->allocator;
    berthi_array *memory = plan->memory;
    bool done = berthi_reserve(from, &memory[0], (size_t)tasks, sizeof *plan->tasks) &&
                berthi_reserve(from, &memory[1], (size_t)tasks, sizeof *plan->moves) &&
                berthi_reserve(from, &memory[2], (size_t)replicas, sizeof *plan->replicas) &&
                berthi_reserve(from, &memory[3], (size_t)nodes, sizeof *plan->nodes) &&
                berthi_reserve(from, &memory[4], (size_t)workers, sizeof *plan->workers) &&
                berthi_reserve(from, &memory[5], (size_t)workers, sizeof *plan->heap.entry) &&
                berthi_reserve(from, &memory[6], (size_t)workers, sizeof *plan->heap.position);
    plan->tasks = (berthi_plan_task *)memory[0].items;
    plan->moves = (berth_repair_move *)memory[1].items;
    plan->replicas = (berthi_plan_replica *)memory[2].items;
    plan->nodes = (berthi_plan_node *)memory[3].items;
    plan->workers = (berthi_plan_worker *)memory[4].items;
    plan->heap.entry = (berthi_heap_entry *)memory[5].items;
    plan->heap.position = (uint32_t *)memory[6].items;
    return done ? BERTH_OK : BERTH_NO_MEMORY;
}

static inline void berthi_plan_free(berthi_repair_plan *plan)
{
    for (size_t i = 0; i < sizeof plan->memory / sizeof *plan->memory; i++)
        berthi_free(&plan->allocator, plan->memory[i].items);
    BERTHI_ZERO(*plan);
}

static inline bool berthi_plan_has_room(const berthi_repair_plan *plan, uint32_t worker)
{
    return plan->workers[worker].load < plan->quota && plan->workers[worker].node != BERTH_NONE;
}

static inline void berthi_plan_note_room(berthi_repair_plan *plan, uint32_t worker)
{
    if (plan->workers[worker].listed_with_room || !berthi_plan_has_room(plan, worker))
        return;
    plan->workers[worker].listed_with_room = true;
    plan->workers[worker].next_with_room = BERTH_NONE;
    if (plan->first_with_room == BERTH_NONE)
        plan->first_with_room = worker;
    else
        plan->workers[plan->last_with_room].next_with_room = worker;
    plan->last_with_room = worker;
}

/* Workers with room take turns. The quota sees to it that there is one whenever a task needs it. */
static inline uint32_t berthi_plan_next_with_room(berthi_repair_plan *plan)
{
    for (;;) {
        uint32_t worker = plan->first_with_room;
        plan->first_with_room = plan->workers[worker].next_with_room;
        plan->workers[worker].listed_with_room = false;
        berthi_plan_note_room(plan, worker);
        if (berthi_plan_has_room(plan, worker))
            return worker;
    }
}

static inline uint32_t berthi_plan_waiting(const berthi_plan_worker *worker)
{
    return worker->ring_size[BERTHI_RING_SETTLED] + worker->ring_size[BERTHI_RING_MOVED];
}

static inline int berthi_plan_ring(const berthi_plan_task *task)
{
    if (task->state == BERTHI_REPAIR_PINNED)
        return BERTHI_RING_PINNED;
    return task->move == BERTH_NONE ? BERTHI_RING_SETTLED : BERTHI_RING_MOVED;
}

/* Put the task last in its ring. */
static inline void berthi_plan_link(berthi_repair_plan *plan, uint32_t number)
{
    berthi_plan_task *task = &plan->tasks[number];
    berthi_plan_worker *worker = &plan->workers[task->worker];
    int ring = berthi_plan_ring(task);
    if (worker->ring_size[ring]++ == 0)
        worker->ring[ring] = task->previous = number;
    task->next = worker->ring[ring];
    task->previous = plan->tasks[task->next].previous;
    plan->tasks[task->previous].next = number;
    plan->tasks[task->next].previous = number;
}

static inline void berthi_plan_unlink(berthi_repair_plan *plan, uint32_t number)
{
    const berthi_plan_task *task = &plan->tasks[number];
    berthi_plan_worker *worker = &plan->workers[task->worker];
    int ring = berthi_plan_ring(task);
    worker->ring_size[ring]--;
    plan->tasks[task->previous].next = task->next;
    plan->tasks[task->next].previous = task->previous;
    if (worker->ring[ring] == number)
        worker->ring[ring] = task->next;
}

/* The task's worker before the present change. */
static inline uint32_t berthi_plan_origin(const berthi_repair_plan *plan,
                                          const berthi_plan_task *task)
{
    return task->move == BERTH_NONE ? task->worker : plan->moves[task->move].from;
}

/* Take the task from its worker, if it has one, and enter it among the moves. */
static inline void berthi_plan_lift(berthi_repair_plan *plan, uint32_t number)
{
    berthi_plan_task *task = &plan->tasks[number];
    if (task->worker != BERTH_NONE)
        berthi_plan_unlink(plan, number);
    if (task->move == BERTH_NONE) {
        berth_repair_move move = {number, task->worker, BERTH_NONE};
        task->move = plan->move_count++;
        plan->moves[task->move] = move;
    }
    if (task->worker == BERTH_NONE)
        return;
    plan->workers[task->worker].load--;
    berthi_plan_note_room(plan, task->worker);
    plan->local_tasks -= task->local;
    task->worker = BERTH_NONE;
    task->state = BERTHI_REPAIR_WAITING;
}

static inline void berthi_plan_put(berthi_repair_plan *plan, uint32_t number, uint32_t worker)
{
    berthi_plan_task *task = &plan->tasks[number];
    task->worker = worker;
    task->local = false;
    for (uint32_t r = task->first_replica; r < task->end_replica; r++)
        task->local |= plan->replicas[r].node == plan->workers[worker].node;
    plan->local_tasks += task->local;
    plan->workers[worker].load++;
    berthi_plan_link(plan, number);
}

/* Stop counting a finished task. */
static inline void berthi_plan_forget(berthi_repair_plan *plan, uint32_t task)
{
    uint32_t worker = plan->tasks[task].worker;
    plan->workers[worker].load--;
    plan->live_tasks--;
    plan->has_dear_room |= plan->workers[worker].price > 0;
    berthi_plan_note_room(plan, worker);
}

/* Keep only the moves that ended somewhere new. */
static inline void berthi_plan_close_moves(berthi_repair_plan *plan)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < plan->move_count; i++) {
        berth_repair_move move = plan->moves[i];
        berthi_plan_unlink(plan, move.task);
        plan->tasks[move.task].move = BERTH_NONE;
        berthi_plan_link(plan, move.task);
        move.to = plan->tasks[move.task].worker;
        if (move.to != move.from)
            plan->moves[kept++] = move;
    }
    plan->move_count = kept;
}

static inline void berthi_plan_add_nodes(berthi_repair_plan *plan, uint32_t node_count)
{
    berthi_plan_node empty = {BERTH_NONE, BERTH_NONE, 0};
    while (plan->node_count < node_count)
        plan->nodes[plan->node_count++] = empty;
}

static inline uint32_t berthi_plan_add_worker(berthi_repair_plan *plan, uint32_t node)
{
    uint32_t number = plan->worker_count++;
    berthi_plan_worker *worker = &plan->workers[number];
    BERTHI_ZERO(*worker);
    worker->node = node;
    worker->next_replica = BERTH_NONE;
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.*): callers check the node */
    worker->next_on_node = plan->nodes[node].first_worker;
    plan->nodes[node].first_worker = number;
    plan->heap.position[number] = BERTH_NONE;
    plan->live_workers++;
    berthi_plan_note_room(plan, number);
    return number;
}

/* The new task has no worker yet. */
static inline uint32_t berthi_plan_add_task(berthi_repair_plan *plan, const berth_layout *layout,
                                            uint32_t block)
{
    uint32_t number = plan->task_count++;
    berthi_plan_task *task = &plan->tasks[number];
    BERTHI_ZERO(*task);
    task->worker = task->move = BERTH_NONE;
    task->first_replica = plan->replica_count;
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
        berthi_plan_node *node = &plan->nodes[layout->replica_node[r]];
        uint32_t at = plan->replica_count++;
        berthi_plan_replica replica = {layout->replica_node[r], number, at};
        plan->replicas[at] = replica;
        if (node->replica_count++ == 0)
            node->ring = at;
        /* Newest first, since late tasks are the likeliest to have found their holders full. */
        plan->replicas[at].next = plan->replicas[node->ring].next;
        plan->replicas[node->ring].next = at;
    }
    task->end_replica = plan->replica_count;
    plan->live_tasks++;
    return number;
}

/* Lift all that the node's workers have not finished. */
static inline void berthi_plan_lose_node(berthi_repair_plan *plan, uint32_t node)
{
    for (uint32_t at = plan->nodes[node].first_worker; at != BERTH_NONE;) {
        berthi_plan_worker *worker = &plan->workers[at];
        worker->node = BERTH_NONE;
        for (int ring = 0; ring < BERTHI_RING_COUNT; ring++)
            while (worker->ring_size[ring] > 0)
                berthi_plan_lift(plan, worker->ring[ring]);
        plan->live_tasks -= worker->load;
        plan->live_workers--;
        at = worker->next_on_node;
    }
    plan->nodes[node].first_worker = BERTH_NONE;
}

#endif
