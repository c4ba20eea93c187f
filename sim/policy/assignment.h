/* What a policy that plans decides for a job. */
#ifndef SIM_POLICY_ASSIGNMENT_H
#define SIM_POLICY_ASSIGNMENT_H

#include "problem/cluster.h"
#include "problem/workload.h"

struct assignment {
    uint32_t *worker;    /* [tasks] */
    uint32_t *order;     /* [tasks]: as they are to start; NULL: by number */
    uint32_t *source;    /* [inputs]: an index into layout->replica_node */
    const double *ready; /* [tasks]: none starts before its time; borrowed, and may be NULL */
};

struct problem {
    const struct cluster *cluster;
    const struct workload *work;
    const double *busy_for; /* [workers]: seconds of work that each has already; may be NULL */
};

/* Fill in `worker`, which has room. A planner that has a view on order or sources allocates those.
 */
typedef void planner(const struct problem *problem, struct assignment *assignment);

/* Sources that the planner leaves open are those that HDFS would choose. */
struct assignment assignment_make(planner *plan, const struct problem *problem);
void assignment_free(struct assignment *assignment);

#endif
