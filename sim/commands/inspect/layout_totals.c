#include "commands/inspect/layout_totals.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "model/sample.h"
#include "policy/opass.h"

static void count_left_out(struct layout_totals *totals)
{
    const struct catalog *catalog = totals->catalog;
    const struct left_out *left = &catalog->left_out;
    totals->files = catalog->file_names.count + left->files;
    totals->blocks = catalog->block_names.count + left->blocks;
    totals->replicas = catalog->replica_count + left->replicas;
    totals->bytes = left->bytes;
    totals->coded_groups = left->coded_groups;
    memcpy(totals->replicas_in_state, left->replicas_in_state, sizeof left->replicas_in_state);
    for (uint32_t node = 0; node < catalog->node_names.count; node++) {
        totals->holdings[node].replicas = catalog->nodes[node].left_out.replicas;
        totals->holdings[node].bytes = catalog->nodes[node].left_out.bytes;
        totals->stored_bytes += totals->holdings[node].bytes;
    }
}

static void count_blocks(struct layout_totals *totals)
{
    const struct catalog *catalog = totals->catalog;
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        totals->bytes += block->bytes;
        totals->missing_blocks += catalog_block_is_missing(catalog, block);
        totals->coded_groups += block->codec != BERTH_NONE;
        for (uint32_t i = 0; i < block->replica_count; i++) {
            const struct replica *replica = &catalog->replicas[block->first_replica + i];
            uint64_t bytes = catalog_part_bytes(catalog, block, replica->part);
            totals->replicas_in_state[replica->state]++;
            totals->holdings[replica->node].replicas++;
            totals->holdings[replica->node].bytes += bytes;
            totals->stored_bytes += bytes;
        }
    }
}

static int fullest_first(const void *left, const void *right, void *context)
{
    const struct layout_totals *totals = context;
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    if (totals->holdings[a].bytes != totals->holdings[b].bytes)
        return totals->holdings[a].bytes > totals->holdings[b].bytes ? -1 : 1;
    const struct names *names = &totals->catalog->node_names;
    return strverscmp(names_get(names, a), names_get(names, b));
}

static void weigh_nodes(struct layout_totals *totals)
{
    uint32_t listed = totals->catalog->node_names.count, live = totals->data->layout.node_count;
    totals->fullest = NEW(uint32_t, listed);
    for (uint32_t node = 0; node < listed; node++)
        totals->fullest[node] = node;
    qsort_r(totals->fullest, listed, sizeof *totals->fullest, fullest_first, totals);

    totals->live_nodes = live;
    double total = 0, squares = 0;
    for (uint32_t node = 0; node < live; node++) {
        const struct holding *holding = &totals->holdings[totals->data->node_origin[node]];
        double bytes = (double)holding->bytes;
        total += bytes;
        totals->empty_nodes += holding->replicas == 0;
        totals->least_bytes = node == 0 ? bytes : fmin(totals->least_bytes, bytes);
        totals->most_bytes = fmax(totals->most_bytes, bytes);
    }
    totals->mean_bytes = live ? total / live : 0;
    for (uint32_t node = 0; node < live; node++)
        squares += pow((double)totals->holdings[totals->data->node_origin[node]].bytes -
                           totals->mean_bytes,
                       2);
    totals->deviation_bytes = live ? sqrt(squares / live) : 0;
}

static double expected_local_bytes(const struct job *job)
{
    const berth_layout *layout = job->work.layout;
    double *share = NEW(double, layout->node_count), bytes = 0;
    for (uint32_t worker = 0; worker < job->workers.count; worker++)
        share[job->cluster.worker_node[worker]] += 1.0 / job->workers.count;
    for (uint32_t block = 0; block < layout->block_count; block++)
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            bytes += share[layout->replica_node[r]] * (double)berth_block_bytes(layout, block);
    free(share);
    return bytes;
}

/* The local bytes if every task ran on the node that holds the most of it. */
static uint64_t most_local_bytes(const struct job *job)
{
    const berth_layout *layout = job->work.layout;
    uint64_t total = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++) {
        uint64_t most = 0;
        for (uint32_t i = berth_first_input(&job->work.tasks, task);
             i < berth_first_input(&job->work.tasks, task + 1); i++) {
            const uint32_t *start = &layout->replica_start[berth_input_block(&job->work.tasks, i)];
            for (uint32_t r = start[0]; r < start[1]; r++) {
                uint64_t bytes =
                    berth_task_local_bytes(layout, &job->work.tasks, task, layout->replica_node[r]);
                most = bytes > most ? bytes : most;
            }
        }
        total += most;
    }
    return total;
}

static void match_tasks(struct layout_totals *totals, const struct job *job)
{
    uint32_t *worker_of_task = NEW(uint32_t, job->work.tasks.count);
    bool *limiting = NEW(bool, job->work.layout->node_count);
    match_workload(&job->work, &job->workers, worker_of_task, limiting, &totals->match);
    for (uint32_t node = 0; node < job->work.layout->node_count; node++)
        totals->holdings[totals->data->node_origin[node]].limiting = limiting[node];
    uint64_t local = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        local += berth_task_local_bytes(job->work.layout, &job->work.tasks, task,
                                        job->cluster.worker_node[worker_of_task[task]]);
    double total = (double)totals->match.total_bytes;
    uint64_t most =
        workload_is_a_task_a_block(&job->work) ? totals->match.bound_bytes : most_local_bytes(job);
    totals->local_share = total > 0 ? (double)local / total : 1;
    totals->local_share_bound = total > 0 ? (double)most / total : 1;
    /* Rounding in the sum must not turn 100% into 99.9%. */
    double expected = expected_local_bytes(job);
    totals->random_share = expected < total * (1 - 1e-12) ? expected / total : 1;
    totals->disks = job->cluster.disk_count;
    free(limiting);
    free(worker_of_task);
}

static void scale_match(berth_match_result *match, double scale)
{
    uint64_t *shown[] = {&match->confined_bytes, &match->allowed_bytes, &match->stranded_bytes};
    for (size_t i = 0; i < COUNT_OF(shown) && scale > 1; i++)
        *shown[i] = (uint64_t)((double)*shown[i] * scale);
}

void layout_totals_take(struct layout_totals *totals, const struct dataset *data,
                        const struct scenario *scenario)
{
    *totals =
        (struct layout_totals){.catalog = data->catalog,
                               .data = data,
                               .holdings = NEW(struct holding, data->catalog->node_names.count)};
    count_left_out(totals);
    count_blocks(totals);
    weigh_nodes(totals);
    diagnose(&totals->diagnosis, data);
    struct job job;
    job_build(&job, data, scenario, 0, OR_EXIT);
    totals->has_job = job.work.tasks.count > 0 && job.workers.count > 0;
    if (totals->has_job) {
        totals->workers = job.workers.count;
        totals->tasks = job.work.tasks.count + data->catalog->left_out.blocks;
        match_tasks(totals, &job);
        scale_match(&totals->match, sample_scale(data->catalog));
        bound_disks(&totals->bound, &job);
        bound_workers(&totals->bound, &job);
    }
    job_free(&job);
}

void layout_totals_free(struct layout_totals *totals)
{
    free(totals->holdings);
    free(totals->fullest);
    diagnosis_free(&totals->diagnosis);
}
