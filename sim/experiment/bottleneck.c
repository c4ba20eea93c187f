#include "experiment/bottleneck.h"

#include <math.h>

#include "base/memory.h"
#include "model/machines.h"

/* What the plan asks of every part of one kind. */
struct loads {
    uint32_t count;
    double *bytes, *seconds;
};

static void add_load(struct loads *loads, uint32_t index, double bytes, double seconds)
{
    loads->bytes[index] += bytes;
    loads->seconds[index] += seconds;
}

static double add_link(struct loads *loads, uint32_t index, double bytes, double rate)
{
    add_load(loads, index, bytes, bytes / rate);
    return bytes / rate;
}

/* Gives the seconds that the slowest link between the two nodes needs. */
static double add_hop(struct loads *loads, const struct cluster *cluster, uint32_t source,
                      uint32_t node, double bytes)
{
    if (source == node)
        return 0;
    double out = add_link(&loads[PART_LINK_OUT], source, bytes, cluster->nic_rate[source]);
    double in = add_link(&loads[PART_LINK_IN], node, bytes, cluster->nic_rate[node]);
    uint32_t from = cluster->node_rack[source], to = cluster->node_rack[node];
    if (from != to) {
        out = fmax(out,
                   add_link(&loads[PART_UPLINK_OUT], from, bytes, cluster_uplink(cluster, from)));
        in = fmax(in, add_link(&loads[PART_UPLINK_IN], to, bytes, cluster_uplink(cluster, to)));
    }
    return out > in ? out : in;
}

static void add_read(struct loads *loads, const struct cluster *cluster, const struct read *read,
                     struct read_detail detail)
{
    uint32_t source = cluster->disk_node[read->disk], node = cluster->worker_node[read->worker];
    double bytes = (double)read->bytes;
    double rate = fmin(detail.is_in_memory ? cluster->memory_rate : cluster->disk_rate[read->disk],
                       cluster_path_rate(cluster, source, node));
    add_load(&loads[PART_WORKER], read->worker, bytes,
             detail.starting + cluster->latency + fmax(bytes / rate, detail.overlapped) +
                 read->compute);
    if (!detail.is_in_memory)
        add_load(&loads[PART_DISK], read->disk, bytes, bytes / cluster->disk_rate[read->disk]);
    add_hop(loads, cluster, source, node, bytes);
}

static void add_shuffle(struct loads *loads, const struct cluster *cluster,
                        const struct plan *flows)
{
    for (uint32_t i = 0; i < flows->count; i++) {
        const struct read *read = &flows->reads[i];
        double bytes = (double)read->bytes;
        add_load(&loads[PART_DISK], read->disk, bytes, bytes / cluster->disk_rate[read->disk]);
        add_hop(loads, cluster, cluster->disk_node[read->disk], cluster->worker_node[read->worker],
                bytes);
    }
}

/* A worker is charged for a transfer that it waits for, at the rate that the pipeline has alone. */
static void add_transfer(struct loads *loads, const struct cluster *cluster,
                         const struct transfer *transfer, const uint32_t *disks)
{
    double bytes = transfer->bytes, alone = 0;
    uint32_t from = cluster->worker_node[transfer->worker];
    for (uint32_t at = 0; at < transfer->length; from = cluster->disk_node[disks[at++]]) {
        double storing = bytes / cluster->disk_rate[disks[at]];
        add_load(&loads[PART_DISK], disks[at], bytes, storing);
        alone = fmax(fmax(alone, storing),
                     add_hop(loads, cluster, from, cluster->disk_node[disks[at]], bytes));
    }
    add_load(&loads[PART_WORKER], transfer->worker, bytes,
             transfer->awaited ? transfer->latency + alone : 0);
}

static void add_writes(struct loads *loads, const struct cluster *cluster,
                       const struct written *written)
{
    for (size_t i = 0; i < written->transfer_count; i++)
        add_transfer(loads, cluster, &written->transfers[i],
                     written->disks + written->transfers[i].first_disk);
    for (uint32_t worker = 0; written->computed && worker < cluster->worker_count; worker++)
        add_load(&loads[PART_WORKER], worker, 0, written->computed[worker]);
}

static struct bottleneck busiest(const struct loads *loads, enum part part)
{
    struct bottleneck most = {.part = part};
    for (uint32_t i = 0; i < loads->count; i++) {
        most.mean_bytes += loads->bytes[i] / loads->count;
        if (loads->seconds[i] > loads->seconds[most.index])
            most.index = i;
    }
    most.seconds = loads->seconds[most.index];
    most.bytes = loads->bytes[most.index];
    return most;
}

static int by_start(const void *left, const void *right)
{
    double a = ((const struct period *)left)->start, b = ((const struct period *)right)->start;
    return (a > b) - (a < b);
}

/* The time for which two or more of the spans overlap. */
static double overlap_seconds(struct period *spans, size_t count)
{
    qsort(spans, count, sizeof *spans, by_start);
    double latest = 0, second_latest = 0, seconds = 0;
    for (size_t i = 0; i < count; i++) {
        double shared_until = fmin(spans[i].finish, latest);
        seconds += fmax(0, shared_until - fmax(spans[i].start, second_latest));
        second_latest = fmax(second_latest, shared_until);
        latest = fmax(latest, spans[i].finish);
    }
    return seconds;
}

/* The work that a disk did from a time on, had it been saturated, in seconds at its rate. Cuts the
 * spans there. */
static double busy_seconds(struct period *spans, size_t count, double from, double keeps)
{
    for (size_t i = 0; i < count; i++)
        spans[i] = (struct period){fmax(spans[i].start, from), fmax(spans[i].finish, from)};
    double shared = overlap_seconds(spans, count), busy = 0;
    for (size_t i = 0; i < count; i++) {
        busy += fmax(0, spans[i].finish - fmax(spans[i].start, from));
        from = fmax(from, spans[i].finish);
    }
    return busy - shared * (1 - keeps);
}

/* Add the time that each disk lost while it was shared or slowed, and give each one's shared
 * time. */
static double *charge_sharing(struct loads *disks, const struct cluster *cluster,
                              const struct trace *trace)
{
    double *shared = NEW(double, cluster->disk_count);
    if (cluster->disk_shared >= 1 && !cluster->disk_keeps && !trace->slowed_at)
        return shared;
    uint32_t *end = NEW(uint32_t, cluster->disk_count + 1);
    for (uint32_t i = 0; i < trace->plan.count; i++)
        end[trace->plan.reads[i].disk + 1] += !trace_detail(trace, i).is_in_memory;
    const struct shuffled *shuffled = &trace->shuffled;
    for (uint32_t i = 0; i < shuffled->flows.count; i++)
        end[shuffled->flows.reads[i].disk + 1]++;
    const struct written *written = &trace->written;
    for (size_t i = 0; i < written->transfer_count; i++)
        for (uint32_t at = 0; at < written->transfers[i].length; at++)
            end[written->disks[written->transfers[i].first_disk + at] + 1]++;
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++)
        end[disk + 1] += end[disk];
    struct period *flows = NEW(struct period, end[cluster->disk_count]);
    for (size_t i = 0; i < written->transfer_count; i++)
        for (uint32_t at = 0; at < written->transfers[i].length; at++)
            flows[end[written->disks[written->transfers[i].first_disk + at]]++] =
                written->transfers[i].span;
    for (uint32_t i = 0; i < trace->plan.count; i++)
        if (!trace_detail(trace, i).is_in_memory)
            flows[end[trace->plan.reads[i].disk]++] =
                (struct period){trace->spans[i].start + cluster->latency, trace->spans[i].finish};
    for (uint32_t i = 0; i < shuffled->flows.count; i++)
        flows[end[shuffled->flows.reads[i].disk]++] =
            (struct period){shuffled->spans[i].start + cluster->latency, shuffled->spans[i].finish};
    for (uint32_t disk = 0, first = 0; disk < cluster->disk_count; first = end[disk++]) {
        if (cluster_disk_shared(cluster, disk) < 1)
            shared[disk] = overlap_seconds(flows + first, end[disk] - first);
        disks->seconds[disk] += shared[disk] * (1 - cluster_disk_shared(cluster, disk));
        if (trace->slowed_at && trace->slowed_at[disk] > 0)
            disks->seconds[disk] +=
                (1 - trace->slow_share) * busy_seconds(flows + first, end[disk] - first,
                                                       trace->slowed_at[disk],
                                                       cluster_disk_shared(cluster, disk));
    }
    free(flows);
    free(end);
    return shared;
}

static void describe_worker(struct bottleneck *worker, const struct cluster *cluster,
                            const struct trace *trace)
{
    for (uint32_t i = 0; i < trace->plan.count; i++) {
        const struct read *read = &trace->plan.reads[i];
        if (read->worker != worker->index)
            continue;
        worker->reads++;
        worker->remote_reads +=
            cluster->disk_node[read->disk] != cluster->worker_node[read->worker];
        worker->compute_seconds += read->compute + trace_detail(trace, i).overlapped;
    }
}

static void describe_writes(struct bottleneck *part, const struct written *written)
{
    for (size_t i = 0; i < written->transfer_count; i++) {
        const struct transfer *transfer = &written->transfers[i];
        bool passes = part->part == PART_WORKER && transfer->worker == part->index;
        for (uint32_t at = 0; part->part == PART_DISK && at < transfer->length; at++)
            passes |= written->disks[transfer->first_disk + at] == part->index;
        part->written_bytes += passes ? transfer->bytes : 0;
    }
    if (part->part == PART_WORKER && written->computed)
        part->compute_seconds = written->computed[part->index];
}

struct bottleneck find_bottleneck(const struct cluster *cluster, const struct trace *trace,
                                  double *bound)
{
    const uint32_t counts[PART_COUNT] = {cluster->worker_count, cluster->disk_count,
                                         cluster->node_count,   cluster->node_count,
                                         cluster->rack_count,   cluster->rack_count};
    struct loads loads[PART_COUNT];
    for (int part = 0; part < PART_COUNT; part++)
        loads[part] =
            (struct loads){counts[part], NEW(double, counts[part]), NEW(double, counts[part])};
    for (uint32_t i = 0; i < trace->plan.count; i++)
        add_read(loads, cluster, &trace->plan.reads[i], trace_detail(trace, i));
    add_shuffle(loads, cluster, &trace->shuffled.flows);
    add_writes(loads, cluster, &trace->written);
    *bound = 0;
    for (int part = 0; part < PART_COUNT; part++)
        *bound = fmax(*bound, busiest(&loads[part], (enum part)part).seconds);

    double *shared = charge_sharing(&loads[PART_DISK], cluster, trace);
    struct bottleneck worst = {.seconds = -1};
    for (int part = 0; part < PART_COUNT; part++) {
        struct bottleneck most = busiest(&loads[part], (enum part)part);
        if (most.seconds > worst.seconds * (1 + 1e-9))
            worst = most;
        free(loads[part].bytes);
        free(loads[part].seconds);
    }
    if (worst.part == PART_DISK)
        worst.shared_seconds = shared[worst.index];
    /* With shared storage, the nodes' own disks are not in use. */
    if (worst.part == PART_DISK && cluster->store_count > 0)
        worst.mean_bytes *= (double)cluster->disk_count / cluster->store_count;
    if (worst.part == PART_WORKER)
        describe_worker(&worst, cluster, trace);
    describe_writes(&worst, &trace->written);
    free(shared);
    return worst;
}
