/* Internal: the code behind berth/balanced.h. */
#ifndef BERTH_DETAIL_BALANCED_BALANCED_H
#define BERTH_DETAIL_BALANCED_BALANCED_H

#include "../../balanced.h"
#include "portfolio.h"

/* The caller's arguments, with defaults filled in. */
typedef struct berthi_problem {
    const berth_layout *layout;
    const berth_tasks *tasks;
    const berth_workers *workers;
    berth_balanced_options options;
    uint32_t task_count;
} berthi_problem;

static inline bool berthi_all_between(const double *values, uint32_t count, double least,
                                      bool unlimited)
{
    for (uint32_t i = 0; values && i < count; i++)
        if (!(values[i] >= least && (values[i] <= 1e18 || (unlimited && isinf(values[i])))))
            return false;
    return true;
}

static inline bool berthi_problem_in_range(const berthi_problem *problem)
{
    const berth_layout *layout = problem->layout;
    const berth_balanced_options *given = &problem->options;
    uint32_t workers = berth_worker_count(layout, problem->workers);
    return berthi_all_below(given->replica_disk, berth_replica_count(layout), given->disk_count) &&
           berthi_all_between(given->disk_rate, given->disk_count, 1e-18, false) &&
           berthi_all_between(&given->disk_shared, 1, 1e-18, false) &&
           berthi_all_between(given->disk_keeps, given->disk_count, 1e-18, false) &&
           berthi_all_between(given->node_uplink, layout->node_count, 1e-18, true) &&
           berthi_all_between(given->link_rate, layout->node_count, 1e-18, true) &&
           berthi_all_between(&given->uplink_rate, 1, 1e-18, true) &&
           berthi_all_between(&given->stream_cap, 1, 1e-18, true) &&
           berthi_all_between(&given->latency, 1, 0, false) &&
           berthi_all_between(given->compute, problem->task_count, 0, false) &&
           berthi_all_between(given->node_speed, layout->node_count, 1e-18, false) &&
           berthi_all_between(given->free_at, workers, 0, false);
}

/* Check the arguments, and fill in the defaults. */
static inline berth_status berthi_problem_complete(berthi_problem *problem)
{
    const berth_layout *layout = problem->layout;
    berth_balanced_options *given = &problem->options;
    berth_status status = berth_layout_check(layout);
    if (status == BERTH_OK)
        status = berth_tasks_check(layout, problem->tasks);
    if (status != BERTH_OK)
        return status;
    problem->task_count = berth_task_count(layout, problem->tasks);
    uint32_t workers = berth_worker_count(layout, problem->workers);
    if (workers == 0)
        status = problem->task_count ? BERTH_NO_WORKERS : BERTH_OK;
    else
        status = berth_workers_check(layout, problem->workers);
    if (status != BERTH_OK)
        return status;
    if (!given->replica_disk) {
        given->replica_disk = layout->replica_node;
        given->disk_count = layout->node_count;
    }
    given->disk_shared = given->disk_shared == 0 ? 1 : given->disk_shared;
    given->uplink_rate = given->uplink_rate == 0 ? INFINITY : given->uplink_rate;
    given->stream_cap = given->stream_cap == 0 ? INFINITY : given->stream_cap;
    /* Resources, events and the parts of streams are numbered in 32 bits. */
    if (given->disk_count + 4 * (uint64_t)layout->node_count + 5 * (uint64_t)workers >= BERTH_NONE)
        return BERTH_TOO_LARGE;
    return berthi_problem_in_range(problem) ? BERTH_OK : BERTH_INVALID;
}

/* False if a disk is on two nodes. */
static inline bool berthi_cluster_find_disks(berthi_cluster *cluster, const berthi_problem *problem)
{
    const berth_layout *layout = problem->layout;
    const double *rate = problem->options.disk_rate, *keeps = problem->options.disk_keeps;
    cluster->best_pace = INFINITY;
    cluster->boost = 1;
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++) {
        cluster->disk_node[disk] = cluster->node_count;
        cluster->pace[disk] = rate ? 1 / rate[disk] : 1;
        cluster->shared[disk] = keeps ? keeps[disk] : problem->options.disk_shared;
        cluster->boost = berthi_greater(cluster->boost, cluster->shared[disk]);
        cluster->best_pace = berthi_lesser(cluster->best_pace, cluster->pace[disk]);
    }
    for (uint32_t r = 0; r < berth_replica_count(layout); r++) {
        uint32_t *node = &cluster->disk_node[problem->options.replica_disk[r]];
        if (*node != cluster->node_count && *node != layout->replica_node[r])
            return false;
        *node = layout->replica_node[r];
    }
    return true;
}

/* A link that carries the most that could be asked of it is left out. */
static inline uint32_t berthi_cluster_add_link(berthi_cluster *cluster, double rate,
                                               double most_asked)
{
    if (rate >= most_asked)
        return BERTH_NONE;
    cluster->pace[cluster->resource_count++] = 1 / rate;
    cluster->pace[cluster->resource_count++] = 1 / rate;
    return cluster->resource_count - 2;
}

static inline void berthi_cluster_find_links(berthi_cluster *cluster,
                                             const berth_balanced_options *given)
{
    double stream = berthi_lesser(cluster->boost / cluster->best_pace, given->stream_cap);
    cluster->resource_count = cluster->disk_count;
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        double served = 0, read = berthi_node_worker_count(&cluster->by_node, node) * stream;
        for (uint32_t i = 0; i < berthi_node_worker_count(&cluster->disks_by_node, node); i++)
            served += cluster->boost /
                      cluster->pace[berthi_node_worker(&cluster->disks_by_node, node, i)];
        cluster->node_link[node] =
            berthi_cluster_add_link(cluster, given->link_rate ? given->link_rate[node] : INFINITY,
                                    berthi_greater(served, read));
    }
}

static inline void berthi_cluster_find_uplinks(berthi_cluster *cluster,
                                               const berth_balanced_options *given)
{
    const berthi_racks *racks = &cluster->racks;
    cluster->uplinks = false;
    for (uint32_t rack = 0; rack < racks->count; rack++) {
        double rate = given->node_uplink ? INFINITY : given->uplink_rate;
        for (uint32_t at = racks->start[rack]; given->node_uplink && at < racks->start[rack + 1];
             at++)
            rate = berthi_lesser(rate, given->node_uplink[racks->node[at]]);
        cluster->rack_link[rack] =
            berthi_cluster_add_link(cluster, rate, racks->count > 1 ? INFINITY : 0);
        cluster->uplinks |= cluster->rack_link[rack] != BERTH_NONE;
    }
}

static inline berth_status berthi_cluster_build(berthi_cluster *cluster, berthi_scratch *scratch,
                                                const berthi_problem *problem)
{
    const berth_layout *layout = problem->layout;
    const berth_balanced_options *given = &problem->options;
    uint32_t nodes = cluster->node_count = layout->node_count;
    cluster->disk_count = given->disk_count;
    cluster->worker_count = berth_worker_count(layout, problem->workers);
    cluster->by_node = berthi_workers_by_node_make(scratch, layout, problem->workers);
    cluster->racks = berthi_racks_make(scratch, layout->node_rack, nodes);
    cluster->disk_node = BERTHI_TAKE(scratch, uint32_t, cluster->disk_count);
    cluster->node_link = BERTHI_TAKE(scratch, uint32_t, nodes);
    cluster->rack_link = BERTHI_TAKE(scratch, uint32_t, nodes);
    cluster->pace = BERTHI_TAKE(scratch, double, cluster->disk_count + 4 * (size_t)nodes);
    cluster->shared = BERTHI_TAKE(scratch, double, cluster->disk_count);
    cluster->slowness = BERTHI_TAKE(scratch, double, nodes);
    cluster->free_at = BERTHI_TAKE(scratch, double, cluster->worker_count);
    if (scratch->failed)
        return BERTH_NO_MEMORY;
    if (!berthi_cluster_find_disks(cluster, problem))
        return BERTH_INVALID;
    berth_layout with_spare = *layout;
    berth_workers disks = {cluster->disk_count, cluster->disk_node};
    with_spare.node_count++;
    cluster->disks_by_node = berthi_workers_by_node_make(scratch, &with_spare, &disks);
    if (scratch->failed)
        return BERTH_NO_MEMORY;
    for (uint32_t node = 0; node < nodes; node++)
        cluster->slowness[node] = given->node_speed ? 1 / given->node_speed[node] : 1;
    cluster->epoch = given->free_at ? INFINITY : 0;
    for (uint32_t worker = 0; given->free_at && worker < cluster->worker_count; worker++)
        cluster->epoch = berthi_lesser(cluster->epoch, given->free_at[worker]);
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++)
        cluster->free_at[worker] = given->free_at ? given->free_at[worker] - cluster->epoch : 0;
    cluster->stream_pace = 1 / given->stream_cap;
    cluster->latency = given->latency;
    berthi_cluster_find_links(cluster, given);
    berthi_cluster_find_uplinks(cluster, given);
    return BERTH_OK;
}

/* Fill load->origin, and count the reads. Gives the number of their replicas. */
static inline uint64_t berthi_tasks_sort(berthi_tasks *load, const berthi_problem *problem,
                                         const berthi_cluster *cluster, uint64_t *entry)
{
    const berth_layout *layout = problem->layout;
    uint64_t copies = 0;
    for (uint32_t task = 0; task < load->task_count; task++) {
        double seconds = problem->options.compute ? problem->options.compute[task] : 0;
        for (uint32_t input = berth_first_input(problem->tasks, task);
             input < berth_first_input(problem->tasks, task + 1); input++) {
            uint32_t block = berth_input_block(problem->tasks, input);
            uint32_t held = layout->replica_start[block + 1] - layout->replica_start[block];
            if (held > 0)
                seconds += cluster->latency +
                           (double)berth_block_bytes(layout, block) * cluster->best_pace;
            load->read_count += held > 0;
            copies += held;
        }
        entry[task] = berthi_longest_key(seconds, task);
    }
    berthi_entries_sort(entry, entry + load->task_count, load->task_count);
    for (uint32_t task = 0; task < load->task_count; task++)
        load->origin[task] = (uint32_t)entry[task];
    return copies;
}

static inline uint32_t berthi_problem_first_block(const berthi_problem *problem, uint32_t task)
{
    uint32_t input = berth_first_input(problem->tasks, task);
    return input < berth_first_input(problem->tasks, task + 1)
               ? berth_input_block(problem->tasks, input)
               : BERTH_NONE;
}

/* Tasks are fetched out of order, so each step from a task to its replicas is prefetched in turn.
 */
static inline void berthi_tasks_copy(berthi_tasks *load, const berthi_problem *problem)
{
    enum { AHEAD = 8 };
    const berth_layout *layout = problem->layout;
    uint32_t reads = 0, copies = 0;
    load->single = true;
    for (uint32_t task = 0; task < load->task_count; task++) {
        uint32_t origin = load->origin[task];
        if (load->task_count - task > 3 * AHEAD) {
            uint32_t far = load->origin[task + 3 * AHEAD];
            uint32_t nearer = berthi_problem_first_block(problem, load->origin[task + 2 * AHEAD]);
            uint32_t nearest = berthi_problem_first_block(problem, load->origin[task + AHEAD]);
            if (problem->tasks && problem->tasks->input_start)
                BERTHI_PREFETCH(&problem->tasks->input_start[far]);
            if (problem->options.compute)
                BERTHI_PREFETCH(&problem->options.compute[far]);
            if (nearer != BERTH_NONE)
                BERTHI_PREFETCH(&layout->replica_start[nearer]);
            if (nearer != BERTH_NONE && layout->block_bytes)
                BERTHI_PREFETCH(&layout->block_bytes[nearer]);
            if (nearest != BERTH_NONE &&
                layout->replica_start[nearest] < layout->replica_start[nearest + 1])
                BERTHI_PREFETCH(&problem->options.replica_disk[layout->replica_start[nearest]]);
        }
        load->first_read[task] = reads;
        load->compute[task] = problem->options.compute ? problem->options.compute[origin] : 0;
        for (uint32_t input = berth_first_input(problem->tasks, origin);
             input < berth_first_input(problem->tasks, origin + 1); input++) {
            uint32_t block = berth_input_block(problem->tasks, input);
            uint32_t r = layout->replica_start[block], end = layout->replica_start[block + 1];
            if (r == end)
                continue;
            load->bytes[reads] = (double)berth_block_bytes(layout, block);
            load->first_copy[reads++] = copies;
            while (r < end)
                load->copy_disk[copies++] = problem->options.replica_disk[r++];
        }
        load->single &= reads - load->first_read[task] <= 1;
    }
    load->first_read[load->task_count] = reads;
    load->first_copy[reads] = copies;
}

static inline berth_status berthi_tasks_build(berthi_tasks *load, berthi_scratch *scratch,
                                              const berthi_problem *problem,
                                              const berthi_cluster *cluster)
{
    load->task_count = problem->task_count;
    load->read_count = 0;
    load->origin = BERTHI_TAKE(scratch, uint32_t, load->task_count);
    berthi_scratch sorting = berthi_scratch_open(scratch->allocator);
    uint64_t *entry = BERTHI_TAKE(&sorting, uint64_t, 2 * (size_t)load->task_count), copies = 0;
    if (entry && load->origin)
        copies = berthi_tasks_sort(load, problem, cluster, entry);
    if (berthi_scratch_close(&sorting) != BERTH_OK)
        return BERTH_NO_MEMORY;
    if (copies + load->task_count >= BERTH_NONE)
        return BERTH_TOO_LARGE;
    load->first_read = BERTHI_TAKE(scratch, uint32_t, (size_t)load->task_count + 1);
    load->compute = BERTHI_TAKE(scratch, double, load->task_count);
    load->bytes = BERTHI_TAKE(scratch, double, load->read_count);
    load->first_copy = BERTHI_TAKE(scratch, uint32_t, (size_t)load->read_count + 1);
    load->copy_disk = BERTHI_TAKE(scratch, uint32_t, (size_t)copies);
    if (scratch->failed)
        return BERTH_NO_MEMORY;
    berthi_tasks_copy(load, problem);
    return BERTH_OK;
}

/* The plan's tasks by the caller's numbers, with the regions merged by time. entry is twice as
 * long. */
static inline void berthi_problem_order(const berthi_tasks *load, const berthi_schedule *plan,
                                        uint64_t *entry, uint32_t *order)
{
    double per_second = plan->in_regions ? 0x3fffff / berthi_greater(plan->seconds, 1e-100) : 0;
    for (uint32_t place = 0; place < load->task_count; place++)
        entry[place] =
            (uint64_t)(plan->start[place] * per_second) << 32 | load->origin[plan->order[place]];
    if (plan->in_regions)
        berthi_entries_sort(entry, entry + load->task_count, load->task_count);
    for (uint32_t place = 0; place < load->task_count; place++)
        order[place] = (uint32_t)entry[place];
}

/* Give the caller's numbers for one task's replicas. Gives its local bytes. */
static inline uint64_t berthi_problem_sources(const berthi_problem *problem, uint32_t task,
                                              uint32_t node, const uint32_t *disk,
                                              uint32_t *replica_of_input)
{
    const berth_layout *layout = problem->layout;
    uint64_t local = 0;
    for (uint32_t input = berth_first_input(problem->tasks, task);
         input < berth_first_input(problem->tasks, task + 1); input++) {
        uint32_t block = berth_input_block(problem->tasks, input);
        uint32_t r = layout->replica_start[block];
        if (r == layout->replica_start[block + 1]) {
            replica_of_input[input] = BERTH_NONE;
            continue;
        }
        while (problem->options.replica_disk[r] != *disk)
            r++;
        disk++;
        replica_of_input[input] = r;
        local += layout->replica_node[r] == node ? berth_block_bytes(layout, block) : 0;
    }
    return local;
}

/* Write the best plan into the caller's arrays. */
static inline void berthi_problem_report(const berthi_problem *problem, berthi_portfolio *portfolio,
                                         uint32_t *worker_of_task, uint32_t *replica_of_input,
                                         uint32_t *order, berth_balanced_result *result)
{
    enum { AHEAD = 16 };
    const berthi_cluster *cluster = portfolio->draft.cluster;
    const berthi_tasks *load = portfolio->draft.load;
    const berthi_schedule *plan = &portfolio->best;
    /* The list schedules are over, so their arrays are free. */
    berthi_problem_order(load, plan, (uint64_t *)(void *)portfolio->play.table.cell, order);
    for (uint32_t place = 0; place < load->task_count; place++)
        worker_of_task[load->origin[plan->order[place]]] = plan->worker[place];
    /* In the caller's order, which reads the layout from end to end. */
    uint32_t *first_read = portfolio->play.waiting;
    for (uint32_t task = 0; task < load->task_count; task++)
        first_read[load->origin[task]] = load->first_read[task];
    for (uint32_t task = 0; task < load->task_count; task++) {
        if (load->task_count - task > AHEAD)
            BERTHI_PREFETCH(plan->disk + first_read[task + AHEAD]);
        result->local_bytes += berthi_problem_sources(
            problem, task, berthi_cluster_home(cluster, worker_of_task[task]),
            plan->disk + first_read[task], replica_of_input);
    }
    result->seconds = cluster->epoch + plan->seconds;
}

static inline berth_status berthi_problem_answer(const berthi_problem *problem,
                                                 berthi_scratch *scratch, uint32_t *worker_of_task,
                                                 uint32_t *replica_of_input, uint32_t *order,
                                                 berth_balanced_result *result)
{
    berthi_cluster cluster;
    berthi_tasks load;
    berthi_portfolio portfolio;
    berth_status status = berthi_cluster_build(&cluster, scratch, problem);
    if (status == BERTH_OK)
        status = berthi_tasks_build(&load, scratch, problem, &cluster);
    if (status != BERTH_OK)
        return status;
    portfolio.draft = berthi_draft_make(scratch, &cluster, &load);
    portfolio.play = berthi_list_schedule_make(scratch, &portfolio.draft);
    portfolio.best = berthi_schedule_make(scratch, &load);
    uint32_t *most_local = load.single ? NULL : BERTHI_TAKE(scratch, uint32_t, load.task_count);
    berth_assign_options even = {NULL, scratch->allocator};
    if (scratch->failed)
        return BERTH_NO_MEMORY;
    if (most_local)
        status = berth_assign_optimal(problem->layout, problem->tasks, problem->workers, &even,
                                      most_local, NULL);
    if (status == BERTH_OK)
        status = berthi_portfolio_run(&portfolio, most_local, scratch->allocator);
    if (status == BERTH_OK)
        berthi_problem_report(problem, &portfolio, worker_of_task, replica_of_input, order, result);
    return status;
}

static inline berth_status
berth_assign_balanced(const berth_layout *layout, const berth_tasks *tasks,
                      const berth_workers *workers, const berth_balanced_options *options,
                      uint32_t *worker_of_task, uint32_t *replica_of_input, uint32_t *order,
                      berth_balanced_result *result)
{
    berthi_problem problem;
    problem.layout = layout;
    problem.tasks = tasks;
    problem.workers = workers;
    BERTHI_OPTIONS(problem.options, options);
    berth_status status = berthi_problem_complete(&problem);
    if (status != BERTH_OK)
        return status;
    berth_balanced_result found = {0, 0};
    if (problem.task_count > 0) {
        if (!worker_of_task || !order ||
            (!replica_of_input && berth_first_input(tasks, problem.task_count) > 0))
            return BERTH_INVALID;
        berthi_scratch scratch = berthi_scratch_open(problem.options.allocator);
        status = berthi_problem_answer(&problem, &scratch, worker_of_task, replica_of_input, order,
                                       &found);
        berthi_scratch_close(&scratch);
    }
    if (status == BERTH_OK && result)
        *result = found;
    return status;
}

#endif
