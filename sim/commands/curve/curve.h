/* The probability curves of the Opass and DataNet papers, each beside a simulation.
 *
 *     struct curve_request request = paper_curves(CURVE_LOCAL);
 *     struct curves curves;
 *     curves_compute(&curves, &request);
 */
#ifndef SIM_COMMANDS_CURVE_CURVE_H
#define SIM_COMMANDS_CURVE_CURVE_H

#include "commands/curve/tally.h"
#include "experiment/law.h"

enum curve_kind {
    CURVE_LOCAL,  /* the local reads of a job */
    CURVE_SERVED, /* the blocks that one node serves */
    CURVE_GAMMA,  /* one node's share of a sub-dataset, as a multiple of the mean */
};

/* How replicas are placed, and how a reader picks one. */
enum rule {
    RULE_ANY,     /* uniform placement; any replica, even when one is local */
    RULE_NEAREST, /* uniform placement; the nearest replica, as in HDFS */
    RULE_RACKS,   /* HDFS's rack-aware placement; the nearest replica */
    RULE_COUNT
};

/* The arrays are borrowed. Each count of nodes is at least `replicas`, and for CURVE_GAMMA leaves
 * a node's shape within BERTH_MAX_SHAPE. */
struct curve_request {
    enum curve_kind kind;
    uint32_t blocks, replicas, racks;
    double shape, scale;
    const uint32_t *nodes;
    uint32_t node_count;
    const double *at; /* rising; NULL: values that suit each curve */
    uint32_t at_count;
    uint32_t runs; /* 0: no simulation */
    uint32_t threads;
    uint64_t seed;
};

/* The cases of the dissertation. */
struct curve_request paper_curves(enum curve_kind kind);

struct curve_point {
    double x;
    berth_chances theory;
    berth_chances rival; /* at_most and above, if the curve has a rival */
    double double_sum;   /* P(<= x) by the dissertation's sum; only for CURVE_SERVED */
    struct estimate simulated[RULE_COUNT]; /* of P(<= x), by the curve's trials */
};

/* What the runs under one rule gave. */
struct trial {
    enum rule rule;
    struct verdict verdict, rival_verdict;
    double mean, deviation;
    double busiest_median, busiest_high; /* the latter is passed in one run of 20 */
    double busiest_gap; /* the largest difference from the theory's distribution function */
};

/* A line to draw. */
enum { OUTLINE_LENGTH = 121 };
struct outline {
    uint32_t count;
    double x[OUTLINE_LENGTH], y[OUTLINE_LENGTH];
};

/* A rival is a second model to judge. For local reads it is Binomial(blocks, 1 / nodes), from which
 * the dissertation's percentages come. For shares, where the nodes do not divide the blocks, it
 * gives each node whole blocks. */
struct curve {
    uint32_t nodes;
    berth_law law, busiest;
    double mean, deviation;
    double busiest_median, busiest_high; /* not for CURVE_LOCAL */
    double even_local;                   /* the chance of it; only for CURVE_LOCAL */
    struct estimate even_local_runs;
    bool has_rival;
    struct curve_point *points;
    uint32_t point_count;
    struct outline outline, rival_outline; /* of P(<= x); the latter only for CURVE_LOCAL */
    struct trial trials[RULE_COUNT];       /* the first is the one that the formula describes */
    uint32_t trial_count;                  /* 0 without runs */
};

struct curves {
    struct curve_request request;
    struct curve *items; /* [request.node_count] */
    /* For CURVE_GAMMA, whose curves have the same points: for each point, the chance of lying
     * beyond it against the size of the cluster. */
    struct outline *trends;
};

/* Whether "beyond" a multiple of the mean is above it, and not below. */
static inline bool beyond_is_above(double multiple)
{
    return multiple >= 1;
}

void curves_compute(struct curves *curves, const struct curve_request *request);
void curves_free(struct curves *curves);

#endif
