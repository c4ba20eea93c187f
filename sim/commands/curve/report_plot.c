#include "commands/curve/report.h"
#include "output/chart.h"
#include "output/sentences.h"

/* A chart being put together, and the memory that it borrows. */
struct figure {
    struct panel panels[RULE_COUNT];
    size_t panel_count;
    struct series *series; /* the last panel's */
    void **kept;
    size_t kept_count, kept_capacity;
};

static void *keep(struct figure *figure, void *memory)
{
    RESERVE(figure->kept, figure->kept_capacity, figure->kept_count + 1);
    return figure->kept[figure->kept_count++] = memory;
}

static void add_panel(struct figure *figure, struct panel panel, size_t lines)
{
    panel.series = figure->series = keep(figure, NEW(struct series, 2 * lines));
    figure->panels[figure->panel_count++] = panel;
}

static void add_series(struct figure *figure, struct series series)
{
    figure->series[figure->panels[figure->panel_count - 1].series_count++] = series;
}

static void add_line(struct figure *figure, char *label, uint32_t colour,
                     const struct outline *outline)
{
    add_series(figure, (struct series){keep(figure, label), MARK_LINE, colour, outline->count,
                                       outline->x, .y = outline->y});
}

struct marks {
    double *x, *y, *low, *high;
};

static struct marks add_marks(struct figure *figure, uint32_t colour, size_t count)
{
    double *room = keep(figure, NEW(double, 4 * count));
    struct marks marks = {room, room + count, room + 2 * count, room + 3 * count};
    add_series(figure, (struct series){NULL, MARK_POINTS, colour, count, marks.x, marks.y,
                                       marks.low, marks.high});
    return marks;
}

static void set_mark(struct marks marks, size_t i, double x, struct estimate share)
{
    marks.x[i] = x;
    marks.y[i] = share.mean;
    marks.low[i] = share.low;
    marks.high[i] = share.high;
}

static const char *panel_title(const struct curves *curves, uint32_t trial)
{
    static const char *const titles[][RULE_COUNT] = {
        [CURVE_LOCAL] = {"Nearest replica, against r/m", "Any replica, against 1/m",
                         "Nearest, with racks, against r/m"},
        [CURVE_SERVED] = {"Any replica, as the formula assumes", "Nearest replica",
                          "Nearest, with racks"},
        [CURVE_GAMMA] = {"The distribution of a node's share"}};
    if (curves->request.runs > 0 || curves->request.kind == CURVE_GAMMA)
        return titles[curves->request.kind][trial];
    if (curves->request.kind == CURVE_SERVED)
        return NULL;
    return trial == 0 ? "The formula: r/m" : "The dissertation's percentages: 1/m";
}

static void add_distributions(struct figure *figure, const struct curves *curves, uint32_t trial)
{
    static const char *const quantities[] = {"x, blocks read locally",
                                             "x, blocks that a node serves",
                                             "x, share as a multiple of the mean"};
    const struct curve_request *request = &curves->request;
    add_panel(figure,
              (struct panel){panel_title(curves, trial),
                             {quantities[request->kind], .whole = request->kind != CURVE_GAMMA},
                             .y = {"P(X <= x)", 0, .high = 1}},
              request->node_count);
    for (uint32_t index = 0; index < request->node_count; index++) {
        const struct curve *curve = &curves->items[index];
        bool rival = request->kind == CURVE_LOCAL && trial == 1;
        add_line(figure,
                 text_format("%s node%s", show_count(curve->nodes).text, plural(curve->nodes)),
                 index, rival ? &curve->rival_outline : &curve->outline);
        if (request->runs == 0)
            continue;
        struct marks marks = add_marks(figure, index, curve->point_count);
        for (uint32_t i = 0; i < curve->point_count; i++)
            set_mark(marks, i, curve->points[i].x, curve->points[i].simulated[trial]);
    }
}

static void add_trends(struct figure *figure, const struct curves *curves)
{
    const struct curve_request *request = &curves->request;
    const struct curve *first = &curves->items[0];
    add_panel(figure,
              (struct panel){"Nodes far from the mean",
                             {"nodes in the cluster", .whole = true},
                             .y = {"chance for one node", 0, .high = NAN}},
              first->point_count);
    for (uint32_t i = 0; i < first->point_count; i++) {
        double multiple = first->points[i].x;
        bool above = beyond_is_above(multiple);
        add_line(figure,
                 text_format("%s %.*g x mean", above ? "over" : "under",
                             fabs(multiple - 1) < 0.1 ? 8 : 3, multiple),
                 i, &curves->trends[i]);
        if (request->runs == 0)
            continue;
        struct marks marks = add_marks(figure, i, request->node_count);
        for (uint32_t index = 0; index < request->node_count; index++) {
            struct estimate share = curves->items[index].points[i].simulated[0];
            if (above)
                share = (struct estimate){1 - share.mean, 1 - share.high, 1 - share.low};
            set_mark(marks, index, request->nodes[index], share);
        }
    }
}

void curves_plot(const char *path, const struct curves *curves, const struct statement *settings)
{
    static const char *const titles[] = {"Local reads when tasks go to nodes at random",
                                         "Blocks served when tasks go to nodes at random",
                                         "A node's share of a sub-dataset"};
    const struct curve_request *request = &curves->request;
    const struct curve *first = &curves->items[0];
    struct figure figure = {0};
    if (request->kind == CURVE_GAMMA)
        add_trends(&figure, curves);
    uint32_t formulas = request->kind == CURVE_LOCAL && first->has_rival ? 2 : 1;
    for (uint32_t trial = 0; trial < (request->runs ? first->trial_count : formulas); trial++)
        add_distributions(&figure, curves, trial);

    const char *key =
        request->runs ? "Lines: theory. Points: simulation, with 95% intervals. " : "";
    char *flags = keep(&figure, settings_in_words(settings, NO_BREAK));
    const struct chart chart = {titles[request->kind],
                                keep(&figure, text_format("%s%s", key, flags)), figure.panels,
                                .panel_count = figure.panel_count};
    chart_draw(&chart, path);
    while (figure.kept_count > 0)
        free(figure.kept[--figure.kept_count]);
    free(figure.kept);
}
