#include "experiment/bound.h"

#include <math.h>

#include <berth/spread.h>

#include "base/memory.h"
#include "base/order.h"
#include "experiment/write_bound.h"
#include "model/incidents.h"
#include "model/page_cache.h"
#include "model/sample.h"
#include "model/shuffle.h"
#include "problem/excerpt.h"

/* Of the k * bins + 1 largest items some bin gets k + 1, and so at least the smallest k + 1 of
 * them. Gives the most that this forces on one bin, and that k + 1. Sorts the sizes. */
static double forced_load(double *sizes, size_t count, size_t bins, uint32_t *crowd)
{
    sort_falling(sizes, count);
    long double window = 0;
    double most = 0;
    for (size_t k = 0, first = 0, end = 0; k * bins < count; k++) {
        while (end <= k * bins)
            window += sizes[end++];
        while (end - first > k + 1)
            window -= sizes[first++];
        if ((double)window > most) {
            most = (double)window;
            *crowd = (uint32_t)k + 1;
        }
    }
    return most;
}

/* A block is read whole from one disk, which the fractional spread leaves out. */
static double whole_block_seconds(const berth_layout *on_disks, const bool *limiting,
                                  const double *rate, uint32_t limiting_count)
{
    double *sizes = NEW(double, on_disks->block_count), fastest = 0;
    size_t confined = 0;
    for (uint32_t block = 0; block < on_disks->block_count; block++) {
        uint32_t r = on_disks->replica_start[block], end = on_disks->replica_start[block + 1];
        while (r < end && limiting[on_disks->replica_node[r]])
            r++;
        if (r == end)
            sizes[confined++] = (double)berth_block_bytes(on_disks, block);
    }
    for (uint32_t disk = 0; disk < on_disks->node_count; disk++)
        fastest = limiting[disk] ? fmax(fastest, rate[disk]) : fastest;
    uint32_t crowd;
    double bytes = forced_load(sizes, confined, limiting_count, &crowd);
    free(sizes);
    return bytes / fastest;
}

/* For a job that reads each block once. */
static void spread_blocks(struct bound *bound, const struct job *job, const struct workload *work)
{
    const struct cluster *cluster = &job->cluster;
    berth_layout on_disks = *work->layout;
    on_disks.node_count = cluster->disk_count;
    on_disks.replica_node = work->replica_disk;
    on_disks.node_rack = NULL;
    bool *limiting = NEW(bool, cluster->disk_count);
    berth_spread_options options = {.node_rate = cluster->disk_rate, .limiting = limiting};
    double seconds = 0;
    require(berth_spread_bound(&on_disks, &options, &seconds));
    uint32_t count = 0;
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++)
        count += limiting[disk];
    /* A sample is coarser than the whole, so only what may be split at will is scaled. */
    double scale = sample_scale(job->data->catalog);
    seconds *= scale;
    if (count > 0)
        seconds =
            fmax(seconds, whole_block_seconds(&on_disks, limiting, cluster->disk_rate, count));
    bound->seconds[BOUND_DISKS] = seconds;
    bound->limiting_disks = count;
    free(limiting);
}

/* Whether some replica of each of the task's blocks is never down. */
static bool is_safe(const struct job *job, uint32_t task, const bool *down)
{
    for (uint32_t i = berth_first_input(&job->work.tasks, task);
         i < berth_first_input(&job->work.tasks, task + 1); i++)
        if (!block_is_up(job->work.layout, berth_input_block(&job->work.tasks, i), down))
            return false;
    return true;
}

/* The job without the tasks that a failure could lose, since giving one up takes no time. */
static struct job safe_part(const struct job *job)
{
    uint32_t *start = NEW(uint32_t, job->work.tasks.count + 1), count = 0;
    uint32_t *block = NEW(uint32_t, workload_input_count(&job->work));
    bool *down = ever_down(job), some_stay = false;
    for (uint32_t worker = 0; worker < job->workers.count; worker++)
        some_stay |= !down[job->cluster.worker_node[worker]];
    struct job safe = *job;
    safe.work.compute = NEW(double, job->work.tasks.count);
    safe.work.arrival = NEW(double, job->work.tasks.count);
    for (uint32_t task = 0, inputs = 0; task < job->work.tasks.count && some_stay; task++) {
        if (!is_safe(job, task, down))
            continue;
        for (uint32_t i = berth_first_input(&job->work.tasks, task);
             i < berth_first_input(&job->work.tasks, task + 1); i++)
            block[inputs++] = berth_input_block(&job->work.tasks, i);
        safe.work.compute[count] = task_compute(&job->work, task);
        safe.work.arrival[count] = task_arrival(&job->work, task);
        start[++count] = inputs;
    }
    safe.work.tasks = (berth_tasks){count, start, block};
    free(down);
    return safe;
}

static void bound_safely(struct bound *bound, const struct job *job,
                         void (*fill)(struct bound *bound, const struct job *job))
{
    if (job->incident_count == 0) {
        fill(bound, job);
        return;
    }
    struct job safe = safe_part(job);
    if (safe.work.tasks.count > 0)
        fill(bound, &safe);
    free((void *)safe.work.tasks.input_start);
    free((void *)safe.work.tasks.input_block);
    free(safe.work.compute);
    free(safe.work.arrival);
}

static void spread_inputs(struct bound *bound, const struct job *job)
{
    if (!job->work.tasks.input_block) {
        spread_blocks(bound, job, &job->work);
        return;
    }
    struct excerpt inputs;
    excerpt_make(&inputs, &job->work, 0, job->work.tasks.count, NULL);
    spread_blocks(bound, job, &inputs.work);
    excerpt_free(&inputs);
}

static bool is_cacheable(const struct job *job, uint32_t block)
{
    uint64_t room = job->scenario->diffusion.cache_bytes;
    return room > 0 && berth_block_bytes(job->work.layout, block) <= room;
}

/* By block: whether some cache may have it at the start. The caller frees them. */
static bool *warm_blocks(const struct job *job)
{
    const berth_layout *layout = job->work.layout;
    bool *blocks = NEW(bool, layout->block_count), *replicas = warm_replicas(job);
    for (uint32_t block = 0; block < layout->block_count; block++)
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            blocks[block] |= replicas[r];
    free(replicas);
    for (uint32_t block = 0; job->scenario->diffusion.warm_runs && block < layout->block_count;
         block++)
        blocks[block] |= is_cacheable(job, block);
    return blocks;
}

/* With caches, only the first read of a block that fits has to come from where it is stored, and
 * not even that if it is warm. */
static void spread_first_reads(struct bound *bound, const struct job *job)
{
    bool *seen = warm_blocks(job);
    uint32_t *blocks = NEW(uint32_t, workload_input_count(&job->work)), count = 0;
    for (uint32_t input = 0; input < workload_input_count(&job->work); input++) {
        uint32_t block = berth_input_block(&job->work.tasks, input);
        if (!seen[block] || !(is_cacheable(job, block) || page_cache_fits(job, block)))
            blocks[count++] = block;
        seen[block] = true;
    }
    struct job first = *job;
    first.work.tasks = (berth_tasks){.count = count, .input_block = blocks};
    if (count > 0)
        spread_inputs(bound, &first);
    free(blocks);
    free(seen);
}

void bound_disks(struct bound *bound, const struct job *job)
{
    const struct scenario *scenario = job->scenario;
    bool has_caches = scenario->diffusion.cache_bytes > 0 || scenario->page_cache.bytes > 0;
    if (!scenario->writing.only)
        bound_safely(bound, job, has_caches ? spread_first_reads : spread_inputs);
    bound->seconds[BOUND_DISKS] += least_reducing(job, false);
}

/* The most that a read of the block can get, from whichever replica and worker. */
static double best_rate(const struct job *job, const bool *has_worker, uint32_t block)
{
    const struct cluster *cluster = &job->cluster;
    double best = 0;
    for (uint32_t r = job->work.layout->replica_start[block];
         r < job->work.layout->replica_start[block + 1]; r++) {
        uint32_t node = job->work.layout->replica_node[r];
        double rate = cluster->disk_rate[job->work.replica_disk[r]];
        if (!has_worker[node])
            rate = fmin(rate, fmin(cluster->stream_cap, cluster->nic_rate[node]));
        best = fmax(best, fmin(rate, cluster_client_rate(cluster, node)));
    }
    return best;
}

/* What the workers can do at best. */
struct best_case {
    bool *on_node;
    bool *in_memory; /* by block: a read may find it in a page cache; NULL without any */
    double top_speed, least_speed, top_disk_rate;
};

static bool *blocks_in_memory(const struct job *job)
{
    bool *may_hit = warm_blocks(job), *seen = NEW(bool, job->work.layout->block_count);
    for (uint32_t input = 0; input < workload_input_count(&job->work); input++) {
        uint32_t block = berth_input_block(&job->work.tasks, input);
        /* After a failure, a task reads again what it has read. */
        may_hit[block] |= (seen[block] || job->incident_count > 0) && page_cache_fits(job, block);
        seen[block] = true;
    }
    free(seen);
    return may_hit;
}

static struct best_case best_case_of(const struct job *job)
{
    const struct cluster *cluster = &job->cluster;
    struct best_case best = {.on_node = NEW(bool, cluster->node_count),
                             .in_memory = cluster->memory_rate > 0 ? blocks_in_memory(job) : NULL,
                             .least_speed = INFINITY};
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        uint32_t node = cluster->worker_node[worker];
        best.on_node[node] = true;
        best.top_speed = fmax(best.top_speed, cluster->node_speed[node]);
        best.least_speed = fmin(best.least_speed, cluster->node_speed[node]);
    }
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++)
        if (best.on_node[cluster->disk_node[disk]])
            best.top_disk_rate = fmax(best.top_disk_rate, cluster->disk_rate[disk]);
    return best;
}

/* The least time for which a task waits for its input without computing, at this speed. */
static double least_waiting(const struct job *job, const struct best_case *best, uint32_t task,
                            double speed)
{
    if (job->scenario->writing.only)
        return 0;
    double seconds = 0, overlapped = job->scenario->overlap * task_compute(&job->work, task);
    if (overlapped > 0) /* from here on, for each byte */
        overlapped /= speed * fmax(1, (double)task_bytes(&job->work, task));
    for (uint32_t i = berth_first_input(&job->work.tasks, task);
         i < berth_first_input(&job->work.tasks, task + 1); i++) {
        uint32_t block = berth_input_block(&job->work.tasks, i);
        double rate = fmax(best_rate(job, best->on_node, block),
                           is_cacheable(job, block) ? best->top_disk_rate : 0);
        if (best->in_memory && best->in_memory[block])
            rate = fmax(rate, job->cluster.memory_rate);
        double bytes = (double)berth_block_bytes(job->work.layout, block);
        seconds += job->cluster.latency + fmax(0, bytes / rate - bytes * overlapped);
    }
    return seconds;
}

/* The best that unequal workers can do with work that may be split at will: the slowest ones take
 * the reading, which speed does not shorten, and the others compute. */
static double spread_work(const struct cluster *cluster, double reading, double computing)
{
    double *speed = NEW(double, cluster->worker_count), faster = 0, seconds = 0;
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++)
        speed[worker] = cluster->node_speed[cluster->worker_node[worker]];
    sort_falling(speed, cluster->worker_count);
    for (uint32_t k = 0; k < cluster->worker_count; k++) {
        seconds = fmax(seconds, (computing + speed[k] * reading) /
                                    (faster + speed[k] * (cluster->worker_count - k)));
        faster += speed[k];
    }
    free(speed);
    return seconds;
}

/* From each arrival on, there is that task to do, and all that come later to share. */
static double after_arrivals(const struct job *job, const double *least)
{
    uint32_t *latest_first = falling_order(job->work.arrival, job->work.tasks.count);
    long double work = 0;
    double seconds = 0;
    for (uint32_t i = 0; i < job->work.tasks.count && job->work.arrival[latest_first[i]] > 0; i++) {
        uint32_t task = latest_first[i];
        work += least[task];
        seconds = fmax(seconds, job->work.arrival[task] +
                                    fmax(least[task], (double)(work / job->workers.count)));
    }
    free(latest_first);
    return seconds;
}

static void share_tasks(struct bound *bound, const struct job *job)
{
    struct best_case best = best_case_of(job);
    struct write_limits limits = write_limits_of(job);
    double *least = NEW(double, job->work.tasks.count);
    long double reading = 0, computing = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++) {
        /* The slowest worker hides the most reading behind its computing. */
        double compute = task_compute(&job->work, task);
        double fixed = job->scenario->task_start * (1 - job->scenario->start_spread) +
                       least_writing(&limits, task);
        least[task] = fixed + least_waiting(job, &best, task, best.top_speed);
        reading += job->scenario->overlap > 0
                       ? fixed + least_waiting(job, &best, task, best.least_speed)
                       : least[task];
        computing += compute;
        least[task] += compute / best.top_speed;
    }
    bound->seconds[BOUND_WORK] = spread_work(&job->cluster, (double)reading, (double)computing);
    bound->seconds[BOUND_ARRIVALS] = job->work.arrival ? after_arrivals(job, least) : 0;
    bound->seconds[BOUND_WRITES] = least_storing(&limits);
    bound->seconds[BOUND_CROWD] =
        forced_load(least, job->work.tasks.count, job->workers.count, &bound->crowd);
    free(least);
    free(best.on_node);
    free(best.in_memory);
}

void bound_workers(struct bound *bound, const struct job *job)
{
    bound_safely(bound, job, share_tasks);
    double reducing = least_reducing(job, true), scale = sample_scale(job->data->catalog);
    bound->seconds[BOUND_WORK] *= scale;
    bound->seconds[BOUND_WRITES] *= scale;
    bound->seconds[BOUND_WORK] += reducing;
    bound->seconds[BOUND_CROWD] += reducing;
}

double bound_seconds(const struct bound *bound)
{
    double most = 0;
    for (int term = 0; term < BOUND_TERM_COUNT; term++)
        most = fmax(most, bound->seconds[term]);
    return most;
}

enum bound_term bound_cause(const struct bound *bound)
{
    int term = 0;
    while (term + 1 < BOUND_TERM_COUNT && bound->seconds[term] < bound_seconds(bound) * (1 - 1e-9))
        term++;
    return (enum bound_term)term;
}
