#include "model/generate.h"

#include <math.h>
#include <string.h>

#include <berth/placement.h>

#include "base/memory.h"

uint32_t recipe_new_nodes(const struct recipe *recipe)
{
    if (recipe->placement != PLACEMENT_GROWN)
        return 0;
    return (uint32_t)fmin(round(recipe->new_share * recipe->nodes), recipe->nodes - 1);
}

/* NULL when all nodes are alike. */
static double *node_weights(const struct recipe *recipe)
{
    if (recipe->placement != PLACEMENT_SKEWED && recipe->placement != PLACEMENT_GROWN)
        return NULL;
    double *weight = NEW(double, recipe->nodes);
    for (uint32_t node = 0; node < recipe->nodes - recipe_new_nodes(recipe); node++)
        weight[node] = recipe->placement == PLACEMENT_SKEWED ? pow(node + 1, -recipe->skew) : 1;
    return weight;
}

static uint64_t draw_size(const struct recipe *recipe, uint32_t block, berth_rng *rng)
{
    const struct inputs *inputs = &recipe->inputs;
    uint64_t bytes = inputs->count ? inputs->bytes[block % inputs->count] : recipe->block_bytes;
    if (recipe->size_spread == 0)
        return bytes;
    return (uint64_t)round((double)bytes *
                           (1 + recipe->size_spread * (2 * berth_rng_unit(rng) - 1)));
}

void dataset_generate(struct dataset *data, const struct recipe *recipe, uint64_t seed)
{
    *data = (struct dataset){.rack_count = recipe->racks ? recipe->racks : 1,
                             .has_racks = recipe->racks > 0,
                             .is_generated = true,
                             .task_inputs = recipe->inputs.count};
    for (uint32_t node = 0; node < recipe->nodes; node++)
        require(berth_builder_add_node(&data->builder, node,
                                       (uint32_t)((uint64_t)node * recipe->racks / recipe->nodes)));

    double *weight = node_weights(recipe);
    berth_placer_options options = {.node_weight = weight};
    if (recipe->placement != PLACEMENT_UNIFORM)
        options.node_rack = berth_builder_layout(&data->builder).node_rack;
    berth_placer placer;
    require(berth_placer_init(&placer, recipe->nodes, &options));

    berth_rng rng = berth_rng_seed(seed), sizes = berth_rng_seed(~seed);
    uint32_t *nodes = NEW(uint32_t, recipe->replicas);
    uint32_t have = recipe->placement == PLACEMENT_WRITER; /* the writer is node 0 */
    for (uint32_t block = 0; block < recipe->blocks; block++) {
        uint32_t placed = berth_placer_pick(&placer, &rng, nodes, have, recipe->replicas);
        require(berth_builder_add_block(&data->builder, draw_size(recipe, block, &sizes), nodes,
                                        placed));
    }
    data->layout = berth_builder_layout(&data->builder);
    berth_placer_free(&placer);
    free(nodes);
    free(weight);
}

void catalog_from_dataset(struct catalog *catalog, const struct dataset *data)
{
    const berth_layout *layout = &data->layout;
    struct name_buffer room;
    for (uint32_t node = 0; node < layout->node_count; node++) {
        const char *name = dataset_node_name(data, node, &room);
        catalog_add_node(catalog, name, strlen(name));
        name = dataset_rack_name(data, berth_node_rack(layout, node), &room);
        if (*name)
            catalog->nodes[node].rack = names_add(&catalog->rack_names, name, strlen(name));
    }
    for (uint32_t block = 0; block < layout->block_count; block++) {
        const char *name = dataset_block_name(data, block, &room);
        struct block entry = {
            .bytes = berth_block_bytes(layout, block), .file = BERTH_NONE, .codec = BERTH_NONE};
        catalog_add_block(catalog, name, strlen(name), entry);
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            catalog_add_replica(
                catalog, (struct replica){.node = layout->replica_node[r], .disk = BERTH_NONE});
    }
}
