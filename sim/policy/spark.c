/* Spark's task scheduler since 3.1, with an executor on each node. It follows resourceOffers in
 * TaskSchedulerImpl, and the locality levels of TaskSetManager, as of Spark 3.5.3.
 *
 * A task that ends offers its own node's free slots. All free slots are offered when tasks arrive,
 * when nodes come or go, and once a second. A job's timer restarts after a round of offers that
 * launched a task, but only if none was refused since the last round of all slots without one. */
#include <berth/detail/containers/ring.h>

#include "base/memory.h"
#include "policy/pending.h"
#include "policy/policy.h"
#include "policy/turns.h"
#include "problem/vicinity.h"

enum { ALL_LEVELS = 7 };

struct task_set {
    struct pending pending;
    uint32_t waiting, running, unfinished;
    unsigned levels; /* a bit for each berth_distance at which a present node could run a task */
    berth_distance level;
    double level_since;
    bool was_refused, is_small;
};

struct offers {
    uint32_t *nodes, count;
};

struct spark {
    const struct cluster_view *view;
    struct task_set *sets; /* by job */
    struct turns *turns;
    uint64_t *held;  /* scratch by node, left zero */
    bool *works;     /* by node: it has workers, and is present */
    bool *is_away;   /* by worker */
    uint32_t *staff; /* by node: its workers that are not away */
    bool *is_busy;   /* by worker */

    /* The workers; for each node a head of its free ones; a head of those that have yet to ask for
     * the task that they were granted. */
    berthi_link *slots;
    uint32_t granted_head, free_count;
    struct task_id *granted; /* by worker */
    uint32_t round_node;     /* whose slots are on offer, or BERTH_NONE for those of all */
    struct offers all;       /* of that round, once a set has needed them */
    uint32_t *holders;       /* scratch */

    double tick_phase;
    double round_at; /* of all slots; only those that could launch something are held */
    berth_rng rng;
    berthi_scratch memory;
};

static uint32_t free_head(const struct spark *spark, uint32_t node)
{
    return spark->view->cluster.worker_count + node;
}

static bool has_free_slot(const struct spark *spark, uint32_t node)
{
    return !berthi_ring_is_alone(spark->slots, free_head(spark, node));
}

static void take_slot(struct spark *spark, uint32_t worker)
{
    berthi_ring_remove(spark->slots, worker);
    spark->free_count--;
}

static void free_slot(struct spark *spark, uint32_t worker)
{
    uint32_t node = spark->view->cluster.worker_node[worker];
    spark->is_busy[worker] = false;
    if (!spark->works[node] || spark->is_away[worker])
        return;
    berthi_ring_append(spark->slots, free_head(spark, node), worker);
    spark->free_count++;
}

static void requeue(struct spark *spark, uint32_t job)
{
    const struct task_set *set = &spark->sets[job];
    turns_update(spark->turns, job, set->waiting, set->running);
}

/* The first of the set's levels from this one on. */
static berth_distance level_from(const struct task_set *set, unsigned level)
{
    while (!(set->levels >> level & 1))
        level++;
    return (berth_distance)level;
}

static unsigned levels_at(const struct spark *spark, const struct task_set *set, uint32_t node)
{
    unsigned levels = 0;
    for (unsigned level = 0;
         spark->works[node] && spark->staff[node] > 0 && level < BERTH_OTHER_RACK; level++)
        levels |= (unsigned)pending_lists(&set->pending, node, level) << level;
    return levels;
}

/* A level that is new, and nearer than the present one, is tried again. */
static void find_levels(const struct spark *spark, struct task_set *set)
{
    unsigned before = set->levels;
    set->levels = 1U << BERTH_OTHER_RACK;
    /* Mostly a holder of the first block settles it, and the cluster need not be searched. */
    const berth_layout *layout = set->pending.work->layout;
    uint32_t tried = layout->block_count > 0 ? layout->replica_start[1] : 0;
    for (uint32_t r = 0; r < tried && set->levels != ALL_LEVELS; r++)
        set->levels |= levels_at(spark, set, layout->replica_node[r]);
    for (uint32_t node = 0; node < spark->view->cluster.node_count && set->levels != ALL_LEVELS;
         node++)
        set->levels |= levels_at(spark, set, node);
    unsigned nearer = set->levels & ~before & ((1U << set->level) - 1);
    set->level = level_from(set, nearer ? (unsigned)__builtin_ctz(nearer) : set->level);
}

static double level_ends(const struct spark *spark, const struct task_set *set)
{
    const double waits[] = {spark->view->node_wait, spark->view->rack_wait, INFINITY};
    return set->level_since + waits[set->level];
}

/* One slot of each node that has any. Gives the levels of what was launched, as bits. */
static unsigned offer_once(struct spark *spark, uint32_t job, struct offers offers, unsigned reach)
{
    struct task_set *set = &spark->sets[job];
    unsigned launched = 0;
    for (uint32_t i = 0; i < offers.count && set->waiting > 0; i++) {
        uint32_t node = offers.nodes[i], task = BERTH_NONE;
        unsigned level = 0;
        while (has_free_slot(spark, node) && level <= reach &&
               (task = pending_take(&set->pending, node, level)) == BERTH_NONE)
            level++;
        if (task == BERTH_NONE)
            continue;
        uint32_t worker = spark->slots[free_head(spark, node)].next;
        take_slot(spark, worker);
        berthi_ring_append(spark->slots, spark->granted_head, worker);
        spark->granted[worker] = (struct task_id){job, task};
        spark->is_busy[worker] = true;
        set->waiting--;
        set->running++;
        launched |= 1U << level;
    }
    return launched;
}

static bool has_offers(const struct spark *spark)
{
    return spark->round_node == BERTH_NONE ? spark->free_count > 0
                                           : has_free_slot(spark, spark->round_node);
}

static struct offers all_offers(struct spark *spark)
{
    struct offers *all = &spark->all;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < all->count; i++)
        if (has_free_slot(spark, all->nodes[i]))
            all->nodes[kept++] = all->nodes[i];
    all->count = kept;
    if (kept > 0)
        return *all;
    for (uint32_t node = 0; node < spark->view->cluster.node_count; node++)
        if (has_free_slot(spark, node))
            all->nodes[all->count++] = node;
    berth_rng_shuffle(&spark->rng, all->nodes, all->count);
    return *all;
}

static struct offers holders_offers(struct spark *spark, const berth_layout *layout)
{
    struct offers offers = {spark->holders, 0};
    for (uint32_t r = 0; r < berth_replica_count(layout); r++)
        if (spark->held[layout->replica_node[r]]++ == 0)
            offers.nodes[offers.count++] = layout->replica_node[r];
    for (uint32_t i = 0; i < offers.count; i++)
        spark->held[offers.nodes[i]] = 0;
    berth_rng_shuffle(&spark->rng, offers.nodes, offers.count);
    return offers;
}

/* The nodes of this round that may suit a set, in a random order. */
static struct offers offers_for(struct spark *spark, const struct task_set *set, unsigned reach)
{
    if (spark->round_node != BERTH_NONE)
        return (struct offers){&spark->round_node, 1};
    return set->is_small && reach == BERTH_SAME_NODE
               ? holders_offers(spark, set->pending.work->layout)
               : all_offers(spark);
}

static void hold_round_after(struct spark *spark, double time)
{
    spark->round_at =
        fmin(spark->round_at, fmax(time, spark->tick_phase + ceil(time - spark->tick_phase)));
}

static void offer_to_set(struct spark *spark, uint32_t job, double now)
{
    struct task_set *set = &spark->sets[job];
    while (level_ends(spark, set) <= now) {
        set->level_since = level_ends(spark, set);
        set->level = level_from(set, set->level + 1);
    }
    unsigned launched = 0;
    for (unsigned reach = 0; reach <= set->level && set->waiting > 0 && has_offers(spark);
         reach++) {
        struct offers offers = offers_for(spark, set, reach);
        for (unsigned more; (more = offer_once(spark, job, offers, reach));)
            launched |= more;
    }
    bool refuses = set->waiting > 0 && has_offers(spark);
    if (refuses) {
        set->was_refused = true;
        hold_round_after(spark, level_ends(spark, set));
    } else if (launched && (spark->round_node == BERTH_NONE || !set->was_refused)) {
        set->level = level_from(set, (unsigned)__builtin_ctz(launched));
        set->level_since = now;
        set->was_refused = false;
    }
    if (launched)
        requeue(spark, job);
    if (refuses)
        turns_pass(spark->turns, job, set->level == BERTH_SAME_NODE ? level_ends(spark, set) : 0);
}

/* Of one node's slots, or with BERTH_NONE of all. */
static void hold_round(struct spark *spark, uint32_t node, double now)
{
    spark->round_node = node;
    spark->all.count = 0;
    if (has_offers(spark))
        turns_begin(spark->turns, node, now);
    for (uint32_t job; has_offers(spark) && (job = turns_next(spark->turns)) != BERTH_NONE;)
        offer_to_set(spark, job, now);
    turns_end(spark->turns);
    hold_round_after(spark, turns_next_recall(spark->turns));
    if (spark->free_count == 0 || turns_are_empty(spark->turns))
        spark->round_at = INFINITY;
}

static uint32_t pick(void *state, double now, double *retry_at)
{
    struct spark *spark = state;
    if (now >= spark->round_at) {
        spark->round_at = INFINITY;
        hold_round(spark, BERTH_NONE, now);
    }
    *retry_at = spark->round_at;
    uint32_t worker = spark->slots[spark->granted_head].next;
    return worker == spark->granted_head ? BERTH_NONE : worker;
}

static struct answer ask(void *state, uint32_t worker, double now)
{
    (void)now;
    struct spark *spark = state;
    if (!spark->is_busy[worker])
        return (struct answer){{0, BERTH_NONE}, INFINITY, NULL};
    berthi_ring_remove(spark->slots, worker);
    return (struct answer){.id = spark->granted[worker]};
}

static void add_waiting(struct spark *spark, struct task_id id, double now)
{
    pending_add(&spark->sets[id.job].pending, id.task, spark->held);
    spark->sets[id.job].waiting++;
    requeue(spark, id.job);
    spark->round_at = now;
}

/* Spark has no late tasks. One that finds its job with none waiting starts a new task set. */
static void submit(void *state, struct task_id id, double now)
{
    struct spark *spark = state;
    struct task_set *set = &spark->sets[id.job];
    add_waiting(spark, id, now);
    if (!(set->levels & 1U << BERTH_SAME_NODE))
        find_levels(spark, set);
    if (set->waiting == 1) {
        set->level = level_from(set, BERTH_SAME_NODE);
        set->level_since = now;
        set->was_refused = false;
    }
}

static void arrive(void *state, const struct job_view *job, double now)
{
    struct spark *spark = state;
    struct task_set *set = &spark->sets[job->number];
    *set = (struct task_set){.pending = pending_make(&spark->view->cluster, &job->work),
                             .unfinished = job->work.tasks.count,
                             .level_since = now,
                             .is_small = spark->view->job_count > 1 &&
                                         vicinity_pays(&spark->view->cluster, &job->work)};
    for (uint32_t r = 0; set->is_small && r < berth_replica_count(job->work.layout); r++)
        turns_add_place(spark->turns, job->number, job->work.layout->replica_node[r]);
    for (uint32_t task = job->holds ? 0 : set->unfinished; task-- > 0;)
        add_waiting(spark, (struct task_id){job->number, task}, now);
    find_levels(spark, set);
}

static void finish(void *state, struct task_id id, uint32_t worker, double now)
{
    struct spark *spark = state;
    struct task_set *set = &spark->sets[id.job];
    set->running--;
    requeue(spark, id.job);
    if (--set->unfinished == 0) {
        pending_free(&set->pending);
        turns_remove_places(spark->turns, id.job);
    }
    free_slot(spark, worker);
    hold_round(spark, spark->view->cluster.worker_node[worker], now);
}

static void take_back(void *state, struct task_id id, uint32_t worker, double now)
{
    struct spark *spark = state;
    spark->sets[id.job].running--;
    free_slot(spark, worker);
    add_waiting(spark, id, now);
}

static void follow_executors(struct spark *spark, double now)
{
    for (uint32_t job = 0; job < spark->view->job_count; job++)
        if (spark->sets[job].unfinished > 0)
            find_levels(spark, &spark->sets[job]);
    turns_recall(spark->turns, INFINITY);
    spark->round_at = now;
}

static void set_node(void *state, uint32_t node, bool present, double now)
{
    struct spark *spark = state;
    const struct cluster *cluster = &spark->view->cluster;
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        if (cluster->worker_node[worker] != node)
            continue;
        spark->works[node] = present;
        if (!spark->is_busy[worker] && !spark->is_away[worker])
            (present ? free_slot : take_slot)(spark, worker);
    }
    follow_executors(spark, now);
}

static void set_worker(void *state, uint32_t worker, bool present, double now)
{
    struct spark *spark = state;
    uint32_t node = spark->view->cluster.worker_node[worker];
    spark->is_away[worker] = !present;
    spark->staff[node] += present ? 1 : -1U;
    if (!spark->is_busy[worker] && spark->works[node])
        (present ? free_slot : take_slot)(spark, worker);
    follow_executors(spark, now);
}

static void close_spark(void *state)
{
    struct spark *spark = state;
    for (uint32_t job = 0; job < spark->view->job_count; job++)
        pending_free(&spark->sets[job].pending);
    turns_free(spark->turns);
    berthi_scratch_close(&spark->memory);
    free(spark);
}

void open_spark(struct scheduler *scheduler, const struct cluster_view *view,
                const struct policy *policy)
{
    (void)policy;
    const struct cluster *cluster = &view->cluster;
    struct spark *spark = NEW(struct spark, 1);
    berthi_scratch *memory = &spark->memory;
    *spark = (struct spark){.view = view,
                            .granted_head = cluster->worker_count + cluster->node_count,
                            .round_at = INFINITY,
                            .rng = berth_rng_seed(view->seed)};
    spark->tick_phase = berth_rng_unit(&spark->rng);
    spark->sets = BERTHI_TAKE_ZEROED(memory, struct task_set, view->job_count);
    spark->turns = turns_new(view, cluster->node_count);
    spark->held = BERTHI_TAKE_ZEROED(memory, uint64_t, cluster->node_count);
    spark->works = BERTHI_TAKE_ZEROED(memory, bool, cluster->node_count);
    spark->is_away = BERTHI_TAKE_ZEROED(memory, bool, cluster->worker_count);
    spark->staff = BERTHI_TAKE_ZEROED(memory, uint32_t, cluster->node_count);
    spark->is_busy = BERTHI_TAKE(memory, bool, cluster->worker_count);
    spark->slots = BERTHI_TAKE(memory, berthi_link, spark->granted_head + 1);
    spark->granted = BERTHI_TAKE(memory, struct task_id, cluster->worker_count);
    spark->all.nodes = BERTHI_TAKE(memory, uint32_t, cluster->node_count);
    spark->holders = BERTHI_TAKE(memory, uint32_t, cluster->node_count);
    if (memory->failed)
        out_of_memory();
    berthi_ring_reset(spark->slots, 0, spark->granted_head + 1);
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        spark->works[cluster->worker_node[worker]] = true;
        spark->staff[cluster->worker_node[worker]]++;
        free_slot(spark, worker);
    }
    *scheduler = (struct scheduler){.state = spark,
                                    .arrive = arrive,
                                    .submit = submit,
                                    .ask = ask,
                                    .finish = finish,
                                    .fail = take_back,
                                    .set_node = set_node,
                                    .set_worker = set_worker,
                                    .close = close_spark,
                                    .pick = pick};
}
