#include "run/pipelines.h"

#include "base/memory.h"

static void make_placer(struct pipelines *pipelines)
{
    const struct cluster *cluster = &pipelines->job->cluster;
    double *weight = NEW(double, cluster->node_count);
    for (uint32_t node = 0; node < cluster->node_count; node++)
        weight[node] = !pipelines->down[node] && dataset_node_works(pipelines->job->data, node);
    berth_placer_options options = {.node_rack = cluster->node_rack, .node_weight = weight};
    require(berth_placer_init(&pipelines->placer, cluster->node_count, &options));
    pipelines->has_placer = true;
    free(weight);
}

void pipelines_forget(struct pipelines *pipelines)
{
    if (pipelines->has_placer)
        berth_placer_free(&pipelines->placer);
    pipelines->has_placer = false;
}

/* Outputs are dealt to the servers in turn, as blocks are. */
static uint32_t pick_server(const struct pipelines *pipelines, uint32_t task, uint32_t *disks)
{
    const struct cluster *cluster = &pipelines->job->cluster;
    for (uint32_t tried = 0; tried < cluster->store_count; tried++) {
        uint32_t node =
            cluster->node_count - cluster->store_count + (task + tried) % cluster->store_count;
        if (!pipelines->down[node]) {
            disks[0] = cluster->first_disk[node];
            return 1;
        }
    }
    return 0;
}

/* As in HDFS, each node passes the bytes to the nearest of those that are left. */
static void order_by_rack(const uint32_t *node_rack, uint32_t *nodes, uint32_t count)
{
    for (uint32_t next = 1; next < count; next++)
        for (uint32_t at = next; at < count; at++)
            if (node_rack[nodes[at]] == node_rack[nodes[next - 1]]) {
                uint32_t near = nodes[at];
                nodes[at] = nodes[next];
                nodes[next] = near;
                break;
            }
}

uint32_t pipelines_pick(struct pipelines *pipelines, uint32_t task, uint32_t node, uint32_t *disks)
{
    const struct job *job = pipelines->job;
    const struct cluster *cluster = &job->cluster;
    if (cluster->store_count > 0)
        return pick_server(pipelines, task, disks);
    if (!pipelines->has_placer)
        make_placer(pipelines);

    /* The streams after those of the tasks' reads: these too do not depend on the policy. */
    berth_rng rng = task_source_rng(&job->work, job->work.tasks.count + task);
    uint32_t nodes[MOST_WRITE_REPLICAS] = {node};
    uint32_t count =
        berth_placer_pick(&pipelines->placer, &rng, nodes, 1, job->scenario->writing.replicas);
    order_by_rack(cluster->node_rack, nodes, count);
    for (uint32_t at = 0; at < count; at++)
        disks[at] = cluster->first_disk[nodes[at]] +
                    berth_rng_below(&rng, cluster_node_disks(cluster, nodes[at]));
    return count;
}
