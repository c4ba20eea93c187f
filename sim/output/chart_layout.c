#include "output/chart_layout.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "output/chart_heat.h"

struct metrics {
    struct font title, heading, label, tic, caption;
    double margin;         /* round the canvas */
    double gap;            /* between neighbouring parts */
    double skip;           /* between rows of panels */
    double tic_gap;        /* from an axis to its labels */
    double sample, swatch; /* in the key: of a line, and of a point or a bar */
    double overhang, name_depth;
    double frame_height, spacing_across, spacing_up;
};

static const struct metrics picture_metrics = {
    .title = {.size = 17, .line = 23, .bold = true},
    .heading = {.size = 14, .line = 19, .bold = true},
    .label = {.size = 13, .line = 18},
    .tic = {.size = 12, .line = 15},
    .caption = {.size = 11, .line = 15, .faint = true},
    .margin = 18,
    .gap = 6,
    .skip = 14,
    .tic_gap = 8,
    .sample = 26,
    .swatch = 13,
    .overhang = 20,
    .name_depth = 150,
    .frame_height = 280,
    .spacing_across = 44,
    .spacing_up = 36,
};

static const struct metrics text_metrics = {
    .title = {.line = 1},
    .heading = {.line = 1},
    .label = {.line = 1},
    .tic = {.line = 1},
    .caption = {.line = 1},
    .skip = 1,
    .tic_gap = 1,
    .sample = 3,
    .swatch = 3,
    .overhang = 2,
    .name_depth = 16,
    .frame_height = 12,
    .spacing_across = 8,
    .spacing_up = 2,
};

/* The layout is walked twice: without a script, to find the height, and then to draw. */
struct layout {
    const struct chart *chart;
    const struct metrics *metrics;
    struct canvas canvas;
    struct frame *frames;
    size_t columns;
    double cell_width;
    bool text, shared_key;
};

static void put(const struct layout *layout, const struct font *font, const struct lines *lines,
                double x, double y, enum align align, int angle)
{
    if (layout->canvas.script)
        canvas_text(&layout->canvas, font, lines, x, y, align, angle);
}

/* Each function that takes a `top` returns the top of what comes next. */
static double paragraph(const struct layout *layout, const struct font *font, const char *text,
                        double left, double top, double width, enum align align)
{
    struct lines lines = lines_wrap(font, text, width);
    put(layout, font, &lines, left + width * (int)align / 2, top + font->line / 2, align, 0);
    free(lines.text);
    return lines.count ? top + (double)lines.count * font->line + layout->metrics->gap : top;
}

/* The entries run like words in a paragraph, above the frame. */
static double key(const struct layout *layout, const struct panel *panel, double left, double top,
                  double width)
{
    const struct metrics *metrics = layout->metrics;
    const struct font *font = &metrics->label;
    double x = 0, bottom = top;
    for (size_t s = 0; s < panel->series_count; s++) {
        double sample = panel->series[s].mark >= MARK_POINTS ? metrics->swatch : metrics->sample;
        double indent = sample + fmax(metrics->gap, 1);
        struct lines label = lines_wrap(font, panel->series[s].label, width - indent);
        if (label.count) {
            if (x + indent + label.width > width) {
                x = 0;
                top = bottom;
            }
            double y = top + font->line / 2;
            if (layout->canvas.script)
                canvas_sample(&layout->canvas, &panel->series[s], left + x, y, sample);
            put(layout, font, &label, left + x + indent, y, ALIGN_LEFT, 0);
            x += indent + label.width + (layout->text ? 3 : 16);
            bottom = fmax(bottom, top + (double)label.count * font->line);
        }
        free(label.text);
    }
    return x > 0 ? bottom + metrics->gap : top;
}

static bool same_key(const struct panel *a, const struct panel *b)
{
    if (a->series_count != b->series_count)
        return false;
    for (size_t s = 0; s < a->series_count; s++) {
        const struct series *one = &a->series[s], *other = &b->series[s];
        if (one->mark != other->mark || one->colour != other->colour ||
            strcmp(one->label ? one->label : "", other->label ? other->label : "") != 0)
            return false;
    }
    return true;
}

static double cell_left(const struct layout *layout, size_t index)
{
    return layout->metrics->margin + (double)(index % layout->columns) * layout->cell_width;
}

/* A terminal cannot turn text, so there the label of the y axis stands above it. */
static double head(const struct layout *layout, size_t index, double top)
{
    const struct metrics *metrics = layout->metrics;
    const struct panel *panel = &layout->chart->panels[index];
    const struct frame *frame = &layout->frames[index];
    double left = layout->text ? 0 : frame->left, width = frame->left + frame->x.length - left;
    top = paragraph(layout, &metrics->heading, panel->title, left, top, width, ALIGN_LEFT);
    if (panel->heat) {
        char *shades = heat_key(panel->heat, layout->text);
        top = paragraph(layout, &metrics->label, shades, left, top, width, ALIGN_LEFT);
        free(shades);
    }
    if (!layout->shared_key)
        top = key(layout, panel, left, top, width);
    if (layout->text)
        top = paragraph(layout, &metrics->label, panel->y.label, left, top, width, ALIGN_LEFT);
    return top + metrics->gap;
}

static double foot(const struct layout *layout, size_t index)
{
    const struct metrics *metrics = layout->metrics;
    const struct font *font = &metrics->tic;
    const struct frame *frame = &layout->frames[index];
    double top = frame->top + frame->y.length + metrics->tic_gap, depth = 0;
    double edge = cell_left(layout, index) + layout->cell_width + metrics->margin - metrics->gap;
    int angle = frame->x.angle;
    for (size_t i = 0; i < frame->x.tic_count; i++) {
        const struct lines *label = &frame->x.tics[i].label;
        double x = frame->left + frame->x.tics[i].at * frame->x.length;
        if (angle) {
            put(layout, font, label, x, top + 2, ALIGN_RIGHT, angle);
            depth = fmax(depth, label->width * sin(angle * M_PI / 180) + metrics->gap);
        } else {
            put(layout, font, label, fmin(x, edge - floor(label->width / 2)), top + font->line / 2,
                ALIGN_CENTRE, 0);
            depth = fmax(depth, (double)label->count * font->line);
        }
    }
    return paragraph(layout, &metrics->label, layout->chart->panels[index].x.label, frame->left,
                     top + depth + metrics->gap, frame->x.length, ALIGN_CENTRE);
}

/* Returns the width that the labels of the y axis need. */
static double side(const struct layout *layout, size_t index)
{
    const struct metrics *metrics = layout->metrics;
    const struct frame *frame = &layout->frames[index];
    double width = 0;
    for (size_t i = 0; i < frame->y.tic_count; i++) {
        const struct tic *tic = &frame->y.tics[i];
        double y = frame->top + frame->y.length - round(tic->at * frame->y.length);
        put(layout, &metrics->tic, &tic->label, frame->left - metrics->tic_gap, y, ALIGN_RIGHT, 0);
        width = fmax(width, tic->label.width);
    }
    width += metrics->tic_gap;
    if (layout->text)
        return width;
    const struct font *font = &metrics->label;
    struct lines label = lines_wrap(font, layout->chart->panels[index].y.label, frame->y.length);
    width += (double)label.count * font->line + metrics->gap;
    put(layout, font, &label, frame->left - width + font->line / 2,
        frame->top + frame->y.length / 2, ALIGN_CENTRE, 90);
    free(label.text);
    return fmax(width, 40);
}

/* Equal steps look equal only if each is a whole number of a terminal's rows. */
static void snap_to_rows(struct scale *y)
{
    if (y->tic_count < 2 || y->axis->name_count)
        return;
    double step = y->tics[1].at - y->tics[0].at;
    y->length = round(ceil(step * y->length - 1e-6) / step);
}

/* The frames of a column line up, so the widest y axis sets the left edge of them all. */
static void place_column(struct layout *layout, size_t column)
{
    const struct chart *chart = layout->chart;
    const struct metrics *metrics = layout->metrics;
    struct room room = {metrics->frame_height, metrics->spacing_up, metrics->name_depth,
                        &metrics->tic};
    double indent = 0;
    for (size_t i = column; i < chart->panel_count; i += layout->columns) {
        layout->frames[i].y = scale_up(&chart->panels[i], &room);
        if (layout->text)
            snap_to_rows(&layout->frames[i].y);
        indent = fmax(indent, ceil(side(layout, i)));
    }
    indent = fmin(indent, floor(0.7 * layout->cell_width));
    room.length = layout->cell_width - indent - metrics->overhang;
    room.spacing = metrics->spacing_across;
    for (size_t i = column; i < chart->panel_count; i += layout->columns) {
        layout->frames[i].left = cell_left(layout, i) + indent;
        layout->frames[i].x = scale_across(&chart->panels[i], &room);
    }
}

static double row(const struct layout *layout, size_t first, double top)
{
    struct layout unseen = *layout;
    unseen.canvas.script = NULL;
    size_t end = first + layout->columns;
    end = end < layout->chart->panel_count ? end : layout->chart->panel_count;
    double frame_top = top, bottom = top;
    for (size_t i = first; i < end; i++)
        frame_top = fmax(frame_top, head(&unseen, i, top));
    for (size_t i = first; i < end; i++) {
        layout->frames[i].top = frame_top;
        head(layout, i, top);
        side(layout, i);
        bottom = fmax(bottom, foot(layout, i));
        if (layout->canvas.script)
            canvas_plot(&layout->canvas, &layout->chart->panels[i], &layout->frames[i]);
    }
    return ceil(bottom);
}

static double caption(const struct layout *layout, double top)
{
    const struct metrics *metrics = layout->metrics;
    if (!layout->chart->caption)
        return top;
    return paragraph(layout, &metrics->caption, layout->chart->caption, metrics->margin,
                     top + fmax(metrics->gap, 1), layout->canvas.width - 2 * metrics->margin,
                     ALIGN_LEFT);
}

/* Everything but the caption. */
static double body(const struct layout *layout)
{
    const struct chart *chart = layout->chart;
    const struct metrics *metrics = layout->metrics;
    double left = metrics->margin, width = layout->canvas.width - 2 * left, top = metrics->margin;
    top = paragraph(layout, &metrics->title, chart->title, left, top, width, ALIGN_LEFT);
    double indent = chart->title ? 0 : layout->frames[0].left - left;
    if (layout->shared_key)
        top = key(layout, chart->panels, left + indent, top, width - indent);
    if (top > metrics->margin)
        top += fmax(metrics->gap, 1);
    for (size_t i = 0; i < chart->panel_count; i += layout->columns)
        top = row(layout, i, i ? top + metrics->skip : top);
    return top;
}

static struct layout arrange(const struct chart *chart, enum format format, unsigned cells)
{
    struct layout layout = {.chart = chart, .text = format == FORMAT_TEXT, .canvas.format = format};
    layout.metrics = layout.text ? &text_metrics : &picture_metrics;
    bool one_row = !chart->columns || chart->columns > chart->panel_count;
    layout.columns = layout.text ? 1 : one_row ? chart->panel_count : chart->columns;
    layout.cell_width = layout.text           ? cells
                        : layout.columns == 1 ? 680
                        : layout.columns == 2 ? 490
                                              : 400;
    layout.canvas.width = (double)layout.columns * layout.cell_width + 2 * layout.metrics->margin;
    layout.shared_key = chart->panel_count > 1 && !layout.text;
    for (size_t i = 1; i < chart->panel_count; i++)
        layout.shared_key &= same_key(&chart->panels[0], &chart->panels[i]);
    layout.frames = NEW(struct frame, chart->panel_count);
    for (size_t column = 0; column < layout.columns; column++)
        place_column(&layout, column);
    return layout;
}

void chart_write_script(FILE *script, const struct chart *chart, enum format format, unsigned cells)
{
    struct layout layout = arrange(chart, format, cells);
    double bottom = body(&layout);
    layout.canvas.height = caption(&layout, bottom) + layout.metrics->margin - layout.metrics->gap;
    layout.canvas.script = script;
    canvas_begin(&layout.canvas);
    /* Text is drawn with the plot that follows it, so the caption cannot come last. */
    caption(&layout, bottom);
    body(&layout);
    canvas_end(&layout.canvas);
    for (size_t i = 0; i < chart->panel_count; i++) {
        scale_free(&layout.frames[i].x);
        scale_free(&layout.frames[i].y);
    }
    free(layout.frames);
}
