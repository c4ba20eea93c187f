/* The disks, from the times of reads whose blocks are known.
 *
 * A local read's disk is known, and so is what else that disk served meanwhile. If it had the disk
 * to itself for A seconds, and its share of the time with other reads comes to B, then
 *
 *     bytes = rate * A + rate * kept * B,
 *
 * which least squares fit. A remote read may have used any replica, so no read that ran beside one
 * on such a disk is used. Sharing cannot speed a disk up, so where `kept` comes out above 1, reads
 * are taken to start with the latency that brings it down to that. */
#ifndef SIM_COMMANDS_EXPLAIN_DISK_FIT_H
#define SIM_COMMANDS_EXPLAIN_DISK_FIT_H

#include "commands/explain/stage_input.h"
#include "experiment/estimate.h"

/* Much slower than the others, even if every remote read that could have used it did. */
struct slow_disk {
    char *node, *name; /* the name is the layout's, or NULL if the node has one disk */
    char *item;        /* as --slow-disks takes it */
    double share;      /* of the others' rate */
};

struct disk_fit {
    bool is_made;    /* else too few reads were known */
    bool streams;    /* the times fit better if tasks compute while they read */
    bool knows_kept; /* else all reads were alone, or none, and `kept` is only the usual range */
    struct estimate rate, kept; /* in the bytes of whole splits */
    double latency;             /* before a read's bytes flow */
    struct slow_disk *slow;
    uint32_t slow_count;
};

struct disk_fit disk_fit_make(const struct site *site, const struct task_files *files,
                              const struct stage_input *input);
void disk_fit_free(struct disk_fit *fit);

#endif
