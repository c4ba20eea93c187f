/* Internal: play a plan as it stands, with no choice left to the workers. */
#ifndef BERTH_DETAIL_BALANCED_REPLAY_H
#define BERTH_DETAIL_BALANCED_REPLAY_H

#include "schedule_state.h"

/* Make the draft the plan: each worker runs just its own tasks, longest first. */
static inline void berthi_replay_draft(berthi_list_schedule *play)
{
    const berthi_tasks *load = play->load;
    for (uint32_t task = 0; task < load->task_count; task++)
        play->plan.order[task] = task;
    play->plan.outlook = INFINITY;
    memcpy(play->plan.worker, play->draft->worker, load->task_count * sizeof *play->plan.worker);
    memcpy(play->plan.disk, play->draft->disk, load->read_count * sizeof *play->plan.disk);
}

/* Shuffle the tasks, and deal them to the workers in turn. Reads keep the draft's disks. */
static inline void berthi_replay_deal(berthi_list_schedule *play, berth_rng *rng)
{
    berthi_replay_draft(play);
    berth_rng_shuffle(rng, play->plan.order, play->load->task_count);
    for (uint32_t place = 0; place < play->load->task_count; place++)
        play->plan.worker[place] = play->draft->seated[place % play->cluster->worker_count];
}

/* Hand each worker its first task, and link the others behind it in `waiting`. In a replay a hand
 * holds a task's number, and not its cell. */
static inline void berthi_replay_open(berthi_list_schedule *play)
{
    berthi_estimator_reset(&play->estimator, true);
    for (uint32_t worker = 0; worker < play->cluster->worker_count; worker++) {
        play->hand[worker].task_row = BERTH_NONE;
        play->hand[worker].read_rows = 0;
        berthi_estimator_wake(&play->estimator, worker, play->cluster->free_at[worker]);
    }
    for (uint32_t place = play->load->task_count; place-- > 0;) {
        berthi_hand *hand = &play->hand[play->plan.worker[place]];
        play->waiting[play->plan.order[place]] = hand->task_row;
        hand->task_row = play->plan.order[place];
    }
    play->started = 0;
    play->plan.seconds = 0;
    play->plan.in_regions = false;
}

/* Time and order the plan anew, while each read takes more or less by up to the share `shake`. */
static inline void berthi_replay(berthi_list_schedule *play, double shake)
{
    const berthi_tasks *load = play->load;
    berthi_replay_open(play);
    for (uint32_t worker; (worker = berthi_estimator_next(&play->estimator)) != BERTH_NONE;) {
        berthi_hand *hand = &play->hand[worker];
        uint32_t task = hand->task_row;
        if (task == BERTH_NONE) {
            berthi_estimator_retire(&play->estimator, worker);
            continue;
        }
        if (hand->read_rows == 0)
            berthi_list_schedule_note(play, task, worker);
        uint32_t read = load->first_read[task] + hand->read_rows++;
        if (read < load->first_read[task + 1]) {
            double factor = 1 + shake * ((double)(berthi_mix(read) >> 54) / 511.5 - 1);
            berthi_estimator_read(&play->estimator, worker, play->plan.disk[read],
                                  load->bytes[read] * factor);
            continue;
        }
        double slowness = play->cluster->slowness[berthi_cluster_home(play->cluster, worker)];
        double end = play->estimator.now + load->compute[task] * slowness;
        play->plan.seconds = berthi_greater(play->plan.seconds, end);
        berthi_estimator_wake(&play->estimator, worker, end);
        hand->task_row = play->waiting[task];
        hand->read_rows = 0;
    }
}

#endif
