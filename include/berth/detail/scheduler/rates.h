/* Internal: what disks and links are expected to give, and learning that from the times heard.
 *
 * A read of a disk gets  nominal rate * the disk's speed * the job's yield / streams.  The speed
 * shows a slow disk or another client. The yield holds all that is the job's own: latency, and
 * compute that cannot be told from reading. It is measured for disks with one stream and with
 * several, and the ratio of the two says how many streams a disk should get. */
#ifndef BERTH_DETAIL_SCHEDULER_RATES_H
#define BERTH_DETAIL_SCHEDULER_RATES_H

#include "state.h"

/* Until it is measured, sharing is taken to cost a quarter, as it about does on a spinning disk. */
#define BERTHI_USUAL_KEEPS 0.75
/* A ratio of yields above this means that sharing costs nothing. */
#define BERTHI_FREE_SHARING 0.97
/* Below this one, a single read about fills a disk. */
#define BERTHI_SMALL_GAIN 1.15
/* A link that gives a read less than this share of its disk's rate holds it back. */
#define BERTHI_THROTTLED 0.9

static inline bool berthi_hears_pure_reads(const berth_scheduler *scheduler)
{
    return scheduler->options.read_events && !scheduler->options.computes_while_reading;
}

static inline void berthi_resource_advance(berthi_resource *resource, double now)
{
    if (resource->streams > 0)
        resource->clock += (now - resource->changed_at) / resource->streams;
    else
        resource->clock = 0;
    resource->changed_at = now;
}

static inline double berthi_yield_or(berthi_yield yield, double otherwise)
{
    return yield.samples > 0 ? yield.ideal / yield.served : otherwise;
}

/* For one read that has the disk to itself. */
static inline double berthi_disk_rate(const berthi_job *job, const berthi_disk *disk)
{
    return disk->load.rate * disk->speed * berthi_yield_or(job->alone, 1);
}

/* Streams for each real disk that it stands for. */
static inline double berthi_disk_streams(const berthi_disk *disk)
{
    bool several = disk->kind == BERTHI_UNNAMED_DISKS && disk->node->disk_count > 2;
    return several ? disk->load.streams / (disk->node->disk_count - 1.0) : disk->load.streams;
}

/* Whole streams, of which each counts for several on a slow disk. */
static inline double berthi_disk_crowding(const berthi_disk *disk)
{
    double streams = berthi_disk_streams(disk);
    return floor(disk->speed < 0.6 ? streams / disk->speed : streams);
}

/* The links from a disk to a node, the likeliest to be the limit first. */
static inline uint32_t berthi_path(const berthi_disk *disk, berthi_node *to, berthi_resource **link)
{
    uint32_t count = 0;
    if (disk->node == to || !berthi_disk_has_data(disk))
        return 0;
    if (disk->node->rack != to->rack) {
        link[count++] = &disk->node->rack->out;
        link[count++] = &to->rack->in;
    }
    link[count++] = &disk->node->out;
    link[count++] = &to->in;
    return count;
}

/* What the links give each read, with so many more of them. */
static inline double berthi_path_rate(berthi_resource *const *link, uint32_t count, uint32_t more)
{
    double rate = INFINITY;
    for (uint32_t at = 0; at < count; at++)
        rate = berthi_least(rate, link[at]->rate / (link[at]->streams + more));
    return rate;
}

static inline double berthi_new_path_rate(const berthi_disk *disk, berthi_node *to)
{
    berthi_resource *link[BERTHI_PATH_LINKS];
    return berthi_path_rate(link, berthi_path(disk, to, link), 1);
}

/* The share of its disk that a running read could use. */
static inline double berthi_read_demand(const berthi_attempt *attempt)
{
    if (attempt->link_count == 0)
        return 1;
    return berthi_least(1, berthi_path_rate(attempt->link, attempt->link_count, 0) /
                               berthi_disk_rate(attempt->job, attempt->disk));
}

/* Whether a link holds back any of its reads. */
static inline bool berthi_disk_is_throttled(const berthi_disk *disk)
{
    for (berthi_member *at = disk->reads.first; at; at = at->next)
        if (BERTHI_OWNER(at, berthi_attempt, among_reads)->throttled)
            return true;
    return false;
}

static inline bool berthi_has_both_yields(const berthi_job *job)
{
    return job->alone.samples >= 1 && job->shared.samples >= 1;
}

/* False once a read of a shared disk is known to be about as fast as one of an idle disk. */
static inline bool berthi_disks_matter(const berthi_job *job)
{
    return !berthi_has_both_yields(job) ||
           job->shared.ideal / job->shared.elapsed < 0.8 * job->alone.ideal / job->alone.elapsed;
}

/* What a disk gives the job's reads together, over what it gives one; INFINITY while unknown. */
static inline double berthi_sharing_gain(const berth_scheduler *scheduler, const berthi_job *job)
{
    if (!berthi_hears_pure_reads(scheduler) && !berthi_has_both_yields(job))
        return INFINITY;
    double keeps = scheduler->keeps > 0 ? scheduler->keeps : BERTHI_USUAL_KEEPS;
    return berthi_yield_or(job->shared, keeps) / berthi_yield_or(job->alone, 1);
}

/* The demand below which a disk should get one more of the job's reads.
 *
 * Where reads are heard, a slot that waits for a disk loses nothing, so a job starts with one read
 * a disk. Where they are not, its tasks may mostly compute, so it starts with no limit, or with
 * what their estimates of compute call for. Either way it tries the other on one disk, until it has
 * measured both. */
static inline double berthi_demand_limit(const berth_scheduler *scheduler, const berthi_job *job,
                                         const berthi_disk *disk)
{
    bool hears = berthi_hears_pure_reads(scheduler);
    if (disk == job->probe)
        return job->alone.samples < job->shared.samples || !hears ? BERTHI_USUAL_KEEPS : 1.5;
    double gain = berthi_sharing_gain(scheduler, job);
    if (isinf(gain) && job->reads_to_fill > 0)
        return job->reads_to_fill;
    if (gain < BERTHI_FREE_SHARING)
        return gain;
    return hears && gain < BERTHI_SMALL_GAIN ? gain + 0.5 : INFINITY;
}

static inline bool berthi_disk_has_room(const berth_scheduler *scheduler, const berthi_job *job,
                                        const berthi_disk *disk)
{
    if (disk->load.streams == 0 || disk->kind != BERTHI_REAL_DISK)
        return true;
    double limit = berthi_demand_limit(scheduler, job, disk), demand = 0;
    if (disk->load.streams < limit)
        return true;
    if (disk->load.streams > 1) /* sharing has its cost already, so the disk may as well be full */
        limit = berthi_most(limit, 1.25);
    for (berthi_member *at = disk->reads.first; at && demand < limit; at = at->next)
        demand += berthi_read_demand(BERTHI_OWNER(at, berthi_attempt, among_reads));
    return demand < limit;
}

/* What a disk of this rate has yet to give its running reads, each counted up to `most` bytes.
 * One that is overdue is taken to go on for as long again. */
static inline double berthi_bytes_to_come(const berthi_disk *disk, double rate, double most,
                                          double now)
{
    berthi_resource load = disk->load;
    berthi_resource_advance(&load, now);
    double bytes = 0;
    for (berthi_member *at = disk->reads.first; at; at = at->next) {
        const berthi_attempt *read = BERTHI_OWNER(at, berthi_attempt, among_reads);
        double whole = berthi_inputs_of(read->task)[read->input].bytes;
        bytes += berthi_least(fabs(whole - (load.clock - read->disk_clock) * rate), most);
    }
    return bytes;
}

/* How long one more read would take, were no other to start. */
static inline double berthi_read_seconds(const berthi_job *job, const berthi_disk *disk,
                                         berthi_node *to, double bytes, double now)
{
    double rate = berthi_disk_rate(job, disk), streams = berthi_disk_streams(disk);
    if (streams >= 1 && berthi_disks_matter(job)) {
        if (disk->kind == BERTHI_REAL_DISK)
            streams = berthi_bytes_to_come(disk, rate, bytes, now) / bytes;
        double alone = berthi_yield_or(job->alone, 1);
        double keeps = berthi_yield_or(job->shared, BERTHI_USUAL_KEEPS * alone) / alone;
        rate *= berthi_least(1, keeps / (streams + 1));
    }
    return bytes / berthi_least(rate, berthi_new_path_rate(disk, to));
}

/* How long a running task should wait before it asks again for this disk, or 0. Where one read
 * fills a disk, two in turn end as soon as two at once, and the first frees its task earlier. A
 * read starts a little early, which hides its latency and puts it ahead of the free slots. */
static inline double berthi_read_wait(const berth_scheduler *scheduler, const berthi_job *job,
                                      const berthi_disk *disk, double bytes)
{
    if (disk->kind != BERTHI_REAL_DISK || disk == job->probe ||
        berthi_sharing_gain(scheduler, job) >= BERTHI_SMALL_GAIN || berthi_disk_is_throttled(disk))
        return 0;
    double rate = berthi_disk_rate(job, disk), early = bytes / 16;
    double left = berthi_bytes_to_come(disk, rate, INFINITY, scheduler->now);
    return left > early ? berthi_least(left - early / 2, bytes / 4) / rate : 0;
}

static inline void berthi_yield_add(berthi_yield *yield, double ideal, double served,
                                    double elapsed)
{
    const double fade = 0.95;
    yield->elapsed = fade * yield->elapsed + elapsed;
    yield->ideal = fade * yield->ideal + ideal;
    yield->served = fade * yield->served + served;
    yield->samples++;
}

/* A disk that seemed slow may be passed over ever after, so an old finding is dropped. */
static inline void berthi_disk_forget_if_old(berthi_disk *disk, double now)
{
    if (disk->served > 0 && now - disk->sampled_at > 50 * disk->served) {
        disk->speed = 1;
        disk->expected = disk->served = 0;
    }
}

/* Compute that is heard only with the read varies by task, so it then takes more to judge a disk.
 */
static inline void berthi_learn_speed(const berth_scheduler *scheduler, const berthi_job *job,
                                      berthi_disk *disk, double expected, double served)
{
    double fade = berthi_hears_pure_reads(scheduler) ? 0.5 : 0.75;
    disk->expected = fade * disk->expected + expected;
    disk->served = fade * disk->served + served;
    double doubt =
        disk->expected *
        (berthi_hears_pure_reads(scheduler) ? 0.02 : 0.05 + 16 * job->scatter * job->scatter);
    disk->speed = berthi_least((disk->expected + doubt) / (disk->served + doubt), 16);
    disk->sampled_at = scheduler->now;
}

/* Any read shows that its links give at least so much. One that was slower than its disk explains
 * is blamed on the link that was nearest to its limit. */
static inline void berthi_learn_links(const berthi_attempt *attempt, double bytes, bool slow)
{
    berthi_resource *tightest = NULL;
    double tightest_gave = 0;
    for (uint32_t at = 0; at < attempt->link_count; at++) {
        berthi_resource *link = attempt->link[at];
        double gave = bytes / (link->clock - attempt->link_clock[at]);
        if (gave > link->rate)
            link->rate = berthi_least(gave, 1.25 * link->rate);
        if (!tightest || gave / link->rate > tightest_gave / tightest->rate) {
            tightest = link;
            tightest_gave = gave;
        }
    }
    if (slow && tightest && tightest_gave < tightest->rate)
        tightest->rate = berthi_least((tightest->rate + tightest_gave) / 2, 2 * tightest_gave);
}

/* A read that is much faster than its disk came from the page cache, and says nothing of the disk.
 * If a whole round of reads are so fast, then it is the nominal rate that is wrong. */
static inline bool berthi_was_cached(const berth_scheduler *scheduler, berthi_job *job,
                                     double seconds, double ideal)
{
    job->fast_reads = seconds < 0.5 * ideal ? job->fast_reads + 1 : 0;
    return job->fast_reads > 0 && job->fast_reads <= scheduler->slots + 16;
}

/* At the end of a read, with the clocks of its disk and links brought up to now. */
static inline void berthi_learn(berth_scheduler *scheduler, berthi_attempt *attempt, double bytes)
{
    berthi_job *job = attempt->job;
    berthi_disk *disk = attempt->disk;
    double seconds = scheduler->now - attempt->read_began;
    double served = disk->load.clock - attempt->disk_clock, ideal = bytes / disk->load.rate;
    if (!(served > 0) || !(bytes > 0) || disk->kind != BERTHI_REAL_DISK)
        return;
    if (berthi_was_cached(scheduler, job, seconds, ideal))
        return;
    scheduler->read_seconds += (seconds - scheduler->read_seconds) / 16;
    double streams = seconds / served;
    berthi_yield *yield = streams < 1.25 ? &job->alone : &job->shared;
    double usual = berthi_yield_or(*yield, 0);
    if (usual > 0 && !berthi_hears_pure_reads(scheduler))
        job->scatter += (berthi_least(fabs(served * usual / ideal - 1), 1) - job->scatter) / 8;
    if (berthi_hears_pure_reads(scheduler) ||
        (job->scatter < 0.3 && berthi_demand_limit(scheduler, job, disk) < 1))
        berthi_learn_links(attempt, bytes,
                           served * disk->speed * berthi_yield_or(*yield, attempt->throttled) >
                               1.5 * ideal);
    if (berthi_disk_is_throttled(disk) || disk->throttled_at > attempt->read_began ||
        (streams > 1.1 && streams < 1.6))
        return;
    double speed = disk->speed;
    if (usual > 0)
        berthi_learn_speed(scheduler, job, disk, ideal / usual, served);
    /* A read that has just shown its disk to be unlike the others says little about the job. */
    if (disk->speed < 0.7 * speed || disk->speed < 0.5)
        return;
    berthi_yield_add(yield, ideal, served, seconds);
    if (berthi_hears_pure_reads(scheduler) && yield == &job->shared)
        scheduler->keeps = berthi_least(1, berthi_yield_or(*yield, 0));
    if (disk == job->probe || berthi_has_both_yields(job))
        job->probe = NULL;
}

#endif
