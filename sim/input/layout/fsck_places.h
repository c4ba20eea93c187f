/* A report repeats the same few places millions of times, so each is taken apart once and then
 * looked up by its text. A `struct names` would do, but takes three trips to memory for a text and
 * then one for its value; this is the reader's inner loop. Zeroed, it is empty. */
#ifndef SIM_INPUT_LAYOUT_FSCK_PLACES_H
#define SIM_INPUT_LAYOUT_FSCK_PLACES_H

#include "base/names.h"
#include "input/text/span.h"

struct known_place {
    uint32_t node, disk; /* as in a replica */
};

/* Both arrays are kept small, to stay in the processor's cache. */
struct places {
    uint32_t *slots; /* open addressing: a byte of the hash above where an entry starts, or 0 */
    size_t count, slot_count;
    uint32_t *entries; /* each a node, a disk, a length and the text */
    size_t used, capacity;
};

enum { PLACE_NODE, PLACE_DISK, PLACE_LENGTH, PLACE_TEXT };
enum { PLACE_START_MASK = (1 << 24) - 1 };

/* One multiplication for sixteen bytes, where name_hash takes four. */
static inline uint64_t place_hash(struct span text)
{
    enum { STEP = 16 };
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    if (span_length(text) < STEP)
        return name_hash(text.at, span_length(text));
    const char *last = text.end - STEP;
    uint64_t hash = word_at(last) * odd + word_at(last + STEP / 2);
    for (const char *at = text.at; at < last; at += STEP)
        hash = ((hash << 23 | hash >> 41) + word_at(at)) * odd + word_at(at + STEP / 2);
    hash = (hash ^ hash >> 32) * odd;
    return hash ^ hash >> 32;
}

static inline uint32_t place_tag(uint64_t hash)
{
    return (uint32_t)(hash >> 32) & ~(uint32_t)PLACE_START_MASK;
}

static inline uint32_t *place_slot(const struct places *places, uint64_t at)
{
    return &places->slots[at & (places->slot_count - 1)];
}

static inline const uint32_t *place_entry(const struct places *places, uint32_t slot)
{
    return &places->entries[slot & PLACE_START_MASK];
}

static inline struct span place_text(const uint32_t *entry)
{
    const char *text = (const char *)&entry[PLACE_TEXT];
    return (struct span){text, text + entry[PLACE_LENGTH]};
}

/* From `at` on, the first slot that is empty or may hold the text with this hash. */
static inline uint64_t next_likely_slot(const struct places *places, uint64_t hash, uint64_t at)
{
    while ((*place_slot(places, at) ^ place_tag(hash)) > PLACE_START_MASK &&
           *place_slot(places, at))
        at++;
    return at;
}

/* The node is BERTH_NONE if the place is not known. */
static inline struct known_place places_find(const struct places *places, struct span text,
                                             uint64_t hash)
{
    for (uint64_t at = hash; places->count; at++) {
        at = next_likely_slot(places, hash, at);
        if (!*place_slot(places, at))
            break;
        const uint32_t *entry = place_entry(places, *place_slot(places, at));
        if (entry[PLACE_LENGTH] == span_length(text) &&
            are_same_bytes(place_text(entry).at, text.at, span_length(text)))
            return (struct known_place){entry[PLACE_NODE], entry[PLACE_DISK]};
    }
    return (struct known_place){BERTH_NONE, BERTH_NONE};
}

void places_add(struct places *places, struct span text, struct known_place place);
void places_free(struct places *places);

#endif
