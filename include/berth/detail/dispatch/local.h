/* Internal: the code behind berth/local.h. */
#ifndef BERTH_DETAIL_DISPATCH_LOCAL_H
#define BERTH_DETAIL_DISPATCH_LOCAL_H

#include "../../local.h"
#include "../containers/bitset.h"
#include "task_holders.h"

typedef struct berthi_card {
    uint32_t task, slot;
} berthi_card;

/* Each node has a shuffled deck of its tasks, so that drawing reads memory in order. A card whose
 * task went elsewhere stays until it is drawn. */
typedef struct berthi_local {
    berthi_pool pool;
    berthi_holders holders;
    berth_rng rng;
    berthi_card *card;  /* node v's deck starts at holders.run[v] */
    uint32_t *deck_end; /* by node */
    uint64_t *in_deck;  /* by slot */
    uint32_t *any;      /* every waiting task, and some that no longer wait */
    uint32_t any_count;
    uint64_t *in_any; /* by task */
} berthi_local;

/* Swap the card at `at` with itself or one under it, as Fisher and Yates do. */
static inline void berthi_local_shuffle_in(berthi_local *local, uint32_t node, uint32_t at)
{
    uint32_t bottom = local->holders.run[node];
    uint32_t other = bottom + berth_rng_below(&local->rng, at - bottom + 1);
    berthi_card card = local->card[at];
    local->card[at] = local->card[other];
    local->card[other] = card;
}

static inline void berthi_local_deal(berthi_local *local)
{
    const berthi_holders *holders = &local->holders;
    uint32_t slots = holders->start[local->pool.tasks.count];
    for (uint32_t task = 0; task < local->pool.tasks.count; task++) {
        local->any[local->any_count++] = task;
        for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
            if (slots - slot > BERTHI_LEAD)
                BERTHI_PREFETCH(local->card + local->deck_end[holders->node[slot + BERTHI_LEAD]]);
            berthi_card card = {task, slot};
            local->card[local->deck_end[holders->node[slot]]++] = card;
        }
    }
    for (uint32_t node = 0; node < local->pool.layout.node_count; node++)
        for (uint32_t at = holders->run[node] + 1; at < local->deck_end[node]; at++)
            berthi_local_shuffle_in(local, node, at);
}

static inline berth_status berthi_local_prepare(void *state, const berth_dispatch_options *options)
{
    berthi_local *local = (berthi_local *)state;
    berthi_pool *pool = &local->pool;
    berth_status status = berthi_holders_make(&local->holders, pool);
    if (status != BERTH_OK)
        return status;
    uint32_t slots = local->holders.start[pool->tasks.count];
    local->rng = berth_rng_seed(options->seed);
    local->card = BERTHI_TAKE(&pool->memory, berthi_card, slots);
    local->deck_end = BERTHI_TAKE(&pool->memory, uint32_t, pool->layout.node_count);
    local->in_deck = berthi_bits_make(&pool->memory, slots, !options->hold);
    local->any = BERTHI_TAKE(&pool->memory, uint32_t, pool->tasks.count);
    local->in_any = berthi_bits_make(&pool->memory, pool->tasks.count, !options->hold);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    memcpy(local->deck_end, local->holders.run, pool->layout.node_count * sizeof(uint32_t));
    if (!options->hold)
        berthi_local_deal(local);
    return BERTH_OK;
}

static inline void berthi_local_sweep(berthi_local *local)
{
    uint32_t kept = 0;
    for (uint32_t at = 0; at < local->any_count; at++) {
        uint32_t task = local->any[at];
        if (berthi_pool_waits(&local->pool, task))
            local->any[kept++] = task;
        else
            berthi_bits_clear(local->in_any, task);
    }
    local->any_count = kept;
}

static inline berth_answer berthi_local_choose(void *state, uint32_t worker, uint32_t node,
                                               double now)
{
    (void)now;
    berthi_local *local = (berthi_local *)state;
    uint32_t later = local->deck_end[berthi_pool_later_node(&local->pool, worker, 8)];
    BERTHI_PREFETCH(local->card + later - (later > 0));
    BERTHI_PREFETCH(local->card + later - (later > 6 ? 6 : 0));
    while (local->deck_end[node] > local->holders.run[node]) {
        berthi_card card = local->card[--local->deck_end[node]];
        berthi_bits_clear(local->in_deck, card.slot);
        if (berthi_pool_waits(&local->pool, card.task))
            return berthi_answer(card.task);
    }
    if (local->pool.waiting < local->any_count / 2)
        berthi_local_sweep(local);
    for (;;) {
        uint32_t task = local->any[berth_rng_below(&local->rng, local->any_count)];
        if (berthi_pool_waits(&local->pool, task))
            return berthi_answer(task);
    }
}

static inline void berthi_local_enlist(void *state, uint32_t task, bool failed, double now)
{
    (void)failed, (void)now;
    berthi_local *local = (berthi_local *)state;
    const berthi_holders *holders = &local->holders;
    if (berthi_bits_set(local->in_any, task))
        local->any[local->any_count++] = task;
    for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
        if (!berthi_bits_set(local->in_deck, slot))
            continue;
        uint32_t node = holders->node[slot];
        berthi_card card = {task, slot};
        local->card[local->deck_end[node]] = card;
        berthi_local_shuffle_in(local, node, local->deck_end[node]++);
    }
}

static inline berth_status berth_local_open(berth_dispatcher *dispatcher,
                                            const berth_layout *layout, const berth_tasks *tasks,
                                            const berth_workers *workers,
                                            const berth_dispatch_options *options)
{
    berthi_rules rules = {sizeof(berthi_local),
                          berthi_local_prepare,
                          berthi_local_choose,
                          berthi_local_enlist,
                          NULL,
                          NULL};
    return berthi_pool_open(rules, dispatcher, layout, tasks, workers, options);
}

#endif
