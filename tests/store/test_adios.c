#include <berth/io_adios.h>

#include "store/model.h"
#include "store/scratch.h"

TEST(it_acts_as_a_plain_file)
{
    berth_adios adios;
    REQUIRE(berth_adios_open(&adios) == BERTH_OK);
    berth_io_method method = berth_io_adios(&adios);
    berth_store_options options = {.method = "adios", .methods = &method, .method_count = 1};
    check_against_a_file("block", options, SMALL, 3);
    check_against_a_file("block", options, LARGE, 1);
    berth_store *store = NULL;
    assert_int_equal(berth_store_open(&store, "none", BERTH_IO_READ, &options), BERTH_IO_ERROR);
    assert_int_equal(errno, ENOENT);
    berth_adios_close(&adios);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_acts_as_a_plain_file)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
