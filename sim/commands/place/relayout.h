/* Moves of replicas for a layout, and what they buy. */
#ifndef SIM_COMMANDS_PLACE_RELAYOUT_H
#define SIM_COMMANDS_PLACE_RELAYOUT_H

#include <berth/move.h>

#include "commands/place/group_test.h"
#include "commands/place/limits.h"
#include "commands/place/trial.h"
#include "model/history.h"

enum method { METHOD_SCATTER, METHOD_DRAW, METHOD_REPAIR };

/* Moves that save less than this share of the time are not worth their copying. */
#define LEAST_GAIN 0.03

enum { FEWEST_JOBS_TO_HOLD_OUT = 12 };

enum verdict {
    VERDICT_NO_GROUPS,
    VERDICT_NO_NEED,
    VERDICT_NO_WAY, /* moves would help, but the limits allow none */
    VERDICT_NO_GAIN,
    VERDICT_NO_LASTING_GAIN, /* for jobs that the method has not seen */
    VERDICT_MOVE,
    VERDICT_HARMFUL, /* under some policy, so the moves are not given */
};

struct evenness {
    double least, mean, most, deviation; /* of the bytes on the DataNodes in service */
};

struct relayout {
    /* Set by the caller, who also owns what these point to. The rest starts zeroed. */
    const struct dataset *data; /* has a catalog */
    const struct scenario *scenario;
    const struct history *history; /* NULL for METHOD_REPAIR */
    const bool *in_scope;          /* [the catalog's files]: those that may move; NULL: all */
    enum method method;
    struct amount budget, fill;
    bool is_reversible;
    const struct policy *policies;
    uint32_t policy_count;
    uint32_t most_reads; /* that a trial simulates before it stops adding jobs; at least 1 */

    struct limits limits;
    berth_grouping grouping;
    enum grouped grouped;
    berth_move *moves;
    berth_move_result result;
    enum verdict verdict;
    uint32_t (*spread)[SIDES]; /* by pattern: the nodes that hold any of its blocks */
    double *stored[SIDES];     /* [storing_nodes] */
    uint32_t storing_nodes;
    struct evenness evenness[SIDES];
    struct trial trial;

    /* Moves learnt from the earlier jobs, and tried on the later. */
    uint32_t learnt_jobs;   /* 0 if the history is too short */
    uint32_t repeated_jobs; /* later ones that read just what an earlier one did */
    berth_move_result early_result;
    struct trial held_out;
};

const char *method_name(enum method method);

/* The results do not depend on the number of threads, of which 0 is one for each processor. */
void relayout_run(struct relayout *relayout, uint32_t threads);

/* The moves that are given: all that were found, or none. */
static inline uint32_t relayout_given_moves(const struct relayout *relayout)
{
    return relayout->verdict == VERDICT_HARMFUL ? 0 : relayout->result.move_count;
}

/* The given moves that put their block on one more rack, which HDFS will not undo. */
uint32_t relayout_one_way_moves(const struct relayout *relayout);

/* What people run: spark, if that is among the policies, and else the first. */
uint32_t relayout_usual_policy(const struct relayout *relayout);

/* The policy that the moves slow most in a trial, or BERTH_NONE. */
uint32_t relayout_harmed_policy(const struct relayout *relayout, const struct trial *trial);

/* The catalog's replica that a move takes away. */
uint32_t relayout_replica(const struct relayout *relayout, berth_move move);

/* Carry the moves out in the dataset's own catalog. relayout_replica is of no use after that. */
void relayout_apply(const struct relayout *relayout, struct catalog *catalog);

void relayout_free(struct relayout *relayout);

#endif
