/* What past jobs read, in the terms of a catalog. Zeroed, a history is empty. */
#ifndef SIM_MODEL_HISTORY_H
#define SIM_MODEL_HISTORY_H

#include <berth/detail/containers/lists.h>

#include "base/message.h"
#include "model/plan.h"
#include "model/task_list.h"

enum { MOST_HISTORY_TASKS = 20000000 };

struct access {
    uint32_t job;
    uint32_t item; /* a file or a block of the catalog */
    bool is_block;
    uint32_t opens;     /* that a log has; else 0 */
    double first, last; /* of those, in seconds */
};

struct history {
    struct names job_names; /* the earliest first */
    struct access *accesses;
    size_t count, capacity;
    bool is_timed;
};

static inline void history_add(struct history *history, struct access access)
{
    if (history->count == INT32_MAX)
        fail("the history has more than %d reads; give a shorter one", INT32_MAX);
    RESERVE(history->accesses, history->capacity, history->count + 1);
    history->accesses[history->count++] = access;
}

static inline void history_free(struct history *history)
{
    names_free(&history->job_names);
    free(history->accesses);
    *history = (struct history){0};
}

/* Each file's blocks in a catalog. */
struct file_blocks {
    berthi_lists of_file;
    berthi_scratch memory;
};

struct file_blocks file_blocks_make(const struct catalog *catalog);
void file_blocks_free(struct file_blocks *blocks);

static inline uint32_t file_block_count(const struct file_blocks *blocks, uint32_t file)
{
    return blocks->of_file.start[file + 1] - blocks->of_file.start[file];
}

/* How often it reads all of its item. To read a file once, a job opens it for each block. */
uint32_t access_reads(const struct access *access, const struct file_blocks *blocks);

/* A task for each block of each read within the period; an access's reads come evenly over its
 * time. The list is empty, and there must be at most MOST_HISTORY_TASKS. */
double history_task_count(const struct history *history, const struct file_blocks *blocks,
                          struct period period);
void history_tasks(struct task_list *list, const struct history *history,
                   const struct file_blocks *blocks, struct period period);

#endif
