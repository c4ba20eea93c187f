#include "hdfs/blocks.h"

#include <inttypes.h>

#include <berth/layout.h>

#include "input/layout/readers.h"

static enum replica_state state_of(const char *admin_state)
{
    static const char *const names[REPLICA_STATE_COUNT] = {
        [REPLICA_DECOMMISSIONING] = "DECOMMISSION_INPROGRESS",
        [REPLICA_DECOMMISSIONED] = "DECOMMISSIONED",
        [REPLICA_ENTERING_MAINTENANCE] = "ENTERING_MAINTENANCE",
        [REPLICA_IN_MAINTENANCE] = "IN_MAINTENANCE"};
    for (enum replica_state state = 0; state < REPLICA_STATE_COUNT; state++)
        if (names[state] && strcmp(admin_state, names[state]) == 0)
            return state;
    return REPLICA_LIVE;
}

static bool make_locations(struct located_block *block, yajl_val list)
{
    if (!YAJL_IS_ARRAY(list) || item_count(list) > MAX_LISTED_REPLICAS)
        return false;
    block->location_count = item_count(list);
    block->locations = NEW(struct location, block->location_count);
    return true;
}

/* From GET_BLOCK_LOCATIONS. */
static bool read_full_block(yajl_val json, struct located_block *block)
{
    yajl_val inner = member(json, "block"), id = member(inner, "blockId");
    yajl_val nodes = member(json, "locations");
    if (!YAJL_IS_INTEGER(id) || !make_locations(block, nodes))
        return false;
    block->id = id->u.number.i;
    block->has_id = true;
    block->pool = member_text(inner, "blockPoolId");
    block->token = member_text(member(json, "blockToken"), "urlString");
    block->is_corrupt = member_is_true(json, "isCorrupt");
    member_count(inner, "generationStamp", &block->generation);
    for (size_t i = 0; i < block->location_count; i++) {
        yajl_val node = item_at(nodes, i);
        block->locations[i] =
            (struct location){.name = member_text(node, "name"),
                              .host = member_text(node, "hostName"),
                              .uuid = member_text(node, "storageID"),
                              .storage_type = item_text(member(json, "storageTypes"), i),
                              .rack = span_of(member_text(node, "networkLocation")),
                              .state = state_of(member_text(node, "adminState")),
                              .json = node};
    }
    return member_count(json, "startOffset", &block->offset) &&
           member_count(inner, "numBytes", &block->bytes);
}

/* From GETFILEBLOCKLOCATIONS. */
static bool read_plain_block(yajl_val json, struct located_block *block)
{
    yajl_val names = member(json, "names");
    if (!make_locations(block, names))
        return false;
    block->pool = block->token = "";
    block->is_corrupt = member_is_true(json, "corrupt");
    for (size_t i = 0; i < block->location_count; i++) {
        const char *place = item_text(member(json, "topologyPaths"), i);
        const char *slash = strrchr(place, '/');
        block->locations[i] =
            (struct location){.name = item_text(names, i),
                              .host = item_text(member(json, "hosts"), i),
                              .uuid = "",
                              .storage_type = item_text(member(json, "storageTypes"), i),
                              .rack = {place, slash ? slash : place}};
    }
    return member_count(json, "offset", &block->offset) &&
           member_count(json, "length", &block->bytes);
}

static bool continues(const struct located_file *file, const struct located_block *block)
{
    for (size_t i = 0; i < block->location_count; i++)
        if (!*block->locations[i].name)
            return false;
    return block->offset == file->bytes && block->bytes <= BERTH_MAX_BYTES - file->bytes;
}

static bool read_blocks(struct located_file *file)
{
    yajl_val full = member(file->reply.json, "LocatedBlocks");
    yajl_val list = full ? member(full, "locatedBlocks")
                         : member(member(file->reply.json, "BlockLocations"), "BlockLocation");
    if (!YAJL_IS_ARRAY(list))
        return false;
    file->block_count = item_count(list);
    file->blocks = NEW(struct located_block, file->block_count);
    for (size_t i = 0; i < file->block_count; i++) {
        struct located_block *block = &file->blocks[i];
        if (!(full ? read_full_block : read_plain_block)(item_at(list, i), block) ||
            !continues(file, block))
            return false;
        file->bytes += block->bytes;
    }
    file->is_open = member_is_true(full, "isUnderConstruction");
    if (file->is_open && file->block_count > 0)
        file->blocks[file->block_count - 1].is_open = !member_is_true(full, "isLastBlockComplete");
    uint64_t length = 0;
    member_count(full, "fileLength", &length);
    return file->bytes >= length;
}

/* The first call is older than the documented one, and says more. */
bool webhdfs_locate(struct webhdfs *client, const char *path, struct located_file *file,
                    struct fault *fault)
{
    const struct webhdfs_call calls[] = {{.op = "GET_BLOCK_LOCATIONS", .path = path},
                                         {.op = "GETFILEBLOCKLOCATIONS", .path = path}};
    *file = (struct located_file){0};
    return webhdfs_call_either(client, CHOICE_OF_LOCATIONS, calls, &file->reply, fault) &&
           (read_blocks(file) || fault_unexpected(fault, path, "the request for block locations",
                                                  "does not list the whole file's blocks"));
}

bool webhdfs_locate_at(struct webhdfs *client, const char *path, uint64_t offset,
                       struct located_file *file, struct fault *fault)
{
    char *start = text_format("%" PRIu64, offset);
    struct webhdfs_call call = {.op = "GET_BLOCK_LOCATIONS",
                                .path = path,
                                .parameters = {{"offset", start}, {"length", "1"}}};
    *file = (struct located_file){0};
    bool done = webhdfs_call(client, &call, &file->reply, fault);
    free(start);
    yajl_val full = member(file->reply.json, "LocatedBlocks");
    yajl_val first = item_at(member(full, "locatedBlocks"), 0);
    file->is_open = member_is_true(full, "isUnderConstruction");
    file->block_count = first != NULL;
    file->blocks = NEW(struct located_block, 1);
    return done && ((full && (!first || read_full_block(first, file->blocks))) ||
                    fault_unexpected(fault, path, call.op, "does not describe a block"));
}

void located_file_free(struct located_file *file)
{
    for (size_t i = 0; i < file->block_count; i++)
        free(file->blocks[i].locations);
    free(file->blocks);
    webhdfs_reply_free(&file->reply);
    *file = (struct located_file){0};
}
