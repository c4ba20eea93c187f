/* Internal: proving that an assignment is the best, by finding prices at which every task is where
 * it is worth most and only full nodes have a price. Prices are raised from a guess, as Bellman and
 * Ford lower distances. An auction has often found the best long before its step can show that. */
#ifndef BERTH_DETAIL_ASSIGN_CERTIFICATE_H
#define BERTH_DETAIL_ASSIGN_CERTIFICATE_H

#include "node_tasks.h"

typedef struct berthi_certificate {
    const berthi_transportation *problem;
    const berthi_lot *lot;
    int64_t *price; /* by node, as is the next */
    bool *raised;   /* since its tasks were last looked at */
    uint32_t *node_of_task;
} berthi_certificate;

/* Usable unless scratch->failed. */
static inline berthi_certificate berthi_certificate_make(berthi_scratch *scratch,
                                                         const berthi_transportation *problem,
                                                         const berthi_lot *lot)
{
    berthi_certificate proof;
    proof.problem = problem;
    proof.lot = lot;
    proof.price = BERTHI_TAKE(scratch, int64_t, problem->node_count);
    proof.raised = BERTHI_TAKE(scratch, bool, problem->node_count);
    proof.node_of_task = BERTHI_TAKE(scratch, uint32_t, problem->task_count);
    return proof;
}

/* Raise other prices until the task is content. False if that cannot be. */
static inline bool berthi_certificate_content(berthi_certificate *proof, uint32_t task,
                                              uint32_t own)
{
    const berthi_transportation *problem = proof->problem;
    int64_t worth = 0;
    for (size_t pair = problem->start[task]; pair < problem->start[task + 1]; pair++)
        worth = problem->node[pair] == own ? problem->bytes[pair] - proof->price[own] : worth;
    for (size_t pair = problem->start[task]; pair < problem->start[task + 1] && worth >= 0;
         pair++) {
        uint32_t node = problem->node[pair];
        if (problem->bytes[pair] - worth <= proof->price[node])
            continue;
        if (proof->lot[node].count < proof->lot[node].capacity)
            return false;
        proof->price[node] = problem->bytes[pair] - worth;
        proof->raised[node] = true;
    }
    return worth >= 0;
}

/* Needs a guess that is 0 on the nodes with room. False also once `budget` tasks have been seen. */
static inline bool berthi_certificate_find(berthi_certificate *proof, const int64_t *guess,
                                           uint64_t budget)
{
    const berthi_transportation *problem = proof->problem;
    memcpy(proof->price, guess, problem->node_count * sizeof *guess);
    memset(proof->raised, 0, problem->node_count * sizeof *proof->raised);
    berthi_node_tasks_write(proof->lot, problem, proof->node_of_task);
    for (uint32_t task = 0; task < problem->task_count; task++)
        if (!berthi_certificate_content(proof, task, proof->node_of_task[task]))
            return false;
    uint64_t seen = 0;
    for (uint32_t node = 0, quiet = 0; quiet < problem->node_count && seen <= budget;
         node = node + 1 < problem->node_count ? node + 1 : 0) {
        seen += node == 0 ? problem->node_count / 16 : 0;
        quiet = proof->raised[node] ? 0 : quiet + 1;
        if (quiet > 0)
            continue;
        const berthi_lot *lot = &proof->lot[node];
        proof->raised[node] = false;
        seen += lot->count + (uint64_t)1;
        for (uint32_t at = 0; at < lot->count; at++)
            if (!berthi_certificate_content(proof, lot->held[at].id, node))
                return false;
    }
    return seen <= budget;
}

#endif
