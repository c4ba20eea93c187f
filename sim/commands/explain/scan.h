/* A scan rebuilt in the model, with its hardware fitted to its tasks' times. */
#ifndef SIM_COMMANDS_EXPLAIN_SCAN_H
#define SIM_COMMANDS_EXPLAIN_SCAN_H

#include "commands/explain/breakdown.h"
#include "commands/explain/disk_fit.h"

#define STOCK_POLICY "spark"
#define JAR_POLICY "berth:read-events=mixed:estimates=no"
#define MOST_MODEL_ERROR 0.25

enum { MOST_TRIAL_RUNS = 30 };

/* The likeliest disks, and those at the two ends of their interval. */
enum { FIT_MEAN, FIT_FAST, FIT_SLOW, FIT_COUNT };

/* When a task ran, in seconds from its stage's start. */
struct task_span {
    double start, end;
    bool is_remote; /* some of its input was */
};

struct task_spans {
    struct task_span *items;
    uint32_t count;
};

struct trial {
    double seconds[MOST_TRIAL_RUNS], busy_seconds; /* of the stage; and of all tasks, on average */
    uint32_t runs, tasks;
};

struct scan {
    const struct stage_breakdown *stage;
    struct task_files files;
    char *obstacle; /* why no advice can rest on it, or NULL */
    bool is_fitted; /* or else the rest is zeroed */

    struct scenario fits[FIT_COUNT];
    struct trial trials[FIT_COUNT];
    struct disk_fit disks;
    const char *policy; /* as it ran */
    uint32_t hosts, empty_hosts, replicas;
    double read_share; /* of the files' bytes: a scan of columns reads only some */
    double predicted_seconds;
    struct task_spans simulated; /* in one run */

    /* The mean is NAN for one that the log cannot determine. */
    struct estimate disk_rate, disk_shared, remote_rate, start_seconds, cpu_per_byte;
};

struct scan scan_rebuild(const struct site *site, const struct stage_breakdown *stage);

/* The spans, unless NULL, get the tasks of the median run. */
struct trial scan_try(const struct site *site, const struct stage_input *input,
                      const struct scenario *scenario, const char *policy,
                      struct task_spans *spans);

void scan_free(struct scan *scan);

#endif
