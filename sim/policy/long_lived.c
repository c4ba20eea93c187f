/* A scheduler made of a berth_policy: the view is told in the structs of berth/scheduler.h. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "policy/policy.h"

struct long_lived {
    berth_policy policy;
    const char *name;
    const struct cluster_view *view;
    bool hides_replicas;

    const struct job_view **jobs;
    uint32_t *unfinished;     /* by job */
    struct task_id *arrivals; /* not told yet, so that those of one instant are one batch */
    size_t arrival_count, arrival_capacity;

    bool *down, *is_away;         /* by node, and by worker */
    uint32_t *slots, *first_idle; /* by node */
    uint32_t *next_idle;          /* by worker */
    uint64_t *attempt;            /* by worker */

    uint32_t picked; /* the worker for whom `assignment` waits, or BERTH_NONE */
    berth_assignment assignment;
    uint32_t *sources;
    size_t source_capacity;
};

static void check(const struct long_lived *all, berth_status status, const char *call)
{
    if (status != BERTH_OK)
        error_set(all->view->error, "policy %s failed in %s: %s", all->name, call,
                  berth_status_text(status));
}

static void join(struct long_lived *all, uint32_t node, double now)
{
    const struct cluster *cluster = &all->view->cluster;
    uint32_t first = cluster->first_disk[node], count = cluster->first_disk[node + 1] - first;
    berth_disk_spec *disks = NEW(berth_disk_spec, count);
    for (uint32_t i = 0; i < count; i++)
        disks[i] = (berth_disk_spec){.id = first + i, .rate = cluster->disk_rate[first + i]};
    berth_node_spec spec = {.id = node,
                            .rack = cluster->node_rack[node],
                            .slots = all->slots[node],
                            .disk_count = count,
                            .disks = disks,
                            .link_rate = cluster->nic_rate[node],
                            .uplink_rate = cluster_uplink(cluster, cluster->node_rack[node]),
                            .cache_key = all->view->keys.of_node(all->view->keys.context, node)};
    if (all->policy.join)
        check(all, all->policy.join(all->policy.state, &spec, now), "join");
    free(disks);
}

static const uint32_t *replica_range(const struct workload *work, uint32_t task, uint32_t input)
{
    return &work->layout->replica_start[task_block(work, task, input)];
}

static berth_input describe_input(const struct long_lived *all, const struct job_view *job,
                                  uint32_t block, berth_replica *replicas)
{
    const berth_layout *layout = job->work.layout;
    berth_input input = {.bytes = berth_block_bytes(layout, block), .replicas = replicas};
    if (all->view->only_writes)
        return input;
    if (all->hides_replicas) {
        input.cache_key =
            all->view->keys.of_block(all->view->keys.context, job_view_block_id(job, block));
        return input;
    }
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
        replicas[input.replica_count++] =
            (berth_replica){layout->replica_node[r], job->work.replica_disk[r]};
    return input;
}

/* The tasks are of one job. */
static void add_tasks(struct long_lived *all, const struct task_id *ids, uint32_t count, double now)
{
    const struct job_view *job = all->jobs[ids->job];
    const struct workload *work = &job->work;
    size_t inputs = 0, replicas = 0;
    for (uint32_t t = 0; t < count; t++)
        for (uint32_t i = 0; i < task_input_count(&work->tasks, ids[t].task); i++, inputs++)
            replicas +=
                replica_range(work, ids[t].task, i)[1] - *replica_range(work, ids[t].task, i);
    berth_task_spec *specs = NEW(berth_task_spec, count);
    berth_input *input = NEW(berth_input, inputs);
    berth_replica *replica = NEW(berth_replica, replicas);
    inputs = replicas = 0;
    for (uint32_t t = 0; t < count; t++) {
        uint32_t task = ids[t].task;
        specs[t] = (berth_task_spec){.id = task,
                                     .inputs = input + inputs,
                                     .input_count = task_input_count(&work->tasks, task),
                                     .compute_seconds = task_compute(work, task)};
        for (uint32_t i = 0; i < specs[t].input_count; i++) {
            input[inputs] = describe_input(all, job, task_block(work, task, i), replica + replicas);
            replicas += input[inputs++].replica_count;
        }
    }
    check(all, all->policy.add_tasks(all->policy.state, ids->job, specs, count, now), "add_tasks");
    free(specs);
    free(input);
    free(replica);
}

static void submit(void *state, struct task_id id, double now)
{
    (void)now;
    struct long_lived *all = state;
    RESERVE(all->arrivals, all->arrival_capacity, all->arrival_count + 1);
    all->arrivals[all->arrival_count++] = id;
}

static void arrive(void *state, const struct job_view *job, double now)
{
    struct long_lived *all = state;
    all->jobs[job->number] = job;
    all->unfinished[job->number] = job->work.tasks.count;
    berth_job_spec spec = {.id = job->number};
    if (all->policy.add_job)
        check(all, all->policy.add_job(all->policy.state, &spec), "add_job");
    for (uint32_t task = 0; !job->holds && task < job->work.tasks.count; task++)
        submit(all, (struct task_id){job->number, task}, now);
}

static uint32_t pick(void *state, double now, double *retry_at)
{
    struct long_lived *all = state;
    for (size_t first = 0, end = 0; first < all->arrival_count; first = end) {
        while (end < all->arrival_count && all->arrivals[end].job == all->arrivals[first].job)
            end++;
        add_tasks(all, all->arrivals + first, (uint32_t)(end - first), now);
    }
    all->arrival_count = 0;
    berth_assignment *given = &all->assignment;
    *given = (berth_assignment){.retry_at = INFINITY};
    if (!error_is_set(all->view->error))
        check(all, all->policy.next(all->policy.state, now, given), "next");
    if (!given->attempt) {
        *retry_at = given->retry_at;
        return BERTH_NONE;
    }
    if (given->node >= all->view->cluster.node_count || all->down[given->node] ||
        all->first_idle[given->node] == BERTH_NONE) {
        error_set(
            all->view->error,
            "policy %s gave a task to node %llu, which is absent or has no free slot; give it to "
            "one that has",
            all->name, (unsigned long long)given->node);
        return BERTH_NONE;
    }
    return all->picked = all->first_idle[given->node];
}

/* As the job's layout numbers it. One that is out of range stays so, for the loop to refuse. */
static uint32_t replica_of(const struct long_lived *all, struct task_id id, uint32_t input,
                           const berth_read_source *source)
{
    if (!source || source->replica == BERTH_NONE || all->hides_replicas)
        return BERTH_NONE;
    uint64_t first = *replica_range(&all->jobs[id.job]->work, id.task, input);
    return first + source->replica < BERTH_NONE ? (uint32_t)first + source->replica
                                                : BERTH_NONE - 1;
}

static struct answer ask(void *state, uint32_t worker, double now)
{
    (void)now;
    struct long_lived *all = state;
    const berth_assignment *given = &all->assignment;
    if (worker != all->picked)
        return (struct answer){{0, BERTH_NONE}, .retry_at = INFINITY};
    all->picked = BERTH_NONE;
    all->first_idle[given->node] = all->next_idle[worker];
    all->attempt[worker] = given->attempt;
    struct answer answer = {{given->job < BERTH_NONE ? (uint32_t)given->job : BERTH_NONE - 1,
                             given->task < BERTH_NONE ? (uint32_t)given->task : BERTH_NONE - 1},
                            .retry_at = INFINITY};
    const struct job_view *job =
        answer.id.job < all->view->job_count ? all->jobs[given->job] : NULL;
    if (!job || answer.id.task >= job->work.tasks.count)
        return answer;
    uint32_t count = task_input_count(&job->work.tasks, answer.id.task);
    RESERVE(all->sources, all->source_capacity, count);
    for (uint32_t i = 0; i < count; i++)
        all->sources[i] =
            replica_of(all, answer.id, i,
                       given->sources && i < given->source_count ? &given->sources[i] : NULL);
    answer.sources = all->sources;
    return answer;
}

static uint32_t end_read(void *state, struct task_id id, uint32_t worker, uint32_t input,
                         double now, double *retry_at)
{
    struct long_lived *all = state;
    const berth_read_source *next =
        all->policy.read_done(all->policy.state, all->attempt[worker], input, now);
    bool has_next = input + 1 < task_input_count(&all->jobs[id.job]->work.tasks, id.task);
    if (has_next && next)
        *retry_at = next->retry_at;
    return has_next ? replica_of(all, id, input + 1, next) : BERTH_NONE;
}

static void make_idle(struct long_lived *all, uint32_t worker)
{
    uint32_t node = all->view->cluster.worker_node[worker];
    all->attempt[worker] = 0;
    if (all->is_away[worker])
        return;
    all->next_idle[worker] = all->first_idle[node];
    all->first_idle[node] = worker;
}

static void finish(void *state, struct task_id id, uint32_t worker, double now)
{
    struct long_lived *all = state;
    if (all->policy.finished)
        all->policy.finished(all->policy.state, all->attempt[worker], now);
    make_idle(all, worker);
    if (--all->unfinished[id.job] > 0)
        return;
    all->jobs[id.job] = NULL;
    if (all->policy.end_job)
        all->policy.end_job(all->policy.state, id.job, now);
}

/* A task fails only with its node, of whose leaving the policy has heard. */
static void fail_task(void *state, struct task_id id, uint32_t worker, double now)
{
    (void)id, (void)now;
    make_idle(state, worker);
}

static void set_node(void *state, uint32_t node, bool present, double now)
{
    struct long_lived *all = state;
    all->down[node] = !present;
    if (present)
        join(all, node, now);
    else if (all->policy.leave)
        all->policy.leave(all->policy.state, node, now);
}

static void set_worker(void *state, uint32_t worker, bool present, double now)
{
    struct long_lived *all = state;
    uint32_t node = all->view->cluster.worker_node[worker], *link = &all->first_idle[node];
    all->is_away[worker] = !present;
    all->slots[node] += present ? 1 : -1U;
    while (*link != worker && *link != BERTH_NONE)
        link = &all->next_idle[*link];
    if (*link == worker)
        *link = all->next_idle[worker];
    if (!all->attempt[worker])
        make_idle(all, worker);
    if (!all->down[node])
        join(all, node, now);
}

static void close_policy(void *state)
{
    struct long_lived *all = state;
    if (all->policy.close)
        all->policy.close(all->policy.state);
    free((void *)all->jobs);
    free(all->unfinished);
    free(all->arrivals);
    free(all->down);
    free(all->is_away);
    free(all->slots);
    free(all->first_idle);
    free(all->next_idle);
    free(all->attempt);
    free(all->sources);
    free(all);
}

static void start(struct long_lived *all, const struct policy *policy)
{
    const struct cluster_view *view = all->view;
    char *text = text_copy(policy->parameters ? policy->parameters : ""), *rest;
    berth_parameter *parameters = NEW(berth_parameter, strlen(text));
    berth_policy_setup setup = {.options = {.allocator = program_allocator,
                                            .fair = view->is_fair,
                                            .read_events = true,
                                            .computes_while_reading = view->overlaps,
                                            .reads_can_wait = true},
                                .seed = view->seed,
                                .node_count = view->cluster.node_count,
                                .disk_count = view->cluster.disk_count,
                                .job_count = view->job_count,
                                .parameters = parameters};
    for (char *name = strtok_r(text, ":", &rest); name; name = strtok_r(NULL, ":", &rest)) {
        char *equals = name + strcspn(name, "=");
        parameters[setup.parameter_count++] = (berth_parameter){name, equals + (*equals != '\0')};
        *equals = '\0';
    }
    berth_status status = policy->start(&all->policy, &setup);
    free(parameters);
    free(text);
    if (status != BERTH_OK)
        error_set(all->view->error, "policy %s cannot start: %s", all->name,
                  all->policy.complaint ? all->policy.complaint : berth_status_text(status));
    else if (!all->policy.add_tasks || !all->policy.next)
        error_set(all->view->error, "policy %s has no `%s`; set add_tasks and next", all->name,
                  all->policy.next ? "add_tasks" : "next");
    if (status != BERTH_OK)
        all->policy = (berth_policy){0};
}

void open_long_lived(struct scheduler *scheduler, const struct cluster_view *view,
                     const struct policy *policy)
{
    const struct cluster *cluster = &view->cluster;
    struct long_lived *all = NEW(struct long_lived, 1);
    *all = (struct long_lived){.name = policy->name,
                               .view = view,
                               .hides_replicas = policy->ignores_replicas ||
                                                 (view->directory && cluster->store_count > 0),
                               .jobs = NEW(const struct job_view *, view->job_count),
                               .unfinished = NEW(uint32_t, view->job_count),
                               .down = NEW(bool, cluster->node_count),
                               .is_away = NEW(bool, cluster->worker_count),
                               .slots = NEW(uint32_t, cluster->node_count),
                               .first_idle = NEW(uint32_t, cluster->node_count),
                               .next_idle = NEW(uint32_t, cluster->worker_count),
                               .attempt = NEW(uint64_t, cluster->worker_count),
                               .picked = BERTH_NONE};
    memset(all->first_idle, 0xff, cluster->node_count * sizeof *all->first_idle);
    for (uint32_t worker = cluster->worker_count; worker-- > 0;) {
        all->slots[cluster->worker_node[worker]]++;
        make_idle(all, worker);
    }
    start(all, policy);
    for (uint32_t node = 0; node < cluster->node_count; node++)
        join(all, node, 0);
    *scheduler = (struct scheduler){.state = all,
                                    .arrive = arrive,
                                    .submit = submit,
                                    .ask = ask,
                                    .finish = finish,
                                    .fail = fail_task,
                                    .end_read = all->policy.read_done ? end_read : NULL,
                                    .set_node = set_node,
                                    .set_worker = set_worker,
                                    .close = close_policy,
                                    .pick = pick};
}
