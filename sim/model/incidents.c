#include "model/incidents.h"

#include <math.h>
#include <string.h>

#include "base/order.h"
#include "model/pick.h"

struct lister {
    struct job *job;
    size_t capacity;
    uint64_t seed;
    struct error *error;
};

static void add_incident(struct lister *lister, struct incident incident)
{
    struct job *job = lister->job;
    RESERVE(job->incidents, lister->capacity, job->incident_count + 1);
    job->incidents[job->incident_count++] = incident;
}

static void slow_nodes(const struct lister *lister)
{
    struct cluster *cluster = &lister->job->cluster;
    const struct changes *changes = &lister->job->scenario->changes;
    struct picker picker = {lister->job->data, "slow-nodes", berth_rng_derive(lister->seed, 0),
                            NEW(bool, cluster->node_count), lister->error};
    for (uint32_t i = 0; i < changes->slow_nodes.count; i++)
        pick_nodes(&picker, changes->slow_nodes.items[i]);
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        if (!picker.picked[node])
            continue;
        cluster->nic_rate[node] *= changes->slow_share;
        cluster->node_speed[node] *= changes->slow_share;
        for (uint32_t disk = cluster->first_disk[node]; disk < cluster->first_disk[node + 1];
             disk++)
            cluster->disk_rate[disk] *= changes->slow_share;
    }
    free(picker.picked);
}

/* A draw avoids what earlier items took. A name may come again, as for a node that fails twice. */
static void add_picked(struct lister *lister, const struct texts *items, enum incident_kind kind)
{
    static const char *const flags[] = {"fail", "join", "slow-disks"};
    const struct job *job = lister->job;
    uint32_t all = kind == INCIDENT_SLOW ? job->cluster.disk_count : job->cluster.node_count;
    uint32_t joiner = job->data->change.first_joiner, count;
    bool *taken = NEW(bool, all);
    struct picker picker = {job->data, flags[kind], berth_rng_derive(lister->seed, kind + 1U),
                            NEW(bool, all), lister->error};
    for (uint32_t i = 0; i < items->count; i++) {
        double time;
        char *item = item_at_time(items->items[i], &time);
        bool counts = item_is_count(item, &count), draws = counts || strchr(item, '%');
        for (uint32_t id = 0; id < all; id++)
            picker.picked[id] = draws && taken[id];
        if (kind == INCIDENT_SLOW)
            pick_disks(&picker, &job->cluster, item);
        else if (kind == INCIDENT_FAIL || !counts)
            pick_nodes(&picker, item);
        while (kind == INCIDENT_JOIN && counts && count-- > 0)
            picker.picked[job->data->node_of_origin[joiner++]] = true;
        for (uint32_t id = 0; id < all; id++) {
            if (picker.picked[id] && !(draws && taken[id]))
                add_incident(lister, (struct incident){isnan(time) ? 0 : time, kind, id});
            taken[id] |= picker.picked[id];
        }
        free(item);
    }
    free(picker.picked);
    free(taken);
}

/* A disk that is slow from the start is simply a slow disk. A disk slows
 * only once. */
static void sort_incidents(struct job *job)
{
    double *times = NEW(double, job->incident_count);
    for (uint32_t i = 0; i < job->incident_count; i++)
        times[i] = job->incidents[i].time;
    uint32_t *order = rising_order(times, job->incident_count), kept = 0;
    struct incident *sorted = NEW(struct incident, job->incident_count);
    bool *slowed = NEW(bool, job->cluster.disk_count);
    for (uint32_t i = 0; i < job->incident_count; i++) {
        struct incident incident = job->incidents[order[i]];
        bool slows = incident.kind == INCIDENT_SLOW;
        if (slows && slowed[incident.id])
            continue;
        if (slows)
            slowed[incident.id] = true;
        if (slows && incident.time == 0)
            job->cluster.disk_rate[incident.id] *= job->scenario->changes.slow_share;
        else
            sorted[kept++] = incident;
    }
    free(job->incidents);
    job->incidents = sorted;
    job->incident_count = kept;
    free(slowed);
    free(order);
    free(times);
}

static int by_time(const void *left, const void *right)
{
    const struct incident *a = left, *b = right;
    return a->time != b->time ? (a->time > b->time ? 1 : -1) : (a->id > b->id) - (a->id < b->id);
}

/* Workers are numbered in the order of the host list. One that joins late has left at the start. */
static void add_shifts(struct job *job)
{
    const struct host_list *host_list = job->data->host_list;
    size_t capacity = 0;
    for (uint32_t i = 0, worker = 0; host_list && i < host_list->host_count; i++) {
        struct host host = host_list->hosts[i];
        if (host.slots == BERTH_NONE || job->data->node_of_origin[host.node] == BERTH_NONE)
            continue;
        for (uint32_t end = worker + host.slots; worker < end; worker++) {
            if (host.joins > 0 || host.leaves > 0)
                RESERVE(job->shifts, capacity, job->shift_count + 3);
            if (host.joins > 0) {
                job->shifts[job->shift_count++] = (struct incident){0, INCIDENT_FAIL, worker};
                job->shifts[job->shift_count++] =
                    (struct incident){host.joins, INCIDENT_JOIN, worker};
            }
            if (host.leaves > 0)
                job->shifts[job->shift_count++] =
                    (struct incident){host.leaves, INCIDENT_FAIL, worker};
        }
    }
    if (job->shifts)
        qsort(job->shifts, job->shift_count, sizeof *job->shifts, by_time);
}

void job_add_incidents(struct job *job, uint32_t run, struct error *error)
{
    const struct changes *changes = &job->scenario->changes;
    struct lister lister = {
        .job = job, .seed = stream_seed(job->scenario, run, STREAM_INCIDENTS), .error = error};
    slow_nodes(&lister);
    add_picked(&lister, &changes->failures, INCIDENT_FAIL);
    add_picked(&lister, &changes->joins, INCIDENT_JOIN);
    add_picked(&lister, &changes->slow_disks, INCIDENT_SLOW);
    sort_incidents(job);
    add_shifts(job);
}

bool *down_at_start(const struct job *job)
{
    bool *down = NEW(bool, job->cluster.node_count);
    for (uint32_t i = job->incident_count; i-- > 0;)
        if (job->incidents[i].kind != INCIDENT_SLOW)
            down[job->incidents[i].id] = job->incidents[i].kind == INCIDENT_JOIN;
    return down;
}

bool *ever_down(const struct job *job)
{
    bool *down = NEW(bool, job->cluster.node_count);
    for (uint32_t i = 0; i < job->incident_count; i++)
        if (job->incidents[i].kind != INCIDENT_SLOW)
            down[job->incidents[i].id] = true;
    return down;
}

bool block_is_up(const berth_layout *layout, uint32_t block, const bool *down)
{
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
        if (!down[layout->replica_node[r]])
            return true;
    return false;
}

uint32_t stand_in_disk(const struct job *job, uint32_t block, const bool *down)
{
    const struct dataset *data = job->data;
    const struct catalog *catalog = data->catalog;
    if (!catalog || catalog->blocks[data->block_origin[block]].codec == BERTH_NONE)
        return BERTH_NONE;
    uint32_t origin = data->block_origin[block], first = block, end = block, earlier = 0;
    while (first > 0 && data->block_origin[first - 1] == origin)
        earlier += !block_is_up(job->work.layout, --first, down);
    bool used[UINT8_MAX + 1] = {false};
    for (end = first; end < job->work.layout->block_count && data->block_origin[end] == origin;
         end++)
        used[data->block_part[end]] = true;

    /* The group's k-th lost part takes its k-th spare one. */
    const struct block *group = &catalog->blocks[origin];
    for (uint32_t i = 0; i < group->replica_count; i++) {
        const struct replica *spare = &catalog->replicas[group->first_replica + i];
        uint32_t node = data->node_of_origin[spare->node];
        if (used[spare->part] || !catalog_replica_is_readable(catalog, spare) || down[node])
            continue;
        used[spare->part] = true;
        if (earlier-- == 0)
            return job->cluster.first_disk[node] +
                   hashed_disk(names_get(&catalog->block_names, origin),
                               names_get(&catalog->node_names, spare->node), 0,
                               cluster_node_disks(&job->cluster, node));
    }
    return BERTH_NONE;
}
