/* Where the time of an application went, and what limited each stage, from its log alone. */
#ifndef SIM_COMMANDS_EXPLAIN_BREAKDOWN_H
#define SIM_COMMANDS_EXPLAIN_BREAKDOWN_H

#include "model/application.h"

/* What a task's time is spent on. */
enum use { USE_READING, USE_CPU, USE_SHUFFLE, USE_STARTING, USE_FAILED, USE_OTHER, USE_COUNT };

enum limit { LIMIT_DISKS, LIMIT_NETWORK, LIMIT_CPU, LIMIT_OVERHEAD, LIMIT_SKEW, LIMIT_UNKNOWN };

static const double MUCH_IDLE = 0.2; /* of the slots' time */

extern const char *const use_names[USE_COUNT], *const limit_names[];

struct stage_breakdown {
    const struct spark_stage *stage;
    const struct spark_task *attempts; /* [stage->task_count] */
    double seconds;
    uint32_t tasks, local_tasks, remote_tasks; /* successful */
    uint64_t input_bytes;
    double used[USE_COUNT], task_seconds; /* summed over the attempts */
    double median_task, longest_task;

    enum limit limit;
    enum use main_use;
    bool is_elsewhere;   /* its input is in an object store, or on another file system than HDFS */
    double idle_share;   /* of the slots' time, in which tasks waited for locality */
    double held_seconds; /* in which there was a free slot for every task that waited */
    uint32_t slow_host;  /* or BERTH_NONE */
    double slow_factor;  /* how many times as long as on the others its tasks take */
    bool waits, matters; /* for locality, much; it is one of the longest */
};

struct breakdown {
    const struct application *app;
    struct stage_breakdown *stages; /* those with tasks, longest first */
    uint32_t stage_count;
    uint64_t tasks, input_bytes; /* of successful attempts */
    uint32_t hosts;              /* that ran one */
    double seconds;              /* of the application; if it has not ended, from its first stage */
    double busy_seconds;         /* in which some stage ran */
    double stage_seconds;        /* their sum, which is more if they overlap */
    enum limit main_limit;       /* that of the most of them */
    double main_share;
};

void breakdown_make(struct breakdown *breakdown, const struct application *app);
void breakdown_free(struct breakdown *breakdown);

/* The seconds that the application would gain if each stage lost such a share of its time. One
 * that ends beside a longer one gains nothing. */
double breakdown_saving(const struct breakdown *breakdown, const double *shares);

/* Whether another place for its tasks or its data could shorten it. */
bool locality_matters(const struct stage_breakdown *stage);

#endif
