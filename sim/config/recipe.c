#include "config/recipe.h"

#include <math.h>
#include <string.h>

#include "base/message.h"
#include "base/words.h"
#include "model/generate.h"

#define AT(member) offsetof(struct scenario, member)

static const char *const placements[] = {"hdfs", "uniform", "writer", "skewed", "grown", NULL};

static const char *parse_inputs(const char *text, void *field)
{
    struct inputs *inputs = field;
    char *copy = text_copy(text), *rest = copy;
    const char *advice = NULL;
    for (inputs->count = 0; rest && !advice;) {
        double bytes;
        if (inputs->count == MOST_INPUTS || parse_size(strsep(&rest, ","), &bytes) || bytes < 1 ||
            bytes > 1e18)
            advice = "give up to 64 sizes, such as 30MB,20MB,10MB";
        else
            inputs->bytes[inputs->count++] = (uint64_t)bytes;
    }
    free(copy);
    return advice;
}

static const struct setting recipe_settings[] = {
    {"nodes", "N", SETTING_COUNT, AT(recipe.nodes), "nodes in the cluster", "64", .least = 1,
     .most = MOST_NODES},
    {"blocks", "N", SETTING_COUNT, AT(recipe.blocks),
     "blocks (default: 10 tasks' worth for each node)", .least = 1, .most = MOST_BLOCKS},
    {"replicas", "N", SETTING_COUNT, AT(recipe.replicas),
     "replicas of each block (default: 3, or as many as there are nodes)", .least = 1, .most = 512},
    {"racks", "N", SETTING_COUNT, AT(recipe.racks), "racks; 0 for a flat network", "0",
     .most = MOST_NODES},
    {"block-size", "SIZE", SETTING_SIZE, AT(recipe.block_bytes),
     "size of a block (default: 128MiB)", .least = 1},
    {"inputs", "SIZE,...", SETTING_CUSTOM, AT(recipe.inputs),
     "each task reads blocks of these sizes, placed apart, such as 30MB,20MB,10MB",
     .parse = parse_inputs},
    {"size-spread", "SHARE", SETTING_SHARE, AT(recipe.size_spread),
     .help = "each block's size varies at random by up to this share, either way"},
    {"placement", "NAME", SETTING_CHOICE, AT(recipe.placement),
     "hdfs: its default policy, written from outside the cluster; uniform: blind to racks; writer: "
     "all written on the first node; skewed: some nodes fill faster; grown: some are new and empty",
     "hdfs", .choices = placements},
    {"skew", "EXPONENT", SETTING_NUMBER, AT(recipe.skew),
     "for skewed: node i is drawn in proportion to 1 / i^EXPONENT (default: 1)", .most = 10},
    {"new-nodes", "SHARE", SETTING_SHARE, AT(recipe.new_share),
     .help = "for grown: the share of the nodes that is empty (default: 20%)"},
};
const struct setting_group recipe_group = {SETTING_GROUP("A generated layout", recipe_settings)};

/* A setting that belongs to one placement implies it. */
static void settle_placement(struct command_line *line, const struct recipe *recipe,
                             const char *name, enum placement placement, const char *fallback)
{
    if (line_given(line, name))
        line_suggest(line, "placement", placements[placement]);
    if (recipe->placement == placement)
        line_suggest(line, name, fallback);
}

static void settle_sizes(struct command_line *line, struct recipe *recipe)
{
    uint32_t inputs = recipe->inputs.count ? recipe->inputs.count : 1;
    if (recipe->inputs.count == 0 && recipe->block_bytes == 0)
        line_suggest(line, "block-size", "128MiB");
    if (recipe->inputs.count > 0 && line_given(line, "block-size"))
        fail_usage("--inputs and --block-size both give the sizes; drop one");
    if (recipe->blocks == 0)
        line_suggest_count(line, "blocks",
                           (uint32_t)fmin(10.0 * recipe->nodes * inputs, INT32_MAX));
    if (recipe->blocks % inputs != 0)
        fail_usage("%u blocks do not make whole tasks of %u inputs; give a multiple of %u",
                   recipe->blocks, inputs, inputs);
    double largest = (double)recipe->block_bytes;
    for (uint32_t i = 0; i < recipe->inputs.count; i++)
        largest = fmax(largest, (double)recipe->inputs.bytes[i]);
    if (largest * (1 + recipe->size_spread) * recipe->blocks >= (double)BERTH_MAX_BYTES)
        fail_usage("the layout would pass the limit of 4 EiB; use smaller blocks or fewer");
}

uint32_t recipe_usual_replicas(const struct recipe *recipe)
{
    uint32_t holders = recipe->nodes - recipe_new_nodes(recipe);
    return holders < 3 ? holders : 3;
}

static void settle_recipe(struct command_line *line, struct recipe *recipe)
{
    settle_placement(line, recipe, "skew", PLACEMENT_SKEWED, "1");
    settle_placement(line, recipe, "new-nodes", PLACEMENT_GROWN, "20%");
    if (line_given(line, "skew") && recipe->placement != PLACEMENT_SKEWED)
        fail_usage("--skew goes only with --placement skewed; drop it, or use that placement");
    if (line_given(line, "new-nodes") && recipe->placement != PLACEMENT_GROWN)
        fail_usage("--new-nodes goes only with --placement grown; drop it, or use that placement");

    uint32_t holders = recipe->nodes - recipe_new_nodes(recipe);
    settle_sizes(line, recipe);
    line_suggest_count(line, "replicas", recipe_usual_replicas(recipe));
    if (recipe->replicas > holders)
        fail_usage("%u replicas of a block do not fit on %u %snode%s; lower --replicas or raise "
                   "--nodes",
                   recipe->replicas, holders, holders < recipe->nodes ? "old " : "",
                   plural(holders));
    if (recipe->racks > recipe->nodes)
        fail_usage("%u racks are more than the %u node%s; lower --racks or raise --nodes",
                   recipe->racks, recipe->nodes, plural(recipe->nodes));
    if ((uint64_t)recipe->blocks * recipe->replicas > MOST_REPLICAS)
        fail_usage("the layout would pass the limit of a billion replicas; lower --blocks");
}

void recipe_settle(struct command_line *line, struct recipe *recipe, bool has_layout)
{
    if (!has_layout)
        settle_recipe(line, recipe);
    for (size_t i = 0; has_layout && i < COUNT_OF(recipe_settings); i++) {
        const char *name = recipe_settings[i].name;
        if (line_given(line, name) && strcmp(name, "replicas") != 0)
            fail_usage(
                "--%s describes a generated layout, but a layout was given; drop one of them%s",
                name, strcmp(name, "nodes") == 0 ? ", or use --add-nodes or --remove-nodes" : "");
    }
}
