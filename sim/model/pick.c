#include "model/pick.h"

#include "model/disks.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

#include "base/message.h"
#include "base/units.h"
#include "model/aliases.h"

bool item_is_count(const char *item, uint32_t *count)
{
    size_t digits = strspn(item, "0123456789");
    *count = (uint32_t)strtoul(item, NULL, 10);
    return digits > 0 && digits <= 9 && !item[digits];
}

char *item_at_time(const char *text, double *seconds)
{
    const char *at = strrchr(text, '@');
    if (at && !parse_time(at + 1, seconds))
        return text_format("%.*s", (int)(at - text), text);
    *seconds = NAN;
    return text_copy(text);
}

/* Storage servers are not the cluster's to lose. */
static uint32_t own_nodes(const struct dataset *data)
{
    return data->layout.node_count - data->store_count;
}

/* False if the item is no number and no percentage. */
static bool draw(const struct picker *picker, bool *picked, uint32_t all, const char *item,
                 const char *noun)
{
    uint32_t count;
    double share;
    if (strchr(item, '%') && !parse_share(item, &share))
        count = (uint32_t)fmax(round(share * all), share > 0);
    else if (!item_is_count(item, &count))
        return false;
    uint32_t *order = NEW(uint32_t, all), drawn = 0;
    for (uint32_t i = 0; i < all; i++)
        order[i] = i;
    berth_rng rng = berth_rng_seed(picker->seed);
    berth_rng_shuffle(&rng, order, all);
    for (uint32_t i = 0; i < all && drawn < count; i++) {
        drawn += !picked[order[i]];
        picked[order[i]] = true;
    }
    free(order);
    if (drawn < count)
        error_set(picker->error, "--%s asks for %u %s%s, but there %s only %u; ask for fewer",
                  picker->flag, count, noun, plural(count), drawn == 1 ? "is" : "are", drawn);
    return true;
}

static bool fits(const char *item, const char *name)
{
    return strcmp(item, name) == 0 || (strpbrk(item, "*?[") && fnmatch(item, name, 0) == 0);
}

static bool mark_aliases(const struct dataset *data, const char *item, bool *picked)
{
    struct alias_index index = {0};
    alias_index_build(&index, data->catalog);
    bool found = false;
    for (uint32_t i = alias_index_find(&index, data->catalog, item); i-- > 0;)
        if (data->node_of_origin[index.found[i]] != BERTH_NONE)
            found = picked[data->node_of_origin[index.found[i]]] = true;
    alias_index_free(&index);
    return found;
}

static bool mark_racks(const struct dataset *data, const char *item, bool *picked)
{
    bool found = false;
    for (uint32_t node = 0; node < own_nodes(data); node++) {
        struct name_buffer room;
        const char *rack = dataset_rack_name(data, berth_node_rack(&data->layout, node), &room);
        if (*rack && (fits(item, rack) || (*rack == '/' && fits(item, rack + 1))))
            found = picked[node] = true;
    }
    return found;
}

static bool mark_named(const struct dataset *data, const char *item, bool *picked)
{
    bool found = false;
    for (uint32_t node = 0; node < own_nodes(data); node++) {
        struct name_buffer room;
        if (fits(item, dataset_node_name(data, node, &room)))
            found = picked[node] = true;
    }
    uint32_t count;
    if (found || item_is_count(item, &count))
        return found;
    return (data->catalog && mark_aliases(data, item, picked)) || mark_racks(data, item, picked);
}

static void refuse(const struct picker *picker, const char *item, const char *noun)
{
    struct name_buffer room;
    const struct dataset *data = picker->data;
    error_set(
        picker->error,
        "--%s: no %s is called \"%.200s\"; give a name such as %.200s, a number or a percentage",
        picker->flag, noun, item,
        strcmp(noun, "rack") == 0 ? dataset_rack_name(data, 0, &room)
                                  : dataset_node_name(data, 0, &room));
}

/* Whether it names nodes that were there before the what-if's removals. */
static bool was_named(const struct dataset *data, const char *item)
{
    const struct dataset *before = data->change.before;
    if (!before)
        return false;
    bool *picked = NEW(bool, before->layout.node_count), found = mark_named(before, item, picked);
    free(picked);
    return found;
}

void pick_nodes(const struct picker *picker, const char *item)
{
    if (mark_named(picker->data, item, picker->picked) ||
        draw(picker, picker->picked, own_nodes(picker->data), item, "node"))
        return;
    if (!was_named(picker->data, item))
        refuse(picker, item, "node");
    else if (strcmp(picker->flag, "join") == 0)
        error_set(
            picker->error,
            "--%s: \"%.200s\" is removed before the job; to have it come back, use --fail at 0s "
            "in place of removing it",
            picker->flag, item);
}

void pick_racks(const struct picker *picker, const char *item)
{
    const struct dataset *data = picker->data;
    if (!data->has_racks) {
        error_set(picker->error, "--%s: the layout has no racks; add them with %s", picker->flag,
                  data->catalog ? "--topology" : "--racks");
        return;
    }
    if (mark_racks(data, item, picker->picked))
        return;
    /* Only racks that still have a node can be drawn. */
    bool *gone = NEW(bool, data->rack_count);
    memset(gone, true, data->rack_count);
    for (uint32_t node = 0; node < own_nodes(data); node++)
        gone[berth_node_rack(&data->layout, node)] &= picker->picked[node];
    if (!draw(picker, gone, data->rack_count, item, "rack"))
        refuse(picker, item, "rack");
    for (uint32_t node = 0; node < own_nodes(data); node++)
        picker->picked[node] |= gone[berth_node_rack(&data->layout, node)];
    free(gone);
}

/* False if the layout has no such storage id. */
static bool pick_storage(const struct picker *picker, const struct cluster *cluster, const char *id)
{
    const struct dataset *data = picker->data;
    uint32_t count;
    if (!data->catalog || item_is_count(id, &count) ||
        names_find(&data->catalog->disk_names, id, strlen(id)) == BERTH_NONE)
        return false;
    const berth_layout *layout = &data->layout;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
            const char *name = dataset_disk_name(data, block, r);
            uint32_t node = layout->replica_node[r];
            if (name && strcmp(name, id) == 0)
                picker->picked[cluster->first_disk[node] +
                               data->replica_storage[r] % cluster_node_disks(cluster, node)] = true;
        }
    }
    return true;
}

void pick_disks(const struct picker *picker, const struct cluster *cluster, const char *item)
{
    if (pick_storage(picker, cluster, item))
        return;
    bool *nodes = NEW(bool, cluster->node_count), found = mark_named(picker->data, item, nodes);
    const char *slash = strrchr(item, '/');
    uint32_t only = BERTH_NONE, count;
    found = found || (!item_is_count(item, &count) && was_named(picker->data, item));
    if (!found && slash && item_is_count(slash + 1, &only)) {
        char *name = text_format("%.*s", (int)(slash - item), item);
        found = mark_named(picker->data, name, nodes) || was_named(picker->data, name);
        free(name);
    }
    if (!found &&
        !draw(picker, picker->picked, cluster->first_disk[own_nodes(picker->data)], item, "disk"))
        refuse(picker, item, "node");
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        uint32_t first = cluster->first_disk[node], disks = cluster->first_disk[node + 1] - first;
        if (nodes[node] && only != BERTH_NONE && only >= disks)
            error_set(picker->error,
                      "--%s: \"%.200s\" names disk %u of a node that has %u; count them from 0",
                      picker->flag, item, only, disks);
        for (uint32_t i = 0; i < disks && nodes[node]; i++)
            picker->picked[first + i] |= only == BERTH_NONE || only == i;
    }
    free(nodes);
}
