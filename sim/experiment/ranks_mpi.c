/* The module behind ranks.h, and the only code that calls MPI. */
#include <string.h>

#include <mpi.h>

#include "experiment/ranks.h"

enum { ROOT = 0, TAG = 0 };

static int next_sender;

static void broadcast(void *bytes, int length)
{
    MPI_Bcast(bytes, length, MPI_BYTE, ROOT, MPI_COMM_WORLD);
}

static void send_to_root(const char *bytes, int length)
{
    MPI_Send(bytes, length, MPI_BYTE, ROOT, TAG, MPI_COMM_WORLD);
}

static int waiting(void)
{
    int found, length = -1;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, TAG, MPI_COMM_WORLD, &found, &status);
    if (found) {
        next_sender = status.MPI_SOURCE;
        MPI_Get_count(&status, MPI_BYTE, &length);
    }
    return length;
}

static void receive(char *bytes, int length)
{
    MPI_Recv(bytes, length, MPI_BYTE, next_sender, TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void leave(void)
{
    MPI_Finalize();
}

bool berth_ranks_start(struct ranks *ranks, const char *version)
{
    if (strcmp(version, BERTH_VERSION) != 0)
        return false;
    int threading, rank, count, neighbours;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
    *ranks = (struct ranks){(uint32_t)rank,
                            (uint32_t)count,
                            (uint32_t)neighbours,
                            broadcast,
                            send_to_root,
                            waiting,
                            receive,
                            leave};
    return threading >= MPI_THREAD_SERIALIZED;
}
