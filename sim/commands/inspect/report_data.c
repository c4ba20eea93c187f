#include "commands/inspect/report.h"
#include "commands/inspect/report_theory.h"

static void put_locality(yajl_gen json, const struct layout_totals *totals)
{
    if (!totals->has_job) {
        json_put_text(json, "locality", NULL);
        return;
    }
    json_object(json, "locality");
    json_put_count(json, "workers", totals->workers);
    json_put_number(json, "local_share", totals->local_share);
    json_put_number(json, "local_share_bound", totals->local_share_bound);
    json_put_number(json, "random_local_share", totals->random_share);
    json_put_count(json, "limiting_nodes", totals->match.limiting_nodes);
    json_put_count(json, "confined_bytes", totals->match.confined_bytes);
    json_put_count(json, "allowed_bytes", totals->match.allowed_bytes);
    json_put_number(json, "lower_bound_seconds", bound_seconds(&totals->bound));
    json_end_object(json);
}

void layout_totals_put_rows(struct table *table, const struct layout_totals *totals)
{
    const struct catalog *catalog = totals->catalog;
    table->empty_header = "node,rack,state,replicas,bytes,limiting";
    for (uint32_t row = 0; row < catalog->node_names.count; row++) {
        uint32_t node = totals->fullest[row];
        const char *rack = catalog_rack_of(catalog, node);
        table_row(table);
        put_text(table, "node", names_get(&catalog->node_names, node));
        put_text(table, "rack", *rack ? rack : NULL);
        put_text(table, "state", node_state_name(catalog->nodes[node].state));
        put_count(table, "replicas", totals->holdings[node].replicas);
        put_count(table, "bytes", totals->holdings[node].bytes);
        put_truth(table, "limiting", totals->holdings[node].limiting);
    }
}

static void put_missing(yajl_gen json, const struct catalog *catalog)
{
    struct table table = table_in_json(json, "missing");
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        if (!catalog_block_is_missing(catalog, block))
            continue;
        table_row(&table);
        put_text(&table, "block", names_get(&catalog->block_names, index));
        put_text(&table, "file",
                 block->file == BERTH_NONE ? NULL : names_get(&catalog->file_names, block->file));
        put_count(&table, "bytes", block->bytes);
    }
    table_end(&table);
}

void layout_totals_put_json(yajl_gen json, const struct layout_totals *totals,
                            const struct statement *settings)
{
    const struct catalog *catalog = totals->catalog;
    json_put_count(json, "files", totals->files);
    json_put_count(json, "blocks", totals->blocks);
    json_put_count(json, "replicas", totals->replicas);
    if (catalog->left_out.blocks > 0)
        json_put_count(json, "sampled_blocks", catalog->block_names.count);
    json_put_count(json, "nodes", catalog->node_names.count);
    json_put_count(json, "racks", catalog->rack_names.count);
    json_put_count(json, "bytes", totals->bytes);
    json_put_count(json, "missing_blocks", totals->missing_blocks);
    json_put_count(json, "erasure_coded_groups", totals->coded_groups);
    json_put_count(json, "stored_bytes", totals->stored_bytes);
    json_object(json, "node_bytes");
    json_put_number(json, "min", totals->least_bytes);
    json_put_number(json, "mean", totals->mean_bytes);
    json_put_number(json, "max", totals->most_bytes);
    json_put_number(json, "deviation", totals->deviation_bytes);
    json_end_object(json);
    put_diagnosis(json, totals);
    put_locality(json, totals);
    json_put_settings(json, settings);
    struct table nodes = table_in_json(json, "by_node");
    layout_totals_put_rows(&nodes, totals);
    table_end(&nodes);
    put_missing(json, catalog);
}
