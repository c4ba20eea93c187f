/* The abstract model of data diffusion: a workload's time from its hit ratios.
 *
 *     berth_diffusion_model model = {.tasks = 1e6, .processors = 128, .compute = 0.01,
 *                                    .local = {0.9, 0.07}, .peer = {0.05, 0.09},
 *                                    .storage = {0.05, 2.3}};
 *     berth_diffusion_forecast forecast;
 *     berth_diffusion_predict(&model, &forecast);
 *
 * Equations 1 to 10 of Raicu, Foster, Zhao, Szalay, Little, Moretti, Chaudhary and Thain, Towards
 * Data Intensive Many-Task Computing. Here equation 5 divides by the processors, and equation 9
 * does not multiply by the tasks, as its neighbours show that it must not.
 */
#ifndef BERTH_DIFFUSION_MODEL_H
#define BERTH_DIFFUSION_MODEL_H

#include <math.h>

#include "base.h"

typedef struct berth_diffusion_source {
    double share;   /* of the accesses; the three are scaled to sum to 1 */
    double seconds; /* to read a task's data from there */
} berth_diffusion_source;

typedef struct berth_diffusion_model {
    double tasks, processors;
    double compute; /* seconds a task */
    berth_diffusion_source local, peer, storage;
    double speed;        /* of a processor, which divides all times; 0 is 1 */
    double arrival_rate; /* tasks a second, for the utilisation */
    double one_seconds;  /* the workload's time on one processor; 0: at these same costs */
    bool fits;           /* whether the caches together hold the working set */
} berth_diffusion_model;

typedef struct berth_diffusion_forecast {
    double task_seconds, workload_seconds; /* equations 4 and 5 */
    double speedup, efficiency;            /* 6 and 7 */
    double sustained_rate;                 /* 9: tasks a second */
    double utilisation;                    /* 10: above 1, the queue grows */
    /* Equations 1 and 8, which need no hit ratios: between a local read and a peer's if the working
     * set fits, and else between a peer's and storage. */
    double least_task_seconds, most_task_seconds, least_rate, most_rate;
} berth_diffusion_forecast;

/* Gives:  the forecast. Tasks that take no time have rates of INFINITY.
 * Fails:  BERTH_INVALID for a figure that is negative or not finite, for no processors, or if all
 *         shares are 0; the forecast is then untouched.
 */
static inline berth_status berth_diffusion_predict(const berth_diffusion_model *model,
                                                   berth_diffusion_forecast *forecast);

#include "detail/analysis/diffusion_model.h"

#endif
