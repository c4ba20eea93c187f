/* 2Mark: N stores of M equal objects that act as one cache, with at most one copy of each object.
 *
 *     berth_twomark stores;
 *     berth_twomark_init(&stores, 8, 1000, &(berth_twomark_options){.storage_cost = 20});
 *     berth_twomark_steps steps;
 *     berth_twomark_request(&stores, store, object, &steps);
 *     ...carry out steps.action[0] up to steps.action[steps.count - 1], in that order...
 *     berth_twomark_free(&stores);
 *
 * A load from storage costs s, and a transfer or an exchange between two stores 1. For N >= 2 and
 * s >= 1 the total is within NM + 2M/s + NM/s times the offline optimum.
 *
 * From Raicu, Foster, Zhao, Szalay, Little, Moretti, Chaudhary and Thain, Towards Data Intensive
 * Many-Task Computing, with one correction: empty space counts as unmarked, so that no global phase
 * ends while a store has room. As printed, the method breaks its bound.
 */
#ifndef BERTH_TWOMARK_H
#define BERTH_TWOMARK_H

#include <math.h>

#include "base.h"
#include "detail/containers/hash_index.h"

typedef struct berth_twomark_options {
    double storage_cost; /* s; 0 is 1. Below 1, each store is an LRU cache that only loads */
    berth_allocator allocator;
} berth_twomark_options;

typedef enum berth_twomark_move {
    BERTH_TWOMARK_LOAD,     /* `object` from storage to `to` */
    BERTH_TWOMARK_TRANSFER, /* `object` from `from` to `to` */
    BERTH_TWOMARK_EXCHANGE, /* the same, and `other` the opposite way */
    BERTH_TWOMARK_EVICT     /* `object` from `from` */
} berth_twomark_move;

typedef struct berth_twomark_action {
    berth_twomark_move move;
    uint32_t from, to; /* BERTH_NONE where the move has none */
    uint64_t object, other;
} berth_twomark_action;

typedef struct berth_twomark_steps {
    uint32_t count; /* 0 for a hit */
    berth_twomark_action action[3];
    double cost;
} berth_twomark_steps;

/* A slot's value is its list: BERTHI_MARK_SETS * store + marks. */
typedef struct berth_twomark {
    berthi_scratch memory_;
    berthi_hash_index slots_;
    struct berthi_link *links_; /* the heads of the lists, and then the slots */
    struct berthi_mark_store *stores_;
    struct berthi_link
        *roomy_; /* the stores with empty space or a globally unmarked object; head last */
    uint32_t store_count_, size_;
    double storage_cost_;
} berth_twomark;

/* Make `store_count` empty stores of `size` objects each. options may be NULL.
 *
 * Fails:  BERTH_INVALID for a count of 0 or a cost that is negative or not finite; BERTH_TOO_LARGE
 *         past 2^28 stores or 2^30 objects in all; BERTH_NO_MEMORY. `stores` is then untouched.
 * Cost:   32 to 40 bytes an object, and up to 64 KiB. Nothing is allocated after this call.
 */
static inline berth_status berth_twomark_init(berth_twomark *stores, uint32_t store_count,
                                              uint32_t size, const berth_twomark_options *options);

static inline void berth_twomark_free(berth_twomark *stores);

/* The store that holds the object, or BERTH_NONE. */
static inline uint32_t berth_twomark_find(const berth_twomark *stores, uint64_t object);

/* A store needs an object.
 *
 * Gives:  what to do so that it has it, and the cost. No step overfills a store. Wherever the
 *         method may take any unmarked object, it takes the one that has been so for longest.
 * Fails:  BERTH_INVALID for an unknown store; nothing has then changed.
 * Cost:   constant time, amortised and expected.
 */
static inline berth_status berth_twomark_request(berth_twomark *stores, uint32_t store,
                                                 uint64_t object, berth_twomark_steps *steps);

#include "detail/cache/twomark.h"

#endif
