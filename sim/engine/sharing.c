#include "engine/sharing.h"

#include "base/memory.h"
#include "engine/sharing_state.h"

enum { DEFAULT_PATIENCE = 8, MOST_TRIM = 4 /* tolerances */ };

struct sharing *sharing_new(struct sharing_options options)
{
    struct sharing *sharing = NEW(struct sharing, 1);
    berthi_scratch *memory = &sharing->memory;
    *memory = berthi_scratch_open(program_allocator);
    *memory = berthi_scratch_open(program_allocator);
    if (options.patience == 0)
        options.patience = DEFAULT_PATIENCE;
    sharing->options = options;
    sharing->tolerance = LOAD_TOLERANCE;
    sharing->resources = BERTHI_TAKE_ZEROED(memory, struct resource, options.resource_count);
    sharing->groups = BERTHI_TAKE_ZEROED(memory, struct group, options.resource_count);
    sharing->flows = BERTHI_TAKE(memory, struct flow, options.flow_count);
    sharing->paths =
        BERTHI_TAKE(memory, struct crossing, (size_t)options.flow_count * options.longest_path);
    sharing->positions = BERTHI_TAKE(memory, uint32_t, options.flow_count);
    sharing->unsettled = berthi_heap_make(memory, options.resource_count);
    sharing->finishes = berthi_heap_make(memory, options.resource_count);
    sharing->changed = BERTHI_TAKE(memory, uint32_t, options.resource_count);
    sharing->limits = BERTHI_TAKE(memory, struct limit, options.flow_count);
    sharing->movers = BERTHI_TAKE(memory, uint32_t, options.flow_count);
    sharing->rising = BERTHI_TAKE(memory, bool, options.flow_count);
    sharing->counts = BERTHI_TAKE(memory, uint32_t, options.resource_count);
    if (memory->failed)
        out_of_memory();
    return sharing;
}

void sharing_free(struct sharing *sharing)
{
    for (uint32_t resource = 0; resource < sharing->options.resource_count; resource++) {
        free(sharing->groups[resource].flows);
        free(sharing->groups[resource].wires);
        free(sharing->groups[resource].members.entry);
    }
    berthi_scratch_close(&sharing->memory);
    free(sharing);
}

void sharing_set_capacity(struct sharing *sharing, uint32_t resource, double capacity)
{
    sharing->groups[resource].capacity = capacity;
    if (sharing->groups[resource].flow_count == 0) {
        make_idle(sharing, resource);
        return;
    }
    /* The running sum carries roundings on the scale of the old capacity: have it made anew. */
    sharing->resources[resource].load = INFINITY;
    sharing->groups[resource].shifts_left = 0;
    levels_unsettle(sharing, resource);
}

/* A flow has come or gone, so the members need a new trim even if the level stays. */
static void note_traffic(struct sharing *sharing, uint32_t resource)
{
    if (sharing_lags(sharing) && sharing->groups[resource].members.count > 0)
        open_group(sharing, resource);
}

void sharing_add(struct sharing *sharing, uint32_t flow, const uint32_t *path, uint32_t length,
                 double amount)
{
    uint32_t bottleneck = path[0];
    for (uint32_t step = 1; step < length; step++)
        if (sharing->resources[path[step]].level < sharing->resources[bottleneck].level)
            bottleneck = path[step];

    sharing->flows[flow].length = length;
    for (uint32_t step = 0; step < length; step++) {
        struct group *group = &sharing->groups[path[step]];
        RESERVE(group->flows, group->flows_capacity, group->flow_count + 1);
        path_of(sharing, flow)[step] =
            (struct crossing){.resource = path[step], .place = group->flow_count};
        group->flows[group->flow_count++] = (struct passage){flow, step};
        note_traffic(sharing, path[step]);
    }
    group_join(sharing, flow, bottleneck, amount);
    group_charge(sharing, flow);
    sharing->crossings += length;
    sharing->effort.flows++;
}

void sharing_remove(struct sharing *sharing, uint32_t flow)
{
    uint32_t length = sharing->flows[flow].length;
    for (uint32_t step = 0; step < length; step++) {
        struct crossing crossing = path_of(sharing, flow)[step];
        struct group *group = &sharing->groups[crossing.resource];
        group->flows[crossing.place] = group->flows[--group->flow_count];
        crossing_of(sharing, group->flows[crossing.place])->place = crossing.place;
        note_traffic(sharing, crossing.resource);
    }
    open_group(sharing, sharing->flows[flow].bottleneck);
    group_discharge(sharing, flow);
    group_leave(sharing, flow);
    sharing->crossings -= length;
}

static double finish_time(const struct sharing *sharing, uint32_t resource, double tag)
{
    const struct group *group = &sharing->groups[resource];
    return group->clock_time + (tag - group->clock) / group->speed;
}

/* The rate at which the members fill what the other flows leave. A few members cannot make up for
 * many others, so the trim is limited. */
static double trimmed_level(const struct sharing *sharing, uint32_t resource)
{
    const struct resource *full = &sharing->resources[resource];
    const struct group *group = &sharing->groups[resource];
    if (!sharing_lags(sharing))
        return full->level;
    if (group->members.count == group->flow_count)
        return group->capacity / group->flow_count;
    double most = MOST_TRIM * sharing->tolerance * full->level;
    double trim = (group->capacity - full->load) / group->members.count;
    return full->level + (trim > most ? most : trim < -most ? -most : trim);
}

static void reschedule(struct sharing *sharing, uint32_t resource)
{
    struct group *group = &sharing->groups[resource];
    group->changed = false;
    if (group->members.count > 0)
        group->speed = trimmed_level(sharing, resource);
    if (group->members.count == 0)
        berthi_heap_remove(&sharing->finishes, resource);
    else
        berthi_heap_set(&sharing->finishes, resource,
                        finish_time(sharing, resource, group->members.entry[0].key));
}

/* A large cluster's groups lie outside the processor's caches. Those that finish next are near the
 * top of the heap, so fetch the third row, and what the rows above it point to. */
static void prefetch_next_finishes(const struct sharing *sharing)
{
    enum { MANY_GROUPS = 4096 };
    const berthi_heap_entry *next = sharing->finishes.entry;
    if (sharing->finishes.count < MANY_GROUPS)
        return;
    BERTHI_PREFETCH(sharing->groups[next[0].id].flows);
    for (uint32_t at = 1; at < 3; at++) {
        BERTHI_PREFETCH(sharing->groups[next[at].id].members.entry);
        BERTHI_PREFETCH(&sharing->resources[next[at].id]);
    }
    for (uint32_t at = 3; at < 7; at++) {
        BERTHI_PREFETCH(&sharing->groups[next[at].id]);
        BERTHI_PREFETCH(&sharing->groups[next[at].id].flows);
    }
}

double sharing_solve(struct sharing *sharing)
{
    levels_settle(sharing);
    for (uint32_t at = 0; at < sharing->changed_count; at++)
        reschedule(sharing, sharing->changed[at]);
    sharing->changed_count = 0;
    if (sharing->finishes.count == 0)
        return INFINITY;
    const berthi_heap *heap = &sharing->finishes;
    if (heap->count > 4096) {
        const struct group *top = &sharing->groups[heap->entry[0].id];
        __builtin_prefetch(top->flows);
        for (uint32_t at = 1; at < 3; at++) {
            __builtin_prefetch(sharing->groups[heap->entry[at].id].members.entry);
            __builtin_prefetch(&sharing->resources[heap->entry[at].id]);
        }
        for (uint32_t at = 3; at < 7; at++) {
            __builtin_prefetch(&sharing->groups[heap->entry[at].id]);
            __builtin_prefetch(&sharing->groups[heap->entry[at].id].flows);
        }
    }
    prefetch_next_finishes(sharing);
    double first = sharing->finishes.entry[0].key;
    return first > sharing->now ? first : sharing->now;
}

double sharing_rate(const struct sharing *sharing, uint32_t flow)
{
    return sharing->groups[sharing->flows[flow].bottleneck].speed;
}

double sharing_left(const struct sharing *sharing, uint32_t flow)
{
    const struct group *group = &sharing->groups[sharing->flows[flow].bottleneck];
    double clock = group->clock + sharing_rate(sharing, flow) * (sharing->now - group->clock_time);
    return fmax(0, group->members.entry[sharing->positions[flow]].key - clock);
}

/* The group's first member is due. The list holds places in the heap while it grows. */
static uint32_t due_members(const struct sharing *sharing, uint32_t resource, double time,
                            uint32_t *flows)
{
    const berthi_heap *members = &sharing->groups[resource].members;
    uint32_t count = 1;
    flows[0] = 0;
    for (uint32_t next = 0; next < count; next++) {
        size_t at = flows[next];
        flows[next] = members->entry[at].id;
        for (size_t child = 2 * at + 1; child <= 2 * at + 2 && child < members->count; child++)
            if (finish_time(sharing, resource, members->entry[child].key) <= time)
                flows[count++] = (uint32_t)child;
    }
    return count;
}

uint32_t sharing_due(struct sharing *sharing, double time, uint32_t *flows)
{
    /* Walk the top of the heap without popping: most of these groups will only move in it. */
    const berthi_heap *heap = &sharing->finishes;
    uint32_t *stack = sharing->counts;
    uint32_t depth = 0, count = 0;
    if (heap->count > 0)
        stack[depth++] = 0;
    while (depth > 0) {
        size_t at = stack[--depth];
        if (heap->entry[at].key > time)
            continue;
        count += due_members(sharing, heap->entry[at].id, time, flows + count);
        for (size_t child = 2 * at + 1; child <= 2 * at + 2 && child < heap->count; child++)
            stack[depth++] = (uint32_t)child;
    }
    return count;
}

void sharing_lag(struct sharing *sharing, double tolerance)
{
    sharing->tolerance = tolerance;
}

bool sharing_lags(const struct sharing *sharing)
{
    return sharing->tolerance > LOAD_TOLERANCE;
}

void sharing_advance(struct sharing *sharing, double time)
{
    sharing->now = time;
}

struct sharing_effort sharing_effort(const struct sharing *sharing)
{
    return sharing->effort;
}
