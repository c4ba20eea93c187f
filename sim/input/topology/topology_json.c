/* Topologies in JSON: Rumen's tree of {"name", "children"}, whose leaves are the hosts; or hosts
 * that have a rack beside or above them, as in YARN's simulator and the managers' REST APIs. */
#include "base/memory.h"
#include "input/layout/readers.h"
#include "input/text/json.h"
#include "input/trace/rumen.h"

enum { NAME, CHILDREN, RACK, HOST = RACK + 3, ADDRESS = HOST + 5, LIST = ADDRESS + 2 };

static const char *const keys[] = {[NAME] = "name",  [CHILDREN] = "children",
                                   [RACK] = "rack",  "rack_info",
                                   "rackId",         [HOST] = "node",
                                   "host",           "hostname",
                                   "host_name",      "nodeHostName",
                                   [ADDRESS] = "ip", "ipAddress",
                                   [LIST] = "nodes", "hosts",
                                   "Hosts",          "items",
                                   "racks",          NULL};

/* A name may follow the children, so the tree is gathered before it is read. */
struct branch {
    struct text name, rack, host, address;
    uint64_t line;
    unsigned depth;
};

struct tree {
    struct source *source;
    struct branch *branches; /* each before its children */
    size_t count, capacity;
    size_t open[JSON_MAX_DEPTH];
    bool names_racks;
};

static void add_branch(struct tree *tree, unsigned depth)
{
    RESERVE(tree->branches, tree->capacity, tree->count + 1);
    tree->branches[tree->count++] = (struct branch){.line = tree->source->line, .depth = depth};
}

static void gather(void *context, const struct json_event *event)
{
    struct tree *tree = context;
    if (event->kind == JSON_OPEN) {
        tree->open[event->depth] = tree->count;
        add_branch(tree, event->depth);
    }
    if (event->kind != JSON_STRING || event->depth == 0)
        return;
    unsigned key = event->path[event->depth - 1];
    if (key >= LIST)
        add_branch(tree, event->depth);
    struct branch *branch =
        &tree->branches[key >= LIST ? tree->count - 1 : tree->open[event->depth - 1]];
    if (key == NAME)
        append_rumen_name(&branch->name, event->text);
    else if (key != CHILDREN)
        text_set(key < HOST                     ? &branch->rack
                 : key < ADDRESS || key >= LIST ? &branch->host
                                                : &branch->address,
                 event->text);
    tree->names_racks |= key >= RACK && key < HOST;
}

static void add_hosts(const struct tree *tree, struct topology *topology)
{
    struct span racks[JSON_MAX_DEPTH + 1]; /* of the last branch at each depth */
    for (const struct branch *at = tree->branches; at < tree->branches + tree->count; at++) {
        racks[at->depth] =
            at->rack.length || at->depth == 0 ? text_span(&at->rack) : racks[at->depth - 1];
        bool is_leaf = at + 1 == tree->branches + tree->count || at[1].depth <= at->depth;
        struct span host = text_span(at->host.length              ? &at->host
                                     : at->name.length && is_leaf ? &at->name
                                                                  : &at->address);
        tree->source->line = at->line;
        if (!span_is_empty(host))
            topology_add_alias(topology, topology_add_node(topology, host, racks[at->depth]),
                               text_span(&at->address));
    }
}

static void add_leaves(const struct tree *tree, struct topology *topology)
{
    struct text rack = {0};
    size_t rack_length[JSON_MAX_DEPTH + 1] = {0}; /* for a branch at each depth */
    for (size_t i = 0; i < tree->count; i++) {
        const struct branch *branch = &tree->branches[i];
        struct span name = text_span(&branch->name);
        tree->source->line = branch->line;
        rack.length = rack_length[branch->depth];
        if (branch->depth == 0)
            continue;
        if (span_is_empty(name)) {
            source_fail(tree->source, "a host or rack has no \"name\"; give it one");
        } else if (i + 1 < tree->count && branch[1].depth > branch->depth) {
            take(&name, "/");
            text_append(&rack, span_of("/"));
            text_append(&rack, name);
            rack_length[branch->depth + 1] = rack.length;
        } else if (rack.length) {
            topology_add_node(topology, name, text_span(&rack));
        }
    }
    free(rack.bytes);
}

bool read_topology_json(struct source *source, struct topology *topology)
{
    struct tree tree = {.source = source};
    if (json_read(source, keys, gather, &tree))
        (tree.names_racks ? add_hosts : add_leaves)(&tree, topology);
    for (size_t i = 0; i < tree.count; i++) {
        free(tree.branches[i].name.bytes);
        free(tree.branches[i].rack.bytes);
        free(tree.branches[i].host.bytes);
        free(tree.branches[i].address.bytes);
    }
    free(tree.branches);
    if (!topology->catalog.node_names.count)
        source_refuse(
            source,
            "this JSON has no racks with hosts as their \"children\"; give the topology that Rumen "
            "wrote beside the trace, or objects with a \"host\" and its \"rack\"");
    return !source->failed;
}
