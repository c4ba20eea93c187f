#include <berth/io_mpi.h>

#include "store/model.h"
#include "store/scratch.h"

TEST(it_acts_as_a_plain_file_and_posix_reads_the_result)
{
    berth_io_method mpi = berth_io_mpi();
    berth_store_options options = {.method = "mpi-io", .methods = &mpi, .method_count = 1};
    berth_store *store = NULL;
    assert_int_equal(berth_store_open(&store, "block", BERTH_IO_CREATE, &options), BERTH_IO_ERROR);
    assert_int_equal(errno, ENOTSUP);
    int threads;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &threads);
    check_against_a_file("block", options, SMALL, 4);
    check_against_a_file("block", options, LARGE, 1);
    assert_int_equal(berth_store_open(&store, "none", BERTH_IO_READ, &options), BERTH_IO_ERROR);
    assert_int_equal(errno, ENOENT);
    MPI_Finalize();
    assert_int_equal(berth_store_wait(must_open("block", BERTH_IO_READ, NULL)), BERTH_OK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_acts_as_a_plain_file_and_posix_reads_the_result)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
