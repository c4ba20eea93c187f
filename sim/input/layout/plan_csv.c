#include "input/layout/plan_csv.h"

#include <berth/layout.h>

#include "base/memory.h"
#include "input/text/csv_table.h"
#include "input/topology/racks.h"

enum { WORKER, NODE, SOURCE, BYTES, TASK, BLOCK, DISK, COMPUTE, RACK, SOURCE_RACK, READY };

static const struct csv_format plan_format = {"plan",
                                              4,
                                              {"worker", "node", "source", "bytes", "task", "block",
                                               "disk", "compute", "rack", "source_rack", "ready"}};

struct plan_reader {
    struct plan_file *file;
    size_t source_capacity, ready_capacity, worker_capacity;
    uint64_t bytes;
};

static bool read_node(struct catalog *catalog, struct csv_row *row, unsigned column,
                      unsigned rack_column, uint32_t *node)
{
    struct span name;
    if (!csv_name(row, column, &name))
        return false;
    *node = catalog_add_node(catalog, name.at, span_length(name));
    return place_in_rack(row->source, catalog, *node, row->cells[rack_column]);
}

static bool read_worker(struct plan_reader *reader, struct csv_row *row, uint32_t *worker)
{
    struct plan_file *file = reader->file;
    struct span name;
    uint32_t node, known = file->worker_names.count;
    if (!csv_name(row, WORKER, &name) || !read_node(&file->catalog, row, NODE, RACK, &node))
        return false;
    *worker = names_add(&file->worker_names, name.at, span_length(name));
    if (*worker == known) {
        RESERVE(file->worker_node, reader->worker_capacity, known + 1);
        file->worker_node[known] = node;
    }
    return file->worker_node[*worker] == node ||
           source_fail(
               row->source,
               "worker %.*s is on two nodes, %.200s and %.*s; give each worker its own name",
               SHOWN(name), names_get(&file->catalog.node_names, file->worker_node[*worker]),
               SHOWN(row->cells[NODE]));
}

static uint32_t optional_name(struct names *names, struct span name)
{
    return span_is_empty(name) ? BERTH_NONE : names_add(names, name.at, span_length(name));
}

static bool read_ready(struct plan_reader *reader, struct csv_row *row)
{
    struct plan *plan = &reader->file->plan;
    RESERVE(plan->ready, reader->ready_capacity, plan->count + 1);
    plan->ready[plan->count] = 0;
    return !csv_given(row, READY) || csv_time(row, READY, &plan->ready[plan->count]);
}

static bool read_row(void *context, struct csv_row *row)
{
    struct plan_reader *reader = context;
    struct plan_file *file = reader->file;
    struct read read = {0};
    uint32_t source;
    uint64_t disk = BERTH_NONE;
    if (!read_worker(reader, row, &read.worker) ||
        !read_node(&file->catalog, row, SOURCE, SOURCE_RACK, &source) ||
        !csv_count(row, BYTES, INT64_MAX, &read.bytes) ||
        (csv_given(row, DISK) && !csv_count(row, DISK, UINT16_MAX, &disk)) ||
        (csv_given(row, COMPUTE) && !csv_time(row, COMPUTE, &read.compute)) ||
        (row->has[READY] && !read_ready(reader, row)))
        return false;
    reader->bytes += read.bytes;
    if (reader->bytes > BERTH_MAX_BYTES || file->plan.count == INT32_MAX)
        return source_fail(row->source, "the plan passes 4 EiB or %d reads; split it", INT32_MAX);
    read.disk = (uint32_t)disk;
    read.task = optional_name(&file->task_names, row->cells[TASK]);
    read.block = optional_name(&file->block_names, row->cells[BLOCK]);
    RESERVE(file->plan.reads, file->plan.capacity, file->plan.count + 1);
    RESERVE(file->source, reader->source_capacity, file->plan.count + 1);
    file->source[file->plan.count] = source;
    file->plan.reads[file->plan.count++] = read;
    return true;
}

bool read_plan(const char *path, struct plan_file *file, struct error *error)
{
    struct source source;
    struct plan_reader reader = {.file = file};
    bool done =
        source_open(&source, path, error) && csv_read(&source, &plan_format, read_row, &reader);
    source_close(&source);
    return done;
}

void plan_file_free(struct plan_file *file)
{
    plan_free(&file->plan);
    free(file->source);
    free(file->worker_node);
    names_free(&file->task_names);
    names_free(&file->block_names);
    names_free(&file->worker_names);
    catalog_free(&file->catalog);
    *file = (struct plan_file){0};
}
