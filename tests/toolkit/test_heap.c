#include <berth/detail/containers/heap.h>
#include <berth/rng.h>

#include "support/test.h"

enum { IDS = 70 };

/* By a scan. An absent id's key is NaN. */
static uint32_t least(const double *key)
{
    uint32_t best = BERTH_NONE;
    for (uint32_t id = 0; id < IDS; id++)
        if (!isnan(key[id]) && (best == BERTH_NONE || key[id] < key[best]))
            best = id;
    return best;
}

static void act_at_random(berthi_heap *heap, double *key, berth_rng *rng, uint32_t distinct_keys)
{
    uint32_t id = berth_rng_below(rng, IDS), action = berth_rng_below(rng, 8);
    assert_int_equal(berthi_heap_has(heap, id), !isnan(key[id]));
    if (action == 0 && heap->count > 0) {
        id = least(key);
        REQUIRE(berthi_heap_pop(heap) == id);
        key[id] = NAN;
    } else if (action <= 2) {
        berthi_heap_remove(heap, id);
        key[id] = NAN;
    } else {
        key[id] = action == 3 ? HUGE_VAL : berth_rng_below(rng, distinct_keys) - 1.5;
        berthi_heap_set(heap, id, key[id]);
    }
}

TEST(heap_agrees_with_a_scan_also_when_keys_tie)
{
    for (uint32_t distinct_keys = 1; distinct_keys <= 4096; distinct_keys *= 4) {
        berthi_scratch scratch = berthi_scratch_open((berth_allocator){0});
        berthi_heap heap = berthi_heap_make(&scratch, IDS);
        REQUIRE(!scratch.failed);
        double key[IDS];
        for (uint32_t id = 0; id < IDS; id++)
            key[id] = NAN;
        berth_rng rng = berth_rng_seed(distinct_keys);
        for (int step = 0; step < 20000; step++) {
            act_at_random(&heap, key, &rng, distinct_keys);
            assert_int_equal(heap.count ? heap.entry[0].id : BERTH_NONE, least(key));
        }
        for (uint32_t id; (id = least(key)) != BERTH_NONE; key[id] = NAN)
            assert_int_equal(berthi_heap_pop(&heap), id);
        assert_int_equal(heap.count, 0);
        berthi_scratch_close(&scratch);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(heap_agrees_with_a_scan_also_when_keys_tie),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
