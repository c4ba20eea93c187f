#include "run/provisioning.h"

#include <berth/detail/containers/heap.h>

#include "base/memory.h"

struct node_pool {
    const struct provisioning *settings;
    berth_provisioner provisioner;
    berthi_heap coming; /* the requested nodes, by arrival */
    bool *works;        /* by node */
    berth_rng delays;
    berthi_scratch memory;
};

struct node_pool *node_pool_new(const struct job *job, bool *down)
{
    const struct provisioning *settings = &job->scenario->diffusion.provisioning;
    uint32_t nodes = job->cluster.node_count;
    struct node_pool *pool = NEW(struct node_pool, 1);
    pool->settings = settings;
    pool->delays = berth_rng_seed(~job->work.source_seed);
    pool->coming = berthi_heap_make(&pool->memory, nodes);
    pool->works = BERTHI_TAKE_ZEROED(&pool->memory, bool, nodes);
    if (pool->memory.failed)
        out_of_memory();
    berth_provisioner *provisioner = &pool->provisioner;
    require(berth_provisioner_init(
        provisioner, nodes,
        &(berth_provisioner_options){settings->least, settings->tasks_per_node,
                                     settings->idle_seconds, program_allocator}));
    for (uint32_t worker = 0; worker < job->cluster.worker_count; worker++)
        pool->works[job->cluster.worker_node[worker]] = true;
    for (uint32_t node = 0; node < nodes; node++) {
        berth_provisioner_bar(provisioner, node, down[node] || !pool->works[node]);
        down[node] |= pool->works[node];
    }
    for (uint32_t node; (node = berth_provisioner_request(provisioner, 0)) != BERTH_NONE;) {
        berth_provisioner_arrive(provisioner, node, 0);
        down[node] = false;
    }
    return pool;
}

void node_pool_free(struct node_pool *pool)
{
    if (!pool)
        return;
    berth_provisioner_free(&pool->provisioner);
    berthi_scratch_close(&pool->memory);
    free(pool);
}

berth_provisioner *node_pool_provisioner(struct node_pool *pool)
{
    return &pool->provisioner;
}

static double next_arrival(const struct node_pool *pool)
{
    return pool->coming.count > 0 ? pool->coming.entry[0].key : INFINITY;
}

uint32_t node_pool_next_change(struct node_pool *pool, double now, bool *joins)
{
    *joins = next_arrival(pool) <= now;
    if (!*joins)
        return berth_provisioner_release(&pool->provisioner, now);
    uint32_t node = berthi_heap_pop(&pool->coming);
    berth_provisioner_arrive(&pool->provisioner, node, now);
    return node;
}

double node_pool_request(struct node_pool *pool, uint32_t waiting, double now)
{
    for (uint32_t node;
         (node = berth_provisioner_request(&pool->provisioner, waiting)) != BERTH_NONE;)
        berthi_heap_set(&pool->coming, node,
                        now + distribution_draw(&pool->settings->delay, &pool->delays));
    return fmin(next_arrival(pool), berth_provisioner_release_at(&pool->provisioner));
}

bool node_pool_undergo(struct node_pool *pool, struct incident incident)
{
    if (!pool->works[incident.id])
        return false;
    berth_provisioner_bar(&pool->provisioner, incident.id, incident.kind == INCIDENT_FAIL);
    if (incident.kind == INCIDENT_FAIL)
        berthi_heap_remove(&pool->coming, incident.id);
    return incident.kind == INCIDENT_JOIN;
}
