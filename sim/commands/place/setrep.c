#include "commands/place/setrep.h"

#include <berth/detail/containers/heap.h>

#include "model/world.h"
#include "run/loop.h"

enum { MOST_FILE_REPLICAS = 512 }; /* dfs.replication.max */

static bool may_grow(const struct relayout *relayout, const struct heat *heat, uint32_t file)
{
    return file_is_hot(&heat->files[file]) && (!relayout->in_scope || relayout->in_scope[file]);
}

/* A read waits in proportion to the readers of each replica. So one more replica saves, for each of
 * its bytes, in proportion to this. */
static double worth(const struct file_heat *file, uint32_t replicas)
{
    return file->reads * file->readers / replicas / (replicas + 1);
}

/* Gives the bytes added. No file gets more replicas than it has readers. */
static double spend(uint32_t *replicas, const struct relayout *relayout, const struct heat *heat,
                    double budget)
{
    uint32_t files = heat->catalog->file_names.count;
    berthi_scratch memory = {0};
    berthi_heap next = berthi_heap_make(&memory, files);
    if (memory.failed)
        out_of_memory();
    for (uint32_t file = 0; file < files; file++)
        if (may_grow(relayout, heat, file))
            berthi_heap_set(&next, file, -worth(&heat->files[file], heat->files[file].replicas));
    double added = 0;
    while (next.count > 0) {
        uint32_t index = berthi_heap_pop(&next);
        const struct file_heat *file = &heat->files[index];
        uint32_t has = replicas[index] ? replicas[index] : file->replicas;
        if (has >= fmin(file->readers, fmin(heat->live_nodes, MOST_FILE_REPLICAS)) ||
            added + file->bytes > budget)
            continue;
        added += file->bytes;
        replicas[index] = has + 1;
        berthi_heap_set(&next, index, -worth(file, has + 1));
    }
    berthi_scratch_close(&memory);
    return added;
}

/* The longest time around the hottest file's peak that has no more reads than a trial may. */
static struct period busiest_period(const struct relayout *relayout, const struct heat *heat,
                                    const struct file_blocks *blocks)
{
    double peak = 0, most = 0;
    for (uint32_t index = 0; index < heat->catalog->file_names.count; index++) {
        const struct file_heat *file = &heat->files[index];
        if (may_grow(relayout, heat, index) && file->bytes * worth(file, file->replicas) > most) {
            most = file->bytes * worth(file, file->replicas);
            peak = file->peak_at;
        }
    }
    struct period period;
    for (int power = 32; power >= -6; power--) {
        period = (struct period){peak - ldexp(1, power), peak + ldexp(1, power)};
        if (history_task_count(relayout->history, blocks, period) <= relayout->most_reads)
            break;
    }
    return period;
}

struct waits {
    const struct workload *work;
    double seconds;
};

static void add_wait(void *context, const struct step *step)
{
    struct waits *waits = context;
    if (step->kind == TASK_ENDED)
        waits->seconds += step->time - task_arrival(waits->work, step->task);
}

/* The mean of a few draws of where the new replicas go. Without any, those are of the same kind. */
static double try_replicas(const struct setrep *setrep, const struct dataset *data,
                           const struct relayout *relayout, const uint32_t *replicas)
{
    struct scenario scenario = *relayout->scenario;
    scenario.changes.file_replicas = replicas;
    uint32_t runs = setrep->reads <= relayout->most_reads / 3 ? 3 : 1;
    double seconds = 0;
    for (uint32_t run = 0; run < runs; run++) {
        struct world world;
        struct job job;
        world_make(&world, data, &scenario, run, OR_EXIT);
        job_build(&job, world.data, &scenario, run, OR_EXIT);
        struct waits waits = {&job.work, 0};
        run_loop(&job, setrep->policy, &(struct run_observer){add_wait, &waits, NULL},
                 &(struct written){0}, OR_EXIT);
        seconds += waits.seconds / fmax(1, job.work.tasks.count) / runs;
        job_free(&job);
        world_free(&world);
    }
    return seconds;
}

/* Halve the bytes for as long as the reads take at most a twentieth longer than at best. */
static void choose_amount(struct setrep *setrep, const struct dataset *data,
                          const struct relayout *relayout)
{
    uint32_t files = data->catalog->file_names.count;
    setrep->seconds[BEFORE] = try_replicas(setrep, data, relayout, NULL);
    double best = setrep->seconds[AFTER] = try_replicas(setrep, data, relayout, setrep->replicas);
    for (bool is_enough = true; is_enough;) {
        uint32_t *fewer = NEW(uint32_t, files);
        double added = spend(fewer, relayout, &setrep->heat, setrep->added_bytes / 2);
        double seconds = added > 0 ? try_replicas(setrep, data, relayout, fewer) : INFINITY;
        best = fmin(best, seconds);
        is_enough = seconds <= 1.05 * best && seconds <= (1 - LEAST_GAIN) * setrep->seconds[BEFORE];
        if (is_enough) {
            memcpy(setrep->replicas, fewer, files * sizeof *fewer);
            setrep->added_bytes = added;
            setrep->seconds[AFTER] = seconds;
        }
        free(fewer);
    }
}

void setrep_find(struct setrep *setrep, const struct relayout *relayout, struct amount budget)
{
    const struct catalog *catalog = relayout->data->catalog;
    uint32_t files = catalog->file_names.count;
    *setrep = (struct setrep){.replicas = NEW(uint32_t, files),
                              .policy = &relayout->policies[relayout_usual_policy(relayout)]};
    heat_measure(&setrep->heat, relayout->history, catalog, &relayout->scenario->hardware);
    double data_bytes = 0;
    for (uint32_t file = 0; file < files; file++) {
        data_bytes += setrep->heat.files[file].bytes;
        setrep->hot_files += may_grow(relayout, &setrep->heat, file);
    }
    setrep->budget = budget.value * (budget.kind == AMOUNT_SHARE ? data_bytes : 1);
    double room = 0;
    for (uint32_t node = 0; node < relayout->data->layout.node_count; node++)
        room += (double)relayout->limits.room[node];
    setrep->added_bytes =
        spend(setrep->replicas, relayout, &setrep->heat, fmin(setrep->budget, room));
    if (setrep->added_bytes == 0)
        return;

    struct file_blocks blocks = file_blocks_make(catalog);
    struct period period = busiest_period(relayout, &setrep->heat, &blocks);
    struct task_list tasks = {0};
    struct dataset data = *relayout->data;
    data.tasks = &tasks;
    data.log = NULL;
    if (history_task_count(relayout->history, &blocks, period) <= MOST_HISTORY_TASKS)
        history_tasks(&tasks, relayout->history, &blocks, period);
    setrep->reads = tasks.task_names.count;
    if (setrep->reads > 0)
        choose_amount(setrep, &data, relayout);
    if (setrep_gain(setrep) < LEAST_GAIN)
        memset(setrep->replicas, 0, files * sizeof *setrep->replicas);
    for (uint32_t file = 0; file < files; file++)
        setrep->file_count += setrep->replicas[file] > 0;
    task_list_free(&tasks);
    file_blocks_free(&blocks);
}

void setrep_free(struct setrep *setrep)
{
    heat_free(&setrep->heat);
    free(setrep->replicas);
}
