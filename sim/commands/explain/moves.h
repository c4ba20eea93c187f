/* Other places for the replicas of a site. */
#ifndef SIM_COMMANDS_EXPLAIN_MOVES_H
#define SIM_COMMANDS_EXPLAIN_MOVES_H

#include "commands/explain/task_files.h"
#include "output/table.h"

/* Zeroed, nothing has moved. */
struct moved {
    struct replica *replicas; /* in place of the catalog's */
    double bytes;
    uint32_t count; /* of moves_even_out */
    double seconds; /* of the Balancer */
};

/* Add the moves that spread one scan's blocks evenly over the DataNodes. No block moves twice or
 * changes its number of racks, so that berth apply takes them all. */
void moves_even_out(struct moved *moved, const struct site *site, const struct task_files *files);

/* With a threshold of 1%. */
struct moved moves_of_balancer(const struct site *site, bool moves_small_blocks);

/* As berth apply reads them. */
void moves_put(struct table *table, const struct moved *moved, const struct catalog *catalog);

#endif
