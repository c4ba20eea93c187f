#include "input/text/json.h"

#include <yajl/yajl_parse.h>

#include "base/memory.h"

enum { MAX_VALUE_BYTES = 1 << 24 };

struct json_reader {
    struct source *source;
    const char *const *keys;
    void (*use)(void *context, const struct json_event *event);
    void *context;
    yajl_handle parser;
    struct json_event event;
    unsigned nesting;      /* of objects and arrays */
    unsigned wanted_depth; /* so many keys at the start of the path are listed */
    struct span piece;
    const char *counted; /* the source's line is that of this place in the piece */
    size_t quiet_bytes;  /* since the last token */
};

static bool take_comment(struct span *text, const char *open, const char *close)
{
    const char *end = span_starts(*text, open) ? span_find(*text, close) : NULL;
    if (end)
        text->at = end + strlen(close);
    return end;
}

static void skip_space(struct span *text)
{
    while (take(text, " ") || take(text, "\t") || take(text, "\r") || take(text, "\n") ||
           take_comment(text, "//", "\n") || take_comment(text, "/*", "*/"))
        continue;
}

bool is_json(const struct source *source)
{
    struct span head = source_head(source);
    do
        skip_space(&head);
    while (take(&head, "["));
    if (!take(&head, "{"))
        return false;
    skip_space(&head);
    return span_is_empty(head) || take(&head, "\"") || take(&head, "}");
}

static void count_lines(struct json_reader *reader, size_t consumed)
{
    const char *at = reader->counted, *end = reader->piece.at + consumed;
    if (end <= at || end > reader->piece.end)
        return;
    for (; (at = memchr(at, '\n', (size_t)(end - at))); at++)
        reader->source->line++;
    reader->counted = end;
}

static int emit(struct json_reader *reader, enum json_kind kind, struct span text)
{
    reader->quiet_bytes = 0;
    if (reader->event.depth > reader->wanted_depth)
        return true;
    count_lines(reader, yajl_get_bytes_consumed(reader->parser));
    if (kind == JSON_STRING) {
        if (memchr(text.at, '\0', span_length(text)))
            return source_fail(reader->source, "a name holds the character \\u0000; remove it");
        text = source_mend(reader->source, text);
    }
    reader->event.kind = kind;
    reader->event.text = text;
    reader->use(reader->context, &reader->event);
    return !reader->source->failed;
}

static int on_number(void *context, const char *text, size_t length)
{
    return emit(context, JSON_NUMBER, (struct span){text, text + length});
}

static int on_string(void *context, const unsigned char *text, size_t length)
{
    return emit(context, JSON_STRING,
                (struct span){(const char *)text, (const char *)text + length});
}

static int on_key(void *context, const unsigned char *text, size_t length)
{
    struct json_reader *reader = context;
    unsigned level = reader->event.depth - 1;
    if (level > reader->wanted_depth)
        return true;
    struct span name = {(const char *)text, (const char *)text + length};
    uint8_t key = 0;
    while (reader->keys[key] &&
           !(length && *name.at == *reader->keys[key] && span_equals(name, reader->keys[key])))
        key++;
    reader->event.path[level] = key;
    reader->wanted_depth = reader->keys[key] ? level + 1 : level;
    return true;
}

static int on_array(void *context)
{
    struct json_reader *reader = context;
    if (++reader->nesting <= JSON_MAX_DEPTH)
        return true;
    count_lines(reader, yajl_get_bytes_consumed(reader->parser));
    return source_fail(reader->source,
                       "the JSON is nested more than %d deep; check that this is the right file",
                       JSON_MAX_DEPTH);
}

static int on_array_end(void *context)
{
    struct json_reader *reader = context;
    reader->nesting--;
    return true;
}

static int on_object(void *context)
{
    struct json_reader *reader = context;
    if (!on_array(reader) || !emit(reader, JSON_OPEN, span_of("")))
        return false;
    reader->event.depth++;
    return true;
}

static int on_object_end(void *context)
{
    struct json_reader *reader = context;
    reader->nesting--;
    if (reader->wanted_depth > --reader->event.depth)
        reader->wanted_depth = reader->event.depth;
    return emit(reader, JSON_CLOSE, span_of(""));
}

static void parse_piece(struct json_reader *reader)
{
    size_t length = span_length(reader->piece);
    reader->counted = reader->piece.at;
    reader->quiet_bytes += length;
    if (yajl_parse(reader->parser, (const unsigned char *)reader->piece.at, length) ==
        yajl_status_ok) {
        count_lines(reader, length);
        if (reader->quiet_bytes > MAX_VALUE_BYTES)
            source_fail(reader->source,
                        "a JSON value is longer than 16 MiB; check that this is the right file");
        return;
    }
    count_lines(reader, yajl_get_bytes_consumed(reader->parser));
    unsigned char *why = yajl_get_error(reader->parser, 0, NULL, 0);
    if (!why)
        out_of_memory();
    struct span cause = span_of((const char *)why);
    while (take_last(&cause, "\n") || take_last(&cause, "."))
        continue;
    source_fail(reader->source, "this is not valid JSON (%.*s); copy the file again", SHOWN(cause));
    yajl_free_error(reader->parser, why);
}

bool json_read(struct source *source, const char *const *keys,
               void (*use)(void *context, const struct json_event *event), void *context)
{
    static const yajl_callbacks callbacks = {
        .yajl_number = on_number,
        .yajl_string = on_string,
        .yajl_start_map = on_object,
        .yajl_map_key = on_key,
        .yajl_end_map = on_object_end,
        .yajl_start_array = on_array,
        .yajl_end_array = on_array_end,
    };
    struct json_reader reader = {.source = source, .keys = keys, .use = use, .context = context};
    reader.parser = yajl_alloc(&callbacks, NULL, &reader);
    if (!reader.parser)
        out_of_memory();
    yajl_config(reader.parser, yajl_allow_multiple_values, 1);
    yajl_config(reader.parser, yajl_allow_comments, 1);
    yajl_config(reader.parser, yajl_dont_validate_strings, 1);
    source->line = 1;
    while (source_piece(source, &reader.piece))
        parse_piece(&reader);
    if (reader.nesting)
        source_fail(source, "the JSON is cut short; copy the file again");
    yajl_free(reader.parser);
    return !source->failed;
}
