/* Internal: the code behind berth/diffusion.h. */
#ifndef BERTH_DETAIL_DISPATCH_DIFFUSION_H
#define BERTH_DETAIL_DISPATCH_DIFFUSION_H

#include "../../diffusion.h"
#include "window.h"

typedef struct berthi_diffusion {
    berthi_pool pool;
    berthi_window window;
    double threshold; /* from this utilisation on, a task waits for the nodes that have the most */
    /* By task: for one that waits behind the window, the next; for one that runs, its worker. */
    uint32_t *follows;
    uint32_t first, last;
    uint32_t *running;    /* by worker */
    berthi_link *idle;    /* the idle workers on present nodes, the longest first; head last */
    berthi_link *at_node; /* the idle workers, and then a head for each node */
    berthi_heap eager[2]; /* nodes with an idle worker, by their best claim and best leading one */
    uint32_t busy, present;
} berthi_diffusion;

static inline uint32_t berthi_diffusion_idler(const berthi_diffusion *method, uint32_t node)
{
    uint32_t worker = method->at_node[method->pool.workers.count + node].next;
    return worker < method->pool.workers.count ? worker : BERTH_NONE;
}

static inline void berthi_diffusion_review(void *state, uint32_t node)
{
    berthi_diffusion *method = (berthi_diffusion *)state;
    bool has_idler = berthi_diffusion_idler(method, node) != BERTH_NONE;
    for (int leading = 0; leading < 2; leading++) {
        berthi_heap_entry best = {0, BERTH_NONE};
        if (has_idler)
            best = berthi_claims_best(&method->window.claims, node, leading);
        if (best.id == BERTH_NONE)
            berthi_heap_remove(&method->eager[leading], node);
        else
            berthi_heap_set(&method->eager[leading], node, best.key);
    }
}

static inline void berthi_diffusion_advance(berthi_diffusion *method)
{
    while (method->first != BERTH_NONE && berthi_window_has_room(&method->window)) {
        berthi_window_enter(&method->window, method->first);
        method->first = method->follows[method->first];
    }
}

static inline void berthi_diffusion_queue(berthi_diffusion *method, uint32_t task)
{
    *(method->first == BERTH_NONE ? &method->first : &method->follows[method->last]) = task;
    method->follows[method->last = task] = BERTH_NONE;
    berthi_diffusion_advance(method);
}

static inline void berthi_diffusion_occupy(berthi_diffusion *method, uint32_t worker, uint32_t node)
{
    if (method->running[worker]++ > 0)
        return;
    method->busy++;
    berthi_ring_remove(method->idle, worker);
    berthi_ring_remove(method->at_node, worker);
    berthi_diffusion_review(method, node);
}

static inline void berthi_diffusion_release(berthi_diffusion *method, uint32_t worker)
{
    uint32_t workers = method->pool.workers.count;
    uint32_t node = berth_worker_node(&method->pool.workers, worker);
    if (--method->running[worker] > 0)
        return;
    method->busy--;
    berthi_ring_append(method->at_node, workers + node, worker);
    if (!method->pool.away[node])
        berthi_ring_append(method->idle, workers, worker);
    berthi_diffusion_review(method, node);
}

static inline bool berthi_diffusion_is_choosy(const berthi_diffusion *method)
{
    return method->present > 0 && (double)method->busy / method->present >= method->threshold;
}

/* The seats for a worker whose node has no claim to use. */
static inline const berthi_heap *berthi_diffusion_others(const berthi_diffusion *method,
                                                         bool choosy)
{
    return choosy ? &method->window.claims.unclaimed : &method->window.seated;
}

static inline berth_answer berthi_diffusion_choose(void *state, uint32_t worker, uint32_t node,
                                                   double now)
{
    (void)now;
    berthi_diffusion *method = (berthi_diffusion *)state;
    bool choosy = berthi_diffusion_is_choosy(method);
    const berthi_heap *others = berthi_diffusion_others(method, choosy);
    uint32_t seat = berthi_claims_best(&method->window.claims, node, choosy).id;
    if (seat == BERTH_NONE && others->count == 0)
        return berthi_answer(BERTH_NONE);
    berthi_diffusion_occupy(method, worker, node);
    uint32_t task =
        berthi_window_leave(&method->window, seat == BERTH_NONE ? others->entry[0].id : seat);
    method->follows[task] = worker;
    berthi_diffusion_advance(method);
    return berthi_answer(task);
}

static inline uint32_t berthi_diffusion_pick(void *state, double now)
{
    (void)now;
    const berthi_diffusion *method = (const berthi_diffusion *)state;
    bool choosy = berthi_diffusion_is_choosy(method);
    if (method->eager[choosy].count > 0)
        return berthi_diffusion_idler(method, method->eager[choosy].entry[0].id);
    uint32_t head = method->pool.workers.count, worker = method->idle[head].next;
    return worker != head && berthi_diffusion_others(method, choosy)->count ? worker : BERTH_NONE;
}

static inline void berthi_diffusion_enlist(void *state, uint32_t task, bool failed, double now)
{
    (void)now;
    berthi_diffusion *method = (berthi_diffusion *)state;
    if (failed)
        berthi_diffusion_release(method, method->follows[task]);
    berthi_diffusion_queue(method, task);
}

static inline void berthi_diffusion_finished(void *state, uint32_t task, uint32_t worker,
                                             double now)
{
    (void)worker, (void)now;
    berthi_diffusion *method = (berthi_diffusion *)state;
    berthi_diffusion_release(method, method->follows[task]);
}

static inline void berthi_diffusion_moved(void *state, uint32_t node)
{
    berthi_diffusion *method = (berthi_diffusion *)state;
    uint32_t workers = method->pool.workers.count, staff = method->window.staff[node];
    bool away = method->pool.away[node];
    method->present = away ? method->present - staff : method->present + staff;
    for (uint32_t worker = method->at_node[workers + node].next; worker < workers;
         worker = method->at_node[worker].next) {
        if (away)
            berthi_ring_remove(method->idle, worker);
        else
            berthi_ring_append(method->idle, workers, worker);
    }
    berthi_window_move(&method->window, node);
}

static inline void berthi_diffusion_recache(void *state, uint32_t node, uint32_t block)
{
    berthi_window_recache(&((berthi_diffusion *)state)->window, node, block);
}

static inline void berthi_diffusion_close(void *state)
{
    berthi_claims_free(&((berthi_diffusion *)state)->window.claims);
    berthi_pool_close(state);
}

/* Workers start in a random order, so that no node is favoured for its number. */
static inline void berthi_diffusion_line_up(berthi_diffusion *method, uint64_t seed)
{
    const berth_workers *workers = &method->pool.workers;
    berth_rng rng = berth_rng_seed(seed);
    berthi_ring_reset(method->idle, workers->count, workers->count + 1);
    berthi_ring_reset(method->at_node, workers->count,
                      workers->count + method->pool.layout.node_count);
    for (uint32_t worker = 0; worker < workers->count; worker++) {
        uint32_t before = berth_rng_below(&rng, worker + 1);
        berthi_ring_append(method->idle, before < worker ? before : workers->count, worker);
        berthi_ring_append(method->at_node, workers->count + berth_worker_node(workers, worker),
                           worker);
    }
    method->present = workers->count;
}

static inline berth_status berthi_diffusion_prepare(void *state,
                                                    const berth_dispatch_options *options)
{
    berthi_diffusion *method = (berthi_diffusion *)state;
    berthi_scratch *memory = &method->pool.memory;
    uint32_t workers = method->pool.workers.count, nodes = method->pool.layout.node_count;
    if (!(options->threshold <= 1))
        return BERTH_INVALID;
    if ((uint64_t)workers + nodes >= BERTH_NONE)
        return BERTH_TOO_LARGE;
    method->follows = BERTHI_TAKE(memory, uint32_t, method->pool.tasks.count);
    method->running = BERTHI_TAKE_ZEROED(memory, uint32_t, workers);
    method->idle = BERTHI_TAKE(memory, berthi_link, (size_t)workers + 1);
    method->at_node = BERTHI_TAKE(memory, berthi_link, (size_t)workers + nodes);
    method->eager[0] = berthi_heap_make(memory, nodes);
    method->eager[1] = berthi_heap_make(memory, nodes);
    berth_status status =
        berthi_window_take(&method->window, &method->pool, options->window ? options->window : 2500,
                           options->directory);
    if (status != BERTH_OK)
        return status;
    method->window.claims.changed = berthi_diffusion_review;
    method->window.claims.context = method;
    method->first = BERTH_NONE;
    berthi_diffusion_line_up(method, options->seed);
    return BERTH_OK;
}

static inline berth_status berthi_diffusion_open(double threshold, berth_dispatcher *dispatcher,
                                                 const berth_layout *layout,
                                                 const berth_tasks *tasks,
                                                 const berth_workers *workers,
                                                 const berth_dispatch_options *options)
{
    berthi_rules rules = {sizeof(berthi_diffusion),  berthi_diffusion_prepare,
                          berthi_diffusion_choose,   berthi_diffusion_enlist,
                          berthi_diffusion_finished, berthi_diffusion_moved};
    berth_dispatcher made;
    berth_status status = dispatcher
                              ? berthi_pool_open(rules, &made, layout, tasks, workers, options)
                              : BERTH_INVALID;
    if (status != BERTH_OK)
        return status;
    berthi_diffusion *method = (berthi_diffusion *)made.state;
    method->threshold = threshold;
    bool ok = berthi_claims_grow(&method->window.claims);
    for (uint32_t task = 0; ok && task < method->pool.waiting; task++)
        berthi_diffusion_queue(method, task);
    if (!ok || method->window.claims.starved) {
        berthi_diffusion_close(method);
        return BERTH_NO_MEMORY;
    }
    made.close = berthi_diffusion_close;
    made.pick = berthi_diffusion_pick;
    made.recache = berthi_diffusion_recache;
    *dispatcher = made;
    return BERTH_OK;
}

static inline berth_status berth_max_cache_hit_open(berth_dispatcher *dispatcher,
                                                    const berth_layout *layout,
                                                    const berth_tasks *tasks,
                                                    const berth_workers *workers,
                                                    const berth_dispatch_options *options)
{
    return berthi_diffusion_open(0, dispatcher, layout, tasks, workers, options);
}

static inline berth_status berth_max_compute_util_open(berth_dispatcher *dispatcher,
                                                       const berth_layout *layout,
                                                       const berth_tasks *tasks,
                                                       const berth_workers *workers,
                                                       const berth_dispatch_options *options)
{
    return berthi_diffusion_open(INFINITY, dispatcher, layout, tasks, workers, options);
}

static inline berth_status berth_good_cache_compute_open(berth_dispatcher *dispatcher,
                                                         const berth_layout *layout,
                                                         const berth_tasks *tasks,
                                                         const berth_workers *workers,
                                                         const berth_dispatch_options *options)
{
    double threshold = options && options->threshold != 0 ? options->threshold : 0.9;
    return berthi_diffusion_open(threshold, dispatcher, layout, tasks, workers, options);
}

#endif
