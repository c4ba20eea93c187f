#include "run/provisioning.h"

#include <berth/detail/containers/heap.h>

#include "base/memory.h"

struct elastic {
    const struct provisioning *settings;
    berth_provisioner provisioner;
    berthi_heap coming; /* the requested nodes, by arrival */
    bool *works;        /* by node */
    berth_rng delays;
    berthi_scratch memory;
};

struct elastic *elastic_new(const struct job *job, bool *down)
{
    const struct provisioning *settings = &job->scenario->diffusion.provisioning;
    uint32_t nodes = job->cluster.node_count;
    struct elastic *elastic = NEW(struct elastic, 1);
    elastic->settings = settings;
    elastic->delays = berth_rng_seed(~job->source_seed);
    elastic->coming = berthi_heap_make(&elastic->memory, nodes);
    elastic->works = BERTHI_TAKE_ZEROED(&elastic->memory, bool, nodes);
    if (elastic->memory.failed)
        out_of_memory();
    berth_provisioner *provisioner = &elastic->provisioner;
    require(berth_provisioner_init(
        provisioner, nodes,
        &(berth_provisioner_options){settings->least, settings->tasks_per_node,
                                     settings->idle_seconds, program_allocator}));
    for (uint32_t worker = 0; worker < job->cluster.worker_count; worker++)
        elastic->works[job->cluster.worker_node[worker]] = true;
    for (uint32_t node = 0; node < nodes; node++) {
        berth_provisioner_bar(provisioner, node, down[node] || !elastic->works[node]);
        down[node] |= elastic->works[node];
    }
    for (uint32_t node; (node = berth_provisioner_request(provisioner, 0)) != BERTH_NONE;) {
        berth_provisioner_arrive(provisioner, node, 0);
        down[node] = false;
    }
    return elastic;
}

void elastic_free(struct elastic *elastic)
{
    if (!elastic)
        return;
    berth_provisioner_free(&elastic->provisioner);
    berthi_scratch_close(&elastic->memory);
    free(elastic);
}

berth_provisioner *elastic_provisioner(struct elastic *elastic)
{
    return &elastic->provisioner;
}

static double next_arrival(const struct elastic *elastic)
{
    return elastic->coming.count > 0 ? elastic->coming.entry[0].key : INFINITY;
}

uint32_t elastic_next_change(struct elastic *elastic, double now, bool *joins)
{
    *joins = next_arrival(elastic) <= now;
    if (!*joins)
        return berth_provisioner_release(&elastic->provisioner, now);
    uint32_t node = berthi_heap_pop(&elastic->coming);
    berth_provisioner_arrive(&elastic->provisioner, node, now);
    return node;
}

double elastic_request(struct elastic *elastic, uint32_t waiting, double now)
{
    for (uint32_t node;
         (node = berth_provisioner_request(&elastic->provisioner, waiting)) != BERTH_NONE;)
        berthi_heap_set(&elastic->coming, node,
                        now + distribution_draw(&elastic->settings->delay, &elastic->delays));
    return fmin(next_arrival(elastic), berth_provisioner_release_at(&elastic->provisioner));
}

bool elastic_undergo(struct elastic *elastic, struct incident incident)
{
    if (!elastic->works[incident.id])
        return false;
    berth_provisioner_bar(&elastic->provisioner, incident.id, incident.kind == INCIDENT_FAIL);
    if (incident.kind == INCIDENT_FAIL)
        berthi_heap_remove(&elastic->coming, incident.id);
    return incident.kind == INCIDENT_JOIN;
}
