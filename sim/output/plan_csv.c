#include "output/plan_csv.h"

#include "base/decimal.h"
#include "base/units.h"
#include "output/csv.h"
#include "output/json_writer.h"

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

static void put_header(FILE *out, const struct cluster *cluster, const struct plan *plan,
                       const char *more)
{
    fprintf(out, "task,worker,node,block,source,disk,bytes,compute%s%s%s\n",
            cluster->rack_count > 1 ? ",rack,source_rack" : "", plan->ready ? ",ready" : "", more);
}

/* A plan can have millions of rows, and printf would take most of the time. */
static void put_number(FILE *out, const char *digits)
{
    putc_unlocked(',', out);
    fputs_unlocked(digits, out);
}

static void put_count(FILE *out, uint64_t count)
{
    char digits[DECIMAL_ROOM];
    decimal_whole(digits, count);
    put_number(out, digits);
}

static void put_row(FILE *out, const struct row *row, const struct plan *plan, uint32_t index)
{
    const struct read *read = &plan->reads[index];
    const char *names[] = {row->task, row->worker, row->node, row->block, row->source};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (i > 0)
            putc_unlocked(',', out);
        csv_put_text(out, names[i]);
    }
    put_count(out, row->disk);
    put_count(out, read->bytes);
    put_number(out, show_exact(read->compute).text);
    if (row->rack) {
        fputc(',', out);
        csv_put_text(out, row->rack);
        fputc(',', out);
        csv_put_text(out, row->source_rack);
    }
    if (plan->ready)
        put_number(out, show_exact(plan->ready[index]).text);
}

void write_plan_csv(FILE *out, const struct job *job, const struct plan *plan)
{
    put_header(out, &job->cluster, plan, "");
    for (uint32_t i = 0; i < plan->count; i++) {
        struct row row;
        name_read(&row, job, &plan->reads[i]);
        put_row(out, &row, plan, i);
        fputc('\n', out);
    }
}

void write_plan_json(FILE *out, const struct job *job, const struct plan *plan)
{
    yajl_gen json = json_begin(out);
    json_array(json, "reads");
    for (uint32_t i = 0; i < plan->count; i++) {
        struct row row;
        name_read(&row, job, &plan->reads[i]);
        json_object(json, NULL);
        json_put_text(json, "task", row.task);
        json_put_text(json, "worker", row.worker);
        json_put_text(json, "node", row.node);
        json_put_text(json, "block", row.block);
        json_put_text(json, "source", row.source);
        json_put_count(json, "disk", row.disk);
        json_put_count(json, "bytes", plan->reads[i].bytes);
        json_put_number(json, "compute", plan->reads[i].compute);
        if (row.rack) {
            json_put_text(json, "rack", row.rack);
            json_put_text(json, "source_rack", row.source_rack);
        }
        if (plan->ready)
            json_put_number(json, "ready", plan->ready[i]);
        json_end_object(json);
    }
    json_end_array(json);
    json_finish(json);
}

static const char *name_or_none(const struct names *names, uint32_t number)
{
    return number == BERTH_NONE ? "" : names_get(names, number);
}

void write_reads_csv(FILE *out, const struct plan_file *file, const struct playback *playback)
{
    const struct trace *trace = &playback->trace;
    put_header(out, &playback->cluster, &trace->plan, ",start,finish");
    for (uint32_t i = 0; i < trace->plan.count; i++) {
        const struct read *read = &trace->plan.reads[i];
        struct row row = {.task = name_or_none(&file->task_names, read->task),
                          .worker = names_get(&file->worker_names, read->worker),
                          .block = name_or_none(&file->block_names, read->block)};
        name_machines(&row, &playback->data, &playback->cluster, read);
        put_row(out, &row, &trace->plan, i);
        put_number(out, show_exact(trace->spans[i].start).text);
        put_number(out, show_exact(trace->spans[i].finish).text);
        putc_unlocked('\n', out);
    }
}

void write_tasks_csv(FILE *out, const struct dataset *data)
{
    fputs("task,block\n", out);
    for (uint32_t block = 0; block < data->layout.block_count; block++) {
        struct name_buffer room;
        fprintf(out, "task%u,%s\n", data->task_inputs ? block / data->task_inputs : block,
                dataset_block_name(data, block, &room));
    }
}
