#include "base/memory.h"
#include "commands/curve/curve.h"
#include "commands/policies.h"
#include "commands/reproduce/figures.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"
#include "commands/reproduce/review_log.h"
#include "run/run.h"

/* Those of MovieLens 20M. The paper does not say which it took. */
enum { FILMS = 27000 };

static void plot_gamma(struct lab *lab, const struct curves *curves)
{
    static const char *const labels[] = {"under a third", "under half", "over twice",
                                         "over three times"};
    struct chart *chart = lab_figure(
        lab, "gamma", "A node's load against the mean (dissertation, Figure 6.1)",
        "512 blocks of Gamma(1.2, 7). Lines are the formula, and points the simulation.");
    chart_panel(chart, NULL, (struct axis){.label = "nodes", .whole = true},
                (struct axis){.label = "share of the nodes (%)", .high = NAN});
    for (uint32_t cut = 0; cut < COUNT_OF(labels); cut++) {
        const struct outline *trend = &curves->trends[cut];
        chart_series(chart, labels[cut], MARK_LINE, cut);
        for (uint32_t i = 0; i < trend->count; i++)
            chart_point(chart, trend->x[i], PERCENT * trend->y[i]);
        chart_series(chart, NULL, MARK_POINTS, cut);
        for (uint32_t i = 0; i < curves->request.node_count; i++) {
            const struct curve_point *point = &curves->items[i].points[cut];
            chart_estimate(chart, curves->items[i].nodes,
                           beyond_is_above(point->x) ? saving(point->simulated[0])
                                                     : scaled(point->simulated[0], PERCENT));
        }
    }
}

static void gamma_curves(struct lab *lab)
{
    static const double at[] = {1.0 / 3, 0.5, 2, 3};
    struct curve_request request = paper_curves(CURVE_GAMMA);
    request.at = at;
    request.at_count = COUNT_OF(at);
    struct curves curves = lab_curves(lab, request);
    const struct curve *curve = &curves.items[1];
    lab_claim(lab, scaled(curve->points[0].simulated[0], curve->nodes), "under-third-%u",
              curve->nodes);
    lab_claim(lab, scaled(curve->points[1].simulated[0], curve->nodes), "under-half-%u",
              curve->nodes);
    lab_claim(lab, scaled(saving(curve->points[2].simulated[0]), curve->nodes / PERCENT),
              "over-twice-%u", curve->nodes);
    plot_gamma(lab, &curves);
    curves_free(&curves);
}

struct efficiency {
    double accuracy, ratio;
};

static struct efficiency efficiency_at(const struct review_log *log, uint32_t percent)
{
    struct review_index index = review_log_index(log, percent / PERCENT);
    enum { STRIDE = 8 }; /* every so many films stand for the others */
    double truth = (double)log->blocks * (double)log->block_bytes, excess = 0;
    for (uint32_t film = STRIDE / 2; film < log->films; film += STRIDE) {
        berth_elastic_size total;
        require(berth_elastic_total(&index.map, &film, sizeof film, BERTH_ESTIMATE_PAPER, &total));
        excess += STRIDE * (double)total.bytes;
        for (size_t block = 0; block < log->blocks; block++)
            excess -= STRIDE * (double)log->bytes[block * log->films + film];
    }
    free(index.stored);
    return (struct efficiency){PERCENT * (1 - fabs(excess) / truth),
                               truth / (double)index.map.bytes};
}

static void table_6_2(struct lab *lab, const struct review_log *log)
{
    static const uint32_t alphas[] = {21, 25, 31, 40, 51};
    static const char *const columns[] = {"accuracy", "ratio"};
    static const char *const labels[] = {"accuracy (%)", "data bytes for each index byte"};
    struct efficiency ours[COUNT_OF(alphas)];
    for (uint32_t i = 0; i < COUNT_OF(alphas); i++)
        ours[i] = efficiency_at(log, alphas[i]);
    struct chart *chart =
        lab_figure(lab, "index", "ElasticMap against alpha (dissertation, Table 6.2)",
                   "A made-up log in 256 blocks, and the paper's estimator. The reviews in a block "
                   "were fitted to the ratio at 51%.");
    for (uint32_t column = 0; column < COUNT_OF(columns); column++) {
        chart_panel(chart, NULL, (struct axis){.label = "alpha (%)"},
                    (struct axis){.label = labels[column], .high = NAN});
        chart_series(chart, "ours", MARK_CURVE, 0);
        for (uint32_t i = 0; i < COUNT_OF(alphas); i++) {
            double value = column ? ours[i].ratio : ours[i].accuracy;
            lab_claim(lab, exactly(value), "%s-%u", columns[column], alphas[i]);
            chart_point(chart, alphas[i], value);
        }
        open_stated(chart, NULL, 0);
        for (uint32_t i = 0; i < COUNT_OF(alphas); i++)
            plot_stated(chart, alphas[i], lab_claimed(lab, "%s-%u", columns[column], alphas[i]));
    }
}

/* What the filtering job leaves on the nodes, of the most reviewed film. */
struct loads {
    uint32_t runs, nodes;
    uint64_t *held;                 /* [runs][nodes], in bytes */
    double *most, *least, *surplus; /* [runs]; the last is the share that lies above the mean */
    double mean;
};

static void loads_free(struct loads *loads)
{
    free(loads->held);
    free(loads->most);
    free(loads->least);
    free(loads->surplus);
}

static uint64_t film_bytes(const struct review_log *log, uint32_t block)
{
    return log->bytes[(size_t)block * log->films];
}

static void record_loads(struct loads *loads, uint32_t run, const struct cluster *cluster,
                         const struct plan *plan, const struct review_log *log)
{
    uint64_t *held = loads->held + (size_t)run * loads->nodes, total = 0;
    for (const struct read *read = plan->reads; read < plan->reads + plan->count; read++) {
        held[cluster->worker_node[read->worker]] += film_bytes(log, read->block);
        total += film_bytes(log, read->block);
    }
    loads->mean = (double)total / loads->nodes;
    loads->least[run] = INFINITY;
    for (uint32_t node = 0; node < loads->nodes; node++) {
        loads->most[run] = fmax(loads->most[run], (double)held[node]);
        loads->least[run] = fmin(loads->least[run], (double)held[node]);
        loads->surplus[run] += fmax(0, (double)held[node] - loads->mean) / (double)total;
    }
}

/* The scheduler sees the index's estimates, and the loads are the true bytes. */
static struct loads filter(const struct sweep *sweep, const char *name,
                           const struct review_log *log, uint32_t percent)
{
    const struct scenario *scenario = sweep->points->comparison.scenario;
    const struct policy policy = find_policy(name);
    const uint32_t film = 0, runs = sweep->points->comparison.runs, nodes = scenario->recipe.nodes;
    struct review_index index = review_log_index(log, percent / PERCENT);
    berth_elastic_size *sizes = NEW(berth_elastic_size, log->blocks);
    require(berth_elastic_sizes(&index.map, &film, sizeof film, BERTH_ESTIMATE_PAPER, 0,
                                log->blocks, sizes));
    struct loads loads = {runs,
                          nodes,
                          NEW(uint64_t, (size_t)runs * nodes),
                          NEW(double, runs),
                          NEW(double, runs),
                          NEW(double, runs),
                          0};
    for (uint32_t run = 0; run < runs; run++) {
        struct stage stage;
        struct trace trace = {0};
        world_make(&stage.world, NULL, scenario, run, OR_EXIT);
        job_build(&stage.job, stage.world.data, scenario, run, OR_EXIT);
        for (uint32_t block = 0; block < log->blocks; block++)
            stage.job.work.weight[block] = sizes[block].bytes;
        run_job(&trace, &stage.job, &policy, OR_EXIT);
        record_loads(&loads, run, &stage.job.cluster, &trace.plan, log);
        trace_free(&trace);
        job_free(&stage.job);
        world_free(&stage.world);
    }
    free(sizes);
    free(index.stored);
    return loads;
}

enum { JOB_TIME, FIRST_MAP, LAST_MAP, SHUFFLE_TIME, TIME_COUNT };

/* As in Hadoop, a shuffle counts from the first map's end. */
static void record_times(double *times, uint32_t runs, const struct trace *trace)
{
    const struct shuffled *shuffled = &trace->shuffled;
    double first = INFINITY, fetched = 0;
    for (uint32_t i = 0; i < trace->plan.count; i++)
        first = fmin(first, trace->spans[i].finish + trace->plan.reads[i].compute);
    for (uint32_t i = 0; i < shuffled->reducer_count; i++)
        fetched += shuffled->reducers[i].fetched / shuffled->reducer_count;
    const double values[] = {trace->makespan, first, shuffled->last_map, fetched - first};
    for (size_t i = 0; i < TIME_COUNT; i++)
        times[i * runs] = values[i];
}

/* Run a job in which each node maps what the filter left on it. Gives [TIME_COUNT][runs]. */
static double *analyse(const struct comparison *analysis, const struct loads *loads)
{
    uint32_t *own = NEW(uint32_t, loads->nodes);
    double *times = NEW(double, (size_t)TIME_COUNT * loads->runs);
    for (uint32_t node = 0; node < loads->nodes; node++)
        own[node] = node;
    struct dataset data = *comparison_first_stage(analysis)->job.data;
    data.layout.replica_node = own;
    for (uint32_t run = 0; run < loads->runs; run++) {
        struct job job;
        struct trace trace = {0};
        data.layout.block_bytes = loads->held + (size_t)run * loads->nodes;
        job_build(&job, &data, analysis->scenario, run, OR_EXIT);
        run_job(&trace, &job, analysis->policies, OR_EXIT);
        record_times(times + run, loads->runs, &trace);
        trace_free(&trace);
        job_free(&job);
    }
    free(own);
    return times;
}

static void plot_loads(struct lab *lab, const struct review_log *log, const struct loads *sides)
{
    struct chart *chart =
        lab_figure(lab, "loads", "One film's reviews (dissertation, Figures 6.5 and 6.6)",
                   "The most reviewed film of a made-up log, and the first run on 32 nodes.");
    chart_panel(chart, "In each block", (struct axis){.label = "block", .whole = true},
                (struct axis){.label = "MB", .high = NAN});
    chart_series(chart, NULL, MARK_STEPS, 0);
    for (uint32_t block = 0; block < log->blocks; block++)
        chart_point(chart, block, IN_MB * (double)film_bytes(log, block));
    chart_panel(chart, "On each node, after filtering",
                (struct axis){.label = "node", .whole = true},
                (struct axis){.label = "MB", .high = NAN});
    for (uint32_t side = 0; side < 2; side++) {
        chart_series(chart, side ? "with DataNet" : "without", MARK_STEPS, side);
        for (uint32_t node = 0; node < sides->nodes; node++)
            chart_point(chart, node, IN_MB * (double)sides[side].held[node]);
    }
}

static void four_jobs(struct lab *lab, const struct sweep *filtering, const struct review_log *log)
{
    static const struct bar bars[] = {{"Moving Average", "gain-moving-average"},
                                      {"Word Count", "gain-word-count"},
                                      {"Histogram", "gain-histogram"},
                                      {"Top K", "gain-top-k"},
                                      {0}};
    enum { TOP_K = 3 };
    struct loads sides[] = {filter(filtering, "local", log, 30),
                            filter(filtering, "datanet", log, 30)};
    size_t runs = sides->runs;
    lab_claim(lab, scaled(estimate_mean(sides->surplus, sides->runs), PERCENT), "migration");
    const struct sweep *jobs = lab_prepare(lab, "datanet-analysis", NULL);
    for (uint32_t job = 0; job <= TOP_K; job++) {
        double *without = analyse(&jobs->points[job].comparison, &sides[0]);
        double *with = analyse(&jobs->points[job].comparison, &sides[1]);
        lab_claim(lab, saving(ratio_of(with, without, sides->runs)), "%s", bars[job].id);
        if (job == TOP_K) {
            lab_claim(lab, estimate_mean(without + LAST_MAP * runs, sides->runs), "top-k-slowest");
            lab_claim(lab, estimate_mean(without + FIRST_MAP * runs, sides->runs), "top-k-fastest");
            lab_claim(
                lab,
                ratio_of(without + SHUFFLE_TIME * runs, with + SHUFFLE_TIME * runs, sides->runs),
                "shuffle");
        }
        free(without);
        free(with);
    }
    struct chart *chart =
        lab_figure(lab, "jobs", "Time that DataNet saves (dissertation, Figure 6.4)",
                   "32 nodes of Marmot. The first three compute times were fitted to these gains, "
                   "and Top K's to its slowest map.");
    plot_bars(lab, chart, NULL, (struct axis){.label = "time saved (%)"}, bars);
    plot_loads(lab, log, sides);
    loads_free(&sides[0]);
    loads_free(&sides[1]);
}

static void balance(struct lab *lab, const struct sweep *sweep, const struct review_log *log)
{
    static const uint32_t alphas[] = {1, 5, 15, 100};
    enum { COUNT = COUNT_OF(alphas), AT_15 = 2 };
    struct loads loads[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        loads[i] = filter(sweep, "datanet", log, alphas[i]);
    uint32_t runs = loads->runs;
    lab_claim(lab, ratio_of(loads[AT_15].most, loads[AT_15].least, runs), "balance-15");
    lab_claim(lab, ratio_of(loads[AT_15].most, loads[COUNT - 1].most, runs), "balance-levels-off");
    struct chart *chart =
        lab_figure(lab, "balance", "Balance against alpha (dissertation, Figure 6.15)",
                   "The most reviewed film of a made-up log, on 32 nodes. The paper's 0.9 and 0.7 "
                   "are taken over their mean.");
    chart_panel(chart, NULL, (struct axis){.label = "alpha (%)", .logarithmic = true},
                (struct axis){.label = "load over the mean", .high = NAN});
    double ratio = lab_printed(lab, "balance-15")->low;
    for (uint32_t line = 0; line < 2; line++) {
        const char *label = line ? "least busy node" : "busiest node";
        chart_series(chart, label, MARK_CURVE, line);
        for (uint32_t i = 0; i < COUNT; i++)
            chart_estimate(chart, alphas[i],
                           scaled(estimate_mean(line ? loads[i].least : loads[i].most, runs),
                                  1 / loads[i].mean));
        open_stated(chart, label, line);
        chart_point(chart, alphas[AT_15], 2 * (line ? 1 : ratio) / (1 + ratio));
    }
    for (uint32_t i = 0; i < COUNT; i++)
        loads_free(&loads[i]);
}

static void run(struct lab *lab)
{
    gamma_curves(lab);
    const struct sweep *sweep = lab_prepare(lab, "datanet-filter", NULL);
    const struct recipe *recipe = &sweep->points->comparison.scenario->recipe;
    struct review_log log = {recipe->blocks, FILMS, recipe->block_bytes, NULL};
    review_log_fill(&log, lab->seed);
    table_6_2(lab, &log);
    four_jobs(lab, sweep, &log);
    balance(lab, sweep, &log);
    free(log.bytes);
}

const struct paper datanet_paper = {
    .name = "datanet",
    .covers = "the Gamma curves; Table 6.2; balance against alpha; the gains of four jobs",
    .citation = DISSERTATION ", chapter 6",
    .method =
        "The hardware is that of opass. The paper's reviews were not published, so each seed makes "
        "up a log of films that are clustered after their release; its index takes the place of "
        "the "
        "scenario's Gamma sizes. The reviews in a block were fitted to one ratio of Table 6.2, and "
        "the clustering to the data that would have to move. Each analysis is a job with a "
        "shuffle, "
        "on what the filter left. The paper gives no compute times, so all four were fitted.",
    .run = run,
};
