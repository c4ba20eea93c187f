#include "model/tasks.h"

#include <math.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/order.h"
#include "model/demand.h"
#include "model/packing.h"
#include "model/weights.h"

/* The dataset's blocks for the catalog's block b are first[b] up to first[b + 1]. */
static uint32_t *first_blocks(const struct dataset *data)
{
    uint32_t listed = data->catalog->block_names.count, *first = NEW(uint32_t, listed + 1);
    for (uint32_t block = 0; block < data->layout.block_count; block++)
        first[data->block_origin[block] + 1]++;
    for (uint32_t origin = 0; origin < listed; origin++)
        first[origin + 1] += first[origin];
    return first;
}

static uint64_t readable_inputs(const struct task_list *list, const uint32_t *first, uint32_t task)
{
    uint64_t count = 0;
    for (uint32_t i = list->input_start[task]; i < list->input_start[task + 1]; i++)
        count += first[list->input_block[i] + 1] - first[list->input_block[i]];
    return count;
}

uint32_t unreadable_tasks(const struct dataset *data)
{
    uint32_t *first = first_blocks(data), count = 0;
    for (uint32_t task = 0; task < data->tasks->task_names.count; task++)
        count += readable_inputs(data->tasks, first, task) == 0;
    free(first);
    return count;
}

/* The listed tasks by their job's first arrival, then by job, then as listed. */
static uint32_t *order_by_job(const struct task_list *list)
{
    uint32_t count = list->task_names.count, jobs = list->job_names.count + 1;
    double *earliness = NEW(double, jobs), *key = NEW(double, count);
    for (uint32_t job = 0; job < jobs; job++)
        earliness[job] = -INFINITY;
    for (uint32_t task = 0; task < count; task++) {
        const struct listed_task *listed = &list->tasks[task];
        earliness[listed->job] = fmax(earliness[listed->job], -listed->arrival);
    }
    uint32_t *job_order = falling_order(earliness, jobs);
    for (uint32_t rank = 0; rank < jobs; rank++)
        earliness[job_order[rank]] = jobs - rank;
    for (uint32_t task = 0; task < count; task++)
        key[task] = earliness[list->tasks[task].job];
    uint32_t *order = falling_order(key, count);
    free(job_order);
    free(earliness);
    free(key);
    return order;
}

static void add_listed_inputs(struct job *job, const struct task_list *list, struct error *error)
{
    uint32_t listed = list->task_names.count, count = 0, inputs = 0;
    uint32_t *first = first_blocks(job->data), *start = NEW(uint32_t, listed + 1), *block = NULL;
    size_t capacity = 0;
    job->task_origin = order_by_job(list);
    for (uint32_t at = 0; at < listed; at++) {
        uint32_t origin = job->task_origin[at];
        uint64_t more = readable_inputs(list, first, origin);
        if (more == 0)
            continue;
        if (inputs + more > INT32_MAX) {
            error_set(error, "the tasks make more than %d reads; split them", INT32_MAX);
            break;
        }
        RESERVE(block, capacity, inputs + more);
        for (uint32_t i = list->input_start[origin]; i < list->input_start[origin + 1]; i++)
            for (uint32_t b = first[list->input_block[i]]; b < first[list->input_block[i] + 1]; b++)
                block[inputs++] = b;
        job->task_origin[count++] = origin;
        start[count] = inputs;
    }
    job->work.tasks = (berth_tasks){count, start, block};
    free(first);
}

void put_listed_compute(struct workload *work, const struct job *job)
{
    for (uint32_t task = 0; job->task_origin && task < work->tasks.count; task++) {
        double listed = job->data->tasks->tasks[job->task_origin[task]].compute;
        if (isnan(listed))
            continue;
        work->compute = work->compute ? work->compute : NEW(double, work->tasks.count);
        work->compute[task] = listed;
    }
}

static void add_listed_times(struct job *job, const struct task_list *list)
{
    for (uint32_t task = 0; task < job->work.tasks.count; task++) {
        const struct listed_task *listed = &list->tasks[job->task_origin[task]];
        if (listed->arrival > 0) {
            job->work.arrival =
                job->work.arrival ? job->work.arrival : NEW(double, job->work.tasks.count);
            job->work.arrival[task] = listed->arrival;
        }
        if (task > 0 && listed->job != list->tasks[job->task_origin[task - 1]].job)
            job->batch_start[job->batch_count++] = task;
    }
}

/* first[] is as first_blocks gives it, or NULL for made-up data. Gives the new number of tasks. */
static uint32_t add_range(uint32_t *block, uint32_t count, const uint32_t *first, uint32_t from,
                          uint32_t to)
{
    for (uint32_t b = first ? first[from] : from; b < (first ? first[to] : to); b++)
        block[count++] = b;
    return count;
}

/* Make one task of the parts of each erasure-coded block. */
static void join_parts(struct job *job)
{
    const uint32_t *block = job->work.tasks.input_block, *origin = job->data->block_origin;
    uint32_t *start = NEW(uint32_t, job->work.tasks.count + 1), count = 0;
    for (uint32_t batch = 0, input = 0; batch < job->batch_count; batch++) {
        for (uint32_t first = input; input < job->batch_start[batch + 1]; input++)
            if (input == first || origin[block[input]] != origin[block[input - 1]])
                start[count++] = input;
        job->batch_start[batch + 1] = count;
    }
    start[count] = job->work.tasks.count;
    job->work.tasks = (berth_tasks){count, start, block};
}

/* A job that has no data left gets no batch. */
static void add_trace_inputs(struct job *job, const struct task_list *list)
{
    uint32_t jobs = list->job_names.count, count = 0;
    size_t most = jobs;
    for (uint32_t index = 0; index < jobs; index++)
        most += list->jobs[index].block_count;
    uint32_t *first = job->data->catalog ? first_blocks(job->data) : NULL;
    const struct catalog *catalog = job->data->catalog;
    bool is_striped = catalog && catalog->codec_names.count > 0;
    uint32_t *block = NEW(uint32_t, most * (is_striped ? catalog->codecs->data_parts : 1));
    job->batch_start = NEW(uint32_t, jobs + 1);
    job->batch_origin = NEW(uint32_t, jobs);
    for (uint32_t index = 0; index < jobs; index++) {
        const struct listed_job *listed = &list->jobs[index];
        count = add_range(block, count, first, listed->first_block,
                          listed->first_block + listed->block_count);
        if (listed->last_block != BERTH_NONE)
            count = add_range(block, count, first, listed->last_block, listed->last_block + 1);
        if (count == job->batch_start[job->batch_count])
            continue;
        job->batch_origin[job->batch_count++] = index;
        job->batch_start[job->batch_count] = count;
    }
    job->work.tasks = (berth_tasks){.count = count, .input_block = block};
    if (is_striped)
        join_parts(job);
    free(first);
}

static double recorded_compute(const struct job *job, const struct listed_job *listed,
                               uint32_t task)
{
    uint32_t block = job->work.tasks.input_block[berth_first_input(&job->work.tasks, task)];
    double seconds = listed->recorded[job->data->block_origin[block] - listed->first_block];
    double reading = (double)task_bytes(&job->work, task) / job->scenario->compute.recorded_rate;
    return isnan(seconds) ? 0 : fmax(0, seconds - reading);
}

static void add_trace_times(struct job *job, const struct task_list *list)
{
    bool as_recorded = job->scenario->compute.recorded_rate > 0;
    if (as_recorded)
        job->work.compute = NEW(double, job->work.tasks.count);
    if (list->jobs[job->batch_origin[job->batch_count - 1]].arrival > 0)
        job->work.arrival = NEW(double, job->work.tasks.count);
    for (uint32_t batch = 0; batch < job->batch_count; batch++) {
        const struct listed_job *listed = &list->jobs[job->batch_origin[batch]];
        for (uint32_t task = job->batch_start[batch]; task < job->batch_start[batch + 1]; task++) {
            if (job->work.arrival)
                job->work.arrival[task] = listed->arrival;
            if (as_recorded)
                job->work.compute[task] = recorded_compute(job, listed, task);
        }
    }
}

/* The same for all the internal blocks of a group, and for all of a recipe's inputs. */
static uint32_t group_of(const struct dataset *data, uint32_t block)
{
    uint32_t origin = data->catalog ? data->block_origin[block] : block;
    return data->task_inputs > 1 ? origin / data->task_inputs : origin;
}

static berth_tasks consecutive_tasks(const struct dataset *data)
{
    uint32_t blocks = data->layout.block_count;
    if (data->task_inputs <= 1 && (!data->catalog || data->catalog->codec_names.count == 0))
        return (berth_tasks){.count = blocks};
    uint32_t *start = NEW(uint32_t, blocks + 1), count = 0;
    for (uint32_t block = 0; block < blocks; block++)
        if (block == 0 || group_of(data, block) != group_of(data, block - 1))
            start[count++] = block;
    start[count] = blocks;
    return (berth_tasks){.count = count, .input_start = start};
}

static void add_inputs(struct job *job, struct error *error)
{
    if (job->data->tasks && job->data->tasks->jobs)
        add_trace_inputs(job, job->data->tasks);
    else if (job->data->tasks)
        add_listed_inputs(job, job->data->tasks, error);
    else
        job->work.tasks = consecutive_tasks(job->data);
    if (berth_tasks_check(job->work.layout, &job->work.tasks) != BERTH_OK)
        error_set(error, "the tasks read more than 4 EiB; split them");
}

static uint64_t bytes_read(const struct job *job)
{
    uint64_t bytes = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        bytes += task_bytes(&job->work, task);
    return bytes;
}

static void count_losses(struct job *job, const struct dataset *before, struct error *error)
{
    if (job->work.tasks.count == 0)
        error_set(error, "no task has any data left without those nodes; remove fewer");
    if (before->layout.block_count == job->work.layout->block_count)
        return;
    struct job whole = {.data = before, .work.layout = &before->layout};
    add_inputs(&whole, error);
    uint64_t all = bytes_read(&whole), left = bytes_read(job);
    job->lost_tasks = whole.work.tasks.count - job->work.tasks.count;
    job->lost_bytes = all > left ? all - left : 0;
    job_free(&whole);
}

double *draw_compute(const struct workload *work, const struct compute *compute, uint64_t seed)
{
    if (compute_is_none(compute))
        return NULL;
    berth_rng rng = berth_rng_seed(seed);
    double *seconds = NEW(double, work->tasks.count);
    /* With a sub-dataset, a time for each task is that of a task of the mean weight. */
    struct compute cost = *compute;
    if (work->weight && cost.per_bytes == 0)
        cost.per_bytes = workload_total_weight(work) / work->tasks.count;
    for (uint32_t task = 0; task < work->tasks.count; task++)
        seconds[task] = compute_draw(&cost, task_weight(work, task), &rng);
    return seconds;
}

void job_add_tasks(struct job *job, uint32_t run, struct error *error)
{
    const struct task_list *list = job->data->tasks;
    add_inputs(job, error);
    if (job->data->change.before && !error_is_set(error))
        count_losses(job, job->data->change.before, error);
    if (job->scenario->packing.most_bytes > 0 && list)
        error_set_usage(error, "--pack makes the tasks of a scan, and --tasks, --key or the trace "
                               "gives its own; drop one of them");
    if (error_is_set(error))
        return;
    if (job->scenario->packing.most_bytes > 0)
        job_pack_tasks(job);
    job_add_demand(job, run, error);
    if (error_is_set(error))
        return;
    job->work.weight = job_weights(job, run, error);
    job->work.compute = draw_compute(&job->work, &job->scenario->compute,
                                     stream_seed(job->scenario, run, STREAM_COMPUTE));
    put_listed_compute(&job->work, job);
    if (job->scenario->compute.recorded_rate > 0 && !(list && list->jobs && list->jobs->recorded))
        error_set_usage(error,
                        "--compute recorded is for running the jobs of a Rumen trace; give a time");
    if (error_is_set(error))
        return;
    if (list && list->jobs) {
        add_trace_times(job, list);
        return;
    }
    job->batch_count = 1;
    job->batch_start = NEW(uint32_t, (list ? list->job_names.count : 0) + 2);
    if (list)
        add_listed_times(job, list);
    job->batch_start[job->batch_count] = job->work.tasks.count;
}
