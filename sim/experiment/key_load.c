#include "experiment/key_load.h"

#include <math.h>

#include "base/memory.h"

struct key_load key_load_of(const struct job *job, const struct plan *plan)
{
    struct key_load load = {0, 0};
    if (!job->work.weight)
        return load;
    const struct cluster *cluster = &job->cluster;
    double *of_node = NEW(double, cluster->node_count), total = 0, nodes = 0;
    bool *is_counted = NEW(bool, job->work.tasks.count), *works = NEW(bool, cluster->node_count);
    for (const struct read *read = plan->reads; read < plan->reads + plan->count; read++) {
        double weight = is_counted[read->task] ? 0 : (double)job->work.weight[read->task];
        is_counted[read->task] = true;
        total += weight;
        load.bound = fmax(load.bound, weight);
        load.busiest = fmax(load.busiest, of_node[cluster->worker_node[read->worker]] += weight);
    }
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        nodes += !works[cluster->worker_node[worker]];
        works[cluster->worker_node[worker]] = true;
    }
    load.bound = fmax(load.bound, total / nodes);
    free(of_node);
    free(is_counted);
    free(works);
    return load;
}
