#include "experiment/metrics.h"

#include <math.h>

#include "base/memory.h"

static const struct {
    const char *name;
    double limit;
} declared[METRIC_COUNT] = {
    [MAKESPAN] = {"makespan_seconds", INFINITY},
    [LOWER_BOUND] = {"lower_bound_seconds", INFINITY},
    [LOCAL_SHARE] = {"local_share", 1},
    [MEAN_READ] = {"mean_read_seconds", INFINITY},
    [MAX_READ] = {"max_read_seconds", INFINITY},
    [MIN_SERVED] = {"min_served_bytes", INFINITY},
    [MAX_SERVED] = {"max_served_bytes", INFINITY},
    [CROSS_RACK_SHARE] = {"cross_rack_share", 1},
    [IDLE_SHARE] = {"idle_share", 1},
    [MEAN_JOB] = {"mean_job_seconds", INFINITY},
    [REDONE_TASKS] = {"redone_tasks", INFINITY},
    [LOST_TASKS] = {"lost_tasks", INFINITY},
    [LOST_BYTES] = {"lost_bytes", INFINITY},
    [WRITTEN] = {"written_bytes", INFINITY},
    [DURABLE] = {"durable_seconds", INFINITY},
    [LOST_OUTPUT] = {"lost_output_bytes", INFINITY},
    [KEY_LOAD] = {"max_key_bytes", INFINITY},
    [KEY_LOAD_BOUND] = {"max_key_bytes_bound", INFINITY},
    [SHUFFLED] = {"shuffled_bytes", INFINITY},
    [MAP_TIME] = {"map_seconds", INFINITY},
    [MEAN_FETCH] = {"mean_fetch_seconds", INFINITY},
    [SAMPLE_SCALE] = {"sample_scale", INFINITY},
    [LAG] = {"rate_lag", 1},
    [LOCAL_HITS] = {"local_hits", INFINITY},
    [PEER_HITS] = {"peer_hits", INFINITY},
    [MISSES] = {"misses", INFINITY},
    [STALE_READS] = {"stale_reads", INFINITY},
    [PEER_BYTES] = {"peer_bytes", INFINITY},
    [STORAGE_BYTES] = {"storage_bytes", INFINITY},
    [MEAN_QUEUE] = {"mean_queue_length", INFINITY},
    [MAX_QUEUE] = {"max_queue_length", INFINITY},
    [MEAN_RESPONSE] = {"mean_response_seconds", INFINITY},
    [SLOWDOWN] = {"slowdown", INFINITY},
    [PROCESSOR_HOURS] = {"processor_hours", INFINITY},
    [PERFORMANCE_INDEX] = {"performance_index", 1},
    [MODEL_TIME] = {"model_seconds", INFINITY},
    [ALL_LOCAL_TIME] = {"all_local_seconds", INFINITY},
    [ACTIVE_STORAGE_TIME] = {"active_storage_seconds", INFINITY},
};

const char *metric_name(enum metric metric)
{
    return declared[metric].name;
}

double metric_limit(enum metric metric)
{
    return declared[metric].limit;
}

double *served_bytes(const struct cluster *cluster, const struct plan *plan)
{
    double *served = NEW(double, cluster->node_count);
    for (uint32_t i = 0; i < plan->count; i++)
        served[cluster->disk_node[plan->reads[i].disk]] += (double)plan->reads[i].bytes;
    return served;
}

static void measure_distances(const struct cluster *cluster, const struct plan *plan,
                              double *metrics)
{
    uint64_t total = 0, local = 0, across = 0;
    for (uint32_t i = 0; i < plan->count; i++) {
        const struct read *read = &plan->reads[i];
        uint32_t source = cluster->disk_node[read->disk], node = cluster->worker_node[read->worker];
        total += read->bytes;
        local += source == node ? read->bytes : 0;
        across += cluster->node_rack[source] != cluster->node_rack[node] ? read->bytes : 0;
    }
    metrics[LOCAL_SHARE] = total ? (double)local / (double)total : 1;
    metrics[CROSS_RACK_SHARE] = total ? (double)across / (double)total : 0;
}

/* Gives the seconds for which the writes kept workers busy. */
static double measure_writes(const struct cluster *cluster, const struct trace *trace,
                             double *metrics)
{
    const struct written *written = &trace->written;
    double busy = 0;
    metrics[WRITTEN] = 0;
    metrics[DURABLE] = trace->makespan;
    metrics[LOST_OUTPUT] = round(written->lost_bytes);
    for (uint32_t i = 0; i < written->count; i++) {
        const struct write *write = &written->writes[i];
        busy += write->is_of_reducer ? 0 : write->closed - write->start;
        metrics[WRITTEN] += write->durable > 0 ? (double)write->bytes : 0;
        metrics[DURABLE] = fmax(metrics[DURABLE], write->durable);
    }
    for (uint32_t worker = 0; written->computed && worker < cluster->worker_count; worker++)
        busy += written->computed[worker];
    return busy;
}

static void measure_times(const struct cluster *cluster, const struct trace *trace, double *metrics)
{
    double reading = 0, computing = 0, longest = 0;
    for (uint32_t i = 0; i < trace->plan.count; i++) {
        double seconds = trace->spans[i].finish - trace->spans[i].start;
        reading += seconds;
        computing += trace->plan.reads[i].compute + trace_detail(trace, i).starting;
        longest = seconds > longest ? seconds : longest;
    }
    double writing = measure_writes(cluster, trace, metrics);
    const struct shuffled *shuffled = &trace->shuffled;
    writing += shuffled->spilling_seconds;
    for (uint32_t i = 0; i < shuffled->reducer_count; i++)
        computing += shuffled->reducers[i].finish - shuffled->reducers[i].start;
    double available = trace->makespan * cluster->worker_count;
    double idle = available > 0 ? 1 - (reading + computing + writing) / available : 0;
    metrics[MAKESPAN] = metrics[MEAN_JOB] = trace->makespan;
    metrics[MEAN_READ] = trace->plan.count ? reading / trace->plan.count : 0;
    metrics[MAX_READ] = longest;
    metrics[IDLE_SHARE] = idle > 1e-9 ? idle : 0; /* less is rounding in the sums */
}

void measure(const struct cluster *cluster, const struct trace *trace, double *metrics)
{
    measure_distances(cluster, &trace->plan, metrics);
    measure_times(cluster, trace, metrics);
    double *served = served_bytes(cluster, &trace->plan);
    metrics[MIN_SERVED] = metrics[MAX_SERVED] = served[0];
    for (uint32_t node = 1; node < cluster->node_count; node++) {
        metrics[MIN_SERVED] = fmin(metrics[MIN_SERVED], served[node]);
        metrics[MAX_SERVED] = fmax(metrics[MAX_SERVED], served[node]);
    }
    free(served);
}
