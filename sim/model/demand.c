#include "model/demand.h"

#include <math.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/units.h"

uint32_t demand_reads(const struct demand *demand, uint32_t scan_reads)
{
    if (demand->workload == WORKLOAD_ALL_PAIRS)
        return (uint32_t)fmin((double)scan_reads * scan_reads / 2,
                              demand->task_count ? 2.0 * demand->task_count : INT32_MAX);
    return demand->workload == WORKLOAD_SCAN ? scan_reads : demand->task_count;
}

/* An item is what one task of the scan reads: a block, a group of them, or a recipe's inputs. */
static void draw_zipf(uint32_t *picks, uint32_t count, uint32_t items, double exponent,
                      berth_rng *rng)
{
    double *below = NEW(double, items + 1);
    for (uint32_t item = 0; item < items; item++)
        below[item + 1] = below[item] + pow(item + 1, -exponent);
    for (uint32_t i = 0; i < count; i++) {
        double drawn = berth_rng_unit(rng) * below[items];
        uint32_t low = 0, high = items;
        while (high - low > 1) {
            uint32_t middle = low + (high - low) / 2;
            *(below[middle] <= drawn ? &low : &high) = middle;
        }
        picks[i] = low;
    }
    free(below);
}

static uint32_t *draw_items(const struct demand *demand, uint32_t items, berth_rng *rng)
{
    uint32_t count = demand->task_count, *picks = NEW(uint32_t, count);
    bool evenly = demand->workload == WORKLOAD_ASTRONOMY;
    if (demand->popularity == POPULARITY_ZIPF) {
        draw_zipf(picks, count, items, demand->exponent, rng);
        return picks;
    }
    for (uint32_t i = 0; i < count; i++)
        picks[i] = evenly ? i % items : berth_rng_below(rng, items);
    if (evenly)
        berth_rng_shuffle(rng, picks, count);
    return picks;
}

/* Two nested loops: each item of the first half with each of the second. */
static uint32_t *pair_items(uint32_t items, uint32_t *task_count, struct error *error)
{
    uint32_t rows = items / 2;
    uint64_t pairs = (uint64_t)rows * (items - rows);
    if (pairs == 0) {
        error_set_usage(error, "all-pairs needs two blocks or more; give it more data");
        return NULL;
    }
    if (pairs > MOST_DRAWN_TASKS) {
        error_set_usage(
            error,
            "all-pairs over %s blocks makes %s tasks, over the limit of 100 million; use "
            "fewer",
            show_count(items).text, show_count(pairs).text);
        return NULL;
    }
    uint32_t *picks = NEW(uint32_t, 2 * pairs), *pick = picks;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t column = rows; column < items; column++) {
            *pick++ = row;
            *pick++ = column;
        }
    }
    *task_count = (uint32_t)pairs;
    return picks;
}

static void shuffle_pairs(uint32_t *picks, uint32_t count, berth_rng *rng)
{
    for (size_t left = count; left > 1; left--) {
        uint32_t *last = picks + 2 * (left - 1);
        uint32_t *other = picks + 2 * (size_t)berth_rng_below(rng, (uint32_t)left);
        for (int side = 0; side < 2; side++) {
            uint32_t item = last[side];
            last[side] = other[side];
            other[side] = item;
        }
    }
}

static berth_tasks tasks_of_picks(const berth_tasks *scan, const uint32_t *picks, uint32_t count,
                                  uint32_t width, struct error *error)
{
    uint64_t total = 0;
    for (size_t i = 0; i < (size_t)count * width; i++)
        total += berth_first_input(scan, picks[i] + 1) - berth_first_input(scan, picks[i]);
    if (total > INT32_MAX) {
        error_set(error, "the tasks make more than %d reads; use fewer", INT32_MAX);
        return (berth_tasks){0};
    }
    uint32_t *start = total > count ? NEW(uint32_t, count + 1) : NULL;
    uint32_t *block = NEW(uint32_t, total), inputs = 0;
    for (uint32_t task = 0; task < count; task++) {
        for (uint32_t part = 0; part < width; part++, picks++)
            for (uint32_t i = berth_first_input(scan, *picks);
                 i < berth_first_input(scan, *picks + 1); i++)
                block[inputs++] = berth_input_block(scan, i);
        if (start)
            start[task + 1] = inputs;
    }
    return (berth_tasks){count, start, block};
}

static void replace_tasks(struct job *job, berth_rng *rng, struct error *error)
{
    const struct demand *demand = &job->scenario->diffusion.demand;
    berth_tasks scan = job->work.tasks;
    bool pairs = demand->workload == WORKLOAD_ALL_PAIRS;
    uint32_t count = demand->task_count;
    uint32_t *picks =
        pairs ? pair_items(scan.count, &count, error) : draw_items(demand, scan.count, rng);
    if (!picks)
        return;
    if (pairs && demand->pair_order == PAIRS_AT_RANDOM)
        shuffle_pairs(picks, count, rng);
    if (pairs && demand->task_count > 0 && demand->task_count < count)
        count = demand->task_count;
    job->work.tasks = tasks_of_picks(&scan, picks, count, pairs ? 2 : 1, error);
    free(picks);
    free((void *)scan.input_start);
    free((void *)scan.input_block);
    if (berth_tasks_check(job->work.layout, &job->work.tasks) != BERTH_OK)
        error_set(error, "the tasks read more than 4 EiB; use fewer");
}

/* Equations 12 and 13 of Raicu et al., Towards Data Intensive Many-Task Computing. */
static uint32_t tasks_in_second(enum arrivals arrivals, uint32_t second, uint32_t before)
{
    if (arrivals == ARRIVALS_SINE) {
        double minutes = second / 60.0 + 0.11;
        return (uint32_t)((sin(sqrt(minutes) * 2.859678) + 1) * minutes * 5.705);
    }
    if (second % 60 != 0)
        return before;
    uint32_t raised = second ? (13 * before + 9) / 10 : 1;
    return raised < 1000 ? raised : 1000;
}

static double *arrival_times(const struct demand *demand, uint32_t count, berth_rng *rng)
{
    double *arrival = NEW(double, count), now = 0;
    if (demand->arrivals == ARRIVALS_POISSON) {
        for (uint32_t task = 0; task < count; task++)
            arrival[task] = now -= log1p(-berth_rng_unit(rng)) / demand->rate;
        return arrival;
    }
    for (uint32_t task = 0, second = 0, rate = 0; task < count; second++) {
        rate = tasks_in_second((enum arrivals)demand->arrivals, second, rate);
        for (uint32_t i = 0; i < rate && task < count; i++)
            arrival[task++] = second + (double)i / rate;
    }
    return arrival;
}

void job_add_demand(struct job *job, uint32_t run, struct error *error)
{
    const struct demand *demand = &job->scenario->diffusion.demand;
    if (demand->workload == WORKLOAD_SCAN && demand->arrivals == ARRIVALS_NONE)
        return;
    if (job->data->tasks) {
        error_set_usage(error,
                        "--workload, --task-count and --arrivals make up tasks, and --tasks or the "
                        "trace gives its own; drop one of them");
        return;
    }
    uint64_t seed = stream_seed(job->scenario, run, STREAM_DEMAND);
    berth_rng picks = berth_rng_seed(seed), times = berth_rng_seed(~seed);
    if (demand->workload != WORKLOAD_SCAN)
        replace_tasks(job, &picks, error);
    if (demand->arrivals != ARRIVALS_NONE)
        job->work.arrival = arrival_times(demand, job->work.tasks.count, &times);
}
