#include "engine/network.h"

#include <math.h>

#include "base/memory.h"

/* A hop between nodes crosses two links and two uplinks. A read has one, a disk and a stream cap;
 * a write has one and a disk for each replica. */
enum { HOP = 4, READ_PATH = HOP + 2, REPLICA_PATH = HOP + 1 };

/* The capacities of the resources that have been numbered so far. */
struct numbering {
    double *rates;
    size_t capacity;
    uint32_t count;
};

static uint32_t number(struct numbering *numbering, double rate)
{
    RESERVE(numbering->rates, numbering->capacity, numbering->count + 1);
    numbering->rates[numbering->count] = rate;
    return numbering->count++;
}

/* A link that carries the most that can be asked of it changes no rate, so it is no resource. */
static uint32_t number_if_short(struct numbering *numbering, double rate, double most_asked)
{
    return rate < most_asked ? number(numbering, rate) : BERTH_NONE;
}

static double peak_rate(const struct cluster *cluster, uint32_t disk)
{
    return cluster->disk_rate[disk] * fmax(1, cluster_disk_shared(cluster, disk));
}

static void number_nics(struct network *network, struct numbering *numbering, double stream_peak)
{
    const struct cluster *cluster = network->cluster;
    uint32_t *workers = NEW(uint32_t, cluster->node_count);
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++)
        workers[cluster->worker_node[worker]]++;
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        double rate = cluster->nic_rate[node], served = 0;
        for (uint32_t disk = cluster->first_disk[node]; disk < cluster->first_disk[node + 1];
             disk++)
            served += peak_rate(cluster, disk);
        double taken = workers[node] * stream_peak;
        if (network->longest_pipeline > 0 || cluster->memory_rate > 0)
            served = taken = INFINITY;
        network->nics[node].out = number_if_short(numbering, rate, served);
        network->nics[node].in = number_if_short(numbering, rate, taken);
    }
    free(workers);
}

static void number_resources(struct network *network, struct numbering *numbering)
{
    const struct cluster *cluster = network->cluster;
    double disk_peak = 0;
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++) {
        number(numbering, cluster->disk_rate[disk]);
        disk_peak = fmax(disk_peak, peak_rate(cluster, disk));
    }
    number_nics(network, numbering, fmin(disk_peak, cluster->stream_cap));
    for (uint32_t rack = 0; rack < cluster->rack_count; rack++) {
        network->uplinks[rack].out =
            number_if_short(numbering, cluster_uplink(cluster, rack), INFINITY);
        network->uplinks[rack].in =
            number_if_short(numbering, cluster_uplink(cluster, rack), INFINITY);
    }
    network->first_client = cluster->client_rate > 0 ? numbering->count : BERTH_NONE;
    for (uint32_t node = 0; cluster->client_rate > 0 && node < cluster->node_count; node++)
        number(numbering, cluster->client_rate);
    if (cluster->stream_cap < disk_peak || cluster->has_paced_reads) {
        network->first_cap = numbering->count;
        for (uint32_t worker = 0; worker < cluster->worker_count; worker++)
            number(numbering, fmin(cluster->stream_cap, disk_peak));
    }
}

struct network network_make(const struct cluster *cluster, uint32_t longest_pipeline)
{
    struct network network = {
        .cluster = cluster,
        .nics = NEW(struct link, cluster->node_count),
        .uplinks = NEW(struct link, cluster->rack_count),
        .longest_pipeline = longest_pipeline,
        .first_cap = BERTH_NONE,
        .disk_rate = duplicate(cluster->disk_rate, cluster->disk_count, sizeof(double)),
        .streams = NEW(uint32_t, cluster->disk_count),
    };
    struct numbering numbering = {0};
    number_resources(&network, &numbering);
    network.sharing = sharing_new((struct sharing_options){
        .resource_count = numbering.count,
        .flow_count = cluster->worker_count * (longest_pipeline > 0 ? 2 : 1),
        .longest_path = longest_pipeline > 1 ? longest_pipeline * REPLICA_PATH : READ_PATH,
    });
    for (uint32_t resource = 0; resource < numbering.count; resource++)
        sharing_set_capacity(network.sharing, resource, numbering.rates[resource]);
    free(numbering.rates);
    return network;
}

void network_free(struct network *network)
{
    sharing_free(network->sharing);
    free(network->nics);
    free(network->uplinks);
    free(network->streams);
    free(network->disk_rate);
}

static uint32_t extend(uint32_t *path, uint32_t length, uint32_t resource)
{
    if (resource != BERTH_NONE)
        path[length++] = resource;
    return length;
}

static uint32_t hop(const struct network *network, uint32_t from, uint32_t to, uint32_t *path,
                    uint32_t length)
{
    if (from == to)
        return length;
    length = extend(path, length, network->nics[from].out);
    length = extend(path, length, network->nics[to].in);
    /* The servers are the last nodes. They have no link that limits, so the hop is no longer. */
    if (network->first_client != BERTH_NONE &&
        cluster_client_rate(network->cluster, from > to ? from : to) < INFINITY)
        path[length++] = network->first_client + (from < to ? from : to);
    uint32_t from_rack = network->cluster->node_rack[from],
             to_rack = network->cluster->node_rack[to];
    if (from_rack == to_rack)
        return length;
    length = extend(path, length, network->uplinks[from_rack].out);
    return extend(path, length, network->uplinks[to_rack].in);
}

static void update_disk(struct network *network, uint32_t disk)
{
    double kept = network->streams[disk] > 1 ? cluster_disk_shared(network->cluster, disk) : 1;
    sharing_set_capacity(network->sharing, disk, network->disk_rate[disk] * kept);
}

static void add_stream(struct network *network, uint32_t disk)
{
    if (cluster_disk_shared(network->cluster, disk) != 1 && ++network->streams[disk] == 2)
        update_disk(network, disk);
}

static void drop_stream(struct network *network, uint32_t disk)
{
    if (cluster_disk_shared(network->cluster, disk) != 1 && --network->streams[disk] == 1)
        update_disk(network, disk);
}

void network_start(struct network *network, uint32_t worker, const struct read_flow *read)
{
    const struct cluster *cluster = network->cluster;
    uint32_t source = cluster->disk_node[read->disk], reader = cluster->worker_node[worker];
    uint32_t path[READ_PATH] = {read->disk};
    uint32_t length = hop(network, source, reader, path, read->is_in_memory ? 0 : 1);
    double cap = source == reader ? read->pace : fmin(read->pace, cluster->stream_cap);
    if (read->is_in_memory)
        cap = fmin(cap, cluster->memory_rate);
    else
        add_stream(network, read->disk);
    if (cap < INFINITY && network->first_cap != BERTH_NONE) {
        path[length++] = network->first_cap + worker;
        if (cluster->has_paced_reads)
            sharing_set_capacity(network->sharing, network->first_cap + worker, cap);
    }
    sharing_add(network->sharing, worker, path, length, (double)read->bytes);
}

void network_stop(struct network *network, uint32_t worker, const struct read_flow *read)
{
    sharing_remove(network->sharing, worker);
    if (!read->is_in_memory)
        drop_stream(network, read->disk);
}

void network_start_write(struct network *network, uint32_t worker, struct pipeline pipeline,
                         double bytes)
{
    const struct cluster *cluster = network->cluster;
    uint32_t path[MOST_WRITE_REPLICAS * REPLICA_PATH], length = 0,
                                                       from = cluster->worker_node[worker];
    for (uint32_t at = 0; at < pipeline.length; at++) {
        uint32_t disk = pipeline.disks[at];
        length = hop(network, from, cluster->disk_node[disk], path, length);
        path[length++] = disk;
        add_stream(network, disk);
        from = cluster->disk_node[disk];
    }
    sharing_add(network->sharing, cluster->worker_count + worker, path, length, bytes);
}

void network_stop_write(struct network *network, uint32_t worker, struct pipeline pipeline)
{
    sharing_remove(network->sharing, network->cluster->worker_count + worker);
    for (uint32_t at = 0; at < pipeline.length; at++)
        drop_stream(network, pipeline.disks[at]);
}

void network_slow_disk(struct network *network, uint32_t disk, double share)
{
    network->disk_rate[disk] *= share;
    update_disk(network, disk);
}
