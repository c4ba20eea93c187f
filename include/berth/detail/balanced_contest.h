/* Internal: the drafts that balanced.h tries, and the choice among their rehearsals. */
#ifndef BERTH_DETAIL_BALANCED_CONTEST_H
#define BERTH_DETAIL_BALANCED_CONTEST_H

#include "balanced_leveller.h"
#include "balanced_rehearsal.h"
#include "balanced_replay.h"

/* Up to this many reads every draft is tried in each manner. In a larger job luck evens out, and
 * time counts for more. */
enum { BERTHI_THOROUGH_READS = 2048 };

typedef struct berthi_contest {
    berthi_draft draft;
    berthi_rehearsal play;
    berthi_schedule best;
    double work_floor;    /* the work shared evenly */
    double floor;         /* a time that no plan is likely to beat */
    berthi_manner leader; /* that of the best plan */
    bool thorough, hurried;
    bool loose_first; /* since a strict rehearsal is likely to lose, and can then be broken off */
    bool doubtful;    /* whether links have made a rehearsal inexact */
} berthi_contest;

/* The work shared among all the workers, or the longest task on the fastest. */
static inline double berthi_contest_work_floor(const berthi_site *site, const berthi_chores *load)
{
    double reading = 0, compute = 0, longest = 0, least_slowness = INFINITY, pace = 0;
    for (uint32_t worker = 0; worker < site->worker_count; worker++)
        least_slowness =
            berthi_lesser(least_slowness, site->slowness[berthi_site_home(site, worker)]);
    for (uint32_t task = 0; task < load->task_count; task++) {
        double seconds = berthi_chores_reading(load, site, task);
        reading += seconds;
        compute += load->compute[task];
        longest = berthi_greater(longest, seconds + load->compute[task] * least_slowness);
    }
    for (uint32_t worker = 0; worker < site->worker_count && longest > 0; worker++)
        pace += 1 / (reading + compute * site->slowness[berthi_site_home(site, worker)]);
    return longest > 0 ? berthi_greater(longest, 1 / pace) : 0;
}

/* The busiest disk of the draft. A second stream could hide a read's latency, but at a loss. */
static inline double berthi_contest_disk_floor(const berthi_draft *draft, double *busy)
{
    const berthi_site *site = draft->site;
    double most = 0;
    memset(busy, 0, site->disk_count * sizeof *busy);
    for (uint32_t read = 0; read < draft->load->read_count; read++) {
        uint32_t disk = draft->disk[read];
        double seconds = draft->load->bytes[read] * site->pace[disk];
        double loss = berthi_greater(1 / site->shared[disk] - 1, 0);
        busy[disk] += seconds + berthi_lesser(site->latency, seconds * loss);
    }
    for (uint32_t disk = 0; disk < site->disk_count; disk++)
        most = berthi_greater(most, busy[disk] * berthi_lesser(1 / site->shared[disk], 1));
    return most;
}

/* A time to aim for. */
static inline double berthi_contest_goal(const berthi_contest *contest)
{
    double best = isinf(contest->best.seconds) ? contest->floor : contest->best.seconds;
    return (contest->floor + best) / 2;
}

static inline bool berthi_contest_done(const berthi_contest *contest)
{
    return contest->best.seconds <= (contest->hurried ? 1.02 : 1.015) * contest->floor;
}

/* A tie goes to the earlier plan, which is as a rule the more local. */
static inline double berthi_contest_to_beat(const berthi_contest *contest)
{
    return contest->best.seconds * 0.999;
}

/* Keep the plan just played if it is the best so far. */
static inline void berthi_contest_judge(berthi_contest *contest, berthi_manner manner)
{
    if (contest->play.plan.seconds >= berthi_contest_to_beat(contest))
        return;
    berthi_schedule beaten = contest->best;
    contest->best = contest->play.plan;
    contest->play.plan = beaten;
    contest->leader = manner;
}

/* Time the plan again with each read up to a fifth off. One that fits the timeline's errors loses
 * its lead here. */
static inline void berthi_contest_shake(berthi_contest *contest)
{
    contest->doubtful = true;
    berthi_replay(&contest->play, 0.2);
}

static inline void berthi_contest_enter(berthi_contest *contest, berthi_manner manner)
{
    berthi_rehearsal *play = &contest->play;
    double to_beat = berthi_contest_to_beat(contest);
    if (berthi_contest_done(contest) ||
        !berthi_rehearse(play, manner, berthi_contest_goal(contest), &contest->best, to_beat))
        return;
    if (play->timeline.inexact)
        berthi_contest_shake(contest);
    berthi_contest_judge(contest, manner);
}

/* A rehearsal gives more tasks to the workers that were lucky on the timeline. Where that is
 * inexact, the draft's own even shares can be better. */
static inline void berthi_contest_enter_draft(berthi_contest *contest)
{
    if (!contest->doubtful || berthi_contest_done(contest))
        return;
    berthi_replay_draft(&contest->play);
    berthi_contest_shake(contest);
    berthi_contest_judge(contest, BERTHI_STRICT);
}

static inline void berthi_contest_try(berthi_contest *contest)
{
    bool both = contest->thorough || contest->doubtful || isinf(contest->best.seconds);
    if (!both) {
        berthi_contest_enter(contest, contest->leader);
        return;
    }
    berthi_contest_enter(contest, contest->loose_first ? BERTHI_LOOSE : BERTHI_STRICT);
    berthi_contest_enter(contest, contest->loose_first ? BERTHI_STRICT : BERTHI_LOOSE);
}

/* Drafts that may move tasks away from their data. A toll above 1 stands for the streams that a
 * remote read meets, which loads alone do not show. */
static inline void berthi_contest_price(berthi_contest *contest, double toll, bool afresh)
{
    if (berthi_contest_done(contest))
        return;
    berthi_draft_aim(&contest->draft, berthi_contest_goal(contest));
    if (afresh)
        berthi_draft_clear(&contest->draft, toll);
    else
        berthi_draft_recount(&contest->draft, toll);
    berthi_draft_settle(&contest->draft, contest->thorough ? 3 : 2);
    berthi_contest_try(contest);
}

/* Where a few disks hold everything, it can be best for all the workers to read at once. */
static inline void berthi_contest_crowd(berthi_contest *contest)
{
    if (berthi_contest_done(contest))
        return;
    contest->draft.workers_only = true;
    berthi_draft_aim(&contest->draft, contest->work_floor);
    berthi_draft_clear(&contest->draft, 1.001);
    berthi_draft_settle(&contest->draft, contest->thorough ? 2 : 1);
    berthi_contest_enter(contest, BERTHI_EAGER);
    berthi_contest_enter(contest, BERTHI_BLIND);
    if (contest->thorough)
        berthi_contest_enter(contest, BERTHI_LOOSE);
}

/* Workers that share storage servers evenly all read at once, and then all compute while the
 * servers stand idle. Chance takes them out of step. */
static inline void berthi_contest_deal(berthi_contest *contest)
{
    berth_rng rng = berth_rng_seed(1);
    for (int round = 0; round < (contest->hurried ? 1 : 4) && !berthi_contest_done(contest);
         round++) {
        berthi_replay_deal(&contest->play, &rng);
        berthi_replay(&contest->play, 0);
        if (contest->play.plan.seconds >= berthi_contest_to_beat(contest))
            continue;
        if (contest->play.timeline.inexact)
            berthi_contest_shake(contest);
        berthi_contest_judge(contest, BERTHI_BLIND);
    }
}

/* The draft that suits a job that mostly reads. */
static inline berth_status berthi_contest_first(berthi_contest *contest, const uint32_t *most_local,
                                                berth_allocator allocator)
{
    berthi_draft *draft = &contest->draft;
    berthi_draft_aim(draft, contest->work_floor);
    if (most_local) {
        berthi_draft_adopt(draft, most_local);
        return BERTH_OK;
    }
    if (berthi_draft_level(draft, allocator, true) != BERTH_OK)
        return BERTH_NO_MEMORY;
    contest->floor = berthi_greater(contest->work_floor,
                                    berthi_contest_disk_floor(draft, contest->play.backlog));
    return BERTH_OK;
}

/* Whether the draft gives some node's workers far more than their share. */
static inline bool berthi_contest_lopsided(const berthi_contest *contest)
{
    const berthi_crews *crews = &contest->draft.site->crews;
    for (uint32_t node = 0; node < contest->draft.site->node_count; node++) {
        double over = 0;
        for (uint32_t i = 0; i < berthi_crew_size(crews, node); i++)
            over += contest->draft.worker_end[berthi_crew_member(crews, node, i)] -
                    1.1 * contest->floor;
        if (over > 0)
            return true;
    }
    return false;
}

/* Whether level disks would do so: the job mostly computes, and some node's share of
 * the disks' rate is far above its share of the workers' speed. */
static inline bool berthi_contest_mismatched(const berthi_contest *contest)
{
    const berthi_site *site = contest->draft.site;
    const berthi_chores *load = contest->draft.load;
    double compute = 0, bytes = 0, rate = 0, most = 0;
    for (uint32_t task = 0; task < load->task_count; task++)
        compute += load->compute[task];
    for (uint32_t read = 0; read < load->read_count; read++)
        bytes += load->bytes[read];
    for (uint32_t node = 0; node < site->node_count; node++) {
        double own = 0;
        for (uint32_t i = 0; i < berthi_crew_size(&site->shelves, node); i++)
            own += 1 / site->pace[berthi_crew_member(&site->shelves, node, i)];
        rate += own;
        if (berthi_crew_size(&site->crews, node) > 0)
            most = berthi_greater(most, own * site->slowness[node] /
                                            berthi_crew_size(&site->crews, node));
    }
    return 2 * bytes < contest->floor * rate && most * compute > 1.1 * contest->floor * rate;
}

/* Where the workers are what is uneven, the priced draft as a rule wins in the end. A long job goes
 * straight to it, and comes back to the first draft only if that was not enough. */
static inline berth_status berthi_contest_shortcut(berthi_contest *contest,
                                                   berth_allocator allocator)
{
    berthi_draft_aim(&contest->draft, contest->floor);
    if (berthi_draft_level(&contest->draft, allocator, false) != BERTH_OK)
        return BERTH_NO_MEMORY;
    berthi_contest_price(contest, 1.4, false);
    return berthi_contest_done(contest) ? BERTH_OK : berthi_contest_first(contest, NULL, allocator);
}

/* The drafts after the first. */
static inline berth_status berthi_contest_rest(berthi_contest *contest, berth_allocator allocator)
{
    berthi_draft_aim(&contest->draft, contest->floor);
    if (berthi_draft_level(&contest->draft, allocator, false) != BERTH_OK)
        return BERTH_NO_MEMORY;
    berthi_contest_try(contest);
    if (contest->thorough) {
        berthi_contest_price(contest, 3, false);
        berthi_contest_price(contest, 1.7, false);
        berthi_contest_price(contest, 1.1, false);
        berthi_contest_price(contest, 1.1, true);
    } else {
        berthi_contest_price(contest, 1.4, false);
    }
    berthi_contest_crowd(contest);
    if (berthi_site_stores_apart(contest->draft.site))
        berthi_contest_deal(contest);
    return BERTH_OK;
}

/* Needs draft, play and best made. most_local is a worker for each task, or NULL if all have one
 * read at most. Leaves the plan in `best`, unless memory runs out. */
static inline berth_status berthi_contest_run(berthi_contest *contest, const uint32_t *most_local,
                                              berth_allocator allocator)
{
    const berthi_chores *load = contest->draft.load;
    contest->floor = contest->work_floor = berthi_contest_work_floor(contest->draft.site, load);
    contest->leader = BERTHI_STRICT;
    contest->doubtful = false;
    contest->thorough = load->read_count <= BERTHI_THOROUGH_READS;
    contest->hurried = load->task_count >= BERTHI_LONG_JOB;
    bool may_cut = contest->hurried && !most_local;
    contest->loose_first = may_cut && berthi_contest_mismatched(contest);
    if (!contest->loose_first) {
        if (berthi_contest_first(contest, most_local, allocator) != BERTH_OK)
            return BERTH_NO_MEMORY;
        contest->loose_first = may_cut && berthi_contest_lopsided(contest);
    }
    if (contest->loose_first && berthi_contest_shortcut(contest, allocator) != BERTH_OK)
        return BERTH_NO_MEMORY;
    berthi_contest_try(contest);
    if (most_local) {
        berthi_contest_enter(contest, BERTHI_BLIND);
        berthi_contest_enter_draft(contest);
    }
    return berthi_contest_done(contest) ? BERTH_OK : berthi_contest_rest(contest, allocator);
}

#endif
