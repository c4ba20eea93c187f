/* The order in which jobs get free workers: a heap of the jobs that have waiting tasks. */
#ifndef SIM_POLICY_TURNS_H
#define SIM_POLICY_TURNS_H

#include <berth/detail/containers/heap.h>

#include "view/view.h"

/* After a job's counts change. Jobs are numbered by arrival, and ties go to the lowest number. */
static inline void turns_update(berthi_heap *turns, const struct cluster_view *view, uint32_t job,
                                uint32_t waiting, uint32_t running)
{
    if (waiting > 0)
        berthi_heap_set(turns, job, view->is_fair ? running : 0);
    else
        berthi_heap_remove(turns, job);
}

#endif
