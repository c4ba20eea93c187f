/* A chart as plain data. Open a panel, then a series, then add its points; plot.h draws it.
 * Zeroed, a chart is empty. It copies every text, and all text stays text, whoever wrote it. */
#ifndef SIM_OUTPUT_CHART_H
#define SIM_OUTPUT_CHART_H

#include <stdio.h>

#include "base/message.h"
#include "base/texts.h"
#include "experiment/estimate.h"

enum mark {
    MARK_LINE,
    MARK_DASHES,
    MARK_STEPS,  /* each y holds until the next x */
    MARK_CURVE,  /* a line through points, with their intervals */
    MARK_STATED, /* large hollow points: another's values beside ours */
    MARK_POINTS, /* with their intervals */
    MARK_BARS,   /* those of a panel's series stand side by side; with their intervals */
    MARK_CELLS,  /* of a heat map */
    MARK_ROW, /* one lying bar as long as its y, below its label; a chart with it has only those */
};

/* A cell has a shade, and reaches along x from low to high. */
struct chart_point {
    double x, y, low, high, shade;
};

struct series {
    const char *label; /* NULL: not in the key */
    enum mark mark;
    uint32_t colour; /* of the palette, from 0 */
    struct chart_point *points;
    size_t count, capacity;
};

struct axis {
    const char *label;
    double low, high; /* both 0: to fit the data; high NAN: that end fits the data */
    bool logarithmic;
    bool whole;               /* tics only at whole numbers */
    const char *const *names; /* tics at 0, 1, ... that show these instead of numbers */
    size_t name_count;
};

struct panel {
    const char *title;
    struct axis x, y;
    struct series *series;
    size_t series_count, series_capacity;
};

struct chart {
    /* The caller sets these to literals, or to what chart_text gives. Each may be NULL. */
    const char *title, *caption;
    const char *assumptions; /* follow the caption where the chart is seen without its report */
    double width, height;    /* in pixels; 0: to fit the panels */

    struct panel *panels;
    size_t panel_count, panel_capacity;
    struct texts texts;
};

/* A text that lasts as long as the chart: valid UTF-8, without control characters. */
PRINTF_LIKE(2) const char *chart_text(struct chart *chart, const char *format, ...);

void chart_panel(struct chart *chart, const char *title, struct axis x, struct axis y);
void chart_series(struct chart *chart, const char *label, enum mark mark, uint32_t colour);

/* A point that is not finite, or that a logarithmic axis cannot show, is left out. */
void chart_point(struct chart *chart, double x, double y);
void chart_estimate(struct chart *chart, double x, struct estimate y);
void chart_cell(struct chart *chart, double x, double y, double side, double shade);

/* Add the values divided by `unit`, largest first, each one step wide. */
void chart_falling(struct chart *chart, const double *values, size_t count, double unit);

/* Add the percentage of the values that are at most x, for x from 0 to `end`. */
void chart_cumulative(struct chart *chart, const double *values, size_t count, double end);

/* What a user may change about a finished chart. Zeroed, it changes nothing. */
enum scale { SCALE_AS_IS, SCALE_LINEAR, SCALE_LOG };

struct axis_style {
    const char *label;
    double range[2]; /* both 0: as it is */
    uint32_t scale;  /* enum scale */
};

struct chart_style {
    const char *title, *caption; /* "none" takes a text away, here and in an axis */
    struct axis_style x, y;      /* of every panel; an axis of names takes only the label */
    double size[2];
};

void chart_restyle(struct chart *chart, const struct chart_style *style);

/* The unit in which to plot sizes up to `most`: its name, and its bytes. */
const char *byte_unit(double most, double *bytes);

/* A row for each point; the series are numbered from 1 through the whole chart. A line or bars of
 * thousands of points are thinned to those that can be seen. */
void chart_write_csv(FILE *out, const struct chart *chart);
size_t series_row_count(const struct panel *panel, const struct series *series);

void chart_free(struct chart *chart);

#endif
