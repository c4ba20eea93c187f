/* The calculated side of a curve. */
#ifndef SIM_COMMANDS_CURVE_CURVE_THEORY_H
#define SIM_COMMANDS_CURVE_CURVE_THEORY_H

#include "commands/curve/curve.h"

/* Fill in all of a curve that needs no runs. */
void curve_calculate(struct curve *curve, const struct curve_request *request, uint32_t nodes);

/* The rival's at_most and above. */
berth_chances rival_at(const struct curve_request *request, uint32_t nodes, double x);

/* Where to test the curve and its rival. Gives the number of cuts. */
enum { MOST_TEST_CUTS = 2 * (TEST_LEVEL_COUNT + 1) };
uint32_t curve_test_cuts(const struct curve *curve, const struct curve_request *request,
                         double cuts[MOST_TEST_CUTS]);

/* One of struct curves' trends. */
void outline_trend(struct outline *trend, const struct curve_request *request, double multiple);

#endif
