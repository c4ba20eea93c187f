#include "output/layout_csv.h"

#include "base/memory.h"
#include "input/layout/layout_columns.h"
#include "output/table.h"

struct cell {
    const char *text;
    uint64_t number;
    bool is_number;
};

struct writer {
    struct table table;
    const struct catalog *catalog;
    bool used[COLUMN_COUNT];
    bool *holds; /* whether each node has a replica */
    struct cell row[COLUMN_COUNT];
    uint32_t files_written;
};

static struct cell text(const char *text)
{
    return (struct cell){.text = text};
}

static struct cell number(uint64_t number)
{
    return (struct cell){.number = number, .is_number = true};
}

static struct cell name(const struct names *names, uint32_t number)
{
    return text(number == BERTH_NONE ? NULL : names_get(names, number));
}

/* Write the row and clear it. */
static void put_row(struct writer *writer)
{
    table_row(&writer->table);
    for (unsigned column = 0; column < COLUMN_COUNT; column++) {
        struct cell cell = writer->row[column];
        writer->row[column] = text(NULL);
        if (writer->used[column] && cell.is_number)
            put_count(&writer->table, layout_format.columns[column], cell.number);
        else if (writer->used[column])
            put_text(&writer->table, layout_format.columns[column], cell.text);
    }
}

/* A reader numbers nodes as it meets them. Only if that would differ are their numbers written. */
static void look_at_replicas(struct writer *writer)
{
    const struct catalog *catalog = writer->catalog;
    uint32_t met = 0;
    for (uint32_t i = 0; i < catalog->block_names.count; i++) {
        const struct block *block = &catalog->blocks[i];
        writer->used[OFFSET] |= block->offset || block->file != BERTH_NONE;
        writer->used[EC] |= block->codec != BERTH_NONE;
        for (uint32_t j = 0; j < block->replica_count; j++) {
            const struct replica *replica = &catalog->replicas[block->first_replica + j];
            writer->used[DISK] |= replica->disk != BERTH_NONE;
            writer->used[STATE] |= replica->state != REPLICA_LIVE;
            if (!writer->holds[replica->node])
                writer->used[NODE_INDEX] |= replica->node != met++;
            writer->holds[replica->node] = true;
        }
    }
}

static void choose_columns(struct writer *writer)
{
    const struct catalog *catalog = writer->catalog;
    bool *used = writer->used;
    look_at_replicas(writer);
    used[BLOCK] = used[BYTES] = used[NODE] = true;
    used[FILE_NAME] = catalog->file_names.count;
    used[PART] = used[EC];
    used[ALIAS] = catalog->alias_count;
    used[CLUSTER_NODES] = catalog->reported_nodes;
    for (uint32_t i = 0; i < catalog->node_names.count; i++) {
        const struct node *node = &catalog->nodes[i];
        used[RACK] |= node->rack != BERTH_NONE;
        used[STATE] |= node->state != NODE_LIVE;
        used[CAPACITY] |= node->capacity_bytes != 0;
        used[USED] |= node->used_bytes != 0;
    }
}

static void set_node(struct writer *writer, uint32_t node)
{
    const struct catalog *catalog = writer->catalog;
    writer->row[NODE] = name(&catalog->node_names, node);
    writer->row[RACK] = name(&catalog->rack_names, catalog->nodes[node].rack);
    writer->row[NODE_INDEX] = number(node);
}

/* Files that no block has named yet get a row, so that empty ones keep their place. */
static void put_files_before(struct writer *writer, uint32_t file)
{
    for (; writer->files_written < file; writer->files_written++) {
        writer->row[FILE_NAME] = name(&writer->catalog->file_names, writer->files_written);
        put_row(writer);
    }
}

static void put_block(struct writer *writer, uint32_t index)
{
    const struct catalog *catalog = writer->catalog;
    const struct block *block = &catalog->blocks[index];
    struct cell *row = writer->row;
    if (block->file != BERTH_NONE && block->file >= writer->files_written) {
        put_files_before(writer, block->file);
        writer->files_written++;
    }
    for (uint32_t i = 0; i == 0 || i < block->replica_count; i++) {
        row[BLOCK] = name(&catalog->block_names, index);
        row[BYTES] = number(block->bytes);
        row[FILE_NAME] = name(&catalog->file_names, block->file);
        row[OFFSET] = number(block->offset);
        row[EC] = name(&catalog->codec_names, block->codec);
        if (block->replica_count) {
            const struct replica *replica = &catalog->replicas[block->first_replica + i];
            set_node(writer, replica->node);
            row[DISK] = name(&catalog->disk_names, replica->disk);
            row[STATE] = text(replica_state_name(replica->state));
            row[PART] = block->codec == BERTH_NONE ? text(NULL) : number(replica->part);
        }
        put_row(writer);
    }
}

static void put_nodes(struct writer *writer)
{
    const struct catalog *catalog = writer->catalog;
    for (uint32_t i = 0; i < catalog->node_names.count; i++) {
        const struct node *node = &catalog->nodes[i];
        if (writer->holds[i] && node->state == NODE_LIVE && !node->capacity_bytes &&
            !node->used_bytes)
            continue;
        set_node(writer, i);
        writer->row[STATE] = text(node_state_name(node->state));
        writer->row[CAPACITY] = number(node->capacity_bytes);
        writer->row[USED] = number(node->used_bytes);
        put_row(writer);
    }
    for (uint32_t i = 0; i < catalog->alias_count; i++) {
        set_node(writer, catalog->aliases[i].node);
        writer->row[ALIAS] = name(&catalog->alias_names, catalog->aliases[i].name);
        put_row(writer);
    }
}

void write_layout_csv(FILE *out, const struct catalog *catalog)
{
    struct writer writer = {table_as_csv(out), .catalog = catalog};
    writer.table.empty_header = "block,bytes,node";
    writer.holds = NEW(bool, catalog->node_names.count);
    choose_columns(&writer);
    writer.row[CLUSTER_NODES] = number(catalog->reported_nodes); /* on the first row only */
    for (uint32_t block = 0; block < catalog->block_names.count; block++)
        put_block(&writer, block);
    put_files_before(&writer, catalog->file_names.count);
    put_nodes(&writer);
    table_end(&writer.table);
    free(writer.holds);
}

void write_layout_json(FILE *out, const struct catalog *catalog)
{
    yajl_gen json = json_begin(out);
    struct table table = table_in_json(json, "nodes");
    for (uint32_t node = 0; node < catalog->node_names.count; node++) {
        const char *rack = catalog_rack_of(catalog, node);
        table_row(&table);
        put_text(&table, "node", names_get(&catalog->node_names, node));
        put_text(&table, "rack", *rack ? rack : NULL);
    }
    table_end(&table);
    table = table_in_json(json, "blocks");
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        const struct replica *replicas = &catalog->replicas[block->first_replica];
        table_row(&table);
        put_text(&table, "block", names_get(&catalog->block_names, index));
        put_count(&table, "bytes", block->bytes);
        json_array(json, "nodes");
        for (uint32_t i = 0; i < block->replica_count; i++)
            json_put_text(json, NULL, names_get(&catalog->node_names, replicas[i].node));
        json_end_array(json);
    }
    table_end(&table);
    json_finish(json);
}
