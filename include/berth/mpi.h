/* Give the ranks of an MPI program the byte ranges that are on their own hosts.
 *
 *     berth_mpi job;
 *     berth_range range;
 *     berth_mpi_open(&job, MPI_COMM_WORLD, rank == 0 ? &input : NULL, NULL);
 *     berth_mpi_plan(&job, NULL);    or    berth_mpi_dispatch(&job, berth_probability_open, NULL);
 *     while (status == BERTH_OK && berth_mpi_next(&job, &range))
 *         status = process(job.files.name[range.file], range.offset, range.bytes);
 *     status = berth_mpi_finish(&job, status, &amount);
 *     berth_mpi_close(&job);
 *
 * Every rank makes each call but berth_mpi_next, in the same order, and all get the same status: a
 * failure on one is a failure on all, and leaves none waiting. A failure of MPI itself aborts the
 * program. The design is DL-MPI's (Yin, PhD dissertation, 2015, chapter 5); see docs/mpi.md.
 */
#ifndef BERTH_MPI_H
#define BERTH_MPI_H

#include "detail/memory.h"
#include "detail/mpi/master.h"
#include "dispatch.h"
#include "locality.h"
#include "match.h"

/* Room for a host name, a port and a terminator. */
#define BERTH_MPI_HOST_SIZE 264

/* What one rank, the root, knows. It is copied. */
typedef struct berth_mpi_input {
    berth_layout layout;
    berth_files files;
    uint32_t name_count;
    const char *const *name;   /* [name_count]: addresses and host names, with or without ports */
    const uint32_t *name_node; /* [name_count]; NULL: name i is node i's */
    const char *path;          /* the file or directory to read; NULL: every file */
} berth_mpi_input;

/* The ranks whose hosts are no node's. */
typedef struct berth_mpi_strangers {
    uint32_t count;
    uint32_t first_rank; /* BERTH_NONE if there is none */
    char first_host[BERTH_MPI_HOST_SIZE];
} berth_mpi_strangers;

/* Each rank has its own. */
typedef struct berth_mpi_options {
    const char *host;     /* the name that this rank goes by; NULL: MPI's processor name */
    bool may_be_stranger; /* if that is no node's, this rank reads remotely, and does not fail */
    berth_mpi_strangers *strangers; /* output, also when they are why opening fails */
    berth_allocator allocator;
} berth_mpi_options;

/* The public members are to be read, and are the same on every rank. */
typedef struct berth_mpi {
    /* The path's blocks that are not empty, by file name and then offset. Nodes keep their numbers,
     * but the first of a host's nodes holds the replicas of all. Each stranger has a new node. */
    berth_layout layout;
    berth_files files;
    berth_workers ranks;
    berth_locality locality;

    MPI_Comm comm_;
    int rank_, root_;
    berthi_mpi_stage stage_;
    uint32_t *plan_;
    uint32_t next_, held_;
    uint64_t done_[4]; /* as in berth_local_amount */
    berthi_master master_;
    berthi_scratch memory_;
} berth_mpi;

/* Find each rank's node, and share the layout. A rank is on the nodes whose names are closest to
 * its own, in any case: the same host and port, or else the same host, or else a short name for a
 * full one. Names are compared as text; none is looked up.
 *
 * Needs:  input on exactly one rank, the root, and NULL on the others. A root that could not get
 *         its input passes NULL too, and all fail. options may be NULL.
 * Fails:  BERTH_UNKNOWN_NODE if a rank is a stranger and may not be; as berth_locality_init;
 *         BERTH_UNKNOWN_FILE. job is then untouched, and there is nothing to close.
 * Cost:   a sort of the names, and on every rank a copy of the layout: 64 bytes a block with 3
 *         replicas.
 */
static inline berth_status berth_mpi_open(berth_mpi *job, MPI_Comm comm,
                                          const berth_mpi_input *input,
                                          const berth_mpi_options *options);

/* Start a pass over the blocks, with each one's rank chosen in advance. All ranks read.
 *
 * Needs:  on the root, rank_of_block[job->layout.block_count], or NULL for berth_match's choice.
 *         The other ranks' is ignored.
 * Fails:  BERTH_NO_MEMORY; BERTH_INVALID, also while another pass is not finished.
 * Cost:   berth_match's, and a broadcast of 4 bytes a block.
 */
static inline berth_status berth_mpi_plan(berth_mpi *job, const uint32_t *rank_of_block);

/* Start a pass in which the root is the master: it gives each rank a block when the rank is done
 * with its last, and reads nothing itself unless it is the only rank.
 *
 * Needs:  on the root, any dispatcher's `open`, and its options or NULL. Its workers are the other
 *         ranks in order, and options->hold is ignored. The other ranks' arguments are ignored.
 * Fails:  as `open` does; BERTH_INVALID, also while another pass is not finished.
 * Cost:   the dispatcher's; two messages and O(ranks) time a block.
 */
static inline berth_status berth_mpi_dispatch(berth_mpi *job, berth_dispatch_open *open,
                                              const berth_dispatch_options *options);

/* Say that this rank's last range is done, and get its next. False when it has no more. A master
 * does its work in this call, and then gets false. Until a rank has had false, the next call that
 * it makes with other ranks must be berth_mpi_finish. */
static inline bool berth_mpi_next(berth_mpi *job, berth_range *range);

/* End a pass. A rank that has failed comes here at once, with its status; a master then gives out
 * no more. Another pass may follow.
 *
 * Gives:  in *amount, unless that is NULL, what all ranks read and how much of it was local.
 * Fails:  with the greatest status that any rank gave; or else BERTH_INVALID if a block was not
 *         done, because a rank left early or the dispatcher kept it back or broke its rules.
 */
static inline berth_status berth_mpi_finish(berth_mpi *job, berth_status status,
                                            berth_local_amount *amount);

/* Release the job, before MPI_Finalize. A pass that is not finished is given up. */
static inline void berth_mpi_close(berth_mpi *job);

#include "detail/mpi/mpi.h"

#endif
