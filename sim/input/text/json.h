/* JSON of any size, as a stream of events. Several documents may follow one another. Arrays are
 * seen through: each of their items arrives as if it were the value of the array's key. */
#ifndef SIM_INPUT_TEXT_JSON_H
#define SIM_INPUT_TEXT_JSON_H

#include "input/text/source.h"

enum { JSON_MAX_DEPTH = 64 };

enum json_kind { JSON_OPEN, JSON_CLOSE, JSON_STRING, JSON_NUMBER };

struct json_event {
    enum json_kind kind; /* OPEN and CLOSE are those of an object */
    unsigned depth;      /* how many objects are round it */
    uint8_t
        path[JSON_MAX_DEPTH]; /* [depth], the keys that lead to it, by their place in the list */
    struct span text;         /* of a string, as valid UTF-8, or of a number */
};

/* Whether a source that has not been read yet holds objects, bare or in an array. */
bool is_json(const struct source *source);

/* Hand `use` the top-level objects, and all that is reached from them through the listed keys. The
 * list ends with NULL. `use` fails through the source, whose line is that of the event. */
bool json_read(struct source *source, const char *const *keys,
               void (*use)(void *context, const struct json_event *event), void *context);

#endif
