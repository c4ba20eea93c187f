#include "input/history/audit_forms.h"

#include <stdlib.h>

#include "base/memory.h"
#include "input/text/json_key.h"

enum { USER, COMMAND, SOURCE, DESTINATION, CONTEXT, OTHER };

/* Syslog and its kin write a tab in one of these ways. */
static struct span with_tabs(struct span text, struct text *room)
{
    static const char *const marks[] = {"#011cmd=", "\\tcmd=", "\\011cmd=", "\\x09cmd=", "^Icmd="};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        size_t length = strlen(marks[i]) - strlen("cmd=");
        if (!span_find(text, marks[i]))
            continue;
        room->length = 0;
        for (const char *at; (at = memmem(text.at, span_length(text), marks[i], length));
             text.at = at + length) {
            text_append(room, (struct span){text.at, at});
            text_append(room, span_of("\t"));
        }
        text_append(room, text);
        return text_span(room);
    }
    return text;
}

/* The value of the first of the keys that the object has. */
static struct span first_value(struct span json, const char *const *keys, struct text *room)
{
    struct span value = span_of("");
    for (; *keys && span_is_empty(value); keys++)
        value = json_key(json, *keys, room);
    return value;
}

static struct span stamp_of(struct span json, struct audit_room *room)
{
    static const char *const keys[] = {"evtTime",
                                       "@timestamp",
                                       "timestamp",
                                       "time",
                                       "timeMillis",
                                       "instant.epochSecond",
                                       "__REALTIME_TIMESTAMP",
                                       "ts",
                                       "date",
                                       NULL};
    return first_value(json, keys, &room->parts[OTHER]);
}

/* Ranger records a check of permission. Older releases name only that, and newer ones the call. */
static enum audit_fit read_ranger(struct span json, struct audit_room *room,
                                  struct audit_line *line)
{
    struct text *other = &room->parts[OTHER];
    struct span service = json_key(json, "repoType", other);
    if (!span_is_empty(service) && !span_equals(service, "1"))
        return AUDIT_OTHER;
    *line = (struct audit_line){.user = json_key(json, "reqUser", &room->parts[USER]),
                                .command = span_of(""),
                                .source = json_key(json, "resource", &room->parts[SOURCE]),
                                .destination = span_of(""),
                                .context = json_key(json, "reqData", &room->parts[CONTEXT])};
    line->is_denied = span_equals(json_key(json, "result", other), "0");
    struct span access = json_key(json, "access", &room->parts[COMMAND]);
    if (span_equals(access, "READ") || span_equals(access, "read") || span_equals(access, "open"))
        line->command = span_of("open");
    if (!take(&line->context, "open/"))
        line->context = span_of("");
    line->prefix = line->stamp = stamp_of(json, room);
    return span_is_empty(line->source) || span_is_empty(access) ? AUDIT_CUT : AUDIT_WHOLE;
}

/* A shipper may have taken the line apart, under the names of its fields. */
static enum audit_fit read_fields(struct span json, struct audit_room *room,
                                  struct audit_line *line)
{
    *line = (struct audit_line){.user = json_key(json, "ugi", &room->parts[USER]),
                                .command = json_key(json, "cmd", &room->parts[COMMAND]),
                                .source = json_key(json, "src", &room->parts[SOURCE]),
                                .destination = json_key(json, "dst", &room->parts[DESTINATION]),
                                .context = json_key(json, "callerContext", &room->parts[CONTEXT])};
    const char *blank = span_find(line->user, " ");
    line->user.end = blank ? blank : line->user.end;
    line->is_denied = span_equals(json_key(json, "allowed", &room->parts[OTHER]), "false");
    line->is_webhdfs = span_equals(json_key(json, "proto", &room->parts[OTHER]), "webhdfs");
    line->prefix = line->stamp = stamp_of(json, room);
    return span_is_empty(line->command) || span_is_empty(line->source) ? AUDIT_OTHER : AUDIT_WHOLE;
}

/* The string that holds the NameNode's line, under whatever name, and still escaped. */
static bool find_message(struct span json, struct span *message)
{
    for (const char *at = json.at; (at = memchr(at, '"', (size_t)(json.end - at))); at++) {
        message->at = ++at;
        while (at < json.end && *at != '"')
            at += *at == '\\' && at + 1 < json.end ? 2 : 1;
        message->end = at;
        if (span_find(*message, "ugi=") || span_find(*message, "ugi\\u003"))
            return true;
        if (at == json.end)
            break;
    }
    return false;
}

static enum audit_fit read_json(struct span json, struct audit_room *room, struct audit_line *line)
{
    text_set(&room->line, json);
    RESERVE(room->line.bytes, room->line.capacity, room->line.length + SCAN_PADDING);
    memset(room->line.bytes + room->line.length, 0, SCAN_PADDING);
    json = text_span(&room->line);
    struct span message;
    if (span_find(json, "\"reqUser\""))
        return read_ranger(json, room, line);
    if (!find_message(json, &message))
        return read_fields(json, room, line);
    unescape_java(&room->parts[SOURCE], message);
    message = with_tabs(span_strip(text_span(&room->parts[SOURCE])), &room->parts[COMMAND]);
    enum audit_fit fit = audit_line_split(message, line);
    line->stamp = stamp_of(json, room);
    return fit;
}

enum audit_fit audit_line_read(struct span text, struct audit_room *room, struct audit_line *line)
{
    const char *tab = memchr(text.at, '\t', span_length(text));
    const char *brace = memchr(text.at, '{', tab ? (size_t)(tab - text.at) : span_length(text));
    if (tab && !brace && !span_find((struct span){tab, text.end}, "\t{"))
        return audit_line_split(text, line);
    struct span json = {span_find(text, "{"), text.end};
    if (json.at && !span_find((struct span){text.at, json.at}, "ugi=") &&
        span_starts(span_strip((struct span){json.at + 1, json.end}), "\""))
        return read_json(json, room, line);
    return audit_line_split(with_tabs(text, &room->line), line);
}

void audit_room_free(struct audit_room *room)
{
    free(room->line.bytes);
    for (size_t i = 0; i < COUNT_OF(room->parts); i++)
        free(room->parts[i].bytes);
}
