#include "model/weights.h"

#include <math.h>

#include "base/memory.h"
#include "base/message.h"

/* The parts of an erasure-coded group stand together, and the group counts once. */
static uint64_t indexed_weight(const struct job *job, const uint64_t *key_bytes, uint32_t task)
{
    uint64_t weight = 0;
    uint32_t last = BERTH_NONE;
    for (uint32_t input = berth_first_input(&job->work.tasks, task);
         input < berth_first_input(&job->work.tasks, task + 1); input++) {
        uint32_t origin = job->data->block_origin[berth_input_block(&job->work.tasks, input)];
        weight += origin != last ? key_bytes[origin] : 0;
        last = origin;
    }
    return weight;
}

static uint64_t counted(double *total, double bytes, struct error *error)
{
    *total += bytes;
    if (!(*total < (double)BERTH_MAX_BYTES / 2)) {
        error_set(error, "the sub-dataset would pass the limit of 2 EiB; make it smaller");
        return 0;
    }
    return (uint64_t)bytes;
}

uint64_t *indexed_weights(const struct job *job, const uint64_t *key_bytes, struct error *error)
{
    uint64_t *weight = NEW(uint64_t, job->work.tasks.count);
    double total = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        weight[task] = counted(&total, (double)indexed_weight(job, key_bytes, task), error);
    return weight;
}

uint64_t *job_weights(const struct job *job, uint32_t run, struct error *error)
{
    const struct subset *subset = &job->scenario->subset;
    const struct task_list *list = job->data->tasks;
    if (list && list->key_bytes)
        return indexed_weights(job, list->true_key_bytes ? list->true_key_bytes : list->key_bytes,
                               error);
    if (subset->shape == 0)
        return NULL;
    double scale = (double)subset->scale_bytes, total = 0;
    struct distribution gamma = {DISTRIBUTION_GAMMA, subset->shape * scale,
                                 sqrt(subset->shape) * scale};
    berth_rng rng = berth_rng_seed(stream_seed(job->scenario, run, STREAM_SUBSET));
    uint64_t *weight = NEW(uint64_t, job->work.tasks.count);
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        weight[task] = counted(&total, fmax(1, round(distribution_draw(&gamma, &rng))), error);
    return weight;
}
