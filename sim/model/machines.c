#include "model/machines.h"

#include <math.h>

#include "base/memory.h"
#include "base/message.h"
#include "model/pick.h"

enum { MOST_PARTS = 100000000 };

/* What each node is made of. */
struct fleet {
    const struct dataset *data;
    const struct scenario *scenario;
    struct hardware store;
    bool *mixed; /* by node */
    struct error *error;
};

static const struct hardware *hardware_of(const struct fleet *fleet, uint32_t node)
{
    if (dataset_is_store(fleet->data, node))
        return &fleet->store;
    return fleet->mixed[node] ? &fleet->scenario->changes.mixed : &fleet->scenario->hardware;
}

/* Blocks are striped, so each server has an equal part of the total. */
static double server_rate(const struct storage *storage)
{
    double part = storage->rate > 0 ? storage->rate / storage->servers : INFINITY;
    return storage->server_rate > 0 ? fmin(part, storage->server_rate) : part;
}

static struct fleet fleet_make(const struct dataset *data, const struct scenario *scenario,
                               uint32_t run, struct error *error)
{
    struct picker picker = {data, "mix-nodes", stream_seed(scenario, run, STREAM_MIX),
                            NEW(bool, data->layout.node_count), error};
    for (uint32_t i = 0; i < scenario->changes.mixed_nodes.count; i++)
        pick_nodes(&picker, scenario->changes.mixed_nodes.items[i]);
    double rate = data->store_count ? server_rate(&scenario->storage) : 0;
    struct hardware store = {.disks = 1, .disk_rate = rate, .nic_rate = INFINITY, .disk_shared = 1};
    return (struct fleet){data, scenario, store, picker.picked, error};
}

static void add_disks(struct cluster *cluster, const struct fleet *fleet)
{
    bool alike = true;
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        const struct hardware *hardware = hardware_of(fleet, node);
        cluster->disk_count += hardware->disks;
        cluster->first_disk[node + 1] = cluster->disk_count;
        alike &= hardware->disk_shared == cluster->disk_shared;
        if (cluster->disk_count > MOST_PARTS) {
            error_set(fleet->error, "the disks exceed the limit of 100 million; use fewer");
            return;
        }
    }
    cluster->disk_node = NEW(uint32_t, cluster->disk_count);
    cluster->disk_rate = NEW(double, cluster->disk_count);
    cluster->disk_keeps = alike ? NULL : NEW(double, cluster->disk_count);
    for (uint32_t disk = 0, node = 0; disk < cluster->disk_count; disk++) {
        node += disk == cluster->first_disk[node + 1];
        cluster->disk_node[disk] = node;
        cluster->disk_rate[disk] = hardware_of(fleet, node)->disk_rate;
        if (!alike)
            cluster->disk_keeps[disk] = hardware_of(fleet, node)->disk_shared;
    }
}

static void add_workers(struct cluster *cluster, const struct fleet *fleet, size_t *capacity,
                        uint32_t node, uint32_t slots)
{
    if (slots > MOST_PARTS - cluster->worker_count) {
        error_set(fleet->error, "the workers exceed the limit of 100 million; use fewer");
        return;
    }
    RESERVE(cluster->worker_node, *capacity, cluster->worker_count + slots);
    while (slots-- > 0)
        cluster->worker_node[cluster->worker_count++] = node;
}

static void add_default_workers(struct cluster *cluster, const struct fleet *fleet)
{
    const struct dataset *data = fleet->data;
    size_t capacity = 0;
    for (uint32_t i = 0; data->host_list && i < data->host_list->host_count; i++) {
        uint32_t node = data->node_of_origin[data->host_list->hosts[i].node];
        uint32_t slots = data->host_list->hosts[i].slots;
        if (node != BERTH_NONE)
            add_workers(cluster, fleet, &capacity, node,
                        slots == BERTH_NONE ? hardware_of(fleet, node)->workers_per_node : slots);
    }
    for (uint32_t node = 0; !data->host_list && node < cluster->node_count; node++)
        if (dataset_node_works(data, node))
            add_workers(cluster, fleet, &capacity, node,
                        hardware_of(fleet, node)->workers_per_node);
    if (cluster->worker_count == 0 && data->change.before)
        error_set(fleet->error, "no worker is left without those nodes; remove fewer");
}

/* A resource manager hands out containers wherever there is room, before it knows of any data. A
 * place is so many of a node's workers in a row, and draws from one seed are nested. */
static void keep_executors(struct cluster *cluster, struct executors asked, uint64_t seed,
                           struct error *error)
{
    uint32_t workers = cluster->worker_count, *node = cluster->worker_node;
    uint32_t *places = NEW(uint32_t, workers), count = 0;
    for (uint32_t first = 0, end = 0; first < workers; first = end) {
        while (end < workers && node[end] == node[first])
            end++;
        uint32_t cores = asked.cores ? asked.cores : end - first;
        for (uint32_t place = first; end - place >= cores; place += cores)
            places[count++] = place;
    }
    if (asked.count > count)
        error_set(error, "--executors is %u, but the nodes have room for %u; ask for fewer%s",
                  asked.count, count, asked.cores ? "" : ", or give --executor-cores");
    berth_rng rng = berth_rng_seed(seed);
    berth_rng_shuffle(&rng, places, count);
    bool *is_kept = NEW(bool, workers);
    for (uint32_t i = 0; i < count && i < asked.count; i++)
        for (uint32_t at = places[i]; at < workers && node[at] == node[places[i]] &&
                                      (!asked.cores || at - places[i] < asked.cores);
             at++)
            is_kept[at] = true;
    cluster->worker_count = 0;
    for (uint32_t worker = 0; worker < workers; worker++)
        if (is_kept[worker])
            node[cluster->worker_count++] = node[worker];
    free(is_kept);
    free(places);
}

void cluster_build(struct cluster *cluster, const struct dataset *data,
                   const struct scenario *scenario, uint32_t run, const struct staff *staff,
                   struct error *error)
{
    uint32_t nodes = data->layout.node_count;
    const struct hardware *hardware = &scenario->hardware;
    *cluster = (struct cluster){
        .node_count = nodes,
        .rack_count = data->rack_count,
        .node_rack = duplicate(data->layout.node_rack, nodes, sizeof(uint32_t)),
        .first_disk = NEW(uint32_t, nodes + 1),
        .nic_rate = NEW(double, nodes),
        .node_speed = NEW(double, nodes),
        .uplink_rate = hardware->uplink_rate,
        .disk_shared = hardware->disk_shared,
        .stream_cap = hardware->stream_cap,
        .latency = hardware->latency,
        .memory_rate = scenario->page_cache.bytes > 0 ? scenario->page_cache.rate : 0,
        .has_paced_reads = scenario->page_cache.bytes > 0 || scenario->overlap > 0,
        .store_count = data->store_count,
        .client_rate = data->store_count ? scenario->storage.client_rate : 0,
    };
    struct fleet fleet = fleet_make(data, scenario, run, error);
    for (uint32_t node = 0; node < nodes; node++) {
        cluster->node_speed[node] = 1;
        cluster->nic_rate[node] = hardware_of(&fleet, node)->nic_rate;
    }
    add_disks(cluster, &fleet);
    if (staff) {
        cluster->worker_node = duplicate(staff->worker_node, staff->count, sizeof(uint32_t));
        cluster->worker_count = staff->count;
    } else {
        add_default_workers(cluster, &fleet);
        if (scenario->changes.executors.count > 0)
            keep_executors(cluster, scenario->changes.executors,
                           stream_seed(scenario, run, STREAM_EXECUTORS), error);
    }
    free(fleet.mixed);
}

void cluster_free(struct cluster *cluster)
{
    free(cluster->node_rack);
    free(cluster->first_disk);
    free(cluster->disk_node);
    free(cluster->worker_node);
    free(cluster->disk_rate);
    free(cluster->disk_keeps);
    free(cluster->nic_rate);
    free(cluster->node_speed);
    *cluster = (struct cluster){0};
}

void cluster_set_speeds(struct cluster *cluster, const struct dataset *data,
                        const struct distribution *speed, uint64_t seed)
{
    /* A node that hardly computes at all would make every mean meaningless. */
    const double slowest = 1e-3;
    berth_rng rng = berth_rng_seed(seed);
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        double drawn = distribution_draw(speed, &rng);
        cluster->node_speed[node] = drawn > 0 ? fmax(drawn, slowest) : 1;
    }
    const struct host_list *host_list = data->host_list;
    for (uint32_t i = 0; host_list && i < host_list->host_count; i++) {
        uint32_t node = data->node_of_origin[host_list->hosts[i].node];
        if (node != BERTH_NONE && !isnan(host_list->hosts[i].speed))
            cluster->node_speed[node] = host_list->hosts[i].speed;
    }
}
