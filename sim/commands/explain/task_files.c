#include "commands/explain/task_files.h"

#include <math.h>

#include "commands/event_log.h"

const char *const join_names[] = {"none", "order", "audit"};

enum { LEAST_WITNESSES = 8 };
static const double NEARLY_ALL = 0.9;

/* A file's blocks, by offset, are block[first[file]] up to block[first[file + 1]]. */
struct file_blocks {
    uint32_t *first, *block;
};

/* A task and a file that it read. */
struct reading {
    const struct spark_task *task;
    uint32_t file;
    double opened;
    uint32_t place; /* among the file's readers */
};

static struct file_blocks blocks_by_file(const struct catalog *catalog)
{
    uint32_t files = catalog->file_names.count, blocks = catalog->block_names.count;
    struct file_blocks index = {NEW(uint32_t, files + 2), NEW(uint32_t, blocks)};
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < blocks; i++) {
            const struct block *block = &catalog->blocks[i];
            if (block->file == BERTH_NONE || catalog_block_is_missing(catalog, block))
                continue;
            if (pass == 0)
                index.first[block->file + 2]++;
            else
                index.block[index.first[block->file + 1]++] = i;
        }
        for (uint32_t file = 0; pass == 0 && file < files; file++)
            index.first[file + 2] += index.first[file + 1];
    }
    return index;
}

static void add_split(struct task_files *files, struct split split)
{
    RESERVE(files->splits, files->capacity, files->count + 1);
    files->splits[files->count++] = split;
}

static int by_partition(const void *left, const void *right)
{
    const struct spark_task *a = *(const struct spark_task *const *)left,
                            *b = *(const struct spark_task *const *)right;
    return a->index != b->index ? (a->index > b->index ? 1 : -1) : (a > b) - (a < b);
}

/* The successful attempts, by partition. The caller frees them. */
static const struct spark_task **partitions_of(const struct application *app,
                                               const struct spark_stage *stage, uint32_t *count)
{
    const struct spark_task **tasks = NEW(const struct spark_task *, stage->task_count);
    *count = 0;
    for (uint32_t i = stage->first_task; i < stage->first_task + stage->task_count; i++)
        if (app->tasks[i].succeeded)
            tasks[(*count)++] = &app->tasks[i];
    qsort((void *)tasks, *count, sizeof(void *), by_partition);
    return tasks;
}

/* A file's readers share its blocks evenly, in order; several may share one. */
static void add_share(struct task_files *files, const struct catalog *catalog,
                      const struct file_blocks *index, struct reading reading, uint64_t readers)
{
    const uint32_t *block = index->block + index->first[reading.file];
    uint64_t blocks = index->first[reading.file + 1] - index->first[reading.file];
    uint64_t at = reading.place * blocks / readers, end = (reading.place + 1) * blocks / readers;
    do {
        uint64_t sharers = readers <= blocks ? 1
                                             : ((at + 1) * readers + blocks - 1) / blocks -
                                                   (at * readers + blocks - 1) / blocks;
        add_split(files,
                  (struct split){reading.task, block[at],
                                 catalog->blocks[block[at]].bytes / sharers, reading.opened});
    } while (++at < end);
}

static bool holds(const struct site *site, uint32_t host, uint32_t index)
{
    const struct block *block = &site->catalog->blocks[index];
    for (uint32_t i = block->first_replica; i < block->first_replica + block->replica_count; i++)
        if (site->host_list->host_node[site->catalog->replicas[i].node] == site->host_node[host])
            return true;
    return false;
}

static bool holds_some_of(const struct site *site, const struct file_blocks *index,
                          struct reading reading)
{
    for (uint32_t at = index->first[reading.file]; at < index->first[reading.file + 1]; at++)
        if (holds(site, reading.task->host, index->block[at]))
            return true;
    return false;
}

/* A task may open other files than its input, so the stage's paths count where it has any. */
static void join_by_audit(struct task_files *files, const struct site *site,
                          const struct file_blocks *index, const bool *is_input,
                          const struct spark_task **tasks, uint32_t count)
{
    uint32_t file_count = site->catalog->file_names.count, *readers = NEW(uint32_t, file_count);
    bool has_paths = memchr(is_input, true, file_count);
    struct reading *readings = NULL;
    size_t reading_count = 0, capacity = 0, joined = 0, expected = 0;
    for (uint32_t i = 0; i < count; i++) {
        size_t opened, before = reading_count;
        bool seems_misplaced = tasks[i]->locality == LOCALITY_NODE;
        for (const struct task_open *open = task_opens_of(site->opens, tasks[i]->id, &opened);
             opened-- > 0; open++) {
            if ((has_paths && !is_input[open->file]) ||
                index->first[open->file] == index->first[open->file + 1])
                continue;
            RESERVE(readings, capacity, reading_count + 1);
            readings[reading_count++] =
                (struct reading){tasks[i], open->file, open->time, readers[open->file]++};
            seems_misplaced =
                seems_misplaced && !holds_some_of(site, index, readings[reading_count - 1]);
        }
        bool is_local = reading_count > before && tasks[i]->locality == LOCALITY_NODE;
        files->local_tasks += is_local;
        files->misplaced += is_local && seems_misplaced;
        joined += reading_count > before;
        expected += reading_count > before || tasks[i]->input_bytes > 0;
    }
    if (joined > 0 && (double)joined >= NEARLY_ALL * (double)expected)
        files->join = JOIN_BY_AUDIT;
    for (size_t i = 0; files->join == JOIN_BY_AUDIT && i < reading_count; i++)
        add_share(files, site->catalog, index, readings[i], readers[readings[i].file]);
    free(readings);
    free(readers);
}

/* Hadoop's input formats make their splits in the order in which HDFS lists the files. */
static void join_by_order(struct task_files *files, const struct site *site,
                          const struct spark_task **tasks)
{
    uint32_t local = 0, borne_out = 0;
    for (uint32_t i = 0; i < files->count; i++) {
        if (tasks[i]->index != i)
            return;
        local += tasks[i]->locality == LOCALITY_NODE;
        borne_out += tasks[i]->locality == LOCALITY_NODE &&
                     holds(site, tasks[i]->host, files->splits[i].block);
    }
    if (local < LEAST_WITNESSES || borne_out < local)
        return;
    files->join = JOIN_BY_ORDER;
    for (uint32_t i = 0; i < files->count; i++)
        files->splits[i].task = tasks[i];
}

struct task_files task_files_find(const struct site *site, const struct spark_stage *stage)
{
    const struct catalog *catalog = site->catalog;
    struct task_files files = {0};
    struct file_blocks index = blocks_by_file(catalog);
    bool *is_input = stage_files(stage, catalog);
    uint32_t count;
    const struct spark_task **tasks = partitions_of(site->app, stage, &count);
    join_by_audit(&files, site, &index, is_input, tasks, count);
    for (uint32_t i = 0; files.join == JOIN_NONE && i < index.first[catalog->file_names.count];
         i++) {
        const struct block *block = &catalog->blocks[index.block[i]];
        if (is_input[block->file])
            add_split(&files, (struct split){NULL, index.block[i], block->bytes, NAN});
    }
    if (files.join == JOIN_NONE && files.count == count)
        join_by_order(&files, site, tasks);
    free((void *)tasks);
    free(is_input);
    free(index.first);
    free(index.block);
    return files;
}
