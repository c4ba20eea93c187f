#include "input/layout/fsck_lines.h"

#include "base/memory.h"

/* Spans stay in registers only while no call takes their address. */
#define INLINE_CALLS __attribute__((flatten))

/* Paths are not escaped, so the line is matched from its right end. */
INLINE_CALLS bool scan_file_line(struct span line, struct file_line *file)
{
    const char *mark = span_find_last(line, " block(s)");
    if (!mark)
        return false;
    struct span rest = {line.at, mark}, verdict = {mark + strlen(" block(s)"), line.end};
    file->is_open = take(&verdict, ", OPENFORWRITE");
    file->policy = span_of("");
    if (!take(&verdict, ":") || !take_last_number(&rest, &file->blocks) || !take_last(&rest, ", "))
        return false;
    if (!take_last(&rest, " bytes")) {
        mark = span_find_last(rest, " bytes, ");
        if (!mark)
            return false;
        struct span kind = {mark + strlen(" bytes, "), rest.end};
        if (take(&kind, "erasure-coded: policy="))
            file->policy = kind;
        else if (!take(&kind, "replicated"))
            return false;
        rest.end = mark;
    }
    if (!take_last_number(&rest, &file->bytes) || !take_last(&rest, " "))
        return false;
    file->path = rest;
    return true;
}

struct span before_checked_path(struct span line)
{
    static const char *const frames[][2] = {
        {"The filesystem under path '", "' is HEALTHY"},
        {"The filesystem under path '", "' is CORRUPT"},
        {"Fsck on path '", "' FAILED"},
        {"Path '", "' does not exist"},
    };
    if (span_starts(line, "/"))
        return line;
    const char *at = NULL;
    uint64_t year;
    struct span rest = line;
    if (take_last_number(&rest, &year) && span_find(line, "FSCK started by "))
        at = span_find(line, " for path ");
    for (size_t i = 0; !at && i < COUNT_OF(frames); i++) {
        rest = line;
        if (take_last(&rest, frames[i][1]))
            at = span_find(rest, frames[i][0]);
    }
    return (struct span){line.at, at ? at : line.end};
}

/* Ids are signed 64-bit numbers. Only their differences matter, so they may wrap. */
static bool take_block_id(struct span *text, uint64_t *id)
{
    if (!take(text, "blk_"))
        return false;
    bool is_negative = take(text, "-");
    if (!take_number(text, id))
        return false;
    if (is_negative)
        *id = 0 - *id;
    return true;
}

static void skip_spaces(struct span *text)
{
    while (take(text, " ") || take(text, "\t") || take(text, "\u00a0"))
        continue;
}

/* The number is lost when a paste turns the lines into a list. */
static uint64_t take_index(struct span *line)
{
    uint64_t index;
    struct span rest = *line;
    if (!take_number(&rest, &index) || !take(&rest, "."))
        return UINT64_MAX;
    skip_spaces(&rest);
    *line = rest;
    return index;
}

INLINE_CALLS bool starts_block_line(struct span line)
{
    bool is_numbered = take_index(&line) != UINT64_MAX;
    if (!span_starts(line, "BP-") && !span_starts(line, "blk_"))
        return is_numbered && span_find(line, "blk_") && span_find(line, " len=");
    if (is_numbered || span_find(line, " len="))
        return true;
    /* Mail wraps a line after the block's name. In a verdict, a full stop follows the name. */
    return span_starts(line, "BP-") && !span_find(line, " ") && is_digit(line.end[-1]);
}

static bool take_block_name(struct span *line, struct block_line *block)
{
    block->head.pool = (struct span){line->at, line->at};
    if (!span_starts(*line, "blk_")) {
        const char *colon = memchr(line->at, ':', span_length(*line));
        if (colon && !span_starts((struct span){colon, line->end}, ":blk_"))
            colon = span_find(*line, ":blk_");
        if (!colon)
            return false;
        block->head.pool.end = colon;
        line->at = colon + 1;
    }
    block->head.name.at = line->at;
    if (!take_block_id(line, &block->head.id))
        return false;
    block->head.name.end = line->at;
    uint64_t generation;
    if (take(line, "_") && !take_number(line, &generation))
        return false;
    block->is_open = take(line, "{");
    if (!block->is_open)
        return true;
    const char *close = span_find_last(*line, "}");
    if (!close)
        return false;
    block->is_open = !span_find((struct span){line->at, close}, "State=COMPLETE");
    line->at = close + 1;
    return true;
}

static bool take_block_state(struct span *line, struct block_line *block)
{
    block->live = 0;
    block->is_missing = take(line, "MISSING!");
    skip_spaces(line);
    if (take(line, "Expected_repl="))
        block->is_open = true;
    else if (!take(line, "Live_repl=") && !take(line, "repl="))
        return block->is_missing;
    return take_number(line, &block->live);
}

static void note_detail(struct span detail, struct listed_replica *replica)
{
    static const struct {
        const char *name;
        enum replica_state state;
    } details[] = {
        {"LIVE", REPLICA_LIVE},
        {"CORRUPT", REPLICA_CORRUPT},
        {"EXCESS", REPLICA_EXCESS},
        {"STALE_NODE", REPLICA_STALE},
        {"STALE_BLOCK_CONTENT", REPLICA_STALE},
        {"DECOMMISSIONED", REPLICA_DECOMMISSIONED},
        {"DECOMMISSIONING", REPLICA_DECOMMISSIONING},
        {"ENTERING MAINTENANCE", REPLICA_ENTERING_MAINTENANCE},
        {"IN MAINTENANCE", REPLICA_IN_MAINTENANCE},
    };
    for (size_t i = 0; i < COUNT_OF(details); i++) {
        if (span_equals(detail, details[i].name)) {
            replica->state = (uint8_t)details[i].state;
            return;
        }
    }
}

/* Where the replica at the start of the list ends: at the first comma outside its brackets. */
static const char *replica_end(struct span list)
{
    if (take(&list, "DatanodeInfoWithStorage[")) {
        /* The address may have brackets of its own. */
        const char *close = memchr(list.at, ']', span_length(list));
        if (close && span_starts(list, "["))
            close = memchr(close + 1, ']', (size_t)(list.end - close - 1));
        if (!close)
            return NULL;
        list.at = close + 1;
        if (span_starts(list, ","))
            return list.at;
    }
    const char *comma = memchr(list.at, ',', span_length(list));
    return comma ? comma : list.end;
}

static bool take_replica(struct span *list, struct listed_replica *replica)
{
    *replica = (struct listed_replica){.state = REPLICA_LIVE};
    struct span rest = *list;
    replica->has_id = take_block_id(&rest, &replica->id) && take(&rest, ":");
    if (replica->has_id)
        *list = rest;
    struct span text = {list->at, replica_end(*list)};
    if (!text.end)
        return false;
    list->at = text.end;
    while (take_last(&text, ")")) {
        const char *open = span_find_last(text, "(");
        if (!open)
            return false;
        note_detail((struct span){open + 1, text.end}, replica);
        text.end = open;
    }
    replica->place = text;
    return true;
}

static bool scan_replicas(struct span list, struct block_line *block)
{
    if (!take_last(&list, "]"))
        return false;
    while (!span_is_empty(list)) {
        RESERVE(block->replicas, block->replica_capacity, block->replica_count + 1);
        if (!take_replica(&list, &block->replicas[block->replica_count++]))
            return false;
        take(&list, ",");
        skip_spaces(&list);
    }
    return true;
}

INLINE_CALLS bool take_block_head(struct span *text, struct block_line *block)
{
    struct span line = *text;
    block->head.index = take_index(&line);
    if (!take_block_name(&line, block))
        return false;
    skip_spaces(&line);
    if (!take(&line, "len=") || !take_number(&line, &block->head.bytes))
        return false;
    skip_spaces(&line);
    if (!take_block_state(&line, block))
        return false;
    skip_spaces(&line);
    text->at = line.at;
    return true;
}

INLINE_CALLS bool scan_block_rest(struct span line, struct block_line *block)
{
    block->replica_count = 0;
    block->has_list = take(&line, "[");
    return block->has_list ? scan_replicas(line, block) : span_is_empty(line);
}

/* This keeps out what a cut or a prompt leaves in a list. Only IPv6 has brackets. */
static bool is_address(struct span text)
{
    const char *close = span_starts(text, "[") ? span_find(text, "]:") : NULL;
    if (close)
        text.at = close + 1;
    for (const char *at = text.at; at < text.end; at++)
        if ((unsigned char)*at <= ' ' || strchr("[](),=", *at))
            return false;
    return span_find(text, ":") && text.end[-1] != ':';
}

bool scan_place(struct span text, struct place *place)
{
    place->rack = place->disk = span_of("");
    place->node = text;
    if (take(&text, "DatanodeInfoWithStorage[")) {
        const char *first = span_find(text, ","), *last = span_find_last(text, ",");
        if (!take_last(&text, "]") ||
            span_find((struct span){first ? first : text.end, text.end}, "["))
            return false;
        place->node = span_trim((struct span){text.at, first ? first : text.end});
        if (first && last && first != last)
            place->disk = span_trim((struct span){first + 1, last});
        /* People shorten the storage to dots. */
        if (span_equals(place->disk, "null") || span_equals(place->disk, "...") ||
            span_equals(place->disk, "…"))
            place->disk = span_of("");
    } else if (span_starts(text, "/")) {
        place->rack = text;
        while (!take_last(&place->rack, "/"))
            place->rack.end--;
        place->node.at = place->rack.end + 1;
    }
    return is_address(place->node) && !span_find(place->rack, "[");
}

bool scan_corrupt_line(struct span line, struct span *block_name)
{
    const char *mark = span_find_last(line, " block blk_");
    if (!mark || !span_find(line, ": CORRUPT block"))
        return false;
    uint64_t id;
    line.at = block_name->at = mark + strlen(" block ");
    if (!take_block_id(&line, &id))
        return false;
    block_name->end = line.at;
    return true;
}
