#include "problem/cluster.h"

double cluster_solo_rate(const struct cluster *cluster, uint32_t disk, uint32_t node)
{
    uint32_t source = cluster->disk_node[disk];
    double rate = cluster->disk_rate[disk];
    if (source == node)
        return rate;
    rate = fmin(fmin(rate, cluster->stream_cap),
                fmin(cluster->nic_rate[source], cluster->nic_rate[node]));
    return cluster->node_rack[source] == cluster->node_rack[node]
               ? rate
               : fmin(rate, cluster->uplink_rate);
}
