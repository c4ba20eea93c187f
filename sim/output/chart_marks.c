#include "output/chart_marks.h"

#include <math.h>

#include "base/memory.h"
#include "output/chart_heat.h"
#include "output/chart_thin.h"

/* Okabe and Ito, "Color universal design", 2008, with grey for the yellow that fades on white.
 * Points differ in shape too, for print without colour. */
static const struct look {
    const char *colour;
    double point_size;
    int point_type;
    char solid, dashed, point;
} palette[] = {
    {"#0072b2", 1.0, 7, '#', '.', 'o'},  {"#d55e00", 0.9, 5, '*', ':', 'x'},
    {"#009e73", 1.2, 9, '@', '~', 'A'},  {"#cc79a7", 1.2, 13, '=', ',', 'v'},
    {"#e69f00", 1.2, 11, '%', ';', 's'}, {"#56b4e9", 1.1, 15, '&', '^', 'n'},
    {"#222222", 1.0, 6, '$', '_', 'O'},  {"#8c8c8c", 0.9, 4, 'H', '!', 'u'},
};

static const struct look *look_of(const struct series *series)
{
    return &palette[series->colour % COUNT_OF(palette)];
}

char marks_character(const struct series *series)
{
    if (series->mark == MARK_POINTS)
        return look_of(series)->point;
    if (series->mark == MARK_DASHES)
        return look_of(series)->dashed;
    return look_of(series)->solid;
}

void marks_style(FILE *script, const struct series *series, bool crowded)
{
    const struct look *look = look_of(series);
    fprintf(script, " %s rgb '%s'", series->mark == MARK_BARS ? "fc" : "lc", look->colour);
    if (series->mark == MARK_BARS)
        fputs(" fs solid 1 noborder", script);
    else if (series->mark == MARK_POINTS)
        fprintf(script, " pt %d ps %.2f", look->point_type,
                look->point_size * (crowded ? 0.55 : 0.85));
    else
        fputs(series->mark == MARK_DASHES ? " lw 1.6 dt (8,8)" : " lw 2", script);
}

/* A terminal's lines are laid as characters, since gnuplot has few pens to tell them apart by. */
static void stroke(const struct canvas *canvas, const struct frame *frame, struct spot from,
                   struct spot to, bool dashed)
{
    if (canvas->format != FORMAT_TEXT) {
        fprintf(canvas->script, "%.5f %.5f\n%.5f %.5f\n\n", from.x, from.y, to.x, to.y);
        return;
    }
    double dx = to.x - from.x, dy = to.y - from.y;
    int steps = 1 + (int)fmax(fabs(dx) * frame->x.length, fabs(dy) * frame->y.length);
    for (int i = 0; i <= steps; i++) {
        double x = from.x + dx * i / steps, y = from.y + dy * i / steps;
        if (dashed && (lround(x * frame->x.length) + lround(y * frame->y.length)) % 2)
            continue;
        if (x > -1e-6 && x < 1 + 1e-6 && y > -1e-6 && y < 1 + 1e-6)
            fprintf(canvas->script, "%.5f %.5f\n", fabs(x), fabs(y));
    }
}

static void write_characters(const struct canvas *canvas, const struct frame *frame,
                             const struct shape *shape, const struct spot *spot)
{
    if (shape->mark == MARK_POINTS) {
        stroke(canvas, frame, *spot, *spot, false);
    } else if (shape->mark != MARK_BARS) {
        if (!isnan(spot[0].x) && !isnan(spot[1].x))
            stroke(canvas, frame, spot[0], spot[1], shape->mark == MARK_DASHES);
    } else if (spot->y > spot->base) {
        double cells = frame->x.length;
        int width = (int)(shape->bar_width * cells + 1e-6);
        for (int i = 0; i < width; i++) {
            double x = (round(spot->x * cells - (width - 1) / 2.0 + 1e-6) + i) / cells;
            stroke(canvas, frame, (struct spot){.x = x, .y = spot->base},
                   (struct spot){.x = x, .y = spot->y}, false);
        }
    }
}

static void write_marks(const struct canvas *canvas, const struct frame *frame,
                        const struct shape *shape)
{
    for (size_t i = 0; i < shape->count; i++) {
        const struct spot *spot = &shape->spots[i];
        if (canvas->format == FORMAT_TEXT)
            write_characters(canvas, frame, shape, spot);
        else if (isnan(spot->x))
            putc('\n', canvas->script);
        else if (shape->mark != MARK_BARS)
            fprintf(canvas->script, "%.5f %.5f\n", spot->x, spot->y);
        else if (spot->y > spot->base)
            fprintf(canvas->script, "0 0 %.5f %.5f %.5f %.5f\n", spot->x - shape->bar_width / 2,
                    spot->x + shape->bar_width / 2, spot->base, spot->y);
    }
}

static void write_intervals(const struct canvas *canvas, const struct frame *frame,
                            const struct shape *shape)
{
    double cap = 3 / frame->x.length;
    for (size_t i = 0; i < shape->count; i++) {
        const struct spot *spot = &shape->spots[i];
        if (!(spot->low < spot->high))
            continue;
        const struct spot ends[] = {{.x = spot->x, .y = spot->low},
                                    {.x = spot->x, .y = spot->high}};
        stroke(canvas, frame, ends[0], ends[1], false);
        for (size_t e = 0; e < 2 && canvas->format != FORMAT_TEXT && !shape->crowded; e++)
            stroke(canvas, frame, (struct spot){.x = spot->x - cap, .y = ends[e].y},
                   (struct spot){.x = spot->x + cap, .y = ends[e].y}, false);
    }
}

/* What a series has put in its two data blocks. gnuplot complains of an empty one. */
struct blocks {
    enum mark mark;
    bool marks, intervals, crowded;
};

static struct blocks write_blocks(const struct canvas *canvas, const struct panel *panel,
                                  const struct frame *frame, size_t index)
{
    struct shape shape =
        thin_series(panel, index, &frame->x, &frame->y, canvas->format == FORMAT_TEXT);
    struct blocks blocks = {.mark = shape.mark, .crowded = shape.crowded};
    fprintf(canvas->script, "$marks%zu << END\n", index);
    long start = ftell(canvas->script);
    write_marks(canvas, frame, &shape);
    blocks.marks = ftell(canvas->script) > start;
    fprintf(canvas->script, "END\n$intervals%zu << END\n", index);
    start = ftell(canvas->script);
    write_intervals(canvas, frame, &shape);
    blocks.intervals = ftell(canvas->script) > start;
    fputs("END\n", canvas->script);
    free(shape.spots);
    return blocks;
}

static void plot_intervals(const struct canvas *canvas, const struct series *series, size_t index)
{
    fprintf(canvas->script, ", $intervals%zu with ", index);
    if (canvas->format == FORMAT_TEXT)
        fputs("points pt '|'", canvas->script);
    else
        fprintf(canvas->script, "lines lw 1.1 lc rgb '%s'",
                series->mark == MARK_BARS ? "#222222" : look_of(series)->colour);
}

static void plot_series(const struct canvas *canvas, const struct series *series, size_t index,
                        struct blocks blocks)
{
    bool bars = series->mark == MARK_BARS;
    if (blocks.intervals && !bars)
        plot_intervals(canvas, series, index);
    if (blocks.marks && canvas->format == FORMAT_TEXT) {
        fprintf(canvas->script, ", $marks%zu with points pt '%c'", index, marks_character(series));
    } else if (blocks.marks) {
        fprintf(canvas->script, ", $marks%zu %s", index,
                bars                          ? "using 1:2:3:4:5:6 with boxxyerror"
                : series->mark == MARK_POINTS ? "with points"
                                              : "with lines");
        marks_style(canvas->script, series, blocks.crowded);
    }
    if (blocks.intervals && bars)
        plot_intervals(canvas, series, index);
}

/* From the back to the front, so that the slighter mark is never hidden. */
static const enum mark layers[] = {MARK_BARS, MARK_LINE, MARK_STEPS, MARK_DASHES, MARK_POINTS};

void marks_plot(const struct canvas *canvas, const struct panel *panel, const struct frame *frame)
{
    struct blocks *blocks = NEW(struct blocks, panel->series_count);
    for (size_t s = 0; s < panel->series_count; s++)
        blocks[s] = write_blocks(canvas, panel, frame, s);
    if (panel->heat)
        heat_write(canvas, panel->heat, frame);
    /* The constant lies outside the frame. It is there for a panel without data. */
    fputs("plot -1", canvas->script);
    if (panel->heat)
        heat_plot(canvas);
    for (size_t layer = 0; layer < COUNT_OF(layers); layer++) {
        for (size_t s = 0; s < panel->series_count; s++) {
            struct series drawn = panel->series[s];
            drawn.mark = blocks[s].mark;
            if (drawn.mark == layers[layer])
                plot_series(canvas, &drawn, s, blocks[s]);
        }
    }
    putc('\n', canvas->script);
    free(blocks);
}
