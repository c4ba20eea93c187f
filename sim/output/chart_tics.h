/* Tics at round numbers or at names, as many as leave their labels clear of each other. */
#ifndef SIM_OUTPUT_CHART_TICS_H
#define SIM_OUTPUT_CHART_TICS_H

#include "output/chart_scale.h"

/* The least of 1, 2, 5, 10, 20 ... (or a tenth, a hundredth ... of these) not below `least`. */
double tics_step(double least, bool whole);

void tics_across(struct scale *scale, const struct room *room);

/* A step of 0 is chosen to suit the room. */
void tics_up(struct scale *scale, const struct room *room, double step);

#endif
