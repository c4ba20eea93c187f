#include <berth/placement.h>

#include "base/memory.h"
#include "commands/inspect/diagnosis.h"
#include "support/test.h"

enum { MOST_SITE_NODES = 256, MOST_RACKS = 8 };

struct site {
    uint32_t racks[MOST_RACKS]; /* their sizes */
    uint32_t blocks, replicas;  /* 0 replicas: a mix */
    bool blind;                 /* to racks */
    double written;             /* the share of the blocks that node 0 writes */
    uint32_t new_nodes;         /* the last ones */
    double new_weight, skew;
};

static void build(struct dataset *data, const struct site *site, berth_rng *rng)
{
    *data = (struct dataset){0};
    uint32_t count = 0, nodes[10] = {0};
    for (; data->rack_count < MOST_RACKS && site->racks[data->rack_count]; data->rack_count++)
        for (uint32_t i = 0; i < site->racks[data->rack_count]; i++)
            require(berth_builder_add_node(&data->builder, count++, data->rack_count));
    double weight[MOST_SITE_NODES];
    for (uint32_t node = 0; node < count; node++)
        weight[node] =
            node + site->new_nodes < count ? pow(node + 1, -site->skew) : site->new_weight;
    const uint32_t *racks = site->blind ? NULL : berth_builder_layout(&data->builder).node_rack;
    berth_placer placer;
    require(berth_placer_init(&placer, count,
                              &(berth_placer_options){.node_rack = racks, .node_weight = weight}));
    for (uint32_t block = 0; block < site->blocks; block++) {
        static const uint32_t mix[] = {1, 2, 3, 3, 3, 10};
        nodes[0] = 0;
        uint32_t placed =
            berth_placer_pick(&placer, rng, nodes, block < site->written * site->blocks,
                              site->replicas ? site->replicas : mix[block % 6]);
        require(berth_builder_add_block(&data->builder, 1, nodes, placed));
    }
    data->layout = berth_builder_layout(&data->builder);
    berth_placer_free(&placer);
}

static struct diagnosis diagnosis_of(const struct site *site, uint64_t seed)
{
    berth_rng rng = berth_rng_seed(seed);
    struct dataset data;
    build(&data, site, &rng);
    struct diagnosis diagnosis;
    diagnose(&diagnosis, &data);
    diagnosis_free(&diagnosis);
    dataset_free(&data);
    return diagnosis;
}

TEST(random_placement_raises_no_alarm)
{
    const uint32_t racks[][MOST_RACKS] = {{1},     {3},           {64},         {16, 16, 16, 16},
                                          {30, 3}, {20, 1},       {2, 2, 2, 2}, {1, 1, 1, 1, 1},
                                          {1, 2},  {40, 10, 5, 1}};
    const uint32_t blocks[] = {1, 3, 20, 500, 5000}, replicas[] = {0, 1, 2, 3};
    uint32_t alarms = 0, seed = 0;
    for (size_t i = 0; i < COUNT_OF(racks); i++) {
        for (size_t j = 0; j < COUNT_OF(blocks) * COUNT_OF(replicas); j++) {
            struct site site = {.blocks = blocks[j / 4], .replicas = replicas[j % 4]};
            memcpy(site.racks, racks[i], sizeof site.racks);
            alarms += diagnosis_of(&site, seed++).cause > SKEW_BALANCED;
        }
    }
    assert_int_equal(alarms, 0);
}

TEST(unequal_racks_are_judged_by_the_policy_that_fits)
{
    for (int blind = 0; blind <= 1; blind++) {
        struct diagnosis found = diagnosis_of(&(struct site){{30, 3}, 20000, 3, .blind = blind}, 1);
        assert_int_equal(found.cause, SKEW_RANDOM);
        assert_int_equal(found.counts.rack_aware, !blind);
        assert_close(found.deviation, found.expected_deviation, blind ? 0.3 : 0.02);
        assert_close(found.most_held, found.expected_most, 0.03);
    }
}

TEST(each_cause_is_named)
{
    const struct {
        struct site site;
        enum skew_cause cause;
    } cases[] = {
        {{{64}, 640, 3, .written = 1}, SKEW_WRITER},
        {{{64}, 640, 3, .written = 0.3}, SKEW_WRITER},
        {{{4}, 100, 3, .written = 1}, SKEW_WRITER},
        {{{30, 3}, 640, 3, .written = 1}, SKEW_WRITER},
        {{{10, 20, 30}, 5000, 3, .written = 0.5}, SKEW_WRITER},
        {{{64}, 640, 3, .new_nodes = 1}, SKEW_NEW_NODES},
        {{{250}, 400, 3, .new_nodes = 50}, SKEW_NEW_NODES},
        {{{16, 16, 16}, 640, 3, .new_nodes = 16}, SKEW_NEW_NODES},
        {{{30, 10, 5}, 5000, 3, .new_nodes = 8, .new_weight = 0.2}, SKEW_NEW_NODES},
        {{{64}, 640, 3, .skew = 0.3}, SKEW_UNEXPLAINED},
        {{{64}, 640, 3, .skew = 3}, SKEW_UNEXPLAINED},
        {{{30, 10, 5}, 640, 3, .skew = 1}, SKEW_UNEXPLAINED},
        {{{8}, 30000, 3, .skew = 0.04}, SKEW_SLIGHT},
        {{{5}, 4, 3, .written = 1}, SKEW_UNTESTED},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (uint64_t seed = 0; seed < 3; seed++) {
            struct diagnosis found = diagnosis_of(&cases[i].site, seed);
            if (found.cause != cases[i].cause)
                fail_msg("case %zu has cause %d", i, found.cause);
            if (found.cause == SKEW_WRITER)
                assert_int_equal(found.fullest, 0);
            assert_in_range(found.new_nodes, cases[i].site.new_nodes,
                            cases[i].site.new_nodes * 11 / 10);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_placement_raises_no_alarm),
        cmocka_unit_test(unequal_racks_are_judged_by_the_policy_that_fits),
        cmocka_unit_test(each_cause_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
