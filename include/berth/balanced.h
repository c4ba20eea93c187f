/* Choose the worker, the replica and the order of every read, so that the job ends soonest.
 *
 *     berth_balanced_options options = {.disk_rate = rates, .compute = seconds};
 *     berth_assign_balanced(&layout, NULL, NULL, &options, worker_of_task, replica_of_input,
 *                           order, NULL);
 *
 * Each worker then runs its tasks back to back, as they stand in `order`. docs/balanced.md explains
 * the method, and how near to the best plan it comes.
 */
#ifndef BERTH_BALANCED_H
#define BERTH_BALANCED_H

#include "detail/balanced_contest.h"
#include "optimal.h"

/* Zeroed, these mean one disk a node, all alike, and no other cost or limit. Rates are bytes a
 * second and times are seconds. Rates, speeds and shares lie between 1e-18 and 1e18, and times
 * between 0 and 1e18; the rate of a link, an uplink or a stream may also be INFINITY. */
typedef struct berth_balanced_options {
    uint32_t disk_count;          /* in the whole cluster; read only with replica_disk */
    const uint32_t *replica_disk; /* [replicas], each disk on one node; NULL: disk i is node i's */
    const double *disk_rate;      /* [disks]; NULL: all 1 */
    double disk_shared;        /* the share of its rate that a disk keeps under two streams; 0: 1 */
    const double *link_rate;   /* [node_count], each way; NULL: no limit */
    double uplink_rate;        /* of each rack, each way; 0: no limit */
    double stream_cap;         /* the most that one remote read gets; 0: no limit */
    double latency;            /* before a read's bytes flow */
    const double *compute;     /* [tasks], after a task's reads; NULL: none */
    const double *node_speed;  /* [node_count], which divides compute; NULL: all 1 */
    const double *free_at;     /* [workers]: when each can start; NULL: all at 0 */
    const double *disk_keeps;  /* [disks], in place of disk_shared where disks differ; or NULL */
    const double *node_uplink; /* [node_count], in place of uplink_rate where racks differ: a rack
                                  has the least of its nodes' rates; or NULL */
    berth_allocator allocator;
} berth_balanced_options;

typedef struct berth_balanced_result {
    double seconds;       /* an estimate of when the last task ends */
    uint64_t local_bytes; /* read on the node that holds them */
} berth_balanced_result;

/* The caller's arguments, with defaults filled in. */
typedef struct berthi_brief {
    const berth_layout *layout;
    const berth_tasks *tasks;
    const berth_workers *workers;
    berth_balanced_options options;
    uint32_t task_count;
} berthi_brief;

static inline bool berthi_all_between(const double *values, uint32_t count, double least,
                                      bool unlimited)
{
    for (uint32_t i = 0; values && i < count; i++)
        if (!(values[i] >= least && (values[i] <= 1e18 || (unlimited && isinf(values[i])))))
            return false;
    return true;
}

static inline bool berthi_brief_in_range(const berthi_brief *brief)
{
    const berth_layout *layout = brief->layout;
    const berth_balanced_options *given = &brief->options;
    uint32_t workers = berth_worker_count(layout, brief->workers);
    return berthi_all_below(given->replica_disk, berth_replica_count(layout), given->disk_count) &&
           berthi_all_between(given->disk_rate, given->disk_count, 1e-18, false) &&
           berthi_all_between(&given->disk_shared, 1, 1e-18, false) &&
           berthi_all_between(given->disk_keeps, given->disk_count, 1e-18, false) &&
           berthi_all_between(given->node_uplink, layout->node_count, 1e-18, true) &&
           berthi_all_between(given->link_rate, layout->node_count, 1e-18, true) &&
           berthi_all_between(&given->uplink_rate, 1, 1e-18, true) &&
           berthi_all_between(&given->stream_cap, 1, 1e-18, true) &&
           berthi_all_between(&given->latency, 1, 0, false) &&
           berthi_all_between(given->compute, brief->task_count, 0, false) &&
           berthi_all_between(given->node_speed, layout->node_count, 1e-18, false) &&
           berthi_all_between(given->free_at, workers, 0, false);
}

/* Check the arguments, and fill in the defaults. */
static inline berth_status berthi_brief_complete(berthi_brief *brief)
{
    const berth_layout *layout = brief->layout;
    berth_balanced_options *given = &brief->options;
    berth_status status = berth_layout_check(layout);
    if (status == BERTH_OK)
        status = berth_tasks_check(layout, brief->tasks);
    if (status != BERTH_OK)
        return status;
    brief->task_count = berth_task_count(layout, brief->tasks);
    uint32_t workers = berth_worker_count(layout, brief->workers);
    if (workers == 0)
        status = brief->task_count ? BERTH_NO_WORKERS : BERTH_OK;
    else
        status = berth_workers_check(layout, brief->workers);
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
    return berthi_brief_in_range(brief) ? BERTH_OK : BERTH_INVALID;
}

/* False if a disk is on two nodes. */
static inline bool berthi_site_find_disks(berthi_site *site, const berthi_brief *brief)
{
    const berth_layout *layout = brief->layout;
    const double *rate = brief->options.disk_rate, *keeps = brief->options.disk_keeps;
    site->best_pace = INFINITY;
    site->boost = 1;
    for (uint32_t disk = 0; disk < site->disk_count; disk++) {
        site->disk_node[disk] = site->node_count;
        site->pace[disk] = rate ? 1 / rate[disk] : 1;
        site->shared[disk] = keeps ? keeps[disk] : brief->options.disk_shared;
        site->boost = berthi_greater(site->boost, site->shared[disk]);
        site->best_pace = berthi_lesser(site->best_pace, site->pace[disk]);
    }
    for (uint32_t r = 0; r < berth_replica_count(layout); r++) {
        uint32_t *node = &site->disk_node[brief->options.replica_disk[r]];
        if (*node != site->node_count && *node != layout->replica_node[r])
            return false;
        *node = layout->replica_node[r];
    }
    return true;
}

/* A link that carries the most that could be asked of it is left out. */
static inline uint32_t berthi_site_add_link(berthi_site *site, double rate, double most_asked)
{
    if (rate >= most_asked)
        return BERTH_NONE;
    site->pace[site->resource_count++] = 1 / rate;
    site->pace[site->resource_count++] = 1 / rate;
    return site->resource_count - 2;
}

static inline void berthi_site_find_links(berthi_site *site, const berth_balanced_options *given)
{
    double stream = berthi_lesser(site->boost / site->best_pace, given->stream_cap);
    site->resource_count = site->disk_count;
    for (uint32_t node = 0; node < site->node_count; node++) {
        double served = 0, read = berthi_crew_size(&site->crews, node) * stream;
        for (uint32_t i = 0; i < berthi_crew_size(&site->shelves, node); i++)
            served += site->boost / site->pace[berthi_crew_member(&site->shelves, node, i)];
        site->node_link[node] =
            berthi_site_add_link(site, given->link_rate ? given->link_rate[node] : INFINITY,
                                 berthi_greater(served, read));
    }
}

static inline void berthi_site_find_uplinks(berthi_site *site, const berth_balanced_options *given)
{
    const berthi_racks *racks = &site->racks;
    site->uplinks = false;
    for (uint32_t rack = 0; rack < racks->count; rack++) {
        double rate = given->node_uplink ? INFINITY : given->uplink_rate;
        for (uint32_t at = racks->start[rack]; given->node_uplink && at < racks->start[rack + 1];
             at++)
            rate = berthi_lesser(rate, given->node_uplink[racks->node[at]]);
        site->rack_link[rack] = berthi_site_add_link(site, rate, racks->count > 1 ? INFINITY : 0);
        site->uplinks |= site->rack_link[rack] != BERTH_NONE;
    }
}

static inline berth_status berthi_site_build(berthi_site *site, berthi_scratch *scratch,
                                             const berthi_brief *brief)
{
    const berth_layout *layout = brief->layout;
    const berth_balanced_options *given = &brief->options;
    uint32_t nodes = site->node_count = layout->node_count;
    site->disk_count = given->disk_count;
    site->worker_count = berth_worker_count(layout, brief->workers);
    site->crews = berthi_crews_make(scratch, layout, brief->workers);
    site->racks = berthi_racks_make(scratch, layout->node_rack, nodes);
    site->disk_node = BERTHI_TAKE(scratch, uint32_t, site->disk_count);
    site->node_link = BERTHI_TAKE(scratch, uint32_t, nodes);
    site->rack_link = BERTHI_TAKE(scratch, uint32_t, nodes);
    site->pace = BERTHI_TAKE(scratch, double, site->disk_count + 4 * (size_t)nodes);
    site->shared = BERTHI_TAKE(scratch, double, site->disk_count);
    site->slowness = BERTHI_TAKE(scratch, double, nodes);
    site->free_at = BERTHI_TAKE(scratch, double, site->worker_count);
    if (scratch->failed)
        return BERTH_NO_MEMORY;
    if (!berthi_site_find_disks(site, brief))
        return BERTH_INVALID;
    berth_layout with_spare = *layout;
    berth_workers disks = {site->disk_count, site->disk_node};
    with_spare.node_count++;
    site->shelves = berthi_crews_make(scratch, &with_spare, &disks);
    if (scratch->failed)
        return BERTH_NO_MEMORY;
    for (uint32_t node = 0; node < nodes; node++)
        site->slowness[node] = given->node_speed ? 1 / given->node_speed[node] : 1;
    site->epoch = given->free_at ? INFINITY : 0;
    for (uint32_t worker = 0; given->free_at && worker < site->worker_count; worker++)
        site->epoch = berthi_lesser(site->epoch, given->free_at[worker]);
    for (uint32_t worker = 0; worker < site->worker_count; worker++)
        site->free_at[worker] = given->free_at ? given->free_at[worker] - site->epoch : 0;
    site->stream_pace = 1 / given->stream_cap;
    site->latency = given->latency;
    berthi_site_find_links(site, given);
    berthi_site_find_uplinks(site, given);
    return BERTH_OK;
}

/* Fill load->origin, and count the reads. Gives the number of their replicas. */
static inline uint64_t berthi_chores_sort(berthi_chores *load, const berthi_brief *brief,
                                          const berthi_site *site, uint64_t *entry)
{
    const berth_layout *layout = brief->layout;
    uint64_t copies = 0;
    for (uint32_t task = 0; task < load->task_count; task++) {
        double seconds = brief->options.compute ? brief->options.compute[task] : 0;
        for (uint32_t input = berth_first_input(brief->tasks, task);
             input < berth_first_input(brief->tasks, task + 1); input++) {
            uint32_t block = berth_input_block(brief->tasks, input);
            uint32_t held = layout->replica_start[block + 1] - layout->replica_start[block];
            if (held > 0)
                seconds +=
                    site->latency + (double)berth_block_bytes(layout, block) * site->best_pace;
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

static inline uint32_t berthi_brief_first_block(const berthi_brief *brief, uint32_t task)
{
    uint32_t input = berth_first_input(brief->tasks, task);
    return input < berth_first_input(brief->tasks, task + 1)
               ? berth_input_block(brief->tasks, input)
               : BERTH_NONE;
}

/* Tasks are fetched out of order, so each step from a task to its replicas is prefetched in turn.
 */
static inline void berthi_chores_copy(berthi_chores *load, const berthi_brief *brief)
{
    enum { AHEAD = 8 };
    const berth_layout *layout = brief->layout;
    uint32_t reads = 0, copies = 0;
    load->single = true;
    for (uint32_t task = 0; task < load->task_count; task++) {
        uint32_t origin = load->origin[task];
        if (load->task_count - task > 3 * AHEAD) {
            uint32_t far = load->origin[task + 3 * AHEAD];
            uint32_t nearer = berthi_brief_first_block(brief, load->origin[task + 2 * AHEAD]);
            uint32_t nearest = berthi_brief_first_block(brief, load->origin[task + AHEAD]);
            if (brief->tasks && brief->tasks->input_start)
                BERTHI_PREFETCH(&brief->tasks->input_start[far]);
            if (brief->options.compute)
                BERTHI_PREFETCH(&brief->options.compute[far]);
            if (nearer != BERTH_NONE)
                BERTHI_PREFETCH(&layout->replica_start[nearer]);
            if (nearer != BERTH_NONE && layout->block_bytes)
                BERTHI_PREFETCH(&layout->block_bytes[nearer]);
            if (nearest != BERTH_NONE &&
                layout->replica_start[nearest] < layout->replica_start[nearest + 1])
                BERTHI_PREFETCH(&brief->options.replica_disk[layout->replica_start[nearest]]);
        }
        load->first_read[task] = reads;
        load->compute[task] = brief->options.compute ? brief->options.compute[origin] : 0;
        for (uint32_t input = berth_first_input(brief->tasks, origin);
             input < berth_first_input(brief->tasks, origin + 1); input++) {
            uint32_t block = berth_input_block(brief->tasks, input);
            uint32_t r = layout->replica_start[block], end = layout->replica_start[block + 1];
            if (r == end)
                continue;
            load->bytes[reads] = (double)berth_block_bytes(layout, block);
            load->first_copy[reads++] = copies;
            while (r < end)
                load->copy_disk[copies++] = brief->options.replica_disk[r++];
        }
        load->single &= reads - load->first_read[task] <= 1;
    }
    load->first_read[load->task_count] = reads;
    load->first_copy[reads] = copies;
}

static inline berth_status berthi_chores_build(berthi_chores *load, berthi_scratch *scratch,
                                               const berthi_brief *brief, const berthi_site *site)
{
    load->task_count = brief->task_count;
    load->read_count = 0;
    load->origin = BERTHI_TAKE(scratch, uint32_t, load->task_count);
    berthi_scratch sorting = berthi_scratch_open(scratch->allocator);
    uint64_t *entry = BERTHI_TAKE(&sorting, uint64_t, 2 * (size_t)load->task_count), copies = 0;
    if (entry && load->origin)
        copies = berthi_chores_sort(load, brief, site, entry);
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
    berthi_chores_copy(load, brief);
    return BERTH_OK;
}

/* The plan's tasks by the caller's numbers, with the wings merged by time. entry is twice as long.
 */
static inline void berthi_brief_order(const berthi_chores *load, const berthi_schedule *plan,
                                      uint64_t *entry, uint32_t *order)
{
    double per_second = plan->winged ? 0x3fffff / berthi_greater(plan->seconds, 1e-100) : 0;
    for (uint32_t place = 0; place < load->task_count; place++)
        entry[place] =
            (uint64_t)(plan->start[place] * per_second) << 32 | load->origin[plan->order[place]];
    if (plan->winged)
        berthi_entries_sort(entry, entry + load->task_count, load->task_count);
    for (uint32_t place = 0; place < load->task_count; place++)
        order[place] = (uint32_t)entry[place];
}

/* Give the caller's numbers for one task's replicas. Gives its local bytes. */
static inline uint64_t berthi_brief_sources(const berthi_brief *brief, uint32_t task, uint32_t node,
                                            const uint32_t *disk, uint32_t *replica_of_input)
{
    const berth_layout *layout = brief->layout;
    uint64_t local = 0;
    for (uint32_t input = berth_first_input(brief->tasks, task);
         input < berth_first_input(brief->tasks, task + 1); input++) {
        uint32_t block = berth_input_block(brief->tasks, input);
        uint32_t r = layout->replica_start[block];
        if (r == layout->replica_start[block + 1]) {
            replica_of_input[input] = BERTH_NONE;
            continue;
        }
        while (brief->options.replica_disk[r] != *disk)
            r++;
        disk++;
        replica_of_input[input] = r;
        local += layout->replica_node[r] == node ? berth_block_bytes(layout, block) : 0;
    }
    return local;
}

/* Write the best plan into the caller's arrays. */
static inline void berthi_brief_report(const berthi_brief *brief, berthi_contest *contest,
                                       uint32_t *worker_of_task, uint32_t *replica_of_input,
                                       uint32_t *order, berth_balanced_result *result)
{
    enum { AHEAD = 16 };
    const berthi_site *site = contest->draft.site;
    const berthi_chores *load = contest->draft.load;
    const berthi_schedule *plan = &contest->best;
    /* The rehearsals are over, so their arrays are free. */
    berthi_brief_order(load, plan, (uint64_t *)(void *)contest->play.script.cell, order);
    for (uint32_t place = 0; place < load->task_count; place++)
        worker_of_task[load->origin[plan->order[place]]] = plan->worker[place];
    /* In the caller's order, which reads the layout from end to end. */
    uint32_t *first_read = contest->play.waiting;
    for (uint32_t task = 0; task < load->task_count; task++)
        first_read[load->origin[task]] = load->first_read[task];
    for (uint32_t task = 0; task < load->task_count; task++) {
        if (load->task_count - task > AHEAD)
            BERTHI_PREFETCH(plan->disk + first_read[task + AHEAD]);
        result->local_bytes +=
            berthi_brief_sources(brief, task, berthi_site_home(site, worker_of_task[task]),
                                 plan->disk + first_read[task], replica_of_input);
    }
    result->seconds = site->epoch + plan->seconds;
}

static inline berth_status berthi_brief_answer(const berthi_brief *brief, berthi_scratch *scratch,
                                               uint32_t *worker_of_task, uint32_t *replica_of_input,
                                               uint32_t *order, berth_balanced_result *result)
{
    berthi_site site;
    berthi_chores load;
    berthi_contest contest;
    berth_status status = berthi_site_build(&site, scratch, brief);
    if (status == BERTH_OK)
        status = berthi_chores_build(&load, scratch, brief, &site);
    if (status != BERTH_OK)
        return status;
    contest.draft = berthi_draft_make(scratch, &site, &load);
    contest.play = berthi_rehearsal_make(scratch, &contest.draft);
    contest.best = berthi_schedule_make(scratch, &load);
    uint32_t *most_local = load.single ? NULL : BERTHI_TAKE(scratch, uint32_t, load.task_count);
    berth_assign_options even = {NULL, scratch->allocator};
    if (scratch->failed)
        return BERTH_NO_MEMORY;
    if (most_local)
        status = berth_assign_optimal(brief->layout, brief->tasks, brief->workers, &even,
                                      most_local, NULL);
    if (status == BERTH_OK)
        status = berthi_contest_run(&contest, most_local, scratch->allocator);
    if (status == BERTH_OK)
        berthi_brief_report(brief, &contest, worker_of_task, replica_of_input, order, result);
    return status;
}

/* Plan a job. A worker reads a task's inputs in their order, computes, and starts its next task at
 * once. Some workers may get nothing, where they would only be in the way.
 *
 * Needs:  worker_of_task[tasks], replica_of_input[inputs], order[tasks]. tasks, workers, options
 *         and result may be NULL.
 * Gives:  for each input an index into layout->replica_node, or BERTH_NONE for a block without
 *         replicas, which takes no time; in `order` every task, as they are expected to start. The
 *         same arguments give the same plan.
 * Fails:  as berth_workers_check and berth_tasks_check; BERTH_INVALID for an option out of range or
 *         a disk on two nodes; BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   a bounded number of passes, each O(inputs * (replicas + disks of a node + log workers)).
 */
static inline berth_status
berth_assign_balanced(const berth_layout *layout, const berth_tasks *tasks,
                      const berth_workers *workers, const berth_balanced_options *options,
                      uint32_t *worker_of_task, uint32_t *replica_of_input, uint32_t *order,
                      berth_balanced_result *result)
{
    berthi_brief brief;
    brief.layout = layout;
    brief.tasks = tasks;
    brief.workers = workers;
    BERTHI_OPTIONS(brief.options, options);
    berth_status status = berthi_brief_complete(&brief);
    if (status != BERTH_OK)
        return status;
    berth_balanced_result found = {0, 0};
    if (brief.task_count > 0) {
        if (!worker_of_task || !order ||
            (!replica_of_input && berth_first_input(tasks, brief.task_count) > 0))
            return BERTH_INVALID;
        berthi_scratch scratch = berthi_scratch_open(brief.options.allocator);
        status =
            berthi_brief_answer(&brief, &scratch, worker_of_task, replica_of_input, order, &found);
        berthi_scratch_close(&scratch);
    }
    if (status == BERTH_OK && result)
        *result = found;
    return status;
}

#endif
