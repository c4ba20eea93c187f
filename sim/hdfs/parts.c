#include "hdfs/parts.h"

#include "input/layout/fsck_lines.h"

/* An unfinished group has no ids in its list, which is then in the order of the parts. */
static bool find_part(const struct block_line *line, struct location *location)
{
    for (size_t i = 0; i < line->replica_count; i++) {
        const struct listed_replica *listed = &line->replicas[i];
        struct place place;
        if (scan_place(listed->place, &place) && span_equals(place.node, location->name)) {
            location->part = (uint8_t)(listed->has_id ? listed->id - line->head.id : i);
            return true;
        }
    }
    return false;
}

static bool learn_group(const struct block_line *line, struct located_block *group)
{
    if (group->has_id && (uint64_t)group->id != line->head.id)
        return false;
    for (size_t i = 0; i < group->location_count; i++)
        if (!find_part(line, &group->locations[i]))
            return false;
    return true;
}

bool learn_parts(struct webhdfs *client, const char *path, struct located_file *file)
{
    /* Other keys of this page change the file system, so these are the only ones ever sent. */
    struct webhdfs_call call = {.path = "/fsck",
                                .parameters = {{"path", path},
                                               {"files", "1"},
                                               {"blocks", "1"},
                                               {"locations", "1"},
                                               {"openforwrite", "1"}}};
    struct webhdfs_reply reply;
    struct fault fault;
    if (!webhdfs_call(client, &call, &reply, &fault))
        return false;
    struct block_line block = {0};
    size_t learnt = 0;
    for (const char *at = reply.text, *end; *at && learnt < file->block_count; at = end + !!*end) {
        end = strchrnul(at, '\n');
        struct span line = span_trim((struct span){at, end});
        if (starts_block_line(line) && take_block_head(&line, &block) &&
            scan_block_rest(line, &block) && block.head.index == learnt)
            learnt += learn_group(&block, &file->blocks[learnt]);
    }
    free(block.replicas);
    webhdfs_reply_free(&reply);
    return learnt == file->block_count;
}

void guess_parts(const struct catalog *catalog, const struct block *group,
                 struct located_block *located)
{
    const struct codec *codec = &catalog->codecs[group->codec];
    uint32_t part = 0, parts = codec->data_parts + codec->parity_parts;
    for (size_t i = 0; i < located->location_count; i++, part = (part + 1) % parts) {
        while (part < codec->data_parts && !located->is_open &&
               catalog_part_bytes(catalog, group, part) == 0)
            part++;
        located->locations[i].part = (uint8_t)part;
    }
}
