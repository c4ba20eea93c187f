/* A setting is declared once. Its flag, scenario key, help, default, limits, sweep and place in
 * reports all come from that declaration. A group of settings fills one struct. */
#ifndef SIM_CONFIG_SETTING_H
#define SIM_CONFIG_SETTING_H

#include <stddef.h>
#include <stdint.h>

#include "base/texts.h"
#include "base/units.h"

enum setting_kind {
    SETTING_SWITCH, /* bool */
    SETTING_COUNT,  /* uint32_t */
    SETTING_SEED,   /* uint64_t */
    SETTING_SIZE,   /* uint64_t, in bytes */
    SETTING_NUMBER, /* double */
    SETTING_SHARE,  /* double, from 0 to 1 */
    SETTING_TIME,   /* double, in seconds */
    SETTING_RATE,   /* double, in bytes a second; "unlimited" needs `most` to be 0 */
    SETTING_CHOICE, /* uint32_t, an index into choices */
    SETTING_TEXT,   /* const char * */
    SETTING_TEXTS,  /* struct texts: the flag may be repeated */
    SETTING_LIST,   /* struct texts: repeated, or parted by commas */
    SETTING_CUSTOM, /* whatever `parse` fills */
};

struct setting {
    const char *name;  /* the flag, without its dashes */
    const char *value; /* what the help calls its value; FILE... and DIR mark a path */
    enum setting_kind kind;
    size_t offset;
    const char *help;
    const char *fallback;       /* the default, as it would be typed; NULL leaves the field zero */
    double least, most;         /* a `most` of 0 is no limit */
    const char *const *choices; /* ends with NULL */
    const char *(*parse)(const char *text, void *field); /* gives NULL, or what to write instead */
    char letter;                                         /* a short flag */
    bool slash_marks_file; /* a value is a name, or with a slash in it a path */
    bool is_written;       /* the value is a file that the command replaces */
};

struct setting_group {
    const char *title;
    const struct setting *settings;
    size_t count;
    void (*explain)(void); /* prints more help below the flags; may be NULL */
};

#define SETTING_GROUP(heading, table) \
    .title = (heading), .settings = (table), .count = COUNT_OF(table)

/* Store a value in the setting's field. Gives NULL, or what to write instead, which the caller
 * frees. A SETTING_TEXT borrows the text. */
char *setting_parse(const struct setting *setting, const char *text, void *field);

static inline bool setting_repeats(const struct setting *setting)
{
    return setting->kind == SETTING_TEXTS || setting->kind == SETTING_LIST;
}

/* Whether one value is itself a list, as the help shows with ",...". */
bool setting_takes_commas(const struct setting *setting);

bool setting_names_file(const struct setting *setting, const char *text);

/* Add the parts of a text, without the spaces around them. False if one is empty. */
bool split_list(const char *text, const char *separators, struct texts *list);

/* The field as struct stated holds it. */
struct shown setting_number(const struct setting *setting, const void *field);

#endif
