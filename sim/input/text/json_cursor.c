#include "input/text/json_cursor.h"

#include <stdlib.h>

#include <yajl/yajl_tree.h>

#include "base/memory.h"

static bool give_up(struct json_cursor *cursor)
{
    cursor->failed = true;
    cursor->rest.at = cursor->rest.end;
    return false;
}

/* The next character that is not a space, or 0. */
static char peek(struct json_cursor *cursor)
{
    for (struct span *rest = &cursor->rest; rest->at < rest->end; rest->at++)
        if ((unsigned char)*rest->at > ' ')
            return *rest->at;
    return 0;
}

static bool pass(struct json_cursor *cursor, char wanted)
{
    bool is_next = peek(cursor) == wanted;
    cursor->rest.at += is_next;
    return is_next;
}

/* After its opening quote. */
static struct span pass_string(struct json_cursor *cursor)
{
    const char *start = cursor->rest.at, *end = cursor->rest.end;
    for (const char *at = start; (at = memchr(at, '"', (size_t)(end - at))); at++) {
        const char *escapes = at;
        while (escapes > start && escapes[-1] == '\\')
            escapes--;
        if ((at - escapes) % 2 == 0) {
            cursor->rest.at = at + 1;
            return (struct span){start, at};
        }
    }
    give_up(cursor);
    return cursor->rest;
}

/* At its opening bracket. Between two brackets or escapes, only the number of quotes matters. */
static void pass_nested(struct json_cursor *cursor)
{
    typedef char bytes __attribute__((vector_size(16)));
    const char *at = cursor->rest.at, *end = cursor->rest.end;
    char open = *at, close = open == '[' ? ']' : '}';
    bool quoted = false;
    for (size_t depth = 0; at < end; at++) {
        bytes some, quotes = {0};
        for (; (size_t)(end - at) > sizeof some; at += sizeof some) {
            memcpy(&some, at, sizeof some);
            bytes marks = (bytes)((some == open) | (some == close) | (some == '\\'));
            if (word_at((char *)&marks) | word_at((char *)&marks + 8))
                break;
            quotes ^= (bytes)(some == '"');
        }
        uint64_t odd = word_at((char *)&quotes) ^ word_at((char *)&quotes + 8);
        quoted ^= __builtin_parityll(odd & UINT64_C(0x0101010101010101));
        for (; at + 1 < end && *at != open && *at != close && *at != '\\'; at++)
            quoted ^= *at == '"';
        if (*at == '\\' && at + 1 < end)
            at++;
        else if (!quoted && *at == open)
            depth++;
        else if (!quoted && *at == close && --depth == 0) {
            cursor->rest.at = at + 1;
            return;
        }
    }
    give_up(cursor);
}

struct span json_skip(struct json_cursor *cursor)
{
    char first = peek(cursor);
    struct span *rest = &cursor->rest;
    const char *start = rest->at;
    if (pass(cursor, '"'))
        return pass_string(cursor);
    if (first == '{' || first == '[')
        pass_nested(cursor);
    else
        while (rest->at<rest->end && * rest->at> '"' && *rest->at != ',' && *rest->at != '}' &&
               *rest->at != ']')
            rest->at++;
    if (rest->at == start)
        give_up(cursor);
    return (struct span){start, rest->at};
}

bool json_enter(struct json_cursor *cursor, char bracket)
{
    if (pass(cursor, bracket))
        return true;
    json_skip(cursor);
    return false;
}

bool json_next_member(struct json_cursor *cursor, struct span *key)
{
    if (pass(cursor, '}'))
        return false;
    pass(cursor, ',');
    if (!pass(cursor, '"'))
        return give_up(cursor);
    *key = pass_string(cursor);
    return pass(cursor, ':') || give_up(cursor);
}

bool json_next_item(struct json_cursor *cursor)
{
    if (pass(cursor, ']'))
        return false;
    pass(cursor, ',');
    return peek(cursor) || give_up(cursor);
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the fields are, whatever the input */
void json_pick(struct json_cursor *cursor, const struct json_field *fields, void *spans)
{
    if (!json_enter(cursor, '{'))
        return;
    for (struct span key; json_next_member(cursor, &key);) {
        const struct json_field *field = fields;
        while (field->key && !(field->length == span_length(key) &&
                               memcmp(field->key, key.at, field->length) == 0))
            field++;
        if (field->members)
            json_pick(cursor, field->members, spans);
        else if (field->key)
            *(struct span *)(void *)((char *)spans + field->offset) = json_skip(cursor);
        else
            json_skip(cursor);
    }
}

struct span json_unescape(struct span string, struct text *room)
{
    room->length = 0;
    if (span_is_empty(string))
        return span_of("");
    yajl_val value = NULL;
    if (memchr(string.at, '\\', span_length(string))) {
        char *quoted = text_format("\"%.*s\"", (int)span_length(string), string.at);
        value = yajl_tree_parse(quoted, NULL, 0);
        free(quoted);
    }
    text_append_utf8(room, YAJL_IS_STRING(value) ? span_of(value->u.string) : string);
    yajl_tree_free(value);
    return room->length ? span_of(room->bytes) : span_of("");
}
