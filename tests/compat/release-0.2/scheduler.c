/* The scheduler, behind the interface of a plug-in; and rendezvous hashing. */
#include "../release-0.1/sample.h"

#define SELF ((berth_scheduler *)state)

static berth_status join(void *state, const berth_node_spec *node, double now)
{
    return berth_scheduler_join(SELF, node, now);
}

static void leave(void *state, uint64_t node, double now)
{
    berth_scheduler_leave(SELF, node, now);
}

static berth_status add_job(void *state, const berth_job_spec *job)
{
    return berth_scheduler_add_job(SELF, job);
}

static berth_status add_tasks(void *state, uint64_t job, const berth_task_spec *tasks,
                              uint32_t count, double now)
{
    return berth_scheduler_add_tasks(SELF, job, tasks, count, now);
}

static void end_job(void *state, uint64_t job, double now)
{
    berth_scheduler_end_job(SELF, job, now);
}

static berth_status next(void *state, double now, berth_assignment *assignment)
{
    return berth_scheduler_next(SELF, now, assignment);
}

static const berth_read_source *read_done(void *state, uint64_t attempt, uint32_t input, double now)
{
    return berth_scheduler_read_done(SELF, attempt, input, now);
}

static void finished(void *state, uint64_t attempt, double now)
{
    CHECK(berth_scheduler_finished(SELF, attempt, now) == BERTH_TASK_DONE);
}

static void close_policy(void *state)
{
    berth_scheduler_free(SELF);
}

berth_status berth_policy_start(berth_policy *policy, const berth_policy_setup *setup)
{
    CHECK(setup->node_count + setup->disk_count + setup->job_count + setup->seed > 0);
    if (setup->parameter_count > 0 && *setup->parameters->name && *setup->parameters->value) {
        policy->complaint = "it has no parameters";
        return BERTH_INVALID;
    }
    berth_scheduler *scheduler = NULL;
    OK(berth_scheduler_new(&setup->options, &scheduler));
    policy->state = scheduler;
    policy->join = join;
    policy->leave = leave;
    policy->add_job = add_job;
    policy->add_tasks = add_tasks;
    policy->end_job = end_job;
    policy->next = next;
    policy->read_done = read_done;
    policy->finished = finished;
    policy->close = close_policy;
    return BERTH_OK;
}

static void start(berth_policy *policy)
{
    berth_policy_starter *starter = berth_policy_start;
    const berth_parameter parameter = {"name", "value"};
    ZEROED(berth_policy_setup, setup);
    berth_scheduler_options *options = &setup.options;
    options->allocator.resize = NULL;
    options->fair = options->read_events = true;
    options->computes_while_reading = options->reads_can_wait = false;
    options->max_failures = 1;
    options->patience = 10;
    setup.node_count = 2;
    setup.parameters = &parameter;
    setup.parameter_count = 1;
    CHECK(starter(policy, &setup) == BERTH_INVALID && policy->complaint);
    setup.parameter_count = 0;
    OK(starter(policy, &setup));

    ZEROED(berth_disk_spec, disk);
    disk.id = 70;
    disk.rate = 1e8;
    ZEROED(berth_node_spec, node);
    node.rack = node.cache_key = 0;
    node.slots = node.disk_count = 1;
    node.disks = &disk;
    node.link_rate = node.uplink_rate = 1e9;
    for (node.id = 5; node.id < 7; node.id++)
        OK(policy->join(policy->state, &node, 0));
}

static void add(berth_policy *policy, uint64_t id)
{
    const berth_replica replica = {5, 70};
    CHECK(replica.node == 5 && replica.disk != BERTH_NO_ID);
    ZEROED(berth_input, input);
    input.bytes = 100000000;
    input.replicas = &replica;
    input.replica_count = 1;
    input.cache_key = 0;
    ZEROED(berth_task_spec, task);
    task.id = id;
    task.inputs = &input;
    task.input_count = 1;
    task.tied = false;
    task.node = 0;
    task.compute_seconds = 0.5;
    CHECK(policy->add_tasks(policy->state, 4, &task, 1, 0) == BERTH_UNKNOWN_JOB);
    OK(policy->add_tasks(policy->state, 3, &task, 1, 0));
}

static void schedule(void)
{
    ZEROED(berth_policy, policy);
    start(&policy);
    void *state = policy.state;
    ZEROED(berth_job_spec, job);
    job.id = 3;
    job.weight = 2;
    job.keeps_outputs = job.strict_affinity = true;
    OK(policy.add_job(state, &job));
    add(&policy, 9);

    berth_assignment first, again, copy;
    OK(berth_scheduler_ask(SELF, 5, BERTH_NO_ID, 0, &first));
    CHECK(first.attempt && first.job == 3 && first.task == 9 && first.node == 5);
    CHECK(first.source_count == 1 && first.sources->replica == 0);
    CHECK(first.sources->node == 5 && first.sources->disk == 70 && first.sources->retry_at == 0);
    CHECK(!policy.read_done(state, first.attempt, 0, 1));
    policy.finished(state, first.attempt, 1.5);
    berth_outcome outcome = berth_scheduler_finished(SELF, first.attempt, 1.5);
    CHECK(outcome == BERTH_IGNORED);
    CHECK(berth_scheduler_output_lost(SELF, first.attempt, 2) == BERTH_TASK_WAITS);
    OK(policy.next(state, 2, &again));
    uint64_t late = 0;
    CHECK(berth_scheduler_stragglers(SELF, 60, &late, 1) == 1 && late == again.attempt);
    OK(berth_scheduler_copy(SELF, late, 11 - again.node, 60, &copy));
    CHECK(berth_scheduler_failed(SELF, late, 61) == BERTH_TASK_GOES_ON);
    CHECK(berth_scheduler_failed(SELF, copy.attempt, 61) == BERTH_TASK_GIVEN_UP);
    OK(policy.next(state, 61, &again));
    CHECK(!again.attempt && again.retry_at > 61);

    ZEROED(berth_job_progress, progress);
    OK(berth_scheduler_progress(SELF, 3, &progress));
    CHECK(progress.waiting + progress.running + progress.finished == 0 && progress.given_up == 1);
    policy.leave(state, 5, 62);
    policy.end_job(state, 3, 62);
    policy.close(state);
}

static void hash(void)
{
    const berth_split splits[] = {{1, 100}, {2, 100}};
    const berth_cache_node nodes[] = {{10, 1}, {20, 1}};
    CHECK(splits->key + splits->bytes == 101 && nodes->id == 10 && nodes->weight == 1);
    ZEROED(berth_rendezvous_options, options);
    options.allocator.resize = NULL;
    options.bound = 1.5;
    uint32_t node[2];
    OK(berth_rendezvous(splits, 2, nodes, 2, &options, node));
    CHECK(node[0] + node[1] == 1);
}

int main(void)
{
    schedule();
    hash();
    return 0;
}
