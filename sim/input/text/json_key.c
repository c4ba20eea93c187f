#include "input/text/json_key.h"

#include <ctype.h>

enum { MOST_DEPTH = 64 };

static bool take_mark(struct span *json, char mark)
{
    while (json->at < json->end && (unsigned char)*json->at <= ' ')
        json->at++;
    if (json->at == json->end || *json->at != mark)
        return false;
    json->at++;
    return true;
}

/* After its opening quote: take a string, still escaped. False if the line ends first. */
static bool take_string(struct span *json, struct span *string, bool *has_escapes)
{
    *has_escapes = false;
    for (const char *at = json->at; at < json->end;) {
        uint32_t stops = byte_mask(at, '"') | byte_mask(at, '\\');
        at += stops ? __builtin_ctz(stops) : SCAN_PADDING;
        if (!stops || at >= json->end)
            continue;
        if (*at == '"') {
            *string = (struct span){json->at, at};
            json->at = at + 1;
            return true;
        }
        *has_escapes = true;
        at += 2;
    }
    return false;
}

/* The four digits after \u. */
static bool take_code_unit(struct span *text, uint32_t *unit)
{
    if (span_length(*text) < 6 || !span_starts(*text, "\\u"))
        return false;
    *unit = 0;
    for (int i = 2; i < 6; i++) {
        int digit = (unsigned char)text->at[i];
        if (!isxdigit(digit))
            return false;
        *unit = *unit << 4 | (uint32_t)(isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10);
    }
    text->at += 6;
    return true;
}

/* Half a surrogate pair becomes the replacement character. */
static void append_character(struct text *room, struct span *rest, uint32_t code)
{
    struct span after = *rest;
    uint32_t low;
    if (code >> 10 == 0x36 && take_code_unit(&after, &low) && low >> 10 == 0x37) {
        code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        *rest = after;
    } else if (code >> 11 == 0x1b) {
        code = 0xfffd;
    }
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    char bytes[4] = {(char)(lead[more] | code >> 6 * more)};
    for (int i = 1; i <= more; i++)
        bytes[i] = (char)(0x80 | (code >> 6 * (more - i) & 0x3f));
    text_append(room, (struct span){bytes, bytes + more + 1});
}

/* An escape that JSON lacks stays as it is written. */
static struct span unescape(struct span rest, struct text *room)
{
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    room->length = 0;
    for (const char *escape; (escape = memchr(rest.at, '\\', span_length(rest)));) {
        text_append(room, (struct span){rest.at, escape});
        rest.at = escape;
        uint32_t code;
        if (take_code_unit(&rest, &code)) {
            append_character(room, &rest, code);
            continue;
        }
        const char *letter = escape[1] ? strchr(letters, escape[1]) : NULL;
        const char *meant = letter ? meanings + (letter - letters) : escape;
        text_append(room, (struct span){meant, meant + (letter ? 1 : 2)});
        rest.at += 2;
    }
    text_append(room, rest);
    return text_span(room);
}

static bool take_text(struct span *json, struct span *text, struct text *room)
{
    bool has_escapes;
    if (!take_string(json, text, &has_escapes))
        return false;
    if (has_escapes)
        *text = unescape(*text, room);
    return true;
}

/* Up to the comma or bracket that follows the value. False if the line ends first. */
static bool skip_value(struct span *json)
{
    for (size_t depth = 0; json->at < json->end;) {
        char mark = *json->at;
        if (depth == 0 && (mark == ',' || mark == '}' || mark == ']'))
            return true;
        json->at++;
        struct span string;
        bool has_escapes;
        if (mark == '"' && !take_string(json, &string, &has_escapes))
            return false;
        depth += mark == '{' || mark == '[';
        depth -= mark == '}' || mark == ']';
    }
    return false;
}

static struct span scalar(struct span json, struct text *room)
{
    struct span value = json;
    if (take_mark(&json, '"'))
        return take_text(&json, &value, room) ? value : span_of("");
    if (!skip_value(&json))
        return span_of("");
    value = span_strip((struct span){value.at, json.at});
    bool is_number = !span_is_empty(value) && (is_digit(*value.at) || *value.at == '-');
    return is_number || span_equals(value, "true") || span_equals(value, "false") ? value
                                                                                  : span_of("");
}

/* A member's name may hold dots itself, as in {"repo.name": 1}, so it is matched against the start
 * of what is left of the path. */
struct span json_key(struct span line, const char *path, struct text *room)
{
    struct span wanted = span_of(path), name;
    const char *outer[MOST_DEPTH];
    size_t depth = 0;
    take(&line, "\ufeff");
    if (!take_mark(&line, '{'))
        return span_of("");
    for (;; take_mark(&line, ',')) {
        if (depth > 0 && take_mark(&line, '}')) {
            wanted.at = outer[--depth];
            continue;
        }
        if (!take_mark(&line, '"') || !take_text(&line, &name, room) || !take_mark(&line, ':'))
            return span_of("");
        size_t length = span_length(name);
        bool leads = length <= span_length(wanted) && memcmp(name.at, wanted.at, length) == 0;
        if (leads && length == span_length(wanted))
            return scalar(line, room);
        if (leads && wanted.at[length] == '.' && depth < MOST_DEPTH && take_mark(&line, '{')) {
            outer[depth++] = wanted.at;
            wanted.at += length + 1;
        } else if (!skip_value(&line)) {
            return span_of("");
        }
    }
}
