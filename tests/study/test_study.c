#include <string.h>

#include "commands/study.h"
#include "experiment/simulate.h"
#include "support/test.h"

/* One node reads its own 100 MB blocks, one after another, from one disk. */
static const char scenario[] = "hardware: ideal\n"
                               "nodes: 1\n"
                               "block-size: 100MB\n"
                               "blocks: 9\n"
                               "policy: [rank, opass]\n"
                               "vary:\n"
                               "  disk: [50MB/s, 100MB/s]\n";

static void add_time(void *context, struct piece piece, const struct job *job,
                     const struct policy *policy, struct trace *trace)
{
    assert_int_equal(trace->plan.count, job->work.tasks.count);
    assert_string_equal(policy->name, piece.index ? "opass" : "rank");
    ((double *)context)[piece.point] += trace->makespan;
}

static void assert_times(const char *overrides, double blocks, uint32_t runs)
{
    struct study study = {0};
    struct error error;
    study_open_scenario(&study, "built in", scenario, overrides);
    double seen[2] = {0};
    assert_true(simulate(&(struct simulate_config){.threads = 1}, &study.sweep,
                         &(struct observer){add_time, seen}, &error));
    assert_int_equal(study.sweep.point_count, 2);
    for (uint32_t i = 0; i < 2; i++) {
        const struct point *point = &study.sweep.points[i];
        const struct result *result = &point->comparison.results[1];
        double rate = statement_number(&point->settings, "disk");
        assert_true(rate == 50e6 * (i + 1));
        assert_string_equal(result->policy, "opass");
        assert_int_equal(result->runs, runs);
        assert_float_equal(result->estimates[MAKESPAN].mean, (blocks * 100e6 / rate), 1e-6);
        assert_float_equal(seen[i], (2 * runs * blocks * 100e6 / rate), 1e-3);
    }
    study_free(&study);
}

TEST(a_built_in_scenario_runs_again_and_again)
{
    assert_times("blocks=4 runs=2", 4, 2);
    assert_times(NULL, 9, 10);
    assert_times("runs=1", 9, 1);
}

/* Under the sanitizers this also shows that a failure leaves nothing behind. */
TEST(a_failure_is_returned)
{
    static const struct {
        const char *settings, *cause;
        bool is_usage;
    } cases[] = {
        {"fail=nobody@1s", "no node is called", false},
        {"remove-nodes=2", "there is only 1", false},
        {"remove-nodes=1", "no block is left", false},
        {"remove-nodes=1 storage=shared", "no node is left", false},
        {"remove-racks=1", "has no racks", false},
        {"slow-disks=node0/7", "names disk 7", false},
        {"join=999999999@1s", "--join adds more", false},
        {"blocks=1 workload=all-pairs", "needs two blocks", true},
        {"first-jobs=1", "act on the jobs", true},
        {"compute=recorded", "Rumen trace", true},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct study study = {0};
        struct error error = {0};
        study_open_scenario(&study, "built in", scenario, cases[i].settings);
        assert_false(simulate(&(struct simulate_config){.threads = 2}, &study.sweep, NULL, &error));
        assert_non_null(strstr(error.text, cases[i].cause));
        assert_int_equal(error.is_usage, cases[i].is_usage);
        study_free(&study);
    }
}

static berth_status open_nothing(berth_dispatcher *dispatcher, const berth_layout *layout,
                                 const berth_tasks *tasks, const berth_workers *workers,
                                 const berth_dispatch_options *options)
{
    (void)dispatcher, (void)layout, (void)tasks, (void)workers, (void)options;
    return BERTH_OK;
}

TEST(a_policy_that_breaks_the_rules_is_a_failure_too)
{
    struct study study = {0};
    struct error error = {0};
    study_open_scenario(&study, "built in", scenario, NULL);
    study.policies[1] = (struct policy){.name = "idle", .open = open_nothing};
    assert_false(simulate(&(struct simulate_config){0}, &study.sweep, NULL, &error));
    assert_non_null(strstr(error.text, "policy idle left its dispatcher without `ask`"));
    study_free(&study);
}

struct tally {
    double seconds, bounds, served;
};

static void add_line(void *context, const struct checkpoint *checkpoint)
{
    struct tally *tally = context;
    bool is_bound = strcmp(checkpoint->kind, "bound") == 0;
    double seconds;
    assert_true(
        checkpoint_number(checkpoint, is_bound ? "work_seconds" : "makespan_seconds", &seconds));
    *(is_bound ? &tally->bounds : &tally->seconds) += seconds;
    uint32_t count = 0;
    double *served = checkpoint_numbers(checkpoint, "served_bytes", &count);
    for (uint32_t i = 0; i < count; i++)
        tally->served += served[i];
    free(served);
}

static bool accept_any(void *context, const struct checkpoint *header, struct error *error)
{
    (void)context, (void)header, (void)error;
    return true;
}

/* The file is of the scenario above with two runs, as format 1 was first written. It stays as it
 * is. */
TEST(format_1_is_still_read)
{
    const char *path = getenv("RECORD_V1");
    assert_non_null(path);
    FILE *file = fopen(path, "r");
    char header[2000];
    assert_non_null(file);
    assert_non_null(fgets(header, sizeof header, file));
    fclose(file);
    struct tally tally = {0};
    struct error error;
    assert_true(record_read(
        &(struct run_record){path, header, accept_any, add_line, .context = &tally}, &error));
    assert_float_equal(tally.seconds, (2 * 2 * (18 + 9)), 1e-6);
    assert_float_equal(tally.bounds, (2 * (18 + 9)), 1e-6);
    assert_true(tally.served == 2 * 2 * 900e6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_built_in_scenario_runs_again_and_again),
        cmocka_unit_test(a_failure_is_returned),
        cmocka_unit_test(a_policy_that_breaks_the_rules_is_a_failure_too),
        cmocka_unit_test(format_1_is_still_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
