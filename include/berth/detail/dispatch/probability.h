/* Internal: the code behind berth/probability.h. */
#ifndef BERTH_DETAIL_DISPATCH_PROBABILITY_H
#define BERTH_DETAIL_DISPATCH_PROBABILITY_H

#include "../../probability.h"
#include "weighted_sample.h"

typedef struct berthi_track_record {
    double seconds, bytes; /* of the node's finished tasks */
    double pace;           /* the node's time for a task, as a share of first_pace */
} berthi_track_record;

typedef struct berthi_stint {
    double since;
    uint32_t task;
} berthi_stint;

typedef struct berthi_probability {
    berthi_pool pool;
    berthi_holder_loads holder_loads;
    berthi_weighted_sample sample;
    berthi_track_record *record; /* by node */
    berthi_stint *stint;         /* by worker */
    double first_pace;           /* seconds a byte, of the first task to finish */
} berthi_probability;

static inline void berthi_probability_weigh(berthi_probability *method, uint32_t node)
{
    method->holder_loads.load[node] =
        method->pool.away[node] ? (double)INFINITY
                                : method->holder_loads.backlog[node] * method->record[node].pace;
}

static inline berth_status berthi_probability_prepare(void *state,
                                                      const berth_dispatch_options *options)
{
    berthi_probability *method = (berthi_probability *)state;
    berthi_pool *pool = &method->pool;
    berth_status status = berthi_holder_loads_make(&method->holder_loads, pool, pool->tasks.count);
    if (status != BERTH_OK)
        return status;
    method->sample = berthi_weighted_sample_make(pool, &method->holder_loads, options->seed);
    method->record =
        BERTHI_TAKE_ZEROED(&pool->memory, berthi_track_record, pool->layout.node_count);
    method->stint = BERTHI_TAKE(&pool->memory, berthi_stint, pool->workers.count);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    berthi_stint idle = {0, BERTH_NONE};
    for (uint32_t worker = 0; worker < pool->workers.count; worker++)
        method->stint[worker] = idle;
    for (uint32_t node = 0; node < pool->layout.node_count; node++) {
        uint32_t node_workers = method->holder_loads.holders.worker_count[node];
        method->record[node].pace = node_workers ? 1.0 / node_workers : 0;
        berthi_probability_weigh(method, node);
    }
    return BERTH_OK;
}

static inline berth_answer berthi_probability_choose(void *state, uint32_t worker, uint32_t node,
                                                     double now)
{
    berthi_probability *method = (berthi_probability *)state;
    berthi_holder_loads *holder_loads = &method->holder_loads;
    berthi_weighted_sample_expect(&method->sample, berthi_pool_later_node(&method->pool, worker, 2),
                                  berthi_pool_later_node(&method->pool, worker, 4));
    uint32_t list = holder_loads->backlog[node] > 0 ? node : holder_loads->nobody, room[3];
    berthi_entry entry = berthi_weighted_sample_draw(&method->sample, list);
    const uint32_t *holder;
    for (uint32_t i = berthi_entry_holders(holder_loads, entry, list, room, &holder); i-- > 0;) {
        holder_loads->backlog[holder[i]]--;
        berthi_probability_weigh(method, holder[i]);
    }
    berthi_stint stint = {now, entry.task};
    method->stint[worker] = stint;
    return berthi_answer(entry.task);
}

static inline void berthi_probability_enlist(void *state, uint32_t task, bool failed, double now)
{
    (void)failed, (void)now;
    berthi_probability *method = (berthi_probability *)state;
    const berthi_holders *holders = &method->holder_loads.holders;
    for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
        uint32_t node = holders->node[slot];
        method->holder_loads.backlog[node]++;
        berthi_probability_weigh(method, node);
        berthi_weighted_sample_cover(&method->sample, node);
        berthi_weighted_sample_add(&method->sample, node, task, slot);
    }
    berthi_weighted_sample_add_to_all(&method->sample, task);
}

static inline void berthi_probability_finished(void *state, uint32_t task, uint32_t worker,
                                               double now)
{
    berthi_probability *method = (berthi_probability *)state;
    const berthi_pool *pool = &method->pool;
    double seconds = now - method->stint[worker].since;
    /* The limits keep every load, and every sum of loads, finite and above 0. */
    if (method->stint[worker].task != task || !(seconds > 1e-50 && seconds < 1e50))
        return;
    double bytes = (double)berth_task_bytes(&pool->layout, &pool->tasks, task);
    if (bytes == 0)
        return;
    if (method->first_pace == 0)
        method->first_pace = seconds / bytes;
    uint32_t node = berth_worker_node(&pool->workers, worker);
    berthi_track_record *record = &method->record[node];
    record->seconds += seconds;
    record->bytes += bytes;
    record->pace = record->seconds / (record->bytes * method->first_pace *
                                      method->holder_loads.holders.worker_count[node]);
    berthi_probability_weigh(method, node);
    berthi_weighted_sample_cover(&method->sample, node);
}

static inline void berthi_probability_moved(void *state, uint32_t node)
{
    berthi_probability *method = (berthi_probability *)state;
    berthi_probability_weigh(method, node);
    berthi_weighted_sample_expire(&method->sample);
}

static inline berth_status berth_probability_open(berth_dispatcher *dispatcher,
                                                  const berth_layout *layout,
                                                  const berth_tasks *tasks,
                                                  const berth_workers *workers,
                                                  const berth_dispatch_options *options)
{
    berthi_rules rules = {sizeof(berthi_probability),  berthi_probability_prepare,
                          berthi_probability_choose,   berthi_probability_enlist,
                          berthi_probability_finished, berthi_probability_moved};
    return berthi_pool_open(rules, dispatcher, layout, tasks, workers, options);
}

#endif
