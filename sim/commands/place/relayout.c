#include "commands/place/relayout.h"

#include <math.h>

#include <berth/draw.h>
#include <berth/relocate.h>
#include <berth/scatter.h>

#include "base/clock.h"
#include "commands/place/demand.h"
#include "model/disks.h"

const char *method_name(enum method method)
{
    static const char *const names[] = {"scatter", "draw", "repair"};
    return names[method];
}

static berth_move_result run_method(const struct relayout *relayout, const berth_workers *workers,
                                    const berth_grouping *grouping, berth_move_options options,
                                    berth_move *moves)
{
    options.reversible = relayout->is_reversible;
    options.disks = relayout->scenario->hardware.disks;
    const berth_layout *layout = &relayout->data->layout;
    berth_move_result result = {0};
    if (relayout->method != METHOD_REPAIR) {
        require((relayout->method == METHOD_DRAW ? berth_draw : berth_scatter)(
            layout, workers, grouping, &options, moves, &result));
        return result;
    }
    bool *given = NEW(bool, layout->block_count);
    for (uint32_t block = 0; block < layout->block_count; block++)
        given[block] = grouping->column_of_block[block] != BERTH_NONE;
    require(berth_relocate(layout, workers, given, &options, moves, &result));
    free(given);
    return result;
}

static berth_move_result plan_moves(const struct relayout *relayout, const berth_workers *workers,
                                    const berth_grouping *grouping, berth_move *moves)
{
    const struct limits *limits = &relayout->limits;
    /* To the toolkit a budget of 0 is none, so every node is closed instead. */
    uint64_t *closed = NEW(uint64_t, relayout->data->layout.node_count);
    berth_move_options options = {.room = limits->budget ? limits->room : closed,
                                  .pinned = limits->pinned,
                                  .budget = limits->budget};
    berth_move_result result = run_method(relayout, workers, grouping, options, moves);
    free(closed);
    return result;
}

/* It owns only its replicas' nodes and disks. The DataNode picks the disk of a new replica. */
static struct dataset moved_dataset(const struct dataset *data, const berth_move *moves,
                                    uint32_t count)
{
    struct dataset moved = *data;
    uint32_t replicas = berth_replica_count(&data->layout);
    uint32_t *node = duplicate(data->layout.replica_node, replicas, sizeof *node);
    moved.layout.replica_node = node;
    moved.had_all_disks = dataset_named_disks(data).are_all;
    moved.replica_storage = duplicate(data->replica_storage, replicas, sizeof(uint32_t));
    for (const berth_move *move = moves; move < moves + count; move++) {
        uint32_t replica = data->layout.replica_start[move->block];
        while (node[replica] != move->from)
            replica++;
        node[replica] = move->to;
        moved.replica_storage[replica] = BERTH_NONE;
    }
    return moved;
}

static void moved_dataset_free(struct dataset *moved)
{
    free((void *)moved->layout.replica_node);
    free(moved->replica_storage);
}

static void measure_spread(struct relayout *relayout, const berth_layout *layout, enum side side)
{
    const berth_grouping *grouping = &relayout->grouping;
    uint32_t *seen = NEW(uint32_t, layout->node_count),
             *blocks = NEW(uint32_t, layout->block_count);
    for (uint32_t pattern = 0; pattern < grouping->pattern_count; pattern++) {
        uint32_t count = berth_grouping_pattern_blocks(grouping, pattern, blocks), nodes = 0;
        for (uint32_t at = 0; at < count && nodes < layout->node_count; at++) {
            const uint32_t *start = &layout->replica_start[blocks[at]];
            for (uint32_t r = start[0]; r < start[1]; r++) {
                nodes += seen[layout->replica_node[r]] != pattern + 1;
                seen[layout->replica_node[r]] = pattern + 1;
            }
        }
        relayout->spread[pattern][side] = nodes;
    }
    free(blocks);
    free(seen);
}

static struct evenness evenness_of(const double *stored, uint32_t count)
{
    struct evenness evenness = {.least = count ? INFINITY : 0};
    for (uint32_t node = 0; node < count; node++) {
        evenness.least = fmin(evenness.least, stored[node]);
        evenness.most = fmax(evenness.most, stored[node]);
        evenness.mean += stored[node];
    }
    evenness.mean /= count ? count : 1;
    for (uint32_t node = 0; node < count; node++)
        evenness.deviation += pow(stored[node] - evenness.mean, 2) / count;
    evenness.deviation = sqrt(evenness.deviation);
    return evenness;
}

static void measure_storage(struct relayout *relayout)
{
    const berth_layout *layout = &relayout->data->layout;
    uint64_t *stored = duplicate(relayout->limits.stored, layout->node_count, sizeof *stored);
    for (int side = BEFORE; side < SIDES; side++) {
        for (uint32_t i = 0; side == AFTER && i < relayout->result.move_count; i++) {
            berth_move move = relayout->moves[i];
            stored[move.from] -= berth_block_bytes(layout, move.block);
            stored[move.to] += berth_block_bytes(layout, move.block);
        }
        relayout->stored[side] = NEW(double, layout->node_count);
        relayout->storing_nodes = 0;
        for (uint32_t node = 0; node < layout->node_count; node++)
            if (relayout->limits.stores[node])
                relayout->stored[side][relayout->storing_nodes++] = (double)stored[node];
        relayout->evenness[side] = evenness_of(relayout->stored[side], relayout->storing_nodes);
    }
    free(stored);
}

/* Learn from the first two thirds of the jobs, and simulate the rest. */
static void hold_out(struct relayout *relayout, const struct testbed *testbed, berth_history demand)
{
    const berth_grouping *all = &relayout->grouping;
    demand.job_count -= demand.job_count / 3;
    berth_grouping early = {0};
    berth_move *moves = NEW(berth_move, all->block_count);
    require(berth_grouping_init(&early, all->block_count, &demand, NULL));
    if (find_groups(&early) == HAS_GROUPS)
        relayout->early_result = plan_moves(relayout, &testbed->before->workers, &early, moves);
    struct dataset moved =
        moved_dataset(testbed->before->data, moves, relayout->early_result.move_count);
    trial_run(&relayout->held_out, testbed, &moved, demand.job_count);
    relayout->learnt_jobs = relayout->held_out.job_count ? demand.job_count : 0;
    for (uint32_t job = demand.job_count; job < all->job_count; job++)
        relayout->repeated_jobs += all->pattern_of_job[job] < early.pattern_count;
    moved_dataset_free(&moved);
    berth_grouping_free(&early);
    free(moves);
}

/* Nothing moved. Would something have, without the limits? */
static bool is_held_back(const struct relayout *relayout, const berth_workers *workers)
{
    if (relayout->method != METHOD_SCATTER)
        return relayout->result.forgone > 0;
    berth_move_options unlimited = {0};
    return run_method(relayout, workers, &relayout->grouping, unlimited, relayout->moves)
               .move_count > 0;
}

uint32_t relayout_usual_policy(const struct relayout *relayout)
{
    for (uint32_t policy = 0; policy < relayout->policy_count; policy++)
        if (strcmp(relayout->policies[policy].name, "spark") == 0)
            return policy;
    return 0;
}

uint32_t relayout_harmed_policy(const struct relayout *relayout, const struct trial *trial)
{
    uint32_t worst = BERTH_NONE;
    double least = -0.005; /* as elsewhere, a smaller difference is none */
    for (uint32_t policy = 0; trial->by_policy && policy < relayout->policy_count; policy++)
        if (trial_gain_under(trial, policy) < least)
            least = trial_gain_under(trial, worst = policy);
    return worst;
}

/* With the best policy on each side, or for those who stay with Spark. */
static bool is_worthwhile(const struct relayout *relayout, const struct trial *trial)
{
    uint32_t usual = relayout_usual_policy(relayout);
    return trial_gain(trial) >= LEAST_GAIN ||
           (strcmp(relayout->policies[usual].name, "spark") == 0 &&
            trial_gain_under(trial, usual) >= LEAST_GAIN);
}

static enum verdict judge(const struct relayout *relayout, const berth_workers *workers)
{
    if (relayout->grouped != HAS_GROUPS)
        return VERDICT_NO_GROUPS;
    if (relayout->result.move_count == 0)
        return is_held_back(relayout, workers) ? VERDICT_NO_WAY : VERDICT_NO_NEED;
    if (relayout_harmed_policy(relayout, &relayout->trial) != BERTH_NONE ||
        relayout_harmed_policy(relayout, &relayout->held_out) != BERTH_NONE)
        return VERDICT_HARMFUL;
    if (!is_worthwhile(relayout, &relayout->trial))
        return VERDICT_NO_GAIN;
    if (relayout->learnt_jobs && !is_worthwhile(relayout, &relayout->held_out))
        return VERDICT_NO_LASTING_GAIN;
    return VERDICT_MOVE;
}

static void try_moves(struct relayout *relayout, const struct testbed *testbed)
{
    struct dataset moved =
        moved_dataset(testbed->before->data, relayout->moves, relayout->result.move_count);
    relayout->spread = allocate_zeroed(relayout->grouping.pattern_count, sizeof *relayout->spread);
    measure_spread(relayout, &relayout->data->layout, BEFORE);
    measure_spread(relayout, &moved.layout, AFTER);
    measure_storage(relayout);
    trial_run(&relayout->trial, testbed, &moved, 0);
    moved_dataset_free(&moved);
}

void relayout_run(struct relayout *relayout, uint32_t threads)
{
    double began = clock_seconds();
    struct dataset data = *relayout->data;
    limits_find(&relayout->limits, &data, relayout->in_scope, relayout->budget, relayout->fill);
    berth_history demand = relayout->history ? demand_of_history(relayout->history, &data)
                                             : demand_of_layout(&data, relayout->in_scope);
    require(berth_grouping_init(&relayout->grouping, data.layout.block_count, &demand, NULL));
    if (relayout->grouping.pattern_count == 0)
        fail("the jobs have no block that can be read; name files that hold data");
    relayout->grouped = relayout->history ? find_groups(&relayout->grouping) : HAS_GROUPS;
    data.tasks = NULL;
    data.log = NULL;
    struct job before;
    job_build(&before, &data, relayout->scenario, 0, OR_EXIT);
    began = phase_end("group", began);

    relayout->moves = NEW(berth_move, data.layout.block_count);
    if (relayout->grouped == HAS_GROUPS)
        relayout->result =
            plan_moves(relayout, &before.workers, &relayout->grouping, relayout->moves);
    began = phase_end("place", began);

    const struct testbed testbed = {&relayout->grouping,  &before,
                                    relayout->policies,   relayout->policy_count,
                                    relayout->most_reads, threads};
    try_moves(relayout, &testbed);
    began = phase_end("trial", began);
    if (relayout->result.move_count > 0 && demand.job_count >= FEWEST_JOBS_TO_HOLD_OUT) {
        hold_out(relayout, &testbed, demand);
        phase_end("held-out", began);
    }
    relayout->verdict = judge(relayout, &before.workers);
    job_free(&before);
    demand_free(&demand);
}

uint32_t relayout_replica(const struct relayout *relayout, berth_move move)
{
    const struct dataset *data = relayout->data;
    uint32_t replica = data->catalog->blocks[data->block_origin[move.block]].first_replica;
    while (data->node_of_origin[data->catalog->replicas[replica].node] != move.from)
        replica++;
    return replica;
}

uint32_t relayout_one_way_moves(const struct relayout *relayout)
{
    const berth_layout *layout = &relayout->data->layout;
    uint32_t count = 0;
    for (uint32_t i = 0; i < relayout_given_moves(relayout); i++) {
        berth_move move = relayout->moves[i];
        uint32_t beside_source = 0, beside_target = 0;
        for (uint32_t r = layout->replica_start[move.block];
             r < layout->replica_start[move.block + 1]; r++) {
            uint32_t rack = berth_node_rack(layout, layout->replica_node[r]);
            beside_source += rack == berth_node_rack(layout, move.from);
            beside_target += rack == berth_node_rack(layout, move.to);
        }
        count += beside_source > 1 && beside_target == 0;
    }
    return count;
}

void relayout_apply(const struct relayout *relayout, struct catalog *catalog)
{
    for (uint32_t i = 0; i < relayout_given_moves(relayout); i++) {
        berth_move move = relayout->moves[i];
        uint64_t bytes = berth_block_bytes(&relayout->data->layout, move.block);
        struct replica *replica = &catalog->replicas[relayout_replica(relayout, move)];
        struct node *from = &catalog->nodes[replica->node];
        *replica =
            (struct replica){.node = relayout->data->node_origin[move.to], .disk = BERTH_NONE};
        from->used_bytes -= from->used_bytes < bytes ? from->used_bytes : bytes;
        if (catalog->nodes[replica->node].capacity_bytes)
            catalog->nodes[replica->node].used_bytes += bytes;
    }
}

void relayout_free(struct relayout *relayout)
{
    limits_free(&relayout->limits);
    berth_grouping_free(&relayout->grouping);
    free(relayout->moves);
    free(relayout->spread);
    free(relayout->stored[BEFORE]);
    free(relayout->stored[AFTER]);
    trial_free(&relayout->trial);
    trial_free(&relayout->held_out);
}
