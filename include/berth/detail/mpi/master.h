/* Internal: the rank that hands out blocks. It sends an idle rank a block, and hears back once for
 * each. Last of all, every rank gets BERTH_NONE once. */
#ifndef BERTH_DETAIL_MPI_MASTER_H
#define BERTH_DETAIL_MPI_MASTER_H

#include <mpi.h>

#include "../../dispatch.h"

/* Where a rank is in a pass. */
typedef enum berthi_mpi_stage {
    BERTHI_MPI_IDLE,
    BERTHI_MPI_PLANNED,
    BERTHI_MPI_SERVING,
    BERTHI_MPI_ASKING,
    BERTHI_MPI_DISMISSED
} berthi_mpi_stage;

enum { BERTHI_MPI_ORDER, BERTHI_MPI_DONE, BERTHI_MPI_QUIT };

/* The workers are the other ranks, in order. */
typedef struct berthi_master {
    MPI_Comm comm;
    uint32_t rank, worker_count, task_count;
    uint32_t given, running;
    uint32_t *task_of_worker; /* BERTH_NONE while it is idle */
    bool *is_given;
    bool is_stopping;
    double began;
    berth_dispatcher dispatcher;
    berthi_scratch memory;
} berthi_master;

/* Fills in all but comm and rank. After a failure there is nothing to close. */
static inline berth_status berthi_master_open(berthi_master *master, berth_dispatch_open *open,
                                              const berth_layout *layout,
                                              const berth_workers *ranks,
                                              const berth_dispatch_options *options)
{
    master->worker_count = ranks->count - 1;
    master->task_count = layout->block_count;
    master->memory = berthi_scratch_open(options->allocator);
    master->task_of_worker = BERTHI_TAKE(&master->memory, uint32_t, master->worker_count);
    master->is_given = BERTHI_TAKE_ZEROED(&master->memory, bool, master->task_count);
    uint32_t *node = BERTHI_TAKE(&master->memory, uint32_t, master->worker_count);
    if (master->memory.failed)
        return berthi_scratch_close(&master->memory);
    for (uint32_t worker = 0; worker < master->worker_count; worker++) {
        node[worker] = ranks->node[worker + (worker >= master->rank)];
        master->task_of_worker[worker] = BERTH_NONE;
    }
    berth_workers workers = {master->worker_count, node};
    berth_status status = open(&master->dispatcher, layout, NULL, &workers, options);
    if (status != BERTH_OK)
        berthi_scratch_close(&master->memory);
    master->began = MPI_Wtime();
    return status;
}

static inline double berthi_master_now(const berthi_master *master)
{
    return MPI_Wtime() - master->began;
}

static inline void berthi_master_send(const berthi_master *master, uint32_t worker, uint32_t task)
{
    int rank = (int)(worker + (worker >= master->rank));
    MPI_Send(&task, 1, MPI_UINT32_T, rank, BERTHI_MPI_ORDER, master->comm);
}

static inline bool berthi_master_has_more(const berthi_master *master)
{
    return !master->is_stopping && master->given < master->task_count;
}

/* False if the worker gets nothing; *retry_at is then lowered to when it should ask again. */
static inline bool berthi_master_offer(berthi_master *master, uint32_t worker, double now,
                                       double *retry_at)
{
    if (!berthi_master_has_more(master) || worker >= master->worker_count ||
        master->task_of_worker[worker] != BERTH_NONE)
        return false;
    berth_answer answer = berth_dispatch_ask(&master->dispatcher, worker, now);
    if (answer.task == BERTH_NONE) {
        *retry_at = answer.retry_at > now ? fmin(*retry_at, answer.retry_at) : *retry_at;
        return false;
    }
    master->is_stopping = answer.task >= master->task_count || master->is_given[answer.task];
    if (master->is_stopping)
        return false;
    master->is_given[answer.task] = true;
    master->task_of_worker[worker] = answer.task;
    master->given++;
    master->running++;
    berthi_master_send(master, worker, answer.task);
    return true;
}

/* Gives when to do so again, if no worker has answered by then. */
static inline double berthi_master_offer_all(berthi_master *master)
{
    double now = berthi_master_now(master), retry_at = INFINITY;
    while (
        berthi_master_has_more(master) &&
        berthi_master_offer(master, berth_dispatch_pick(&master->dispatcher, now), now, &retry_at))
        continue;
    for (uint32_t worker = 0; worker < master->worker_count && berthi_master_has_more(master);
         worker++)
        berthi_master_offer(master, worker, now, &retry_at);
    return berthi_master_has_more(master) ? retry_at : (double)INFINITY;
}

/* MPI has no receive with a time limit. */
static inline void berthi_master_listen(berthi_master *master, double until)
{
    for (int has_come = isinf(until); !has_come;) {
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, master->comm, &has_come, MPI_STATUS_IGNORE);
        if (!has_come && berthi_master_now(master) >= until)
            return;
    }
    MPI_Status heard;
    MPI_Recv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, MPI_ANY_TAG, master->comm, &heard);
    uint32_t rank = (uint32_t)heard.MPI_SOURCE, worker = rank - (rank > master->rank);
    if (heard.MPI_TAG == BERTHI_MPI_DONE)
        berth_dispatch_finish(&master->dispatcher, master->task_of_worker[worker], worker,
                              berthi_master_now(master));
    else
        master->is_stopping = true;
    master->task_of_worker[worker] = BERTH_NONE;
    master->running--;
}

static inline void berthi_master_close(berthi_master *master)
{
    berth_dispatch_close(&master->dispatcher);
    berthi_scratch_close(&master->memory);
}

/* Until nothing runs and nothing more can start. Then dismiss the workers, and close. */
static inline void berthi_master_serve(berthi_master *master)
{
    for (;;) {
        double retry_at = berthi_master_offer_all(master);
        if (!master->running && isinf(retry_at))
            break;
        berthi_master_listen(master, retry_at);
    }
    for (uint32_t worker = 0; worker < master->worker_count; worker++)
        berthi_master_send(master, worker, BERTH_NONE);
    berthi_master_close(master);
}

#endif
