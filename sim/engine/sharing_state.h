/* Private to sharing.c, which keeps flows and time; groups.c, which keeps what each flow charges
 * the resources on its path; and levels.c, which solves for the levels. */
#ifndef SIM_ENGINE_SHARING_STATE_H
#define SIM_ENGINE_SHARING_STATE_H

#include <math.h>

#include <berth/detail/containers/heap.h>

#include "engine/sharing.h"

/* A load within this share of the capacity is full: some tens of roundings. */
#define LOAD_TOLERANCE 1e-14

/* What a change of level touches elsewhere, kept small for the cache. */
struct resource {
    double level;
    double load;                  /* the sum of its flows' charges; exact unless it has slack */
    double least_load, most_load; /* it is settled between these; unbounded while it is queued */
    double fastest_other;         /* no flow that is wired to it is faster */
};

/* One step of a flow's path, and how that resource is charged. The flow's bottleneck is charged
 * its rate. So is a resource that is wired, and it is told of every change. One that is reserved
 * has slack, and is charged the bottleneck's ceiling, so it need not be told. */
struct crossing {
    uint32_t resource;
    uint32_t place; /* in the resource's list of flows */
    uint32_t wire;  /* in the bottleneck's list of wires, or one of the two below */
};

#define UNWIRED UINT32_MAX /* it is the bottleneck, or the flow is discharged */
#define RESERVED (UINT32_MAX - 1)

struct passage {
    uint32_t flow, step;
};

struct wire {
    uint32_t resource;
    struct passage passage;
};

/* The flows that cross a resource. Those whose bottleneck it is are its members. All members move
 * at its level, so one clock counts the amount that each has moved, and a member finishes when
 * the clock reaches its tag, however the level changes on the way. */
struct group {
    double capacity;
    double speed;             /* of its members: the level, trimmed if levels lag */
    double ceiling;           /* at least the level, while reserved_count > 0 */
    double clock, clock_time; /* the reading, and when it was taken */
    berthi_heap members;      /* flows by tag; all groups share one array of positions */
    struct passage *flows;
    struct wire *wires; /* of its members */
    uint32_t flow_count, wire_count, reserved_count;
    uint32_t shifts_left; /* before its load is summed afresh */
    bool changed;         /* listed in sharing.changed */
    size_t flows_capacity, wires_capacity, members_capacity;
};

struct flow {
    uint32_t bottleneck, length;
};

/* The rate that the rest of its path allows a flow, and the resource that says so. */
struct limit {
    double rate;
    uint32_t resource;
};

struct sharing {
    struct sharing_options options;
    double now;
    double tolerance; /* a load within this share of the capacity is full */
    struct resource *resources;
    struct group *groups; /* by resource */
    struct flow *flows;
    struct crossing *paths; /* longest_path entries a flow */
    uint32_t *positions;    /* by flow, among its bottleneck's members */
    size_t crossings;       /* the lengths of all running flows' paths */
    berthi_heap unsettled;  /* resources, by level */
    berthi_heap finishes;   /* groups with members, by the time at which the first finishes */
    uint32_t *changed;      /* the groups whose place in `finishes` is out of date */
    uint32_t changed_count;
    struct limit *limits; /* scratch, with room for every flow */
    uint32_t *movers;     /* likewise */
    bool *rising;         /* scratch, by flow */
    uint32_t *counts;     /* scratch, with room for every resource */
    struct sharing_effort effort;
    berthi_scratch memory;
};

/* Queue a resource that may not be settled. */
void levels_unsettle(struct sharing *sharing, uint32_t resource);

/* Settle every resource. */
void levels_settle(struct sharing *sharing);

/* Make a flow a member, with an amount yet to move. Leaving gives that amount. A flow changes its
 * group only while it is discharged. */
void group_join(struct sharing *sharing, uint32_t flow, uint32_t resource, double amount);
double group_leave(struct sharing *sharing, uint32_t flow);

/* Add a member to the loads along its path, or take it off them. */
void group_charge(struct sharing *sharing, uint32_t flow);
void group_discharge(struct sharing *sharing, uint32_t flow);

/* Wire a crossing that is not at its flow's bottleneck. The caller sees to the resource's load. */
void group_wire(struct sharing *sharing, struct passage passage);

/* Change an open group's level, and its members' charges on all other resources. */
void group_set_level(struct sharing *sharing, uint32_t resource, double level);

static inline struct crossing *path_of(const struct sharing *sharing, uint32_t flow)
{
    return sharing->paths + (size_t)flow * sharing->options.longest_path;
}

static inline struct crossing *crossing_of(const struct sharing *sharing, struct passage passage)
{
    return path_of(sharing, passage.flow) + passage.step;
}

static inline void add_load(struct sharing *sharing, uint32_t resource, double change)
{
    struct resource *loaded = &sharing->resources[resource];
    loaded->load += change;
    if ((loaded->load > loaded->most_load) | (loaded->load < loaded->least_load))
        levels_unsettle(sharing, resource);
}

/* Note the loads between which a resource stays settled at its present level. */
static inline void watch_load(const struct sharing *sharing, struct resource *resource,
                              double capacity)
{
    double margin = sharing->tolerance;
    resource->least_load = resource->level < capacity ? capacity * (1 - margin) : -INFINITY;
    resource->most_load = capacity * (1 + margin);
}

static inline void ignore_load(struct resource *resource)
{
    resource->least_load = -INFINITY;
    resource->most_load = INFINITY;
}

/* Settle a resource as if no flow crossed it. */
static inline void make_idle(struct sharing *sharing, uint32_t resource)
{
    struct resource *idle = &sharing->resources[resource];
    *idle = (struct resource){.level = sharing->groups[resource].capacity};
    watch_load(sharing, idle, idle->level);
}

/* Bring a group's clock to the present, before its level or its members change. */
static inline struct group *open_group(struct sharing *sharing, uint32_t resource)
{
    struct group *group = &sharing->groups[resource];
    if (!group->changed) {
        group->changed = true;
        sharing->changed[sharing->changed_count++] = resource;
        group->clock += group->speed * (sharing->now - group->clock_time);
        group->clock_time = sharing->now;
    }
    return group;
}

#endif
