#include "model/world.h"

#include <math.h>
#include <string.h>

#include "base/message.h"
#include "model/balancer.h"
#include "model/disks.h"
#include "model/generate.h"
#include "model/pick.h"
#include "model/replication.h"
#include "model/striping.h"
#include "model/timetable.h"

static uint64_t joining_nodes(const struct changes *changes)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < changes->joins.count; i++) {
        double seconds;
        uint32_t count;
        char *item = item_at_time(changes->joins.items[i], &seconds);
        total += item_is_count(item, &count) ? count : 0;
        free(item);
    }
    return total;
}

static bool changes_layout(const struct dataset *given, const struct scenario *scenario)
{
    const struct changes *changes = &scenario->changes;
    return changes->added_nodes > 0 || changes->removed_nodes.count > 0 ||
           changes->removed_racks.count > 0 || joining_nodes(changes) > 0 || *changes->ec ||
           changes->file_replicas || changes->balancing.is_on ||
           (given && scenario->recipe.replicas > 0);
}

bool world_is_fixed(const struct dataset *given, const struct scenario *scenario)
{
    const struct changes *changes = &scenario->changes;
    return given && !dataset_is_only_jobs(given) && !changes_layout(given, scenario) &&
           changes->slow_nodes.count == 0 && changes->slow_disks.count == 0 &&
           changes->mixed_nodes.count == 0 && changes->failures.count == 0 &&
           changes->executors.count == 0 &&
           scenario->diffusion.demand.workload != WORKLOAD_RANDOM &&
           !disks_are_drawn(given, scenario);
}

static struct names copy_names(const struct names *names)
{
    struct names copy = {0};
    for (uint32_t i = 0; i < names->count; i++)
        names_add(&copy, names_get(names, i), strlen(names_get(names, i)));
    return copy;
}

static void copy_catalog(struct catalog *copy, const struct catalog *catalog)
{
    *copy = *catalog;
    copy->node_names = copy_names(&catalog->node_names);
    copy->codec_names = copy_names(&catalog->codec_names);
    copy->codec_capacity = catalog->codec_names.count;
    copy->codecs = duplicate(catalog->codecs, copy->codec_capacity, sizeof *copy->codecs);
    copy->node_capacity = catalog->node_names.count;
    copy->nodes = duplicate(catalog->nodes, copy->node_capacity, sizeof *copy->nodes);
    copy->blocks = duplicate(catalog->blocks, catalog->block_names.count, sizeof *copy->blocks);
    copy->replicas = duplicate(catalog->replicas, catalog->replica_count, sizeof *copy->replicas);
    copy->reported_nodes = 0;
}

/* new0, new1, ..., each in the rack that then has the fewest nodes. A rack that has none left takes
 * none. */
static void add_empty_nodes(struct catalog *catalog, uint32_t count, const bool *gone, uint32_t old)
{
    uint32_t racks = catalog->rack_names.count, *size = NEW(uint32_t, racks);
    for (uint32_t node = 0; node < catalog->node_names.count; node++)
        if (catalog->nodes[node].rack != BERTH_NONE && catalog->nodes[node].state != NODE_DEAD &&
            (node >= old || !gone[node]))
            size[catalog->nodes[node].rack]++;
    for (uint32_t number = 0, end = catalog->node_names.count + count;
         catalog->node_names.count < end; number++) {
        struct name_buffer room;
        const char *name = numbered_name("new", number, &room);
        uint32_t node = catalog->node_names.count, smallest = BERTH_NONE;
        if (catalog_add_node(catalog, name, strlen(name)) != node)
            continue;
        for (uint32_t rack = 0; rack < racks; rack++)
            if (size[rack] > 0 && (smallest == BERTH_NONE || size[rack] < size[smallest]))
                smallest = rack;
        catalog->nodes[node].rack = smallest;
        if (smallest != BERTH_NONE)
            size[smallest]++;
    }
    free(size);
}

/* By the catalog's node, with room for those to be added. */
static bool *removed_nodes(const struct dataset *data, const struct changes *changes,
                           uint32_t listed, uint64_t seed, struct error *error)
{
    struct picker picker = {data, "remove-racks", seed, NEW(bool, data->layout.node_count), error};
    for (uint32_t i = 0; i < changes->removed_racks.count; i++)
        pick_racks(&picker, changes->removed_racks.items[i]);
    picker.flag = "remove-nodes";
    for (uint32_t i = 0; i < changes->removed_nodes.count; i++)
        pick_nodes(&picker, changes->removed_nodes.items[i]);
    bool *gone = NEW(bool, (size_t)listed + changes->added_nodes);
    for (uint32_t origin = 0; origin < listed; origin++) {
        uint32_t node = data->catalog ? data->node_of_origin[origin] : origin;
        gone[origin] = node != BERTH_NONE && picker.picked[node];
    }
    free(picker.picked);
    return gone;
}

/* New nodes get workers too. */
static void extend_host_list(struct host_list *host_list, const struct host_list *old,
                             uint32_t listed, uint32_t nodes)
{
    *host_list = (struct host_list){NEW(struct host, old->host_count + (nodes - listed)),
                                    old->host_count, NEW(uint32_t, nodes), old->first_stranger};
    memcpy(host_list->hosts, old->hosts, old->host_count * sizeof *old->hosts);
    for (uint32_t node = 0; node < nodes; node++) {
        host_list->host_node[node] = node < listed ? old->host_node[node] : node;
        if (node >= listed)
            host_list->hosts[host_list->host_count++] =
                (struct host){node, BERTH_NONE, .speed = NAN};
    }
}

/* With shared storage a replica only says that its block exists, and no block leaves with a node.
 */
static void keep_all_blocks(struct catalog *catalog, const bool *gone, struct error *error)
{
    uint32_t heir = 0, nodes = catalog->node_names.count;
    while (heir < nodes && (gone[heir] || catalog->nodes[heir].state != NODE_LIVE))
        heir++;
    if (heir == nodes) {
        error_set(error, "no node is left to run the job; remove fewer");
        return;
    }
    for (uint32_t i = 0; i < catalog->replica_count; i++)
        if (gone[catalog->replicas[i].node])
            catalog->replicas[i].node = heir;
}

static void change_layout(struct world *world, const struct scenario *scenario, uint32_t replicas,
                          uint64_t seed, struct error *error)
{
    const struct changes *changes = &scenario->changes;
    const struct dataset *before = world->data;
    if (!before->catalog)
        catalog_from_dataset(&world->named, before);
    struct catalog *catalog = &world->altered;
    const struct catalog *original = before->catalog ? before->catalog : &world->named;
    copy_catalog(catalog, original);
    uint32_t listed = catalog->node_names.count;
    bool *gone = removed_nodes(before, changes, listed, seed, error);
    berth_rng rng = berth_rng_seed(~seed);

    add_empty_nodes(catalog, changes->added_nodes, gone, listed);
    struct change change = {.before = before};
    bool is_shared = scenario->storage.kind == STORAGE_SHARED;
    if (is_shared)
        keep_all_blocks(catalog, gone, error);
    else if (*changes->ec && replicas > 0)
        error_set_usage(error, "--ec leaves no replicas for --replicas to count; drop one of them");
    else if (*changes->ec)
        catalog_stripe(catalog, changes->ec, &rng, &change, error);
    else if (replicas > 0 || changes->file_replicas)
        change.copied_bytes =
            catalog_replicate(catalog, replicas, changes->file_replicas, NULL, &rng, error);
    for (uint32_t node = 0; node < listed; node++)
        catalog->nodes[node].state = gone[node] ? NODE_DEAD : catalog->nodes[node].state;
    if (changes->re_replicate)
        change.copied_bytes += catalog_replicate(catalog, 0, NULL, gone, &rng, error);
    if (changes->balancing.is_on && !is_shared && !error_is_set(error))
        change.rebalanced = catalog_rebalance(catalog, original, scenario, &rng, error);
    change.first_joiner = catalog->node_names.count;
    add_empty_nodes(catalog, (uint32_t)joining_nodes(changes), gone, listed);
    free(gone);

    if (error_is_set(error))
        return;
    if (before->host_list)
        extend_host_list(&world->host_list, before->host_list, listed, catalog->node_names.count);
    dataset_from_catalog(&world->changed, catalog, before->host_list ? &world->host_list : NULL);
    world->changed.tasks = before->tasks;
    world->changed.is_generated = before->is_generated;
    world->changed.had_all_disks = dataset_named_disks(before).are_all;
    world->changed.task_inputs = before->task_inputs;
    world->changed.change = change;
    world->data = &world->changed;
    if (world->changed.layout.block_count == 0)
        error_set(error,
                  "no block is left without those nodes, so there is no job to run; remove fewer");
}

/* Blocks are dealt to the servers in turn. Where there are racks, the servers have their own. */
static void move_to_store(struct world *world, uint32_t servers)
{
    const berth_layout *layout = &world->data->layout;
    struct dataset *stored = &world->stored;
    *stored = *world->data;
    stored->builder = (berth_builder){0};
    stored->replica_storage = NULL;
    stored->store_count = servers;
    uint32_t rack = stored->rack_count > 1 ? stored->rack_count++ : 0;
    for (uint32_t node = 0; node < layout->node_count + servers; node++)
        require(berth_builder_add_node(&stored->builder, node,
                                       node < layout->node_count ? berth_node_rack(layout, node)
                                                                 : rack));
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint32_t server = layout->node_count + block % servers;
        require(berth_builder_add_block(&stored->builder, berth_block_bytes(layout, block), &server,
                                        1));
    }
    stored->layout = berth_builder_layout(&stored->builder);
    world->data = stored;
}

static void start_from(struct world *world, const struct dataset *given,
                       const struct scenario *scenario, uint64_t seed, struct error *error)
{
    const struct window *window = &scenario->window;
    if (!(given && given->log) &&
        (window->from > 0 || window->until > 0 || window->first_jobs > 0 || window->scale > 0))
        error_set_usage(
            error, "--jobs-from, --jobs-until, --first-jobs and --arrival-scale act on the jobs of "
                   "a Rumen or SWIM trace; give one, or drop the flag");
    *world = (struct world){.data = &world->generated};
    if (!given) {
        dataset_generate(&world->generated, &scenario->recipe, seed);
    } else if (dataset_is_only_jobs(given)) {
        timetable_with_layout(&world->tasks, &world->generated, given->log, scenario, seed, error);
    } else if (given->log) {
        timetable_over_layout(&world->tasks, given, scenario, error);
        world->tasked = *given;
        world->tasked.tasks = &world->tasks;
        world->data = &world->tasked;
    } else {
        world->data = given;
    }
}

bool world_make(struct world *world, const struct dataset *given, const struct scenario *scenario,
                uint32_t run, struct error *error)
{
    start_from(world, given, scenario, stream_seed(scenario, run, STREAM_LAYOUT), error);
    if (joining_nodes(&scenario->changes) > MOST_NODES)
        error_set(error, "--join adds more than %d nodes; add fewer", MOST_NODES);
    if (error_is_set(error))
        return false;
    if (world->data == &world->generated)
        given = NULL;
    if (changes_layout(given, scenario))
        change_layout(world, scenario, given ? scenario->recipe.replicas : 0,
                      stream_seed(scenario, run, STREAM_REMOVAL), error);
    if (error_is_set(error))
        return false;
    if (scenario->storage.kind == STORAGE_SHARED)
        move_to_store(world, scenario->storage.servers);
    world->stored.store_overhead = scenario->storage.overhead;
    return true;
}

void world_free(struct world *world)
{
    berth_builder_free(&world->stored.builder);
    dataset_free(&world->changed);
    dataset_free(&world->generated);
    host_list_free(&world->host_list);
    task_list_free(&world->tasks);
    catalog_free(&world->named);
    names_free(&world->altered.node_names);
    names_free(&world->altered.codec_names);
    free(world->altered.codecs);
    free(world->altered.nodes);
    free(world->altered.blocks);
    free(world->altered.replicas);
    *world = (struct world){0};
}
