#include "experiment/diffusion.h"

#include <berth/diffusion_model.h>

#include "base/memory.h"

/* The cluster and the job as sums and means, which is all that the formulas know of them. */
struct totals {
    double nodes, workers, disks, speed;
    double disk_rate, all_disks, link_rate, storage_rate;
    double tasks, reads, bytes, compute;
    double last_ready; /* the latest end, if each task started on arrival and read nothing */
};

static void total_cluster(struct totals *totals, const struct cluster *cluster)
{
    bool *works = NEW(bool, cluster->node_count);
    totals->workers = cluster->worker_count;
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        uint32_t node = cluster->worker_node[worker];
        totals->nodes += !works[node];
        totals->link_rate += works[node] ? 0 : cluster->nic_rate[node];
        totals->speed += cluster->node_speed[node] / totals->workers;
        works[node] = true;
    }
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++) {
        uint32_t node = cluster->disk_node[disk];
        totals->disks += works[node];
        totals->all_disks += works[node] ? cluster->disk_rate[disk] : 0;
        if (!cluster->store_count || node >= cluster->node_count - cluster->store_count)
            totals->storage_rate += cluster->disk_rate[disk];
    }
    totals->disk_rate = totals->all_disks / totals->disks;
    totals->link_rate /= totals->nodes;
    free(works);
}

static struct totals totals_of(const struct job *job)
{
    struct totals totals = {.tasks = job->work.tasks.count,
                            .reads = workload_input_count(&job->work)};
    total_cluster(&totals, &job->cluster);
    for (uint32_t task = 0; task < job->work.tasks.count; task++) {
        double compute = task_compute(&job->work, task) / totals.speed;
        totals.bytes += (double)task_bytes(&job->work, task);
        totals.compute += compute;
        totals.last_ready = fmax(totals.last_ready, task_arrival(&job->work, task) + compute);
    }
    return totals;
}

/* The model takes the cost of each kind of read as given. Here that is its time when every worker
 * makes such a read at once. */
static double model_seconds(const struct job *job, const struct totals *totals,
                            const struct time_series *series)
{
    const struct cluster *cluster = &job->cluster;
    double bytes = totals->bytes / totals->tasks;
    double latency = job->scenario->task_start + cluster->latency * totals->reads / totals->tasks;
    double connecting = job->scenario->diffusion.peer_latency * totals->reads / totals->tasks;
    double disk = totals->workers <= totals->disks
                      ? totals->disk_rate
                      : totals->all_disks * cluster->disk_shared / totals->workers;
    double link = fmin(cluster->stream_cap, totals->link_rate * totals->nodes / totals->workers);
    double clients = cluster_client_rate(cluster, cluster->node_count - 1) * totals->nodes;
    double storage = fmin(link, fmin(clients, totals->storage_rate) / totals->workers);
    berth_diffusion_model model = {
        .tasks = totals->tasks,
        .processors = totals->workers,
        .compute = totals->compute / totals->tasks,
        .local = {series->total[SERIES_LOCAL], latency + bytes / disk},
        .peer = {series->total[SERIES_PEER], latency + connecting + bytes / fmin(disk, link)},
        .storage = {series->total[SERIES_STORAGE], latency + bytes / storage}};
    berth_diffusion_forecast forecast;
    if (berth_diffusion_predict(&model, &forecast) != BERTH_OK)
        return NAN;
    return fmax(forecast.workload_seconds,
                fmax(totals->last_ready, totals->tasks * job->scenario->dispatch_seconds));
}

/* With every byte on the disks of the node that reads it. */
static double all_local_seconds(const struct job *job, const struct totals *totals)
{
    double work = totals->compute + totals->tasks * job->scenario->task_start +
                  totals->reads * job->cluster.latency + totals->bytes / totals->disk_rate;
    return fmax(totals->last_ready,
                fmax(work / totals->workers, totals->bytes / totals->all_disks));
}

/* The best case of active storage: all data goes to all nodes down a spanning tree, in which each
 * round doubles the nodes that have it, and then every read is local. */
static double active_storage_seconds(const struct job *job, const struct totals *totals)
{
    double data = 0;
    for (uint32_t block = 0; block < job->work.layout->block_count; block++)
        data += (double)berth_block_bytes(job->work.layout, block);
    double rounds = fmax(1, ceil(log2(totals->nodes)));
    return fmax(data / totals->storage_rate, rounds * data / totals->link_rate) +
           all_local_seconds(job, totals);
}

double active_storage_efficiency(const struct job *job)
{
    struct totals totals = totals_of(job);
    return all_local_seconds(job, &totals) / active_storage_seconds(job, &totals);
}

static double ratio(double above, double below)
{
    return above > 0 && below > 0 ? above / below : NAN;
}

static void record_times(double *const *samples, uint32_t run, const struct job *job,
                         const struct trace *trace)
{
    struct totals totals = totals_of(job);
    double ideal = fmax(totals.last_ready, totals.compute / totals.workers);
    samples[SLOWDOWN][run] = ratio(trace->makespan, ideal);
    if (writing_is_on(&job->scenario->writing) || job->cluster.has_paced_reads || job->reduces)
        return; /* the formulas know only reads, from disks and before the computing */
    samples[MODEL_TIME][run] = model_seconds(job, &totals, trace->series);
    samples[ALL_LOCAL_TIME][run] = all_local_seconds(job, &totals);
    if (job->scenario->diffusion.demand.workload == WORKLOAD_ALL_PAIRS)
        samples[ACTIVE_STORAGE_TIME][run] = active_storage_seconds(job, &totals);
}

void diffusion_record(struct result *result, uint32_t run, const struct job *job,
                      const struct trace *trace)
{
    const struct time_series *series = trace->series;
    double *const *samples = result->samples;
    samples[LOCAL_HITS][run] = (double)series->count[SERIES_LOCAL];
    samples[PEER_HITS][run] = (double)series->count[SERIES_PEER];
    samples[MISSES][run] = (double)series->count[SERIES_STORAGE];
    samples[PEER_BYTES][run] = series->total[SERIES_PEER];
    samples[STORAGE_BYTES][run] = series->total[SERIES_STORAGE];
    samples[STALE_READS][run] = series->stale_reads;
    samples[MEAN_QUEUE][run] =
        trace->makespan > 0 ? series->total[SERIES_QUEUE] / trace->makespan : 0;
    samples[MAX_QUEUE][run] = series->longest_queue;
    samples[MEAN_RESPONSE][run] = series->response_seconds / job->work.tasks.count;
    samples[PROCESSOR_HOURS][run] = series->total[SERIES_PRESENT] / 3600;
    if (job->scenario->diffusion.provisioning.is_on && series->total[SERIES_PRESENT] > 0)
        samples[IDLE_SHARE][run] =
            fmax(0, 1 - series->total[SERIES_BUSY] / series->total[SERIES_PRESENT]);
    record_times(samples, run, job, trace);
    if (run == 0)
        result->over_time = duplicate(&series->over_time, 1, sizeof series->over_time);
}

/* Speed-up over processor time. The baseline of the speed-up cancels once the best is made 1. */
void diffusion_rank(struct result *results, uint32_t count)
{
    for (uint32_t run = 0; run < results->runs; run++) {
        double least = INFINITY;
        for (uint32_t i = 0; i < count; i++) {
            double *const *samples = results[i].samples;
            samples[PERFORMANCE_INDEX][run] =
                samples[MAKESPAN][run] * samples[PROCESSOR_HOURS][run];
            least = fmin(least, samples[PERFORMANCE_INDEX][run]);
        }
        for (uint32_t i = 0; i < count; i++) {
            double *index = &results[i].samples[PERFORMANCE_INDEX][run];
            *index = *index == 0 ? 1 : least / *index;
        }
    }
}
