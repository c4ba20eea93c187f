/* What the experiments on data diffusion share. */
#ifndef SIM_COMMANDS_REPRODUCE_DIFFUSION_H
#define SIM_COMMANDS_REPRODUCE_DIFFUSION_H

#include "commands/reproduce/figures.h"
#include "commands/reproduce/readings.h"

#define GIGABITS 8e-9

/* The paper's text has max-compute-util search its window, whose size it gives only for
 * good-cache-compute. Its Figure 5 has it take the first task. This lies between the two, and was
 * fitted to stack-network-30. */
#define MCU_WINDOW "window=20"

/* One policy at one point. */
struct outcome {
    const struct result *result;
    struct estimate peak; /* throughput, in Gb/s */
};

struct outcome run_one(struct lab *lab, const char *name, const char *settings);

/* One metric over another, within each run. */
struct estimate per(const struct result *result, enum metric top, enum metric bottom);

double read_count(const struct result *result);

/* The local hits, peer hits or misses, in percent of the reads. */
struct estimate share_of(const struct result *result, enum metric reads);

/* A panel of the first run's throughput and demand over time. */
void plot_course(struct chart *chart, const char *title, const struct result *result, double top);

void reproduce_all_pairs(struct lab *lab);
void reproduce_stacking(struct lab *lab);

#endif
