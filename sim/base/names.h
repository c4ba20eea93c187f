/* A set of names, numbered from 0 in the order in which they were added. Zeroed, it is empty. */
#ifndef SIM_BASE_NAMES_H
#define SIM_BASE_NAMES_H

#include <berth/base.h>

struct names {
    uint32_t count;
    char *text; /* the names, each with its terminator */
    size_t text_used, text_capacity;
    size_t *start;
    size_t start_capacity;
    struct name_index *index; /* catches up when a name is sought, even through a copy */
};

/* The name's number, which is the old count if the name is new. The name need not be terminated. */
uint32_t names_add(struct names *names, const char *name, size_t length);

/* The same, for a name that the caller knows to be new. This is several times as fast. */
uint32_t names_append(struct names *names, const char *name, size_t length);

/* Undo names_append. No name may have been sought since. */
static inline void names_drop_last(struct names *names)
{
    names->text_used = names->start[--names->count];
}

/* Drop each name for which keep[number] is false. The others keep their order. */
void names_keep(struct names *names, const bool *keep);

/* The name's number, or BERTH_NONE. Threads may call this at once. */
uint32_t names_find(const struct names *names, const char *name, size_t length);

/* Valid until the next names_add. */
static inline const char *names_get(const struct names *names, uint32_t number)
{
    return names->text + names->start[number];
}

static inline size_t names_length(const struct names *names, uint32_t number)
{
    size_t end = number + 1 < names->count ? names->start[number + 1] : names->text_used;
    return end - names->start[number] - 1;
}

/* The same on every machine, because results depend on it. */
uint64_t name_hash(const char *name, size_t length);

void names_free(struct names *names);

#endif
