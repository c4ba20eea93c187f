/* Plans made in advance, their bounds and scores, and their repair. */
#include "sample.h"

static const double ones[BLOCKS] = {1, 1, 1, 1, 1, 1, 1, 1};

static void baselines(void)
{
    uint32_t worker[BLOCKS];
    OK(berth_assign_rank(BLOCKS, NODES, worker));
    CHECK(worker[1] == 0 && worker[2] == 1 && worker[7] == 3);
    berth_rng rng = berth_rng_seed(1);
    OK(berth_assign_random(NODES, NODES, &rng, worker));
    CHECK(is_permutation(worker, NODES));
}

static void matching(void)
{
    berth_layout layout = pile();
    berth_rng rng = berth_rng_seed(1);
    bool limiting[NODES];
    uint32_t worker[BLOCKS];
    ZEROED(berth_match_options, options);
    options.rng = &rng;
    options.limiting = limiting;
    options.allocator = counted();
    ZEROED(berth_match_result, result);
    OK(berth_match(&layout, NULL, &options, worker, &result));
    CHECK(result.local_blocks == 2 && result.local_bytes == 200 && result.total_bytes == TOTAL);
    CHECK(result.busiest_bytes == 200 && result.bound_bytes == 200 && result.stranded_bytes == 0);
    CHECK(result.limiting_nodes == 1 && limiting[0] && !limiting[1]);
    CHECK(result.confined_bytes == TOTAL && result.allowed_bytes == 200);
}

static void quotas(void)
{
    berth_layout layout = ring();
    uint32_t worker[BLOCKS], quota[] = {2, 2, 2, 2};
    ZEROED(berth_assign_options, options);
    options.quota = quota;
    options.allocator = counted();
    ZEROED(berth_assign_result, result);
    OK(berth_assign_optimal(&layout, NULL, NULL, &options, worker, &result));
    CHECK(result.local_bytes == TOTAL && result.total_bytes == TOTAL);
    OK(berth_assign_stable(&layout, NULL, NULL, &options, worker, &result));
    CHECK(result.local_bytes >= TOTAL / 2);
    quota[0] = 1;
    worker[0] = BERTH_NONE;
    CHECK(berth_assign_optimal(&layout, NULL, NULL, &options, worker, NULL) == BERTH_OVER_QUOTA);
    CHECK(worker[0] == BERTH_NONE);
}

static void balanced(void)
{
    berth_layout layout = ring();
    ZEROED(berth_balanced_options, options);
    options.disk_count = NODES;
    options.replica_disk = layout.replica_node;
    options.disk_rate = options.link_rate = options.compute = ones;
    options.node_speed = options.free_at = options.disk_keeps = options.node_uplink = ones;
    options.disk_shared = options.latency = 0.5;
    options.uplink_rate = options.stream_cap = INFINITY;
    options.allocator = counted();
    uint32_t worker[BLOCKS] = {0}, replica[BLOCKS] = {0}, order[BLOCKS] = {0};
    ZEROED(berth_balanced_result, result);
    OK(berth_assign_balanced(&layout, NULL, NULL, &options, worker, replica, order, &result));
    CHECK(is_permutation(order, BLOCKS) && result.seconds > 0 && result.local_bytes <= TOTAL);
    for (uint32_t task = 0; task < BLOCKS; task++)
        CHECK(worker[task] < NODES && replica[task] / 2 == task);
}

static void bounds_and_scores(void)
{
    berth_layout layout = pile();
    bool limiting[NODES];
    ZEROED(berth_spread_options, spread);
    spread.node_rate = ones;
    spread.limiting = limiting;
    spread.allocator = counted();
    double seconds;
    OK(berth_spread_bound(&layout, &spread, &seconds));
    CHECK(is_near(seconds, TOTAL) && limiting[0]);

    const uint32_t worker[] = {0, 0, 1, 1, 2, 2, 3, 3};
    ZEROED(berth_score_options, options);
    options.locality_weight = 2;
    options.time_weight = 1;
    options.worker_speed = ones;
    options.seconds = 400;
    options.best_seconds = 100;
    options.allocator = counted();
    ZEROED(berth_score_result, score);
    OK(berth_score(&layout, NULL, worker, &options, &score));
    CHECK(is_near(score.locality, 0.25) && is_near(score.time, 0.25) && is_near(score.score, 0.75));
    CHECK(score.seconds == 400 && score.best_seconds == 100);
}

static void repairing(void)
{
    berth_layout layout = ring();
    const uint32_t worker[] = {0, 1, 2, 3, 0, 1, 2, 3}, lost = 3;
    ZEROED(berth_repair_options, options);
    options.allocator = counted();
    berth_repair repair;
    OK(berth_repair_init(&repair, &layout, NULL, worker, &options));
    CHECK(berth_repair_report(&repair).move_count == 0);
    OK(berth_repair_pin(&repair, 0));
    OK(berth_repair_finish(&repair, 1));
    OK(berth_repair_lose_nodes(&repair, &lost, 1));
    berth_repair_result result = berth_repair_report(&repair);
    CHECK(result.move_count >= 2 && result.quota == 3 && berth_repair_worker(&repair, 0) == 0);
    berth_repair_move move = result.moves[0];
    CHECK(move.from == worker[move.task] && move.to == berth_repair_worker(&repair, move.task));
    OK(berth_repair_add_workers(&repair, &lost, 1));
    OK(berth_repair_add_tasks(&repair, &layout));
    result = berth_repair_report(&repair);
    CHECK(result.task_count == 16 && result.worker_count == 5 && result.local_tasks == 16);
    berth_repair_free(&repair);
}

int main(void)
{
    baselines();
    matching();
    quotas();
    balanced();
    bounds_and_scores();
    repairing();
    CHECK(allocations == 0);
}
