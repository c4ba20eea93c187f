/* Internal: what every dispatcher shares. The pool knows each task's phase and which nodes are
 * away, drops events that make no sense, and passes the rest to a method's rules. A method's state
 * is a struct whose first member is the pool. */
#ifndef BERTH_DETAIL_DISPATCH_POOL_H
#define BERTH_DETAIL_DISPATCH_POOL_H

#include "../../dispatch.h"
#include "../memory.h"

enum { BERTHI_HELD, BERTHI_WAITING, BERTHI_RUNNING, BERTHI_FINISHED };

/* `prepare` takes its arrays from pool->memory, and may give BERTH_OK though that has failed.
 * `choose` is called only while a task waits. The last two may be NULL. */
typedef struct berthi_rules {
    size_t state_size;
    berth_status (*prepare)(void *state, const berth_dispatch_options *options);
    berth_answer (*choose)(void *state, uint32_t worker, uint32_t node, double now);
    void (*enlist)(void *state, uint32_t task, bool failed, double now);
    void (*finished)(void *state, uint32_t task, uint32_t worker, double now);
    void (*moved)(void *state, uint32_t node);
} berthi_rules;

typedef struct berthi_pool {
    berthi_rules rules;
    berthi_scratch memory;
    berth_layout layout;
    berth_tasks tasks;
    berth_workers workers;
    uint32_t waiting, away_count;
    uint32_t *phases; /* two bits a task, so that a million stay in the cache */
    bool *away;       /* by node */
} berthi_pool;

static inline uint32_t berthi_pool_phase(const berthi_pool *pool, uint32_t task)
{
    return (pool->phases[task / 16] >> (task % 16 * 2)) & 3;
}

static inline bool berthi_pool_waits(const berthi_pool *pool, uint32_t task)
{
    return berthi_pool_phase(pool, task) == BERTHI_WAITING;
}

/* Change the phase, if there is such a task and it is in the phase `from`. */
static inline bool berthi_pool_shift(berthi_pool *pool, uint32_t task, uint32_t from, uint32_t to)
{
    if (task >= pool->tasks.count || berthi_pool_phase(pool, task) != from)
        return false;
    pool->phases[task / 16] ^= (from ^ to) << (task % 16 * 2);
    return true;
}

/* How many places ahead of itself a loop that deals slots out to lists starts to fetch. */
enum { BERTHI_LEAD = 32 };

/* Who asks so many requests after `worker` if all ask in turn, as they do for a static plan.
 * Methods fetch that worker's list ahead; a wrong guess costs only the fetch. */
static inline uint32_t berthi_pool_later(const berthi_pool *pool, uint32_t worker, uint32_t turns)
{
    return pool->workers.count - worker > turns ? worker + turns : worker;
}

static inline uint32_t berthi_pool_later_node(const berthi_pool *pool, uint32_t worker,
                                              uint32_t turns)
{
    return berth_worker_node(&pool->workers, berthi_pool_later(pool, worker, turns));
}

static inline berth_answer berthi_answer(uint32_t task)
{
    berth_answer answer = {task, INFINITY};
    return answer;
}

static inline berth_answer berthi_pool_ask(void *state, uint32_t worker, double now)
{
    berthi_pool *pool = (berthi_pool *)state;
    if (worker >= pool->workers.count || pool->waiting == 0)
        return berthi_answer(BERTH_NONE);
    uint32_t node = berth_worker_node(&pool->workers, worker);
    if (pool->away[node])
        return berthi_answer(BERTH_NONE);
    berth_answer answer = pool->rules.choose(state, worker, node, now);
    pool->waiting -= berthi_pool_shift(pool, answer.task, BERTHI_WAITING, BERTHI_RUNNING);
    return answer;
}

static inline void berthi_pool_enlist(berthi_pool *pool, uint32_t task, uint32_t from, double now)
{
    if (!berthi_pool_shift(pool, task, from, BERTHI_WAITING))
        return;
    pool->waiting++;
    pool->rules.enlist(pool, task, from == BERTHI_RUNNING, now);
}

static inline void berthi_pool_submit(void *state, uint32_t task, double now)
{
    berthi_pool_enlist((berthi_pool *)state, task, BERTHI_HELD, now);
}

static inline void berthi_pool_fail(void *state, uint32_t task, uint32_t worker, double now)
{
    berthi_pool *pool = (berthi_pool *)state;
    if (worker < pool->workers.count)
        berthi_pool_enlist(pool, task, BERTHI_RUNNING, now);
}

static inline void berthi_pool_finish(void *state, uint32_t task, uint32_t worker, double now)
{
    berthi_pool *pool = (berthi_pool *)state;
    if (worker < pool->workers.count &&
        berthi_pool_shift(pool, task, BERTHI_RUNNING, BERTHI_FINISHED) && pool->rules.finished)
        pool->rules.finished(state, task, worker, now);
}

static inline void berthi_pool_set_node(void *state, uint32_t node, bool present, double now)
{
    (void)now;
    berthi_pool *pool = (berthi_pool *)state;
    if (node >= pool->layout.node_count || pool->away[node] != present)
        return;
    pool->away[node] = !present;
    pool->away_count = present ? pool->away_count - 1 : pool->away_count + 1;
    if (pool->rules.moved)
        pool->rules.moved(state, node);
}

static inline void berthi_pool_close(void *state)
{
    berthi_scratch memory = ((berthi_pool *)state)->memory; /* the pool itself lives in it */
    berthi_scratch_close(&memory);
}

static inline berth_status berthi_pool_fill(berthi_pool *pool, const berth_layout *layout,
                                            const berth_tasks *tasks, const berth_workers *workers,
                                            const berth_dispatch_options *options)
{
    pool->layout = *layout;
    BERTHI_OPTIONS(pool->tasks, tasks);
    BERTHI_OPTIONS(pool->workers, workers);
    pool->tasks.count = berth_task_count(layout, tasks);
    pool->workers.count = berth_worker_count(layout, workers);
    size_t words = (size_t)pool->tasks.count / 16 + 1;
    pool->phases = BERTHI_TAKE(&pool->memory, uint32_t, words);
    pool->away = BERTHI_TAKE_ZEROED(&pool->memory, bool, layout->node_count);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    memset(pool->phases, 0x55 * (options->hold ? BERTHI_HELD : BERTHI_WAITING),
           words * sizeof *pool->phases);
    pool->waiting = options->hold ? 0 : pool->tasks.count;
    berth_status status = pool->rules.prepare(pool, options);
    return pool->memory.failed ? BERTH_NO_MEMORY : status;
}

static inline berth_status berthi_pool_open(berthi_rules rules, berth_dispatcher *dispatcher,
                                            const berth_layout *layout, const berth_tasks *tasks,
                                            const berth_workers *workers,
                                            const berth_dispatch_options *options)
{
    berth_dispatch_options given;
    BERTHI_OPTIONS(given, options);
    berth_status status =
        dispatcher ? berthi_dispatch_check(layout, tasks, workers) : BERTH_INVALID;
    if (status != BERTH_OK)
        return status;
    berthi_scratch memory = berthi_scratch_open(given.allocator);
    berthi_pool *pool = (berthi_pool *)berthi_scratch_take(&memory, 1, rules.state_size, true);
    if (!pool)
        return BERTH_NO_MEMORY;
    pool->rules = rules;
    pool->memory = memory;
    status = berthi_pool_fill(pool, layout, tasks, workers, &given);
    if (status != BERTH_OK) {
        berthi_pool_close(pool);
        return status;
    }
    BERTHI_ZERO(*dispatcher);
    dispatcher->state = pool;
    dispatcher->ask = berthi_pool_ask;
    dispatcher->submit = berthi_pool_submit;
    dispatcher->finish = berthi_pool_finish;
    dispatcher->fail = berthi_pool_fail;
    dispatcher->set_node = berthi_pool_set_node;
    dispatcher->close = berthi_pool_close;
    return BERTH_OK;
}

#endif
