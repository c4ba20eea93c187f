/* A policy of your own: the oldest task that one of its holders can start, on a disk that has fewer
 * than so many streams. With no holder left, it runs anywhere. To try it:
 *     cc -O2 -shared -fPIC -I include examples/policy.c -o mine.so
 *     berth simulate --policy ./mine.so,./mine.so:streams=2 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <berth/policy.h>

enum { MOST_REPLICAS = 3 };
enum state { WAITING, READING, COMPUTING, DONE };

/* Only a task's first input is looked at. An attempt's id is its task's place here, from 1. */
struct task {
    uint64_t job, id, node;
    berth_replica replicas[MOST_REPLICAS];
    uint32_t replica_count;
    enum state state;
    berth_read_source source;
};

struct mine {
    struct task *tasks;
    size_t count;
    uint32_t node_count, most_streams;
    struct node {
        uint32_t slots, running;
    } * nodes;
    uint32_t *streams; /* by disk */
};

static berth_status join(void *state, const berth_node_spec *node, double now)
{
    (void)now;
    ((struct mine *)state)->nodes[node->id].slots = node->slots;
    return BERTH_OK;
}

static berth_status add_tasks(void *state, uint64_t job, const berth_task_spec *specs,
                              uint32_t count, double now)
{
    (void)now;
    struct mine *mine = state;
    struct task *tasks = realloc(mine->tasks, (mine->count + count) * sizeof *tasks);
    if (!tasks)
        return BERTH_NO_MEMORY;
    mine->tasks = tasks;
    for (const berth_task_spec *spec = specs; spec < specs + count; spec++) {
        struct task *task = &tasks[mine->count++];
        *task = (struct task){.job = job, .id = spec->id};
        for (uint32_t r = 0; r < spec->inputs->replica_count && r < MOST_REPLICAS; r++)
            task->replicas[task->replica_count++] = spec->inputs->replicas[r];
    }
    return BERTH_OK;
}

/* Set the task's node and source, if it can start now. */
static bool place(const struct mine *mine, struct task *task)
{
    bool has_holder = false;
    for (uint32_t r = 0; r < task->replica_count; r++) {
        berth_replica at = task->replicas[r];
        struct node node = mine->nodes[task->node = at.node];
        task->source = (berth_read_source){.replica = r, .node = at.node, .disk = at.disk};
        has_holder |= node.slots > 0;
        if (node.running < node.slots && mine->streams[at.disk] < mine->most_streams)
            return true;
    }
    task->source.replica = BERTH_NONE;
    for (task->node = 0; !has_holder && task->node < mine->node_count; task->node++)
        if (mine->nodes[task->node].running < mine->nodes[task->node].slots)
            return true;
    return false;
}

static void move_to(struct mine *mine, struct task *task, enum state state)
{
    bool ran = task->state == READING || task->state == COMPUTING;
    if (task->source.replica != BERTH_NONE)
        mine->streams[task->source.disk] +=
            (uint32_t)((state == READING) - (task->state == READING));
    mine->nodes[task->node].running += (uint32_t)((state == READING || state == COMPUTING) - ran);
    task->state = state;
}

static berth_status next(void *state, double now, berth_assignment *assignment)
{
    (void)now;
    struct mine *mine = state;
    *assignment = (berth_assignment){.retry_at = INFINITY};
    for (size_t at = 0; at < mine->count && !assignment->attempt; at++) {
        struct task *task = &mine->tasks[at];
        if (task->state != WAITING || !place(mine, task))
            continue;
        move_to(mine, task, READING);
        *assignment = (berth_assignment){.attempt = at + 1,
                                         .job = task->job,
                                         .task = task->id,
                                         .node = task->node,
                                         .sources = &task->source,
                                         .source_count = 1};
    }
    return BERTH_OK;
}

static const berth_read_source *read_done(void *state, uint64_t attempt, uint32_t input, double now)
{
    (void)input, (void)now;
    struct mine *mine = state;
    move_to(mine, &mine->tasks[attempt - 1], COMPUTING);
    return NULL;
}

static void finished(void *state, uint64_t attempt, double now)
{
    (void)now;
    struct mine *mine = state;
    move_to(mine, &mine->tasks[attempt - 1], DONE);
}

static void leave(void *state, uint64_t node, double now)
{
    (void)now;
    struct mine *mine = state;
    for (struct task *task = mine->tasks; task < mine->tasks + mine->count; task++)
        if (task->node == node && task->state != DONE)
            move_to(mine, task, WAITING);
    mine->nodes[node].slots = 0;
}

static void close_mine(void *state)
{
    struct mine *mine = state;
    free(mine->tasks);
    free(mine->nodes);
    free(mine->streams);
    free(mine);
}

berth_status berth_policy_start(berth_policy *policy, const berth_policy_setup *setup)
{
    uint32_t most_streams = 1;
    for (uint32_t i = 0; i < setup->parameter_count; i++) {
        most_streams = (uint32_t)strtoul(setup->parameters[i].value, NULL, 10);
        if (strcmp(setup->parameters[i].name, "streams") != 0 || most_streams == 0) {
            policy->complaint = "its only parameter is streams=N, from 1";
            return BERTH_INVALID;
        }
    }
    struct mine *mine = malloc(sizeof *mine);
    if (!mine)
        return BERTH_NO_MEMORY;
    *mine = (struct mine){.node_count = setup->node_count,
                          .most_streams = most_streams,
                          .nodes = calloc(setup->node_count, sizeof *mine->nodes),
                          .streams = calloc(setup->disk_count, sizeof *mine->streams)};
    if (!mine->nodes || !mine->streams) {
        close_mine(mine);
        return BERTH_NO_MEMORY;
    }
    *policy = (berth_policy){.state = mine,
                             .join = join,
                             .leave = leave,
                             .add_tasks = add_tasks,
                             .next = next,
                             .read_done = read_done,
                             .finished = finished,
                             .close = close_mine};
    return BERTH_OK;
}
