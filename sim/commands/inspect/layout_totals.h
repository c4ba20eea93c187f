/* What a layout holds, how evenly, and how local a job on it can be. */
#ifndef SIM_COMMANDS_INSPECT_LAYOUT_TOTALS_H
#define SIM_COMMANDS_INSPECT_LAYOUT_TOTALS_H

#include <berth/match.h>

#include "commands/inspect/diagnosis.h"
#include "experiment/bound.h"

struct holding {
    uint64_t replicas, bytes;
    bool limiting; /* in the minimum cut */
};

struct layout_totals {
    const struct catalog *catalog;
    const struct dataset *data;
    uint64_t bytes, stored_bytes;
    uint64_t files, blocks, replicas; /* these and all up to the diagnosis are the whole input's */
    uint64_t missing_blocks, coded_groups;
    uint64_t replicas_in_state[REPLICA_STATE_COUNT];

    struct holding *holdings;         /* by the catalog's node */
    uint32_t *fullest;                /* the catalog's nodes, by falling bytes and then by name */
    uint32_t live_nodes, empty_nodes; /* all but the dead ones, from here on */
    double least_bytes, mean_bytes, most_bytes, deviation_bytes;
    struct diagnosis diagnosis;

    bool has_job; /* false without a readable block or a worker; the rest is then zero */
    uint32_t workers, disks;
    uint64_t tasks;
    double local_share;       /* of the matching */
    double local_share_bound; /* of any assignment that is as even */
    double random_share;      /* expected when tasks go to workers at random */
    berth_match_result match;
    struct bound bound;
};

void layout_totals_take(struct layout_totals *totals, const struct dataset *data,
                        const struct scenario *scenario);
void layout_totals_free(struct layout_totals *totals);

#endif
