#include "commands/explain/stage_input.h"

#include <math.h>

#include "base/order.h"

static void copy_blocks(struct stage_input *input, const struct catalog *whole,
                        const struct task_files *files, const struct replica *replicas)
{
    struct catalog *part = &input->catalog;
    *part = *whole;
    part->block_names = (struct names){0};
    part->blocks = NULL;
    part->replicas = NULL;
    part->block_capacity = part->replica_capacity = part->replica_count = 0;
    for (const struct split *split = files->splits; split < files->splits + files->count; split++) {
        struct block block = whole->blocks[split->block];
        block.bytes = split->bytes;
        catalog_append_block(part, names_get(&whole->block_names, split->block),
                             names_length(&whole->block_names, split->block), block);
        for (uint32_t replica = 0; replica < block.replica_count; replica++)
            catalog_add_replica(part, replicas[block.first_replica + replica]);
        input->bytes += (double)block.bytes;
    }
}

/* Tasks that mostly compute do so for as long as they did. In others, the spread of those times is
 * noise that tomorrow will not repeat, so each run draws its own. */
static void list_tasks(struct task_list *list, const struct task_files *files)
{
    double waiting = 0, running = 0;
    for (uint32_t i = 0; i < files->count; i++) {
        waiting += task_waiting(files->splits[i].task);
        running += files->splits[i].task->run;
    }
    list->tasks = NEW(struct listed_task, files->count);
    list->input_start = NEW(uint32_t, files->count + 1);
    list->input_block = NEW(uint32_t, files->count);
    for (uint32_t i = 0, count = 0; i < files->count; i++) {
        const struct spark_task *task = files->splits[i].task;
        if (i == 0 || task != files->splits[i - 1].task) {
            struct name_buffer room;
            const char *name = numbered_name("task", count, &room);
            names_append(&list->task_names, name, strlen(name));
            list->tasks[count++].compute =
                waiting < running / 2 ? task->run - task_waiting(task) : NAN;
        }
        list->input_block[i] = i;
        list->input_start[count] = i + 1;
    }
}

/* When a task of another stage gave its slot back. */
struct handover {
    uint32_t host;
    double time;
};

static int by_host_and_latest(const void *left, const void *right)
{
    const struct handover *a = left, *b = right;
    return a->host != b->host ? (a->host > b->host ? 1 : -1)
                              : (a->time < b->time) - (a->time > b->time);
}

/* Of the tasks that held slots while this stage had some to launch. Gives where each host's start;
 * the last is followed by one of no host. The caller frees both. */
static size_t *find_handovers(const struct application *app, const struct spark_stage *stage,
                              struct handover **found)
{
    double last_launch = stage->submitted;
    for (uint32_t i = stage->first_task; i < stage->first_task + stage->task_count; i++)
        last_launch =
            app->tasks[i].is_retry ? last_launch : fmax(last_launch, app->tasks[i].launched);
    struct handover *all = *found = NEW(struct handover, app->task_count + 1);
    size_t count = 0, *first = NEW(size_t, app->hosts.count);
    for (const struct spark_task *task = app->tasks; task < app->tasks + app->task_count; task++)
        if (&app->stages[task->stage] != stage && task->launched < last_launch &&
            task->finished > stage->submitted)
            all[count++] = (struct handover){task->host, task->finished};
    all[count].host = BERTH_NONE;
    qsort(all, count, sizeof *all, by_host_and_latest);
    for (size_t i = count; i-- > 0;)
        first[all[i].host] = i;
    return first;
}

/* A slot is the stage's from when its executor came, and an earlier stage let go of it. */
static void list_slots(struct host_list *host_list, const struct site *site,
                       const struct spark_stage *stage)
{
    const struct application *app = site->app;
    struct handover *handovers;
    size_t *next = find_handovers(app, stage, &handovers), capacity = 0;
    host_list->hosts = NULL;
    host_list->host_count = 0;
    bool some_stay = false;
    for (const struct spark_executor *executor = app->executors;
         executor < app->executors + app->executor_count; executor++) {
        uint32_t host = executor->host, node = site->host_node[host];
        double until = fmin(executor->removed, stage->completed);
        if (node == BERTH_NONE || until <= fmax(executor->added, stage->submitted))
            continue;
        for (uint32_t slot = 0; slot < executor->slots; slot++) {
            double from = fmax(executor->added, stage->submitted);
            if (handovers[next[host]].host == host)
                from = fmax(from, handovers[next[host]++].time);
            if (from >= until)
                continue;
            some_stay |= until == stage->completed;
            RESERVE(host_list->hosts, capacity, host_list->host_count + 1);
            host_list->hosts[host_list->host_count++] =
                (struct host){node, 1, NAN, from - stage->submitted,
                              until < stage->completed ? until - stage->submitted : 0};
        }
    }
    /* A simulated stage may last longer than the real one, and must end. */
    for (uint32_t i = 0; !some_stay && i < host_list->host_count; i++)
        host_list->hosts[i].leaves = 0;
    free(handovers);
    free(next);
}

struct stage_input stage_input_make(const struct site *site, const struct spark_stage *stage,
                                    const struct task_files *files, const struct replica *replicas)
{
    struct stage_input input = {.host_list = *site->host_list};
    copy_blocks(&input, site->catalog, files, replicas);
    if (files->join != JOIN_NONE)
        list_tasks(&input.tasks, files);
    list_slots(&input.host_list, site, stage);
    return input;
}

void stage_input_dataset(const struct stage_input *input, struct dataset *data)
{
    *data = (struct dataset){0};
    dataset_from_catalog(data, &input->catalog, &input->host_list);
    data->tasks = input->tasks.task_names.count > 0 ? &input->tasks : NULL;
}

/* With a host's DataNodes taken together. The caller frees them. */
static double *bytes_by_host(const struct stage_input *input)
{
    double *held = catalog_node_bytes(&input->catalog);
    for (uint32_t node = 0; node < input->catalog.node_names.count; node++) {
        double bytes = held[node];
        held[node] = 0;
        held[input->host_list.host_node[node]] +=
            input->catalog.nodes[node].state == NODE_LIVE ? bytes : 0;
    }
    return held;
}

/* By node. The caller frees them. */
static bool *has_executors(const struct stage_input *input)
{
    bool *has = NEW(bool, input->catalog.node_names.count);
    for (uint32_t i = 0; i < input->host_list.host_count; i++)
        has[input->host_list.hosts[i].node] = true;
    return has;
}

uint32_t stage_input_hosts(const struct stage_input *input, uint32_t *empty)
{
    double *held = bytes_by_host(input);
    bool *has = has_executors(input);
    uint32_t count = *empty = 0;
    for (uint32_t node = 0; node < input->catalog.node_names.count; node++) {
        count += has[node];
        *empty += has[node] && held[node] == 0;
    }
    free(held);
    free(has);
    return count;
}

uint32_t stage_input_move_executors(struct stage_input *input)
{
    uint32_t nodes = input->catalog.node_names.count, moved = 0;
    double *held = bytes_by_host(input);
    bool *has = has_executors(input);
    uint32_t *richest = falling_order(held, nodes);
    for (uint32_t *to = richest, *from = richest + nodes - 1; to < from;) {
        if (has[*to]) {
            to++;
        } else if (!has[*from] || held[*from] == held[*to]) {
            from--;
        } else {
            for (uint32_t i = 0; i < input->host_list.host_count; i++)
                if (input->host_list.hosts[i].node == *from)
                    input->host_list.hosts[i].node = *to;
            to++, from--, moved++;
        }
    }
    free(held);
    free(has);
    free(richest);
    return moved;
}

void stage_input_free(struct stage_input *input)
{
    names_free(&input->catalog.block_names);
    free(input->catalog.blocks);
    free(input->catalog.replicas);
    task_list_free(&input->tasks);
    free(input->host_list.hosts);
}
