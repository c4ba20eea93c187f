/* A few values from JSON that is in memory. This is several times as fast as json.h, as it checks
 * only that the rest has balanced brackets. */
#ifndef SIM_INPUT_TEXT_JSON_CURSOR_H
#define SIM_INPUT_TEXT_JSON_CURSOR_H

#include "input/text/text.h"

struct json_cursor {
    struct span rest;
    bool failed; /* and `rest` is then empty */
};

/* Go into the object or array that starts with this bracket. Any other value is skipped. */
bool json_enter(struct json_cursor *cursor, char bracket);

/* Move to the next value of the object or array that was entered, or past its end. */
bool json_next_member(struct json_cursor *cursor, struct span *key);
bool json_next_item(struct json_cursor *cursor);

/* Pass a value, and give its text: a string's without the quotes, but with its escapes. */
struct span json_skip(struct json_cursor *cursor);

struct json_field {
    const char *key;
    size_t length;
    const struct json_field *members; /* of an object, ending with a zeroed one */
    size_t offset;                    /* or else of the span that gets json_skip's text */
};

#define JSON_VALUE(key, type, member)                      \
    {                                                      \
        key, sizeof(key) - 1, NULL, offsetof(type, member) \
    }
#define JSON_OBJECT(key, members)        \
    {                                    \
        key, sizeof(key) - 1, members, 0 \
    }

/* Pass an object, and set the spans of the fields that it has. */
void json_pick(struct json_cursor *cursor, const struct json_field *fields, void *spans);

/* A string's text as valid UTF-8 without escapes. It lasts until `room` is used again. */
struct span json_unescape(struct span string, struct text *room);

#endif
