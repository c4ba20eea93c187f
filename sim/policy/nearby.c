#include "policy/nearby.h"

#include "base/memory.h"

struct stand_ins {
    const struct cluster *cluster;
    berthi_workers_by_node workers, nodes; /* by node, and by rack */
    uint32_t *place;                       /* by worker: among its node's */
    berthi_scratch memory;
};

struct nearby {
    const struct stand_ins *all;
    struct vicinity near;
    berth_dispatcher inner;
    uint32_t *stand_in; /* by its rack: a worker on a node that holds nothing */
    uint32_t stranger;  /* the same, in a rack that holds nothing if there is one */
};

struct stand_ins *stand_ins_new(const struct cluster *cluster)
{
    struct stand_ins *all = NEW(struct stand_ins, 1);
    berth_workers workers = cluster_workers(cluster);
    all->cluster = cluster;
    all->workers = berthi_workers_by_node_make(
        &all->memory, &(berth_layout){.node_count = cluster->node_count}, &workers);
    all->nodes = berthi_workers_by_node_make(
        &all->memory, &(berth_layout){.node_count = cluster->rack_count},
        &(berth_workers){cluster->node_count, cluster->node_rack});
    all->place = BERTHI_TAKE(&all->memory, uint32_t, cluster->worker_count);
    if (all->memory.failed)
        out_of_memory();
    for (uint32_t node = 0; node < cluster->node_count; node++)
        for (uint32_t i = 0; i < berthi_node_worker_count(&all->workers, node); i++)
            all->place[berthi_node_worker(&all->workers, node, i)] = i;
    return all;
}

void stand_ins_free(struct stand_ins *all)
{
    if (all)
        berthi_scratch_close(&all->memory);
    free(all);
}

void wake_holders(const struct stand_ins *all, const berth_layout *layout, struct woken *woken)
{
    for (uint32_t r = 0; r < berth_replica_count(layout); r++) {
        uint32_t node = layout->replica_node[r];
        for (uint32_t i = 0; i < berthi_node_worker_count(&all->workers, node); i++)
            woken_add(woken, berthi_node_worker(&all->workers, node, i));
    }
}

static uint32_t inner_worker(const struct nearby *job, uint32_t worker)
{
    const struct cluster *whole = job->all->cluster;
    uint32_t origin = whole->worker_node[worker];
    uint32_t rack = vicinity_rack(&job->near, whole->node_rack[origin]);
    if (rack == BERTH_NONE)
        return job->stranger;
    uint32_t node = vicinity_node(&job->near, origin);
    return node == BERTH_NONE ? job->stand_in[rack]
                              : job->near.first_worker[node] + job->all->place[worker];
}

static berth_answer ask(void *state, uint32_t worker, double now)
{
    struct nearby *job = state;
    return berth_dispatch_ask(&job->inner, inner_worker(job, worker), now);
}

static void submit(void *state, uint32_t task, double now)
{
    berth_dispatch_submit(&((struct nearby *)state)->inner, task, now);
}

static void finish(void *state, uint32_t task, uint32_t worker, double now)
{
    struct nearby *job = state;
    berth_dispatch_finish(&job->inner, task, inner_worker(job, worker), now);
}

static void take_back(void *state, uint32_t task, uint32_t worker, double now)
{
    struct nearby *job = state;
    berth_dispatch_fail(&job->inner, task, inner_worker(job, worker), now);
}

static bool holds(const berth_layout *layout, uint32_t node)
{
    bool found = false;
    for (uint32_t r = 0; r < berth_replica_count(layout); r++)
        found |= layout->replica_node[r] == node;
    return found;
}

/* A stand-in never leaves, since the others of its rack ask through it. */
static void set_node(void *state, uint32_t origin, bool present, double now)
{
    struct nearby *job = state;
    uint32_t node = vicinity_node(&job->near, origin);
    if (node != BERTH_NONE && holds(&job->near.layout, node))
        (present ? berth_dispatch_join : berth_dispatch_leave)(&job->inner, node, now);
}

static void close_nearby(void *state)
{
    struct nearby *job = state;
    berth_dispatch_close(&job->inner);
    vicinity_free(&job->near);
    free(job->stand_in);
    free(job);
}

/* BERTH_NONE if all of the rack's workers are on holders. */
static uint32_t find_stand_in(const struct stand_ins *all, const berth_layout *layout,
                              uint32_t rack)
{
    for (uint32_t i = 0; i < berthi_node_worker_count(&all->nodes, rack); i++) {
        uint32_t node = berthi_node_worker(&all->nodes, rack, i);
        if (berthi_node_worker_count(&all->workers, node) > 0 && !holds(layout, node))
            return node;
    }
    return BERTH_NONE;
}

/* One node for each rack with a holder, and last one of another rack. Gives their number. */
static uint32_t find_stand_ins(const struct stand_ins *all, const berth_layout *layout,
                               uint32_t *nodes)
{
    const struct cluster *whole = all->cluster;
    bool *is_done = NEW(bool, whole->rack_count);
    uint32_t count = 0;
    for (uint32_t r = 0; r < berth_replica_count(layout); r++) {
        uint32_t rack = whole->node_rack[layout->replica_node[r]];
        if (!is_done[rack] && (nodes[count] = find_stand_in(all, layout, rack)) != BERTH_NONE)
            count++;
        is_done[rack] = true;
    }
    for (uint32_t rack = 0, near = count; rack < whole->rack_count && count == near; rack++)
        if (!is_done[rack] && (nodes[count] = find_stand_in(all, layout, rack)) != BERTH_NONE)
            count++;
    free(is_done);
    return count;
}

berth_status nearby_open(berth_dispatcher *dispatcher, berth_dispatch_open *open,
                         const struct stand_ins *all, const struct workload *work,
                         const berth_dispatch_options *options)
{
    struct nearby *job = NEW(struct nearby, 1);
    struct vicinity *near = &job->near;
    uint32_t *others = NEW(uint32_t, berth_replica_count(work->layout) + 1);
    uint32_t count = find_stand_ins(all, work->layout, others);
    vicinity_make(near, all->cluster, &all->workers, work, others, count);
    job->all = all;
    job->stand_in = NEW(uint32_t, near->cluster.rack_count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t node = vicinity_node(near, others[i]);
        job->stranger = job->stand_in[near->cluster.node_rack[node]] = near->first_worker[node];
    }
    free(others);
    berth_workers workers = cluster_workers(&near->cluster);
    berth_status status = open(&job->inner, &near->layout, &work->tasks, &workers, options);
    *dispatcher =
        (berth_dispatcher){job, ask, submit, finish, take_back, set_node, .close = close_nearby};
    if (status != BERTH_OK) {
        job->inner = (berth_dispatcher){0};
        close_nearby(job);
    }
    return status;
}

const berth_dispatcher *nearby_inner(const berth_dispatcher *dispatcher)
{
    return &((const struct nearby *)dispatcher->state)->inner;
}

uint32_t nearby_worker(const berth_dispatcher *dispatcher, uint32_t inner)
{
    return ((const struct nearby *)dispatcher->state)->near.worker_origin[inner];
}
