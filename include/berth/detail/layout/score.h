/* Internal: the code behind berth/score.h. */
#ifndef BERTH_DETAIL_LAYOUT_SCORE_H
#define BERTH_DETAIL_LAYOUT_SCORE_H

#include "../../score.h"
#include "../memory.h"

static inline bool berthi_score_options_valid(const berth_score_options *options, uint32_t workers)
{
    const double amounts[] = {options->locality_weight, options->time_weight, options->seconds,
                              options->best_seconds};
    for (size_t i = 0; i < sizeof amounts / sizeof *amounts; i++)
        if (!isfinite(amounts[i]) || amounts[i] < 0)
            return false;
    for (uint32_t worker = 0; options->worker_speed && worker < workers; worker++)
        if (!isfinite(options->worker_speed[worker]) || options->worker_speed[worker] <= 0)
            return false;
    return true;
}

/* All but the ratio and the sum. No plan beats all workers sharing the bytes by speed, or the
 * fastest taking the largest block. */
static inline berth_score_result berthi_score_plan(const berth_layout *layout,
                                                   const berth_workers *workers,
                                                   const uint32_t *worker_of_block,
                                                   const double *worker_speed, uint64_t *load)
{
    berth_score_result result;
    BERTHI_ZERO(result);
    uint32_t local = 0;
    double total = 0, largest = 0, all_speeds = 0, fastest = 0;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint32_t worker = worker_of_block[block];
        local += berth_node_holds(layout, berth_worker_node(workers, worker), block);
        load[worker] += berth_block_bytes(layout, block);
        largest = fmax(largest, (double)berth_block_bytes(layout, block));
    }
    for (uint32_t worker = 0; worker < berth_worker_count(layout, workers); worker++) {
        double speed = worker_speed ? worker_speed[worker] : 1;
        result.seconds = fmax(result.seconds, (double)load[worker] / speed);
        total += (double)load[worker];
        all_speeds += speed;
        fastest = fmax(fastest, speed);
    }
    result.locality = layout->block_count ? (double)local / layout->block_count : 1;
    result.best_seconds = total > 0 ? fmax(total / all_speeds, largest / fastest) : 0;
    return result;
}

static inline berth_status berth_score(const berth_layout *layout, const berth_workers *workers,
                                       const uint32_t *worker_of_block,
                                       const berth_score_options *options,
                                       berth_score_result *result)
{
    berth_score_options given;
    BERTHI_OPTIONS(given, options);
    berth_status status = berth_workers_check(layout, workers);
    if (status != BERTH_OK)
        return status;
    uint32_t count = berth_worker_count(layout, workers);
    if (!result || (layout->block_count && !worker_of_block) ||
        !berthi_all_below(worker_of_block, layout->block_count, count) ||
        !berthi_score_options_valid(&given, count))
        return BERTH_INVALID;
    if (given.locality_weight == 0 && given.time_weight == 0)
        given.locality_weight = given.time_weight = 0.5;

    berthi_scratch scratch = berthi_scratch_open(given.allocator);
    uint64_t *load = BERTHI_TAKE_ZEROED(&scratch, uint64_t, count);
    if (load) {
        *result = berthi_score_plan(layout, workers, worker_of_block, given.worker_speed, load);
        if (given.seconds > 0)
            result->seconds = given.seconds;
        if (given.best_seconds > 0)
            result->best_seconds = given.best_seconds;
        result->time = result->seconds > 0 ? result->best_seconds / result->seconds : 1;
        result->score = given.locality_weight * result->locality + given.time_weight * result->time;
    }
    return berthi_scratch_close(&scratch);
}

#endif
