/* A scan rebuilt in the model, with its hardware fitted to its tasks' times. */
#ifndef SIM_COMMANDS_EXPLAIN_SCAN_H
#define SIM_COMMANDS_EXPLAIN_SCAN_H

#include "commands/explain/breakdown.h"
#include "commands/explain/stage_input.h"
#include "experiment/estimate.h"

#define STOCK_POLICY "spark"
#define JAR_POLICY "berth:read-events=mixed"
#define MOST_MODEL_ERROR 0.25

enum { MOST_TRIAL_RUNS = 10 };

/* To the tasks' mean reading time, and to the two ends of its interval. */
enum { FIT_MEAN, FIT_FAST, FIT_SLOW, FIT_COUNT };

struct scan {
    const struct stage_breakdown *stage;
    char *obstacle; /* why no advice can rest on it, or NULL */
    bool is_fitted; /* or else the rest is zeroed */

    struct scenario fits[FIT_COUNT];
    const char *policy; /* as it ran */
    uint32_t hosts, empty_hosts, replicas;
    double read_share; /* of the files' bytes: a scan of columns reads only some */
    double predicted_seconds;
    double *read_ends; /* [read_count], in one run */
    uint32_t read_count;

    /* The mean is NAN for one that the log cannot determine. */
    struct estimate disk_rate, disk_shared, remote_rate, start_seconds, cpu_per_byte;
};

struct trial {
    double seconds[MOST_TRIAL_RUNS], read_seconds; /* of the stage; and of all reads, on average */
    uint32_t runs, tasks;
};

struct scan scan_rebuild(const struct site *site, const struct stage_breakdown *stage);

struct trial scan_try(const struct site *site, const struct stage_input *input,
                      const struct scenario *scenario, const char *policy);

void scan_free(struct scan *scan);

#endif
