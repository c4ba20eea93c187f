#include "commands/inspect/report.h"
#include "commands/inspect/report_theory.h"

static void put_locality(yajl_gen json, const struct survey *survey)
{
    if (!survey->has_job) {
        json_put_text(json, "locality", NULL);
        return;
    }
    json_object(json, "locality");
    json_put_count(json, "workers", survey->workers);
    json_put_number(json, "local_share", survey->local_share);
    json_put_number(json, "local_share_bound", survey->local_share_bound);
    json_put_number(json, "random_local_share", survey->random_share);
    json_put_count(json, "limiting_nodes", survey->match.limiting_nodes);
    json_put_count(json, "confined_bytes", survey->match.confined_bytes);
    json_put_count(json, "allowed_bytes", survey->match.allowed_bytes);
    json_put_number(json, "lower_bound_seconds", bound_seconds(&survey->bound));
    json_end_object(json);
}

void inventory_put_rows(struct table *table, const struct survey *survey)
{
    const struct catalog *catalog = survey->catalog;
    table->empty_header = "node,rack,state,replicas,bytes,limiting";
    for (uint32_t row = 0; row < catalog->node_names.count; row++) {
        uint32_t node = survey->fullest[row];
        const char *rack = catalog_rack_of(catalog, node);
        table_row(table);
        put_text(table, "node", names_get(&catalog->node_names, node));
        put_text(table, "rack", *rack ? rack : NULL);
        put_text(table, "state", node_state_name(catalog->nodes[node].state));
        put_count(table, "replicas", survey->holdings[node].replicas);
        put_count(table, "bytes", survey->holdings[node].bytes);
        put_truth(table, "limiting", survey->holdings[node].limiting);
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

void inventory_put_json(yajl_gen json, const struct survey *survey,
                        const struct statement *settings)
{
    const struct catalog *catalog = survey->catalog;
    json_put_count(json, "files", catalog->file_names.count);
    json_put_count(json, "blocks", catalog->block_names.count);
    json_put_count(json, "replicas", catalog->replica_count);
    json_put_count(json, "nodes", catalog->node_names.count);
    json_put_count(json, "racks", catalog->rack_names.count);
    json_put_count(json, "bytes", survey->bytes);
    json_put_count(json, "missing_blocks", survey->missing_blocks);
    json_put_count(json, "erasure_coded_groups", survey->coded_groups);
    json_put_count(json, "stored_bytes", survey->stored_bytes);
    json_object(json, "node_bytes");
    json_put_number(json, "min", survey->least_bytes);
    json_put_number(json, "mean", survey->mean_bytes);
    json_put_number(json, "max", survey->most_bytes);
    json_put_number(json, "deviation", survey->deviation_bytes);
    json_end_object(json);
    put_diagnosis(json, survey);
    put_locality(json, survey);
    json_put_settings(json, settings);
    struct table nodes = table_in_json(json, "by_node");
    inventory_put_rows(&nodes, survey);
    table_end(&nodes);
    put_missing(json, catalog);
}
