/* The range and the tics of an axis. They are chosen here and gnuplot sees only a unit square,
 * so that no data can give it an empty range and the layout knows every label beforehand. */
#ifndef SIM_OUTPUT_CHART_SCALE_H
#define SIM_OUTPUT_CHART_SCALE_H

#include "output/chart.h"
#include "output/chart_text.h"

struct tic {
    double at;          /* from 0 to 1 */
    struct lines label; /* no text for a minor tic */
};

struct scale {
    const struct axis *axis;
    double low, high; /* logarithms on a logarithmic axis, as is bar_pitch */
    double bar_pitch; /* the least distance between two groups of bars, or 0 */
    double length;    /* on the canvas */
    struct tic *tics;
    size_t tic_count, tic_capacity;
    int angle; /* of the labels, in degrees */
};

struct room {
    double length;
    double spacing; /* the least between two numbered tics */
    double depth;   /* the most that a name may take, away from the axis */
    const struct font *font;
};

struct scale scale_across(const struct panel *panel, const struct room *room);
struct scale scale_up(const struct panel *panel, const struct room *room);
void scale_free(struct scale *scale);

/* Where a value lies, with the axis running from 0 to 1. NAN if the axis cannot show it. */
double scale_place(const struct scale *scale, double value);

#endif
