#include "output/chart_scale.h"

#include <math.h>

#include "base/memory.h"
#include "output/chart_tics.h"

struct extent {
    double low, high;
};

/* Beyond this the arithmetic on a range could overflow. */
static const double LARGEST = 1e300;

static double transform(const struct axis *axis, double value)
{
    if (!(fabs(value) <= LARGEST) || (axis->logarithmic && value < 1 / LARGEST))
        return NAN;
    return axis->logarithmic ? log10(value) : value;
}

double scale_place(const struct scale *scale, double value)
{
    double at = (transform(scale->axis, value) - scale->low) / (scale->high - scale->low);
    /* Rounding must not push a value at the very end off the axis. */
    return fabs(at) < 1e-6 ? 0 : fabs(at - 1) < 1e-6 ? 1 : at;
}

static void include(struct extent *extent, double value)
{
    extent->low = fmin(extent->low, value);
    extent->high = fmax(extent->high, value);
}

static void include_series(struct extent *extent, const struct panel *panel,
                           const struct series *series, bool up)
{
    bool intervals = series->mark >= MARK_POINTS && series->low && series->high;
    for (size_t i = 0; i < series->count; i++) {
        double x = transform(&panel->x, series->x[i]), y = transform(&panel->y, series->y[i]);
        if (isnan(x) || isnan(y))
            continue;
        include(extent, up ? y : x);
        if (up && series->mark == MARK_BARS)
            include(extent, panel->y.logarithmic ? y - 0.1 : 0);
        if (up && intervals) {
            include(extent, transform(&panel->y, series->low[i]));
            include(extent, transform(&panel->y, series->high[i]));
        }
    }
}

static struct extent extent_of(const struct panel *panel, bool up)
{
    struct extent extent = {NAN, NAN};
    for (size_t s = 0; s < panel->series_count; s++)
        include_series(&extent, panel, &panel->series[s], up);
    const struct axis *axis = up ? &panel->y : &panel->x;
    if (axis->name_count) {
        include(&extent, -0.5);
        include(&extent, (double)axis->name_count - 0.5);
    }
    return isnan(extent.low) ? (struct extent){0, 1} : extent;
}

static int by_value(const void *a, const void *b)
{
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

static double bar_pitch(const struct panel *panel)
{
    double *xs = NULL, pitch = NAN;
    size_t count = 0, capacity = 0;
    for (size_t s = 0; s < panel->series_count; s++) {
        const struct series *series = &panel->series[s];
        for (size_t i = 0; series->mark == MARK_BARS && i < series->count; i++) {
            RESERVE(xs, capacity, count + 1);
            xs[count] = transform(&panel->x, series->x[i]);
            if (!isnan(xs[count]))
                count++;
        }
    }
    if (count)
        qsort(xs, count, sizeof *xs, by_value);
    for (size_t i = 1; i < count; i++)
        if (xs[i] > xs[i - 1])
            pitch = fmin(pitch, xs[i] - xs[i - 1]);
    free(xs);
    return !count ? 0 : isnan(pitch) || panel->x.name_count ? fmin(pitch, 1) : pitch;
}

/* The ends that the caller fixed, and NAN for the others. */
static struct extent fixed_ends(const struct axis *axis)
{
    if (axis->low == axis->high || axis->low > axis->high)
        return (struct extent){NAN, NAN};
    return (struct extent){transform(axis, axis->low), transform(axis, axis->high)};
}

/* Apply the fixed ends, and open up a range that is empty or too narrow to put tics on. */
static void settle(struct scale *scale, struct extent data)
{
    struct extent fixed = fixed_ends(scale->axis);
    scale->low = isnan(fixed.low) ? data.low : fixed.low;
    scale->high = isnan(fixed.high) ? data.high : fixed.high;
    double end = isnan(fixed.low) ? scale->high : scale->low;
    double unit = scale->axis->logarithmic ? 1 : 1 / LARGEST;
    if (scale->high - scale->low > 1e-9 * fmax(fabs(end), unit))
        return;
    double reach = scale->axis->logarithmic || fabs(end) < 1e-290 ? 1 : fabs(end) / 2;
    reach = scale->axis->whole ? fmax(reach, 1) : reach;
    bool from_end = !isnan(fixed.low) || (end == 0 && isnan(fixed.high) && scale->bar_pitch == 0);
    scale->low = from_end ? end : end - reach;
    scale->high = from_end || isnan(fixed.high) ? end + reach : end;
}

/* Keep marks off the frame, but never push a linear axis across zero. */
static void pad(struct scale *scale, double share)
{
    double margin = share * (scale->high - scale->low);
    struct extent padded = {scale->low - margin, scale->high + margin};
    if (!scale->axis->logarithmic && scale->low >= 0)
        padded.low = padded.low < 3 * margin ? 0 : padded.low;
    settle(scale, padded);
}

struct scale scale_across(const struct panel *panel, const struct room *room)
{
    struct scale scale = {.axis = &panel->x, .length = room->length, .bar_pitch = bar_pitch(panel)};
    struct extent data = extent_of(panel, false);
    if (!panel->x.name_count) {
        data.low -= 0.6 * scale.bar_pitch;
        data.high += 0.6 * scale.bar_pitch;
    }
    settle(&scale, data);
    if (!panel->x.name_count && scale.bar_pitch == 0)
        pad(&scale, 0.025);
    tics_across(&scale, room);
    return scale;
}

struct scale scale_up(const struct panel *panel, const struct room *room)
{
    struct scale scale = {.axis = &panel->y, .length = room->length};
    settle(&scale, extent_of(panel, true));
    double span = scale.high - scale.low, step = 0;
    if (panel->y.logarithmic && span < 1) {
        pad(&scale, 0.08);
    } else if (!panel->y.name_count) {
        /* Out to the next tic, so that the highest value can be read off. */
        if (!panel->y.logarithmic)
            step = tics_step(span * room->spacing / room->length, panel->y.whole);
        double unit = step > 0 ? step : 1;
        settle(&scale, (struct extent){unit * floor(scale.low / unit + 1e-9),
                                       unit * ceil(scale.high / unit - 1e-9)});
    }
    tics_up(&scale, room, step);
    return scale;
}

void scale_free(struct scale *scale)
{
    for (size_t i = 0; i < scale->tic_count; i++)
        free(scale->tics[i].label.text);
    free(scale->tics);
}
