#include "commands/explain/disk_fit.h"

#include <math.h>

#include "base/order.h"
#include "commands/explain/step_function.h"
#include "model/disks.h"
#include "model/plan.h"

enum { LEAST_READS = 8, LEAST_OF_A_KIND = 3, LATENCY_STEPS = 10 };
static const double MOST_DOUBT = 0.1, MOST_CPU = 0.8, SLOW_SHARE = 0.6, MOST_SLOW = 0.25;
static const struct estimate USUAL_KEPT = {0.85, 0.7, 1};

/* A read that a disk served, or may have. */
struct stream {
    uint32_t disk, block, replica; /* the last two in the dataset */
    double from, until, bytes;
    bool is_sure;         /* of its disk, and of its times */
    bool is_clean;        /* hardly any doubtful read ran beside it */
    double alone, shared; /* A and B */
};

struct disk_reads {
    const struct site *site;
    struct dataset data;
    struct stream *streams; /* by disk */
    size_t count, capacity;
    bool *is_slow; /* by disk */
    double kept;   /* as the last fit found it, which may be above 1 */
    double error;  /* of one read's bytes, as a share */
};

/* When the split was read: from its file's open to the next, if the audit log says. */
static struct period period_of(const struct split *first, const struct split *split,
                               const struct split *end, bool *is_sure)
{
    const struct spark_task *task = split->task;
    double start = task->finished - task->run;
    struct period period = {split == first ? start : start + (split->opened - first->opened),
                            split + 1 == end ? task->finished
                                             : start + (split[1].opened - first->opened)};
    *is_sure = period.start < period.finish && period.finish <= task->finished &&
               (split == first || split[-1].opened < split->opened);
    return *is_sure ? period : (struct period){start, task->finished};
}

/* The replicas that the task may have read. False if a disk of theirs is not known. */
static bool add_streams(struct disk_reads *reads, struct stream stream, uint32_t host)
{
    const struct dataset *data = &reads->data;
    uint32_t disks = reads->site->hardware.disks, origin = reads->site->host_node[host];
    uint32_t first = data->layout.replica_start[stream.block];
    uint32_t end = data->layout.replica_start[stream.block + 1];
    for (uint32_t r = first; origin != BERTH_NONE && r < end; r++) {
        if (data->layout.replica_node[r] == data->node_of_origin[origin]) {
            first = r;
            end = r + 1;
        }
    }
    bool is_local =
        origin != BERTH_NONE && data->layout.replica_node[first] == data->node_of_origin[origin];
    stream.is_sure &= is_local;
    for (stream.replica = first; stream.replica < end; stream.replica++) {
        uint32_t storage = disks == 1 ? 0 : data->replica_storage[stream.replica];
        if (storage == BERTH_NONE)
            return false;
        stream.disk = data->layout.replica_node[stream.replica] * disks + storage % disks;
        RESERVE(reads->streams, reads->capacity, reads->count + 1);
        reads->streams[reads->count++] = stream;
    }
    return true;
}

static int by_disk(const void *left, const void *right)
{
    const struct stream *a = left, *b = right;
    return a->disk != b->disk ? (a->disk > b->disk ? 1 : -1)
                              : (a->block > b->block) - (a->block < b->block);
}

/* A task that does not stream is taken to have read first. */
static bool list_streams(struct disk_reads *reads, const struct task_files *files, bool streams,
                         double latency)
{
    const struct split *first = files->splits, *end = first, *last = first + files->count;
    reads->count = 0;
    for (uint32_t i = 0; i < files->count; i++) {
        const struct split *split = &files->splits[i];
        const struct spark_task *task = split->task;
        first = split == end ? split : first;
        while (end < last && end->task == task)
            end++;
        struct stream stream = {.block = i, .bytes = (double)split->bytes};
        struct period period = period_of(first, split, end, &stream.is_sure);
        double waits = task->run > 0 ? task_waiting(task) / task->run : 0;
        stream.until = period.start + (period.finish - period.start) * (streams ? 1 : waits);
        stream.from = fmin(period.start + latency, (period.start + stream.until) / 2);
        stream.is_sure &= waits > 1 - MOST_CPU && split->bytes > 0;
        if (!add_streams(reads, stream, task->host))
            return false;
    }
    qsort(reads->streams, reads->count, sizeof *reads->streams, by_disk);
    return true;
}

static double if_alone(double streams)
{
    return streams == 1;
}

static double if_shared(double streams)
{
    return streams > 1 ? 1 / streams : 0;
}

/* The streams of one disk. */
static void share_time(struct stream *first, struct stream *end)
{
    size_t count = (size_t)(end - first);
    struct step_function alone = step_function_open(count), shared = step_function_open(count),
                         doubt = step_function_open(count);
    for (const struct stream *stream = first; stream < end; stream++) {
        step_function_add(&alone, stream->from, stream->until, 1);
        step_function_add(&shared, stream->from, stream->until, 1);
        step_function_add(&doubt, stream->from, stream->until, !stream->is_sure);
    }
    step_function_sum(&alone, if_alone);
    step_function_sum(&shared, if_shared);
    step_function_sum(&doubt, if_any);
    for (struct stream *stream = first; stream < end; stream++) {
        stream->alone = step_function_area(&alone, stream->from, stream->until);
        stream->shared = step_function_area(&shared, stream->from, stream->until);
        stream->is_clean =
            stream->is_sure && step_function_area(&doubt, stream->from, stream->until) <
                                   MOST_DOUBT * (stream->until - stream->from);
    }
    step_function_free(&alone);
    step_function_free(&shared);
    step_function_free(&doubt);
}

static struct stream *end_of_disk(const struct disk_reads *reads, struct stream *first)
{
    struct stream *end = first;
    while (end < reads->streams + reads->count && end->disk == first->disk)
        end++;
    return end;
}

static struct estimate around(double mean, double error)
{
    return (struct estimate){mean, fmax(mean - 2 * error, mean / 4), mean + 2 * error};
}

/* Each read's equation is divided by its bytes, so that all count alike. */
static void regress(struct disk_reads *reads, struct disk_fit *fit)
{
    double aa = 0, ab = 0, bb = 0, a_sum = 0, b_sum = 0, count = 0, lone = 0;
    for (const struct stream *at = reads->streams; at < reads->streams + reads->count; at++) {
        if (!at->is_clean || reads->is_slow[at->disk])
            continue;
        double a = at->alone / at->bytes, b = at->shared / at->bytes;
        aa += a * a, ab += a * b, bb += b * b, a_sum += a, b_sum += b;
        lone += a / (a + b);
        count++;
    }
    fit->is_made = count >= LEAST_READS;
    if (!fit->is_made)
        return;
    double det = aa * bb - ab * ab, rate = (a_sum * bb - b_sum * ab) / det;
    double kept = (b_sum * aa - a_sum * ab) / det / rate;
    fit->knows_kept = lone >= LEAST_OF_A_KIND && count - lone >= LEAST_OF_A_KIND && rate > 0 &&
                      kept > 0 && det > 1e-3 * aa * bb;
    reads->kept = fit->knows_kept ? kept : 0;
    double k = fit->knows_kept ? fmin(kept, 1) : USUAL_KEPT.mean;
    double sum = a_sum + k * b_sum, squares = aa + 2 * k * ab + k * k * bb;
    rate = sum / squares;
    reads->error = sqrt(fmax(0, count - rate * sum) / (count - 2));
    fit->rate = around(rate, reads->error / sqrt(fit->knows_kept ? det / bb : squares));
    fit->kept = USUAL_KEPT;
    if (fit->knows_kept) {
        fit->kept = around(k, reads->error * sqrt(squares / det) / rate);
        fit->kept.high = fmin(fit->kept.high, 1);
    } else {
        fit->rate.low *= sum / (a_sum + USUAL_KEPT.high * b_sum);
        fit->rate.high *= sum / (a_sum + USUAL_KEPT.low * b_sum);
    }
}

/* The disk's rate over the fitted one; NAN unless it had two sure reads, and all were slow. */
static double slow_share(const struct stream *first, const struct stream *end,
                         const struct disk_fit *fit, double error)
{
    double bytes = 0, expected = 0, count = 0;
    for (const struct stream *at = first; at < end; at++) {
        double usual = fit->rate.mean * (at->alone + fit->kept.mean * at->shared);
        if (!at->is_sure)
            continue;
        if (at->bytes > SLOW_SHARE * usual)
            return NAN;
        bytes += at->bytes, expected += usual, count++;
    }
    return count >= 2 && bytes / expected < 1 - 3 * error / sqrt(count) ? bytes / expected : NAN;
}

static struct slow_disk name_disk(const struct disk_reads *reads, const struct stream *stream,
                                  double share)
{
    const struct dataset *data = &reads->data;
    uint32_t disks = reads->site->hardware.disks;
    struct name_buffer room;
    const char *node = dataset_node_name(data, stream->disk / disks, &room);
    const char *name = disks > 1 ? dataset_disk_name(data, stream->block, stream->replica) : NULL;
    bool is_id = name && strncmp(name, "DS-", 3) == 0;
    return (struct slow_disk){
        text_copy(node), name ? text_copy(name) : NULL,
        is_id ? text_copy(name) : text_format("%s/%u", node, stream->disk % disks), share};
}

/* Marks them, and with `name` lists them. Gives whether they are few enough to be exceptions. */
static bool find_slow_disks(struct disk_reads *reads, struct disk_fit *fit, double error, bool name)
{
    uint32_t disks = 0, slow = 0;
    for (struct stream *first = reads->streams, *end; first < reads->streams + reads->count;
         first = end, disks++) {
        end = end_of_disk(reads, first);
        double share = slow_share(first, end, fit, error);
        reads->is_slow[first->disk] = !isnan(share);
        slow += reads->is_slow[first->disk];
        if (name && !isnan(share)) {
            fit->slow = reallocate(fit->slow, fit->slow_count + 1, sizeof *fit->slow);
            fit->slow[fit->slow_count++] = name_disk(reads, first, share);
        }
    }
    return slow <= MOST_SLOW * disks;
}

/* The median read gives a first rate, as slow disks would spoil least squares. */
static double median_rate(const struct disk_reads *reads)
{
    double *rates = NEW(double, reads->count);
    size_t count = 0;
    for (const struct stream *at = reads->streams; at < reads->streams + reads->count; at++)
        if (at->is_clean)
            rates[count++] = at->bytes / (at->alone + USUAL_KEPT.mean * at->shared);
    sort_rising(rates, count);
    double rate = count > 0 ? rates[count / 2] : 0;
    free(rates);
    return rate;
}

static struct disk_fit fit_disks(struct disk_reads *reads, const struct task_files *files,
                                 bool streams, double latency)
{
    struct disk_fit fit = {.streams = streams, .latency = latency, .kept = USUAL_KEPT};
    reads->error = INFINITY;
    reads->kept = 0;
    if (!list_streams(reads, files, streams, latency))
        return fit;
    for (struct stream *first = reads->streams, *end; first < reads->streams + reads->count;
         first = end)
        share_time(first, end = end_of_disk(reads, first));
    fit.rate.mean = median_rate(reads);
    find_slow_disks(reads, &fit, 0, false);
    regress(reads, &fit);
    if (fit.is_made && !find_slow_disks(reads, &fit, reads->error, true))
        disk_fit_free(&fit);
    return fit;
}

static struct disk_fit fit_with_latency(struct disk_reads *reads, const struct task_files *files,
                                        bool streams, double mean_bytes)
{
    struct disk_fit fit = fit_disks(reads, files, streams, 0);
    if (!fit.is_made || reads->kept <= 1)
        return fit;
    double low = 0, high = mean_bytes / fit.rate.mean / 2;
    for (int step = 0; step < LATENCY_STEPS; step++) {
        disk_fit_free(&fit);
        fit = fit_disks(reads, files, streams, (low + high) / 2);
        *(reads->kept > 1 ? &low : &high) = (low + high) / 2;
    }
    return fit;
}

struct disk_fit disk_fit_make(const struct site *site, const struct task_files *files,
                              const struct stage_input *input)
{
    struct disk_reads reads = {.site = site};
    struct disk_fit best = {0};
    stage_input_dataset(input, &reads.data);
    reads.is_slow = NEW(bool, (size_t)reads.data.layout.node_count * site->hardware.disks);
    double least = INFINITY;
    /* An erasure-coded group is several blocks of the dataset. */
    bool is_known = files->join != JOIN_NONE && reads.data.layout.block_count == files->count;
    for (int streams = 1; is_known && streams >= 0; streams--) {
        struct disk_fit fit = fit_with_latency(&reads, files, streams, input->bytes / files->count);
        bool is_better = fit.is_made && reads.error < least;
        disk_fit_free(is_better ? &best : &fit);
        best = is_better ? fit : best;
        least = is_better ? reads.error : least;
    }
    dataset_free(&reads.data);
    free(reads.streams);
    free(reads.is_slow);
    return best;
}

void disk_fit_free(struct disk_fit *fit)
{
    for (uint32_t i = 0; i < fit->slow_count; i++) {
        free(fit->slow[i].node);
        free(fit->slow[i].name);
        free(fit->slow[i].item);
    }
    free(fit->slow);
    *fit = (struct disk_fit){0};
}
