#include <inttypes.h>

#include "base/memory.h"
#include "commands/inspect/report.h"
#include "commands/inspect/report_theory.h"
#include "output/csv.h"
#include "output/json_writer.h"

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

static void put_nodes(yajl_gen json, const struct survey *survey)
{
    const struct catalog *catalog = survey->catalog;
    json_array(json, "by_node");
    for (uint32_t row = 0; row < catalog->node_names.count; row++) {
        uint32_t node = survey->fullest[row];
        const char *rack = catalog_rack_of(catalog, node);
        json_object(json, NULL);
        json_put_text(json, "node", names_get(&catalog->node_names, node));
        json_put_text(json, "rack", *rack ? rack : NULL);
        json_put_text(json, "state", node_state_name(catalog->nodes[node].state));
        json_put_count(json, "replicas", survey->holdings[node].replicas);
        json_put_count(json, "bytes", survey->holdings[node].bytes);
        json_put_truth(json, "limiting", survey->holdings[node].limiting);
        json_end_object(json);
    }
    json_end_array(json);
}

static void put_missing(yajl_gen json, const struct catalog *catalog)
{
    json_array(json, "missing");
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        if (!catalog_block_is_missing(catalog, block))
            continue;
        json_object(json, NULL);
        json_put_text(json, "block", names_get(&catalog->block_names, index));
        json_put_text(json, "file",
                      block->file == BERTH_NONE ? NULL
                                                : names_get(&catalog->file_names, block->file));
        json_put_count(json, "bytes", block->bytes);
        json_end_object(json);
    }
    json_end_array(json);
}

void inventory_write_json(FILE *out, const struct survey *survey, const struct statement *settings)
{
    const struct catalog *catalog = survey->catalog;
    yajl_gen json = json_begin(out);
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
    put_nodes(json, survey);
    put_missing(json, catalog);
    json_finish(json);
}

void inventory_write_csv(FILE *out, const struct survey *survey)
{
    const struct catalog *catalog = survey->catalog;
    fputs("node,rack,state,replicas,bytes,limiting\n", out);
    for (uint32_t row = 0; row < catalog->node_names.count; row++) {
        uint32_t node = survey->fullest[row];
        const struct holding *holding = &survey->holdings[node];
        csv_put_text(out, names_get(&catalog->node_names, node));
        fputc(',', out);
        csv_put_text(out, catalog_rack_of(catalog, node));
        fprintf(out, ",%s,%" PRIu64 ",%" PRIu64 ",%s\n",
                node_state_name(catalog->nodes[node].state), holding->replicas, holding->bytes,
                holding->limiting ? "true" : "false");
    }
}
