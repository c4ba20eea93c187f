/* The names in a moves file are only looked up among the NameNode's. None is ever an address. */
#include <inttypes.h>

#include "base/parallel.h"
#include "commands/apply/rules.h"
#include "commands/apply/storage.h"
#include "input/layout/lookup.h"
#include "model/aliases.h"

static bool find_block(const struct catalog *layout, struct lookup *lookup,
                       const struct listed_move *listed, struct live_move *move)
{
    move->block = lookup_block(lookup, span_of(move->block_name));
    if (move->block >= LOOKUP_AMBIGUOUS)
        return move_stop(move, MOVE_REFUSED, "no_block",
                         move->block == BERTH_NONE
                             ? "no file under the URL's path has this block; check the URL"
                             : "two block pools have this block; put its pool before its name");
    const struct block *block = &layout->blocks[move->block];
    move->file = names_get(&layout->file_names, block->file);
    move->bytes = block->bytes;
    if (block->codec != BERTH_NONE)
        return move_stop(move, MOVE_REFUSED, "erasure_coded",
                         "it is an erasure-coded group; leave it out");
    if (listed->has_bytes && listed->bytes != block->bytes)
        return move_stop(move, MOVE_REFUSED, "other_size",
                         "it has %" PRIu64 " bytes, not %" PRIu64 "; plan again", block->bytes,
                         listed->bytes);
    return true;
}

/* Two moves of a block could each keep the rules, and break them together. */
static void find_blocks(struct move_batch *batch, const struct moves_file *file)
{
    struct lookup lookup = {.names = &batch->layout.block_names};
    bool *is_taken = NEW(bool, batch->layout.block_names.count);
    batch->count = file->count;
    batch->moves = NEW(struct live_move, file->count);
    for (uint32_t i = 0; i < file->count; i++) {
        const struct listed_move *listed = &file->moves[i];
        struct live_move *move = &batch->moves[i];
        *move = (struct live_move){.block_name = names_get(&file->names, listed->block),
                                   .from_name = names_get(&file->names, listed->from),
                                   .to_name = names_get(&file->names, listed->to),
                                   .bytes = listed->bytes};
        if (!find_block(&batch->layout, &lookup, listed, move))
            continue;
        if (is_taken[move->block])
            move_stop(move, MOVE_REFUSED, "repeated",
                      "an earlier row moves this block; put this one in a file of its own");
        is_taken[move->block] = true;
    }
    free(is_taken);
    lookup_free(&lookup);
}

/* Without block tokens, the NameNode gives one whose fields are empty: zero bytes, in base 64. */
static bool check_security(struct move_batch *batch, struct error *error)
{
    if (batch->layout.block_names.count == 0)
        return true;
    const char *path = names_get(&batch->layout.file_names, batch->layout.blocks[0].file);
    struct located_file located;
    struct fault fault;
    bool is_located = webhdfs_locate_at(batch->client, path, 0, &located, &fault);
    const char *token = located.block_count ? located.blocks[0].token : "";
    if (token[strspn(token, "A=")])
        batch->secured_pool = text_copy(located.blocks[0].pool);
    located_file_free(&located);
    return is_located || error_at(error, NULL, 0, "%s", fault.error.text);
}

/* Older NameNodes give a node's rack only with its blocks. */
static void learn_racks(struct catalog *members, const struct catalog *layout)
{
    for (uint32_t node = 0; node < layout->node_names.count; node++) {
        const char *name = names_get(&layout->node_names, node);
        const char *rack = catalog_rack_of(layout, node);
        uint32_t found = names_find(&members->node_names, name, strlen(name));
        if (found != BERTH_NONE && *rack)
            catalog_set_rack(members, found, rack, strlen(rack));
    }
}

static bool find_node(struct alias_index *index, const struct catalog *members,
                      struct live_move *move, const char *name, uint32_t *node)
{
    uint32_t count = alias_index_find(index, members, name);
    if (count == 0)
        return move_stop(move, MOVE_REFUSED, "no_node",
                         "the NameNode lists no live DataNode %.200s; plan again", name);
    *node = index->found[0];
    return count == 1 || move_stop(move, MOVE_REFUSED, "no_node",
                                   "%u DataNodes go by %.200s; add the port", count, name);
}

static void find_nodes(struct move_batch *batch)
{
    const struct catalog *members = &batch->members.catalog;
    struct alias_index index = {0};
    alias_index_build(&index, members);
    for (struct live_move *move = batch->moves; move < batch->moves + batch->count; move++)
        if (!move_is_stopped(move) &&
            find_node(&index, members, move, move->from_name, &move->from) &&
            find_node(&index, members, move, move->to_name, &move->to) && move->from == move->to)
            move_stop(move, MOVE_REFUSED, "on_target",
                      "the source and the target are one node; leave it out");
    alias_index_free(&index);
}

static void check_move(void *context, uint32_t index)
{
    struct move_batch *batch = context;
    struct live_move *move = &batch->moves[index];
    struct look look;
    if (move_is_stopped(move))
        return;
    if (look_at(batch, move, &look))
        judge(batch, move, &look);
    look_free(&look);
}

bool move_batch_check(struct move_batch *batch, const struct moves_file *file, struct error *error)
{
    struct fault fault;
    if (!walk_layout(batch->client, &batch->walk, &batch->layout, error) ||
        !check_security(batch, error))
        return false;
    if (!webhdfs_members(batch->client, &batch->members, &fault))
        return error_at(error, NULL, 0,
                        "the list of DataNodes is needed, which only the NameNode itself gives: %s",
                        fault.error.text);
    learn_racks(&batch->members.catalog, &batch->layout);
    find_blocks(batch, file);
    find_nodes(batch);
    parallel_for(batch->count, batch->walk.requests, "checks", check_move, batch);
    share_room(batch);
    return true;
}

void move_batch_free(struct move_batch *batch)
{
    for (uint32_t i = 0; i < batch->count; i++)
        free(batch->moves[i].reason);
    free(batch->moves);
    free(batch->secured_pool);
    catalog_free(&batch->layout);
    members_free(&batch->members);
}
