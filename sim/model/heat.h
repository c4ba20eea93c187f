/* What a history asks of each file, node and disk. */
#ifndef SIM_MODEL_HEAT_H
#define SIM_MODEL_HEAT_H

#include "model/history.h"
#include "model/scenario.h"

struct file_heat {
    double bytes, read_bytes;
    double reads;      /* of its most read block */
    double readers;    /* of that block at once, at the most */
    double peak_at;    /* when that was */
    uint32_t replicas; /* the fewest that a block has; 0 if it cannot have more */
};

struct disk_heat {
    uint32_t node, disk; /* in the catalog */
};

/* A block's reads are shared evenly among its replicas. */
struct heat {
    const struct catalog *catalog;
    struct file_heat *files; /* by the catalog's file */
    double *node_bytes;      /* by its node */
    struct disk_heat *disks; /* those that it names */
    double *disk_bytes;
    uint32_t disk_count, live_nodes;
    double read_bytes;
    bool is_timed; /* else all reads are taken to come at once */
};

void heat_measure(struct heat *heat, const struct history *history, const struct catalog *catalog,
                  const struct hardware *hardware);

/* More than twice as many readers at once as replicas. */
static inline bool file_is_hot(const struct file_heat *file)
{
    return file->replicas > 0 && file->readers > 2.0 * file->replicas;
}

void heat_free(struct heat *heat);

#endif
