/* Internal: finding the next node to give a task, at no cost for the nodes that stay idle.
 *
 * Nodes are asked when something has changed on them. What is then left can only be read from
 * elsewhere, so the search starts from the jobs' best queues and looks for a node near each. */
#ifndef BERTH_DETAIL_SCHEDULER_OFFERS_H
#define BERTH_DETAIL_SCHEDULER_OFFERS_H

#include "attempts.h"

/* Try one node. If it gets nothing, it goes last in turn. */
static inline bool berthi_offer_slot(berth_scheduler *scheduler, berthi_node *node, berthi_job *job,
                                     berth_assignment *assignment)
{
    berthi_request request = berthi_request_of(scheduler, node);
    request.retry_at = berthi_least(request.retry_at, assignment->retry_at);
    if (berthi_serve(&request, job, assignment))
        return true;
    berthi_node_relist(scheduler, node);
    berthi_unlist(&scheduler->changed_nodes, &node->among_changed);
    return false;
}

static inline berthi_node *berthi_free_node_near(const berth_scheduler *scheduler,
                                                 const berthi_disk *disk)
{
    if (disk && disk->node && disk->node->rack->free_nodes.first)
        return BERTHI_OWNER(disk->node->rack->free_nodes.first, berthi_node, among_rack_free);
    return BERTHI_OWNER(scheduler->free_nodes.first, berthi_node, among_free);
}

static inline bool berthi_offer_job(berth_scheduler *scheduler, berthi_job *job,
                                    berth_assignment *assignment)
{
    enum { QUEUES_TRIED = 3 };
    for (uint32_t tries = 0; job->strays.first && tries <= BERTHI_FAILURES_KEPT; tries++)
        if (berthi_offer_slot(scheduler, berthi_free_node_near(scheduler, NULL), job, assignment))
            return true;
    bool impatient = scheduler->now >= berthi_patience_ends(scheduler);
    for (uint32_t place = 0; place < QUEUES_TRIED; place++) {
        const berthi_queue *queue = berthi_queue_ranked(job, place);
        if (queue && (impatient || berthi_disk_has_room(scheduler, job, queue->disk)) &&
            berthi_offer_slot(scheduler, berthi_free_node_near(scheduler, queue->disk), job,
                              assignment))
            return true;
    }
    return false;
}

static inline void berthi_offer_next(berth_scheduler *scheduler, berth_assignment *assignment)
{
    BERTHI_ZERO(*assignment);
    assignment->retry_at = INFINITY;
    if (!berthi_any_task_waits(scheduler) || !scheduler->free_nodes.first)
        return;
    berthi_request any = berthi_request_of(scheduler, NULL);
    assignment->retry_at = any.retry_at;
    while (scheduler->changed_nodes.first)
        if (berthi_offer_slot(
                scheduler, BERTHI_OWNER(scheduler->changed_nodes.first, berthi_node, among_changed),
                NULL, assignment))
            return;
    berthi_job_walk walk;
    do {
        berthi_job_walk_start(scheduler, &walk);
        for (berthi_job *job; (job = berthi_job_in_turn(scheduler, &walk)) ||
                              (job = berthi_job_out_of_turn(scheduler, &walk, any.impatient));)
            if (berthi_offer_job(scheduler, job, assignment))
                return;
    } while (!any.impatient && berthi_block_jobs(scheduler));
}

#endif
