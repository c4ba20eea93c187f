/* Rumen's topology: a tree of {"name", "children"} whose leaves are the hosts. */
#include "base/memory.h"
#include "input/layout/readers.h"
#include "input/text/json.h"
#include "input/trace/rumen.h"

enum { NAME, CHILDREN };

/* A name may follow the children, so the tree is gathered before it is read. */
struct branch {
    struct text name;
    uint64_t line;
    unsigned depth;
};

struct tree {
    struct source *source;
    struct branch *branches; /* each before its children */
    size_t count, capacity;
    size_t open[JSON_MAX_DEPTH];
};

static void gather(void *context, const struct json_event *event)
{
    struct tree *tree = context;
    unsigned depth = 0;
    while (depth < event->depth && event->path[depth] == CHILDREN)
        depth++;
    if (event->kind == JSON_OPEN && depth == event->depth) {
        RESERVE(tree->branches, tree->capacity, tree->count + 1);
        tree->branches[tree->count] = (struct branch){.line = tree->source->line, .depth = depth};
        tree->open[depth] = tree->count++;
    } else if (event->kind == JSON_STRING && depth + 1 == event->depth) {
        append_rumen_name(&tree->branches[tree->open[depth]].name, event->text);
    }
}

static void add_hosts(const struct tree *tree, struct topology *topology)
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

bool read_rumen_topology(struct source *source, struct topology *topology)
{
    static const char *const keys[] = {[NAME] = "name", [CHILDREN] = "children", NULL};
    struct tree tree = {.source = source};
    if (json_read(source, keys, gather, &tree))
        add_hosts(&tree, topology);
    for (size_t i = 0; i < tree.count; i++)
        free(tree.branches[i].name.bytes);
    free(tree.branches);
    if (!topology->catalog.node_names.count)
        source_refuse(source, "this JSON has no racks with hosts as their \"children\"; give the "
                              "topology file that Rumen wrote beside the trace");
    return !source->failed;
}
