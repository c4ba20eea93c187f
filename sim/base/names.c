#include "base/names.h"

#include <endian.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include <berth/rng.h>

#include "base/memory.h"
#include "base/message.h"

struct name_slot {
    uint32_t hash;
    uint32_t number_plus_one;
};

struct name_index {
    struct name_slot *slots; /* open addressing */
    size_t slot_count;
    _Atomic uint32_t count; /* the names that it has */
};

uint64_t name_hash(const char *name, size_t length)
{
    uint64_t hash = length;
    uint64_t word;
    for (; length >= sizeof word; name += sizeof word, length -= sizeof word) {
        memcpy(&word, name, sizeof word);
        hash = berthi_mix(hash ^ le64toh(word));
    }
    for (word = 0; length > 0; length--)
        word = word << 8 | (unsigned char)name[length - 1];
    return berth_rng_derive(hash, word);
}

static bool is_named(const struct names *names, uint32_t number, const char *name, size_t length)
{
    return names_length(names, number) == length &&
           memcmp(names_get(names, number), name, length) == 0;
}

/* The slot that holds the name, or the empty one where it belongs. */
static struct name_slot *probe(const struct names *names, uint32_t hash, const char *name,
                               size_t length)
{
    const struct name_index *index = names->index;
    for (size_t at = hash;; at++) {
        struct name_slot *slot = &index->slots[at & (index->slot_count - 1)];
        if (!slot->number_plus_one ||
            (slot->hash == hash && is_named(names, slot->number_plus_one - 1, name, length)))
            return slot;
    }
}

static void place(struct name_index *index, struct name_slot slot)
{
    size_t at = slot.hash & (index->slot_count - 1);
    while (index->slots[at].number_plus_one)
        at = (at + 1) & (index->slot_count - 1);
    index->slots[at] = slot;
}

/* Have room for one more than `count` names. */
static void make_room(struct name_index *index, uint32_t count)
{
    struct name_slot *old = index->slots;
    size_t old_count = index->slot_count;
    if (count < old_count / 4 * 3)
        return;
    while (count >= index->slot_count / 4 * 3)
        index->slot_count = index->slot_count ? 2 * index->slot_count : 16;
    index->slots = NEW(struct name_slot, index->slot_count);
    for (size_t i = 0; i < old_count; i++)
        if (old[i].number_plus_one)
            place(index, old[i]);
    free(old);
}

/* In batches, so that the trips to memory overlap. */
static void index_the_rest(const struct names *names)
{
    enum { BATCH = 32 };
    struct name_index *index = names->index;
    make_room(index, names->count);
    for (uint32_t next = index->count; next < names->count;) {
        struct name_slot batch[BATCH];
        size_t count = 0;
        for (; count < BATCH && next < names->count; count++, next++) {
            uint32_t hash = (uint32_t)name_hash(names_get(names, next), names_length(names, next));
            __builtin_prefetch(&index->slots[hash & (index->slot_count - 1)]);
            batch[count] = (struct name_slot){hash, next + 1};
        }
        for (size_t i = 0; i < count; i++)
            place(index, batch[i]);
    }
    atomic_store_explicit(&index->count, names->count, memory_order_release);
}

static void catch_up(const struct names *names)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (atomic_load_explicit(&names->index->count, memory_order_acquire) >= names->count)
        return;
    pthread_mutex_lock(&lock);
    if (names->index->count < names->count)
        index_the_rest(names);
    pthread_mutex_unlock(&lock);
}

uint32_t names_append(struct names *names, const char *name, size_t length)
{
    if (names->count == INT32_MAX)
        fail("more than %d names; split the input", INT32_MAX);
    if (!names->index)
        names->index = NEW(struct name_index, 1);
    RESERVE(names->start, names->start_capacity, names->count + 1);
    /* The name may be part of an earlier one, and then it moves with the text. */
    uintptr_t offset = (uintptr_t)name - (uintptr_t)names->text;
    RESERVE(names->text, names->text_capacity, names->text_used + length + 1);
    if (offset < names->text_used)
        name = names->text + offset;
    names->start[names->count] = names->text_used;
    memcpy(names->text + names->text_used, name, length);
    names->text[names->text_used + length] = '\0';
    names->text_used += length + 1;
    return names->count++;
}

uint32_t names_add(struct names *names, const char *name, size_t length)
{
    if (!names->count)
        return names_append(names, name, length);
    catch_up(names);
    make_room(names->index, names->count);
    uint32_t hash = (uint32_t)name_hash(name, length);
    struct name_slot *slot = probe(names, hash, name, length);
    if (!slot->number_plus_one) {
        *slot = (struct name_slot){hash, names_append(names, name, length) + 1};
        atomic_store_explicit(&names->index->count, names->count, memory_order_relaxed);
    }
    return slot->number_plus_one - 1;
}

uint32_t names_find(const struct names *names, const char *name, size_t length)
{
    if (!names->count)
        return BERTH_NONE;
    catch_up(names);
    uint32_t found = probe(names, (uint32_t)name_hash(name, length), name, length)->number_plus_one;
    return found ? found - 1 : BERTH_NONE;
}

void names_keep(struct names *names, const bool *keep)
{
    uint32_t count = 0;
    size_t used = 0;
    for (uint32_t number = 0; number < names->count; number++) {
        if (!keep[number])
            continue;
        size_t size = names_length(names, number) + 1;
        memmove(names->text + used, names_get(names, number), size);
        names->start[count++] = used;
        used += size;
    }
    if (!names->index)
        return;
    names->count = count;
    names->text = reallocate(names->text, names->text_capacity = names->text_used = used, 1);
    names->start = reallocate(names->start, names->start_capacity = count, sizeof *names->start);
    free(names->index->slots);
    *names->index = (struct name_index){0};
}

void names_free(struct names *names)
{
    free(names->text);
    free(names->start);
    if (names->index)
        free(names->index->slots);
    free(names->index);
    *names = (struct names){0};
}
