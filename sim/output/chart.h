/* Charts, described as plain data and drawn by gnuplot. All text stays text, whoever wrote it. */
#ifndef SIM_OUTPUT_CHART_H
#define SIM_OUTPUT_CHART_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "output/page.h"

enum mark {
    MARK_LINE,
    MARK_DASHES,
    MARK_STEPS,  /* each y holds until the next x */
    MARK_POINTS, /* with an interval where low and high are given */
    MARK_BARS,   /* the bars of a panel's series stand side by side; intervals as for points */
};

/* A value that is not finite, or that a logarithmic axis cannot show, leaves a gap. Bars that are
 * too many to stand side by side become lines along their tops, so give them in order of x. */
struct series {
    const char *label; /* NULL: not in the key */
    enum mark mark;
    uint32_t colour; /* of the palette, from 0 */
    size_t count;
    const double *x, *y, *low, *high;
};

struct axis {
    const char *label;
    double low, high; /* both 0: to fit the data; one NAN: that end fits the data */
    bool logarithmic;
    bool whole;               /* tics only at whole numbers */
    const char *const *names; /* tics at 0, 1, ... that show these instead of numbers */
    size_t name_count;
};

/* A square of cells that fills a panel whose axes give their ranges. */
struct heat {
    size_t side;
    const double *values; /* from 0 to `most`, which is above 0; row after row, from the bottom */
    double most;
};

struct panel {
    const char *title;
    struct axis x, y;
    const struct series *series;
    size_t series_count;
    const struct heat *heat; /* may be NULL */
};

/* Panels whose series have the same labels, marks and colours share one key. */
struct chart {
    const char *title;
    const char *caption; /* small, at the foot, and wrapped: the assumptions */
    const struct panel *panels;
    size_t panel_count;
    size_t columns; /* 0: all panels in one row */
};

/* End the run unless a chart could be drawn to this path: svg, png or pdf by its extension, or "-"
 * for the terminal. For a command to call before it does its work. */
void chart_check(const char *path);

/* The file appears whole or not at all. Ends the run on failure. */
void chart_draw(const struct chart *chart, const char *path);

/* Where a chart goes: to a path, or else onto a page. */
struct easel {
    const char *path;
    struct page *page;
};

void chart_show(const struct chart *chart, struct easel easel);

/* Whether the chart will be seen without its report, and so needs the assumptions as a caption. */
bool easel_stands_alone(struct easel easel);

#endif
