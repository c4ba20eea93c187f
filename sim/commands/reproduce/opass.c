#include <time.h>

#include "commands/curve/curve.h"
#include "commands/reproduce/figures.h"
#include "commands/reproduce/marmot.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"
#include "run/run.h"

enum { CURVE_RUNS = 4000 };

static const char *const sides[] = {"rank", "opass"};
static const struct axis nodes_axis = {.label = "nodes", .whole = true};

static struct estimate beyond(const struct curve *curve, uint32_t count)
{
    return saving(curve->points[count].simulated[0]);
}

static void plot_local_curves(struct lab *lab, const struct curves *curves)
{
    static const char *const labels[] = {"64 nodes", "128 nodes", "256 nodes", "512 nodes"};
    struct chart *chart =
        lab_figure(lab, "binomial", "Blocks read locally by chance (Opass, Figure 3)",
                   "512 blocks with 3 replicas. The points, the same in both, are the simulation.");
    for (uint32_t as_printed = 0; as_printed < 2; as_printed++) {
        chart_panel(chart, as_printed ? "The printed percentages, p = 1/m" : "The formula, p = r/m",
                    (struct axis){.label = "blocks read locally, k", .whole = true},
                    (struct axis){.label = "chance of at most k", .high = 1});
        for (uint32_t i = 0; i < COUNT_OF(labels); i++) {
            const struct curve_point *points = curves->items[i].points;
            chart_series(chart, labels[i], MARK_LINE, i);
            for (uint32_t k = 0; k < curves->items[i].point_count; k++)
                chart_point(chart, points[k].x,
                            (as_printed ? points[k].rival : points[k].theory).at_most);
            chart_series(chart, NULL, MARK_POINTS, i);
            for (uint32_t k = 0; k < curves->items[i].point_count; k++)
                chart_estimate(chart, points[k].x, points[k].simulated[0]);
        }
        open_stated(chart, NULL, 6);
        for (uint32_t i = 0; i < COUNT_OF(labels); i++)
            chart_point(chart, 5,
                        1 - lab_printed(lab, "over-5-local-%u", curves->items[i].nodes)->low /
                                PERCENT);
    }
}

static void local_curves(struct lab *lab)
{
    struct curve_request request = paper_curves(CURVE_LOCAL);
    request.runs = CURVE_RUNS;
    struct curves curves = lab_curves(lab, request);
    for (uint32_t i = 0; i < request.node_count; i++) {
        lab_claim(lab, beyond(&curves.items[i], 5), "over-5-local-%u", request.nodes[i]);
        if (request.nodes[i] == 128)
            lab_claim(lab, beyond(&curves.items[i], 9), "over-9-local-128");
    }
    plot_local_curves(lab, &curves);
    curves_free(&curves);
}

static void served_curve(struct lab *lab)
{
    static const uint32_t nodes = 128;
    static const double at[] = {1, 8};
    struct curve_request request = paper_curves(CURVE_SERVED);
    request.nodes = &nodes;
    request.node_count = 1;
    request.at = at;
    request.at_count = COUNT_OF(at);
    struct curves curves = lab_curves(lab, request);
    lab_claim(lab, scaled(curves.items->points[0].simulated[0], nodes), "nodes-serving-1");
    lab_claim(lab, scaled(beyond(curves.items, 1), nodes / PERCENT), "nodes-over-8");
    curves_free(&curves);
}

/* A panel of the first run's bytes on each node, under the first two policies. */
static void served_panel(struct chart *chart, const char *title, const struct sweep *sweep,
                         uint32_t point)
{
    chart_panel(chart, title, (struct axis){.label = "node", .whole = true},
                (struct axis){.label = "MB served", .high = NAN});
    for (uint32_t side = 0; side < COUNT_OF(sides); side++) {
        const struct result *result = &sweep->points[point].comparison.results[side];
        chart_series(chart, side ? "with Opass" : "without", MARK_STEPS, side);
        for (uint32_t node = 0; node < result->node_count; node++)
            chart_point(chart, node, result->served[node] * IN_MB);
    }
}

static void calls_panel(const struct lab *lab, struct chart *chart, const char *title,
                        const struct sweep *sweep, uint32_t point)
{
    chart_panel(chart, title, (struct axis){.label = "start of the read (s)"},
                (struct axis){.label = "its time (s)", .high = NAN});
    for (uint32_t side = 0; side < COUNT_OF(sides); side++) {
        chart_series(chart, side ? "with Opass" : "without", MARK_POINTS, side);
        plot_each_read(chart, lab_reads(lab, sweep, point,
                                        sweep->points[point].comparison.results[side].policy));
    }
}

static void plot_run(struct lab *lab, const char *name, const char *title,
                     const struct sweep *sweep, uint32_t point)
{
    struct chart *chart = lab_figure(lab, name, title, "The first run on 64 nodes of Marmot.");
    calls_panel(lab, chart, "Each read", sweep, point);
    served_panel(chart, "Each node", sweep, point);
}

static void plot_reads(struct lab *lab, const struct sweep *sweep)
{
    struct chart *chart = lab_figure(
        lab, "reads", "Read times as the cluster grows (Opass, Figures 7a and 7b)",
        "Marmot; ten blocks of 64 MB for each node. With Opass the three lines coincide.");
    for (uint32_t side = 0; side < COUNT_OF(sides); side++) {
        chart_panel(chart, side ? "With Opass" : "Without Opass", nodes_axis,
                    (struct axis){.label = "read time (s)", .high = 20});
        plot_metric(chart, "slowest", 0, sweep, sides[side], MAX_READ, 1);
        plot_metric(chart, "mean", 1, sweep, sides[side], MEAN_READ, 1);
        chart_series(chart, "fastest", MARK_CURVE, 2);
        for (uint32_t i = 0; i < sweep->point_count; i++)
            chart_estimate(chart, value_at(sweep, i),
                           calls(lab_reads(lab, sweep, i, sides[side]), CALL_FASTEST));
        open_stated(chart, side ? "mean" : "slowest", side);
        plot_stated(chart, 64, lab_claimed(lab, side ? "opass-mean-read" : "slowest-read"));
    }
}

static void plot_served(struct lab *lab, const struct sweep *sweep)
{
    struct chart *chart =
        lab_figure(lab, "served", "Bytes served as the cluster grows (Opass, Figures 8a and 8b)",
                   "Marmot; ten blocks of 64 MB for each node, so the mean node serves 640 MB.");
    for (uint32_t side = 0; side < COUNT_OF(sides); side++) {
        chart_panel(chart, side ? "With Opass" : "Without Opass", nodes_axis,
                    (struct axis){.label = "MB served", .high = 1600});
        plot_metric(chart, "busiest node", 0, sweep, sides[side], MAX_SERVED, IN_MB);
        plot_metric(chart, "least busy node", 2, sweep, sides[side], MIN_SERVED, IN_MB);
        open_stated(chart, "busiest", 0);
        plot_stated(chart, 64, lab_claimed(lab, side ? "opass-served" : "most-served-64"));
        if (side == 1)
            continue;
        plot_stated(chart, 80, lab_claimed(lab, "most-served-80"));
        open_stated(chart, "least busy", 2);
        for (uint32_t nodes = 64; nodes <= 80; nodes += 16)
            plot_stated(chart, nodes, lab_claimed(lab, "least-served-%u", nodes));
    }
}

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The least processor time that planning the first run takes, of several tries. */
static double time_planning(const struct comparison *comparison, const struct result *result)
{
    enum { TRIES = 5 };
    const struct job *job = &comparison_first_stage(comparison)->job;
    double least = INFINITY;
    for (int i = 0; i < TRIES; i++) {
        struct plan plan = {0};
        double began = processor_seconds();
        plan_job(&plan, job, &comparison->policies[result - comparison->results], OR_EXIT);
        least = fmin(least, processor_seconds() - began);
        plan_free(&plan);
    }
    return least;
}

static void claim_reads(struct lab *lab, const struct sweep *sweep)
{
    uint32_t at_16 = point_at(sweep, 16), at_64 = point_at(sweep, 64), at_80 = point_at(sweep, 80);
    const struct result *rank = result_of(sweep, at_64, "rank");
    const struct result *opass = result_of(sweep, at_64, "opass");
    lab_claim(lab, calls(lab_reads(lab, sweep, at_16, "rank"), CALL_SPREAD), "read-spread-16");
    lab_claim(lab, calls(lab_reads(lab, sweep, at_80, "rank"), CALL_SPREAD), "read-spread-80");
    lab_claim(lab, opass->estimates[MEAN_READ], "opass-mean-read");
    lab_claim(lab, opass->estimates[MAX_READ], "opass-slowest-read");
    lab_claim(
        lab,
        compared(result_of(sweep, at_80, "opass"), result_of(sweep, at_16, "opass"), MEAN_READ),
        "opass-read-growth");
    lab_claim(lab, saving(rank->estimates[LOCAL_SHARE]), "remote-share");
    lab_claim(lab, compared(rank, opass, MEAN_READ), "single-gain");
    lab_claim(lab, calls(lab_reads(lab, sweep, at_64, "rank"), CALL_FASTEST_REMOTE), "remote-read");
    lab_claim(lab, rank->estimates[MAX_READ], "slowest-read");

    /* The only number that is timed, not simulated. Rounding it up keeps the output repeatable. */
    const double step = 0.1;
    double share = PERCENT * time_planning(&sweep->points[at_64].comparison, opass) /
                   opass->estimates[MAKESPAN].mean;
    lab_claim(lab, exactly(step * (floor(share / step) + 1)), "matching-overhead");
}

static void single_input(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "opass-single", NULL);
    claim_reads(lab, sweep);
    for (uint32_t nodes = 64; nodes <= 80; nodes += 16) {
        const struct result *there = result_of(sweep, point_at(sweep, nodes), "rank");
        lab_claim(lab, scaled(there->estimates[MAX_SERVED], IN_MB), "most-served-%u", nodes);
        lab_claim(lab, scaled(there->estimates[MIN_SERVED], IN_MB), "least-served-%u", nodes);
    }
    uint32_t at_64 = point_at(sweep, 64);
    lab_claim(lab, scaled(measured(sweep, at_64, "opass", MAX_SERVED), IN_MB), "opass-served");
    const struct result *rank = result_of(sweep, at_64, "rank"),
                        *opass = result_of(sweep, at_64, "opass");
    lab_claim(lab, compared(opass, rank, LOCAL_SHARE), "locality-gain");
    lab_claim(lab, compared(rank, opass, MAX_SERVED), "balance-gain");
    lab_claim(lab,
              compared(result_of(sweep, point_at(sweep, 80), "rank"),
                       result_of(sweep, point_at(sweep, 16), "rank"), MAX_SERVED),
              "imbalance-growth");
    plot_reads(lab, sweep);
    plot_served(lab, sweep);
    plot_run(lab, "single", "One input a task (Opass, Figures 7c and 8c)", sweep, at_64);
}

static void motivation(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "opass-motivation", NULL);
    double block = (double)sweep->points->comparison.scenario->recipe.block_bytes;
    lab_claim(lab, scaled(measured(sweep, 0, "rank", MAX_SERVED), 1 / block), "most-blocks");
    lab_claim(lab, calls(lab_reads(lab, sweep, 0, "rank"), UNUSED_NODES), "unused-nodes");
}

/* The first policy's mean read over the second's. */
static struct estimate gain(const struct sweep *sweep)
{
    const struct result *results = sweep->points->comparison.results;
    return compared(&results[0], &results[1], MEAN_READ);
}

static void multi_input(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "opass-multi", NULL);
    lab_claim(lab, gain(sweep), "multi-gain");
    plot_run(lab, "multi", "Three inputs a task (Opass, Figures 9 and 10)", sweep, 0);
}

static void dynamic(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "opass-dynamic", NULL);
    double least = gain(lab_run(lab, "opass-dynamic", "compute=exponential:10s runs=20")).mean;
    double most = gain(lab_run(lab, "opass-dynamic", "compute=0 runs=20")).mean;
    lab_claim(lab, gain(sweep), "dynamic-gain");
    lab_range(lab, least, most, "a mean compute time of 0 to 10 s");
    plot_run(lab, "dynamic", "Tasks handed out on request (Opass, Figure 11)", sweep, 0);
}

static void paraview(struct lab *lab)
{
    const struct sweep *reading = lab_run(lab, "opass-paraview", NULL);
    const struct sweep *whole = lab_run(lab, "opass-paraview", "compute=" PARAVIEW_COMPUTE);
    for (uint32_t side = 0; side < COUNT_OF(sides); side++) {
        const struct read_times *times = lab_reads(lab, reading, 0, sides[side]);
        lab_claim(lab, calls(times, CALL_MEAN), "paraview-%s-mean", sides[side]);
        lab_claim(lab, calls(times, CALL_DEVIATION), "paraview-%s-deviation", sides[side]);
        if (side == 0)
            lab_claim(lab, calls(times, CALL_FASTEST), "paraview-rank-fastest");
        lab_claim(lab, scaled(measured(whole, 0, sides[side], MAKESPAN), PARAVIEW_STEPS),
                  "paraview-%s-time", sides[side]);
    }
    lab_claim(lab, compared(result_of(whole, 0, "rank"), result_of(whole, 0, "opass"), MAKESPAN),
              "paraview-gain");
    struct chart *chart = lab_figure(
        lab, "paraview", "ParaView with and without Opass (Opass, Figure 12)",
        "64 nodes of Marmot. The times to parse and to render were fitted to the run with Opass.");
    const struct axis y = {.label = "time (s)"};
    plot_bars(
        lab, chart, "Mean call", y,
        (struct bar[]){{"without", "paraview-rank-mean"}, {"with", "paraview-opass-mean"}, {0}});
    plot_bars(lab, chart, "Its standard deviation", y,
              (struct bar[]){{"without", "paraview-rank-deviation"},
                             {"with", "paraview-opass-deviation"},
                             {0}});
    plot_bars(
        lab, chart, "The whole run", y,
        (struct bar[]){{"without", "paraview-rank-time"}, {"with", "paraview-opass-time"}, {0}});
}

static void run(struct lab *lab)
{
    local_curves(lab);
    served_curve(lab);
    motivation(lab);
    single_input(lab);
    multi_input(lab);
    dynamic(lab);
    paraview(lab);
}

const struct paper opass_paper = {
    .name = "opass",
    .covers = "the Binomial curves; reads and bytes served; three inputs; dynamic; ParaView",
    .citation = "Yin et al., Opass, 2015",
    .method =
        "The hardware is marmot. The paper gives its links but no disk rate, so that rate, the "
        "loss under sharing and the cap on a remote read were fitted to the read times of "
        "Figure 7, and the skew of the placement to the busiest node of Figure 8a. The form of the "
        "loss was picked by the paper's other figures, so agreement "
        "in read times is not independent evidence. ParaView's times to parse and to render "
        "were fitted to its run with Opass. Ours are means over many runs, where the paper "
        "mostly shows one.",
    .run = run,
};
