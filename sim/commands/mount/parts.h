/* The part format of docs/stored-formats.md: the names in a file's annex, and the table of
 * ranges with which a part starts. Functions that give an int give 0 or an errno. */
#ifndef SIM_COMMANDS_MOUNT_PARTS_H
#define SIM_COMMANDS_MOUNT_PARTS_H

#include "commands/mount/extents.h"

#define OWN_PREFIX ".berth-" /* of every name that a mount hides */
#define ANNEX_PREFIX OWN_PREFIX "parts-"

enum { PART_VERSION = 1, PART_HEAD = 24, PART_RANGE = 16 };

/* A moment in a file's life. Its base only grows and its parts are only added to, so this names
 * all that it held then. */
struct stamp {
    uint64_t base_bytes, sequence;
};

static inline bool stamps_equal(struct stamp a, struct stamp b)
{
    return a.base_bytes == b.base_bytes && a.sequence == b.sequence;
}

enum item_kind {
    ITEM_PART,
    ITEM_MARK,   /* a writer has changes that are not stored yet */
    ITEM_UPLOAD, /* bytes on their way */
    ITEM_HEIR,   /* about to take the base's place, unless a writer deletes it first */
};

/* Sixteen hexadecimal digits that no other writer has. */
struct writer {
    char text[17];
};

/* What a name in an annex says. */
struct item {
    enum item_kind kind;
    struct writer writer;
    uint64_t sequence, size; /* a part's place in the order, and the least size that it gives */
    struct stamp stamp;      /* what a part discards, or what a mark's writer started from */
};

struct item_name {
    char text[128];
};

struct writer writer_new(void);

struct item_name item_name(const struct item *item);

/* ENOTSUP for another version, and EIO for what is no item. */
int item_parse(const char *name, struct item *item);

/* The bytes that go before a part's data. The caller frees them. */
uint8_t *part_table(const struct extents *ranges, size_t *length);

/* The length of the table, from the first PART_HEAD bytes of a part that is `length` long. */
int part_table_length(const uint8_t *head, uint64_t length, uint64_t *table_length);

/* Read a whole table, and check it against the part's length and the size in its name. */
int part_ranges(const uint8_t *table, uint64_t length, uint64_t size, uint32_t source,
                struct extents *ranges);

#endif
