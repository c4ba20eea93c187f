#include "run/sources.h"

#include <berth/source.h>

#include "model/incidents.h"

uint32_t live_source(const struct job *job, uint32_t block, uint32_t node, const bool *down,
                     berth_rng *rng)
{
    const berth_layout *layout = job->work.layout;
    uint32_t replica = berth_nearest_replica(layout, block, node, rng);
    if (!down[layout->replica_node[replica]])
        return job->work.replica_disk[replica];

    /* Choose again, in a layout of this one block without the nodes that are down. */
    uint32_t first = layout->replica_start[block], count = layout->replica_start[block + 1] - first;
    uint32_t *holders = NEW(uint32_t, count), *disks = NEW(uint32_t, count), start[] = {0, 0};
    for (uint32_t r = first; r < first + count; r++) {
        holders[start[1]] = layout->replica_node[r];
        disks[start[1]] = job->work.replica_disk[r];
        start[1] += !down[layout->replica_node[r]];
    }
    berth_layout left = {1, layout->node_count, start, holders, NULL, layout->node_rack};
    uint32_t disk = start[1] > 0 ? disks[berth_nearest_replica(&left, 0, node, rng)]
                                 : stand_in_disk(job, block, down);
    free(holders);
    free(disks);
    return disk;
}
