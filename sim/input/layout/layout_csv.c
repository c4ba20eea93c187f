/* The layout CSV: a row a replica, in any order, and rows for what holds no replica. */
#include <inttypes.h>

#include "base/memory.h"
#include "input/layout/layout_columns.h"
#include "input/layout/seen_ids.h"
#include "input/topology/racks.h"

enum { WORKER = COLUMN_COUNT, SOURCE };

/* The last two are here only to tell a plan, which has the first three as well. */
const struct csv_format layout_format = {
    "layout",
    3,
    {"block", "bytes", "node", "file", "offset", "rack", "disk", "state", "ec", "part", "alias",
     "capacity", "used", "node_index", "cluster_nodes", "worker", "source"}};

#define NOT_GIVEN UINT64_MAX

struct replica_row {
    struct replica replica;
    uint32_t block;
    uint64_t line;
};

/* What rows have said of a node so far; each is NOT_GIVEN at first. */
struct node_facts {
    uint64_t index, state, capacity, used;
};

struct layout_reader {
    struct catalog *catalog;
    struct seen_ids seen;
    struct replica_row *rows;
    struct node_facts *facts; /* [node_names.count] */
    uint32_t row_count;
    size_t row_capacity, facts_capacity;
    uint64_t cluster_nodes;
    uint64_t column_sum; /* of 'bytes' so far, modulo 2^64 */
};

/* Keep what a cell says about the block or node in column `owner`, unless a row said otherwise. */
static bool agree(struct csv_row *row, unsigned owner, unsigned column, uint64_t *known,
                  uint64_t value)
{
    if (*known == NOT_GIVEN)
        *known = value;
    const char *const *columns = layout_format.columns;
    return *known == value ||
           source_fail(
               row->source,
               "%s %.*s has '%s' %.*s here and another on an earlier row; correct one of them",
               columns[owner], SHOWN(row->cells[owner]), columns[column],
               SHOWN(row->cells[column]));
}

static bool agree_on_count(struct csv_row *row, unsigned owner, unsigned column, uint64_t most,
                           uint64_t *known)
{
    uint64_t value;
    return !csv_given(row, column) ||
           (csv_count(row, column, most, &value) && agree(row, owner, column, known, value));
}

static bool agree_on_name(struct csv_row *row, unsigned column, uint32_t *known, uint32_t number)
{
    if (*known == BERTH_NONE)
        *known = number;
    return number == BERTH_NONE || agree(row, BLOCK, column, &(uint64_t){*known}, number);
}

static bool read_node_state(struct csv_row *row, uint64_t *known)
{
    for (unsigned state = 0; state < NODE_STATE_COUNT; state++)
        if (csv_is_word(row->cells[STATE], node_state_name(state)))
            return agree(row, NODE, STATE, known, state);
    return source_fail(row->source,
                       "a node cannot be '%.*s'; use live, decommissioning, decommissioned or dead",
                       SHOWN(row->cells[STATE]));
}

static bool read_node(struct layout_reader *reader, struct csv_row *row, uint32_t *node)
{
    struct catalog *catalog = reader->catalog;
    uint32_t known = catalog->node_names.count;
    *node = catalog_add_node(catalog, row->cells[NODE].at, span_length(row->cells[NODE]));
    if (*node == known) {
        RESERVE(reader->facts, reader->facts_capacity, known + 1);
        reader->facts[known] = (struct node_facts){NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN};
    }
    struct node_facts *facts = &reader->facts[*node];
    if (csv_given(row, ALIAS))
        catalog_add_alias(catalog, *node, row->cells[ALIAS].at, span_length(row->cells[ALIAS]));
    return place_in_rack(row->source, catalog, *node, row->cells[RACK]) &&
           agree_on_count(row, NODE, NODE_INDEX, INT32_MAX, &facts->index) &&
           agree_on_count(row, NODE, CAPACITY, INT64_MAX, &facts->capacity) &&
           agree_on_count(row, NODE, USED, INT64_MAX, &facts->used) &&
           (csv_given(row, BLOCK) || !csv_given(row, STATE) || read_node_state(row, &facts->state));
}

/* A block's rows are mostly together, and its name mostly ends in an id. */
static uint32_t find_block(struct layout_reader *reader, struct span name, struct block block)
{
    struct catalog *catalog = reader->catalog;
    const struct names *names = &catalog->block_names;
    size_t length = span_length(name);
    uint32_t last = names->count - 1;
    if (names->count > 0 && span_equals(name, names_get(names, last)))
        return last;
    uint64_t id;
    if (take_last_number(&(struct span){name.at, name.end}, &id) &&
        is_surely_new_id(&reader->seen, id))
        return catalog_append_block(catalog, name.at, length, block);
    uint32_t number = names_find(names, name.at, length);
    return number != BERTH_NONE ? number : catalog_add_block(catalog, name.at, length, block);
}

static bool read_block(struct layout_reader *reader, struct csv_row *row, uint32_t file,
                       uint64_t bytes, uint32_t *number)
{
    struct catalog *catalog = reader->catalog;
    struct span name = row->cells[BLOCK], policy = row->cells[EC];
    uint32_t codec = catalog_add_codec(catalog, policy.at, span_length(policy));
    if (codec == BERTH_NONE && csv_given(row, EC))
        return source_fail(row->source,
                           "'%.*s' is no erasure-coding policy; write it like "
                           "RS-6-3-1024k, or leave 'ec' empty",
                           SHOWN(policy));
    *number = find_block(
        reader, name,
        (struct block){.bytes = bytes, .offset = NOT_GIVEN, .file = file, .codec = codec});
    struct block *block = &catalog->blocks[*number];
    if (block->bytes != bytes)
        return source_fail(row->source,
                           "block %.*s has two sizes, %" PRIu64 " and %" PRIu64
                           "; correct one of them",
                           SHOWN(name), block->bytes, bytes);
    if (block->codec != codec)
        return source_fail(row->source,
                           "the rows of block %.*s differ in 'ec'; give all the same policy",
                           SHOWN(name));
    return agree_on_name(row, FILE_NAME, &block->file, file) &&
           agree_on_count(row, BLOCK, OFFSET, INT64_MAX, &block->offset);
}

static bool read_replica_state(struct csv_row *row, uint8_t *state)
{
    for (*state = 0; *state < REPLICA_STATE_COUNT; ++*state)
        if (!csv_given(row, STATE) || csv_is_word(row->cells[STATE], replica_state_name(*state)))
            return true;
    return source_fail(
        row->source,
        "a replica cannot be '%.*s'; use live, stale, excess, open, "
        "decommissioning, decommissioned, entering-maintenance, in-maintenance or corrupt",
        SHOWN(row->cells[STATE]));
}

static bool read_replica(struct layout_reader *reader, struct csv_row *row, uint32_t block,
                         uint32_t node)
{
    struct catalog *catalog = reader->catalog;
    struct replica replica = {.node = node, .disk = BERTH_NONE};
    uint32_t codec = catalog->blocks[block].codec;
    uint64_t part = 0;
    if (codec != BERTH_NONE) {
        uint32_t parts = catalog->codecs[codec].data_parts + catalog->codecs[codec].parity_parts;
        if (!csv_count(row, PART, parts - 1, &part))
            return false;
    } else if (csv_given(row, PART) && !span_equals(row->cells[PART], "0")) {
        return source_fail(row->source,
                           "the row has a 'part' but no 'ec'; name the erasure-coding policy");
    }
    if (!read_replica_state(row, &replica.state))
        return false;
    if (reader->row_count == INT32_MAX)
        return source_fail(row->source, "more than %d replicas; split the input", INT32_MAX);
    replica.part = (uint8_t)part;
    if (csv_given(row, DISK))
        replica.disk =
            names_add(&catalog->disk_names, row->cells[DISK].at, span_length(row->cells[DISK]));
    RESERVE(reader->rows, reader->row_capacity, reader->row_count + 1);
    reader->rows[reader->row_count++] = (struct replica_row){replica, block, row->source->line};
    catalog->blocks[block].replica_count++;
    return true;
}

/* A spreadsheet's sum under the table would pass for a missing block. */
static bool is_total(const struct layout_reader *reader, const struct csv_row *row, uint64_t bytes)
{
    struct span name = row->cells[BLOCK];
    return !csv_given(row, NODE) && bytes && bytes == reader->column_sum &&
           (csv_is_total(name) || span_is_empty(name));
}

static bool read_row(void *context, struct csv_row *row)
{
    struct layout_reader *reader = context;
    struct catalog *catalog = reader->catalog;
    uint32_t file = BERTH_NONE, node = BERTH_NONE, block = BERTH_NONE;
    uint64_t bytes = 0;
    if (row->has[WORKER] && row->has[SOURCE])
        return source_refuse(row->source,
                             "this is a plan, not a layout; time it with 'berth replay'");
    if ((csv_given(row, BLOCK) || csv_given(row, BYTES)) &&
        !csv_count(row, BYTES, INT64_MAX, &bytes))
        return false;
    if (is_total(reader, row, bytes))
        return csv_skip_total(row);
    reader->column_sum += bytes;
    if (csv_given(row, FILE_NAME))
        file = add_listed_file(&reader->seen, &catalog->file_names, row->cells[FILE_NAME]);
    if ((csv_given(row, NODE) && !read_node(reader, row, &node)) ||
        !agree_on_count(row, NODE, CLUSTER_NODES, INT32_MAX, &reader->cluster_nodes))
        return false;
    if (csv_given(row, BLOCK))
        return read_block(reader, row, file, bytes, &block) &&
               (node == BERTH_NONE || read_replica(reader, row, block, node));
    return !bytes ||
           source_fail(row->source,
                       "the row has 'bytes' but no 'block'; name the block on each of its rows");
}

/* Bring each block's rows together, in their own order. */
static uint32_t *rows_by_block(const struct layout_reader *reader)
{
    struct block *blocks = reader->catalog->blocks;
    uint32_t *order = NEW(uint32_t, reader->row_count), end = 0;
    for (uint32_t block = 0; block < reader->catalog->block_names.count; block++)
        blocks[block].first_replica = end += blocks[block].replica_count;
    for (uint32_t row = reader->row_count; row-- > 0;)
        order[--blocks[reader->rows[row].block].first_replica] = row;
    return order;
}

/* The replica of the same part on the same node, among those placed so far, or NULL. */
static const struct replica *find_twin(const struct catalog *catalog, const struct block *block,
                                       const struct replica *replica)
{
    for (uint32_t i = block->first_replica; i < catalog->replica_count; i++)
        if (catalog->replicas[i].node == replica->node &&
            catalog->replicas[i].part == replica->part)
            return &catalog->replicas[i];
    return NULL;
}

static void place_replicas(struct source *source, struct layout_reader *reader)
{
    struct catalog *catalog = reader->catalog;
    uint32_t *order = rows_by_block(reader), repeats = 0, next = 0;
    uint32_t *last_block = NEW(uint32_t, catalog->node_names.count); /* plus one */
    RESERVE(catalog->replicas, catalog->replica_capacity, reader->row_count);
    for (uint32_t number = 0; number < catalog->block_names.count; number++) {
        struct block *block = &catalog->blocks[number];
        block->first_replica = catalog->replica_count;
        for (uint32_t end = next + block->replica_count; next < end; next++) {
            const struct replica_row *row = &reader->rows[order[next]];
            const struct replica *replica = &row->replica, *twin = NULL;
            if (last_block[replica->node] == number + 1)
                twin = find_twin(catalog, block, replica);
            last_block[replica->node] = number + 1;
            if (!twin) {
                catalog->replicas[catalog->replica_count++] = *replica;
                continue;
            }
            repeats++;
            source->line = row->line;
            if (twin->state != replica->state || twin->disk != replica->disk)
                source_fail(source,
                            "block %.200s is on node %.200s twice, with another disk or state; "
                            "remove one row",
                            names_get(&catalog->block_names, number),
                            names_get(&catalog->node_names, replica->node));
        }
        block->replica_count = catalog->replica_count - block->first_replica;
    }
    if (repeats && !source->failed)
        warn("%s:%" PRIu64 ": a replica is listed again (%" PRIu32 " such row%s); each counts once",
             source->name, source->line, repeats, plural(repeats));
    free(last_block);
    free(order);
}

static void fill_offsets(struct catalog *catalog)
{
    uint64_t *file_end = NEW(uint64_t, catalog->file_names.count);
    for (uint32_t number = 0; number < catalog->block_names.count; number++) {
        struct block *block = &catalog->blocks[number];
        if (block->offset == NOT_GIVEN)
            block->offset = block->file == BERTH_NONE ? 0 : file_end[block->file];
        if (block->file != BERTH_NONE)
            file_end[block->file] = block->offset + block->bytes;
    }
    free(file_end);
}

static uint64_t or_zero(uint64_t fact)
{
    return fact == NOT_GIVEN ? 0 : fact;
}

static int compare_indexes(const void *left, const void *right, void *context)
{
    const struct node_facts *facts = context;
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    if (facts[a].index != facts[b].index)
        return facts[a].index < facts[b].index ? -1 : 1;
    return (a > b) - (a < b);
}

static void finish_nodes(struct layout_reader *reader)
{
    struct catalog *catalog = reader->catalog;
    uint32_t count = catalog->node_names.count, *order = NEW(uint32_t, count);
    for (uint32_t node = 0; node < count; node++) {
        catalog->nodes[node].state = (enum node_state)or_zero(reader->facts[node].state);
        catalog->nodes[node].capacity_bytes = or_zero(reader->facts[node].capacity);
        catalog->nodes[node].used_bytes = or_zero(reader->facts[node].used);
        order[node] = node;
    }
    qsort_r(order, count, sizeof *order, compare_indexes, reader->facts);
    catalog_renumber_nodes(catalog, order);
    catalog->reported_nodes = (uint32_t)or_zero(reader->cluster_nodes);
    free(order);
}

bool read_layout_csv(struct source *source, struct catalog *catalog)
{
    struct layout_reader reader = {.catalog = catalog, .cluster_nodes = NOT_GIVEN};
    if (csv_read(source, &layout_format, read_row, &reader)) {
        place_replicas(source, &reader);
        fill_offsets(catalog);
        finish_nodes(&reader);
        if (!catalog->block_names.count && !catalog->node_names.count && !catalog->file_names.count)
            source_refuse(
                source, "no row names a block, a node or a file; check the command that wrote it");
    }
    seen_ids_free(&reader.seen);
    free(reader.rows);
    free(reader.facts);
    return !source->failed;
}
