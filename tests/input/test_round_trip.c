/* Writing a random catalog as CSV and reading it back loses nothing, whatever its names hold. */
#include <berth/rng.h>

#include "input/text/text.h"
#include "reading.h"

static berth_rng rng;

static uint32_t below(uint32_t bound)
{
    return berth_rng_below(&rng, bound);
}

/* Valid until the next call. */
static struct text *draw_name(void)
{
    static const char *const pieces[] = {
        "a",  "b",   "7",     "0.5",  ",",       ";",      "|",      "\"",   "'",  " ",
        "\t", "\n",  "\r",    "=",    "+",       "-",      "@",      "#",    "é",  "𝄞",
        "\\", "---", "block", "node", "\033[1m", "\u00a0", "\ufeff", "\032", ":--"};
    static struct text name;
    name.length = 0;
    for (uint32_t count = 1 + below(3); count > 0; count--)
        text_append(&name, span_of(pieces[below(COUNT_OF(pieces))]));
    return &name;
}

static uint32_t draw_into(struct names *names)
{
    const struct text *name = draw_name();
    return names_add(names, name->bytes, name->length);
}

static void draw_nodes(struct catalog *catalog)
{
    for (uint32_t count = 1 + below(6); count > 0; count--) {
        const struct text *name = draw_name();
        uint32_t node = catalog_add_node(catalog, name->bytes, name->length);
        if (draw_name() && below(2))
            catalog_set_rack(catalog, node, name->bytes, name->length);
        if (draw_name() && !below(4))
            catalog_add_alias(catalog, node, name->bytes, name->length);
        if (!below(4))
            catalog->nodes[node].state = (enum node_state)below(NODE_STATE_COUNT);
        if (!below(4))
            catalog->nodes[node].capacity_bytes = berth_rng_next(&rng) >> 1;
        if (!below(4))
            catalog->nodes[node].used_bytes = below(1000);
    }
    catalog_renumber_racks(catalog);
    catalog->reported_nodes = below(2) * below(100);
}

static void draw_block(struct catalog *catalog)
{
    struct block block = {
        .bytes = berth_rng_next(&rng) >> (6 + below(58)), .file = BERTH_NONE, .codec = BERTH_NONE};
    if (catalog->file_names.count && below(4))
        block.file = below(catalog->file_names.count);
    block.offset = below(2) ? below(1000) : 0;
    if (!below(4))
        block.codec = catalog_add_codec(catalog, below(2) ? "RS-3-2-1024k" : "XOR-4-1-128k", 12);
    const struct text *name = draw_name();
    if (catalog_add_block(catalog, name->bytes, name->length, block) == BERTH_NONE)
        return;
    for (uint32_t count = below(4); count > 0; count--) {
        struct replica replica = {.node = below(catalog->node_names.count)};
        replica.disk = below(3) ? BERTH_NONE : draw_into(&catalog->disk_names);
        replica.state = (uint8_t)(below(3) ? REPLICA_LIVE : below(REPLICA_STATE_COUNT));
        replica.part = (uint8_t)(block.codec == BERTH_NONE ? 0 : below(5));
        catalog_add_distinct_replica(catalog, replica);
    }
}

static const char *name_in(const struct names *names, uint32_t number)
{
    return number == BERTH_NONE ? "" : names_get(names, number);
}

#define assert_same(field) assert_int_equal(a->field, b->field)
#define assert_same_name(names, number) \
    assert_string_equal(name_in(&a->names, a->number), name_in(&b->names, b->number))

static void assert_same_names(const struct names *a, const struct names *b)
{
    REQUIRE(a->count == b->count);
    for (uint32_t i = 0; i < a->count; i++)
        assert_string_equal(names_get(a, i), names_get(b, i));
}

static void assert_same_nodes(const struct catalog *a, const struct catalog *b)
{
    assert_same_names(&a->node_names, &b->node_names);
    assert_same_names(&a->rack_names, &b->rack_names);
    assert_same(reported_nodes);
    for (uint32_t i = 0; i < a->node_names.count; i++) {
        assert_same(nodes[i].rack);
        assert_same(nodes[i].state);
        assert_same(nodes[i].capacity_bytes);
        assert_same(nodes[i].used_bytes);
    }
    REQUIRE(a->alias_count == b->alias_count);
    for (uint32_t i = 0; i < a->alias_count; i++) {
        assert_same(aliases[i].node);
        assert_same_name(alias_names, aliases[i].name);
    }
}

static void assert_same_blocks(const struct catalog *a, const struct catalog *b)
{
    assert_same_names(&a->file_names, &b->file_names);
    assert_same_names(&a->block_names, &b->block_names);
    for (uint32_t i = 0; i < a->block_names.count; i++) {
        assert_same(blocks[i].bytes);
        assert_same(blocks[i].offset);
        assert_same(blocks[i].file);
        assert_same(blocks[i].first_replica);
        assert_same(blocks[i].replica_count);
        assert_same_name(codec_names, blocks[i].codec);
    }
    for (uint32_t i = 0; i < a->replica_count; i++) {
        assert_same(replicas[i].node);
        assert_same(replicas[i].state);
        assert_same(replicas[i].part);
        assert_same_name(disk_names, replicas[i].disk);
    }
}

TEST(a_written_layout_reads_back_the_same)
{
    for (uint64_t seed = 0; seed < 3000; seed++) {
        struct catalog catalog = {0};
        rng = berth_rng_seed(seed);
        draw_nodes(&catalog);
        for (uint32_t count = below(4); count > 0; count--)
            draw_into(&catalog.file_names);
        for (uint32_t count = below(8); count > 0; count--)
            draw_block(&catalog);
        char *csv = csv_of(&catalog);
        const struct reading *reading = read_text(csv);
        assert_gives(reading, csv, NULL);
        assert_same_nodes(&catalog, &reading->catalog);
        assert_same_blocks(&catalog, &reading->catalog);
        free(csv);
        catalog_free(&catalog);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_written_layout_reads_back_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
