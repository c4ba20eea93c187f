#include "base/memory.h"
#include "commands/curve/curve.h"
#include "commands/policies.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"
#include "commands/reproduce/review_log.h"
#include "run/run.h"

/* The films of MovieLens 1M and 10M. The paper does not say which it took. */
enum { FILMS = 3900, MORE_FILMS = 10700 };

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
    double truth = (double)log->blocks * (double)log->block_bytes, estimate = 0;
    for (uint32_t film = 0; film < log->films; film++) {
        berth_elastic_size total;
        require(berth_elastic_total(&index.map, &film, sizeof film, BERTH_ESTIMATE_PAPER, &total));
        estimate += (double)total.bytes;
    }
    free(index.stored);
    return (struct efficiency){PERCENT * (1 - fabs(estimate - truth) / truth),
                               truth / (double)index.map.bytes};
}

static void table_6_2(struct lab *lab, const struct review_log *log)
{
    static const uint32_t alphas[] = {21, 25, 31, 40, 51};
    static const char *const columns[] = {"accuracy", "ratio"};
    static const char *const labels[] = {"accuracy (%)", "data bytes for each index byte"};
    struct review_log wide = {log->blocks, MORE_FILMS, log->block_bytes, NULL};
    review_log_fill(&wide, lab->seed);
    struct efficiency ours[COUNT_OF(alphas)][2];
    for (uint32_t i = 0; i < COUNT_OF(alphas); i++) {
        ours[i][0] = efficiency_at(log, alphas[i]);
        ours[i][1] = efficiency_at(&wide, alphas[i]);
    }
    free(wide.bytes);
    struct chart *chart =
        lab_figure(lab, "index", "ElasticMap against alpha (dissertation, Table 6.2)",
                   "A made-up log of 3,900 films in 256 blocks, and the paper's estimator.");
    for (uint32_t column = 0; column < COUNT_OF(columns); column++) {
        chart_panel(chart, NULL, (struct axis){.label = "alpha (%)"},
                    (struct axis){.label = labels[column], .high = NAN});
        chart_series(chart, "ours", MARK_LINE, 0);
        for (uint32_t i = 0; i < COUNT_OF(alphas); i++) {
            double value = column ? ours[i][0].ratio : ours[i][0].accuracy;
            lab_claim(lab, exactly(value), "%s-%u", columns[column], alphas[i]);
            lab_range(lab, value, column ? ours[i][1].ratio : ours[i][1].accuracy,
                      "3,900 to 10,700 films");
            chart_point(chart, alphas[i], value);
        }
        chart_series(chart, "paper", MARK_POINTS, 3);
        for (uint32_t i = 0; i < COUNT_OF(alphas); i++)
            chart_point(chart, alphas[i],
                        lab_printed(lab, "%s-%u", columns[column], alphas[i])->low);
    }
}

enum { RUNS = 100 };

/* What the filtering job leaves on the nodes in each run, of the most reviewed film. */
struct loads {
    double most[RUNS], least[RUNS], gap[RUNS]; /* bytes */
    double surplus[RUNS];                      /* the share that lies above the nodes' mean */
    double seconds[RUNS];
    double mean;
};

static void record_loads(struct loads *loads, uint32_t run, const struct cluster *cluster,
                         const struct trace *trace, const struct review_log *log)
{
    double *held = NEW(double, cluster->node_count), total = 0;
    for (uint32_t i = 0; i < trace->plan.count; i++) {
        const struct read *read = &trace->plan.reads[i];
        double bytes = (double)log->bytes[(size_t)read->block * log->films];
        held[cluster->worker_node[read->worker]] += bytes;
        total += bytes;
    }
    loads->mean = total / cluster->node_count;
    loads->least[run] = INFINITY;
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        loads->most[run] = fmax(loads->most[run], held[node]);
        loads->least[run] = fmin(loads->least[run], held[node]);
        loads->surplus[run] += fmax(0, held[node] - loads->mean) / total;
    }
    loads->gap[run] = loads->most[run] - loads->least[run];
    loads->seconds[run] = trace->makespan;
    free(held);
}

/* The scheduler sees the index's estimates, and the loads are the true bytes. */
static struct loads filter(const struct sweep *sweep, const char *name,
                           const struct review_log *log, uint32_t percent)
{
    const struct scenario *scenario = sweep->points->comparison.scenario;
    const struct policy policy = find_policy(name);
    const uint32_t film = 0;
    struct review_index index = review_log_index(log, percent / PERCENT);
    berth_elastic_size *sizes = NEW(berth_elastic_size, log->blocks);
    require(berth_elastic_sizes(&index.map, &film, sizeof film, BERTH_ESTIMATE_PAPER, 0,
                                log->blocks, sizes));
    struct loads loads = {0};
    for (uint32_t run = 0; run < RUNS; run++) {
        struct stage stage;
        struct trace trace = {0};
        world_make(&stage.world, NULL, scenario, run, OR_EXIT);
        job_build(&stage.job, stage.world.data, scenario, run, OR_EXIT);
        for (uint32_t block = 0; block < log->blocks; block++)
            stage.job.work.weight[block] = sizes[block].bytes;
        run_job(&trace, &stage.job, &policy, OR_EXIT);
        record_loads(&loads, run, &stage.job.cluster, &trace, log);
        trace_free(&trace);
        job_free(&stage.job);
        world_free(&stage.world);
    }
    free(sizes);
    free(index.stored);
    return loads;
}

/* The analysis starts when the filtering ends, and takes as long as its busiest node. */
static struct estimate job_gain(const struct loads *with, const struct loads *without,
                                double seconds_a_byte)
{
    double times[2][RUNS];
    for (uint32_t run = 0; run < RUNS; run++) {
        times[0][run] = with->seconds[run] + seconds_a_byte * with->most[run];
        times[1][run] = without->seconds[run] + seconds_a_byte * without->most[run];
    }
    return saving(ratio_of(times[0], times[1], RUNS));
}

static void four_jobs(struct lab *lab, const struct sweep *sweep, const struct review_log *log)
{
    static const char *const names[] = {"moving-average", "word-count", "histogram", "top-k"};
    enum { MOVING_AVERAGE = 0, TOP_K = 3 };
    struct loads with = filter(sweep, "datanet", log, 30),
                 without = filter(sweep, "local", log, 30);
    struct estimate most = estimate_mean(without.most, RUNS);
    double heavy = lab_printed(lab, "top-k-slowest")->low / most.mean;
    double light = 1 / sweep->points->comparison.scenario->hardware.disk_rate;
    lab_claim(lab, scaled(most, heavy), "top-k-slowest");
    lab_claim(lab, scaled(estimate_mean(without.least, RUNS), heavy), "top-k-fastest");
    lab_claim(lab, ratio_of(without.gap, with.gap, RUNS), "shuffle");
    lab_claim(lab, scaled(estimate_mean(without.surplus, RUNS), PERCENT), "migration");

    struct chart *chart = lab_figure(
        lab, "jobs", "Time that DataNet saves (dissertation, Figure 6.4)",
        "32 nodes of Marmot. The first three compute times are not given, so those lines "
        "span one pass at the disk's rate to Top K's time.");
    chart_panel(chart, NULL, (struct axis){.names = names, .name_count = COUNT_OF(names)},
                (struct axis){.label = "time saved (%)"});
    chart_series(chart, "ours", MARK_BARS, 0);
    for (uint32_t job = 0; job < COUNT_OF(names); job++) {
        lab_claim(lab, job_gain(&with, &without, job == MOVING_AVERAGE ? light : heavy), "gain-%s",
                  names[job]);
        if (job != TOP_K)
            lab_range(lab, job_gain(&with, &without, light).mean,
                      job_gain(&with, &without, heavy).mean,
                      "compute from one pass at the disk's rate to Top K's");
        chart_estimate(chart, job, lab->claims[lab->claim_count - 1].ours);
    }
    chart_series(chart, "paper", MARK_BARS, 3);
    for (uint32_t job = 0; job < COUNT_OF(names); job++)
        chart_point(chart, job, lab_printed(lab, "gain-%s", names[job])->low);
}

static void balance(struct lab *lab, const struct sweep *sweep, const struct review_log *log)
{
    static const uint32_t alphas[] = {1, 5, 15, 30, 60, 100};
    enum { COUNT = COUNT_OF(alphas), AT_15 = 2 };
    struct loads loads[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        loads[i] = filter(sweep, "datanet", log, alphas[i]);
    lab_claim(lab, ratio_of(loads[AT_15].most, loads[AT_15].least, RUNS), "balance-15");
    lab_claim(lab, ratio_of(loads[AT_15].most, loads[COUNT - 1].most, RUNS), "balance-levels-off");
    struct chart *chart =
        lab_figure(lab, "balance", "Balance against alpha (dissertation, Figure 6.15)",
                   "The most reviewed film of a made-up log, on 32 nodes.");
    chart_panel(chart, NULL, (struct axis){.label = "alpha (%)"},
                (struct axis){.label = "load over the mean", .high = NAN});
    for (uint32_t line = 0; line < 2; line++) {
        chart_series(chart, line ? "least busy node" : "busiest node", MARK_LINE, line);
        for (uint32_t i = 0; i < COUNT; i++)
            chart_estimate(chart, alphas[i],
                           scaled(estimate_mean(line ? loads[i].least : loads[i].most, RUNS),
                                  1 / loads[i].mean));
    }
    uint64_t largest = 0;
    for (size_t block = 0; block < log->blocks; block++)
        if (log->bytes[block * log->films] > largest)
            largest = log->bytes[block * log->films];
    chart_series(chart, "largest block", MARK_DASHES, 2);
    for (uint32_t i = 0; i < COUNT; i++)
        chart_point(chart, alphas[i], (double)largest / loads[i].mean);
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
        "The hardware is that of opass, unchanged. The paper's reviews were not published, so "
        "each seed makes up a log of a million, whose films are clustered after their "
        "release; its index takes the place of the scenario's Gamma sizes. Intervals are for "
        "that one log. Top K's compute time was fitted to its slowest node.",
    .run = run,
};
