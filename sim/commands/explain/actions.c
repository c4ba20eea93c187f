#include "commands/explain/actions.h"

#include <math.h>

#include "base/units.h"
#include "base/words.h"
#include "commands/event_log.h"
#include "hdfs/address.h"
#include "output/sentences.h"

static void add_name(struct what_if *what_if, const char *name)
{
    for (uint32_t i = 0; i < what_if->names.count; i++)
        if (strcmp(what_if->names.items[i], name) == 0)
            return;
    texts_add(&what_if->names, name, strlen(name));
}

static void append_names(char **text, const struct what_if *what_if)
{
    for (uint32_t i = 0; i < what_if->names.count; i++) {
        text_extend(text, " ");
        append_word(text, what_if->names.items[i]);
    }
}

static bool set_wait(struct what_if *what_if)
{
    const struct application *app = what_if->site->app;
    what_if->scenario.node_wait = what_if->setting;
    what_if->scenario.rack_wait = app->has_racks ? what_if->setting : 0;
    return !app->uses_berth && what_if->setting != app->locality_wait;
}

static void word_wait(struct action *action, const struct what_if *what_if)
{
    action->how = text_format("--conf spark.locality.wait=%gs", what_if->setting);
    action->cost = text_copy("a setting");
}

static bool use_jar(struct what_if *what_if)
{
    const struct texts *paths = &what_if->scan->stage->stage->paths;
    for (uint32_t i = 0; i < paths->count; i++)
        if (*paths->items[i] != '/' && !span_starts(span_of(paths->items[i]), "hdfs:"))
            return false; /* which the jar leaves to Spark */
    what_if->policy = JAR_POLICY;
    return !what_if->site->app->uses_berth;
}

static void word_jar(struct action *action, const struct what_if *what_if)
{
    (void)what_if;
    action->how = text_copy("--jars berth-spark.jar --conf spark.plugins=berth.spark.BerthPlugin");
    action->cost = text_copy("a jar");
}

static bool move_executors(struct what_if *what_if)
{
    const struct host_list *host_list = &what_if->input.host_list;
    if (stage_input_move_executors(&what_if->input) == 0)
        return false;
    for (uint32_t i = 0; i < host_list->host_count; i++) {
        const char *node = names_get(&what_if->input.catalog.node_names, host_list->hosts[i].node);
        struct span host;
        char *name = split_host(span_of(node), &host, &(uint32_t){0})
                         ? text_format("%.*s", (int)span_length(host), host.at)
                         : text_copy(node);
        add_name(what_if, name);
        free(name);
    }
    return true;
}

static void word_executors(struct action *action, const struct what_if *what_if)
{
    action->how = text_copy(what_if->site->app->has_racks
                                ? "--conf spark.yarn.executor.nodeLabelExpression=data, after "
                                  "giving YARN's node label \"data\" to"
                                : "run Spark's workers on");
    append_names(&action->how, what_if);
    action->cost = text_copy("room on those nodes");
}

static bool mend_disks(struct what_if *what_if)
{
    const struct disk_fit *disks = &what_if->scan->disks;
    what_if->scenario.changes.slow_disks = (struct texts){0};
    for (const struct slow_disk *disk = disks->slow; disk && disk < disks->slow + disks->slow_count;
         disk++) {
        char *name = disk->name ? text_format("disk %s of %s", disk->name, disk->node)
                                : text_format("the disk of %s", disk->node);
        add_name(what_if, name);
        free(name);
    }
    return disks->slow_count > 0;
}

static void word_disks(struct action *action, const struct what_if *what_if)
{
    action->how = text_copy("replace");
    for (uint32_t i = 0; i < what_if->names.count; i++)
        text_extend(&action->how, "%s %s", i > 0 ? "," : "", what_if->names.items[i]);
    text_extend(&action->how, ", unless another client was keeping %s busy",
                what_if->names.count > 1 ? "them" : "it");
    action->cost = text_format("%u disk%s", what_if->names.count, plural(what_if->names.count));
}

static bool move_replicas(struct what_if *what_if, const struct moved *moved)
{
    if (moved->bytes == 0)
        return false;
    stage_input_free(&what_if->input);
    what_if->input = stage_input_make(what_if->site, what_if->scan->stage->stage,
                                      &what_if->scan->files, moved->replicas);
    return true;
}

static bool make_moves(struct what_if *what_if)
{
    return move_replicas(what_if, what_if->moves);
}

static void word_moves(struct action *action, const struct what_if *what_if)
{
    const char *path = what_if->site->moves_path;
    action->how =
        text_copy(path ? "berth apply " : "add --moves moves.csv here; then berth apply ");
    append_word(&action->how, path ? path : "moves.csv");
    text_extend(&action->how, " webhdfs://NAMENODE:PORT/PATH --execute");
    action->cost =
        text_format("moving %s in %s replica%s", show_bytes(what_if->moves->bytes).text,
                    show_count(what_if->moves->count).text, plural(what_if->moves->count));
}

static bool rebalance(struct what_if *what_if)
{
    return move_replicas(what_if, what_if->balanced);
}

static void word_rebalance(struct action *action, const struct what_if *what_if)
{
    action->how =
        text_format("hdfs balancer %s-threshold 1",
                    what_if->has_small_blocks ? "-Ddfs.balancer.getBlocks.min-block-size=1 " : "");
    action->cost = text_format("moving %s in about %s", show_bytes(what_if->balanced->bytes).text,
                               show_time(what_if->balanced->seconds).text);
}

/* setrep takes every file under the stage's paths, read or not. */
static double bytes_under_paths(const struct what_if *what_if)
{
    const struct catalog *catalog = what_if->site->catalog;
    bool *is_under = stage_files(what_if->scan->stage->stage, catalog);
    double bytes = 0;
    for (uint32_t i = 0; i < catalog->block_names.count; i++) {
        const struct block *block = &catalog->blocks[i];
        if (block->file != BERTH_NONE && is_under[block->file])
            bytes += (double)block->bytes;
    }
    free(is_under);
    return fmax(bytes, what_if->input.bytes);
}

static bool add_replica(struct what_if *what_if)
{
    const struct texts *paths = &what_if->scan->stage->stage->paths;
    uint32_t replicas = what_if->scan->replicas + 1, known = what_if->names.count;
    if (replicas == 1 || replicas > what_if->site->host_list->first_stranger || paths->count == 0 ||
        (what_if->replicas && what_if->replicas != replicas))
        return false;
    for (uint32_t i = 0; i < paths->count; i++)
        if (strstr(paths->items[i], "...")) /* Spark cut it short, so no command can name it */
            return false;
    what_if->scenario.recipe.replicas = what_if->replicas = replicas;
    for (uint32_t i = 0; i < paths->count; i++)
        add_name(what_if, paths->items[i]);
    what_if->bytes += what_if->names.count > known ? bytes_under_paths(what_if) : 0;
    return true;
}

static void word_replicas(struct action *action, const struct what_if *what_if)
{
    action->how = text_format("hdfs dfs -setrep %u", what_if->replicas);
    append_names(&action->how, what_if);
    action->cost = text_format("storing %s%s more", what_if->site->is_narrowed ? "at least " : "",
                               show_bytes(what_if->bytes).text);
}

const struct action_kind action_kinds[] = {
    {"locality-wait", set_wait, word_wait, 4, {0, 1, 3, 10}},
    {"scheduler", use_jar, word_jar, 1, {0}},
    {"executors", move_executors, word_executors, 1, {0}},
    {"slow-disk", mend_disks, word_disks, 1, {0}},
    {"moves", make_moves, word_moves, 1, {0}},
    {"rebalance", rebalance, word_rebalance, 1, {0}},
    {"replicas", add_replica, word_replicas, 1, {0}},
};
