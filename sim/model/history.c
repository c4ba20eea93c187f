#include "model/history.h"

#include <math.h>
#include <stdio.h>

struct file_blocks file_blocks_make(const struct catalog *catalog)
{
    uint32_t count = catalog->block_names.count, *file = NEW(uint32_t, count);
    for (uint32_t block = 0; block < count; block++)
        file[block] = catalog->blocks[block].file;
    struct file_blocks blocks = {0};
    blocks.of_file = berthi_transpose(&blocks.memory, (berthi_lists){count, NULL, file},
                                      catalog->file_names.count);
    if (blocks.memory.failed)
        out_of_memory();
    free(file);
    return blocks;
}

void file_blocks_free(struct file_blocks *blocks)
{
    berthi_scratch_close(&blocks->memory);
}

static uint32_t blocks_read(const struct access *access, const struct file_blocks *blocks)
{
    return access->is_block ? 1 : file_block_count(blocks, access->item);
}

uint32_t access_reads(const struct access *access, const struct file_blocks *blocks)
{
    uint32_t count = blocks_read(access, blocks);
    return count > 0 && access->opens > count ? access->opens / count : 1;
}

/* The reads of an access, from `first` up to `end`, that arrive within a period. */
struct stretch {
    uint32_t first, end;
    double step;
};

static struct stretch stretch_of(const struct access *access, const struct file_blocks *blocks,
                                 struct period period)
{
    uint32_t reads = access_reads(access, blocks);
    double step = reads > 1 ? (access->last - access->first) / (reads - 1) : 0;
    if (step == 0)
        return (struct stretch){
            0, period.start <= access->first && access->first <= period.finish ? reads : 0, 0};
    double first = fmin(reads, fmax(0, ceil((period.start - access->first) / step)));
    double end = fmin(reads, fmax(first, floor((period.finish - access->first) / step) + 1));
    return (struct stretch){(uint32_t)first, (uint32_t)end, step};
}

double history_task_count(const struct history *history, const struct file_blocks *blocks,
                          struct period period)
{
    double count = 0;
    for (size_t i = 0; i < history->count; i++) {
        struct stretch stretch = stretch_of(&history->accesses[i], blocks, period);
        count += (double)(stretch.end - stretch.first) * blocks_read(&history->accesses[i], blocks);
    }
    return count;
}

static void add_read(struct task_list *list, const struct access *access,
                     const struct file_blocks *blocks, struct listed_task listed)
{
    for (uint32_t i = 0; i < blocks_read(access, blocks); i++) {
        char name[24];
        int length = snprintf(name, sizeof name, "read%u", list->task_names.count);
        uint32_t task = names_append(&list->task_names, name, (size_t)length);
        list->tasks[task] = listed;
        list->input_start[task + 1] = task + 1;
        list->input_block[task] =
            access->is_block ? access->item
                             : blocks->of_file.item[blocks->of_file.start[access->item] + i];
    }
}

void history_tasks(struct task_list *list, const struct history *history,
                   const struct file_blocks *blocks, struct period period)
{
    size_t count = (size_t)history_task_count(history, blocks, period);
    list->tasks = NEW(struct listed_task, count);
    list->input_start = NEW(uint32_t, count + 1);
    list->input_block = NEW(uint32_t, count);
    double start = INFINITY;
    for (size_t i = 0; i < history->count; i++) {
        const struct access *access = &history->accesses[i];
        const char *job = names_get(&history->job_names, access->job);
        struct stretch stretch = stretch_of(access, blocks, period);
        for (uint32_t read = stretch.first; read < stretch.end && blocks_read(access, blocks);
             read++) {
            double arrival = access->first + read * stretch.step;
            start = fmin(start, arrival);
            add_read(
                list, access, blocks,
                (struct listed_task){NAN, arrival, names_add(&list->job_names, job, strlen(job))});
        }
    }
    for (size_t task = 0; task < count; task++)
        list->tasks[task].arrival -= start;
}
