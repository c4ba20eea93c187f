#include "config/unused_settings.h"

#include <string.h>

#include "base/message.h"
#include "config/recipe.h"
#include "config/scenario.h"

/* What the user asked for. A sweep is optional. */
struct request {
    const struct command_line *line;
    const struct sweep *sweep;
};

/* Only flags and varied settings count: a report's scenario states the defaults too. */
static bool is_chosen(struct request request, const char *name)
{
    for (uint32_t i = 0; request.sweep && i < request.sweep->varied_count; i++)
        if (strcmp(request.sweep->varied[i].name, name) == 0)
            return true;
    const struct slot *slot = line_slot(request.line, name);
    return slot && slot->is_flagged;
}

static void need(struct request request, const char *name, bool met, const char *lack)
{
    if (!met && is_chosen(request, name))
        warn("--%s does nothing here, since %s", name, lack);
}

/* Reports state an uplink on any network, and their flags must paste back in silence. */
static bool has_own_uplink(const struct scenario *scenario)
{
    return scenario->hardware.uplink_rate != hardware_of_set(scenario->hardware_set).uplink_rate;
}

void scope_add(struct scope *scope, const struct job *job)
{
    for (uint32_t task = 0; task < job->work.tasks.count && !scope->computes; task++)
        scope->computes = task_compute(&job->work, task) > 0;
    scope->has_racks |= job->cluster.rack_count > 1;
    scope->has_own_uplink |= has_own_uplink(job->scenario);
    scope->rebalances |= job->scenario->changes.balancing.is_on;
    scope->has_jobs |= job->batch_count > 1;
    scope->reads |= !job->scenario->writing.only;
}

static void check_basics(struct request request, struct scope scope, const struct policy *chosen,
                         uint32_t count)
{
    bool waits = false, has_window = false, has_threshold = false;
    for (uint32_t i = 0; i < count; i++) {
        bool is_own = strchr(chosen[i].name, '/');
        waits |= chosen[i].takes_waits;
        has_window |= is_own || policy_has_window(&chosen[i]);
        has_threshold |= is_own || strcmp(chosen[i].name, "good-cache-compute") == 0;
    }
    need(request, "node-wait", waits, "no policy waits; add spark to --policy");
    need(request, "rack-wait", waits, "no policy waits; add spark to --policy");
    need(request, "window", has_window,
         "no policy looks for cached tasks; add good-cache-compute to --policy");
    need(request, "threshold", has_threshold,
         "no policy has one; add good-cache-compute to --policy");
    need(request, "speed", scope.computes, "no task computes; add --compute");
    need(request, "uplink", scope.has_racks || !scope.has_own_uplink,
         "the network is flat; add racks with --racks or --topology");
}

static void check_scope(struct request request, struct scope scope, const struct policy *chosen,
                        uint32_t count)
{
    check_basics(request, scope, chosen, count);
    need(request, "overlap", scope.computes, "no task computes; add --compute");
    need(request, "page-cache", scope.reads, "no task reads; drop --write-only");
    need(request, "job-order", scope.has_jobs, "there is one job; give several with --tasks");
    static const char *const of_balancer[] = {"balancer-threshold", "balancer-rate",
                                              "node-capacity", "fill"};
    for (size_t i = 0; i < COUNT_OF(of_balancer); i++)
        need(request, of_balancer[i], scope.rebalances, "nothing is rebalanced; add --rebalance");
    need(request, "cache", scope.reads, "no task reads; drop --write-only");
}

void warn_of_idle_basics(const struct command_line *line, const struct scenario *scenario,
                         const struct policy *chosen, uint32_t count, bool computes, bool has_racks)
{
    struct scope scope = {
        .computes = computes, .has_racks = has_racks, .has_own_uplink = has_own_uplink(scenario)};
    check_basics((struct request){line, NULL}, scope, chosen, count);
}

void warn_of_idle_sweep(const struct command_line *line, const struct sweep *sweep,
                        struct scope scope)
{
    const struct comparison *any = &sweep->points[0].comparison;
    check_scope((struct request){line, sweep}, scope, any->policies,
                sweep->alternatives.count ? sweep->alternatives.count : any->policy_count);
}

void warn_of_idle_settings(const struct command_line *line, const struct job *job,
                           const struct policy *chosen, uint32_t count)
{
    const struct cluster *cluster = &job->cluster;
    struct scope scope = {0};
    scope_add(&scope, job);
    check_scope((struct request){line, NULL}, scope, chosen, count);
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
    bool has_replicas = false;
    for (uint32_t i = 0; i < sweep->point_count; i++) {
        const struct comparison *comparison = &sweep->points[i].comparison;
        if (comparison->scenario->storage.kind != STORAGE_SHARED)
            return;
        has_replicas |= has_chosen_replicas(comparison);
    }
    if (has_replicas)
        warn("--replicas does nothing here, since %s", lack);
    need((struct request){line, sweep}, "re-replicate", false, lack);
    need((struct request){line, sweep}, "rebalance", false, lack);
    need((struct request){line, sweep}, "ec", false, lack);
}
