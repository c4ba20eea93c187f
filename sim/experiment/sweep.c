#include "experiment/sweep.h"

#include "experiment/checkpoint_pieces.h"

uint32_t sweep_piece_count(const struct sweep *sweep)
{
    return sweep->first_run[sweep->point_count] * sweep->run_pieces;
}

bool *sweep_done_flag(const struct sweep *sweep, struct piece piece)
{
    return &sweep->is_done[(sweep->first_run[piece.point] + piece.run) * sweep->run_pieces +
                           piece.index];
}

void sweep_open(struct sweep *sweep)
{
    sweep->first_run = NEW(uint32_t, sweep->point_count + 1);
    for (uint32_t i = 0; i < sweep->point_count; i++)
        sweep->first_run[i + 1] = sweep->first_run[i] + sweep->points[i].comparison.runs;
    sweep->run_pieces = sweep->points[0].comparison.policy_count + 1;
    sweep->is_done = NEW(bool, sweep_piece_count(sweep));
}

char *sweep_checkpoint(const struct sweep *sweep, struct piece piece)
{
    struct checkpoint_draft line;
    bool is_bound = piece.index + 1 == sweep->run_pieces;
    checkpoint_begin(&line, is_bound ? "bound" : "run");
    checkpoint_put_number(&line, "point", piece.point);
    checkpoint_put_number(&line, "run", piece.run);
    if (!is_bound)
        checkpoint_put_number(&line, "policy", piece.index);
    checkpoint_put_piece(&line, &sweep->points[piece.point].comparison, piece.run, piece.index);
    checkpoint_seal(&line);
    return line.bytes;
}

/* False if the line is of a run or a policy that this sweep does not have. */
static bool find_piece(const struct sweep *sweep, const struct checkpoint *checkpoint,
                       const struct record_origin *origin, struct piece *piece)
{
    uint32_t policies = sweep->run_pieces - 1;
    piece->index = policies;
    if (!checkpoint_count(checkpoint, "point", &piece->point) ||
        piece->point >= sweep->point_count || !checkpoint_count(checkpoint, "run", &piece->run) ||
        piece->run >= sweep->points[piece->point].comparison.runs)
        return false;
    if (strcmp(checkpoint->kind, "bound") == 0)
        return true;
    if (strcmp(checkpoint->kind, "run") != 0 ||
        !checkpoint_count(checkpoint, "policy", &piece->index))
        return false;
    if (origin)
        piece->index =
            piece->index < origin->policy_count ? origin->policy[piece->index] : policies;
    return piece->index < policies;
}

bool sweep_take(struct sweep *sweep, const struct checkpoint *checkpoint,
                const struct record_origin *origin, struct piece *piece)
{
    if (!find_piece(sweep, checkpoint, origin, piece))
        return false;
    struct comparison *comparison = &sweep->points[piece->point].comparison;
    bool *is_done = sweep_done_flag(sweep, *piece);
    if (*is_done)
        return true;
    *is_done = checkpoint_take_piece(checkpoint, comparison, piece->run, piece->index);
    sweep->unusable += !*is_done;
    if (!*is_done || !origin || origin->release.model == 0)
        return *is_done;
    if (sweep->earlier.model == 0 || origin->release.model < sweep->earlier.model)
        sweep->earlier = origin->release;
    if (piece->index < comparison->policy_count)
        comparison->results[piece->index].earlier_runs++;
    return true;
}

bool sweep_run_is_done(const struct sweep *sweep, uint32_t run)
{
    return !memchr(&sweep->is_done[(size_t)run * sweep->run_pieces], false, sweep->run_pieces);
}

struct run_counts sweep_count_runs(const struct sweep *sweep, uint32_t shard, uint32_t shard_count)
{
    struct run_counts counts = {0};
    for (uint32_t run = shard; run < sweep->first_run[sweep->point_count]; run += shard_count) {
        counts.runs++;
        counts.done += sweep_run_is_done(sweep, run);
    }
    return counts;
}

void sweep_free(struct sweep *sweep)
{
    free(sweep->first_run);
    free(sweep->is_done);
}
