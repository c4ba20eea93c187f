#include "model/timetable.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/order.h"
#include "base/units.h"
#include "model/generate.h"

/* submit[the log's jobs] is INFINITY for one that cannot run. */
static void keep_window(struct task_list *list, const struct job_log *log, const double *submit,
                        const struct window *window, struct error *error)
{
    uint32_t *order = rising_order(submit, log->names.count);
    uint32_t most = window->first_jobs ? window->first_jobs : BERTH_NONE;
    double until = window->until > 0 ? window->until : INFINITY, last = 0;
    double scale = window->scale > 0 ? window->scale : 1;
    list->jobs = NEW(struct listed_job, log->names.count);
    for (uint32_t i = 0; i < log->names.count && submit[order[i]] < INFINITY; i++) {
        last = submit[order[i]];
        if (last < window->from || last >= until || list->job_names.count == most)
            continue;
        const char *name = names_get(&log->names, order[i]);
        list->jobs[names_add(&list->job_names, name, strlen(name))] =
            (struct listed_job){.logged = &log->jobs[order[i]],
                                .arrival = (last - window->from) * scale,
                                .last_block = BERTH_NONE};
    }
    free(order);
    if (list->job_names.count == 0)
        error_set(
            error,
            "no job is submitted between --jobs-from and --jobs-until; the trace's last comes at "
            "%s",
            show_time(last).text);
}

static uint32_t file_of(const struct catalog *catalog, const struct names *jobs, uint32_t job)
{
    const char *name = names_get(jobs, job);
    return names_find(&catalog->file_names, name, strlen(name));
}

/* Rumen has the time of day, so the clock starts with the first job that --path has left. A job
 * with no time arrives then too. */
static double *times_since_first(const struct job_log *log, const struct catalog *catalog)
{
    double *submit = NEW(double, log->names.count), first = INFINITY;
    for (uint32_t job = 0; job < log->names.count; job++) {
        bool is_left = file_of(catalog, &log->names, job) != BERTH_NONE;
        submit[job] = is_left ? log->jobs[job].submit : INFINITY;
        first = fmin(first, submit[job]);
    }
    /* The trace has whole milliseconds, which the subtraction would blur. */
    for (uint32_t job = 0; job < log->names.count; job++)
        if (!isinf(submit[job]))
            submit[job] = isnan(submit[job]) ? 0 : round((submit[job] - first) * 1e3) / 1e3;
    return submit;
}

void timetable_over_layout(struct task_list *list, const struct dataset *data,
                           const struct scenario *scenario, struct error *error)
{
    const struct catalog *catalog = data->catalog;
    double *submit = times_since_first(data->log, catalog);
    keep_window(list, data->log, submit, &scenario->window, error);
    free(submit);

    uint32_t *first = NEW(uint32_t, catalog->file_names.count);
    for (uint32_t block = catalog->block_names.count; block-- > 0;)
        first[catalog->blocks[block].file] = block;
    for (uint32_t index = 0; index < list->job_names.count; index++) {
        struct listed_job *job = &list->jobs[index];
        job->first_block = first[file_of(catalog, &list->job_names, index)];
        job->block_count = job->logged->record.maps;
        job->recorded = data->log->map_seconds + job->logged->first_map;
    }
    free(first);
}

static void keep_swim_window(struct task_list *list, const struct job_log *log,
                             const struct scenario *scenario, struct error *error)
{
    double *submit = NEW(double, log->names.count);
    for (uint32_t job = 0; job < log->names.count; job++)
        submit[job] = log->jobs[job].submit;
    keep_window(list, log, submit, &scenario->window, error);
    free(submit);
}

static uint64_t blocks_for(uint64_t bytes, const struct recipe *recipe)
{
    return bytes / recipe->block_bytes + (bytes % recipe->block_bytes > 0);
}

static uint32_t count_reads(const struct task_list *list, const struct recipe *recipe,
                            struct error *error)
{
    double reads = 0, bytes = 0;
    for (uint32_t job = 0; job < list->job_names.count; job++) {
        reads += (double)blocks_for(list->jobs[job].logged->bytes, recipe);
        bytes += (double)list->jobs[job].logged->bytes;
    }
    if (reads > MOST_BLOCKS || reads * recipe->replicas > MOST_REPLICAS) {
        error_set(
            error,
            "the jobs read %s, which is too many blocks of %s; raise --block-size, or keep fewer "
            "with --first-jobs",
            show_bytes(bytes).text, show_bytes((double)recipe->block_bytes).text);
        return 0;
    }
    return (uint32_t)reads;
}

uint32_t timetable_reads(const struct job_log *log, const struct scenario *scenario,
                         struct error *error)
{
    struct task_list list = {0};
    keep_swim_window(&list, log, scenario, error);
    uint32_t reads = count_reads(&list, &scenario->recipe, error);
    task_list_free(&list);
    return reads;
}

/* A file is as long as the most that any kept job reads of it. */
struct input_file {
    uint64_t bytes;
    uint32_t first_block;
};

static void place_files(struct dataset *data, struct input_file *files, uint32_t count,
                        struct recipe recipe, uint64_t seed)
{
    recipe.blocks = 0;
    for (uint32_t file = 0; file < count; file++) {
        files[file].first_block = recipe.blocks;
        recipe.blocks += (uint32_t)blocks_for(files[file].bytes, &recipe);
    }
    dataset_generate(data, &recipe, seed);
    uint64_t *bytes = (uint64_t *)data->layout.block_bytes;
    for (const struct input_file *file = files; file < files + count; file++)
        if (file->bytes % recipe.block_bytes > 0)
            bytes[file->first_block + file->bytes / recipe.block_bytes] =
                file->bytes % recipe.block_bytes;
}

/* Disks are drawn, since a hash of the names would part a block from its stub. */
static void draw_disks(struct dataset *data, size_t spare, uint64_t seed)
{
    uint32_t replicas = berth_replica_count(&data->layout);
    berth_rng rng = berth_rng_seed(berth_rng_derive(seed, 1));
    data->replica_storage = NEW(uint32_t, replicas + spare);
    for (uint32_t replica = 0; replica < replicas; replica++)
        data->replica_storage[replica] = berth_rng_below(&rng, INT32_MAX);
}

/* A task reads whole blocks. For a job that stops inside one, add a shorter one in its places. */
static uint32_t add_stub(struct dataset *data, uint32_t block, uint64_t bytes)
{
    const berth_layout *layout = &data->layout;
    uint32_t first = layout->replica_start[block], count = layout->replica_start[block + 1] - first;
    uint32_t *nodes = duplicate(layout->replica_node + first, count, sizeof *nodes);
    memcpy(data->replica_storage + berth_replica_count(layout), data->replica_storage + first,
           count * sizeof *data->replica_storage);
    require(berth_builder_add_block(&data->builder, bytes, nodes, count));
    data->layout = berth_builder_layout(&data->builder);
    free(nodes);
    return layout->block_count - 1;
}

void timetable_with_layout(struct task_list *list, struct dataset *data, const struct job_log *log,
                           const struct scenario *scenario, uint64_t seed, struct error *error)
{
    const struct recipe *recipe = &scenario->recipe;
    keep_swim_window(list, log, scenario, error);
    count_reads(list, recipe, error);
    if (error_is_set(error))
        return;
    struct listed_job *end = list->jobs + list->job_names.count;
    struct input_file *files = NEW(struct input_file, log->file_count);
    for (const struct listed_job *job = list->jobs; job < end; job++)
        if (job->logged->bytes > files[job->logged->file].bytes)
            files[job->logged->file].bytes = job->logged->bytes;
    place_files(data, files, log->file_count, *recipe, seed);
    draw_disks(data, (size_t)list->job_names.count * recipe->replicas, seed);

    for (struct listed_job *job = list->jobs; job < end; job++) {
        const struct input_file *file = &files[job->logged->file];
        uint64_t bytes = job->logged->bytes, rest = bytes % recipe->block_bytes;
        job->first_block = file->first_block;
        job->block_count = (uint32_t)blocks_for(bytes, recipe);
        if (rest > 0 && bytes < file->bytes)
            job->last_block = add_stub(data, job->first_block + --job->block_count, rest);
    }
    data->tasks = list;
    free(files);
}
