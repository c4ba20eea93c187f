#include "experiment/write_bound.h"

#include "base/memory.h"
#include "model/incidents.h"

static uint32_t first_target(const struct cluster *cluster)
{
    return cluster->store_count > 0 ? cluster->node_count - cluster->store_count : 0;
}

/* HDFS limits the replicas in one rack, so where racks are small it can place fewer than it is
 * asked for. It always allows a rack two. A failure can leave only the writer. */
static uint32_t sure_copies(const struct job *job, const bool *down)
{
    const struct cluster *cluster = &job->cluster;
    if (cluster->store_count > 0 || memchr(down, true, cluster->node_count))
        return 1;
    uint32_t *in_rack = NEW(uint32_t, cluster->rack_count), nodes = 0, racks = 0, within_limit = 0;
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        if (!dataset_node_works(job->data, node))
            continue;
        uint32_t before = in_rack[cluster->node_rack[node]]++;
        nodes++;
        racks += before == 0;
        within_limit += before < 2;
    }
    free(in_rack);
    uint32_t room = racks > 1 ? within_limit : nodes, wanted = job->scenario->writing.replicas;
    return room == 0 ? 1 : room < wanted ? room : wanted;
}

/* Reducers have slots of their own. */
static double writer_count(const struct job *job)
{
    return job->cluster.worker_count * (job->reduces && job->batch_count > 1 ? 2.0 : 1.0);
}

struct write_limits write_limits_of(const struct job *job)
{
    const struct cluster *cluster = &job->cluster;
    const struct writing *writing = &job->scenario->writing;
    struct write_limits limits = {.job = job, .rate = INFINITY};
    if (!writing_is_on(writing))
        return limits;
    bool *down = ever_down(job), some_stay = cluster->store_count == 0;
    limits.copies = sure_copies(job, down);
    double disk_rate = 0, nic_rate = 0, buffers = writer_count(job);
    for (uint32_t node = first_target(cluster); node < cluster->node_count; node++) {
        some_stay |= !down[node];
        for (uint32_t disk = cluster->first_disk[node]; disk < cluster->first_disk[node + 1];
             disk++)
            disk_rate = fmax(disk_rate, cluster->disk_rate[disk]);
    }
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        uint32_t node = cluster->worker_node[worker];
        nic_rate = fmax(nic_rate, cluster->nic_rate[node]);
        buffers += down[node] ? job->incident_count : 0; /* each failure may empty its buffer */
    }
    free(down);
    bool leaves_node = limits.copies > 1 || cluster->store_count > 0;
    if (some_stay)
        limits.rate = leaves_node ? fmin(disk_rate, nic_rate) : disk_rate;
    limits.buffered = buffers * (double)writing_buffer(writing);
    return limits;
}

static double output_of(const struct job *job, uint32_t task)
{
    return (double)output_bytes(job->scenario->writing.size, task_bytes(&job->work, task));
}

double least_writing(const struct write_limits *limits, uint32_t task)
{
    const struct job *job = limits->job;
    if (limits->rate == INFINITY || job->reduces)
        return 0;
    const struct writing *writing = &job->scenario->writing;
    double awaited = output_of(job, task) - (double)writing_buffer(writing);
    return fmax(awaited > 0 ? job->cluster.latency + awaited / limits->rate : 0,
                writing->rate > 0 ? output_of(job, task) / writing->rate : 0);
}

double least_storing(const struct write_limits *limits)
{
    const struct job *job = limits->job;
    const struct cluster *cluster = &job->cluster;
    if (limits->rate == INFINITY)
        return 0;
    bool spares_reads = job->scenario->writing.only || job->scenario->diffusion.cache_bytes > 0 ||
                        job->scenario->page_cache.bytes > 0;
    long double read = 0, written = 0, all_disks = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++) {
        read += spares_reads ? 0 : task_bytes(&job->work, task);
        written += output_of(job, task);
    }
    for (uint32_t disk = cluster->first_disk[first_target(cluster)]; disk < cluster->disk_count;
         disk++)
        all_disks += cluster->disk_rate[disk];
    double flowed = fmax(0, (double)written - limits->buffered);
    return fmax(flowed / (limits->rate * writer_count(job)),
                (double)((read + limits->copies * flowed) / all_disks));
}
