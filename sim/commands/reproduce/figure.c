#include "commands/reproduce/figure.h"

#include <math.h>

#include "base/memory.h"
#include "base/units.h"
#include "output/csv.h"

void figure_panel(struct figure *figure, const char *title, struct axis x, struct axis y)
{
    size_t at = figure->chart.panel_count++;
    if (at == MOST_PANELS)
        fail("the figure %s has over %d panels; split it", figure->name, MOST_PANELS);
    figure->chart.panels = figure->panels;
    figure->chart.columns = at < 2 ? 0 : 2;
    figure->panels[at] =
        (struct panel){.title = title, .x = x, .y = y, .series = figure->series[at]};
}

void figure_series(struct figure *figure, const char *label, enum mark mark, uint32_t colour)
{
    size_t panel = figure->chart.panel_count - 1, at = figure->panels[panel].series_count++;
    if (at == MOST_SERIES)
        fail("a panel of the figure %s has over %d series; split it", figure->name, MOST_SERIES);
    figure->series[panel][at] = (struct series){.label = label, .mark = mark, .colour = colour};
}

static void append(const double **values, size_t count, double value)
{
    double *longer = reallocate((double *)*values, count + 1, sizeof *longer);
    longer[count] = value;
    *values = longer;
}

void figure_estimate(struct figure *figure, double x, struct estimate y)
{
    size_t panel = figure->chart.panel_count - 1;
    struct series *series = &figure->series[panel][figure->panels[panel].series_count - 1];
    append(&series->x, series->count, x);
    append(&series->y, series->count, y.mean);
    append(&series->low, series->count, y.low);
    append(&series->high, series->count++, y.high);
}

void figure_point(struct figure *figure, double x, double y)
{
    figure_estimate(figure, x, (struct estimate){y, y, y});
}

static void put_number(FILE *out, double value)
{
    fprintf(out, ",%s", isfinite(value) ? show_exact(value).text : "");
}

static void write_series(FILE *out, const struct panel *panel, const struct series *series)
{
    /* A series that is not in the key goes with the one before it. */
    const char *label = series->label || series == panel->series ? series->label : series[-1].label;
    const char *mark = series->mark == MARK_BARS ? "bars" : "line";
    if (series->mark == MARK_POINTS)
        mark = "points";
    for (size_t i = 0; i < series->count; i++) {
        const char *texts[] = {panel->title, label, mark, panel->x.label, panel->y.label};
        for (size_t j = 0; j < COUNT_OF(texts); j++) {
            csv_put_text(out, texts[j] ? texts[j] : "");
            fputc(',', out);
        }
        double x = series->x[i];
        if (x >= 0 && x < (double)panel->x.name_count && x == floor(x))
            csv_put_text(out, panel->x.names[(size_t)x]);
        else
            fputs(show_exact(x).text, out);
        put_number(out, series->y[i]);
        put_number(out, series->low[i]);
        put_number(out, series->high[i]);
        fputc('\n', out);
    }
}

void figure_write_csv(FILE *out, const struct figure *figure)
{
    fputs("panel,series,mark,x_axis,y_axis,x,y,low,high\n", out);
    for (size_t i = 0; i < figure->chart.panel_count; i++)
        for (size_t j = 0; j < figure->panels[i].series_count; j++)
            write_series(out, &figure->panels[i], &figure->series[i][j]);
}

void figure_free(struct figure *figure)
{
    for (size_t i = 0; i < figure->chart.panel_count; i++) {
        for (size_t j = 0; j < figure->panels[i].series_count; j++) {
            const struct series *series = &figure->series[i][j];
            free((double *)series->x);
            free((double *)series->y);
            free((double *)series->low);
            free((double *)series->high);
        }
    }
    free(figure);
}
