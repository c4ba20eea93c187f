/* Internal: the code behind berth/fifo.h. */
#ifndef BERTH_DETAIL_DISPATCH_FIFO_H
#define BERTH_DETAIL_DISPATCH_FIFO_H

#include "../../fifo.h"
#include "pool.h"

typedef struct berthi_fifo {
    berthi_pool pool;
    uint32_t *ring; /* [tasks]: the waiting ones, from head on */
    uint32_t head;
} berthi_fifo;

static inline berth_status berthi_fifo_prepare(void *state, const berth_dispatch_options *options)
{
    (void)options;
    berthi_fifo *fifo = (berthi_fifo *)state;
    fifo->ring = BERTHI_TAKE(&fifo->pool.memory, uint32_t, fifo->pool.tasks.count);
    for (uint32_t task = 0; fifo->ring && task < fifo->pool.waiting; task++)
        fifo->ring[task] = task;
    return BERTH_OK;
}

static inline berth_answer berthi_fifo_choose(void *state, uint32_t worker, uint32_t node,
                                              double now)
{
    (void)worker, (void)node, (void)now;
    berthi_fifo *fifo = (berthi_fifo *)state;
    uint32_t task = fifo->ring[fifo->head];
    fifo->head = fifo->head + 1 < fifo->pool.tasks.count ? fifo->head + 1 : 0;
    return berthi_answer(task);
}

static inline void berthi_fifo_enlist(void *state, uint32_t task, bool failed, double now)
{
    (void)failed, (void)now;
    berthi_fifo *fifo = (berthi_fifo *)state;
    fifo->ring[((uint64_t)fifo->head + fifo->pool.waiting - 1) % fifo->pool.tasks.count] = task;
}

static inline berth_status berth_fifo_open(berth_dispatcher *dispatcher, const berth_layout *layout,
                                           const berth_tasks *tasks, const berth_workers *workers,
                                           const berth_dispatch_options *options)
{
    berthi_rules rules = {sizeof(berthi_fifo),
                          berthi_fifo_prepare,
                          berthi_fifo_choose,
                          berthi_fifo_enlist,
                          NULL,
                          NULL};
    return berthi_pool_open(rules, dispatcher, layout, tasks, workers, options);
}

#endif
