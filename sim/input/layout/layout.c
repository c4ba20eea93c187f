#include "input/layout/layout.h"

#include <berth/layout.h>

#include "input/layout/readers.h"
#include "input/text/json.h"
#include "input/trace/swim.h"

/* A table that lacks a column is still a table, and its reader can say which. Hadoop's reports have
 * no fixed start, so they are whatever is left. */
static bool is_table(struct source *source, const struct csv_format *format, const char *mark,
                     const char *other_mark)
{
    enum csv_fit fit = csv_fit(source, format);
    struct span head = source_head(source);
    return fit == CSV_FITS ||
           (fit == CSV_LACKS_COLUMNS && !span_find(head, mark) && !span_find(head, other_mark));
}

static bool check_total(struct source *source, const struct catalog *catalog)
{
    uint64_t left_out = catalog->left_out.bytes;
    uint64_t room = left_out < BERTH_MAX_BYTES ? BERTH_MAX_BYTES - left_out : 0;
    for (uint32_t block = 0; block < catalog->block_names.count; block++) {
        if (catalog->blocks[block].bytes > room)
            return source_refuse(source, "the blocks add up to more than 4 EiB; check their sizes");
        room -= catalog->blocks[block].bytes;
    }
    return true;
}

static bool read_any_layout(struct source *source, const char *job_id, struct selection *selection,
                            struct catalog *catalog)
{
    if (is_json(source) && span_find(source_head(source), " block(s)"))
        return source_refuse(source, "this JSON, perhaps a notebook, has an fsck report inside it; "
                                     "save the report as plain text, with " FSCK_COMMAND " > FILE");
    if (is_json(source))
        return read_rumen_trace(source, job_id, catalog);
    if (is_swim(source))
        return source_refuse(source, "this is a SWIM trace, which has jobs but no layout; run it "
                                     "with berth simulate");
    if (job_id)
        return source_refuse(source, "--job picks a job of a Rumen trace, and this is not one; "
                                     "pick files with --path");
    if (is_table(source, &layout_format, "FSCK started", " block(s)"))
        return read_layout_csv(source, catalog);
    return read_fsck(source, selection, catalog);
}

bool read_layout_from(struct source *source, const char *job_id, struct selection *selection,
                      struct catalog *catalog)
{
    if (!read_any_layout(source, job_id, selection, catalog) || !check_total(source, catalog))
        return false;
    catalog_renumber_racks(catalog);
    return true;
}

bool read_layout(const char *path, const char *job_id, struct catalog *catalog, struct error *error)
{
    struct source source;
    struct selection all = {0};
    bool done =
        source_open(&source, path, error) && read_layout_from(&source, job_id, &all, catalog);
    selection_free(&all);
    source_close(&source);
    return done;
}

static bool read_any_topology(struct source *source, struct topology *topology)
{
    struct span head = source_head(source);
    bool maps_hosts = (span_find(head, "\":\"/") || span_find(head, "\": \"/")) &&
                      !span_find(head, "\"rack") && !span_find(head, "\"children\"");
    if (is_json(source))
        return (maps_hosts ? read_host_table : read_topology_json)(source, topology);
    if (is_table(source, &topology_format, "Rack: /", "Configured Capacity:"))
        return read_topology_csv(source, topology);
    bool is_report = span_find(head, "Rack:") || span_find(head, "Name:") ||
                     span_find(head, "Configured Capacity");
    return (is_report ? read_dfsadmin : read_host_table)(source, topology);
}

bool read_topology(const char *path, struct catalog *catalog, struct error *error)
{
    struct source source;
    struct topology topology = {.source = &source};
    bool done = source_open(&source, path, error) && read_any_topology(&source, &topology) &&
                topology_merge(&topology, catalog);
    catalog->may_lack_nodes = false;
    topology_free(&topology);
    source_close(&source);
    return done;
}
