#include "commands/place/demand.h"

#include "model/generate.h"
#include "model/timetable.h"

/* A file stays one item unless a job names a block of it. Then each of its blocks is an item. */
struct items {
    uint32_t *of_block; /* [the catalog's blocks] */
    bool *is_split;     /* [files] */
    struct file_blocks blocks;
};

static struct items items_make(const struct history *history, const struct catalog *catalog)
{
    uint32_t files = catalog->file_names.count, blocks = catalog->block_names.count;
    struct items items = {.of_block = NEW(uint32_t, blocks), .is_split = NEW(bool, files)};
    for (uint32_t block = 0; block < blocks; block++)
        items.of_block[block] = catalog->blocks[block].file;
    items.blocks = file_blocks_make(catalog);
    for (size_t i = 0; i < history->count; i++) {
        const struct access *access = &history->accesses[i];
        if (access->is_block && items.of_block[access->item] != BERTH_NONE)
            items.is_split[items.of_block[access->item]] = true;
    }
    for (uint32_t block = 0; block < blocks; block++)
        if (items.of_block[block] == BERTH_NONE || items.is_split[items.of_block[block]])
            items.of_block[block] = files + block;
    return items;
}

/* Gives how many items an access reads, and writes them unless `out` is NULL. */
static uint32_t list_items(const struct items *items, const struct access *access, uint32_t *out)
{
    if (access->is_block || !items->is_split[access->item]) {
        if (out)
            *out = access->is_block ? items->of_block[access->item] : access->item;
        return 1;
    }
    const uint32_t *start = &items->blocks.of_file.start[access->item];
    for (uint32_t i = start[0]; out && i < start[1]; i++)
        *out++ = items->of_block[items->blocks.of_file.item[i]];
    return start[1] - start[0];
}

berth_history demand_of_history(const struct history *history, const struct dataset *data)
{
    const struct catalog *catalog = data->catalog;
    struct items items = items_make(history, catalog);
    uint32_t jobs = history->job_names.count, *start = NEW(uint32_t, (size_t)jobs + 2);
    const struct access *end = history->accesses + history->count;
    uint64_t total = 0;
    for (const struct access *access = history->accesses; access < end; access++) {
        uint32_t count = list_items(&items, access, NULL);
        start[access->job + 2] += count;
        if ((total += count) > INT32_MAX)
            fail("the history has more than %d reads of blocks; name only files in it", INT32_MAX);
    }
    for (uint32_t job = 0; job < jobs; job++)
        start[job + 2] += start[job + 1];
    uint32_t *read = NEW(uint32_t, total), *item = NEW(uint32_t, data->layout.block_count);
    for (const struct access *access = history->accesses; access < end; access++)
        start[access->job + 1] += list_items(&items, access, read + start[access->job + 1]);
    for (uint32_t block = 0; block < data->layout.block_count; block++)
        item[block] = items.of_block[data->block_origin[block]];
    file_blocks_free(&items.blocks);
    free(items.of_block);
    free(items.is_split);
    return (berth_history){jobs, start, read,
                           catalog->file_names.count + catalog->block_names.count, item};
}

berth_history demand_of_layout(const struct dataset *data, const bool *in_scope)
{
    const struct task_list *tasks = data->tasks;
    bool *is_read = NEW(bool, data->catalog->block_names.count);
    for (uint32_t i = 0; tasks && i < tasks->input_start[tasks->task_names.count]; i++)
        is_read[tasks->input_block[i]] = true;
    uint32_t *start = NEW(uint32_t, 2), *item = NEW(uint32_t, data->layout.block_count);
    start[1] = 1;
    for (uint32_t block = 0; block < data->layout.block_count; block++) {
        uint32_t origin = data->block_origin[block], file = data->catalog->blocks[origin].file;
        if ((tasks && !is_read[origin]) || (in_scope && (file == BERTH_NONE || !in_scope[file])))
            item[block] = BERTH_NONE;
    }
    free(is_read);
    return (berth_history){1, start, NEW(uint32_t, 1), 1, item};
}

void demand_free(berth_history *demand)
{
    free((void *)demand->read_start);
    free((void *)demand->read_file);
    free((void *)demand->block_file);
    *demand = (berth_history){0};
}

void history_of_trace(struct history *history, struct catalog *catalog, const struct job_log *log,
                      const struct scenario *scenario)
{
    struct task_list list = {0};
    struct dataset data;
    timetable_with_layout(&list, &data, log, scenario, stream_seed(scenario, 0, STREAM_LAYOUT),
                          OR_EXIT);
    for (uint32_t job = 0; job < list.job_names.count; job++) {
        const struct listed_job *listed = &list.jobs[job];
        /* The timetable has put a shorter copy of the job's last block after all the real ones. */
        bool has_stub = listed->last_block != BERTH_NONE;
        data.layout.block_count -= has_stub;
        for (uint32_t i = 0; i < listed->block_count + has_stub; i++)
            history_add(history, (struct access){job, listed->first_block + i, .is_block = true});
    }
    history->job_names = list.job_names;
    list.job_names = (struct names){0};
    catalog_from_dataset(catalog, &data);
    dataset_free(&data);
    task_list_free(&list);
}
