/* A Spark application, as its event log tells it. Times are seconds since 1970. Zeroed, it is
 * empty. */
#ifndef SIM_MODEL_APPLICATION_H
#define SIM_MODEL_APPLICATION_H

#include "base/names.h"
#include "base/texts.h"

/* Spark calls a task that prefers no place PROCESS_LOCAL too, so that says nothing of its data. */
enum task_locality { LOCALITY_UNSTATED, LOCALITY_NODE, LOCALITY_REMOTE };

/* An attempt that has ended. */
struct spark_task {
    double launched, finished;
    float run, cpu, shuffle_fetch, shuffle_write; /* seconds; the last three are within the run */
    uint64_t input_bytes, shuffle_bytes;          /* read */
    uint64_t shuffled_out;
    uint64_t id;    /* unique in the application */
    uint32_t index; /* its partition */
    uint32_t stage, host;
    uint8_t locality;
    bool succeeded, is_retry;
};

/* The rest of its run: reading, in a scan that computes only in the JVM. */
static inline double task_waiting(const struct spark_task *task)
{
    double rest = task->run - task->cpu - task->shuffle_fetch - task->shuffle_write;
    return rest > 0 ? rest : 0;
}

/* An attempt at a stage. */
struct spark_stage {
    uint32_t id, attempt;
    char *name;
    double submitted, completed; /* for want of the events, those of its tasks */
    bool has_ended;
    bool computes_outside; /* in Python, R or on a GPU, which the JVM's CPU time leaves out */
    bool packs_files;      /* Spark SQL's scan */
    struct texts paths;    /* that it reads; one that Spark cut short ends with "..." */
    uint32_t first_task, task_count;
};

struct spark_executor {
    uint32_t host, slots;
    double added, removed; /* INFINITY if it stayed */
};

struct application {
    char *version; /* Spark's; may be NULL */
    char *id;      /* with _ and its attempt, if it has one; may be NULL */
    double started, ended;
    bool has_ended;

    struct names hosts;
    struct spark_task *tasks; /* each stage's are together */
    struct spark_stage *stages;
    struct spark_executor *executors;
    uint32_t task_count, stage_count, executor_count;

    /* The only settings that are kept, or Spark's defaults. */
    double locality_wait;
    uint64_t partition_bytes, open_cost;
    bool has_racks, uses_berth;
};

/* For a log whose start is lost: a host that ran tasks and has no executor gets one for the whole
 * application, with as many slots as it ran tasks at once. */
void application_infer_executors(struct application *app);

/* The most slots that each host had at once between two times. The caller frees them. */
uint32_t *application_slots(const struct application *app, double from, double until);

void application_free(struct application *app);

#endif
