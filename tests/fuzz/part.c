/* The mount's part format. A sample is a name, a line feed, and the part's bytes. */
#include <string.h>

#include "commands/mount/parts.h"
#include "fuzz/targets.h"

static void read_table(const uint8_t *bytes, size_t length, uint64_t size)
{
    struct extents ranges;
    if (part_ranges(bytes, length, size, 0, &ranges) != 0)
        return;
    for (size_t i = 0; i < ranges.count; i++)
        CHECK(ranges.items[i].start < ranges.items[i].end && ranges.items[i].end <= size);
    size_t table_length;
    uint8_t *table = part_table(&ranges, &table_length);
    CHECK(table_length <= length);
    free(table);
    extents_free(&ranges);
}

void fuzz_part(struct sample sample)
{
    char *end = memchr(sample.bytes, '\n', sample.size);
    if (!end)
        return;
    *end = '\0';
    struct item item, again;
    if (item_parse(sample.bytes, &item) != 0)
        return;
    CHECK(item_parse(item_name(&item).text, &again) == 0);
    CHECK(again.kind == item.kind && again.size == item.size && again.sequence == item.sequence &&
          stamps_equal(again.stamp, item.stamp));
    size_t length = sample.size - (size_t)(end + 1 - sample.bytes);
    uint8_t *bytes = duplicate(end + 1, length, 1);
    read_table(bytes, length, item.size);
    free(bytes);
}
