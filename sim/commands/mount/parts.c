#include "commands/mount/parts.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/random.h>

#include <berth/detail/bytes.h>

#include "base/memory.h"
#include "base/message.h"
#include "input/text/span.h"

static const char magic[8] = "BERTHPRT";
static const char *const kinds[] = {"part", "open", "temp", "heir"};

struct writer writer_new(void)
{
    uint64_t bits;
    if (getrandom(&bits, sizeof bits, 0) != sizeof bits)
        fail("the system gives no random numbers: %s", strerror(errno));
    struct writer writer;
    snprintf(writer.text, sizeof writer.text, "%016" PRIx64, bits);
    return writer;
}

/* The numbers in the name, in their order. */
static size_t item_numbers(struct item *item, uint64_t *numbers[4])
{
    size_t count = 0;
    if (item->kind == ITEM_PART) {
        numbers[count++] = &item->sequence;
        numbers[count++] = &item->size;
    }
    if (item->kind == ITEM_PART || item->kind == ITEM_MARK) {
        numbers[count++] = &item->stamp.base_bytes;
        numbers[count++] = &item->stamp.sequence;
    }
    return count;
}

struct item_name item_name(const struct item *item)
{
    struct item copy = *item;
    struct item_name name;
    uint64_t *numbers[4];
    char *at = name.text + sprintf(name.text, "v%d-%s-", PART_VERSION, kinds[item->kind]);
    for (size_t i = 0, count = item_numbers(&copy, numbers); i < count; i++)
        at += sprintf(at, "%" PRIu64 "-", *numbers[i]);
    memcpy(at, item->writer.text, sizeof item->writer.text);
    return name;
}

int item_parse(const char *name, struct item *item)
{
    struct span rest = span_of(name);
    uint64_t version, *numbers[4];
    if (!take(&rest, "v") || !take_number(&rest, &version) || !take(&rest, "-"))
        return EIO;
    if (version != PART_VERSION)
        return ENOTSUP;
    struct item read = {0};
    while (!take(&rest, kinds[read.kind]))
        if (++read.kind == COUNT_OF(kinds))
            return EIO;
    for (size_t i = 0, count = item_numbers(&read, numbers); i < count; i++)
        if (!take(&rest, "-") || !take_number(&rest, numbers[i]) || *numbers[i] > INT64_MAX)
            return EIO;
    size_t digits = sizeof read.writer.text - 1;
    if (!take(&rest, "-") || span_length(rest) != digits ||
        strspn(rest.at, "0123456789abcdef") != digits || (read.kind == ITEM_PART && !read.sequence))
        return EIO;
    memcpy(read.writer.text, rest.at, digits);
    *item = read;
    return 0;
}

uint8_t *part_table(const struct extents *ranges, size_t *length)
{
    *length = PART_HEAD + PART_RANGE * ranges->count;
    uint8_t *table = NEW(uint8_t, *length), *at = table + sizeof magic;
    memcpy(table, magic, sizeof magic);
    at = berthi_store64(berthi_store64(at, PART_VERSION), ranges->count);
    for (size_t i = 0; i < ranges->count; i++) {
        struct extent range = ranges->items[i];
        at = berthi_store64(berthi_store64(at, range.start), range.end - range.start);
    }
    return table;
}

int part_table_length(const uint8_t *head, uint64_t length, uint64_t *table_length)
{
    if (length < PART_HEAD || memcmp(head, magic, sizeof magic) != 0)
        return EIO;
    if (berthi_load64(head + 8) != PART_VERSION)
        return ENOTSUP;
    uint64_t count = berthi_load64(head + 16);
    if (count > (length - PART_HEAD) / (PART_RANGE + 1))
        return EIO;
    *table_length = PART_HEAD + PART_RANGE * count;
    return 0;
}

int part_ranges(const uint8_t *table, uint64_t length, uint64_t size, uint32_t source,
                struct extents *ranges)
{
    uint64_t table_length;
    int error = part_table_length(table, length, &table_length);
    if (error)
        return error;
    struct extents read = {0};
    uint64_t at = table_length;
    for (uint64_t i = PART_HEAD; !error && i < table_length; i += PART_RANGE) {
        uint64_t start = berthi_load64(table + i), bytes = berthi_load64(table + i + 8);
        if (!bytes || start < extents_end(&read) || start > size || bytes > size - start)
            error = EIO;
        extents_push(&read, (struct extent){start, start + bytes, at, source});
        at += bytes;
    }
    if (error || at != length) {
        extents_free(&read);
        return EIO;
    }
    *ranges = read;
    return 0;
}
