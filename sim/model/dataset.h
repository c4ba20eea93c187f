/* The data that can be read, as a layout for the toolkit: from a catalog, or made up.
 *
 * Missing blocks, unreadable replicas and dead nodes are not in it. Each internal block that a read
 * of an erasure-coded group needs is a block here. Nodes are in the natural order of their names,
 * so that no result depends on which replica a report happens to list first. */
#ifndef SIM_MODEL_DATASET_H
#define SIM_MODEL_DATASET_H

#include <berth/builder.h>

#include "model/catalog.h"
#include "model/scenario.h"
#include "model/task_list.h"

/* What the Balancer did. */
struct rebalanced {
    double bytes, listed_bytes; /* moved in all, and of the dataset */
    double seconds, node_capacity;
    double least_use, most_use; /* of a node's capacity, at the end */
    uint32_t rounds;
    bool is_by_report; /* the capacities are the input's */
    bool is_stuck;     /* it gave up, with some node outside the threshold */
};

/* How a dataset came from another, by a what-if. */
struct change {
    const struct dataset *before; /* NULL if it did not */
    uint64_t copied_bytes;        /* to make new replicas */
    uint32_t first_joiner;        /* the catalog's nodes from here on join during the run */
    double rounding_bytes;        /* of parity, that the catalog has too many (model/striping.h) */
    struct rebalanced rebalanced;
};

struct dataset {
    berth_layout layout;
    berth_builder builder; /* owns the layout's arrays */
    uint32_t rack_count;   /* at least 1; the layout's racks are numbered below it */
    bool has_racks;        /* whether they have names */

    bool is_generated;    /* also after a what-if */
    bool had_all_disks;   /* named before a what-if, so the new replicas' would be too */
    uint32_t task_inputs; /* of made-up data: so many blocks in a row are one task's; 0 is 1 */

    uint32_t store_count; /* the last so many nodes are shared storage, and hold all blocks */
    double store_overhead;
    struct change change;
    const struct task_list *tasks;     /* NULL: a task a block */
    const struct host_list *host_list; /* NULL: workers on every node */

    /* A trace's jobs, of which each run makes its tasks; may be NULL. A SWIM trace's dataset has
     * nothing else, and each run generates the rest. */
    const struct job_log *log;

    /* All NULL when the data was made up. */
    const struct catalog *catalog;
    uint32_t *block_origin;    /* [blocks], rising: the catalog's block */
    uint8_t *block_part;       /* [blocks]: which part of an erasure-coded group */
    uint32_t *node_origin;     /* [nodes]: the catalog's node */
    uint32_t *node_of_origin;  /* [the catalog's nodes]: BERTH_NONE for a dead one */
    uint32_t *replica_storage; /* [replicas]: which of its node's disks, or BERTH_NONE */
};

/* The catalog and the host list, which may be NULL, must outlive the dataset. The DataNodes of one
 * host in the host list become one node. */
void dataset_from_catalog(struct dataset *data, const struct catalog *catalog,
                          const struct host_list *host_list);
void dataset_free(struct dataset *data);

/* Room for a name that is made up. A name is valid while both it and the dataset last. */
struct name_buffer {
    char text[24];
};

/* The prefix has at most 12 characters. */
const char *numbered_name(const char *prefix, uint32_t number, struct name_buffer *room);

const char *dataset_block_name(const struct dataset *data, uint32_t block,
                               struct name_buffer *room);
const char *dataset_node_name(const struct dataset *data, uint32_t node, struct name_buffer *room);

/* "" for the nodes whose rack is not known. */
const char *dataset_rack_name(const struct dataset *data, uint32_t rack, struct name_buffer *room);

static inline bool dataset_is_only_jobs(const struct dataset *data)
{
    return data->log && !data->catalog;
}

static inline bool dataset_is_store(const struct dataset *data, uint32_t node)
{
    return node >= data->layout.node_count - data->store_count;
}

/* Whether the node gets workers by default. One that has been decommissioned only serves data. */
bool dataset_node_works(const struct dataset *data, uint32_t node);

/* The bytes that the data takes on disks, with replicas and parity or a store's overhead. */
double dataset_stored_bytes(const struct dataset *data);

/* One of a node's `disks`, at random. */
uint32_t hashed_disk(const char *block_name, const char *node_name, uint64_t seed, uint32_t disks);

#endif
