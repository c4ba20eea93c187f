/* Internal: which node has how much of each task in a window, kept so that a node's best task is
 * always at hand.
 *
 * A task in the window has a seat. A node that has some of it has a claim on that seat, worth the
 * share of its bytes. A claim leads if no other on the seat is worth more. Each node has one heap
 * of its leading claims and one of the rest, by share and then by the task's age. */
#ifndef BERTH_DETAIL_DISPATCH_CLAIMS_H
#define BERTH_DETAIL_DISPATCH_CLAIMS_H

#include "../containers/hash_index.h"
#include "../containers/heap.h"
#include "../containers/ring.h"

/* Shares are whole numbers up to this, so that a share and an age fit one double exactly. */
enum { BERTHI_WHOLE_SHARE = 1 << 20, BERTHI_CLAIM_LEADS = 1 << 30 };

typedef struct berthi_seat {
    uint32_t task, age;
    uint32_t best; /* the share of its leading claims; 0 without any */
} berthi_seat;

typedef struct berthi_claimant {
    berthi_array heap[2]; /* the rest, and the leading; each with room for all */
    uint32_t count[2];
} berthi_claimant;

/* A slot's key is its seat and its node. Its value is the share, and whether it leads. */
typedef struct berthi_claims {
    berth_allocator allocator;
    berthi_hash_index slots;
    berthi_link *links; /* a head for each seat, and then the slots */
    uint32_t *position; /* by slot, in whichever heap it is */
    berthi_seat *seats;
    berthi_claimant *nodes;
    berthi_heap unclaimed; /* the seats that are taken and have no claim, by age */
    uint32_t seat_count, node_count;
    bool starved; /* some claim was dropped for want of memory */
    /* Told when a node's best claim may have changed. */
    void (*changed)(void *context, uint32_t node);
    void *context;
} berthi_claims;

static inline void berthi_claims_take(berthi_claims *claims, berthi_scratch *memory,
                                      uint32_t seat_count, uint32_t node_count)
{
    claims->allocator = memory->allocator;
    claims->seats = BERTHI_TAKE(memory, berthi_seat, seat_count);
    claims->nodes = BERTHI_TAKE_ZEROED(memory, berthi_claimant, node_count);
    claims->unclaimed = berthi_heap_make(memory, seat_count);
    claims->seat_count = seat_count;
    claims->node_count = node_count;
}

static inline void berthi_claims_free(berthi_claims *claims)
{
    for (uint32_t node = 0; node < claims->node_count; node++) {
        berthi_free(&claims->allocator, claims->nodes[node].heap[0].items);
        berthi_free(&claims->allocator, claims->nodes[node].heap[1].items);
    }
    berthi_hash_index_free(&claims->allocator, &claims->slots);
    berthi_free(&claims->allocator, claims->links);
    berthi_free(&claims->allocator, claims->position);
}

static inline bool berthi_claims_grow(berthi_claims *claims)
{
    uint32_t capacity = berthi_hash_index_next_capacity(&claims->slots);
    size_t slots = (size_t)capacity + 1;
    bool ok = true, is_first = !claims->links;
    BERTHI_REGROW(&claims->allocator, claims->links, berthi_link, claims->seat_count + slots, &ok);
    if (ok && is_first)
        berthi_ring_reset(claims->links, 0, claims->seat_count);
    BERTHI_REGROW(&claims->allocator, claims->position, uint32_t, slots, &ok);
    return ok && berthi_hash_index_grow(&claims->allocator, &claims->slots, capacity);
}

static inline berthi_heap berthi_claims_heap(const berthi_claims *claims, uint32_t node,
                                             bool leading)
{
    const berthi_claimant *claimant = &claims->nodes[node];
    berthi_heap heap = {(berthi_heap_entry *)claimant->heap[leading].items, claims->position,
                        claimant->count[leading]};
    return heap;
}

/* A node's best claim, or its best leading one: an id that is the seat, or BERTH_NONE. */
static inline berthi_heap_entry berthi_claims_best(const berthi_claims *claims, uint32_t node,
                                                   bool leading)
{
    berthi_heap_entry best = {0, BERTH_NONE};
    for (int kind = leading; kind < 2; kind++) {
        berthi_heap heap = berthi_claims_heap(claims, node, kind);
        if (heap.count > 0 && (best.id == BERTH_NONE || heap.entry[0].key < best.key)) {
            best.key = heap.entry[0].key;
            best.id = (uint32_t)(claims->slots.slot[heap.entry[0].id].key >> 32);
        }
    }
    return best;
}

static inline uint32_t berthi_claim_share(const berthi_claims *claims, uint32_t at)
{
    return claims->slots.slot[at].value % BERTHI_CLAIM_LEADS;
}

static inline void berthi_claim_unfile(berthi_claims *claims, uint32_t at)
{
    uint32_t node = (uint32_t)claims->slots.slot[at].key;
    bool leads = claims->slots.slot[at].value >= BERTHI_CLAIM_LEADS;
    bool was_first = claims->position[at] == 0;
    berthi_heap heap = berthi_claims_heap(claims, node, leads);
    berthi_heap_remove(&heap, at);
    claims->nodes[node].count[leads] = heap.count;
    if (was_first)
        claims->changed(claims->context, node);
}

/* For a claim that is in no heap. */
static inline void berthi_claim_file(berthi_claims *claims, uint32_t at, uint32_t share)
{
    berthi_slot *slot = &claims->slots.slot[at];
    const berthi_seat *seat = &claims->seats[slot->key >> 32];
    uint32_t node = (uint32_t)slot->key;
    bool leads = share == seat->best;
    slot->value = share + (leads ? (uint32_t)BERTHI_CLAIM_LEADS : 0);
    berthi_heap heap = berthi_claims_heap(claims, node, leads);
    berthi_heap_set(&heap, at, (double)berthi_pair_key(BERTHI_WHOLE_SHARE - share, seat->age));
    claims->nodes[node].count[leads] = heap.count;
    if (claims->position[at] == 0)
        claims->changed(claims->context, node);
}

/* A new claim that is in no heap yet, or 0 without memory. */
static inline uint32_t berthi_claim_make(berthi_claims *claims, uint32_t seat, uint32_t node)
{
    berthi_claimant *claimant = &claims->nodes[node];
    size_t count = (size_t)claimant->count[0] + claimant->count[1] + 1;
    if ((claims->slots.count == claims->slots.capacity && !berthi_claims_grow(claims)) ||
        !berthi_reserve(&claims->allocator, &claimant->heap[0], count, sizeof(berthi_heap_entry)) ||
        !berthi_reserve(&claims->allocator, &claimant->heap[1], count, sizeof(berthi_heap_entry))) {
        claims->starved = true;
        return 0;
    }
    uint32_t at = berthi_hash_index_add(&claims->slots, berthi_pair_key(seat, node));
    claims->position[at] = BERTH_NONE;
    berthi_ring_append(claims->links, seat, claims->seat_count + at);
    return at;
}

static inline void berthi_claim_drop(berthi_claims *claims, uint32_t at)
{
    berthi_claim_unfile(claims, at);
    berthi_ring_remove(claims->links, claims->seat_count + at);
    berthi_hash_index_remove(&claims->slots, at);
}

/* Find the seat's best share, and move the claims that begin or cease to lead. */
static inline void berthi_claims_rank(berthi_claims *claims, uint32_t seat)
{
    const berthi_link *links = claims->links;
    uint32_t best = 0;
    for (uint32_t link = links[seat].next; link != seat; link = links[link].next) {
        uint32_t share = berthi_claim_share(claims, link - claims->seat_count);
        best = share > best ? share : best;
    }
    claims->seats[seat].best = best;
    for (uint32_t link = links[seat].next; link != seat; link = links[link].next) {
        uint32_t at = link - claims->seat_count, share = berthi_claim_share(claims, at);
        if ((share == best) != (claims->slots.slot[at].value >= BERTHI_CLAIM_LEADS)) {
            berthi_claim_unfile(claims, at);
            berthi_claim_file(claims, at, share);
        }
    }
    if (best == 0)
        berthi_heap_set(&claims->unclaimed, seat, claims->seats[seat].age);
    else
        berthi_heap_remove(&claims->unclaimed, seat);
}

/* Say what share of a seat's task a node has now. */
static inline void berthi_claims_set(berthi_claims *claims, uint32_t seat, uint32_t node,
                                     uint32_t share)
{
    uint32_t at = berthi_hash_index_find(&claims->slots, berthi_pair_key(seat, node));
    uint32_t before = at ? berthi_claim_share(claims, at) : 0, best = claims->seats[seat].best;
    if (share == before)
        return;
    if (share == 0)
        berthi_claim_drop(claims, at);
    else if (at)
        berthi_claim_unfile(claims, at);
    else if (!(at = berthi_claim_make(claims, seat, node)))
        return;
    if (share > 0)
        berthi_claim_file(claims, at, share);
    if (share > best || before == best)
        berthi_claims_rank(claims, seat);
}

/* Give a seat its task, and a claim for each of nodes[count], worth share_of_node[node]. */
static inline void berthi_claims_seat(berthi_claims *claims, uint32_t seat, berthi_seat taken,
                                      const uint32_t *nodes, uint32_t count,
                                      const uint64_t *share_of_node)
{
    for (uint32_t i = 0; i < count; i++)
        if (share_of_node[nodes[i]] > taken.best)
            taken.best = (uint32_t)share_of_node[nodes[i]];
    claims->seats[seat] = taken;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t at = berthi_claim_make(claims, seat, nodes[i]);
        if (at)
            berthi_claim_file(claims, at, (uint32_t)share_of_node[nodes[i]]);
    }
    if (count == 0 || claims->starved)
        berthi_claims_rank(claims, seat);
}

static inline void berthi_claims_vacate(berthi_claims *claims, uint32_t seat)
{
    while (!berthi_ring_is_alone(claims->links, seat))
        berthi_claim_drop(claims, claims->links[seat].next - claims->seat_count);
    berthi_heap_remove(&claims->unclaimed, seat);
}

#endif
