#include "policy/pending.h"

#include "base/memory.h"

enum { PREFERRED_HOSTS = 3 };

struct pending pending_make(const struct cluster *cluster, const struct workload *work)
{
    size_t all = (size_t)cluster->node_count + cluster->rack_count + 1, slots = 2;
    while (slots <= all && slots <= 4 * (size_t)berth_replica_count(work->layout))
        slots *= 2;
    return (struct pending){cluster,
                            work,
                            NEW(bool, work->tasks.count),
                            NEW(struct pending_list, slots),
                            (uint32_t)slots - 1,
                            .count = 1};
}

void pending_free(struct pending *pending)
{
    free(pending->waits);
    free(pending->lists);
    free(pending->entries);
    *pending = (struct pending){0};
}

static uint32_t list_name(const struct cluster *cluster, uint32_t node, unsigned level)
{
    if (level == BERTH_SAME_NODE)
        return 1 + node;
    return 1 + cluster->node_count +
           (level == BERTH_SAME_RACK ? cluster->node_rack[node] : cluster->rack_count);
}

/* That list, or an unused one that may become so. */
static struct pending_list *list_of(const struct pending *pending, uint32_t node, unsigned level)
{
    for (uint32_t name = list_name(pending->cluster, node, level), at = name;; at++) {
        struct pending_list *list = &pending->lists[at & pending->mask];
        if (list->name == name || list->name == 0)
            return list;
    }
}

static void push(struct pending *pending, uint32_t task, uint32_t node, unsigned level)
{
    struct pending_list *list = list_of(pending, node, level);
    if (list->top && pending->entries[list->top].task == task)
        return;
    if (pending->count == UINT32_MAX)
        out_of_memory();
    RESERVE(pending->entries, pending->capacity, pending->count + 1);
    pending->entries[pending->count] = (struct pending_entry){task, list->top};
    *list =
        (struct pending_list){list_name(pending->cluster, node, level), (uint32_t)pending->count++};
}

static void prefer(struct pending *pending, uint32_t task, uint32_t node)
{
    push(pending, task, node, BERTH_SAME_NODE);
    push(pending, task, node, BERTH_SAME_RACK);
}

/* Keep the fullest hosts in falling order; of equals, the first. */
static void rank_host(uint32_t *hosts, uint64_t *most, uint32_t host, uint64_t bytes)
{
    uint32_t at = PREFERRED_HOSTS;
    for (; at > 0 && most[at - 1] < bytes; at--) {
        hosts[at] = hosts[at - 1];
        most[at] = most[at - 1];
    }
    hosts[at] = host;
    most[at] = bytes;
}

static void prefer_fullest(struct pending *pending, uint32_t task, uint64_t *held)
{
    const berth_layout *layout = pending->work->layout;
    const berth_tasks *tasks = &pending->work->tasks;
    uint32_t hosts[PREFERRED_HOSTS + 1] = {0};
    uint64_t most[PREFERRED_HOSTS + 1] = {0};
    for (int ranking = 0; ranking <= 1; ranking++) {
        for (uint32_t i = berth_first_input(tasks, task); i < berth_first_input(tasks, task + 1);
             i++) {
            uint32_t block = berth_input_block(tasks, i);
            for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1];
                 r++) {
                uint32_t node = layout->replica_node[r];
                if (ranking)
                    rank_host(hosts, most, node, held[node]);
                held[node] =
                    ranking ? 0 : (held[node] ? held[node] : 1) + berth_block_bytes(layout, block);
            }
        }
    }
    for (uint32_t i = 0; i < PREFERRED_HOSTS && most[i] > 0; i++)
        prefer(pending, task, hosts[i]);
}

void pending_add(struct pending *pending, uint32_t task, uint64_t *held)
{
    const struct workload *work = pending->work;
    uint32_t input = berth_first_input(&work->tasks, task);
    const uint32_t *start = &work->layout->replica_start[berth_input_block(&work->tasks, input)];
    if (berth_first_input(&work->tasks, task + 1) > input + 1)
        prefer_fullest(pending, task, held);
    else
        for (uint32_t r = start[0]; r < start[1]; r++)
            prefer(pending, task, work->layout->replica_node[r]);
    push(pending, task, 0, BERTH_OTHER_RACK);
    pending->waits[task] = true;
}

bool pending_lists(const struct pending *pending, uint32_t node, unsigned level)
{
    return list_of(pending, node, level)->top != 0;
}

uint32_t pending_take(struct pending *pending, uint32_t node, unsigned level)
{
    for (uint32_t *top = &list_of(pending, node, level)->top; *top;) {
        struct pending_entry entry = pending->entries[*top];
        *top = entry.below;
        if (pending->waits[entry.task]) {
            pending->waits[entry.task] = false;
            return entry.task;
        }
    }
    return BERTH_NONE;
}
