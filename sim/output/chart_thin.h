/* Series as shapes in the unit square, without the points that would not change the picture. */
#ifndef SIM_OUTPUT_CHART_THIN_H
#define SIM_OUTPUT_CHART_THIN_H

#include "output/chart_scale.h"

/* A corner of a line, where a NAN x lifts the pen; a point; or a bar from `base` to y. */
struct spot {
    double x, y, base;
    double low, high; /* NAN without an interval */
};

struct shape {
    enum mark
        mark; /* the series' own, unless its bars are too thin to tell from their neighbours */
    struct spot *spots;
    size_t count, capacity;
    double bar_width;
    bool crowded; /* so many points that they are drawn small */
};

/* The scales' lengths are in pixels, or if `coarse` in a terminal's cells. The caller frees the
 * spots. */
struct shape thin_series(const struct panel *panel, size_t index, const struct scale *x,
                         const struct scale *y, bool coarse);

#endif
