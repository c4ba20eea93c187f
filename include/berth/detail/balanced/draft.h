/* Internal: drafts of a plan. A draft gives each task a worker and each read a disk, by loads
 * alone; it knows nothing of order. */
#ifndef BERTH_DETAIL_BALANCED_DRAFT_H
#define BERTH_DETAIL_BALANCED_DRAFT_H

#include "level.h"

typedef struct berthi_draft {
    const berthi_cluster *cluster;
    const berthi_tasks *load;
    uint32_t *worker;        /* by task */
    uint32_t *disk;          /* by read */
    double *worker_end;      /* by worker */
    double *busy;            /* by resource, in seconds */
    berthi_heap earliest;    /* seats, by when they would end a task that computes for `typical` */
    uint32_t *seat, *seated; /* by worker, and its inverse */
    double typical;
    double per_goal;   /* 1 over the time by which the job might end */
    double toll;       /* a remote read is charged this many times what it would take alone */
    bool workers_only; /* the prices of disks and links choose replicas, but not workers */
    uint64_t draws;
} berthi_draft;

/* Of workers that would end together, the lowest seat is asked. Seats go round the racks, then
 * round the nodes of each, so that such ties spread tasks over the links. entry is two a worker. */
static inline void berthi_draft_seat(berthi_draft *draft, uint64_t *entry)
{
    const berthi_cluster *cluster = draft->cluster;
    uint32_t count = 0;
    for (uint32_t at = 0; at < cluster->node_count; at++) {
        uint32_t node = cluster->racks.node[at];
        uint64_t in_rack = (at - cluster->racks.start[cluster->racks.of_node[node]]) & 0x3fff;
        for (uint32_t i = 0; i < berthi_node_worker_count(&cluster->by_node, node); i++)
            entry[count++] =
                ((i & 0xff) << 14 | in_rack) << 32 | berthi_node_worker(&cluster->by_node, node, i);
    }
    berthi_entries_sort(entry, entry + count, count);
    for (uint32_t seat = 0; seat < count; seat++) {
        draft->seated[seat] = (uint32_t)entry[seat];
        draft->seat[draft->seated[seat]] = seat;
    }
}

static inline berthi_draft berthi_draft_make(berthi_scratch *scratch, const berthi_cluster *cluster,
                                             const berthi_tasks *load)
{
    berthi_draft draft;
    BERTHI_ZERO(draft);
    draft.cluster = cluster;
    draft.load = load;
    draft.worker = BERTHI_TAKE(scratch, uint32_t, load->task_count);
    draft.disk = BERTHI_TAKE(scratch, uint32_t, load->read_count);
    draft.worker_end = BERTHI_TAKE(scratch, double, cluster->worker_count);
    draft.busy = BERTHI_TAKE(scratch, double, cluster->resource_count);
    draft.earliest = berthi_heap_make(scratch, cluster->worker_count);
    draft.seat = BERTHI_TAKE(scratch, uint32_t, cluster->worker_count);
    draft.seated = BERTHI_TAKE(scratch, uint32_t, cluster->worker_count);
    uint64_t *entry = BERTHI_TAKE(scratch, uint64_t, 2 * (size_t)cluster->worker_count);
    if (!scratch->failed)
        berthi_draft_seat(&draft, entry);
    return draft;
}

static inline void berthi_draft_aim(berthi_draft *draft, double goal)
{
    draft->per_goal = 1 / berthi_greater(goal, 1e-100);
}

/* The price of adding seconds to something that is busy for `used`. Well short of the goal it is
 * the seconds themselves; near the goal it rises as a sixteenth power, so that the sum of all
 * prices stands for the latest end. */
static inline double berthi_draft_price(const berthi_draft *draft, double used, double seconds)
{
    double before = berthi_lesser(used * draft->per_goal, 1e15);
    double added = berthi_lesser(seconds * draft->per_goal, 1e15), after = before + added;
    for (int i = 0; i < 4; i++) {
        before *= before;
        after *= after;
    }
    return after - before + added;
}

/* The seconds that a read keeps its disk and its worker, and the links that it crosses. */
typedef struct berthi_passage {
    double seconds;
    uint32_t links, link[BERTHI_ROUTE_LINKS];
} berthi_passage;

static inline berthi_passage berthi_draft_passage(const berthi_draft *draft, uint32_t read,
                                                  uint32_t disk, uint32_t node)
{
    const berthi_cluster *cluster = draft->cluster;
    berthi_passage passage;
    double pace = cluster->pace[disk];
    passage.links = 0;
    if (cluster->disk_node[disk] != node) {
        passage.links = berthi_cluster_route(cluster, disk, node, passage.link);
        pace = draft->toll * berthi_cluster_remote_pace(cluster, disk, passage.link, passage.links);
    }
    passage.seconds = draft->load->bytes[read] * pace;
    return passage;
}

/* Add a task's loads, or with sign -1 take them away. */
static inline void berthi_draft_charge(berthi_draft *draft, uint32_t task, double sign)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    uint32_t worker = draft->worker[task], node = berthi_cluster_home(cluster, worker);
    double seconds = load->compute[task] * cluster->slowness[node];
    for (uint32_t read = load->first_read[task]; read < load->first_read[task + 1]; read++) {
        berthi_passage passage = berthi_draft_passage(draft, read, draft->disk[read], node);
        seconds += cluster->latency + passage.seconds;
        draft->busy[draft->disk[read]] += sign * passage.seconds;
        for (uint32_t i = 0; i < passage.links; i++)
            draft->busy[passage.link[i]] +=
                sign * load->bytes[read] * cluster->pace[passage.link[i]];
    }
    draft->worker_end[worker] += sign * seconds;
}

/* The price of a task on a worker, each read from its cheapest disk. disks may be NULL. */
static inline double berthi_draft_quote(const berthi_draft *draft, uint32_t task, uint32_t worker,
                                        uint32_t *disks)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    uint32_t node = berthi_cluster_home(cluster, worker);
    double end = draft->worker_end[worker], compute = load->compute[task] * cluster->slowness[node];
    double total = berthi_draft_price(draft, end, compute);
    end += compute;
    for (uint32_t read = load->first_read[task]; read < load->first_read[task + 1]; read++) {
        double least = INFINITY, seconds = 0, own = 0;
        for (uint32_t copy = load->first_copy[read]; copy < load->first_copy[read + 1]; copy++) {
            uint32_t disk = load->copy_disk[copy];
            berthi_passage passage = berthi_draft_passage(draft, read, disk, node);
            double time = berthi_draft_price(draft, end, cluster->latency + passage.seconds);
            double price = time + berthi_draft_price(draft, draft->busy[disk], passage.seconds);
            for (uint32_t i = 0; i < passage.links; i++)
                price += berthi_draft_price(draft, draft->busy[passage.link[i]],
                                            load->bytes[read] * cluster->pace[passage.link[i]]);
            if (price < least && disks)
                disks[read] = disk;
            seconds = price < least ? passage.seconds : seconds;
            own = price < least ? time : own;
            least = berthi_lesser(price, least);
        }
        total += draft->workers_only ? own : least;
        end += cluster->latency + seconds;
    }
    return total;
}

static inline void berthi_draft_rank(berthi_draft *draft, uint32_t worker)
{
    double slowness = draft->cluster->slowness[berthi_cluster_home(draft->cluster, worker)];
    berthi_heap_set(&draft->earliest, draft->seat[worker],
                    draft->worker_end[worker] + draft->typical * slowness);
}

static inline void berthi_draft_rank_all(berthi_draft *draft, double typical)
{
    draft->typical = typical;
    for (uint32_t worker = 0; worker < draft->cluster->worker_count; worker++)
        berthi_draft_rank(draft, worker);
}

enum { BERTHI_DRAFT_COPIES = 12, BERTHI_DRAFT_BIDDERS = BERTHI_DRAFT_COPIES + 4 };

typedef struct berthi_bidders {
    uint32_t count, worker[BERTHI_DRAFT_BIDDERS];
} berthi_bidders;

static inline void berthi_bidders_add(berthi_bidders *bidders, uint32_t worker)
{
    for (uint32_t i = 0; i < bidders->count; i++)
        if (bidders->worker[i] == worker)
            return;
    if (worker != BERTH_NONE)
        bidders->worker[bidders->count++] = worker;
}

/* The workers worth asking: the present one, those beside the data, the one that would end first,
 * and some in the data's racks. */
static inline berthi_bidders berthi_draft_bidders(berthi_draft *draft, uint32_t task)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    uint32_t first = load->first_copy[load->first_read[task]];
    uint32_t copies = load->first_copy[load->first_read[task + 1]] - first;
    uint32_t turn = (uint32_t)berthi_mix(++draft->draws);
    berthi_bidders bidders;
    bidders.count = 0;
    berthi_bidders_add(&bidders, draft->worker[task]);
    for (uint32_t i = 0; i < copies && i < BERTHI_DRAFT_COPIES; i++) {
        uint32_t at = copies > BERTHI_DRAFT_COPIES ? (turn + i) % copies : i;
        uint32_t node = cluster->disk_node[load->copy_disk[first + at]];
        berthi_bidders_add(&bidders, berthi_node_workers_earliest(&cluster->by_node, node,
                                                                  draft->worker_end, turn));
    }
    berthi_bidders_add(&bidders, draft->seated[draft->earliest.entry[0].id]);
    for (uint32_t i = 0; i < 2 && copies > 0 && cluster->uplinks; i++) {
        uint32_t holder = cluster->disk_node[load->copy_disk[first + (turn + i) % copies]];
        uint32_t node = berthi_cluster_neighbour(cluster, holder, berthi_mix(++draft->draws));
        berthi_bidders_add(&bidders, berthi_node_workers_earliest(&cluster->by_node, node,
                                                                  draft->worker_end, turn));
    }
    return bidders;
}

/* Give a task to the lowest bidder. Gives whether its worker changed. */
static inline bool berthi_draft_place(berthi_draft *draft, uint32_t task)
{
    uint32_t old = draft->worker[task], best = BERTH_NONE;
    if (old != BERTH_NONE)
        berthi_draft_charge(draft, task, -1);
    berthi_bidders bidders = berthi_draft_bidders(draft, task);
    double least = INFINITY;
    for (uint32_t i = 0; i < bidders.count; i++) {
        double price = berthi_draft_quote(draft, task, bidders.worker[i], NULL);
        if (i == 0 || price < least * (1 - 1e-9)) {
            least = price;
            best = bidders.worker[i];
        }
    }
    draft->worker[task] = best;
    berthi_draft_quote(draft, task, best, draft->disk);
    berthi_draft_charge(draft, task, 1);
    berthi_draft_rank(draft, best);
    if (old != BERTH_NONE && old != best)
        berthi_draft_rank(draft, old);
    return old != best;
}

/* Prefetch one of the four links from a task to what placing it will read. */
BERTHI_PREFETCHER berthi_prefetch_task(const berthi_draft *draft, uint32_t task, int link)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    uint32_t end = load->first_copy[load->first_read[task + 1]], worker = draft->worker[task];
    for (uint32_t copy = load->first_copy[load->first_read[task]]; copy < end; copy++) {
        uint32_t disk = load->copy_disk[copy];
        if (link == 0) {
            BERTHI_PREFETCH(&cluster->disk_node[disk]);
            BERTHI_PREFETCH(&cluster->pace[disk]);
            BERTHI_PREFETCH(&draft->busy[disk]);
        } else {
            berthi_prefetch_node_workers(&cluster->by_node, cluster->disk_node[disk],
                                         draft->worker_end, link - 1);
        }
        if (link == 1)
            BERTHI_PREFETCH(&cluster->slowness[cluster->disk_node[disk]]);
        if (link == 3 && cluster->by_node.node &&
            berthi_node_worker_count(&cluster->by_node, cluster->disk_node[disk]))
            BERTHI_PREFETCH(
                &cluster->by_node
                     .node[berthi_node_worker(&cluster->by_node, cluster->disk_node[disk], 0)]);
    }
    if (worker == BERTH_NONE)
        return;
    if (link == 1)
        BERTHI_PREFETCH(&draft->seat[worker]);
    if (link == 2)
        BERTHI_PREFETCH(&draft->earliest.position[draft->seat[worker]]);
    if (link == 3 && berthi_heap_has(&draft->earliest, draft->seat[worker])) {
        size_t at = draft->earliest.position[draft->seat[worker]];
        BERTHI_PREFETCH(&draft->earliest.entry[at]);
        BERTHI_PREFETCH(&draft->earliest.entry[at / 2]);
        BERTHI_PREFETCH(
            &draft->earliest.entry[2 * at + 1 < draft->earliest.count ? 2 * at + 1 : at]);
    }
}

/* Place every task anew, or only those without a worker. Gives the number that moved. */
static inline uint32_t berthi_draft_sweep(berthi_draft *draft, bool all)
{
    const berthi_tasks *load = draft->load;
    uint32_t moved = 0, rankings = 0;
    for (uint32_t task = 0; task < load->task_count; task++) {
        if (!all && draft->worker[task] != BERTH_NONE)
            continue;
        /* Which worker ends a task first depends on its compute, which mostly falls. */
        if (rankings == 0 || (rankings < 16 && load->compute[task] < 0.7 * draft->typical)) {
            berthi_draft_rank_all(draft, load->compute[task]);
            rankings++;
        }
        if (draft->cluster->worker_count > BERTHI_CACHED_LOADS && load->task_count - task > 4) {
            berthi_prefetch_task(draft, task + 4, 0);
            berthi_prefetch_task(draft, task + 3, 1);
            berthi_prefetch_task(draft, task + 2, 2);
            berthi_prefetch_task(draft, task + 1, 3);
        }
        moved += berthi_draft_place(draft, task);
    }
    return moved;
}

/* Count the loads afresh, under a new toll. */
static inline void berthi_draft_recount(berthi_draft *draft, double toll)
{
    const berthi_cluster *cluster = draft->cluster;
    draft->toll = toll;
    memcpy(draft->worker_end, cluster->free_at, cluster->worker_count * sizeof *draft->worker_end);
    memset(draft->busy, 0, cluster->resource_count * sizeof *draft->busy);
    for (uint32_t task = 0; task < draft->load->task_count; task++)
        if (draft->worker[task] != BERTH_NONE)
            berthi_draft_charge(draft, task, 1);
}

static inline void berthi_draft_clear(berthi_draft *draft, double toll)
{
    memset(draft->worker, 0xff, draft->load->task_count * sizeof *draft->worker);
    berthi_draft_recount(draft, toll);
}

/* Take these workers, by the caller's task numbers, and choose only the disks. */
static inline void berthi_draft_adopt(berthi_draft *draft, const uint32_t *worker_of_task)
{
    berthi_draft_clear(draft, 1.1);
    for (uint32_t task = 0; task < draft->load->task_count; task++) {
        draft->worker[task] = worker_of_task[draft->load->origin[task]];
        berthi_draft_quote(draft, task, draft->worker[task], draft->disk);
        berthi_draft_charge(draft, task, 1);
    }
}

static inline bool berthi_draft_all_local(const berthi_draft *draft)
{
    const berthi_tasks *load = draft->load;
    for (uint32_t task = 0; task < load->task_count; task++)
        for (uint32_t read = load->first_read[task]; read < load->first_read[task + 1]; read++)
            if (draft->cluster->disk_node[draft->disk[read]] !=
                berthi_cluster_home(draft->cluster, draft->worker[task]))
                return false;
    return true;
}

/* Let tasks move to lower prices until few do. */
static inline void berthi_draft_settle(berthi_draft *draft, uint32_t rounds)
{
    while (rounds-- > 0)
        if (berthi_draft_sweep(draft, true) <= draft->load->task_count / 64)
            return;
}

#endif
