#include "experiment/playback.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/units.h"
#include "run/run.h"

static uint32_t live_node(const struct dataset *data, uint32_t origin)
{
    if (data->node_of_origin[origin] == BERTH_NONE)
        fail("the plan uses %.200s, which the topology calls dead; plan again, or drop --topology",
             names_get(&data->catalog->node_names, origin));
    return data->node_of_origin[origin];
}

static void build_cluster(struct playback *playback, const struct plan_file *file,
                          const struct scenario *scenario)
{
    uint32_t workers = file->worker_names.count, *worker_node = NEW(uint32_t, workers);
    for (uint32_t worker = 0; worker < workers; worker++)
        worker_node[worker] = live_node(&playback->data, file->worker_node[worker]);
    cluster_build(&playback->cluster, &playback->data, scenario, 0,
                  &(struct staff){worker_node, workers}, OR_EXIT);
    free(worker_node);
}

/* A read that names no block is hashed by its row. */
static uint32_t guessed_disk(const struct plan_file *file, uint32_t row, uint32_t disks)
{
    uint32_t block = file->plan.reads[row].block;
    return hashed_disk(block == BERTH_NONE ? show_exact(row).text
                                           : names_get(&file->block_names, block),
                       names_get(&file->catalog.node_names, file->source[row]), 0, disks);
}

static void find_disks(struct playback *playback, const struct plan_file *file)
{
    const struct cluster *cluster = &playback->cluster;
    uint32_t needed = 0;
    for (uint32_t row = 0; row < file->plan.count; row++) {
        uint32_t source = live_node(&playback->data, file->source[row]);
        uint32_t disks = cluster_node_disks(cluster, source), disk = file->plan.reads[row].disk;
        if (disk == BERTH_NONE)
            disk = disks == 1 ? 0 : guessed_disk(file, row, disks);
        if (disk >= disks && disk >= needed)
            needed = disk + 1;
        playback->trace.plan.reads[row].disk = cluster->first_disk[source] + disk % disks;
    }
    if (needed)
        warn("the plan names disk %u, which the nodes lack, so its disks are folded onto theirs; "
             "pass --disks %u to keep them apart",
             needed - 1, needed);
}

/* A task's rows are those of one worker that follow each other with one task name. */
static void add_compute(struct plan *plan, uint32_t workers, const struct scenario *scenario)
{
    uint32_t *next_task = NEW(uint32_t, workers);
    bool *ends_task = NEW(bool, plan->count);
    for (uint32_t row = plan->count; row-- > 0;) {
        const struct read *read = &plan->reads[row];
        ends_task[row] = read->task == BERTH_NONE || next_task[read->worker] != read->task + 1;
        next_task[read->worker] = read->task + 1;
    }
    berth_rng rng = berth_rng_seed(stream_seed(scenario, 0, STREAM_COMPUTE));
    uint64_t *task_bytes = NEW(uint64_t, workers);
    for (uint32_t row = 0; row < plan->count; row++) {
        struct read *read = &plan->reads[row];
        task_bytes[read->worker] += read->bytes;
        if (ends_task[row]) {
            read->compute = compute_draw(&scenario->compute, task_bytes[read->worker], &rng);
            task_bytes[read->worker] = 0;
        }
    }
    free(task_bytes);
    free(ends_task);
    free(next_task);
}

static bool computes(const struct plan *plan)
{
    for (uint32_t row = 0; row < plan->count; row++)
        if (plan->reads[row].compute > 0)
            return true;
    return false;
}

void playback_run(struct playback *playback, const struct plan_file *file,
                  const struct scenario *scenario)
{
    double began = clock_seconds();
    uint32_t reads = file->plan.count;
    struct trace *trace = &playback->trace;
    *trace = (struct trace){
        .plan = {duplicate(file->plan.reads, reads, sizeof(struct read)), reads, reads, NULL},
        .spans = NEW(struct period, reads)};
    if (file->plan.ready)
        trace->plan.ready = duplicate(file->plan.ready, reads, sizeof(double));
    dataset_from_catalog(&playback->data, &file->catalog, NULL);
    build_cluster(playback, file, scenario);
    find_disks(playback, file);
    if (!compute_is_none(&scenario->compute) && computes(&file->plan))
        warn("the plan has compute times of its own, so --compute is not used; drop that column "
             "to use it");
    else if (!compute_is_none(&scenario->compute))
        add_compute(&trace->plan, file->worker_names.count, scenario);
    began = phase_end("model", began);

    replay_trace(&playback->cluster, trace, scenario->is_exact);
    began = phase_end("simulate", began);

    result_open(&playback->result, "plan", 1);
    result_record(&playback->result, 0, &playback->cluster, trace);
    result_bound(&playback->result, 0, playback->result.plan_bound);
    result_close(&playback->result);
    phase_end("measure", began);
}

void playback_free(struct playback *playback)
{
    result_free(&playback->result);
    trace_free(&playback->trace);
    cluster_free(&playback->cluster);
    dataset_free(&playback->data);
}
