/* The chunk store's I/O method "mpi-io". Its files are the same as those of "posix".
 *
 *     berth_io_method mpi = berth_io_mpi();
 *     berth_store_options options = {.method = "mpi-io", .methods = &mpi, .method_count = 1};
 *
 * Each block is opened by one rank alone. MPI must have been started with MPI_THREAD_MULTIPLE, or
 * opening fails with ENOTSUP. MPI has no locks: see to it that a block has one writer.
 */
#ifndef BERTH_IO_MPI_H
#define BERTH_IO_MPI_H

#include <stdlib.h>

#include <mpi.h>

#include "io_method.h"

static inline berth_io_method berth_io_mpi(void);

#include "detail/store/io_mpi.h"

#endif
