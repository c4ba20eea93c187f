/* Internal: the oldest waiting tasks, and the nodes' claims on them. A node has a block if the
 * layout or the directory says so. Only nodes that are present and have workers make claims. */
#ifndef BERTH_DETAIL_DISPATCH_WINDOW_H
#define BERTH_DETAIL_DISPATCH_WINDOW_H

#include "../../directory.h"
#include "claims.h"
#include "pool.h"

typedef struct berthi_window {
    const berthi_pool *pool;
    const berth_directory *directory; /* or NULL */
    berthi_claims claims;
    berthi_heap seated;   /* the seats that are taken, by age */
    uint32_t *free_seats; /* [seats - seated.count] */
    uint32_t next_age;
    berthi_link *readers;    /* a head for each block, and then the seated tasks' inputs */
    uint32_t *seat_of_input; /* while it is seated */
    uint32_t *staff;         /* [nodes]: how many workers each has */
    uint64_t *gain;          /* [nodes]: scratch, kept at 0 */
    uint32_t *gainers, *holders, *counted; /* [nodes]: scratch; counted is the last input, and 1 */
    uint32_t gainer_count;
} berthi_window;

static inline berth_status berthi_window_take(berthi_window *window, berthi_pool *pool,
                                              uint32_t size, const berth_directory *directory)
{
    berthi_scratch *memory = &pool->memory;
    uint32_t nodes = pool->layout.node_count, blocks = pool->layout.block_count;
    uint32_t inputs = berth_first_input(&pool->tasks, pool->tasks.count);
    size = size < pool->tasks.count ? size : pool->tasks.count;
    if ((uint64_t)blocks + inputs >= BERTH_NONE || size > INT32_MAX)
        return BERTH_TOO_LARGE;
    if (directory && directory->node_count_ > nodes)
        return BERTH_UNKNOWN_NODE;
    window->pool = pool;
    window->directory = directory;
    berthi_claims_take(&window->claims, memory, size, nodes);
    window->seated = berthi_heap_make(memory, size);
    window->free_seats = BERTHI_TAKE(memory, uint32_t, size);
    window->readers = BERTHI_TAKE(memory, berthi_link, (size_t)blocks + inputs);
    window->seat_of_input = BERTHI_TAKE(memory, uint32_t, inputs);
    window->staff = BERTHI_TAKE_ZEROED(memory, uint32_t, nodes);
    window->gain = BERTHI_TAKE_ZEROED(memory, uint64_t, nodes);
    window->gainers = BERTHI_TAKE(memory, uint32_t, nodes);
    window->holders = BERTHI_TAKE(memory, uint32_t, nodes);
    window->counted = BERTHI_TAKE_ZEROED(memory, uint32_t, nodes);
    if (memory->failed)
        return BERTH_NO_MEMORY;
    berthi_ring_reset(window->readers, 0, blocks);
    for (uint32_t seat = 0; seat < size; seat++)
        window->free_seats[seat] = seat;
    for (uint32_t worker = 0; worker < pool->workers.count; worker++)
        window->staff[berth_worker_node(&pool->workers, worker)]++;
    return BERTH_OK;
}

static inline bool berthi_window_has_room(const berthi_window *window)
{
    return window->seated.count < window->claims.seat_count;
}

static inline bool berthi_window_serves(const berthi_window *window, uint32_t node)
{
    return window->staff[node] > 0 && !window->pool->away[node];
}

/* Nothing is 0 and everything is the whole; all else lies strictly between. */
static inline uint32_t berthi_window_share(uint64_t held, uint64_t total)
{
    if (held == 0 || held == total)
        return held ? (uint32_t)BERTHI_WHOLE_SHARE : 0;
    return 1 + (uint32_t)((double)held / (double)total * (BERTHI_WHOLE_SHARE - 2));
}

static inline void berthi_window_credit(berthi_window *window, const uint32_t *nodes,
                                        uint32_t count, uint32_t input, uint64_t bytes)
{
    for (uint32_t i = 0; bytes > 0 && i < count; i++) {
        uint32_t node = nodes[i];
        if (!berthi_window_serves(window, node) || window->counted[node] == input + 1)
            continue;
        if (window->gain[node] == 0)
            window->gainers[window->gainer_count++] = node;
        window->gain[node] += bytes;
        window->counted[node] = input + 1;
    }
}

static inline void berthi_window_read(berthi_window *window, uint32_t seat, uint32_t input)
{
    const berth_layout *layout = &window->pool->layout;
    uint32_t block = berth_input_block(&window->pool->tasks, input);
    uint32_t first = layout->replica_start[block], count = layout->replica_start[block + 1] - first;
    uint64_t bytes = berth_block_bytes(layout, block);
    window->seat_of_input[input] = seat;
    berthi_ring_append(window->readers, block, layout->block_count + input);
    if (count > 0)
        berthi_window_credit(window, layout->replica_node + first, count, input, bytes);
    if (!window->directory)
        return;
    count = berth_directory_holders(window->directory, block, window->holders, layout->node_count);
    berthi_window_credit(window, window->holders, count, input, bytes);
}

static inline void berthi_window_enter(berthi_window *window, uint32_t task)
{
    const berth_tasks *tasks = &window->pool->tasks;
    uint32_t seat = window->free_seats[window->claims.seat_count - window->seated.count - 1];
    berthi_seat taken = {task, window->next_age++, 0};
    berthi_heap_set(&window->seated, seat, taken.age);
    window->gainer_count = 0;
    for (uint32_t i = berth_first_input(tasks, task); i < berth_first_input(tasks, task + 1); i++)
        berthi_window_read(window, seat, i);
    uint64_t total = berth_task_bytes(&window->pool->layout, tasks, task);
    for (uint32_t i = 0; i < window->gainer_count; i++)
        window->gain[window->gainers[i]] =
            berthi_window_share(window->gain[window->gainers[i]], total);
    berthi_claims_seat(&window->claims, seat, taken, window->gainers, window->gainer_count,
                       window->gain);
    for (uint32_t i = 0; i < window->gainer_count; i++)
        window->gain[window->gainers[i]] = window->counted[window->gainers[i]] = 0;
}

/* Gives the seat's task. */
static inline uint32_t berthi_window_leave(berthi_window *window, uint32_t seat)
{
    const berth_tasks *tasks = &window->pool->tasks;
    uint32_t task = window->claims.seats[seat].task;
    for (uint32_t i = berth_first_input(tasks, task); i < berth_first_input(tasks, task + 1); i++)
        berthi_ring_remove(window->readers, window->pool->layout.block_count + i);
    berthi_claims_vacate(&window->claims, seat);
    window->free_seats[window->claims.seat_count - window->seated.count] = seat;
    berthi_heap_remove(&window->seated, seat);
    return task;
}

static inline void berthi_window_reckon(berthi_window *window, uint32_t seat, uint32_t node)
{
    const berth_layout *layout = &window->pool->layout;
    const berth_tasks *tasks = &window->pool->tasks;
    uint32_t task = window->claims.seats[seat].task, end = berth_first_input(tasks, task + 1);
    uint64_t held = 0, total = 0;
    for (uint32_t i = berth_first_input(tasks, task); i < end && !window->pool->away[node]; i++) {
        uint32_t block = berth_input_block(tasks, i);
        total += berth_block_bytes(layout, block);
        if (berth_node_holds(layout, node, block) ||
            (window->directory && berth_directory_has(window->directory, node, block)))
            held += berth_block_bytes(layout, block);
    }
    berthi_claims_set(&window->claims, seat, node, berthi_window_share(held, total));
}

/* A node has gained or lost a block. Only the seated tasks that read it are visited. */
static inline void berthi_window_recache(berthi_window *window, uint32_t node, uint32_t block)
{
    const berth_layout *layout = &window->pool->layout;
    if (node >= layout->node_count || block >= layout->block_count ||
        !berthi_window_serves(window, node))
        return;
    for (uint32_t at = window->readers[block].next; at != block; at = window->readers[at].next)
        berthi_window_reckon(window, window->seat_of_input[at - layout->block_count], node);
}

/* A node has joined or left. */
static inline void berthi_window_move(berthi_window *window, uint32_t node)
{
    for (uint32_t i = 0; window->staff[node] > 0 && i < window->seated.count; i++)
        berthi_window_reckon(window, window->seated.entry[i].id, node);
}

#endif
