/* One run of a sweep, made again with the same draws, for what the sweep does not keep. */
#ifndef SIM_COMMANDS_REPRODUCE_RERUN_H
#define SIM_COMMANDS_REPRODUCE_RERUN_H

#include "commands/reproduce/readings.h"
#include "run/run.h"

/* It cannot be moved. */
struct rerun {
    struct stage stage;
    const struct policy *policy;
    struct trace trace;
};

/* Build the job, which the caller may change before playing it. */
static inline void rerun_open(struct rerun *rerun, const struct sweep *sweep, uint32_t point,
                              const char *policy, uint32_t run)
{
    const struct comparison *comparison = &sweep->points[point].comparison;
    *rerun = (struct rerun){
        .policy = &comparison->policies[result_of(sweep, point, policy) - comparison->results]};
    world_make(&rerun->stage.world, comparison->data, comparison->scenario, run);
    job_build(&rerun->stage.job, rerun->stage.world.data, comparison->scenario, run);
}

static inline void rerun_play(struct rerun *rerun)
{
    run_job(&rerun->trace, &rerun->stage.job, rerun->policy);
}

static inline void rerun_free(struct rerun *rerun)
{
    trace_free(&rerun->trace);
    job_free(&rerun->stage.job);
    world_free(&rerun->stage.world);
}

#endif
