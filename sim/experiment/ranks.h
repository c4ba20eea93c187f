/* The processes that mpirun started. MPI itself is in a module, which only they load. */
#ifndef SIM_EXPERIMENT_RANKS_H
#define SIM_EXPERIMENT_RANKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <berth/base.h>

/* Rank 0 is the root. One thread at a time may call these, and a failure ends all ranks. */
struct ranks {
    uint32_t rank, count;
    uint32_t neighbours; /* the ranks on this machine, with this one */
    void (*broadcast)(void *bytes, int length);
    void (*send_to_root)(const char *bytes, int length);
    /* The length of a message that the root can now receive, or -1. */
    int (*waiting)(void);
    void (*receive)(char *bytes, int length);
    void (*leave)(void);
};

/* What the module exports. False if it is of another version, or MPI has no threads. */
typedef bool ranks_start(struct ranks *ranks, const char *version);
ranks_start berth_ranks_start;

/* Join the others if a launcher started several; otherwise this is rank 0 of 1, with no functions.
 * Without the module, several ranks end with what to install. */
struct ranks ranks_join(void);

void ranks_leave(const struct ranks *ranks);

#endif
