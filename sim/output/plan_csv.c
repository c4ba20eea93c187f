#include "output/plan_csv.h"

#include "output/table.h"

/* A read with the names that a file gives its parts. */
struct row {
    const char *task, *worker, *block, *node, *source, *rack, *source_rack;
    uint32_t disk;
    struct name_buffer room[7];
};

static void name_machines(struct row *row, const struct dataset *data,
                          const struct cluster *cluster, const struct read *read)
{
    uint32_t node = cluster->worker_node[read->worker], source = cluster->disk_node[read->disk];
    row->node = dataset_node_name(data, node, &row->room[0]);
    row->source = dataset_node_name(data, source, &row->room[1]);
    row->disk = read->disk - cluster->first_disk[source];
    row->rack = row->source_rack = NULL;
    if (cluster->rack_count > 1) {
        row->rack = dataset_rack_name(data, cluster->node_rack[node], &row->room[2]);
        row->source_rack = dataset_rack_name(data, cluster->node_rack[source], &row->room[3]);
    }
}

static void name_read(struct row *row, const struct job *job, const struct read *read)
{
    name_machines(row, job->data, &job->cluster, read);
    row->task = job_task_name(job, read->task, &row->room[4]);
    row->block = dataset_block_name(job->data, read->block, &row->room[5]);
    row->worker = numbered_name("", read->worker, &row->room[6]);
}

static void put_read(struct table *table, const struct row *row, const struct plan *plan,
                     uint32_t index)
{
    table_row(table);
    put_text(table, "task", row->task);
    put_text(table, "worker", row->worker);
    put_text(table, "node", row->node);
    put_text(table, "block", row->block);
    put_text(table, "source", row->source);
    put_count(table, "disk", row->disk);
    put_count(table, "bytes", plan->reads[index].bytes);
    put_seconds(table, "compute", plan->reads[index].compute);
    if (row->rack) {
        put_text(table, "rack", row->rack);
        put_text(table, "source_rack", row->source_rack);
    }
    if (plan->ready)
        put_seconds(table, "ready", plan->ready[index]);
}

static void put_plan(struct table table, const struct job *job, const struct plan *plan)
{
    table.empty_header = "task,worker,node,block,source,disk,bytes,compute";
    for (uint32_t i = 0; i < plan->count; i++) {
        struct row row;
        name_read(&row, job, &plan->reads[i]);
        put_read(&table, &row, plan, i);
    }
    table_end(&table);
}

void write_plan_csv(FILE *out, const struct job *job, const struct plan *plan)
{
    put_plan(table_as_csv(out), job, plan);
}

void write_plan_json(FILE *out, const struct job *job, const struct plan *plan)
{
    yajl_gen json = json_begin(out);
    put_plan(table_in_json(json, "reads"), job, plan);
    json_finish(json);
}

static const char *name_or_none(const struct names *names, uint32_t number)
{
    return number == BERTH_NONE ? "" : names_get(names, number);
}

void write_reads_csv(FILE *out, const struct plan_file *file, const struct playback *playback)
{
    const struct trace *trace = &playback->trace;
    struct table table = table_as_csv(out);
    for (uint32_t i = 0; i < trace->plan.count; i++) {
        const struct read *read = &trace->plan.reads[i];
        struct row row = {.task = name_or_none(&file->task_names, read->task),
                          .worker = names_get(&file->worker_names, read->worker),
                          .block = name_or_none(&file->block_names, read->block)};
        name_machines(&row, &playback->data, &playback->cluster, read);
        put_read(&table, &row, &trace->plan, i);
        put_seconds(&table, "start", trace->spans[i].start);
        put_seconds(&table, "finish", trace->spans[i].finish);
    }
    table_end(&table);
}

void write_tasks_csv(FILE *out, const struct dataset *data)
{
    struct table table = table_as_csv(out);
    for (uint32_t block = 0; block < data->layout.block_count; block++) {
        struct name_buffer room;
        uint32_t task = data->task_inputs ? block / data->task_inputs : block;
        table_row(&table);
        put_text(&table, "task", numbered_name("task", task, &room));
        put_text(&table, "block", dataset_block_name(data, block, &room));
    }
    table_end(&table);
}
