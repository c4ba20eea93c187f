#include "output/layout_json.h"

#include "output/json_writer.h"

void write_layout_json(FILE *out, const struct catalog *catalog)
{
    yajl_gen json = json_begin(out);
    json_array(json, "nodes");
    for (uint32_t node = 0; node < catalog->node_names.count; node++) {
        const char *rack = catalog_rack_of(catalog, node);
        json_object(json, NULL);
        json_put_text(json, "node", names_get(&catalog->node_names, node));
        json_put_text(json, "rack", *rack ? rack : NULL);
        json_end_object(json);
    }
    json_end_array(json);
    json_array(json, "blocks");
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        json_object(json, NULL);
        json_put_text(json, "block", names_get(&catalog->block_names, index));
        json_put_count(json, "bytes", block->bytes);
        json_array(json, "nodes");
        for (uint32_t i = 0; i < block->replica_count; i++)
            json_put_text(
                json, NULL,
                names_get(&catalog->node_names, catalog->replicas[block->first_replica + i].node));
        json_end_array(json);
        json_end_object(json);
    }
    json_end_array(json);
    json_finish(json);
}
