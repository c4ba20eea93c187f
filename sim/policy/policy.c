#include "policy/policy.h"

#include <berth/datanet.h>
#include <berth/delay.h>
#include <berth/diffusion.h>
#include <berth/fifo.h>
#include <berth/local.h>
#include <berth/probability.h>
#include <berth/slam.h>
#include <berth/steal.h>

#include "base/memory.h"

/* Idle workers all ask at one instant, so the shortest wait lets each have its own task. */
static berth_status open_steal(berth_dispatcher *dispatcher, const berth_layout *layout,
                               const berth_tasks *tasks, const berth_workers *workers,
                               const berth_dispatch_options *options)
{
    berth_dispatch_options patient = *options;
    patient.owner_wait = 1e-3;
    return berth_steal_open(dispatcher, layout, tasks, workers, &patient);
}

static const uint32_t *steal_owners(const berth_dispatcher *dispatcher)
{
    return ((const berthi_steal *)dispatcher->state)->owner;
}

static bool delay_waits(const berth_dispatcher *dispatcher)
{
    return ((const berthi_delay *)dispatcher->state)->reach == BERTH_SAME_NODE;
}

const struct policy policies[] = {
    {"rank", "consecutive tasks by worker rank, wherever their data is", .plan = plan_rank,
     .is_blind = true},
    {"random", "an equal number of tasks for each worker, drawn at random", .plan = plan_random,
     .is_blind = true},
    {"opass", "as many local bytes as an even load allows, by maximum flow", .plan = plan_opass},
    {"stable", "tasks with several inputs, by deferred acceptance", .plan = plan_stable},
    {"optimal", "the most local bytes with an equal quota of tasks, exactly", .plan = plan_optimal},
    {"balanced", "the worker, replica and order of each read that end the job soonest",
     .plan = plan_balanced},
    {"fifo", "on request: the next task, wherever its data is", .open = berth_fifo_open,
     .looks_nearby = true},
    {"local", "on request: a random local task, or any when there is none",
     .open = berth_local_open, .looks_nearby = true},
    {"delay", "on request: a local task, or wait a while for one, as Spark did up to 3.0",
     .open = berth_delay_open, .looks_nearby = true, .waits_for_holders = delay_waits,
     .takes_waits = true},
    {"spark", "Spark's own scheduler since 3.1, which gives up waiting sooner than delay",
     .schedule = open_spark, .takes_waits = true},
    {"slam", "on request: the local task that other nodes can best spare", .open = berth_slam_open,
     .looks_nearby = true},
    {"probability", "on request: as slam, but drawn at random, and learning the nodes' speeds",
     .open = berth_probability_open, .looks_nearby = true},
    {"steal", "on request: a planned task, and then one from the longest list", .open = open_steal,
     .looks_nearby = true, .owners = steal_owners},
    {"datanet", "on request: the task that brings the node's bytes, or a key's, nearest the mean",
     .open = berth_datanet_open, .looks_nearby = true},
    {"berth", "Berth's scheduler, as in the Spark jar: task and replica by each disk's load",
     .schedule = open_long_lived, .start = start_berth, .knows_disks = true},
    {"impala", "each task to the holder with the fewest bytes so far, and a queue for each disk",
     .schedule = open_impala, .knows_disks = true},
    {"affinity", "for caches: a block's name decides its node, by hashing with bounded loads",
     .schedule = open_long_lived, .start = start_affinity, .ignores_replicas = true},
    {"first-available", "with caches: the next task, read from storage whatever is cached",
     .open = berth_first_available_open, .has_one_queue = true, .ignores_caches = true},
    {"first-cache-available", "with caches: the next task, read from any cache that has it",
     .open = berth_first_available_open, .has_one_queue = true, .ignores_index = true},
    {"max-cache-hit", "with caches: a task waits for the node that has the most of it",
     .open = berth_max_cache_hit_open, .heeds_finishes = true, .has_one_queue = true},
    {"max-compute-util", "with caches: no worker stays idle, and the best cached goes first",
     .open = berth_max_compute_util_open, .heeds_finishes = true, .has_one_queue = true},
    {"good-cache-compute", "with caches: max-cache-hit while most workers are busy, else the other",
     .open = berth_good_cache_compute_open, .heeds_finishes = true, .has_one_queue = true},
};
const size_t policy_count = COUNT_OF(policies);
