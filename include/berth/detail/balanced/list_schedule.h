/* Internal: turn a draft into a plan by list scheduling on the estimator.
 *
 * A node's workers share the tasks that the draft gave any of them. A worker that falls free takes
 * the one that suits the disks best at that moment. It cannot wait, so when every choice would do
 * harm it stops for good. A loose schedule may also change a read's disk, and lets a worker with
 * nothing to do take a task from a node that is late.
 */
#ifndef BERTH_DETAIL_BALANCED_LIST_SCHEDULE_H
#define BERTH_DETAIL_BALANCED_LIST_SCHEDULE_H

#include "prefetch.h"

/* A disk for a read, and what would come of it. */
typedef struct berthi_sourcing {
    uint32_t disk;
    berthi_forecast forecast;
    double disk_end, cost;
} berthi_sourcing;

static inline berthi_sourcing berthi_list_schedule_try(const berthi_list_schedule *play,
                                                       const berthi_read_row *read_row,
                                                       uint32_t node, uint32_t disk, double time)
{
    const berthi_cluster *cluster = play->cluster;
    berthi_sourcing source;
    source.disk = disk;
    source.forecast =
        berthi_estimator_forecast(&play->estimator, node, disk, read_row->bytes, time);
    source.cost = source.forecast.seconds + source.forecast.harm;
    source.disk_end = 0;
    if (play->manner != BERTHI_LOOSE)
        return source;
    double own = disk == read_row->disk ? read_row->drafted : 0;
    source.disk_end = berthi_list_schedule_disk_end(play, disk) + source.forecast.disk - own;
    /* The fuller a disk's future, the likelier that this read meets another, or ends the job. */
    double horizon = berthi_greater(play->goal - play->estimator.now, play->goal / 16);
    double use = horizon > 0 ? (play->backlog[disk] - own) / horizon : 0;
    double risk =
        cluster->disk_node[disk] == node ? 0 : 0.01 + berthi_lesser(use, 1) / cluster->shared[disk];
    source.cost += source.forecast.disk * (risk + use * use * use * use);
    return source;
}

static inline berthi_sourcing berthi_list_schedule_source(const berthi_list_schedule *play,
                                                          const berthi_read_row *read_row,
                                                          uint32_t node, double time)
{
    const uint32_t *disk_node = play->cluster->disk_node;
    berthi_sourcing best = berthi_list_schedule_try(play, read_row, node, read_row->disk, time);
    if (play->manner != BERTHI_LOOSE ||
        (disk_node[read_row->disk] == node && best.forecast.harm == 0))
        return best;
    for (uint32_t copy = read_row->first_copy; copy < read_row->end_copy; copy++) {
        uint32_t disk = play->load->copy_disk[copy];
        if (disk == read_row->disk)
            continue;
        berthi_sourcing other = berthi_list_schedule_try(play, read_row, node, disk, time);
        if (other.cost < best.cost)
            best = other;
    }
    return best;
}

/* A waiting task, and what would come of starting it now. */
typedef struct berthi_choice {
    uint32_t lane, place; /* BERTH_NONE for no choice */
    double end, disk_end;
    double waste; /* seconds that its reads take, and cost others, beyond the draft */
    double merit;
} berthi_choice;

static inline berthi_choice berthi_choice_none(void)
{
    berthi_choice none = {BERTH_NONE, BERTH_NONE, 0, 0, 0, -INFINITY};
    return none;
}

/* Only a task's first reads can be foreseen. */
enum { BERTHI_READS_FORESEEN = 8 };

/* Gives up, with a waste of INFINITY, once the waste is sure to be over `allowed`. */
static inline berthi_choice berthi_list_schedule_weigh(const berthi_list_schedule *play,
                                                       uint32_t node, uint32_t lane, uint32_t place,
                                                       double allowed)
{
    const berthi_cluster *cluster = play->cluster;
    const berthi_cell *task = berthi_list_schedule_waiting(play, place);
    const berthi_task_row *task_row = &task->task_row;
    berthi_choice choice = {lane, place, play->estimator.now, 0, 0, 0};
    double rest = task_row->work - task_row->compute * cluster->slowness[task_row->home];
    uint32_t reads =
        task_row->reads < BERTHI_READS_FORESEEN ? task_row->reads : (uint32_t)BERTHI_READS_FORESEEN;
    /* A later read may win time back on a faster way than the drafted one. */
    for (uint32_t i = 2; i <= reads; i++)
        allowed += task[i].read_row.drafted - task[i].read_row.bytes * cluster->best_pace;
    for (uint32_t i = 1; i <= reads; i++) {
        if (i > 1 && choice.waste > allowed) {
            choice.waste = INFINITY;
            break;
        }
        berthi_sourcing source =
            berthi_list_schedule_source(play, &task[i].read_row, node, choice.end);
        double drafted = task[i].read_row.drafted;
        choice.end += cluster->latency + source.forecast.seconds;
        choice.disk_end = berthi_greater(choice.disk_end, source.disk_end);
        choice.waste += source.forecast.seconds + source.forecast.harm - drafted;
        rest -= cluster->latency + drafted;
    }
    choice.end += berthi_greater(rest, 0) + task_row->compute * cluster->slowness[node];
    return choice;
}

enum { BERTHI_LANE_WINDOW = 6 };

/* A long task goes first, and one whose disk has much to do and stands idle. */
static inline double berthi_list_schedule_urgency(const berthi_list_schedule *play,
                                                  const berthi_cell *task)
{
    if (task->task_row.reads == 0)
        return task->task_row.work;
    uint32_t disk = task[1].read_row.disk;
    return task->task_row.work +
           play->backlog[disk] * (play->estimator.queue[disk].claims ? 0.1 : 1);
}

/* Whether a node ends sooner if one of its workers stops than if it shares one of its disks. */
static inline bool berthi_list_schedule_spare(const berthi_list_schedule *play, uint32_t node,
                                              uint32_t disk)
{
    const berthi_stock *stock = &play->stock[node];
    if (play->manner >= BERTHI_EAGER || stock->workers == 1 ||
        !play->estimator.queue[disk].claims || play->cluster->shared[disk] >= 1)
        return false;
    double now = play->estimator.now, alone = berthi_list_schedule_disk_end(play, disk) - now;
    double by_workers = (stock->free_sum - now + stock->work) / (stock->workers - 1);
    double lane = now + alone - play->backlog[disk] + play->lane[disk].work;
    return berthi_greater(by_workers, lane) <= now + alone / play->cluster->shared[disk];
}

/* The best of a node's own tasks; none if it is better off with a worker fewer. */
static inline berthi_choice berthi_list_schedule_own(const berthi_list_schedule *play,
                                                     uint32_t node)
{
    const berthi_cluster *cluster = play->cluster;
    berthi_choice best = berthi_choice_none();
    for (uint32_t i = 0; i < berthi_lane_count(cluster, node); i++) {
        uint32_t id = berthi_lane_at(cluster, node, i);
        const berthi_lane *lane = &play->lane[id];
        /* The tasks of such a lane differ only in length. */
        bool alike = id < cluster->disk_count && play->load->single;
        if (lane->head == lane->end || (alike && berthi_list_schedule_spare(play, node, id)))
            continue;
        uint32_t window = alike ? 1 : BERTHI_LANE_WINDOW;
        for (uint32_t at = lane->head; at < lane->end && at - lane->head < window; at++) {
            double urgency =
                berthi_list_schedule_urgency(play, berthi_list_schedule_waiting(play, at));
            if (urgency <= best.merit)
                continue;
            berthi_choice choice =
                berthi_list_schedule_weigh(play, node, id, at, (urgency - best.merit) / 3);
            choice.merit = urgency - 3 * berthi_greater(choice.waste, 0);
            if (best.lane == BERTH_NONE || choice.merit > best.merit)
                best = choice;
        }
    }
    return best;
}

static inline berthi_choice berthi_list_schedule_longest(const berthi_list_schedule *play,
                                                         uint32_t node)
{
    berthi_choice best = berthi_choice_none();
    for (uint32_t i = 0; i < berthi_lane_count(play->cluster, node); i++) {
        uint32_t id = berthi_lane_at(play->cluster, node, i), head = play->lane[id].head;
        if (head < play->lane[id].end &&
            (best.lane == BERTH_NONE || play->waiting[head] < play->waiting[best.place])) {
            best.lane = id;
            best.place = head;
        }
    }
    return best;
}

/* A worker's first task. Workers that share the disks evenly end their reads together, compute
 * together and meet again. So these crowd the first disks, and have the last ones to themselves. */
static inline berthi_choice berthi_list_schedule_stagger(berthi_list_schedule *play, uint32_t node)
{
    const berthi_cluster *cluster = play->cluster;
    double share =
        (double)play->stock[node].begun++ / berthi_node_worker_count(&cluster->by_node, node);
    double disks = berthi_node_worker_count(&cluster->disks_by_node, node);
    uint32_t id = berthi_lane_at(cluster, node, (uint32_t)(disks * share * share));
    berthi_choice choice = berthi_choice_none();
    if (play->lane[id].head < play->lane[id].end) {
        choice.lane = id;
        choice.place = play->lane[id].head;
    }
    return choice;
}

/* Improve on `best` with a task of the victim's that this node would end before the victim could.
 */
static inline void berthi_list_schedule_rob(const berthi_list_schedule *play, uint32_t node,
                                            uint32_t victim, berthi_choice *best)
{
    const berthi_cluster *cluster = play->cluster;
    if (victim == node || play->stock[victim].tasks == 0)
        return;
    double workers_end = berthi_list_schedule_workers_end(play, victim);
    for (uint32_t i = 0; i < berthi_lane_count(cluster, victim); i++) {
        uint32_t id = berthi_lane_at(cluster, victim, i);
        const berthi_lane *lane = &play->lane[id];
        double late = id < cluster->disk_count
                          ? berthi_greater(workers_end, berthi_list_schedule_disk_end(play, id))
                          : workers_end;
        uint32_t count = lane->end - lane->head;
        for (uint32_t k = 0; k < count && k < 3 && late > best->merit; k++) {
            berthi_choice choice = berthi_list_schedule_weigh(
                play, node, id, k == 2 ? lane->end - 1 : lane->head + k, late - best->merit);
            choice.merit = late - choice.waste;
            if (berthi_greater(choice.end, choice.disk_end) < late * (1 - 1e-6) &&
                choice.merit > best->merit)
                *best = choice;
        }
    }
}

/* The victims are the latest nodes, and some drawn from the rest and from the thief's rack. */
static inline berthi_choice berthi_list_schedule_steal(berthi_list_schedule *play, uint32_t node)
{
    const berthi_heap *latest = &play->latest;
    berthi_choice best = berthi_choice_none();
    for (uint32_t i = 0; i < latest->count && i < 6; i++) {
        uint64_t draw = berthi_mix(++play->draws);
        uint32_t at = i < 3 ? i : (uint32_t)((draw >> 32) * latest->count >> 32);
        berthi_list_schedule_rob(play, node, latest->entry[at].id, &best);
        if (play->cluster->uplinks)
            berthi_list_schedule_rob(play, node,
                                     berthi_cluster_neighbour(play->cluster, node, draw), &best);
    }
    return best;
}

static inline void berthi_list_schedule_expect(berthi_list_schedule *play, uint32_t worker,
                                               double free_at)
{
    play->stock[berthi_cluster_home(play->cluster, worker)].free_sum +=
        free_at - play->hand[worker].free_at;
    play->hand[worker].free_at = free_at;
}

static inline void berthi_list_schedule_start(berthi_list_schedule *play, uint32_t worker,
                                              const berthi_choice *choice)
{
    berthi_lane *lane = &play->lane[choice->lane];
    uint32_t cell = play->waiting[choice->place];
    const berthi_task_row *task_row = &play->table.cell[cell].task_row;
    if (choice->place + 1 == lane->end) {
        lane->end--;
    } else {
        for (uint32_t at = choice->place; at > lane->head; at--)
            play->waiting[at] = play->waiting[at - 1];
        lane->head++;
    }
    if (lane->end - lane->head > BERTHI_LANE_WINDOW) {
        const berthi_cell *coming = berthi_list_schedule_waiting(
            play, lane->head + (play->load->single ? 1 : BERTHI_LANE_WINDOW));
        BERTHI_PREFETCH(coming);
        BERTHI_PREFETCH(coming + 1);
    }
    berthi_stock *stock = &play->stock[task_row->home];
    lane->work -= task_row->work;
    stock->work -= task_row->work;
    stock->tasks--;
    play->hand[worker].task_row = cell;
    play->hand[worker].read_rows = 0;
    berthi_list_schedule_expect(play, worker, choice->end);
    berthi_list_schedule_note(play, task_row->task, worker);
}

/* Issue the next read of the worker's task, or after the last let it compute. */
static inline void berthi_list_schedule_step(berthi_list_schedule *play, uint32_t worker)
{
    berthi_hand *hand = &play->hand[worker];
    const berthi_cell *task = &play->table.cell[hand->task_row];
    uint32_t node = berthi_cluster_home(play->cluster, worker);
    if (hand->read_rows == task->task_row.reads) {
        double end = play->estimator.now + task->task_row.compute * play->cluster->slowness[node];
        hand->task_row = BERTH_NONE;
        play->plan.seconds = berthi_greater(play->plan.seconds, end);
        berthi_list_schedule_expect(play, worker, end);
        berthi_estimator_wake(&play->estimator, worker, end);
        return;
    }
    const berthi_read_row *read_row = &task[++hand->read_rows].read_row;
    uint32_t disk = read_row->disk;
    if (play->manner == BERTHI_LOOSE)
        disk = berthi_list_schedule_source(play, read_row, node, play->estimator.now).disk;
    play->backlog[read_row->disk] -= read_row->drafted;
    play->plan.disk[read_row->read] = disk;
    berthi_estimator_read(&play->estimator, worker, disk, read_row->bytes);
}

/* Find a free worker its next task, or stop it. The last worker of a node never leaves it a task.
 */
static inline void berthi_list_schedule_ask(berthi_list_schedule *play, uint32_t worker)
{
    uint32_t node = berthi_cluster_home(play->cluster, worker);
    berthi_choice choice = berthi_choice_none();
    if (play->manner == BERTHI_STAGGERED && play->hand[worker].read_rows == 0)
        choice = berthi_list_schedule_stagger(play, node);
    if (choice.lane == BERTH_NONE)
        choice = play->manner == BERTHI_BLIND ? berthi_list_schedule_longest(play, node)
                                              : berthi_list_schedule_own(play, node);
    if (choice.lane == BERTH_NONE)
        choice = berthi_list_schedule_steal(play, node);
    if (choice.lane == BERTH_NONE) {
        berthi_list_schedule_expect(play, worker, 0);
        play->stock[node].workers--;
        play->plan.mean_stop += play->estimator.now / play->cluster->worker_count;
        berthi_estimator_retire(&play->estimator, worker);
    } else {
        uint32_t home = berthi_list_schedule_waiting(play, choice.place)->task_row.home;
        berthi_list_schedule_start(play, worker, &choice);
        berthi_list_schedule_step(play, worker);
        if (home != node)
            berthi_list_schedule_rank(play, home);
    }
    berthi_list_schedule_rank(play, node);
}

/* When the job would end at its pace so far; 0 if that cannot be told. */
static inline double berthi_list_schedule_outlook(const berthi_list_schedule *play,
                                                  berthi_stock at_first)
{
    berthi_stock stock = berthi_list_schedule_stock(play);
    if (stock.workers == 0 || stock.work >= at_first.work)
        return 0;
    double began = at_first.free_sum / at_first.workers;
    double reached = berthi_greater(stock.free_sum / stock.workers, play->estimator.now);
    return began + (reached - began) * at_first.work / (at_first.work - stock.work);
}

/* Play on until the region is over, or `tasks` have started. False once it ends too late. */
static inline bool berthi_list_schedule_play_until(berthi_list_schedule *play, uint32_t tasks,
                                                   double to_beat)
{
    while (play->plan.seconds < to_beat && play->started < tasks) {
        berthi_prefetch_ahead(play);
        uint32_t worker = berthi_estimator_next(&play->estimator);
        if (worker == BERTH_NONE)
            break;
        if (play->hand[worker].task_row == BERTH_NONE)
            berthi_list_schedule_ask(play, worker);
        else
            berthi_list_schedule_step(play, worker);
    }
    return play->plan.seconds < to_beat;
}

/* A job of this many tasks is planned with an eye on the time that planning takes. */
enum { BERTHI_LONG_JOB = 16384 };

/* Play the first few rounds of a long job, and compare them with the rival's. False if the same
 * difference all the way would not gain a fiftieth, even with every worker ending at once. */
static inline bool berthi_list_schedule_promising(berthi_list_schedule *play,
                                                  const berthi_schedule *rival, double to_beat)
{
    uint32_t tasks = play->load->task_count, workers = play->cluster->worker_count;
    if (play->table.regions > 1 || tasks < BERTHI_LONG_JOB || tasks / 12 < workers)
        return true;
    berthi_stock at_first = berthi_list_schedule_stock(play);
    if (!berthi_list_schedule_play_until(play, tasks / 8 > 4 * workers ? tasks / 8 : 4 * workers,
                                         to_beat))
        return false;
    play->plan.outlook = berthi_list_schedule_outlook(play, at_first);
    if (isinf(rival->outlook) || rival->outlook == 0)
        return true;
    return play->plan.outlook < 0.98 * to_beat * (rival->outlook / rival->mean_stop);
}

/* Play the draft. True if play->plan is complete and ends before
 * `to_beat`, which is about the rival's time. */
static inline bool berthi_list_schedule_play(berthi_list_schedule *play, berthi_manner manner,
                                             double goal, const berthi_schedule *rival,
                                             double to_beat)
{
    play->manner = manner;
    play->goal = goal;
    berthi_list_schedule_reset(play);
    for (uint32_t region = 0; region < play->table.regions; region++) {
        if (berthi_list_schedule_open(play, region) >= to_beat && manner != BERTHI_LOOSE)
            return false;
        if (!berthi_list_schedule_promising(play, rival, to_beat) ||
            !berthi_list_schedule_play_until(play, BERTH_NONE, to_beat))
            return false;
    }
    return true;
}

#endif
