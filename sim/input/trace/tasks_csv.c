/* The tasks CSV: a row an input. Rows are kept until the end, because any one of a task's rows may
 * be the only one that names its job. */
#include "input/trace/tasks_csv.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/units.h"
#include "input/layout/lookup.h"
#include "input/text/csv_table.h"
#include "input/trace/swim.h"

enum { TASK, INPUT, OTHER_INPUT, COMPUTE, ARRIVAL, JOB };

static const struct csv_format by_block = {
    "task list", 2, {"task", "block", "file", "compute", "arrival", "job"}};
static const struct csv_format by_file = {
    "task list", 2, {"task", "file", "block", "compute", "arrival", "job"}};

#define SEVERAL_JOBS (BERTH_NONE - 1)

struct input_row {
    uint64_t line;
    double compute, arrival;         /* NAN when not given */
    uint32_t name, job, block, file; /* BERTH_NONE when not given */
    uint32_t next;                   /* the task's next row */
};

struct task_reader {
    struct source source;
    const struct catalog *catalog;
    struct task_list *list;
    struct lookup blocks, files;
    struct names names; /* as the file spells them */
    uint32_t *name_job; /* [names.count]: a job, BERTH_NONE or SEVERAL_JOBS */
    struct input_row *rows;
    uint32_t row_count, input_count;
    uint32_t *first_row;                /* [tasks] */
    uint32_t *first_block, *next_block; /* each file's, as a list */
    uint32_t *last_task;                /* [blocks]: the last to read it, plus one */
    size_t name_capacity, row_capacity, input_capacity;
};

static bool check_found(struct csv_row *row, unsigned column, const struct names *known,
                        uint32_t number)
{
    const char *kind = row->format->columns[column];
    if (number < known->count)
        return true;
    if (!known->count)
        return source_fail(row->source,
                           "task %.*s reads %s %.*s, but the layout names no %ss; give a layout "
                           "that does",
                           SHOWN(row->cells[TASK]), kind, SHOWN(row->cells[column]), kind);
    return source_fail(row->source,
                       "task %.*s reads %s %.*s, which %s the layout; name it as the layout does, "
                       "like %.200s",
                       SHOWN(row->cells[TASK]), kind, SHOWN(row->cells[column]),
                       number == BERTH_NONE ? "is not in" : "could be several in",
                       names_get(known, 0));
}

/* Beside a block, a file only says where that block is from. */
static bool read_input(struct task_reader *reader, struct csv_row *row, struct input_row *input)
{
    unsigned block = row->format == &by_block ? INPUT : OTHER_INPUT;
    unsigned file = row->format == &by_block ? OTHER_INPUT : INPUT;
    if (csv_given(row, block)) {
        input->block = lookup_block(&reader->blocks, row->cells[block]);
        return check_found(row, block, reader->blocks.names, input->block);
    }
    if (!csv_given(row, file))
        return true;
    input->file = lookup_file(&reader->files, row->cells[file]);
    return check_found(row, file, reader->files.names, input->file);
}

static void note_names(struct task_reader *reader, const struct csv_row *row,
                       struct input_row *input)
{
    uint32_t known = reader->names.count;
    input->name = names_add(&reader->names, row->cells[TASK].at, span_length(row->cells[TASK]));
    RESERVE(reader->name_job, reader->name_capacity, known + 1);
    uint32_t *job = &reader->name_job[input->name];
    if (input->name == known)
        *job = BERTH_NONE;
    if (!csv_given(row, JOB))
        return;
    input->job =
        names_add(&reader->list->job_names, row->cells[JOB].at, span_length(row->cells[JOB]));
    *job = *job == BERTH_NONE || *job == input->job ? input->job : SEVERAL_JOBS;
}

static bool refuse_size(struct source *source)
{
    return source_fail(source, "the tasks have more than %d inputs; split the list", INT32_MAX);
}

static bool read_row(void *context, struct csv_row *row)
{
    struct task_reader *reader = context;
    struct input_row input = {.line = row->source->line,
                              .compute = NAN,
                              .arrival = NAN,
                              .job = BERTH_NONE,
                              .block = BERTH_NONE,
                              .file = BERTH_NONE,
                              .next = BERTH_NONE};
    struct span name;
    if (!csv_name(row, TASK, &name) || !read_input(reader, row, &input) ||
        (csv_given(row, COMPUTE) && !csv_time(row, COMPUTE, &input.compute)) ||
        (csv_given(row, ARRIVAL) && !csv_time(row, ARRIVAL, &input.arrival)))
        return false;
    if (reader->row_count == INT32_MAX)
        return refuse_size(row->source);
    note_names(reader, row, &input);
    RESERVE(reader->rows, reader->row_capacity, reader->row_count + 1);
    reader->rows[reader->row_count++] = input;
    return true;
}

static const char *name_of(const struct task_reader *reader, const struct input_row *row)
{
    return names_get(&reader->names, row->name);
}

static bool settle_job(struct task_reader *reader, struct input_row *row)
{
    struct names *jobs = &reader->list->job_names;
    if (row->job == BERTH_NONE)
        row->job = reader->name_job[row->name];
    if (row->job == BERTH_NONE)
        row->job = jobs->count ? names_add(jobs, "", 0) : 0;
    reader->source.line = row->line;
    return row->job != SEVERAL_JOBS ||
           source_fail(&reader->source,
                       "several jobs have a task %.200s, and this row names no job; fill in 'job'",
                       name_of(reader, row));
}

/* A name that several jobs use becomes JOB/TASK, so that a plan tells their tasks apart. */
static void name_task(struct task_reader *reader, const struct input_row *row)
{
    struct names *taken = &reader->list->task_names;
    const char *name = name_of(reader, row);
    if (reader->name_job[row->name] != SEVERAL_JOBS) {
        names_add(taken, name, strlen(name));
        return;
    }
    const char *job = names_get(&reader->list->job_names, row->job);
    char *full = text_format("%s/%s", job, name);
    for (uint32_t copy = 2; names_find(&reader->names, full, strlen(full)) != BERTH_NONE ||
                            names_find(taken, full, strlen(full)) != BERTH_NONE;
         copy++) {
        free(full);
        full = text_format("%s/%s~%" PRIu32, job, name, copy);
    }
    names_add(taken, full, strlen(full));
    free(full);
}

/* Number the tasks as they first appear, and chain the rows of each. */
static bool group_rows(struct task_reader *reader)
{
    struct names pairs = {0};
    uint32_t *last_row = NEW(uint32_t, reader->row_count);
    reader->first_row = NEW(uint32_t, reader->row_count);
    for (uint32_t at = 0; at < reader->row_count && settle_job(reader, &reader->rows[at]); at++) {
        const struct input_row *row = &reader->rows[at];
        char pair[24];
        int length = snprintf(pair, sizeof pair, "%" PRIx32 " %" PRIx32, row->job, row->name);
        uint32_t known = pairs.count, task = names_add(&pairs, pair, (size_t)length);
        if (task == known) {
            name_task(reader, row);
            reader->first_row[task] = at;
        } else {
            reader->rows[last_row[task]].next = at;
        }
        last_row[task] = at;
    }
    names_free(&pairs);
    free(last_row);
    return !reader->source.failed;
}

static int compare_offsets(const void *left, const void *right, void *context)
{
    const struct block *blocks = context;
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    if (blocks[a].offset != blocks[b].offset)
        return blocks[a].offset < blocks[b].offset ? -1 : 1;
    return (a > b) - (a < b);
}

static void list_file_blocks(struct task_reader *reader)
{
    const struct catalog *catalog = reader->catalog;
    uint32_t count = catalog->block_names.count, *order = NEW(uint32_t, count);
    reader->first_block = NEW(uint32_t, catalog->file_names.count);
    reader->next_block = NEW(uint32_t, count);
    for (uint32_t file = 0; file < catalog->file_names.count; file++)
        reader->first_block[file] = BERTH_NONE;
    for (uint32_t block = 0; block < count; block++)
        order[block] = block;
    qsort_r(order, count, sizeof *order, compare_offsets, catalog->blocks);
    while (count-- > 0) {
        uint32_t block = order[count], file = catalog->blocks[block].file;
        if (file == BERTH_NONE)
            continue;
        reader->next_block[block] = reader->first_block[file];
        reader->first_block[file] = block;
    }
    free(order);
}

static bool add_block(struct task_reader *reader, uint32_t task, uint32_t block)
{
    if (reader->last_task[block] == task + 1)
        return true;
    if (reader->input_count == INT32_MAX)
        return refuse_size(&reader->source);
    reader->last_task[block] = task + 1;
    RESERVE(reader->list->input_block, reader->input_capacity, reader->input_count + 1);
    reader->list->input_block[reader->input_count++] = block;
    return true;
}

static bool add_inputs(struct task_reader *reader, uint32_t task, const struct input_row *row)
{
    if (row->file == BERTH_NONE)
        return row->block == BERTH_NONE || add_block(reader, task, row->block);
    if (!reader->first_block)
        list_file_blocks(reader);
    uint32_t block = reader->first_block[row->file];
    while (block != BERTH_NONE && add_block(reader, task, block))
        block = reader->next_block[block];
    return block == BERTH_NONE;
}

/* 0.07s and 70ms may differ in the last bit. */
static bool agree(struct task_reader *reader, const struct input_row *row, const char *column,
                  double *known, double given)
{
    if (isnan(*known))
        *known = given;
    return isnan(given) || fabs(given - *known) <= 1e-15 * given ||
           source_fail(&reader->source,
                       "task %.200s has two values of '%s', %s s and %s s; give it once, or the "
                       "same on each row",
                       name_of(reader, row), column, show_exact(*known).text,
                       show_exact(given).text);
}

static bool fill_task(struct task_reader *reader, uint32_t number)
{
    const struct input_row *first = &reader->rows[reader->first_row[number]];
    struct listed_task task = {.compute = NAN, .arrival = NAN, .job = first->job};
    bool names_input = false;
    for (uint32_t at = reader->first_row[number]; at != BERTH_NONE; at = reader->rows[at].next) {
        const struct input_row *row = &reader->rows[at];
        reader->source.line = row->line;
        names_input |= row->block != BERTH_NONE || row->file != BERTH_NONE;
        if (!agree(reader, row, "compute", &task.compute, row->compute) ||
            !agree(reader, row, "arrival", &task.arrival, row->arrival) ||
            !add_inputs(reader, number, row))
            return false;
    }
    if (isnan(task.arrival))
        task.arrival = 0;
    reader->list->tasks[number] = task;
    reader->list->input_start[number + 1] = reader->input_count;
    return names_input ||
           source_fail(&reader->source,
                       "task %.200s reads nothing; give it a block or a file, or remove it",
                       name_of(reader, first));
}

/* No job waits three years to start. */
static void count_from_first_arrival(struct task_reader *reader)
{
    double first = INFINITY;
    for (uint32_t i = 0; i < reader->row_count; i++)
        first = fmin(first, reader->rows[i].arrival);
    if (isinf(first) || first < 1e8)
        return;
    for (uint32_t i = 0; i < reader->row_count; i++)
        reader->rows[i].arrival -= first;
    warn("%s: the arrivals look like Unix times, so they are counted from the first",
         reader->source.name);
}

static void fill_tasks(struct task_reader *reader)
{
    count_from_first_arrival(reader);
    struct task_list *list = reader->list;
    uint32_t count = list->task_names.count;
    list->tasks = NEW(struct listed_task, count);
    list->input_start = NEW(uint32_t, (size_t)count + 1);
    RESERVE(list->input_block, reader->input_capacity, reader->row_count);
    reader->last_task = NEW(uint32_t, reader->catalog->block_names.count);
    for (uint32_t task = 0; task < count && fill_task(reader, task);)
        task++;
}

static bool read_rows(struct task_reader *reader)
{
    struct source *source = &reader->source;
    if (csv_fit(source, &by_block) == CSV_FITS)
        return csv_read(source, &by_block, read_row, reader);
    if (csv_fit(source, &by_file) == CSV_FITS)
        return csv_read(source, &by_file, read_row, reader);
    if (is_swim(source))
        return source_refuse(source, "this is a SWIM trace, which runs over a generated layout; "
                                     "give it to berth simulate without a LAYOUT");
    return source_refuse(source, "there is no header with the columns task,block or task,file; "
                                 "start the task list with one of these");
}

bool read_tasks(const char *path, const struct catalog *catalog, struct task_list *tasks,
                struct error *error)
{
    struct task_reader reader = {.catalog = catalog,
                                 .list = tasks,
                                 .blocks.names = &catalog->block_names,
                                 .files.names = &catalog->file_names};
    bool done =
        source_open(&reader.source, path, error) && read_rows(&reader) && group_rows(&reader);
    if (done)
        fill_tasks(&reader);
    done = done && !reader.source.failed;
    source_close(&reader.source);
    lookup_free(&reader.blocks);
    lookup_free(&reader.files);
    names_free(&reader.names);
    free(reader.name_job);
    free(reader.rows);
    free(reader.first_row);
    free(reader.first_block);
    free(reader.next_block);
    free(reader.last_task);
    return done;
}
