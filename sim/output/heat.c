#include "output/heat.h"

#include <math.h>

#include "base/order.h"

enum { ON_PAGE = 5, IN_JSON = 100 };

static struct shown show_times(double ratio)
{
    struct shown shown;
    snprintf(shown.text, sizeof shown.text, "%.1f", fmin(ratio, 1e18));
    return shown;
}

/* The hot ones come first, and then those with the most bytes read. */
static void put_files(struct table *table, const struct heat *heat)
{
    uint32_t count = heat->catalog->file_names.count;
    double *key = NEW(double, count);
    for (uint32_t file = 0; file < count; file++)
        key[file] =
            heat->files[file].read_bytes + (file_is_hot(&heat->files[file]) ? heat->read_bytes : 0);
    uint32_t *order = falling_order(key, count);
    for (uint32_t i = 0; i < count && i < (table->page ? ON_PAGE : IN_JSON) && key[order[i]] > 0;
         i++) {
        const struct file_heat *file = &heat->files[order[i]];
        table_row(table);
        put_text(table, "file", names_get(&heat->catalog->file_names, order[i]));
        put_count(table, "reads", (uint64_t)file->reads);
        put_bytes(table, table->page ? "read" : "read_bytes", file->read_bytes);
        put_count(table, table->page ? "at once" : "readers", (uint64_t)ceil(file->readers - 1e-6));
        put_count(table, "replicas", file->replicas);
        put_truth(table, "hot", file_is_hot(file));
    }
    table_end(table);
    free(order);
    free(key);
}

static void put_servers(struct table *table, const struct heat *heat, bool of_disks)
{
    const struct catalog *catalog = heat->catalog;
    const double *bytes = of_disks ? heat->disk_bytes : heat->node_bytes;
    uint32_t count = of_disks ? heat->disk_count : catalog->node_names.count;
    double mean = 0;
    for (uint32_t i = 0; i < count; i++)
        mean += bytes[i] / fmax(1, of_disks ? count : heat->live_nodes);
    uint32_t *order = falling_order(bytes, count);
    for (uint32_t i = 0; i < count && i < (table->page ? ON_PAGE : IN_JSON) && bytes[order[i]] > 0;
         i++) {
        table_row(table);
        put_text(table, "node",
                 names_get(&catalog->node_names, of_disks ? heat->disks[order[i]].node : order[i]));
        if (of_disks)
            put_text(table, "disk", names_get(&catalog->disk_names, heat->disks[order[i]].disk));
        put_bytes(table, table->page ? "serves" : "served_bytes", bytes[order[i]]);
        put_quantity(table, table->page ? "x mean" : "times_mean", bytes[order[i]] / mean,
                     show_times);
    }
    table_end(table);
    free(order);
}

void page_heat(struct page *page, const struct heat *heat)
{
    uint32_t hot = 0;
    for (uint32_t file = 0; file < heat->catalog->file_names.count; file++)
        hot += file_is_hot(&heat->files[file]);
    page_heading(page, "Hot data");
    page_paragraph(
        page, "The history reads %s. %s file%s over twice as many readers at once as replicas.",
        show_bytes(heat->read_bytes).text, hot ? show_count(hot).text : "No",
        hot > 1 ? "s have" : " has");
    if (!heat->is_timed)
        page_more(page, " It has no times, so its jobs are taken to start together.");
    if (heat->catalog->file_names.count > 0)
        put_files((struct table[]){table_on_page(page)}, heat);
    put_servers((struct table[]){table_on_page(page)}, heat, false);
    if (heat->disk_count > 0)
        put_servers((struct table[]){table_on_page(page)}, heat, true);
    else
        page_paragraph(page, "The layout names no disks; fsck's -locations gives them.");
}

void json_put_heat(yajl_gen json, const struct heat *heat)
{
    json_object(json, "hot");
    json_put_number(json, "read_bytes", heat->read_bytes);
    put_files((struct table[]){table_in_json(json, "files")}, heat);
    put_servers((struct table[]){table_in_json(json, "nodes")}, heat, false);
    put_servers((struct table[]){table_in_json(json, "disks")}, heat, true);
    json_end_object(json);
}
