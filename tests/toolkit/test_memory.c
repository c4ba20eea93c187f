#include <berth/detail/containers/heap.h>
#include <berth/detail/containers/racks.h>

#include "support/allocator.h"
#include "support/test.h"

TEST(scratch_is_aligned_and_zeroed_on_request)
{
    berthi_scratch scratch = berthi_scratch_open((berth_allocator){0});
    assert_non_null(BERTHI_TAKE(&scratch, char, 0));
    assert_non_null(BERTHI_TAKE(&scratch, char, 3));
    const uint64_t *words = BERTHI_TAKE_ZEROED(&scratch, uint64_t, 9), zeros[9] = {0};
    assert_int_equal((uintptr_t)words % sizeof *words, 0);
    assert_memory_equal(words, zeros, sizeof zeros);
    assert_int_equal(berthi_scratch_close(&scratch), BERTH_OK);
}

TEST(any_failed_allocation_is_reported_and_leaks_nothing)
{
    for (size_t refuse = 1;; refuse++) {
        struct ledger ledger = {.refuse = refuse};
        berthi_scratch scratch = berthi_scratch_open(ledger_allocator(&ledger));
        berthi_heap_make(&scratch, 5);
        berthi_racks_make(&scratch, NULL, 5);
        bool refused = ledger.requests >= refuse;
        assert_int_equal(berthi_scratch_close(&scratch), refused ? BERTH_NO_MEMORY : BERTH_OK);
        assert_int_equal(ledger.live, 0);
        if (!refused)
            break;
    }
}

TEST(sizes_that_overflow_never_reach_the_allocator)
{
    struct ledger ledger = {0};
    berthi_scratch scratch = berthi_scratch_open(ledger_allocator(&ledger));
    berthi_array array = {0};
    assert_null(BERTHI_TAKE(&scratch, uint64_t, SIZE_MAX / 8 + 2));
    assert_false(berthi_reserve(&scratch.allocator, &array, SIZE_MAX / 8 + 2, 8));
    assert_int_equal(berthi_scratch_close(&scratch), BERTH_NO_MEMORY);
    assert_int_equal(ledger.requests, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scratch_is_aligned_and_zeroed_on_request),
        cmocka_unit_test(any_failed_allocation_is_reported_and_leaks_nothing),
        cmocka_unit_test(sizes_that_overflow_never_reach_the_allocator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
