/* Internal: the code behind berth/twomark.h. */
#ifndef BERTH_DETAIL_CACHE_TWOMARK_H
#define BERTH_DETAIL_CACHE_TWOMARK_H

#include "../../twomark.h"
#include "../containers/ring.h"

/* A store has a list of its objects for each set of marks, the least recently used first. */
enum { BERTHI_MARK_LOCAL = 1, BERTHI_MARK_GLOBAL = 2, BERTHI_MARK_SETS = 4 };

typedef struct berthi_mark_store {
    uint32_t held, globally_marked;
} berthi_mark_store;

static inline void berth_twomark_free(berth_twomark *stores)
{
    berthi_hash_index_free(&stores->memory_.allocator, &stores->slots_);
    berthi_scratch_close(&stores->memory_);
    BERTHI_ZERO(*stores);
}

static inline berth_status berth_twomark_init(berth_twomark *stores, uint32_t store_count,
                                              uint32_t size, const berth_twomark_options *options)
{
    berth_twomark_options given;
    BERTHI_OPTIONS(given, options);
    if (!stores || !store_count || !size || given.storage_cost < 0 || !isfinite(given.storage_cost))
        return BERTH_INVALID;
    if ((uint64_t)store_count * size > BERTHI_MOST_SLOTS ||
        store_count > BERTHI_MOST_SLOTS / BERTHI_MARK_SETS)
        return BERTH_TOO_LARGE;
    berth_twomark made;
    BERTHI_ZERO(made);
    uint32_t heads = BERTHI_MARK_SETS * store_count, room = store_count * size;
    made.memory_ = berthi_scratch_open(given.allocator);
    made.links_ = BERTHI_TAKE(&made.memory_, berthi_link, (size_t)heads + room + 1);
    made.stores_ = BERTHI_TAKE_ZEROED(&made.memory_, berthi_mark_store, store_count);
    made.roomy_ = BERTHI_TAKE(&made.memory_, berthi_link, (size_t)store_count + 1);
    if (made.memory_.failed || !berthi_hash_index_grow(&given.allocator, &made.slots_, room)) {
        berth_twomark_free(&made);
        return BERTH_NO_MEMORY;
    }
    made.store_count_ = store_count;
    made.size_ = size;
    made.storage_cost_ = given.storage_cost > 0 ? given.storage_cost : 1;
    berthi_ring_reset(made.links_, 0, heads);
    berthi_ring_reset(made.roomy_, store_count, store_count + 1);
    for (uint32_t store = 0; store < store_count; store++)
        berthi_ring_append(made.roomy_, store_count, store);
    *stores = made;
    return BERTH_OK;
}

static inline uint32_t berthi_twomark_store(const berth_twomark *stores, uint32_t at)
{
    return stores->slots_.slot[at].value / BERTHI_MARK_SETS;
}

static inline uint32_t berthi_twomark_marks(const berth_twomark *stores, uint32_t at)
{
    return stores->slots_.slot[at].value % BERTHI_MARK_SETS;
}

static inline uint32_t berth_twomark_find(const berth_twomark *stores, uint64_t object)
{
    uint32_t at = berthi_hash_index_find(&stores->slots_, object);
    return at ? berthi_twomark_store(stores, at) : BERTH_NONE;
}

/* The oldest slot of a store with exactly these marks, or else with those; 0 if it has neither. */
static inline uint32_t berthi_twomark_oldest(const berth_twomark *stores, uint32_t store,
                                             uint32_t these, uint32_t those)
{
    uint32_t heads = BERTHI_MARK_SETS * stores->store_count_;
    uint32_t link = stores->links_[BERTHI_MARK_SETS * store + these].next;
    if (link < heads)
        link = stores->links_[BERTHI_MARK_SETS * store + those].next;
    return link < heads ? 0 : link - heads;
}

static inline void berthi_twomark_lift(berth_twomark *stores, uint32_t at)
{
    uint32_t store = berthi_twomark_store(stores, at);
    berthi_ring_remove(stores->links_, BERTHI_MARK_SETS * stores->store_count_ + at);
    stores->stores_[store].held--;
    if ((berthi_twomark_marks(stores, at) & BERTHI_MARK_GLOBAL) &&
        stores->stores_[store].globally_marked-- == stores->size_)
        berthi_ring_append(stores->roomy_, stores->store_count_, store);
}

static inline void berthi_twomark_place(berth_twomark *stores, uint32_t at, uint32_t store,
                                        uint32_t marks)
{
    uint32_t list = stores->slots_.slot[at].value = BERTHI_MARK_SETS * store + marks;
    berthi_ring_append(stores->links_, list, BERTHI_MARK_SETS * stores->store_count_ + at);
    stores->stores_[store].held++;
    if ((marks & BERTHI_MARK_GLOBAL) && ++stores->stores_[store].globally_marked == stores->size_)
        berthi_ring_remove(stores->roomy_, store);
}

/* Take the marks `cleared` off a store's objects. Each was put there by a request, which pays. */
static inline void berthi_twomark_unmark(berth_twomark *stores, uint32_t store, uint32_t cleared)
{
    for (uint32_t marks = 1; marks < BERTHI_MARK_SETS; marks++) {
        for (uint32_t at;
             (marks & cleared) && (at = berthi_twomark_oldest(stores, store, marks, marks));) {
            berthi_twomark_lift(stores, at);
            berthi_twomark_place(stores, at, store, marks & ~cleared);
        }
    }
}

static inline berth_twomark_action *berthi_twomark_act(berth_twomark_steps *steps,
                                                       berth_twomark_move move, uint64_t object,
                                                       uint32_t from, uint32_t to)
{
    berth_twomark_action action = {move, from, to, object, 0};
    steps->cost += move == BERTH_TWOMARK_TRANSFER || move == BERTH_TWOMARK_EXCHANGE;
    steps->action[steps->count] = action;
    return &steps->action[steps->count++];
}

static inline void berthi_twomark_evict(berth_twomark *stores, uint32_t at,
                                        berth_twomark_steps *steps)
{
    berthi_twomark_act(steps, BERTH_TWOMARK_EVICT, stores->slots_.slot[at].key,
                       berthi_twomark_store(stores, at), BERTH_NONE);
    berthi_twomark_lift(stores, at);
    berthi_hash_index_remove(&stores->slots_, at);
}

static inline uint32_t berthi_twomark_load(berth_twomark *stores, uint32_t store, uint64_t object,
                                           berth_twomark_steps *steps)
{
    berthi_twomark_act(steps, BERTH_TWOMARK_LOAD, object, BERTH_NONE, store);
    steps->cost += stores->storage_cost_;
    return berthi_hash_index_add(&stores->slots_, object);
}

/* For a full store: start a local phase if all its objects are locally marked. */
static inline void berthi_twomark_turn_locally(berth_twomark *stores, uint32_t store)
{
    if (!berthi_twomark_oldest(stores, store, 0, BERTHI_MARK_GLOBAL))
        berthi_twomark_unmark(stores, store, BERTHI_MARK_LOCAL);
}

/* Bring a slot over from another store, and leave it lifted. */
static inline void berthi_twomark_fetch(berth_twomark *stores, uint32_t store, uint32_t at,
                                        berth_twomark_steps *steps)
{
    uint32_t from = berthi_twomark_store(stores, at);
    uint64_t object = stores->slots_.slot[at].key;
    berthi_twomark_lift(stores, at);
    if (stores->stores_[store].held < stores->size_) {
        berthi_twomark_act(steps, BERTH_TWOMARK_TRANSFER, object, from, store);
        return;
    }
    berthi_twomark_turn_locally(stores, store);
    uint32_t other = berthi_twomark_oldest(stores, store, 0, BERTHI_MARK_GLOBAL);
    berthi_twomark_act(steps, BERTH_TWOMARK_EXCHANGE, object, from, store)->other =
        stores->slots_.slot[other].key;
    berthi_twomark_lift(stores, other);
    berthi_twomark_place(stores, other, from,
                         berthi_twomark_marks(stores, other) |
                             (berthi_twomark_marks(stores, at) & BERTHI_MARK_LOCAL));
}

/* Free a place in a full store, and keep every globally marked object somewhere. */
static inline void berthi_twomark_make_room(berth_twomark *stores, uint32_t store,
                                            berth_twomark_steps *steps)
{
    berthi_twomark_turn_locally(stores, store);
    if (berthi_ring_is_alone(stores->roomy_, stores->store_count_))
        for (uint32_t each = 0; each < stores->store_count_; each++)
            berthi_twomark_unmark(stores, each, BERTHI_MARK_LOCAL | BERTHI_MARK_GLOBAL);
    bool spills = stores->stores_[store].globally_marked == stores->size_;
    uint32_t to = spills ? stores->roomy_[stores->store_count_].next : store;
    if (stores->stores_[to].held == stores->size_)
        berthi_twomark_evict(stores, berthi_twomark_oldest(stores, to, 0, BERTHI_MARK_LOCAL),
                             steps);
    if (!spills)
        return;
    uint32_t at = berthi_twomark_oldest(stores, store, 0, BERTHI_MARK_GLOBAL);
    berthi_twomark_act(steps, BERTH_TWOMARK_TRANSFER, stores->slots_.slot[at].key, store, to);
    berthi_twomark_lift(stores, at);
    berthi_twomark_place(stores, at, to, BERTHI_MARK_GLOBAL);
}

/* Where storage is cheaper than a neighbour, nothing is marked and nothing moves between stores. */
static inline uint32_t berthi_twomark_reload(berth_twomark *stores, uint32_t store, uint64_t object,
                                             berth_twomark_steps *steps)
{
    uint32_t elsewhere = berthi_hash_index_find(&stores->slots_, object);
    if (elsewhere)
        berthi_twomark_evict(stores, elsewhere, steps);
    if (stores->stores_[store].held == stores->size_)
        berthi_twomark_evict(stores, berthi_twomark_oldest(stores, store, 0, 0), steps);
    return berthi_twomark_load(stores, store, object, steps);
}

static inline berth_status berth_twomark_request(berth_twomark *stores, uint32_t store,
                                                 uint64_t object, berth_twomark_steps *steps)
{
    if (!steps || store >= stores->store_count_)
        return BERTH_INVALID;
    steps->count = 0;
    steps->cost = 0;
    bool marking = stores->storage_cost_ >= 1;
    uint32_t at = berthi_hash_index_find(&stores->slots_, object);
    if (at && berthi_twomark_store(stores, at) == store) {
        berthi_twomark_lift(stores, at);
    } else if (!marking) {
        at = berthi_twomark_reload(stores, store, object, steps);
    } else if (at) {
        berthi_twomark_fetch(stores, store, at, steps);
    } else {
        if (stores->stores_[store].held == stores->size_)
            berthi_twomark_make_room(stores, store, steps);
        at = berthi_twomark_load(stores, store, object, steps);
    }
    berthi_twomark_place(stores, at, store, marking ? BERTHI_MARK_LOCAL | BERTHI_MARK_GLOBAL : 0);
    return BERTH_OK;
}

#endif
