#include "commands/apply/rules.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "hdfs/files.h"

#define REFUSE(move, ...) move_stop(move, MOVE_REFUSED, __VA_ARGS__)

bool move_stop(struct live_move *move, enum move_state state, const char *cause, const char *format,
               ...)
{
    struct error reason;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason.text, sizeof reason.text, format, arguments);
    va_end(arguments);
    free(move->reason);
    move->reason = text_copy(make_printable(reason.text));
    move->state = move->was_sent ? MOVE_FAILED : state;
    move->cause = cause;
    return false;
}

uint32_t member_at(const struct move_batch *batch, const struct location *location)
{
    return names_find(&batch->members.catalog.node_names, location->name, strlen(location->name));
}

static void note_replication(void *context, const struct file_status *status)
{
    *(uint64_t *)context = status->replication;
}

/* A file may have been replaced by another of its name. */
static bool is_same_block(const struct move_batch *batch, const struct live_move *move,
                          const struct located_block *block)
{
    char name[32];
    snprintf(name, sizeof name, "blk_%" PRId64, block->id);
    struct span known = span_of(names_get(&batch->layout.block_names, move->block));
    return take_last(&known, name);
}

static bool ask_name_node(struct move_batch *batch, struct live_move *move, struct look *look)
{
    struct fault fault;
    if (batch->has_lost_name_node)
        return move_stop(move, MOVE_FAILED, "name_node",
                         "the NameNode stopped answering; run this again");
    if (webhdfs_status(batch->client, move->file, note_replication, &look->replication, &fault) &&
        webhdfs_locate_at(batch->client, move->file, batch->layout.blocks[move->block].offset,
                          &look->located, &fault))
        return true;
    if (fault_is_passing(&fault))
        batch->has_lost_name_node = true;
    return fault_is(&fault, "FileNotFoundException") ||
           move_stop(move, MOVE_FAILED, "name_node", "%s", fault.error.text);
}

bool look_at(struct move_batch *batch, struct live_move *move, struct look *look)
{
    *look = (struct look){0};
    if (!ask_name_node(batch, move, look))
        return false;
    look->block = look->located.blocks;
    if (look->located.block_count == 0 || !is_same_block(batch, move, look->block))
        return REFUSE(move, "no_block", "its file has just been removed or changed; plan again");
    for (size_t i = 0; i < look->block->location_count; i++) {
        const struct location *location = &look->block->locations[i];
        if (member_at(batch, location) == move->from)
            look->source = location;
        if (member_at(batch, location) == move->to)
            look->target = location;
    }
    return true;
}

void look_free(struct look *look)
{
    located_file_free(&look->located);
}

/* The NameNode drops a replica only when there are too many, and the one that we name only when
 * there is just one too many. */
static bool is_settled(const struct move_batch *batch, struct live_move *move,
                       const struct look *look)
{
    const struct located_block *block = look->block;
    if (look->located.is_open)
        return REFUSE(move, "open_file", "its file is being written; try when it is closed");
    if (block->is_corrupt)
        return REFUSE(move, "unsettled", "every replica is corrupt; see hdfs fsck");
    if (block->location_count != look->replication)
        return REFUSE(move, "unsettled",
                      "it has %zu replica%s and should have %" PRIu64 "; let HDFS mend that first",
                      block->location_count, plural(block->location_count), look->replication);
    for (size_t i = 0; i < block->location_count; i++)
        if (block->locations[i].state != REPLICA_LIVE ||
            member_at(batch, &block->locations[i]) == BERTH_NONE)
            return REFUSE(move, "unsettled",
                          "its holder %.200s is not in service; let HDFS mend that first",
                          block->locations[i].name);
    return true;
}

typedef const char *group_of(const struct members *members, uint32_t node);

static const char *rack_of(const struct members *members, uint32_t node)
{
    return catalog_rack_of(&members->catalog, node);
}

static const char *domain_of(const struct members *members, uint32_t node)
{
    return members->items[node].domain;
}

/* The racks or domains that the move adds to the block's: -1, 0 or 1. It may have been made. */
static int groups_gained(const struct move_batch *batch, const struct live_move *move,
                         const struct located_block *block, group_of *group)
{
    const struct members *members = &batch->members;
    bool is_source_alone = true, is_target_alone = true;
    for (size_t i = 0; i < block->location_count; i++) {
        uint32_t node = member_at(batch, &block->locations[i]);
        if (node == move->from || node == move->to || node == BERTH_NONE)
            continue;
        is_source_alone &= strcmp(group(members, node), group(members, move->from)) != 0;
        is_target_alone &= strcmp(group(members, node), group(members, move->to)) != 0;
    }
    return is_target_alone - is_source_alone;
}

/* Even from three racks to two, the NameNode would keep the source's replica and drop another. */
static bool keeps_spread(const struct move_batch *batch, struct live_move *move,
                         const struct located_block *block)
{
    if (!*rack_of(&batch->members, move->to))
        return REFUSE(move, "racks",
                      "the NameNode does not say which rack the target is in; give the URL of a "
                      "directory that has a block on it");
    if (groups_gained(batch, move, block, rack_of) < 0)
        return REFUSE(move, "racks",
                      "the block would be on fewer racks, which the NameNode does not allow; move "
                      "the replica that is in the target's rack");
    if (groups_gained(batch, move, block, domain_of) < 0)
        return REFUSE(move, "domains",
                      "the block would be in fewer upgrade domains; choose another target");
    return true;
}

/* How many replicas the policy puts on this type. Its last type is for all the rest, and memory
 * counts for none. */
static uint64_t wanted_on(yajl_val types, unsigned type, uint64_t replication)
{
    uint64_t placed = 0, wanted = 0;
    for (size_t i = 0; i < item_count(types) && placed < replication; i++) {
        const char *name = item_text(types, i);
        uint64_t count = i + 1 == item_count(types) ? replication - placed : 1;
        if (strcmp(name, "RAM_DISK") == 0)
            continue;
        placed += count;
        wanted += storage_type_number(name) == type ? count : 0;
    }
    return wanted;
}

/* The NameNode drops the replica that we name only if the policy has one too many of its type. */
static bool keeps_policy(const struct move_batch *batch, struct live_move *move,
                         const struct look *look)
{
    uint64_t alike = 0;
    for (size_t i = 0; i < look->block->location_count; i++)
        alike += storage_type_number(look->block->locations[i].storage_type) == move->storage;
    if (alike == look->replication)
        return true;
    struct webhdfs_call call = {.op = "GETSTORAGEPOLICY", .path = move->file};
    struct webhdfs_reply reply;
    struct fault fault;
    if (!webhdfs_call(batch->client, &call, &reply, &fault))
        return move_stop(move, MOVE_FAILED, "name_node", "%s", fault.error.text);
    yajl_val policy = member(reply.json, "BlockStoragePolicy");
    uint64_t wanted = wanted_on(member(policy, "storageTypes"), move->storage, look->replication);
    bool keeps =
        alike >= wanted ||
        REFUSE(move, "storage_policy",
               "its policy, %.40s, wants %" PRIu64 " replicas on %s and it has %" PRIu64
               ", so the NameNode would drop another; run hdfs mover first",
               member_text(policy, "name"), wanted, storage_type_name(move->storage), alike);
    webhdfs_reply_free(&reply);
    return keeps;
}

static bool may_move(const struct move_batch *batch, struct live_move *move,
                     const struct look *look)
{
    if (!look->source)
        return REFUSE(move, "not_on_source", "the source has no replica of it; plan again");
    if (look->target)
        return REFUSE(move, "on_target", "the target has a replica of it already; plan again");
    if (batch->members.catalog.nodes[move->to].state != NODE_LIVE)
        return REFUSE(move, "target_closed", "the target is not in service; plan again without it");
    move->storage = storage_type_number(look->source->storage_type);
    if (!move->storage)
        return REFUSE(move, "storage", "its storage is of the type %.40s; leave it out",
                      look->source->storage_type);
    return is_settled(batch, move, look) && keeps_spread(batch, move, look->block) &&
           keeps_policy(batch, move, look);
}

void judge(const struct move_batch *batch, struct live_move *move, const struct look *look)
{
    if (look->target && !look->source)
        move->state = MOVE_DONE;
    else if (look->target && look->block->location_count > look->replication)
        move->state = MOVE_COPIED;
    else if (may_move(batch, move, look))
        move->state = MOVE_READY;
    move->is_one_way =
        !move_is_stopped(move) && (groups_gained(batch, move, look->block, rack_of) > 0 ||
                                   groups_gained(batch, move, look->block, domain_of) > 0);
}
