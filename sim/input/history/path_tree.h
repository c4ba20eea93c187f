/* Paths that keep their identity when they, or a directory above them, are renamed. Zeroed, a tree
 * is empty. */
#ifndef SIM_INPUT_HISTORY_PATH_TREE_H
#define SIM_INPUT_HISTORY_PATH_TREE_H

#include "base/names.h"
#include "input/text/text.h"

struct path_tree {
    struct names places; /* a parent's number, and a name in it */
    uint32_t *occupant;  /* [places.count]; BERTH_NONE once it has left */
    struct path_node *nodes;
    uint32_t count;
    size_t place_capacity, node_capacity;
    struct text key;
};

/* The number of what has this path now, which is added if new. BERTH_NONE for the root. */
uint32_t path_tree_add(struct path_tree *tree, struct span path);

/* What stood at `to` keeps that path too. */
void path_tree_rename(struct path_tree *tree, struct span from, struct span to);

/* Set `path` to the present one, or to the one under which it was added. */
void path_tree_path(const struct path_tree *tree, uint32_t node, bool first, struct text *path);

void path_tree_free(struct path_tree *tree);

#endif
