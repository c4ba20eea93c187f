#include "input/topology/topology.h"

#include <inttypes.h>

#include "base/memory.h"
#include "input/topology/racks.h"
#include "model/aliases.h"

uint32_t topology_add_node(struct topology *topology, struct span name, struct span rack)
{
    uint32_t known = topology->catalog.node_names.count;
    uint32_t node = catalog_add_node(&topology->catalog, name.at, span_length(name));
    if (node == known) {
        RESERVE(topology->line, topology->line_capacity, known + 1);
        topology->line[node] = topology->source->line;
    }
    place_in_rack(topology->source, &topology->catalog, node, rack);
    return node;
}

void topology_add_alias(struct topology *topology, uint32_t node, struct span alias)
{
    if (!span_is_empty(alias))
        catalog_add_alias(&topology->catalog, node, alias.at, span_length(alias));
}

void topology_free(struct topology *topology)
{
    catalog_free(&topology->catalog);
    free(topology->line);
}

struct merge {
    struct source *source;
    const struct catalog *from;
    struct catalog *into;
    struct alias_index index;
    struct names given;                 /* "NODE ALIAS" for each alias in `into` */
    uint32_t *first_alias, *next_alias; /* those of each node in `from`, as a list */
    bool has_nameservices;              /* a Router has put one before each rack */
    bool *matched;                      /* by the nodes of `into` */
};

static bool is_new_alias(struct merge *merge, uint32_t node, const char *alias)
{
    char *key = text_format("%" PRIu32 " %s", node, alias);
    uint32_t known = merge->given.count;
    bool is_new = names_add(&merge->given, key, strlen(key)) == known;
    free(key);
    return is_new && strcmp(alias, names_get(&merge->into->node_names, node)) != 0;
}

static void give_alias(struct merge *merge, uint32_t node, const char *alias)
{
    if (!is_new_alias(merge, node, alias))
        return;
    catalog_add_alias(merge->into, node, alias, strlen(alias));
    alias_index_add(&merge->index, merge->into, node, alias);
}

static const char *alias_name(const struct catalog *catalog, uint32_t alias)
{
    return names_get(&catalog->alias_names, catalog->aliases[alias].name);
}

/* "/default" is Cloudera's name for it. */
static bool is_real_rack(const char *rack)
{
    return *rack && strcmp(rack, DEFAULT_RACK) != 0 && strcmp(rack, "/default") != 0;
}

/* Hadoop starts a rack's name with a slash, and people often leave that out. */
static const char *layout_spelling(const struct catalog *layout, const char *rack)
{
    char *other = *rack == '/' ? text_copy(rack + 1) : text_format("/%s", rack);
    uint32_t number = names_find(&layout->rack_names, other, strlen(other));
    free(other);
    if (number == BERTH_NONE || names_find(&layout->rack_names, rack, strlen(rack)) != BERTH_NONE)
        return rack;
    return names_get(&layout->rack_names, number);
}

/* "/b/c" for "/a/b/c", and "/a" for itself. */
static const char *below_top(const char *rack)
{
    const char *rest = *rack ? strchr(rack + 1, '/') : NULL;
    return rest ? rest : rack;
}

static void give_rack(struct merge *merge, uint32_t node, const char *rack)
{
    const char *known = catalog_rack_of(merge->into, node);
    rack = layout_spelling(merge->into, merge->has_nameservices ? below_top(rack) : rack);
    if (*known && !is_real_rack(rack))
        return;
    if (!is_real_rack(known))
        merge->into->nodes[node].rack = BERTH_NONE;
    place_in_rack(merge->source, merge->into, node, span_of(rack));
}

static void describe(struct merge *merge, uint32_t node, uint32_t entry)
{
    const struct node *said = &merge->from->nodes[entry];
    struct node *known = &merge->into->nodes[node];
    /* A layout that names only hosts has one node for all the DataNodes of a host, and that node
     * is as alive as the best of them. */
    if (merge->matched[node] ? said->state < known->state : said->state > known->state)
        known->state = said->state;
    merge->matched[node] = true;
    if (said->capacity_bytes || said->used_bytes) {
        known->capacity_bytes = said->capacity_bytes;
        known->used_bytes = said->used_bytes;
    }
    give_rack(merge, node, catalog_rack_of(merge->from, entry));
    give_alias(merge, node, names_get(&merge->from->node_names, entry));
    for (uint32_t at = merge->first_alias[entry]; at != BERTH_NONE; at = merge->next_alias[at])
        give_alias(merge, node, alias_name(merge->from, at));
}

/* How many of the layout's nodes the entry stands for; they are then in index.found. */
static uint32_t find_nodes(struct merge *merge, uint32_t entry)
{
    const char *name = names_get(&merge->from->node_names, entry);
    uint32_t count = alias_index_find(&merge->index, merge->into, name);
    for (uint32_t at = merge->first_alias[entry]; !count && at != BERTH_NONE;
         at = merge->next_alias[at])
        count = alias_index_find_as(&merge->index, name, alias_name(merge->from, at));
    return count;
}

static bool has_nameservices(struct merge *merge)
{
    for (uint32_t entry = 0; entry < merge->from->node_names.count; entry++) {
        const char *rack = catalog_rack_of(merge->from, entry);
        if (below_top(rack) == rack)
            return false;
        if (strcmp(below_top(rack), DEFAULT_RACK) == 0)
            return true;
        const char *known =
            find_nodes(merge, entry) ? catalog_rack_of(merge->into, *merge->index.found) : "";
        if (is_real_rack(known))
            return strcmp(below_top(rack), known) == 0;
    }
    return false;
}

static void merge_node(struct merge *merge, uint32_t entry, bool may_repeat_hosts)
{
    const char *name = names_get(&merge->from->node_names, entry);
    uint32_t count = find_nodes(merge, entry);
    for (uint32_t i = 0; i < count; i++)
        describe(merge, merge->index.found[i], entry);
    if (count)
        return;
    /* A name, where the layout has addresses, may be one of its nodes over again. */
    if (may_repeat_hosts && merge->first_alias[entry] == BERTH_NONE &&
        merge->into->node_names.count &&
        is_address(name) != is_address(names_get(&merge->into->node_names, 0)))
        return;
    uint32_t node = catalog_add_node(merge->into, name, strlen(name));
    alias_index_add(&merge->index, merge->into, node, name);
    describe(merge, node, entry);
}

static void warn_of_gaps(const struct merge *merge, uint32_t layout_nodes)
{
    const struct catalog *layout = merge->into;
    uint32_t matched = 0, in_racks = 0, unplaced = 0, example = 0;
    for (uint32_t node = layout->node_names.count; node-- > 0;) {
        const char *rack = catalog_rack_of(layout, node);
        matched += node < layout_nodes && merge->matched[node];
        in_racks += is_real_rack(rack);
    }
    for (uint32_t node = layout->node_names.count; node-- > 0;) {
        const char *rack = catalog_rack_of(layout, node);
        if (!*rack || (in_racks && !merge->matched[node] && !is_real_rack(rack))) {
            unplaced++;
            example = node;
        }
    }
    if (layout_nodes && !matched)
        warn("%s: the topology matches no node of the layout: it has names like %s, and the layout "
             "like %s; give both names in a CSV file with the columns node,rack,alias",
             merge->source->name, names_get(&merge->from->node_names, 0),
             names_get(&layout->node_names, 0));
    else if (unplaced)
        warn("%s: the topology leaves %" PRIu32
             " node%s without a rack, such as %s; add a row or an alias for each",
             merge->source->name, unplaced, plural(unplaced),
             names_get(&layout->node_names, example));
}

static void list_aliases(struct merge *merge)
{
    const struct catalog *from = merge->from;
    merge->first_alias = NEW(uint32_t, from->node_names.count);
    merge->next_alias = NEW(uint32_t, from->alias_count);
    for (uint32_t node = 0; node < from->node_names.count; node++)
        merge->first_alias[node] = BERTH_NONE;
    for (uint32_t alias = from->alias_count; alias-- > 0;) {
        merge->next_alias[alias] = merge->first_alias[from->aliases[alias].node];
        merge->first_alias[from->aliases[alias].node] = alias;
    }
    for (uint32_t alias = 0; alias < merge->into->alias_count; alias++)
        is_new_alias(merge, merge->into->aliases[alias].node, alias_name(merge->into, alias));
}

bool topology_merge(const struct topology *topology, struct catalog *layout)
{
    struct source *source = topology->source;
    uint32_t entries = topology->catalog.node_names.count, layout_nodes = layout->node_names.count;
    struct merge merge = {.source = source, .from = &topology->catalog, .into = layout};
    merge.matched = NEW(bool, (size_t)layout_nodes + entries);
    list_aliases(&merge);
    alias_index_build(&merge.index, layout);
    merge.has_nameservices = has_nameservices(&merge);
    for (uint32_t entry = 0; entry < entries && !source->failed; entry++) {
        source->line = topology->line[entry];
        merge_node(&merge, entry, topology->may_repeat_hosts);
    }
    catalog_renumber_racks(layout);
    if (!source->failed)
        warn_of_gaps(&merge, layout_nodes);
    alias_index_free(&merge.index);
    names_free(&merge.given);
    free(merge.first_alias);
    free(merge.next_alias);
    free(merge.matched);
    return !source->failed;
}
