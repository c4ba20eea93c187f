#include "commands/curve/curve.h"

#include "commands/curve/curve_runs.h"
#include "commands/curve/curve_theory.h"

struct curve_request paper_curves(enum curve_kind kind)
{
    static const uint32_t nodes[] = {64, 128, 256, 512};
    static const double counts[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9, 10,
                                    11, 12, 13, 14, 15, 16, 17, 18, 19, 20};
    return (struct curve_request){.kind = kind,
                                  .blocks = 512,
                                  .replicas = 3,
                                  .racks = 4,
                                  .shape = 1.2,
                                  .scale = 7,
                                  .nodes = nodes,
                                  .node_count = COUNT_OF(nodes),
                                  .at = kind == CURVE_LOCAL ? counts : NULL,
                                  .at_count = kind == CURVE_LOCAL ? COUNT_OF(counts) : 0,
                                  .runs = 1000,
                                  .seed = 1};
}

static void judge(struct trial *trial, const struct curve *curve,
                  const struct curve_request *request, const struct tally *tally)
{
    double at_most[MOST_TEST_CUTS] = {0};
    for (uint32_t cut = 0; cut < tally->cut_count; cut++)
        at_most[cut] = law_at(&curve->law, tally->cuts[cut]).at_most;
    trial->verdict = tally_judge(tally, at_most);
    if (!curve->has_rival)
        return;
    for (uint32_t cut = 0; cut < tally->cut_count; cut++)
        at_most[cut] = rival_at(request, curve->nodes, tally->cuts[cut]).at_most;
    trial->rival_verdict = tally_judge(tally, at_most);
}

/* Kolmogorov's distance, taken on both sides of each step of the runs' distribution function. */
static double largest_gap(const berth_law *law, const double *rising, uint32_t count)
{
    double gap = 0;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && rising[end] == rising[first])
            end++;
        double before = law_at(law, nextafter(rising[first], -1)).at_most;
        gap = fmax(gap, fabs(before - (double)first / count));
        gap = fmax(gap, fabs(law_at(law, rising[first]).at_most - (double)end / count));
    }
    return gap;
}

static void summarise(struct trial *trial, const struct curve *curve,
                      const struct curve_request *request, const struct sample *sample)
{
    uint32_t runs = request->runs;
    double values = (double)runs * sample->shown.width;
    trial->mean = sample->sum / values;
    trial->deviation = sqrt(fmax(0, sample->squares / values - trial->mean * trial->mean));
    if (request->kind == CURVE_LOCAL)
        return;
    trial->busiest_median = sample->largest[(runs - 1) / 2];
    trial->busiest_high = sample->largest[runs - 1 - runs / 20];
    trial->busiest_gap = largest_gap(&curve->busiest, sample->largest, runs);
}

static void add_trial(struct curve *curve, struct experiment *experiment, enum rule rule)
{
    const struct curve_request *request = experiment->request;
    experiment->rule = rule;
    experiment->matches = request->kind == CURVE_LOCAL && curve->trial_count == 0;
    struct sample sample;
    sample_take(&sample, experiment);
    for (uint32_t i = 0; i < curve->point_count; i++)
        curve->points[i].simulated[curve->trial_count] = tally_share(&sample.shown, i);
    if (experiment->matches)
        curve->even_local_runs =
            estimate_share((double)sample.even_local / request->runs, request->runs);
    struct trial *trial = &curve->trials[curve->trial_count++];
    trial->rule = rule;
    judge(trial, curve, request, &sample.tested);
    summarise(trial, curve, request, &sample);
    sample_free(&sample);
}

static void simulate(struct curve *curve, const struct curve_request *request)
{
    double *shown = NEW(double, curve->point_count), tested[MOST_TEST_CUTS];
    for (uint32_t i = 0; i < curve->point_count; i++)
        shown[i] = curve->points[i].x;
    struct experiment experiment = {.request = request,
                                    .nodes = curve->nodes,
                                    .shown = {shown, curve->point_count},
                                    .tested = {tested, curve_test_cuts(curve, request, tested)}};
    add_trial(curve, &experiment, request->kind == CURVE_LOCAL ? RULE_NEAREST : RULE_ANY);
    if (request->kind != CURVE_GAMMA) {
        add_trial(curve, &experiment, request->kind == CURVE_LOCAL ? RULE_ANY : RULE_NEAREST);
        add_trial(curve, &experiment, RULE_RACKS);
    }
    free(shown);
}

void curves_compute(struct curves *curves, const struct curve_request *request)
{
    *curves = (struct curves){*request, .items = NEW(struct curve, request->node_count)};
    for (uint32_t i = 0; i < request->node_count; i++) {
        curve_calculate(&curves->items[i], request, request->nodes[i]);
        if (request->runs > 0)
            simulate(&curves->items[i], request);
    }
    if (request->kind != CURVE_GAMMA)
        return;
    const struct curve *first = &curves->items[0];
    curves->trends = NEW(struct outline, first->point_count);
    for (uint32_t i = 0; i < first->point_count; i++)
        outline_trend(&curves->trends[i], request, first->points[i].x);
}

void curves_free(struct curves *curves)
{
    for (uint32_t i = 0; i < curves->request.node_count; i++)
        free(curves->items[i].points);
    free(curves->items);
    free(curves->trends);
}
