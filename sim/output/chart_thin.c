#include "output/chart_thin.h"

#include <math.h>

#include "base/memory.h"

enum { CROWD = 400 };

/* gnuplot clips in integers, which a point far outside the panel would overflow. */
static double place(const struct scale *scale, double value)
{
    double at = scale_place(scale, value);
    return at < -100 ? -100 : at > 100 ? 100 : at;
}

static bool inside(double at)
{
    return at >= 0 && at <= 1;
}

static double clamp(double at)
{
    return fmax(0, fmin(at, 1));
}

static void append(struct shape *shape, struct spot spot)
{
    RESERVE(shape->spots, shape->capacity, shape->count + 1);
    shape->spots[shape->count++] = spot;
}

/* Of the corners in one column of pixels, the first, lowest, highest and last draw the same line
 * as all of them (Jugel, Jerzak, Hackenbroich and Markl, "M4: a visualization-oriented time series
 * data aggregation", 2014). */
struct pen {
    struct shape *shape;
    double columns, column;
    struct spot first, lowest, highest, last;
    bool down, lowest_is_later, gap;
};

static void leave_column(struct pen *pen)
{
    const struct spot kept[] = {pen->first, pen->lowest_is_later ? pen->highest : pen->lowest,
                                pen->lowest_is_later ? pen->lowest : pen->highest, pen->last};
    for (size_t i = 0; pen->down && i < COUNT_OF(kept); i++)
        if (i == 0 || kept[i].x != kept[i - 1].x || kept[i].y != kept[i - 1].y)
            append(pen->shape, kept[i]);
}

static void lift(struct pen *pen)
{
    struct shape *shape = pen->shape;
    /* A line through one point has no length, and would not show. */
    if (pen->down && (shape->count == 1 || isnan(shape->spots[shape->count - 2].x))) {
        shape->spots[shape->count - 1].x -= 0.004;
        append(shape, (struct spot){.x = pen->last.x + 0.004, .y = pen->last.y});
    }
    if (pen->down)
        append(shape, (struct spot){.x = NAN});
}

static void draw_to(struct pen *pen, double x, double y)
{
    if (isnan(x) || isnan(y)) {
        pen->gap = true;
        return;
    }
    struct spot spot = {.x = x, .y = y};
    double column = x < 0 ? -1 : x > 1 ? INFINITY : floor(x * pen->columns);
    if (!pen->down || column != pen->column) {
        leave_column(pen);
        if (pen->gap)
            lift(pen);
        pen->column = column;
        pen->first = pen->lowest = pen->highest = spot;
    } else if (y < pen->lowest.y || y > pen->highest.y) {
        pen->lowest_is_later = y < pen->lowest.y;
        *(pen->lowest_is_later ? &pen->lowest : &pen->highest) = spot;
    }
    pen->last = spot;
    pen->down = true;
    pen->gap = false;
}

static void thin_line(struct shape *shape, const struct series *series, const struct scale *x,
                      const struct scale *y)
{
    struct pen pen = {.shape = shape, .columns = 2 * x->length};
    double held = NAN;
    for (size_t i = 0; i < series->count; i++) {
        double across = place(x, series->x[i]), up = place(y, series->y[i]);
        if (series->mark == MARK_STEPS && !isnan(held))
            draw_to(&pen, across, held);
        draw_to(&pen, across, up);
        held = isnan(across) ? NAN : up;
    }
    leave_column(&pen);
    lift(&pen);
}

static struct spot spot_at(const struct series *series, size_t i, const struct scale *x,
                           const struct scale *y)
{
    struct spot spot = {place(x, series->x[i]), place(y, series->y[i]), 0, NAN, NAN};
    if (series->low && series->high && series->low[i] < series->high[i]) {
        /* An end that the axis cannot show, such as 0 on a logarithmic one, runs off the edge. */
        spot.low = fmax(place(y, series->low[i]), -1);
        spot.high = series->high[i] == INFINITY ? 2 : place(y, series->high[i]);
    }
    return spot;
}

/* The first spot in a cell stands for all of them, with the union of their intervals. A cell holds
 * its spot's index plus one. */
static struct spot *merge(struct shape *shape, size_t *cell, struct spot spot)
{
    if (!*cell) {
        append(shape, spot);
        *cell = shape->count;
    }
    struct spot *kept = &shape->spots[*cell - 1];
    kept->low = fmin(kept->low, spot.low);
    kept->high = fmax(kept->high, spot.high);
    return kept;
}

static void thin_points(struct shape *shape, const struct series *series, const struct scale *x,
                        const struct scale *y, bool coarse)
{
    shape->crowded = series->count > CROWD;
    double side = shape->crowded && !coarse ? 2.5 : 0.5;
    size_t columns = (size_t)(x->length / side) + 1, rows = (size_t)(y->length / side) + 1;
    size_t *cells = NEW(size_t, columns * rows);
    for (size_t i = 0; i < series->count; i++) {
        struct spot spot = spot_at(series, i, x, y);
        if (!inside(spot.x) || !inside(spot.y))
            continue;
        size_t row = (size_t)(spot.y * y->length / side);
        merge(shape, &cells[row * columns + (size_t)(spot.x * x->length / side)], spot);
    }
    free(cells);
}

/* Where bars would be too thin to see, neighbours share one that is as tall as the tallest. Several
 * such series would only blur each other, so each is then a line along the tops of its bars. */
static void thin_bars(struct shape *shape, const struct panel *panel, size_t index,
                      const struct scale *x, const struct scale *y, bool coarse)
{
    double before = 0, abreast = 0, least = 1 / x->length;
    for (size_t s = 0; s < panel->series_count; s++) {
        before += panel->series[s].mark == MARK_BARS && s < index;
        abreast += panel->series[s].mark == MARK_BARS;
    }
    double pitch = x->bar_pitch / (x->high - x->low);
    bool shared = pitch < abreast * least * (coarse ? 1 : 2.5);
    if (shared && abreast > 1) {
        shape->mark = MARK_LINE;
        thin_line(shape, &panel->series[index], x, y);
        return;
    }
    /* Shared bars overlap, or the seams between them would show as stripes. */
    shape->bar_width =
        shared ? (coarse ? least : pitch + least) : fmin(fmax(0.8 * pitch / abreast, least), 0.12);
    shape->crowded = shape->bar_width < 4 * least;
    double offset = (before - (abreast - 1) / 2) * shape->bar_width;
    double side = least / 2;
    double base = y->axis->logarithmic ? 0 : clamp(place(y, 0));
    size_t *cells = NEW(size_t, (size_t)(1 / side) + 1);
    for (size_t i = 0; i < panel->series[index].count; i++) {
        struct spot spot = spot_at(&panel->series[index], i, x, y);
        if (!inside(spot.x) || isnan(spot.y))
            continue;
        size_t column = (size_t)(spot.x / side);
        double top = clamp(spot.y);
        spot.x += offset;
        spot.y = spot.base = base;
        struct spot *bar = merge(shape, &cells[column], spot);
        bar->y = fmax(bar->y, top);
        bar->base = fmin(bar->base, top);
    }
    free(cells);
}

struct shape thin_series(const struct panel *panel, size_t index, const struct scale *x,
                         const struct scale *y, bool coarse)
{
    const struct series *series = &panel->series[index];
    struct shape shape = {.mark = series->mark};
    if (series->mark == MARK_BARS)
        thin_bars(&shape, panel, index, x, y, coarse);
    else if (series->mark == MARK_POINTS)
        thin_points(&shape, series, x, y, coarse);
    else
        thin_line(&shape, series, x, y);
    return shape;
}
