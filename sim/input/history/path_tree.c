#include "input/history/path_tree.h"

#include "base/memory.h"

struct path_node {
    uint32_t place, first_place;
};

static bool take_name(struct span *path, struct span *name)
{
    while (take(path, "/"))
        continue;
    const char *slash = span_find(*path, "/");
    *name = (struct span){path->at, slash ? slash : path->end};
    path->at = name->end;
    return !span_is_empty(*name);
}

static uint32_t place_of(struct path_tree *tree, uint32_t parent, struct span name, bool add)
{
    text_set(&tree->key, (struct span){(const char *)&parent, (const char *)(&parent + 1)});
    text_append(&tree->key, name);
    if (!add)
        return names_find(&tree->places, tree->key.bytes, tree->key.length);
    uint32_t known = tree->places.count;
    uint32_t place = names_add(&tree->places, tree->key.bytes, tree->key.length);
    RESERVE(tree->occupant, tree->place_capacity, known + 1);
    if (place == known)
        tree->occupant[place] = BERTH_NONE;
    return place;
}

/* The place of a path. With `add`, it and those above it get occupants where they have none. */
static uint32_t walk(struct path_tree *tree, struct span path, bool add)
{
    uint32_t place = BERTH_NONE;
    for (struct span name; take_name(&path, &name);) {
        place = place_of(tree, place == BERTH_NONE ? BERTH_NONE : tree->occupant[place], name, add);
        if (place != BERTH_NONE && tree->occupant[place] != BERTH_NONE)
            continue;
        if (!add)
            return BERTH_NONE;
        RESERVE(tree->nodes, tree->node_capacity, tree->count + 1);
        tree->nodes[tree->count] = (struct path_node){place, place};
        tree->occupant[place] = tree->count++;
    }
    return place;
}

uint32_t path_tree_add(struct path_tree *tree, struct span path)
{
    uint32_t place = walk(tree, path, true);
    return place == BERTH_NONE ? BERTH_NONE : tree->occupant[place];
}

/* The node leaves before its new place is sought, so it can never end up beneath itself. */
void path_tree_rename(struct path_tree *tree, struct span from, struct span to)
{
    uint32_t place = walk(tree, from, false);
    if (place == BERTH_NONE)
        return;
    uint32_t node = tree->occupant[place];
    tree->occupant[place] = BERTH_NONE;
    uint32_t next = walk(tree, to, true);
    tree->nodes[node].place = next == BERTH_NONE ? place : next;
    tree->occupant[tree->nodes[node].place] = node;
}

static void reverse(char *from, char *end)
{
    for (; end - from > 1; from++) {
        char byte = *--end;
        *end = *from;
        *from = byte;
    }
}

void path_tree_path(const struct path_tree *tree, uint32_t node, bool first, struct text *path)
{
    text_set(path, span_of(""));
    while (node != BERTH_NONE) {
        const struct path_node *at = &tree->nodes[node];
        const char *key = names_get(&tree->places, first ? at->first_place : at->place);
        size_t start = path->length;
        text_append(path, span_of("/"));
        text_append(path, span_of(key + sizeof node));
        reverse(path->bytes + start, path->bytes + path->length);
        memcpy(&node, key, sizeof node);
    }
    reverse(path->bytes, path->bytes + path->length);
}

void path_tree_free(struct path_tree *tree)
{
    names_free(&tree->places);
    free(tree->occupant);
    free(tree->nodes);
    free(tree->key.bytes);
}
