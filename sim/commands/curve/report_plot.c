#include "commands/curve/report.h"
#include "output/sentences.h"

static void add_line(struct chart *chart, const char *label, uint32_t colour,
                     const struct outline *outline)
{
    chart_series(chart, label, MARK_LINE, colour);
    for (size_t i = 0; i < outline->count; i++)
        chart_point(chart, outline->x[i], outline->y[i]);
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

static void add_distributions(struct chart *chart, const struct curves *curves, uint32_t trial)
{
    static const char *const quantities[] = {"x, blocks read locally",
                                             "x, blocks that a node serves",
                                             "x, share as a multiple of the mean"};
    const struct curve_request *request = &curves->request;
    chart_panel(chart, panel_title(curves, trial),
                (struct axis){quantities[request->kind], .whole = request->kind != CURVE_GAMMA},
                (struct axis){"P(X <= x)", .high = 1});
    for (uint32_t index = 0; index < request->node_count; index++) {
        const struct curve *curve = &curves->items[index];
        bool rival = request->kind == CURVE_LOCAL && trial == 1;
        add_line(
            chart,
            chart_text(chart, "%s node%s", show_count(curve->nodes).text, plural(curve->nodes)),
            index, rival ? &curve->rival_outline : &curve->outline);
        if (request->runs == 0)
            continue;
        chart_series(chart, NULL, MARK_POINTS, index);
        for (uint32_t i = 0; i < curve->point_count; i++)
            chart_estimate(chart, curve->points[i].x, curve->points[i].simulated[trial]);
    }
}

static void add_trends(struct chart *chart, const struct curves *curves)
{
    const struct curve_request *request = &curves->request;
    const struct curve *first = &curves->items[0];
    chart_panel(chart, "Nodes far from the mean",
                (struct axis){"nodes in the cluster", .whole = true},
                (struct axis){"chance for one node", .high = NAN});
    for (uint32_t i = 0; i < first->point_count; i++) {
        double multiple = first->points[i].x;
        bool above = beyond_is_above(multiple);
        add_line(chart,
                 chart_text(chart, "%s %.*g x mean", above ? "over" : "under",
                            fabs(multiple - 1) < 0.1 ? 8 : 3, multiple),
                 i, &curves->trends[i]);
        if (request->runs == 0)
            continue;
        chart_series(chart, NULL, MARK_POINTS, i);
        for (uint32_t index = 0; index < request->node_count; index++) {
            struct estimate share = curves->items[index].points[i].simulated[0];
            if (above)
                share = (struct estimate){1 - share.mean, 1 - share.high, 1 - share.low};
            chart_estimate(chart, request->nodes[index], share);
        }
    }
}

void curves_plot(struct chart *chart, const struct curves *curves, const struct statement *settings)
{
    static const char *const titles[] = {"Local reads when tasks go to nodes at random",
                                         "Blocks served when tasks go to nodes at random",
                                         "A node's share of a sub-dataset"};
    const struct curve_request *request = &curves->request;
    const struct curve *first = &curves->items[0];
    if (request->kind == CURVE_GAMMA)
        add_trends(chart, curves);
    uint32_t formulas = request->kind == CURVE_LOCAL && first->has_rival ? 2 : 1;
    for (uint32_t trial = 0; trial < (request->runs ? first->trial_count : formulas); trial++)
        add_distributions(chart, curves, trial);
    chart->title = titles[request->kind];
    if (request->runs > 0)
        chart->caption = "Lines: theory. Points: simulation, with 95% intervals.";
    chart_assumptions(chart, settings);
}
