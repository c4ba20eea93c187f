#include "input/layout/fsck_places.h"

#include "base/memory.h"

static void fill_slot(struct places *places, uint32_t start)
{
    uint64_t hash = place_hash(place_text(place_entry(places, start))), at = hash;
    while (*place_slot(places, at))
        at++;
    *place_slot(places, at) = place_tag(hash) | start;
}

static void double_slots(struct places *places)
{
    struct places old = *places;
    places->slot_count = old.count ? 2 * old.slot_count : 64;
    places->slots = NEW(uint32_t, places->slot_count);
    for (size_t i = 0; i < old.slot_count; i++)
        if (old.slots[i])
            fill_slot(places, old.slots[i] & PLACE_START_MASK);
    free(old.slots);
}

void places_add(struct places *places, struct span text, struct known_place place)
{
    size_t start = places->used ? places->used : 1;
    size_t end = start + PLACE_TEXT + span_length(text) / sizeof(uint32_t) + 1;
    /* A place that is not kept is only taken apart again. */
    if (end > PLACE_START_MASK || places_find(places, text, place_hash(text)).node != BERTH_NONE)
        return;
    if (places->count >= places->slot_count / 4)
        double_slots(places);
    RESERVE(places->entries, places->capacity, end);
    places->entries[start + PLACE_NODE] = place.node;
    places->entries[start + PLACE_DISK] = place.disk;
    places->entries[start + PLACE_LENGTH] = (uint32_t)span_length(text);
    memcpy(&places->entries[start + PLACE_TEXT], text.at, span_length(text));
    fill_slot(places, (uint32_t)start);
    places->used = end;
    places->count++;
}

void places_free(struct places *places)
{
    free(places->slots);
    free(places->entries);
}
