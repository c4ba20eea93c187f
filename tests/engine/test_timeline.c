/* balanced.h has a timeline of its own, which must agree with the engine where it claims to. */
#include <berth/balanced.h>

#include "replay.h"
#include "run/run.h"
#include "support/test.h"

enum { NODES = 5, DISKS = 2 * NODES, WORKERS = 8, TASKS = 30, BLOCKS = 2 * TASKS };

struct trial {
    uint32_t first_disk[NODES + 1], disk_node[DISKS], rack[NODES], worker_node[WORKERS];
    double disk_rate[DISKS], nic_rate[NODES], speed[NODES], compute[TASKS];
    uint32_t replica_start[BLOCKS + 1], replica_node[2 * BLOCKS], replica_disk[2 * BLOCKS];
    uint64_t bytes[BLOCKS];
    uint32_t input_start[TASKS + 1];
};

static struct cluster draw_cluster(struct trial *trial, berth_rng *rng)
{
    for (uint32_t disk = 0; disk < DISKS; disk++) {
        trial->disk_node[disk] = disk / 2;
        trial->disk_rate[disk] = 100 + 100 * berth_rng_unit(rng);
    }
    for (uint32_t node = 0; node < NODES; node++) {
        trial->first_disk[node + 1] = 2 * (node + 1);
        trial->nic_rate[node] = INFINITY;
        trial->speed[node] = 0.5 + berth_rng_unit(rng);
    }
    for (uint32_t worker = 0; worker < WORKERS; worker++)
        trial->worker_node[worker] = berth_rng_below(rng, NODES);
    struct cluster cluster = {.node_count = NODES,
                              .rack_count = 1,
                              .disk_count = DISKS,
                              .worker_count = WORKERS,
                              .node_rack = trial->rack,
                              .first_disk = trial->first_disk,
                              .disk_node = trial->disk_node,
                              .worker_node = trial->worker_node,
                              .disk_rate = trial->disk_rate,
                              .nic_rate = trial->nic_rate,
                              .node_speed = trial->speed,
                              .uplink_rate = INFINITY,
                              .stream_cap = INFINITY};
    cluster.disk_shared = 0.4 + 0.6 * berth_rng_unit(rng);
    cluster.latency = 0.05 * berth_rng_below(rng, 2);
    return cluster;
}

static berth_layout draw_job(struct trial *trial, berth_rng *rng)
{
    for (uint32_t block = 0; block < BLOCKS; block++) {
        trial->replica_start[block + 1] = 2 * (block + 1);
        trial->bytes[block] = 1 + berth_rng_below(rng, 200);
    }
    for (uint32_t r = 0; r < 2 * BLOCKS; r++) {
        trial->replica_disk[r] = berth_rng_below(rng, DISKS);
        trial->replica_node[r] = trial->disk_node[trial->replica_disk[r]];
    }
    uint32_t inputs = 1 + berth_rng_below(rng, 2);
    for (uint32_t task = 0; task < TASKS; task++) {
        trial->input_start[task + 1] = inputs * (task + 1);
        trial->compute[task] = berth_rng_unit(rng);
    }
    return (berth_layout){BLOCKS,       NODES, trial->replica_start, trial->replica_node,
                          trial->bytes, NULL};
}

static double replay(const struct trial *trial, const struct cluster *cluster,
                     const uint32_t *worker, const uint32_t *replica, const uint32_t *order)
{
    struct read reads[BLOCKS];
    struct period spans[BLOCKS];
    struct plan plan = {.reads = reads};
    for (uint32_t place = 0; place < TASKS; place++) {
        uint32_t task = order[place];
        for (uint32_t i = trial->input_start[task]; i < trial->input_start[task + 1]; i++)
            reads[plan.count++] = (struct read){.bytes = trial->bytes[i],
                                                .worker = worker[task],
                                                .disk = trial->replica_disk[replica[i]]};
        reads[plan.count - 1].compute =
            trial->compute[task] / trial->speed[trial->worker_node[worker[task]]];
    }
    return replay_plan(cluster, &plan, spans);
}

TEST(the_estimate_is_exact_while_only_disks_limit_reads)
{
    berth_rng rng = berth_rng_seed(1);
    for (int round = 0; round < 200; round++) {
        struct trial trial = {0};
        struct cluster cluster = draw_cluster(&trial, &rng);
        berth_layout layout = draw_job(&trial, &rng);
        berth_balanced_options options = {.disk_count = DISKS,
                                          .replica_disk = trial.replica_disk,
                                          .disk_rate = trial.disk_rate,
                                          .disk_shared = cluster.disk_shared,
                                          .latency = cluster.latency,
                                          .compute = trial.compute,
                                          .node_speed = trial.speed};
        uint32_t worker[TASKS] = {0}, replica[BLOCKS] = {0}, order[TASKS] = {0};
        berth_balanced_result result;
        REQUIRE(berth_assign_balanced(&layout, &(berth_tasks){TASKS, trial.input_start, NULL},
                                      &(berth_workers){WORKERS, trial.worker_node}, &options,
                                      worker, replica, order, &result) == BERTH_OK);
        assert_close(result.seconds, replay(&trial, &cluster, worker, replica, order), 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_estimate_is_exact_while_only_disks_limit_reads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
