#include "output/chart.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/order.h"
#include "input/text/text.h"
#include "output/table.h"

enum { MOST_POINTS = 2000, COLUMNS = MOST_POINTS / 4 };

const char *chart_text(struct chart *chart, const char *format, ...)
{
    char *raw;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&raw, format, arguments) < 0)
        out_of_memory();
    va_end(arguments);
    struct text valid = {0};
    text_append_utf8(&valid, span_of(raw));
    texts_add(&chart->texts, text_span(&valid).at, valid.length);
    free(valid.bytes);
    free(raw);
    char *text = make_printable(chart->texts.items[chart->texts.count - 1]);
    /* XML forbids U+FFFE and U+FFFF. */
    for (char *at = text; (at = strstr(at, "\xef\xbf")); at += 2)
        if (at[2] == '\xbe' || at[2] == '\xbf')
            at[2] = '\xbd';
    return text;
}

static const char *keep(struct chart *chart, const char *text)
{
    return text && *text ? chart_text(chart, "%s", text) : NULL;
}

static struct axis keep_axis(struct chart *chart, struct axis axis)
{
    const char **names = NEW(const char *, axis.name_count);
    for (size_t i = 0; i < axis.name_count; i++)
        names[i] = chart_text(chart, "%s", axis.names[i]);
    axis.names = names;
    axis.label = keep(chart, axis.label);
    return axis;
}

void chart_panel(struct chart *chart, const char *title, struct axis x, struct axis y)
{
    RESERVE(chart->panels, chart->panel_capacity, chart->panel_count + 1);
    struct panel *panel = &chart->panels[chart->panel_count++];
    *panel = (struct panel){.title = keep(chart, title)};
    panel->x = keep_axis(chart, x);
    panel->y = keep_axis(chart, y);
}

void chart_series(struct chart *chart, const char *label, enum mark mark, uint32_t colour)
{
    struct panel *panel = &chart->panels[chart->panel_count - 1];
    RESERVE(panel->series, panel->series_capacity, panel->series_count + 1);
    panel->series[panel->series_count++] =
        (struct series){keep(chart, label), mark, .colour = colour};
}

/* Beyond these limits gnuplot's arithmetic on a range could overflow. */
static bool can_show(const struct axis *axis, double value)
{
    return fabs(value) <= 1e100 && (!axis->logarithmic || value >= 1e-100);
}

static void add_point_to(const struct panel *panel, struct series *series, struct chart_point point)
{
    if (!can_show(&panel->x, point.x) || !can_show(&panel->y, point.y))
        return;
    if (!can_show(&panel->y, point.low) || !can_show(&panel->y, point.high))
        point.low = point.high = point.y;
    RESERVE(series->points, series->capacity, series->count + 1);
    series->points[series->count++] = point;
}

static void add_point(struct chart *chart, struct chart_point point)
{
    struct panel *panel = &chart->panels[chart->panel_count - 1];
    add_point_to(panel, &panel->series[panel->series_count - 1], point);
}

void chart_estimate(struct chart *chart, double x, struct estimate y)
{
    add_point(chart, (struct chart_point){x, y.mean, y.low, y.high, NAN});
}

void chart_point(struct chart *chart, double x, double y)
{
    add_point(chart, (struct chart_point){x, y, y, y, NAN});
}

void chart_cell(struct chart *chart, double x, double y, double side, double shade)
{
    add_point(chart, (struct chart_point){x, y, x - side / 2, x + side / 2, shade});
}

void chart_falling(struct chart *chart, const double *values, size_t count, double unit)
{
    double *sorted = duplicate(values, count, sizeof *values);
    sort_falling(sorted, count);
    for (size_t i = 0; i <= count && count > 0; i++)
        chart_point(chart, (double)i, sorted[i - (i == count)] / unit);
    free(sorted);
}

void chart_cumulative(struct chart *chart, const double *values, size_t count, double end)
{
    double *sorted = duplicate(values, count, sizeof *values);
    sort_rising(sorted, count);
    chart_point(chart, 0, 0);
    for (size_t i = 0; i < count; i++)
        if (i + 1 == count || sorted[i] < sorted[i + 1])
            chart_point(chart, sorted[i], 100 * (double)(i + 1) / (double)count);
    chart_point(chart, end, 100);
    free(sorted);
}

static const char *chosen(struct chart *chart, const char *text)
{
    return strcmp(text, "none") == 0 ? NULL : keep(chart, text);
}

static void restyle_axis(struct chart *chart, struct axis *axis, const struct axis_style *style)
{
    if (style->label)
        axis->label = chosen(chart, style->label);
    if (axis->name_count > 0)
        return;
    if (style->scale != SCALE_AS_IS)
        axis->logarithmic = style->scale == SCALE_LOG;
    if (style->range[0] < style->range[1]) {
        axis->low = style->range[0];
        axis->high = style->range[1];
    }
    if (axis->logarithmic && !(axis->low > 0))
        axis->low = axis->high = 0;
}

void chart_restyle(struct chart *chart, const struct chart_style *style)
{
    if (style->title)
        chart->title = chosen(chart, style->title);
    if (style->caption) {
        chart->caption = chosen(chart, style->caption);
        chart->assumptions = NULL;
    }
    if (style->size[0] > 0) {
        chart->width = style->size[0];
        chart->height = style->size[1];
    }
    for (struct panel *panel = chart->panels; panel < chart->panels + chart->panel_count; panel++) {
        restyle_axis(chart, &panel->x, &style->x);
        restyle_axis(chart, &panel->y, &style->y);
        for (size_t i = 0; i < panel->series_count; i++) {
            struct series *series = &panel->series[i];
            size_t count = series->count;
            series->count = 0;
            for (size_t at = 0; at < count; at++)
                add_point_to(panel, series, series->points[at]);
        }
    }
}

const char *byte_unit(double most, double *bytes)
{
    static const char *const names[] = {"bytes", "kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    for (*bytes = 1; most >= 2000 * *bytes && unit + 1 < COUNT_OF(names); unit++)
        *bytes *= 1000;
    return names[unit];
}

/* gnuplot would lose count of the columns after a doubled quotation mark. */
static void put_label(struct table *table, const char *name, const char *text)
{
    char *label = text_copy(text ? text : "");
    for (char *at = label; (at = strchr(at, '"'));)
        *at = '\'';
    put_text(table, name, label);
    free(label);
}

static void put_point(struct table *table, const struct panel *panel, const struct series *series,
                      size_t number, const struct chart_point *point)
{
    static const char *const marks[] = {"line",   "line", "line",  "line", "points",
                                        "points", "bars", "cells", "row"};
    double x = point->x;
    table_row(table);
    put_label(table, "panel", panel->title);
    /* A series that is not in the key goes with the one before it. */
    put_label(table, "series", series[series->label || series == panel->series ? 0 : -1].label);
    put_text(table, "mark", marks[series->mark]);
    put_label(table, "x_axis", panel->x.label);
    put_label(table, "y_axis", panel->y.label);
    if (x >= 0 && x < (double)panel->x.name_count && x == floor(x))
        put_label(table, "x", panel->x.names[(size_t)x]);
    else
        put_number(table, "x", x);
    put_number(table, "y", point->y);
    put_number(table, "low", point->low);
    put_number(table, "high", point->high);
    put_count(table, "series_number", number);
    put_number(table, "position", x);
    put_number(table, "shade", point->shade);
}

/* Of the points in one column of pixels, the first, lowest, highest and last draw the same line as
 * all of them (Jugel, Jerzak, Hackenbroich and Markl, "M4: a visualization-oriented time series
 * data aggregation", 2014). Gives the rows, which are only counted if there is no table. */
static size_t put_series(struct table *table, const struct panel *panel,
                         const struct series *series, size_t number)
{
    const struct chart_point *points = series->points;
    bool thins = series->count > MOST_POINTS && !panel->x.logarithmic &&
                 series->mark != MARK_POINTS && series->mark != MARK_CELLS;
    double width = thins ? fabs(points[series->count - 1].x - points[0].x) / COLUMNS : -1;
    size_t rows = 0;
    for (size_t first = 0, end = 0; first < series->count; first = end) {
        size_t lowest = first, highest = first;
        while (++end < series->count && fabs(points[end].x - points[first].x) <= width) {
            lowest = points[end].y < points[lowest].y ? end : lowest;
            highest = points[end].y > points[highest].y ? end : highest;
        }
        for (size_t i = first; i < end; i++) {
            bool is_kept = i == first || i == lowest || i == highest || i + 1 == end;
            rows += is_kept;
            if (is_kept && table)
                put_point(table, panel, series, number, &points[i]);
        }
    }
    return rows;
}

size_t series_row_count(const struct panel *panel, const struct series *series)
{
    return put_series(NULL, panel, series, 0);
}

void chart_write_csv(FILE *out, const struct chart *chart)
{
    struct table table = table_as_csv(out);
    size_t number = 0;
    for (const struct panel *panel = chart->panels; panel < chart->panels + chart->panel_count;
         panel++)
        for (size_t i = 0; i < panel->series_count; i++)
            put_series(&table, panel, &panel->series[i], ++number);
    table_end(&table);
}

void chart_free(struct chart *chart)
{
    for (size_t i = 0; i < chart->panel_count; i++) {
        struct panel *panel = &chart->panels[i];
        for (size_t series = 0; series < panel->series_count; series++)
            free(panel->series[series].points);
        free(panel->series);
        free((void *)panel->x.names);
        free((void *)panel->y.names);
    }
    free(chart->panels);
    texts_free(&chart->texts);
    *chart = (struct chart){0};
}
