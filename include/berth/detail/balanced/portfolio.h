/* Internal: the drafts that balanced.h tries, and the choice among their schedules.
 *
 * The problem is NP-hard, so a few drafts are each scheduled on the estimator, and the one that
 * ends first is kept. The search stops near a lower bound, and is shorter for a large job.
 *
 *     level disks     for jobs that mostly read; with several inputs, the most local assignment
 *     level workers   for jobs that mostly compute
 *     priced          a disk, link or worker gets steeply dearer as it fills: for skewed clusters
 *     crowded         only the workers have prices: for a few disks that hold everything
 *
 * Workers that start together read together, and then leave the disks idle. So further schedules
 * take them out of step: by crowding the first reads, by mixing long and short tasks, or by chance.
 * The estimator is inexact on full links, so such a plan is judged with its sizes disturbed. */
#ifndef BERTH_DETAIL_BALANCED_PORTFOLIO_H
#define BERTH_DETAIL_BALANCED_PORTFOLIO_H

#include "leveller.h"
#include "list_schedule.h"
#include "replay.h"

/* Up to this many reads every draft is tried in each manner. In a larger job luck evens out, and
 * time counts for more. */
enum { BERTHI_THOROUGH_READS = 2048 };

typedef struct berthi_portfolio {
    berthi_draft draft;
    berthi_list_schedule play;
    berthi_schedule best;
    double work_floor;    /* the work shared evenly */
    double floor;         /* a time that no plan is likely to beat */
    berthi_manner leader; /* that of the best plan */
    bool thorough, hurried;
    bool loose_first; /* since a strict schedule is likely to lose, and can then be broken off */
    bool doubtful;    /* whether links have made a schedule inexact */
} berthi_portfolio;

/* The work shared among all the workers, or the longest task on the fastest. */
static inline double berthi_portfolio_work_floor(const berthi_cluster *cluster,
                                                 const berthi_tasks *load)
{
    double reading = 0, compute = 0, longest = 0, least_slowness = INFINITY, pace = 0;
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++)
        least_slowness =
            berthi_lesser(least_slowness, cluster->slowness[berthi_cluster_home(cluster, worker)]);
    for (uint32_t task = 0; task < load->task_count; task++) {
        double seconds = berthi_tasks_reading(load, cluster, task);
        reading += seconds;
        compute += load->compute[task];
        longest = berthi_greater(longest, seconds + load->compute[task] * least_slowness);
    }
    for (uint32_t worker = 0; worker < cluster->worker_count && longest > 0; worker++)
        pace += 1 / (reading + compute * cluster->slowness[berthi_cluster_home(cluster, worker)]);
    return longest > 0 ? berthi_greater(longest, 1 / pace) : 0;
}

/* The busiest disk of the draft. A second stream could hide a read's latency, but at a loss. */
static inline double berthi_portfolio_disk_floor(const berthi_draft *draft, double *busy)
{
    const berthi_cluster *cluster = draft->cluster;
    double most = 0;
    memset(busy, 0, cluster->disk_count * sizeof *busy);
    for (uint32_t read = 0; read < draft->load->read_count; read++) {
        uint32_t disk = draft->disk[read];
        double seconds = draft->load->bytes[read] * cluster->pace[disk];
        double loss = berthi_greater(1 / cluster->shared[disk] - 1, 0);
        busy[disk] += seconds + berthi_lesser(cluster->latency, seconds * loss);
    }
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++)
        most = berthi_greater(most, busy[disk] * berthi_lesser(1 / cluster->shared[disk], 1));
    return most;
}

/* A time to aim for. */
static inline double berthi_portfolio_goal(const berthi_portfolio *portfolio)
{
    double best = isinf(portfolio->best.seconds) ? portfolio->floor : portfolio->best.seconds;
    return (portfolio->floor + best) / 2;
}

static inline bool berthi_portfolio_done(const berthi_portfolio *portfolio)
{
    return portfolio->best.seconds <= (portfolio->hurried ? 1.02 : 1.015) * portfolio->floor;
}

/* A tie goes to the earlier plan, which is as a rule the more local. */
static inline double berthi_portfolio_to_beat(const berthi_portfolio *portfolio)
{
    return portfolio->best.seconds * 0.999;
}

/* Keep the plan just played if it is the best so far. */
static inline void berthi_portfolio_judge(berthi_portfolio *portfolio, berthi_manner manner)
{
    if (portfolio->play.plan.seconds >= berthi_portfolio_to_beat(portfolio))
        return;
    berthi_schedule beaten = portfolio->best;
    portfolio->best = portfolio->play.plan;
    portfolio->play.plan = beaten;
    portfolio->leader = manner;
}

/* Time the plan again with each read up to a fifth off. One that fits the estimator's errors loses
 * its lead here. */
static inline void berthi_portfolio_shake(berthi_portfolio *portfolio)
{
    portfolio->doubtful = true;
    berthi_replay(&portfolio->play, 0.2);
}

static inline void berthi_portfolio_enter(berthi_portfolio *portfolio, berthi_manner manner)
{
    berthi_list_schedule *play = &portfolio->play;
    double to_beat = berthi_portfolio_to_beat(portfolio);
    if (berthi_portfolio_done(portfolio) ||
        !berthi_list_schedule_play(play, manner, berthi_portfolio_goal(portfolio), &portfolio->best,
                                   to_beat))
        return;
    if (play->estimator.inexact)
        berthi_portfolio_shake(portfolio);
    berthi_portfolio_judge(portfolio, manner);
}

/* A schedule gives more tasks to the workers that were lucky on the estimator. Where that is
 * inexact, the draft's own even shares can be better. */
static inline void berthi_portfolio_enter_draft(berthi_portfolio *portfolio)
{
    if (!portfolio->doubtful || berthi_portfolio_done(portfolio))
        return;
    berthi_replay_draft(&portfolio->play);
    berthi_portfolio_shake(portfolio);
    berthi_portfolio_judge(portfolio, BERTHI_STRICT);
}

static inline void berthi_portfolio_try(berthi_portfolio *portfolio)
{
    bool both = portfolio->thorough || portfolio->doubtful || isinf(portfolio->best.seconds);
    if (!both) {
        berthi_portfolio_enter(portfolio, portfolio->leader);
        return;
    }
    berthi_portfolio_enter(portfolio, portfolio->loose_first ? BERTHI_LOOSE : BERTHI_STRICT);
    berthi_portfolio_enter(portfolio, portfolio->loose_first ? BERTHI_STRICT : BERTHI_LOOSE);
}

/* Whether tasks compute, on some node that has more workers than disks. */
static inline bool berthi_portfolio_may_stagger(const berthi_portfolio *portfolio)
{
    const berthi_cluster *cluster = portfolio->draft.cluster;
    const berthi_tasks *load = portfolio->draft.load;
    bool computes = false, crowds = false;
    for (uint32_t task = 0; task < load->task_count && !computes; task++)
        computes = load->compute[task] > 0;
    for (uint32_t node = 0; node < cluster->node_count && !crowds; node++)
        crowds = berthi_node_worker_count(&cluster->by_node, node) >
                 berthi_node_worker_count(&cluster->disks_by_node, node);
    return computes && crowds;
}

/* Such workers do best out of step, some reading while the others compute. What suits this draft
 * says little about the next, so the leader stays. */
static inline void berthi_portfolio_stagger(berthi_portfolio *portfolio)
{
    if (!berthi_portfolio_may_stagger(portfolio))
        return;
    berthi_manner leader = portfolio->leader;
    berthi_portfolio_enter(portfolio, BERTHI_STAGGERED);
    berthi_portfolio_enter(portfolio, BERTHI_MIXED);
    berthi_portfolio_enter(portfolio, BERTHI_BLIND);
    portfolio->leader = leader;
}

/* Drafts that may move tasks away from their data. A toll above 1 stands for the streams that a
 * remote read meets, which loads alone do not show. */
static inline void berthi_portfolio_price(berthi_portfolio *portfolio, double toll, bool afresh)
{
    if (berthi_portfolio_done(portfolio))
        return;
    berthi_draft_aim(&portfolio->draft, berthi_portfolio_goal(portfolio));
    if (afresh)
        berthi_draft_clear(&portfolio->draft, toll);
    else
        berthi_draft_recount(&portfolio->draft, toll);
    berthi_draft_settle(&portfolio->draft, portfolio->thorough ? 3 : 2);
    berthi_portfolio_try(portfolio);
}

/* Where a few disks hold everything, it can be best for all the workers to read at once. */
static inline void berthi_portfolio_crowd(berthi_portfolio *portfolio)
{
    if (berthi_portfolio_done(portfolio))
        return;
    portfolio->draft.workers_only = true;
    berthi_draft_aim(&portfolio->draft, portfolio->work_floor);
    berthi_draft_clear(&portfolio->draft, 1.001);
    berthi_draft_settle(&portfolio->draft, portfolio->thorough ? 2 : 1);
    berthi_portfolio_enter(portfolio, BERTHI_EAGER);
    berthi_portfolio_enter(portfolio, BERTHI_BLIND);
    if (portfolio->thorough)
        berthi_portfolio_enter(portfolio, BERTHI_LOOSE);
}

/* Workers that share a few disks evenly all read at once, and then all compute while the disks
 * stand idle. Chance takes them out of step. */
static inline void berthi_portfolio_deal(berthi_portfolio *portfolio)
{
    berth_rng rng = berth_rng_seed(1);
    for (int round = 0; round < (portfolio->hurried ? 1 : 4) && !berthi_portfolio_done(portfolio);
         round++) {
        berthi_replay_deal(&portfolio->play, &rng);
        berthi_replay(&portfolio->play, 0);
        if (portfolio->play.plan.seconds >= berthi_portfolio_to_beat(portfolio))
            continue;
        if (portfolio->play.estimator.inexact)
            berthi_portfolio_shake(portfolio);
        berthi_portfolio_judge(portfolio, BERTHI_BLIND);
    }
}

/* The draft that suits a job that mostly reads. */
static inline berth_status berthi_portfolio_first(berthi_portfolio *portfolio,
                                                  const uint32_t *most_local,
                                                  berth_allocator allocator)
{
    berthi_draft *draft = &portfolio->draft;
    berthi_draft_aim(draft, portfolio->work_floor);
    if (most_local) {
        berthi_draft_adopt(draft, most_local);
        return BERTH_OK;
    }
    if (berthi_draft_level(draft, allocator, true) != BERTH_OK)
        return BERTH_NO_MEMORY;
    portfolio->floor = berthi_greater(portfolio->work_floor,
                                      berthi_portfolio_disk_floor(draft, portfolio->play.backlog));
    return BERTH_OK;
}

/* Whether the draft gives some node's workers far more than their share. */
static inline bool berthi_portfolio_lopsided(const berthi_portfolio *portfolio)
{
    const berthi_workers_by_node *by_node = &portfolio->draft.cluster->by_node;
    for (uint32_t node = 0; node < portfolio->draft.cluster->node_count; node++) {
        double over = 0;
        for (uint32_t i = 0; i < berthi_node_worker_count(by_node, node); i++)
            over += portfolio->draft.worker_end[berthi_node_worker(by_node, node, i)] -
                    1.1 * portfolio->floor;
        if (over > 0)
            return true;
    }
    return false;
}

/* Whether level disks would do so: the job mostly computes, and some node's share of
 * the disks' rate is far above its share of the workers' speed. */
static inline bool berthi_portfolio_mismatched(const berthi_portfolio *portfolio)
{
    const berthi_cluster *cluster = portfolio->draft.cluster;
    const berthi_tasks *load = portfolio->draft.load;
    double compute = 0, bytes = 0, rate = 0, most = 0;
    for (uint32_t task = 0; task < load->task_count; task++)
        compute += load->compute[task];
    for (uint32_t read = 0; read < load->read_count; read++)
        bytes += load->bytes[read];
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        double own = 0;
        for (uint32_t i = 0; i < berthi_node_worker_count(&cluster->disks_by_node, node); i++)
            own += 1 / cluster->pace[berthi_node_worker(&cluster->disks_by_node, node, i)];
        rate += own;
        if (berthi_node_worker_count(&cluster->by_node, node) > 0)
            most = berthi_greater(most, own * cluster->slowness[node] /
                                            berthi_node_worker_count(&cluster->by_node, node));
    }
    return 2 * bytes < portfolio->floor * rate && most * compute > 1.1 * portfolio->floor * rate;
}

/* Where the workers are what is uneven, the priced draft as a rule wins in the end. A long job goes
 * straight to it, and comes back to the first draft only if that was not enough. */
static inline berth_status berthi_portfolio_shortcut(berthi_portfolio *portfolio,
                                                     berth_allocator allocator)
{
    berthi_draft_aim(&portfolio->draft, portfolio->floor);
    if (berthi_draft_level(&portfolio->draft, allocator, false) != BERTH_OK)
        return BERTH_NO_MEMORY;
    berthi_portfolio_price(portfolio, 1.4, false);
    return berthi_portfolio_done(portfolio) ? BERTH_OK
                                            : berthi_portfolio_first(portfolio, NULL, allocator);
}

/* The drafts after the first. */
static inline berth_status berthi_portfolio_rest(berthi_portfolio *portfolio,
                                                 berth_allocator allocator)
{
    berthi_draft_aim(&portfolio->draft, portfolio->floor);
    if (berthi_draft_level(&portfolio->draft, allocator, false) != BERTH_OK)
        return BERTH_NO_MEMORY;
    berthi_portfolio_try(portfolio);
    berthi_portfolio_stagger(portfolio);
    if (portfolio->thorough) {
        berthi_portfolio_price(portfolio, 3, false);
        berthi_portfolio_price(portfolio, 1.7, false);
        berthi_portfolio_price(portfolio, 1.1, false);
        berthi_portfolio_price(portfolio, 1.1, true);
    } else {
        berthi_portfolio_price(portfolio, 1.4, false);
    }
    berthi_portfolio_crowd(portfolio);
    if (berthi_cluster_stores_apart(portfolio->draft.cluster) ||
        (portfolio->thorough && berthi_portfolio_may_stagger(portfolio)))
        berthi_portfolio_deal(portfolio);
    return BERTH_OK;
}

/* Needs draft, play and best made. most_local is a worker for each task, or NULL if all have one
 * read at most. Leaves the plan in `best`, unless memory runs out. */
static inline berth_status berthi_portfolio_run(berthi_portfolio *portfolio,
                                                const uint32_t *most_local,
                                                berth_allocator allocator)
{
    const berthi_tasks *load = portfolio->draft.load;
    portfolio->floor = portfolio->work_floor =
        berthi_portfolio_work_floor(portfolio->draft.cluster, load);
    portfolio->leader = BERTHI_STRICT;
    portfolio->doubtful = false;
    portfolio->thorough = load->read_count <= BERTHI_THOROUGH_READS;
    portfolio->hurried = load->task_count >= BERTHI_LONG_JOB;
    bool may_cut = portfolio->hurried && !most_local;
    portfolio->loose_first = may_cut && berthi_portfolio_mismatched(portfolio);
    if (!portfolio->loose_first) {
        if (berthi_portfolio_first(portfolio, most_local, allocator) != BERTH_OK)
            return BERTH_NO_MEMORY;
        portfolio->loose_first = may_cut && berthi_portfolio_lopsided(portfolio);
    }
    if (portfolio->loose_first && berthi_portfolio_shortcut(portfolio, allocator) != BERTH_OK)
        return BERTH_NO_MEMORY;
    berthi_portfolio_try(portfolio);
    if (!most_local)
        berthi_portfolio_stagger(portfolio);
    if (most_local) {
        berthi_portfolio_enter(portfolio, BERTHI_BLIND);
        berthi_portfolio_enter_draft(portfolio);
    }
    /* Other drafts only share the work out again. Where the first was even already, what is left
     * above the floor is the cost of sharing disks, and a long job does not search for more. */
    bool is_even = may_cut && !portfolio->loose_first && !berthi_portfolio_may_stagger(portfolio) &&
                   portfolio->best.seconds <= 1.25 * portfolio->floor;
    return is_even || berthi_portfolio_done(portfolio)
               ? BERTH_OK
               : berthi_portfolio_rest(portfolio, allocator);
}

#endif
