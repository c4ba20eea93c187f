/* DL-MPI's score of a plan (Yin, PhD dissertation, 2015, equations 5.1 to 5.3):
 *
 *     locality_weight * local blocks / blocks  +  time_weight * best time / the plan's time
 *
 *     berth_score_result score;
 *     berth_score(&layout, NULL, worker_of_block, NULL, &score);
 */
#ifndef BERTH_SCORE_H
#define BERTH_SCORE_H

#include <math.h>

#include "workers.h"

typedef struct berth_score_options {
    double locality_weight, time_weight; /* alpha and beta; both 0: a half each */
    const double *worker_speed;          /* [workers], bytes a second; NULL: 1 */
    double seconds;      /* the plan's time, if known; 0: the most bytes / speed of any worker */
    double best_seconds; /* the best plan's, if known; 0: a lower bound, from the speeds */
    berth_allocator allocator;
} berth_score_options;

typedef struct berth_score_result {
    double locality; /* the share of the blocks that are local; 1 when there are none */
    double time;     /* best_seconds / seconds; 1 when the plan takes no time */
    double score;
    double seconds, best_seconds;
} berth_score_result;

/* Score a plan.
 *
 * Needs:  worker_of_block[layout->block_count]. workers and options may be NULL. With `seconds`,
 *         give `best_seconds` or the speeds too, so that both times have one unit.
 * Fails:  as berth_workers_check; BERTH_NO_MEMORY; BERTH_INVALID, also for a block with no worker.
 *         The result is then untouched.
 * Cost:   O(replicas + workers) time, 8 bytes a worker.
 */
static inline berth_status berth_score(const berth_layout *layout, const berth_workers *workers,
                                       const uint32_t *worker_of_block,
                                       const berth_score_options *options,
                                       berth_score_result *result);

#include "detail/layout/score.h"

#endif
