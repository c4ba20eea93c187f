#include "model/packing.h"

#include "base/memory.h"
#include "base/order.h"

/* Stretches of one file each. Split s has the blocks start[s] up to start[s + 1]. */
struct splits {
    uint32_t count, *start;
    double *bytes;
};

/* A block of no known file is a file of its own. */
static bool starts_file(const struct job *job, uint32_t task)
{
    const struct dataset *data = job->data;
    if (task == 0 || !data->catalog)
        return true;
    const uint32_t *origin = &data->block_origin[berth_first_input(&job->work.tasks, task)];
    uint32_t file = data->catalog->blocks[origin[0]].file;
    return file == BERTH_NONE || file != data->catalog->blocks[origin[-1]].file;
}

/* Tasks are smaller than asked for where there would be too few for the workers. */
static double most_task_bytes(const struct job *job)
{
    const struct packing *packing = &job->scenario->packing;
    double total = 0, open_cost = (double)packing->open_cost;
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        total += (double)task_bytes(&job->work, task) + (starts_file(job, task) ? open_cost : 0);
    return fmin((double)packing->most_bytes,
                fmax(open_cost, floor(total / job->cluster.worker_count)));
}

static struct splits split_files(const struct job *job, double most)
{
    const berth_tasks *scan = &job->work.tasks;
    struct splits splits = {0, NEW(uint32_t, scan->count + 1), NEW(double, scan->count)};
    for (uint32_t task = 0; task < scan->count; task++) {
        double bytes = (double)task_bytes(&job->work, task);
        if (starts_file(job, task) || splits.bytes[splits.count - 1] + bytes > most)
            splits.start[splits.count++] = berth_first_input(scan, task);
        splits.bytes[splits.count - 1] += bytes;
    }
    splits.start[splits.count] = workload_input_count(&job->work);
    return splits;
}

/* The largest splits go first, and a task is closed at the first that does not fit. */
void job_pack_tasks(struct job *job)
{
    double most = most_task_bytes(job), filled = INFINITY;
    struct splits splits = split_files(job, most);
    uint32_t *order = falling_order(splits.bytes, splits.count), count = 0, inputs = 0;
    uint32_t *start = NEW(uint32_t, splits.count + 1);
    uint32_t *block = NEW(uint32_t, splits.start[splits.count]);
    for (const uint32_t *split = order; split < order + splits.count; split++) {
        if (filled + splits.bytes[*split] > most) {
            start[count++] = inputs;
            filled = 0;
        }
        filled += splits.bytes[*split] + (double)job->scenario->packing.open_cost;
        for (uint32_t b = splits.start[*split]; b < splits.start[*split + 1]; b++)
            block[inputs++] = b;
    }
    start[count] = inputs;
    free((void *)job->work.tasks.input_start);
    job->work.tasks = (berth_tasks){count, start, block};
    free(order);
    free(splits.start);
    free(splits.bytes);
}
