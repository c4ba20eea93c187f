#include "problem/cluster.h"

double cluster_path_rate(const struct cluster *cluster, uint32_t source, uint32_t node)
{
    if (source == node)
        return INFINITY;
    double rate =
        fmin(cluster->stream_cap, fmin(cluster->nic_rate[source], cluster->nic_rate[node]));
    rate = fmin(rate, cluster_client_rate(cluster, source));
    return cluster->node_rack[source] == cluster->node_rack[node]
               ? rate
               : fmin(rate, cluster->uplink_rate);
}

double cluster_solo_rate(const struct cluster *cluster, uint32_t disk, uint32_t node)
{
    return fmin(cluster->disk_rate[disk],
                cluster_path_rate(cluster, cluster->disk_node[disk], node));
}
