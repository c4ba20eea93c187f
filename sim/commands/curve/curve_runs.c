#include "commands/curve/curve_runs.h"

#include <berth/baseline.h>
#include <berth/match.h>
#include <berth/source.h>

#include "base/order.h"
#include "base/parallel.h"
#include "model/generate.h"

/* Runs are summed in fixed batches, so that no result depends on the threads. */
enum { MOST_BATCHES = 32 };

struct sampler {
    const struct experiment *experiment;
    uint32_t width, batch_count;
    struct sample batches[MOST_BATCHES];
    double *largest;
};

struct curve_run {
    const struct experiment *experiment;
    uint64_t seed;
    uint32_t *node_of_task; /* a worker a node, and a task a block */
    double *values;
};

static berth_rng run_stream(const struct curve_run *run, uint64_t stream)
{
    return berth_rng_seed(berth_rng_derive(run->seed, stream));
}

static void share_out(const struct curve_run *run)
{
    const struct curve_request *request = run->experiment->request;
    double mean = (double)run->experiment->nodes / request->blocks;
    const struct distribution content = {DISTRIBUTION_GAMMA, mean, mean / sqrt(request->shape)};
    berth_rng rng = run_stream(run, STREAM_COMPUTE);
    for (uint32_t block = 0; block < request->blocks; block++)
        run->values[run->node_of_task[block]] += distribution_draw(&content, &rng);
}

static void read_blocks(const struct curve_run *run, const berth_layout *layout)
{
    const struct experiment *experiment = run->experiment;
    berth_rng rng = run_stream(run, STREAM_SOURCE);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint32_t reader = run->node_of_task[block];
        uint32_t replica = berth_nearest_replica(
            layout, block, experiment->rule == RULE_ANY ? BERTH_NONE : reader, &rng);
        uint32_t source = layout->replica_node[replica];
        if (experiment->request->kind == CURVE_LOCAL)
            run->values[0] += source == reader;
        else
            run->values[source]++;
    }
}

static bool can_be_even_and_local(const berth_layout *layout, uint32_t *node_of_task)
{
    berth_match_result result = {0};
    require(berth_match(layout, NULL, NULL, node_of_task, &result));
    return result.local_blocks == layout->block_count;
}

static void place_and_read(const struct curve_run *run, struct sample *batch)
{
    const struct experiment *experiment = run->experiment;
    const struct curve_request *request = experiment->request;
    uint32_t racks = request->racks < experiment->nodes ? request->racks : experiment->nodes;
    const struct recipe recipe = {.nodes = experiment->nodes,
                                  .blocks = request->blocks,
                                  .replicas = request->replicas,
                                  .racks = experiment->rule == RULE_RACKS ? racks : 0,
                                  .block_bytes = 1,
                                  .placement = PLACEMENT_HDFS};
    struct dataset data;
    dataset_generate(&data, &recipe, berth_rng_derive(run->seed, STREAM_LAYOUT));
    read_blocks(run, &data.layout);
    if (experiment->matches)
        batch->even_local += can_be_even_and_local(&data.layout, run->node_of_task);
    dataset_free(&data);
}

/* Gives the largest value. */
static double record(struct sample *batch, const double *values, uint32_t width)
{
    tally_add_run(&batch->shown, values);
    tally_add_run(&batch->tested, values);
    double largest = 0;
    for (uint32_t i = 0; i < width; i++) {
        batch->sum += values[i];
        batch->squares += values[i] * values[i];
        largest = fmax(largest, values[i]);
    }
    return largest;
}

static void sample_open(struct sample *sample, const struct sampler *sampler)
{
    const struct experiment *experiment = sampler->experiment;
    *sample = (struct sample){0};
    tally_open(&sample->shown, experiment->shown.values, experiment->shown.count, sampler->width);
    tally_open(&sample->tested, experiment->tested.values, experiment->tested.count,
               sampler->width);
}

static void run_batch(void *context, uint32_t index)
{
    struct sampler *sampler = context;
    const struct experiment *experiment = sampler->experiment;
    const struct curve_request *request = experiment->request;
    struct sample batch;
    sample_open(&batch, sampler);
    struct curve_run run = {experiment, 0, NEW(uint32_t, request->blocks),
                            NEW(double, sampler->width)};
    for (uint32_t number = index; number < request->runs; number += sampler->batch_count) {
        run.seed = berth_rng_derive(berth_rng_derive(request->seed, number), experiment->nodes);
        berth_rng rng = run_stream(&run, STREAM_POLICY);
        require(berth_assign_random(request->blocks, experiment->nodes, &rng, run.node_of_task));
        memset(run.values, 0, sampler->width * sizeof *run.values);
        if (request->kind == CURVE_GAMMA)
            share_out(&run);
        else
            place_and_read(&run, &batch);
        sampler->largest[number] = record(&batch, run.values, sampler->width);
    }
    sampler->batches[index] = batch;
    free(run.node_of_task);
    free(run.values);
}

void sample_take(struct sample *sample, const struct experiment *experiment)
{
    const struct curve_request *request = experiment->request;
    struct sampler sampler = {.experiment = experiment,
                              .width = request->kind == CURVE_LOCAL ? 1 : experiment->nodes,
                              .batch_count =
                                  request->runs < MOST_BATCHES ? request->runs : MOST_BATCHES,
                              .largest = NEW(double, request->runs)};
    parallel_for(sampler.batch_count, request->threads, "batches of runs", run_batch, &sampler);
    sample_open(sample, &sampler);
    for (uint32_t index = 0; index < sampler.batch_count; index++) {
        struct sample *batch = &sampler.batches[index];
        tally_merge(&sample->shown, &batch->shown);
        tally_merge(&sample->tested, &batch->tested);
        sample->sum += batch->sum;
        sample->squares += batch->squares;
        sample->even_local += batch->even_local;
        sample_free(batch);
    }
    sort_rising(sampler.largest, request->runs);
    sample->largest = sampler.largest;
}

void sample_free(struct sample *sample)
{
    tally_free(&sample->shown);
    tally_free(&sample->tested);
    free(sample->largest);
}
