#include "commands/curve/report.h"
#include "output/sentences.h"

static struct shown show_digits(double value, int digits)
{
    struct shown shown;
    snprintf(shown.text, sizeof shown.text, "%.*g", digits, value);
    return shown;
}

struct shown show_chance(double chance)
{
    return show_digits(chance, chance > 0.999 ? 8 : 4);
}

struct shown show_p_value(double p_value)
{
    struct shown shown = {"p" NO_BREAK "<" NO_BREAK "1e-9"};
    if (p_value >= 1e-9)
        snprintf(shown.text, sizeof shown.text, "p" NO_BREAK "=" NO_BREAK "%.2g", p_value);
    return shown;
}

/* A count, or a multiple with the digits that tell it from the mean. */
static struct shown show_value(enum curve_kind kind, double value)
{
    if (kind != CURVE_GAMMA)
        return show_digits(value, value == floor(value) || value >= 1e4 ? 10 : 4);
    return show_digits(value, fabs(value - 1) < 0.01 ? 8 : 4);
}

static void describe_model(struct page *page, const struct curve_request *request)
{
    struct shown blocks = show_count(request->blocks);
    if (request->kind == CURVE_GAMMA) {
        page_paragraph(page,
                       "X is one node's share of a sub-dataset, as a multiple of the mean. Each of "
                       "%s block%s holds Gamma(%.6g, %.6g) of it, so on m nodes a share is "
                       "Gamma(%.6g / m, %.6g).",
                       blocks.text, plural(request->blocks), request->shape, request->scale,
                       request->shape * request->blocks, request->scale);
        return;
    }
    bool local = request->kind == CURVE_LOCAL;
    page_paragraph(page,
                   "X is the number of blocks that %s, of %s with %u replica%s each, when tasks go "
                   "to m nodes at random. The formula is Binomial(%u, %u/m).",
                   local ? "a job reads locally" : "one node serves", blocks.text,
                   request->replicas, plural(request->replicas), request->blocks,
                   local ? request->replicas : 1);
    if (local && request->replicas > 1)
        page_more(page, " The dissertation's percentages follow 1/m instead, so both are shown.");
}

static void describe_fit(struct page *page, const struct size_fit *fit)
{
    page_paragraph(page, "The %s sizes are likeliest under shape %.6g and scale %.6g. ",
                   show_count(fit->count).text, fit->shape, fit->scale);
    page_more(page, "%s (%s, largest gap %.3f)%s.",
              fit->verdict.agrees ? "They agree with that Gamma" : "But they are not Gamma",
              show_p_value(fit->verdict.p_value).text, fit->verdict.gap,
              fit->verdict.agrees ? "" : ", so the curves are only a rough guide");
}

static void put_simulated(struct table *table, const char *name, const struct estimate *share)
{
    put_shown(table, name, "%.4f", share->mean);
    put_shown(table, "95% interval", "%.4f-%.4f", share->low, share->high);
}

static void add_point_row(struct table *table, enum curve_kind kind, const struct curve *curve,
                          const struct curve_point *point)
{
    table_row(table);
    put_shown(table, "nodes", "%u", curve->nodes);
    put_shown(table, "x", "%s", show_value(kind, point->x).text);
    put_quantity(table, "P(X <= x)", point->theory.at_most, show_chance);
    put_quantity(table, "P(X > x)", point->theory.above, show_chance);
    if (kind != CURVE_LOCAL) {
        put_shown(table, "nodes <= x", "%.5g", point->theory.nodes_at_most);
        put_shown(table, "nodes > x", "%.5g", point->theory.nodes_above);
    } else if (curve->has_rival) {
        put_quantity(table, "P(X > x) at 1/m", point->rival.above, show_chance);
    }
    if (curve->trial_count > 0)
        put_simulated(table, "simulated <= x", &point->simulated[0]);
}

static void describe_points(struct page *page, const struct curves *curves)
{
    struct table table = table_on_page(page);
    for (uint32_t index = 0; index < curves->request.node_count; index++)
        for (uint32_t i = 0; i < curves->items[index].point_count; i++)
            add_point_row(&table, curves->request.kind, &curves->items[index],
                          &curves->items[index].points[i]);
}

static void put_verdict(struct table *table, const char *name, const struct verdict *verdict)
{
    put_text(table, name, verdict->agrees ? "agrees" : "rejected");
    page_more(table->page, ", %s", show_p_value(verdict->p_value).text);
}

static void explain_verdicts(struct page *page, const struct curve_request *request, bool rival)
{
    page_paragraph(page,
                   "The gap is the largest difference in P(X <= x) from the formula. A model is "
                   "rejected below p = %g.",
                   SIGNIFICANCE);
    if (request->kind == CURVE_GAMMA && rival)
        page_more(page, " Where the nodes do not divide the blocks, the formula gives a node part "
                        "of a block; \"whole blocks\" is the exact model.");
    if (request->kind != CURVE_GAMMA)
        page_more(page,
                  " Under the rule \"any\" a reader picks any replica, even when one is local. "
                  "Under \"nearest\" it picks as HDFS does, and \"racks\" adds HDFS's placement "
                  "on %u racks. The formula and the simulated column assume \"%s\".",
                  request->racks,
                  rule_names[request->kind == CURVE_LOCAL ? RULE_NEAREST : RULE_ANY]);
}

static void add_trial_row(struct table *table, enum curve_kind kind, const struct curve *curve,
                          const struct trial *trial, bool any_rival)
{
    const char *rival = kind == CURVE_LOCAL ? "1/m" : "whole blocks";
    table_row(table);
    put_shown(table, "nodes", "%u", curve->nodes);
    if (kind != CURVE_GAMMA)
        put_text(table, "rule", rule_names[trial->rule]);
    put_shown(table, "mean", "%.*g", trial->mean < 1e4 ? 4 : 10, trial->mean);
    put_figure(table, "deviation", trial->deviation);
    put_figure(table, "by formula", curve->deviation);
    put_shown(table, "gap", "%.4f", trial->verdict.gap);
    put_verdict(table, "the formula", &trial->verdict);
    if (curve->has_rival)
        put_verdict(table, rival, &trial->rival_verdict);
    else if (any_rival)
        put_text(table, rival, "the same");
}

static void describe_verdicts(struct page *page, const struct curves *curves)
{
    const struct curve_request *request = &curves->request;
    bool rival = false;
    for (uint32_t index = 0; index < request->node_count; index++)
        rival |= curves->items[index].has_rival;
    page_heading(page, "The verdict of %s run%s", show_count(request->runs).text,
                 plural(request->runs));
    explain_verdicts(page, request, rival);
    struct table table = table_on_page(page);
    for (const struct curve *curve = curves->items; curve < curves->items + request->node_count;
         curve++)
        for (uint32_t i = 0; i < curve->trial_count; i++)
            add_trial_row(&table, request->kind, curve, &curve->trials[i], rival);
}

static void describe_even_local(struct page *page, const struct curves *curves)
{
    page_heading(page, "Could a scheduler make every read local, with the work even?");
    page_paragraph(page, "The estimate is an approximation.");
    if (curves->request.runs > 0)
        page_more(page, " Beside it is the share of the runs in which the matching did so.");
    struct table table = table_on_page(page);
    for (uint32_t index = 0; index < curves->request.node_count; index++) {
        const struct curve *curve = &curves->items[index];
        table_row(&table);
        put_shown(&table, "nodes", "%u", curve->nodes);
        put_shown(&table, "estimate", "%.4f", curve->even_local);
        if (curve->trial_count > 0) {
            put_simulated(&table, "simulated", &curve->even_local_runs);
            put_shown(&table, "error", "%+.4f", curve->even_local - curve->even_local_runs.mean);
        }
    }
}

static void add_busiest_row(struct table *table, const struct curve_request *request,
                            const struct curve *curve)
{
    enum curve_kind kind = request->kind;
    double mean = (double)request->blocks / curve->nodes;
    if (kind == CURVE_GAMMA)
        mean *= request->shape * request->scale;
    table_row(table);
    put_shown(table, "nodes", "%u", curve->nodes);
    put_shown(table, "mean node", "%.6g", mean);
    put_shown(table, "median", "%s", show_value(kind, curve->busiest_median).text);
    put_shown(table, "95th percentile", "%s", show_value(kind, curve->busiest_high).text);
    if (curve->trial_count > 0) {
        const struct trial *trial = curve->trials;
        put_shown(table, "simulated median", "%s", show_value(kind, trial->busiest_median).text);
        put_shown(table, "simulated 95th", "%s", show_value(kind, trial->busiest_high).text);
        put_shown(table, "gap", "%.3f", trial->busiest_gap);
    }
}

static void describe_busiest(struct page *page, const struct curves *curves)
{
    const struct curve_request *request = &curves->request;
    page_heading(page, "The busiest node, for which the job waits");
    page_paragraph(page, "%s",
                   request->kind == CURVE_GAMMA
                       ? "Its share, as a multiple of the mean. This is exact where the nodes "
                         "divide the blocks, and otherwise an approximation."
                       : "The blocks that it serves. This is an approximation, which takes the "
                         "nodes to be independent.");
    if (request->runs > 0)
        page_more(page, " Chance alone gives these runs a gap of up to %.3f.",
                  fmin(1, 1.358 / sqrt(request->runs))); /* Kolmogorov's 95% point */
    struct table table = table_on_page(page);
    for (uint32_t index = 0; index < request->node_count; index++)
        add_busiest_row(&table, request, &curves->items[index]);
}

void curves_describe(struct page *page, const struct curves *curves, const struct size_fit *fit,
                     const struct statement *settings)
{
    if (fit)
        describe_fit(page, fit);
    describe_model(page, &curves->request);
    describe_points(page, curves);
    if (curves->request.runs > 0)
        describe_verdicts(page, curves);
    if (curves->request.kind == CURVE_LOCAL)
        describe_even_local(page, curves);
    else
        describe_busiest(page, curves);
    page_assumptions(page, settings, NULL);
}
