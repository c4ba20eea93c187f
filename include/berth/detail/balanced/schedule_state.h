/* Internal: the state of a schedule: which tasks wait where, and when each node should end. */
#ifndef BERTH_DETAIL_BALANCED_SCHEDULE_STATE_H
#define BERTH_DETAIL_BALANCED_SCHEDULE_STATE_H

#include "../../rng.h"
#include "estimator.h"
#include "task_table.h"

typedef struct berthi_schedule {
    uint32_t *order;  /* the tasks, as they start in each region */
    double *start;    /* by place in the order */
    uint32_t *worker; /* by place in the order */
    uint32_t *disk;   /* by read */
    double seconds;
    double outlook;   /* what its first rounds promised; INFINITY if they were not judged */
    double mean_stop; /* of the workers */
    bool in_regions;  /* whether it was played in several regions */
} berthi_schedule;

static inline berthi_schedule berthi_schedule_make(berthi_scratch *scratch,
                                                   const berthi_tasks *load)
{
    berthi_schedule plan;
    plan.order = BERTHI_TAKE(scratch, uint32_t, load->task_count);
    plan.worker = BERTHI_TAKE(scratch, uint32_t, load->task_count);
    plan.start = BERTHI_TAKE(scratch, double, load->task_count);
    plan.disk = BERTHI_TAKE(scratch, uint32_t, load->read_count);
    plan.seconds = plan.outlook = INFINITY;
    plan.mean_stop = 0;
    plan.in_regions = false;
    return plan;
}

/* A node's waiting tasks stand in lanes, longest first: one for each of its disks, for the tasks
 * that start there, and one for those that start on another node. */
typedef struct berthi_lane {
    uint32_t head, end; /* in `waiting` */
    double work;        /* seconds of a worker */
} berthi_lane;

typedef struct berthi_stock {
    uint32_t tasks, workers; /* that wait; that have not stopped */
    double work;             /* of those tasks */
    double free_sum;         /* of the times at which those workers should fall free */
    uint32_t begun;          /* of a staggered start: the workers that have had their first turn */
} berthi_stock;

typedef struct berthi_hand {
    uint32_t task_row,
        read_rows; /* the cell of the present task, or BERTH_NONE; its reads so far */
    double free_at;
} berthi_hand;

typedef enum berthi_manner {
    BERTHI_STRICT,    /* keeps to the draft's nodes and disks */
    BERTHI_LOOSE,     /* may change both */
    BERTHI_EAGER,     /* as strict, and no worker stops while its node has a task */
    BERTHI_MIXED,     /* as eager, but long and short tasks are mixed until near the end */
    BERTHI_STAGGERED, /* as eager, from an uneven start */
    BERTHI_BLIND /* as eager, longest first whatever the disks do: chance staggers the workers */
} berthi_manner;

typedef struct berthi_list_schedule {
    const berthi_cluster *cluster;
    const berthi_tasks *load;
    const berthi_draft *draft;
    berthi_estimator estimator;
    berthi_schedule plan;
    berthi_task_table table;
    uint32_t *waiting;   /* the cells of task rows */
    berthi_lane *lane;   /* by disk, then by node */
    berthi_stock *stock; /* by node */
    berthi_hand *hand;   /* by worker */
    double *backlog;     /* by disk: seconds of drafted reads that have yet to start */
    berthi_heap latest;  /* in a loose schedule, the nodes with waiting tasks */
    uint32_t started;
    uint32_t prefetched; /* how far prefetch.h has come in the event queue's batch */
    uint64_t draws;
    double goal;
    berthi_manner manner;
} berthi_list_schedule;

static inline berthi_list_schedule berthi_list_schedule_make(berthi_scratch *scratch,
                                                             const berthi_draft *draft)
{
    const berthi_cluster *cluster = draft->cluster;
    berthi_list_schedule play;
    BERTHI_ZERO(play);
    play.cluster = cluster;
    play.load = draft->load;
    play.draft = draft;
    play.estimator = berthi_estimator_make(scratch, cluster);
    play.plan = berthi_schedule_make(scratch, play.load);
    play.waiting = BERTHI_TAKE(scratch, uint32_t, play.load->task_count);
    play.table = berthi_task_table_make(scratch, draft);
    play.lane =
        BERTHI_TAKE(scratch, berthi_lane, (size_t)cluster->disk_count + cluster->node_count);
    play.stock = BERTHI_TAKE(scratch, berthi_stock, cluster->node_count);
    play.hand = BERTHI_TAKE(scratch, berthi_hand, cluster->worker_count);
    play.backlog = BERTHI_TAKE(scratch, double, cluster->disk_count);
    play.latest = berthi_heap_make(scratch, cluster->node_count);
    return play;
}

static inline uint32_t berthi_lane_count(const berthi_cluster *cluster, uint32_t node)
{
    return berthi_node_worker_count(&cluster->disks_by_node, node) + 1;
}

static inline uint32_t berthi_lane_at(const berthi_cluster *cluster, uint32_t node, uint32_t index)
{
    return index < berthi_node_worker_count(&cluster->disks_by_node, node)
               ? berthi_node_worker(&cluster->disks_by_node, node, index)
               : cluster->disk_count + node;
}

static inline const berthi_cell *berthi_list_schedule_waiting(const berthi_list_schedule *play,
                                                              uint32_t place)
{
    return &play->table.cell[play->waiting[place]];
}

/* The stock of all nodes together. */
static inline berthi_stock berthi_list_schedule_stock(const berthi_list_schedule *play)
{
    berthi_stock sum = {0, 0, 0, 0, 0};
    for (uint32_t node = 0; node < play->cluster->node_count; node++) {
        sum.tasks += play->stock[node].tasks;
        sum.workers += play->stock[node].workers;
        sum.work += play->stock[node].work;
        sum.free_sum += play->stock[node].free_sum;
    }
    return sum;
}

/* Add to the plan that a task starts now. */
static inline void berthi_list_schedule_note(berthi_list_schedule *play, uint32_t task,
                                             uint32_t worker)
{
    play->plan.order[play->started] = task;
    play->plan.start[play->started] = play->estimator.now;
    play->plan.worker[play->started++] = worker;
}

static inline double berthi_list_schedule_disk_end(const berthi_list_schedule *play, uint32_t disk)
{
    const berthi_stream_queue *queue = &play->estimator.queue[disk];
    return berthi_greater(play->estimator.now, queue->claims ? queue->clear_at : 0) +
           play->backlog[disk];
}

/* When a node's workers should have ended its tasks, in whole rounds. It must have some. */
static inline double berthi_list_schedule_workers_end(const berthi_list_schedule *play,
                                                      uint32_t node)
{
    const berthi_stock *stock = &play->stock[node];
    uint32_t rounds = (stock->tasks - 1) / stock->workers + 1;
    return berthi_greater(play->estimator.now, stock->free_sum / stock->workers) +
           rounds * (stock->work / stock->tasks);
}

static inline void berthi_list_schedule_rank(berthi_list_schedule *play, uint32_t node)
{
    if (play->manner != BERTHI_LOOSE || play->stock[node].tasks == 0) {
        berthi_heap_remove(&play->latest, node);
        return;
    }
    double end = berthi_list_schedule_workers_end(play, node);
    for (uint32_t i = 0; i < berthi_node_worker_count(&play->cluster->disks_by_node, node); i++) {
        uint32_t disk = berthi_node_worker(&play->cluster->disks_by_node, node, i);
        if (play->lane[disk].head < play->lane[disk].end)
            end = berthi_greater(end, berthi_list_schedule_disk_end(play, disk));
    }
    berthi_heap_set(&play->latest, node, -end);
}

static inline void berthi_list_schedule_reset(berthi_list_schedule *play)
{
    const berthi_cluster *cluster = play->cluster;
    memset(play->lane, 0, ((size_t)cluster->disk_count + cluster->node_count) * sizeof *play->lane);
    memset(play->stock, 0, cluster->node_count * sizeof *play->stock);
    memset(play->backlog, 0, cluster->disk_count * sizeof *play->backlog);
    while (play->latest.count > 0)
        berthi_heap_remove(&play->latest, play->latest.entry[play->latest.count - 1].id);
    berthi_task_table_write(&play->table, play->draft, play->manner != BERTHI_LOOSE);
    berthi_estimator_reset(&play->estimator, play->table.regions == 1);
    play->started = 0;
    play->plan.seconds = play->plan.mean_stop = 0;
    play->plan.outlook = INFINITY;
    play->plan.in_regions = play->table.regions > 1;
}

static inline void berthi_list_schedule_tally(berthi_list_schedule *play, const berthi_cell *task)
{
    const berthi_task_row *task_row = &task->task_row;
    for (uint32_t i = 1; i <= task_row->reads; i++)
        play->backlog[task[i].read_row.disk] += task[i].read_row.drafted;
    play->lane[task_row->lane].end++;
    play->lane[task_row->lane].work += task_row->work;
    play->stock[task_row->home].tasks++;
    play->stock[task_row->home].work += task_row->work;
}

/* Give a node's tallied lanes their room from `place` on, and call its workers. Gives the next
 * free place. */
static inline uint32_t berthi_list_schedule_call(berthi_list_schedule *play, uint32_t node,
                                                 uint32_t place)
{
    const berthi_cluster *cluster = play->cluster;
    for (uint32_t i = 0; i < berthi_lane_count(cluster, node); i++) {
        berthi_lane *lane = &play->lane[berthi_lane_at(cluster, node, i)];
        lane->head = place;
        place += lane->end;
        lane->end = lane->head;
    }
    for (uint32_t i = 0; i < berthi_node_worker_count(&cluster->by_node, node); i++) {
        uint32_t worker = berthi_node_worker(&cluster->by_node, node, i);
        berthi_hand hand = {BERTH_NONE, 0, cluster->free_at[worker]};
        play->hand[worker] = hand;
        play->stock[node].workers++;
        play->stock[node].free_sum += hand.free_at;
        berthi_estimator_wake(&play->estimator, worker, hand.free_at);
    }
    return place;
}

/* Workers that take tasks of one length stay in step, and all read at once. */
static inline void berthi_list_schedule_mix(berthi_list_schedule *play, uint32_t node)
{
    berth_rng rng = berth_rng_seed(node);
    for (uint32_t i = 0; i < berthi_lane_count(play->cluster, node); i++) {
        const berthi_lane *lane = &play->lane[berthi_lane_at(play->cluster, node, i)];
        uint32_t count = lane->end - lane->head;
        berth_rng_shuffle(&rng, play->waiting + lane->head, count - count / 4);
    }
}

/* Prepare a region. Gives a time before which it cannot end if it keeps to the draft. */
static inline double berthi_list_schedule_open(berthi_list_schedule *play, uint32_t region)
{
    uint32_t first_node = region << play->table.shift;
    uint32_t end_node = region + 1 < play->table.regions ? (region + 1) << play->table.shift
                                                         : play->cluster->node_count;
    const berthi_cell *cell = play->table.cell;
    uint32_t first = region ? play->table.end[region - 1] : 0, end = play->table.end[region];
    double floor = 0;
    play->estimator.now = 0;
    for (uint32_t at = first; at < end; at += 1 + cell[at].task_row.reads)
        berthi_list_schedule_tally(play, &cell[at]);
    for (uint32_t node = first_node, place = 0; node < end_node; node++)
        place = berthi_list_schedule_call(play, node, place);
    for (uint32_t at = first; at < end; at += 1 + cell[at].task_row.reads)
        play->waiting[play->lane[cell[at].task_row.lane].end++] = at;
    for (uint32_t node = first_node; node < end_node; node++) {
        const berthi_stock *stock = &play->stock[node];
        floor = berthi_greater(floor, stock->tasks ? stock->work / stock->workers : 0);
        if (play->manner == BERTHI_MIXED)
            berthi_list_schedule_mix(play, node);
        berthi_list_schedule_rank(play, node);
    }
    return floor / play->cluster->boost;
}

#endif
