/* Internal: one rank's layout, copied to all. Between any step that can fail on one rank and the
 * next message, the ranks agree on whether to go on. */
#ifndef BERTH_DETAIL_MPI_SHARE_H
#define BERTH_DETAIL_MPI_SHARE_H

#include <mpi.h>

#include "../../locality.h"

/* The same on every rank: a failure if any has one. */
static inline berth_status berthi_mpi_agree(MPI_Comm comm, berth_status mine)
{
    int own = (int)mine, worst = own;
    MPI_Allreduce(&own, &worst, 1, MPI_INT, MPI_MAX, comm);
    return worst ? (berth_status)worst : mine;
}

/* MPI counts in an int. */
static inline void berthi_mpi_broadcast(void *items, size_t count, MPI_Datatype type, int root,
                                        MPI_Comm comm)
{
    int size = 0;
    MPI_Type_size(type, &size);
    for (size_t at = 0, most = (size_t)1 << 26; at < count; at += most)
        MPI_Bcast((char *)items + at * (size_t)size, (int)(count - at < most ? count - at : most),
                  type, root, comm);
}

enum {
    BERTHI_SHARED_BLOCKS,
    BERTHI_SHARED_REPLICAS,
    BERTHI_SHARED_NODES,
    BERTHI_SHARED_RANKS,
    BERTHI_SHARED_FILES,
    BERTHI_SHARED_TEXT,
    BERTHI_SHARED_COUNTS
};

typedef struct berthi_shared {
    uint64_t count[BERTHI_SHARED_COUNTS];
    uint32_t *start, *holder, *rack, *rank_node, *file;
    uint64_t *bytes, *offset;
    char *text; /* the files' names, each with its terminator */
    const char **name;
} berthi_shared;

static inline void berthi_shared_measure(berthi_shared *shared, const berth_layout *layout,
                                         const berth_files *files, berthi_ranges ranges)
{
    for (const berth_range *range = ranges.first; range < ranges.end; range++) {
        const uint32_t *start = layout->replica_start + range->block;
        shared->count[BERTHI_SHARED_BLOCKS]++;
        shared->count[BERTHI_SHARED_REPLICAS] += start[1] - start[0];
    }
    shared->count[BERTHI_SHARED_FILES] = files->count;
    for (uint32_t file = 0; file < files->count; file++)
        shared->count[BERTHI_SHARED_TEXT] += strlen(files->name[file]) + 1;
}

static inline void berthi_shared_take(berthi_shared *shared, berthi_scratch *memory)
{
    const uint64_t *count = shared->count;
    size_t blocks = (size_t)count[BERTHI_SHARED_BLOCKS];
    shared->start = BERTHI_TAKE_ZEROED(memory, uint32_t, blocks + 1);
    shared->holder = BERTHI_TAKE(memory, uint32_t, (size_t)count[BERTHI_SHARED_REPLICAS]);
    shared->rack = BERTHI_TAKE(memory, uint32_t, (size_t)count[BERTHI_SHARED_NODES]);
    shared->rank_node = BERTHI_TAKE(memory, uint32_t, (size_t)count[BERTHI_SHARED_RANKS]);
    shared->file = BERTHI_TAKE(memory, uint32_t, blocks);
    shared->bytes = BERTHI_TAKE(memory, uint64_t, blocks);
    shared->offset = BERTHI_TAKE(memory, uint64_t, blocks);
    shared->text = BERTHI_TAKE(memory, char, (size_t)count[BERTHI_SHARED_TEXT]);
    shared->name = BERTHI_TAKE(memory, const char *, (size_t)count[BERTHI_SHARED_FILES]);
}

/* All but rank_node. The nodes past the layout's are in a rack that holds no data. */
static inline void berthi_shared_fill(berthi_shared *shared, const berth_layout *layout,
                                      const berth_files *files, berthi_ranges ranges,
                                      const uint32_t *machine)
{
    uint32_t block = 0, replica = 0;
    for (const berth_range *range = ranges.first; range < ranges.end; range++) {
        const uint32_t *start = layout->replica_start + range->block;
        for (uint32_t r = start[0]; r < start[1]; r++)
            shared->holder[replica++] = machine[layout->replica_node[r]];
        shared->file[block] = range->file;
        shared->bytes[block] = range->bytes;
        shared->offset[block] = range->offset;
        shared->start[++block] = replica;
    }
    for (uint32_t node = 0; node < shared->count[BERTHI_SHARED_NODES]; node++)
        shared->rack[node] = node < layout->node_count ? berth_node_rack(layout, node) : BERTH_NONE;
    char *text = shared->text;
    for (uint32_t file = 0; file < files->count; file++) {
        size_t size = strlen(files->name[file]) + 1;
        memcpy(text, files->name[file], size);
        text += size;
    }
}

static inline void berthi_shared_send(berthi_shared *shared, int root, MPI_Comm comm)
{
    size_t count[BERTHI_SHARED_COUNTS];
    for (int i = 0; i < BERTHI_SHARED_COUNTS; i++)
        count[i] = (size_t)shared->count[i];
    size_t blocks = count[BERTHI_SHARED_BLOCKS];
    berthi_mpi_broadcast(shared->start, blocks + 1, MPI_UINT32_T, root, comm);
    berthi_mpi_broadcast(shared->holder, count[BERTHI_SHARED_REPLICAS], MPI_UINT32_T, root, comm);
    berthi_mpi_broadcast(shared->rack, count[BERTHI_SHARED_NODES], MPI_UINT32_T, root, comm);
    berthi_mpi_broadcast(shared->rank_node, count[BERTHI_SHARED_RANKS], MPI_UINT32_T, root, comm);
    berthi_mpi_broadcast(shared->file, blocks, MPI_UINT32_T, root, comm);
    berthi_mpi_broadcast(shared->bytes, blocks, MPI_UINT64_T, root, comm);
    berthi_mpi_broadcast(shared->offset, blocks, MPI_UINT64_T, root, comm);
    berthi_mpi_broadcast(shared->text, count[BERTHI_SHARED_TEXT], MPI_CHAR, root, comm);
    const char *text = shared->text;
    for (size_t file = 0; file < count[BERTHI_SHARED_FILES]; file++) {
        shared->name[file] = text;
        text += strlen(text) + 1;
    }
}

#endif
