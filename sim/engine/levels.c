/* Solving for the levels of sharing.h.
 *
 * With the other levels held, a flow f on resource r can reach limit(f), the least level on the
 * rest of its path. So r is settled by the L at which
 *
 *     demand(L) = the sum over its flows of min(L, limit(f)) = C(r),
 *
 * or by L = C(r) if demand never gets there. That changes rates, which may unsettle neighbours.
 * They are taken lowest first, since a level depends only on lower ones. This is not known always
 * to converge, so its work is bounded, and progressive filling from scratch takes over after that.
 */
#include "engine/sharing_state.h"

/* Roundings add up in a running load, so it is summed afresh after this many shifts, and one more
 * for each flow that summing visits. */
enum { SHIFTS = 16 };

/* The straight piece of demand around some level: demand(L) = limited_load + rising_count * L
 * for L from low to high. */
struct piece {
    double limited_load;
    uint32_t rising_count;
    double low, high;
};

void levels_unsettle(struct sharing *sharing, uint32_t resource)
{
    struct resource *queued = &sharing->resources[resource];
    const struct group *group = &sharing->groups[resource];
    ignore_load(queued);
    /* The level of a resource that had slack says nothing, so take the least that it can get. */
    bool had_slack = queued->level >= group->capacity;
    berthi_heap_set(&sharing->unsettled, resource,
                    had_slack ? group->capacity / group->flow_count : queued->level);
}

static struct limit limit_elsewhere(const struct sharing *sharing, uint32_t flow, uint32_t resource)
{
    struct flow limited = sharing->flows[flow];
    if (limited.bottleneck != resource)
        return (struct limit){sharing->resources[limited.bottleneck].level, limited.bottleneck};
    const struct crossing *path = path_of(sharing, flow);
    struct limit limit = {INFINITY, resource};
    for (uint32_t step = 0; step < limited.length; step++) {
        double level = sharing->resources[path[step].resource].level;
        if (path[step].resource != resource && level < limit.rate)
            limit = (struct limit){level, path[step].resource};
    }
    return limit;
}

static struct piece piece_at(const struct limit *limits, uint32_t count, double level)
{
    struct piece piece = {.high = INFINITY};
    for (uint32_t at = 0; at < count; at++) {
        double limit = limits[at].rate;
        if (limit < level) {
            piece.limited_load += limit;
            piece.low = limit > piece.low ? limit : piece.low;
        } else {
            piece.rising_count++;
            piece.high = limit < piece.high ? limit : piece.high;
        }
    }
    return piece;
}

struct filling {
    double level, load;
};

/* Newton's method from the old level, which is mostly on the right piece. Demand is concave, so no
 * step lands past the answer, and each after the first climbs to a later piece. */
static struct filling water_fill(const struct group *group, const struct limit *limits,
                                 double old_level)
{
    double capacity = group->capacity, least = capacity / group->flow_count;
    struct piece piece = piece_at(limits, group->flow_count, old_level);
    for (bool climbing = false;; climbing = true) {
        double spare = capacity - piece.limited_load;
        if (piece.rising_count == 0 && (climbing || spare >= 0))
            return (struct filling){capacity, piece.limited_load};
        double level = spare > least * piece.rising_count ? spare / piece.rising_count : least;
        if (level <= piece.high && (climbing || level > piece.low))
            return (struct filling){level, capacity};
        piece = piece_at(limits, group->flow_count, level);
    }
}

/* The common case: a full resource can be filled again with no flow changing its bottleneck, so
 * none need be visited. False, with nothing changed, if it cannot. */
static bool shift_level(struct sharing *sharing, uint32_t resource)
{
    struct resource *shifted = &sharing->resources[resource];
    struct group *group = &sharing->groups[resource];
    double level = group->capacity / group->flow_count;
    if (group->members.count < group->flow_count) {
        if (group->members.count == 0 || group->shifts_left == 0 ||
            shifted->level >= group->capacity)
            return false;
        level = shifted->level + (group->capacity - shifted->load) / group->members.count;
        if (level < shifted->fastest_other)
            return false;
        group->shifts_left--;
    }
    if (level > shifted->level)
        for (uint32_t at = 0; at < group->wire_count; at++)
            if (sharing->resources[group->wires[at].resource].level < level)
                return false;

    group_set_level(sharing, resource, level);
    shifted->load = group->capacity;
    return true;
}

/* Give each flow its bottleneck under a new level, and wire those that have it elsewhere. Those
 * that move are left discharged, and listed in `movers`; gives their number. */
static uint32_t regroup(struct sharing *sharing, uint32_t resource, double level)
{
    const struct group *group = &sharing->groups[resource];
    uint32_t moved = 0;
    double fastest_other = 0;
    for (uint32_t at = 0; at < group->flow_count; at++) {
        struct passage passage = group->flows[at];
        struct limit limit = sharing->limits[at];
        uint32_t bottleneck = level < limit.rate ? resource : limit.resource;
        if (bottleneck != sharing->flows[passage.flow].bottleneck) {
            group_discharge(sharing, passage.flow);
            group_join(sharing, passage.flow, bottleneck, group_leave(sharing, passage.flow));
            sharing->movers[moved++] = passage.flow;
        } else if (bottleneck != resource) {
            fastest_other = limit.rate > fastest_other ? limit.rate : fastest_other;
            if (crossing_of(sharing, passage)->wire == RESERVED)
                group_wire(sharing, passage);
        }
    }
    sharing->resources[resource].fastest_other = fastest_other;
    return moved;
}

static void refill(struct sharing *sharing, uint32_t resource)
{
    struct resource *filled = &sharing->resources[resource];
    struct group *group = &sharing->groups[resource];
    for (uint32_t at = 0; at < group->flow_count; at++)
        sharing->limits[at] = limit_elsewhere(sharing, group->flows[at].flow, resource);
    struct filling filling = water_fill(group, sharing->limits, filled->level);

    /* Its load is known, so the charges below neither queue it nor find room on it to reserve. */
    ignore_load(filled);
    filled->load = INFINITY;
    uint32_t moved = regroup(sharing, resource, filling.level);
    group_set_level(sharing, resource, filling.level);
    for (uint32_t at = 0; at < moved; at++)
        group_charge(sharing, sharing->movers[at]);
    filled->load = filling.load;
    group->shifts_left = SHIFTS + group->flow_count;
    sharing->effort.visits += group->flow_count;
}

static void settle_one(struct sharing *sharing, uint32_t resource)
{
    struct resource *settled = &sharing->resources[resource];
    const struct group *group = &sharing->groups[resource];
    sharing->effort.visits++;
    watch_load(sharing, settled, group->capacity);
    if (settled->load >= settled->least_load && settled->load <= settled->most_load)
        return;

    open_group(sharing, resource);
    if (!shift_level(sharing, resource))
        refill(sharing, resource);
    watch_load(sharing, settled, group->capacity);
}

/* Progressive filling. counts[] has the number of flows on each resource that are still rising, and
 * the queue orders resources by the level at which they would be full. It reserves nothing. */
static void start_filling(struct sharing *sharing)
{
    for (uint32_t resource = 0; resource < sharing->options.resource_count; resource++) {
        struct group *group = &sharing->groups[resource];
        sharing->counts[resource] = group->flow_count;
        berthi_heap_remove(&sharing->unsettled, resource);
        if (group->flow_count > 0)
            open_group(sharing, resource);
        make_idle(sharing, resource);
        group->wire_count = group->reserved_count = 0;
        for (uint32_t at = 0; at < group->flow_count; at++) {
            sharing->rising[group->flows[at].flow] = true;
            crossing_of(sharing, group->flows[at])->wire = UNWIRED;
        }
        if (group->flow_count > 0)
            berthi_heap_set(&sharing->unsettled, resource, group->capacity / group->flow_count);
    }
}

static void freeze(struct sharing *sharing, uint32_t flow, uint32_t bottleneck)
{
    double rate = sharing->resources[bottleneck].level;
    sharing->rising[flow] = false;
    if (sharing->flows[flow].bottleneck != bottleneck)
        group_join(sharing, flow, bottleneck, group_leave(sharing, flow));
    for (uint32_t step = 0; step < sharing->flows[flow].length; step++) {
        uint32_t resource = path_of(sharing, flow)[step].resource;
        sharing->resources[resource].load += rate;
        if (resource != bottleneck)
            group_wire(sharing, (struct passage){flow, step});
        uint32_t rising = --sharing->counts[resource];
        if (rising == 0 || resource == bottleneck) {
            berthi_heap_remove(&sharing->unsettled, resource);
            continue;
        }
        /* Rounding must not put a later level below this one. */
        double spare = sharing->groups[resource].capacity - sharing->resources[resource].load;
        berthi_heap_set(&sharing->unsettled, resource, fmax(spare / rising, rate));
    }
}

static void settle_from_scratch(struct sharing *sharing)
{
    sharing->effort.full_solves++;
    start_filling(sharing);
    while (sharing->unsettled.count > 0) {
        berthi_heap_entry lowest = sharing->unsettled.entry[0];
        struct resource *full = &sharing->resources[lowest.id];
        const struct group *group = &sharing->groups[lowest.id];
        full->level = lowest.key;
        for (uint32_t at = 0; at < group->flow_count; at++)
            if (sharing->rising[group->flows[at].flow])
                freeze(sharing, group->flows[at].flow, lowest.id);
        full->load = group->capacity;
        watch_load(sharing, full, group->capacity);
    }
}

void levels_settle(struct sharing *sharing)
{
    size_t system_size = sharing->crossings + sharing->options.resource_count;
    double most_visits = sharing->options.patience * (double)system_size;
    for (uint64_t before = sharing->effort.visits; sharing->unsettled.count > 0;) {
        if ((double)(sharing->effort.visits - before) > most_visits)
            settle_from_scratch(sharing);
        else
            settle_one(sharing, berthi_heap_pop(&sharing->unsettled));
    }
}
