#include "commands/inspect/layout_totals.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "policy/opass.h"

static void count_blocks(struct survey *survey)
{
    const struct catalog *catalog = survey->catalog;
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        survey->bytes += block->bytes;
        survey->missing_blocks += catalog_block_is_missing(catalog, block);
        survey->coded_groups += block->codec != BERTH_NONE;
        for (uint32_t i = 0; i < block->replica_count; i++) {
            const struct replica *replica = &catalog->replicas[block->first_replica + i];
            uint64_t bytes = catalog_part_bytes(catalog, block, replica->part);
            survey->replicas_in_state[replica->state]++;
            survey->holdings[replica->node].replicas++;
            survey->holdings[replica->node].bytes += bytes;
            survey->stored_bytes += bytes;
        }
    }
}

static int fullest_first(const void *left, const void *right, void *context)
{
    const struct survey *survey = context;
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    if (survey->holdings[a].bytes != survey->holdings[b].bytes)
        return survey->holdings[a].bytes > survey->holdings[b].bytes ? -1 : 1;
    const struct names *names = &survey->catalog->node_names;
    return strverscmp(names_get(names, a), names_get(names, b));
}

static void weigh_nodes(struct survey *survey)
{
    uint32_t listed = survey->catalog->node_names.count, live = survey->data->layout.node_count;
    survey->fullest = NEW(uint32_t, listed);
    for (uint32_t node = 0; node < listed; node++)
        survey->fullest[node] = node;
    qsort_r(survey->fullest, listed, sizeof *survey->fullest, fullest_first, survey);

    survey->live_nodes = live;
    double total = 0, squares = 0;
    for (uint32_t node = 0; node < live; node++) {
        const struct holding *holding = &survey->holdings[survey->data->node_origin[node]];
        double bytes = (double)holding->bytes;
        total += bytes;
        survey->empty_nodes += holding->replicas == 0;
        survey->least_bytes = node == 0 ? bytes : fmin(survey->least_bytes, bytes);
        survey->most_bytes = fmax(survey->most_bytes, bytes);
    }
    survey->mean_bytes = live ? total / live : 0;
    for (uint32_t node = 0; node < live; node++)
        squares += pow((double)survey->holdings[survey->data->node_origin[node]].bytes -
                           survey->mean_bytes,
                       2);
    survey->deviation_bytes = live ? sqrt(squares / live) : 0;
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

static void match_tasks(struct survey *survey, const struct job *job)
{
    uint32_t *worker_of_task = NEW(uint32_t, job->work.tasks.count);
    bool *limiting = NEW(bool, job->work.layout->node_count);
    match_workload(&job->work, &job->workers, worker_of_task, limiting, &survey->match);
    for (uint32_t node = 0; node < job->work.layout->node_count; node++)
        survey->holdings[survey->data->node_origin[node]].limiting = limiting[node];
    uint64_t local = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        local += berth_task_local_bytes(job->work.layout, &job->work.tasks, task,
                                        job->cluster.worker_node[worker_of_task[task]]);
    double total = (double)survey->match.total_bytes;
    uint64_t most =
        workload_is_a_task_a_block(&job->work) ? survey->match.bound_bytes : most_local_bytes(job);
    survey->local_share = total > 0 ? (double)local / total : 1;
    survey->local_share_bound = total > 0 ? (double)most / total : 1;
    /* Rounding in the sum must not turn 100% into 99.9%. */
    double expected = expected_local_bytes(job);
    survey->random_share = expected < total * (1 - 1e-12) ? expected / total : 1;
    survey->disks = job->cluster.disk_count;
    free(limiting);
    free(worker_of_task);
}

void survey_take(struct survey *survey, const struct dataset *data, const struct scenario *scenario)
{
    *survey = (struct survey){.catalog = data->catalog,
                              .data = data,
                              .holdings = NEW(struct holding, data->catalog->node_names.count)};
    count_blocks(survey);
    weigh_nodes(survey);
    diagnose(&survey->diagnosis, data);
    struct job job;
    job_build(&job, data, scenario, 0);
    survey->has_job = job.work.tasks.count > 0 && job.workers.count > 0;
    if (survey->has_job) {
        survey->workers = job.workers.count;
        survey->tasks = job.work.tasks.count;
        match_tasks(survey, &job);
        bound_disks(&survey->bound, &job);
        bound_workers(&survey->bound, &job);
    }
    job_free(&job);
}

void survey_free(struct survey *survey)
{
    free(survey->holdings);
    free(survey->fullest);
    diagnosis_free(&survey->diagnosis);
}
