#include "input/layout/fsck_fast_path.h"

#include "input/text/byte_mask.h"

enum {
    LONGEST_PLACE = 4 * SCAN_PADDING,
    /* More than is read of a place, or of a head without its pool. */
    MARGIN = 2 * LONGEST_PLACE,
    CACHED_BYTES = 1 << 17, /* so few places need no fetching ahead */
    LAG = 8 /* lines, between fetching a place's slot and using it to fetch its entry */
};

/* A scan goes on after a mismatch, which spares a branch at each step, and it checks the end of the
 * text only once for each MARGIN. */
struct scan {
    const char *at, *end;
    uint64_t misfit; /* 0 while all has matched */
};

/* From a literal of up to eight bytes. GCC makes a call of memcmp in code that it guesses is rare.
 */
static uint64_t difference(const char *at, const char *text)
{
    size_t length = strlen(text);
    uint64_t wanted = 0;
    for (size_t i = 0; i < length; i++)
        wanted |= (uint64_t)text[i] << 8 * i;
    return (le64toh(word_at(at)) ^ wanted) << (64 - 8 * length);
}

static void pass(struct scan *scan, const char *text)
{
    scan->misfit |= difference(scan->at, text);
    scan->at += strlen(text);
}

static void pass_if_there(struct scan *scan, const char *text)
{
    if (!difference(scan->at, text))
        scan->at += strlen(text);
}

/* After sixteen digits it stops, and what should follow does not. */
static uint64_t pass_number(struct scan *scan)
{
    static const uint32_t scale[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    uint64_t value, rest;
    unsigned count = read_digits(scan->at, &value);
    scan->misfit |= count == 0;
    scan->at += count;
    if (count < 8)
        return value;
    count = read_digits(scan->at, &rest);
    scan->at += count;
    return value * scale[count] + rest;
}

static void pass_head(struct scan *scan, struct span pool, struct block_head *head)
{
    head->index = pass_number(scan);
    pass(scan, ". ");
    scan->misfit |= !are_same_bytes(scan->at, pool.at, span_length(pool));
    head->pool = (struct span){scan->at, scan->at + span_length(pool)};
    scan->at = head->pool.end;
    head->name.at = scan->at + 1;
    pass(scan, ":blk_");
    head->id = pass_number(scan);
    head->name.end = scan->at;
    pass(scan, "_");
    pass_number(scan);
    pass(scan, " len=");
    head->bytes = pass_number(scan);
}

/* A storage goes through its bracket, and an address up to a comma or the end of the list. What is
 * passed may be anything, even several lines, until it is found among the known places. */
static struct span pass_place(struct scan *scan)
{
    const char *start = scan->at;
    bool is_storage = *start == 'D';
    if (is_storage) {
        pass(scan, "Datanode");
        pass(scan, "InfoWith");
        pass(scan, "Storage[");
    } else {
        scan->misfit |= *start != '/' && !is_digit(*start);
    }
    for (const char *last = scan->at + LONGEST_PLACE; scan->at < last; scan->at += SCAN_PADDING) {
        uint32_t stops = byte_mask(scan->at, ']') | (is_storage ? 0 : byte_mask(scan->at, ','));
        if (stops) {
            scan->at += __builtin_ctz(stops) + is_storage;
            return (struct span){start, scan->at};
        }
    }
    scan->misfit = 1;
    return (struct span){start, start};
}

/* The line's "\n", or NULL. There is room for this many replicas. */
static const char *scan_block(struct span text, struct span pool, size_t room,
                              struct usual_line *line)
{
    struct scan scan = {text.at, text.end, 0};
    pass_head(&scan, pool, &line->head);
    pass(&scan, " ");
    pass_if_there(&scan, "Live_");
    pass(&scan, "repl=");
    uint64_t live = (uint64_t)(*scan.at++ - '0');
    pass(&scan, " ");
    pass_if_there(&scan, " ");
    pass(&scan, "[");
    if (scan.misfit || live > 9 || live > room)
        return NULL;
    line->replicas_end = line->replicas + live;
    for (struct usual_replica *at = line->replicas; at < line->replicas_end; at++) {
        if (scan.end - scan.at < MARGIN)
            return NULL;
        if (at > line->replicas)
            pass(&scan, ", ");
        at->text = pass_place(&scan);
        at->hash = place_hash(at->text);
    }
    pass(&scan, "]");
    pass_if_there(&scan, "\r");
    return !scan.misfit && *scan.at == '\n' ? scan.at : NULL;
}

static void expect_slots(const struct places *places, const struct usual_line *line)
{
    for (const struct usual_replica *at = line->replicas; at < line->replicas_end; at++)
        __builtin_prefetch(place_slot(places, at->hash));
}

static void expect_entries(const struct places *places, const struct usual_line *line)
{
    for (const struct usual_replica *at = line->replicas; at < line->replicas_end; at++) {
        uint32_t slot = *place_slot(places, next_likely_slot(places, at->hash, at->hash));
        const char *likely = (const char *)place_entry(places, slot);
        __builtin_prefetch(likely);
        __builtin_prefetch(likely + span_length(at->text) / 2);
        __builtin_prefetch(likely + span_length(at->text) + PLACE_TEXT * sizeof(uint32_t));
    }
}

static void find_places(const struct places *places, struct usual_line *line)
{
    for (struct usual_replica *at = line->replicas; at < line->replicas_end; at++) {
        at->place = places_find(places, at->text, at->hash);
        line->is_block &= at->place.node != BERTH_NONE;
    }
}

/* False if the text has no whole line. */
static bool scan_line(struct span text, struct span pool, size_t room, struct usual_line *line)
{
    const char *newline = NULL;
    if (span_length(text) >= span_length(pool) + MARGIN && is_digit(*text.at))
        newline = scan_block(text, pool, room, line);
    line->is_block = newline != NULL;
    if (!newline) {
        line->replicas_end = line->replicas;
        newline = span_starts(text, "\n") ? text.at : memchr(text.at, '\n', span_length(text));
    }
    line->text = (struct span){text.at, newline};
    return newline != NULL;
}

__attribute__((flatten)) void scan_usual_lines(struct span text, struct span pool,
                                               const struct places *restrict places,
                                               struct usual_lines *restrict batch)
{
    struct usual_replica *used = batch->replicas;
    size_t count = 0;
    bool is_far = places->used * sizeof *places->entries > CACHED_BYTES;
    for (; count < USUAL_LINES && places->count; count++) {
        struct usual_line *line = &batch->lines[count];
        line->replicas = used;
        if (!scan_line(text, pool, (size_t)(batch->replicas + USUAL_REPLICAS - used), line))
            break;
        text.at = line->text.end + 1;
        used = line->replicas_end;
        if (is_far)
            expect_slots(places, line);
        if (is_far && count >= LAG)
            expect_entries(places, line - LAG);
    }
    for (size_t i = count > LAG ? count - LAG : 0; is_far && i < count; i++)
        expect_entries(places, &batch->lines[i]);
    for (size_t i = 0; i < count; i++)
        find_places(places, &batch->lines[i]);
    batch->count = count;
}
