#include "policy/turns.h"

#include <math.h>

#include <berth/detail/containers/heap.h>

#include "base/memory.h"

struct turns {
    bool is_fair;
    uint32_t place_count;
    uint32_t *rank;           /* by job: the least goes first */
    bool *has_places;         /* by job */
    berthi_heap ready, aside; /* by rank, and by the time of recall */
    struct job_list *jobs_at; /* by place; some no longer have it */

    /* Of the present walk: */
    struct job_list near; /* set aside at its place, and not yet given */
    uint32_t *passed, passed_count;
    berthi_scratch memory;
};

struct turns *turns_new(const struct cluster_view *view, uint32_t place_count)
{
    struct turns *turns = NEW(struct turns, 1);
    berthi_scratch *memory = &turns->memory;
    turns->is_fair = view->is_fair;
    turns->place_count = place_count;
    turns->rank = BERTHI_TAKE_ZEROED(memory, uint32_t, view->job_count);
    turns->has_places = BERTHI_TAKE_ZEROED(memory, bool, view->job_count);
    turns->ready = berthi_heap_make(memory, view->job_count);
    turns->aside = berthi_heap_make(memory, view->job_count);
    turns->jobs_at = BERTHI_TAKE_ZEROED(memory, struct job_list, place_count);
    turns->near.jobs = BERTHI_TAKE(memory, uint32_t, view->job_count);
    turns->passed = BERTHI_TAKE(memory, uint32_t, view->job_count);
    if (memory->failed)
        out_of_memory();
    return turns;
}

void turns_free(struct turns *turns)
{
    for (uint32_t place = 0; place < turns->place_count; place++)
        free(turns->jobs_at[place].jobs);
    berthi_scratch_close(&turns->memory);
    free(turns);
}

void turns_add_place(struct turns *turns, uint32_t job, uint32_t place)
{
    job_list_add(&turns->jobs_at[place], job);
    turns->has_places[job] = true;
}

void turns_remove_places(struct turns *turns, uint32_t job)
{
    turns->has_places[job] = false;
}

void turns_update(struct turns *turns, uint32_t job, uint32_t waiting, uint32_t running)
{
    turns->rank[job] = turns->is_fair ? running : 0;
    berthi_heap_remove(&turns->aside, job);
    if (waiting > 0)
        berthi_heap_set(&turns->ready, job, turns->rank[job]);
    else
        berthi_heap_remove(&turns->ready, job);
}

bool turns_are_empty(const struct turns *turns)
{
    return turns->ready.count + turns->aside.count == 0;
}

void turns_recall(struct turns *turns, double time)
{
    while (turns->aside.count > 0 && turns->aside.entry[0].key <= time) {
        uint32_t job = berthi_heap_pop(&turns->aside);
        berthi_heap_set(&turns->ready, job, turns->rank[job]);
    }
}

double turns_next_recall(const struct turns *turns)
{
    return turns->aside.count > 0 ? turns->aside.entry[0].key : INFINITY;
}

void turns_begin(struct turns *turns, uint32_t place, double now)
{
    turns_recall(turns, place == BERTH_NONE ? INFINITY : now);
    if (turns->aside.count == 0)
        return;
    struct job_list *list = &turns->jobs_at[place];
    uint32_t kept = 0;
    for (uint32_t i = 0; i < list->count; i++) {
        uint32_t job = list->jobs[kept] = turns->near.jobs[turns->near.count] = list->jobs[i];
        kept += turns->has_places[job];
        turns->near.count += berthi_heap_has(&turns->aside, job);
    }
    list->count = kept;
}

uint32_t turns_first_of(const struct turns *turns, const struct job_list *list)
{
    uint32_t first = list->jobs[0];
    for (uint32_t i = 1; i < list->count && turns->rank[first] > 0; i++)
        if (turns->rank[list->jobs[i]] < turns->rank[first])
            first = list->jobs[i];
    return first;
}

uint32_t turns_next(struct turns *turns)
{
    berthi_heap_entry ready =
        turns->ready.count > 0 ? turns->ready.entry[0] : (berthi_heap_entry){INFINITY, BERTH_NONE};
    if (turns->near.count == 0)
        return ready.id;
    uint32_t near = turns_first_of(turns, &turns->near);
    if (berthi_heap_before(ready, (berthi_heap_entry){turns->rank[near], near}))
        return ready.id;
    job_list_remove(&turns->near, near);
    return near;
}

void turns_pass(struct turns *turns, uint32_t job, double aside_until)
{
    berthi_heap_remove(&turns->ready, job);
    if (turns->has_places[job] && aside_until > 0) {
        berthi_heap_set(&turns->aside, job, aside_until);
    } else {
        berthi_heap_remove(&turns->aside, job);
        turns->passed[turns->passed_count++] = job;
    }
}

void turns_end(struct turns *turns)
{
    turns->near.count = 0;
    while (turns->passed_count > 0) {
        uint32_t job = turns->passed[--turns->passed_count];
        berthi_heap_set(&turns->ready, job, turns->rank[job]);
    }
}
