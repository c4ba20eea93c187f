/* The chunk store's I/O method "adios": a block is a directory with a BP file for each piece.
 *
 *     berth_adios adios;
 *     berth_adios_open(&adios);
 *     berth_io_method method = berth_io_adios(&adios);
 *     berth_store_options options = {.method = "adios", .methods = &method, .method_count = 1};
 *     ...
 *     berth_adios_close(&adios);
 *
 * It uses the serial build of ADIOS 1, whose own pkg-config flags do not link. These do:
 * -ladios_nompi -lz -lbz2 -lsz -llz4 -lblosc -lm -lpthread. That build has its own stand-ins for
 * MPI's types, so this header and mpi.h cannot be in one source file.
 */
#ifndef BERTH_IO_ADIOS_H
#define BERTH_IO_ADIOS_H

#ifndef _NOMPI
#define _NOMPI /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): ADIOS's name \
                */
#endif

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>

#include <adios.h>
#include <adios_read.h>

#include "io_method.h"

/* ADIOS keeps global state, so a process has one of these, and its stores take turns. */
typedef struct berth_adios {
    pthread_mutex_t lock_;
} berth_adios;

/* Fails:  BERTH_IO_ERROR; there is then nothing to close. */
static inline berth_status berth_adios_open(berth_adios *adios);

/* Once every store that uses it has been waited for. */
static inline void berth_adios_close(berth_adios *adios);

static inline berth_io_method berth_io_adios(berth_adios *adios);

#include "detail/store/io_adios.h"

#endif
