#include "cli/idle.h"

#include <string.h>

#include "base/message.h"
#include "cli/recipe.h"
#include "cli/scenario.h"

/* Only flags are checked: a scenario may be a report's settings, which state the defaults too. */
static void need(const struct command_line *line, const char *name, bool met, const char *lack)
{
    const struct slot *slot = line_slot(line, name);
    if (!met && slot && slot->is_flagged)
        warn("--%s does nothing here, since %s", name, lack);
}

void warn_of_idle_basics(const struct command_line *line, const struct scenario *scenario,
                         const struct policy *chosen, uint32_t count, bool computes, bool has_racks)
{
    bool waits = false, has_window = false, has_threshold = false;
    for (uint32_t i = 0; i < count; i++) {
        bool is_own = strchr(chosen[i].name, '/');
        waits |= policy_takes_waits(chosen[i].name);
        has_window |= is_own || (chosen[i].has_one_queue && !chosen[i].ignores_caches);
        has_threshold |= is_own || strcmp(chosen[i].name, "good-cache-compute") == 0;
    }
    need(line, "node-wait", waits, "no policy waits; add delay to --policy");
    need(line, "rack-wait", waits, "no policy waits; add delay to --policy");
    need(line, "window", has_window,
         "no policy looks for cached tasks; add good-cache-compute to --policy");
    need(line, "threshold", has_threshold, "no policy has one; add good-cache-compute to --policy");
    need(line, "speed", computes, "no task computes; add --compute");
    /* Reports state an uplink on any network, and their flags must paste back in silence. */
    need(line, "uplink",
         has_racks ||
             scenario->hardware.uplink_rate == hardware_of_set(scenario->hardware_set).uplink_rate,
         "the network is flat; add racks with --racks or --topology");
}

void warn_of_idle_settings(const struct command_line *line, const struct job *job,
                           const struct policy *chosen, uint32_t count)
{
    const struct cluster *cluster = &job->cluster;
    bool computes = false;
    for (uint32_t task = 0; task < job->tasks.count && !computes; task++)
        computes = job_compute(job, task) > 0;
    warn_of_idle_basics(line, job->scenario, chosen, count, computes, cluster->rack_count > 1);
    need(line, "job-order", job->batch_count > 1, "there is one job; give several with --tasks");
    need(line, "cache", !job->scenario->writing.only, "no task reads; drop --write-only");
    const struct dataset *before = job->data->change.before;
    uint32_t holders = before ? before->layout.node_count + job->scenario->changes.added_nodes : 0;
    if (before && !cluster->store_count && job->scenario->recipe.replicas > holders)
        warn("--replicas is %u, but a block can have only %u, one on each node",
             job->scenario->recipe.replicas, holders);
    uint32_t least = job->scenario->diffusion.provisioning.least;
    uint32_t nodes = cluster->node_count - cluster->store_count;
    if (least > nodes)
        warn("--least-nodes is %u, but the cluster has only %u; all are kept", least, nodes);
}

/* Reports state a generated layout's replicas on any storage, and must paste back in silence. */
static bool has_chosen_replicas(const struct comparison *comparison)
{
    const struct recipe *recipe = &comparison->scenario->recipe;
    bool is_generated = !comparison->data || dataset_is_only_jobs(comparison->data);
    return recipe->replicas != (is_generated ? recipe_usual_replicas(recipe) : 0);
}

void warn_of_idle_replicas(const struct command_line *line, const struct sweep *sweep)
{
    static const char lack[] = "shared storage keeps one copy of each block, on its servers";
    bool is_chosen = false;
    for (uint32_t i = 0; i < sweep->point_count; i++) {
        const struct comparison *comparison = &sweep->points[i].comparison;
        if (comparison->scenario->storage.kind != STORAGE_SHARED)
            return;
        is_chosen |= has_chosen_replicas(comparison);
    }
    if (is_chosen)
        warn("--replicas does nothing here, since %s", lack);
    need(line, "re-replicate", false, lack);
}
