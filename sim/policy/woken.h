/* The workers to whom a scheduler may now have something new to say. */
#ifndef SIM_POLICY_WOKEN_H
#define SIM_POLICY_WOKEN_H

#include "base/memory.h"

struct woken {
    bool is_everyone;
    bool only_go_first;       /* the others ask too, if a task is left */
    uint32_t *workers, count; /* one may come several times */
    size_t capacity;
};

static inline void woken_add(struct woken *woken, uint32_t worker)
{
    if (woken->is_everyone)
        return;
    RESERVE(woken->workers, woken->capacity, woken->count + 1);
    woken->workers[woken->count++] = worker;
}

#endif
