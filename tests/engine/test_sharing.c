#include "engine/sharing.h"

#include <float.h>

#include <berth/rng.h>

#include "plain.h"
#include "support/test.h"

/* Flow 0 crosses both resources. Resource 0 gives flows 0 and 1 half of its 10, and flow 2 takes
 * the other 25 of resource 1. At time 1 that shrinks to 6: flows 0 and 2 get 3, and flow 1 gets 7
 * for its last 14. */
TEST(a_flow_takes_what_others_cannot_use)
{
    struct sharing *sharing = sharing_new(
        (struct sharing_options){.resource_count = 2, .flow_count = 3, .longest_path = 2});
    const uint32_t path[] = {0, 1};
    sharing_set_capacity(sharing, 0, 10);
    sharing_set_capacity(sharing, 1, 30);
    sharing_add(sharing, 0, path, 2, 100);
    sharing_add(sharing, 1, path, 1, 19);
    sharing_add(sharing, 2, path + 1, 1, 50);
    assert_close(sharing_solve(sharing), 2, 0);
    assert_close(sharing_rate(sharing, 0), 5, 0);
    assert_close(sharing_rate(sharing, 2), 25, 0);

    sharing_advance(sharing, 1);
    sharing_set_capacity(sharing, 1, 6);
    assert_close(sharing_solve(sharing), 3, 0);
    assert_close(sharing_rate(sharing, 0), 3, 0);
    assert_close(sharing_rate(sharing, 1), 7, 0);
    uint32_t due[3];
    assert_int_equal(sharing_due(sharing, 2.9, due), 0);
    assert_int_equal(sharing_due(sharing, 3, due), 1);
    assert_int_equal(due[0], 1);
    sharing_free(sharing);
}

/* A thousand flows share 1000, so the level is 1. One more is within the tolerance: the level
 * stays, and yet all get exactly their share. */
TEST(a_level_that_lags_keeps_its_resource_full)
{
    enum { FLOWS = 1000 };
    struct sharing *sharing = sharing_new(
        (struct sharing_options){.resource_count = 1, .flow_count = FLOWS + 1, .longest_path = 1});
    const uint32_t path[] = {0};
    sharing_set_capacity(sharing, 0, FLOWS);
    sharing_lag(sharing, 0.005);
    for (uint32_t flow = 0; flow < FLOWS; flow++)
        sharing_add(sharing, flow, path, 1, 10);
    assert_close(sharing_solve(sharing), 10, 0);
    uint64_t levels = sharing_effort(sharing).levels;
    sharing_advance(sharing, 5);
    sharing_add(sharing, FLOWS, path, 1, 10);
    assert_close(sharing_solve(sharing), 5 + 5 * 1.001, 1e-14);
    assert_int_equal(sharing_effort(sharing).levels, levels);
    sharing_free(sharing);
}

enum { RESOURCES = 24, STEPS = 150 };

/* A random system, beside the oracle's copy of it. */
struct trial {
    struct sharing *sharing;
    berth_rng rng;
    double decades; /* over which capacities spread; 0 makes them tie */
    double now;
    uint32_t longest_path;
    uint32_t hubs; /* every path starts at one of the first so many resources, if any */
    double capacities[MAX_RESOURCES], amounts[MAX_FLOWS], moved[MAX_FLOWS];
    struct plain_flow flows[MAX_FLOWS];
};

static double draw_size(struct trial *trial)
{
    return 72 * pow(10, trial->decades * berth_rng_unit(&trial->rng));
}

static void resize(struct trial *trial, uint32_t resource)
{
    trial->capacities[resource] = draw_size(trial);
    sharing_set_capacity(trial->sharing, resource, trial->capacities[resource]);
}

static void start(struct trial *trial, uint32_t id)
{
    struct plain_flow *flow = &trial->flows[id];
    uint32_t order[RESOURCES];
    for (uint32_t resource = 0; resource < RESOURCES; resource++)
        order[resource] = resource;
    berth_rng_shuffle(&trial->rng, order + trial->hubs, RESOURCES - trial->hubs);
    if (trial->hubs > 0)
        berth_rng_shuffle(&trial->rng, order, trial->hubs);
    flow->length = 1 + berth_rng_below(&trial->rng, trial->longest_path);
    for (uint32_t step = 0; step < flow->length; step++)
        flow->path[step] = order[step > 0 && trial->hubs > 0 ? step + trial->hubs - 1 : step];
    trial->amounts[id] = draw_size(trial);
    trial->moved[id] = 0;
    sharing_add(trial->sharing, id, flow->path, flow->length, trial->amounts[id]);
}

static void stop(struct trial *trial, uint32_t id)
{
    trial->flows[id].length = 0;
    sharing_remove(trial->sharing, id);
}

/* Start flows, end some early, and change capacities. */
static void disturb(struct trial *trial)
{
    for (uint32_t left = berth_rng_below(&trial->rng, 8); left > 0; left--) {
        uint32_t id = berth_rng_below(&trial->rng, MAX_FLOWS);
        if (trial->flows[id].length == 0)
            start(trial, id);
        else if (berth_rng_below(&trial->rng, 4) == 0)
            stop(trial, id);
        else if (berth_rng_below(&trial->rng, 4) == 0)
            resize(trial, id % RESOURCES);
    }
}

static void check_rates(struct trial *trial)
{
    double loads[RESOURCES] = {0};
    plain_share(trial->flows, trial->capacities);
    for (uint32_t id = 0; id < MAX_FLOWS; id++) {
        const struct plain_flow *flow = &trial->flows[id];
        if (flow->length > 0)
            assert_close(sharing_rate(trial->sharing, id), flow->rate, 1e-11);
        for (uint32_t step = 0; step < flow->length; step++)
            loads[flow->path[step]] += sharing_rate(trial->sharing, id);
    }
    for (uint32_t resource = 0; resource < RESOURCES; resource++)
        assert_true(loads[resource] <= trial->capacities[resource] * (1 + 1e-13));
}

/* A fast flow that runs late moves a fair amount within a rounding of the time. */
static double leeway(const struct trial *trial, uint32_t id, double time)
{
    return 1e-9 * trial->amounts[id] + 4 * DBL_EPSILON * time * sharing_rate(trial->sharing, id);
}

/* Integrate the rates up to the next finish. No flow may overshoot, and those due must be whole. */
static void run_until(struct trial *trial, double time)
{
    uint32_t due[MAX_FLOWS];
    uint32_t count = sharing_due(trial->sharing, time, due);
    assert_true(count > 0);
    sharing_advance(trial->sharing, time);
    for (uint32_t id = 0; id < MAX_FLOWS; id++)
        if (trial->flows[id].length > 0) {
            trial->moved[id] += sharing_rate(trial->sharing, id) * (time - trial->now);
            double left = trial->amounts[id] - trial->moved[id];
            assert_true(fabs(left - sharing_left(trial->sharing, id)) <= leeway(trial, id, time));
        }
    trial->now = time;
    for (uint32_t at = 0; at < count; at++)
        assert_true(sharing_left(trial->sharing, due[at]) <= leeway(trial, due[at], time));
    for (uint32_t at = 0; at < count; at++)
        stop(trial, due[at]);
}

/* Gives the share of the solves that started from scratch. */
static double run_trials(double decades, double patience)
{
    enum { TRIALS = 150 };
    uint64_t full_solves = 0;
    for (uint32_t seed = 0; seed < TRIALS; seed++) {
        struct trial trial = {.rng = berth_rng_seed(seed),
                              .decades = decades,
                              .longest_path = 1 + seed % 9,
                              .hubs = seed % 4};
        trial.sharing = sharing_new(
            (struct sharing_options){RESOURCES, MAX_FLOWS, trial.longest_path, patience});
        for (uint32_t resource = 0; resource < RESOURCES; resource++)
            resize(&trial, resource);
        for (uint32_t step = 0; step < STEPS; step++) {
            disturb(&trial);
            double time = sharing_solve(trial.sharing);
            check_rates(&trial);
            if (time < INFINITY)
                run_until(&trial, time);
        }
        full_solves += sharing_effort(trial.sharing).full_solves;
        sharing_free(trial.sharing);
    }
    return (double)full_solves / (TRIALS * STEPS);
}

TEST(propagation_is_fair_feasible_and_conserves_amounts)
{
    assert_true(run_trials(0.5, 0) < 0.01);
}

TEST(so_it_is_when_all_capacities_tie)
{
    assert_true(run_trials(0, 0) < 0.01);
}

TEST(so_it_is_when_capacities_lie_far_apart)
{
    assert_true(run_trials(4, 0) < 0.01);
}

TEST(so_is_the_solve_from_scratch)
{
    assert_true(run_trials(0.5, 1e-9) > 0.6);
    assert_true(run_trials(0, 1e-9) > 0.6);
}

TEST(the_two_solvers_take_over_from_each_other)
{
    double share = run_trials(0, 0.5);
    assert_true(share > 0.1 && share < 0.9);
}

/* Each flow crosses the store, resource 0, and a link of its own. A tenth of the links are slower
 * than a share of the store. Gives the visits that a solve makes, as flows leave and come back. */
static double visits_under(uint32_t flows)
{
    enum { ROUNDS = 4000 };
    struct sharing *sharing = sharing_new((struct sharing_options){flows + 1, flows, 2, 0});
    sharing_set_capacity(sharing, 0, 10.0 * flows);
    for (uint32_t flow = 0; flow < flows; flow++) {
        sharing_set_capacity(sharing, flow + 1, flow % 10 ? 100 : 1);
        sharing_add(sharing, flow, (uint32_t[]){0, flow + 1}, 2, 1);
    }
    sharing_solve(sharing);
    uint64_t before = sharing_effort(sharing).visits;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint32_t flow = round % flows;
        sharing_remove(sharing, flow);
        sharing_solve(sharing);
        sharing_add(sharing, flow, (uint32_t[]){0, flow + 1}, 2, 1);
        sharing_solve(sharing);
        assert_close(sharing_rate(sharing, 1), (10 - 0.1) / 0.9, 1e-12);
    }
    double visits = (double)(sharing_effort(sharing).visits - before) / (2 * ROUNDS);
    sharing_free(sharing);
    return visits;
}

TEST(a_solve_does_not_visit_the_crowd_on_one_resource)
{
    assert_true(visits_under(200) < 4);
    assert_true(visits_under(20000) < 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flow_takes_what_others_cannot_use),
        cmocka_unit_test(a_level_that_lags_keeps_its_resource_full),
        cmocka_unit_test(propagation_is_fair_feasible_and_conserves_amounts),
        cmocka_unit_test(so_it_is_when_all_capacities_tie),
        cmocka_unit_test(so_it_is_when_capacities_lie_far_apart),
        cmocka_unit_test(so_is_the_solve_from_scratch),
        cmocka_unit_test(the_two_solvers_take_over_from_each_other),
        cmocka_unit_test(a_solve_does_not_visit_the_crowd_on_one_resource),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
