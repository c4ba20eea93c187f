#include <math.h>

#include "base/memory.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"
#include "run/time_series.h"

#define GIGABITS 8e-9

struct setup {
    const char *id, *title, *settings;
};

static const struct result *run_one(struct lab *lab, const char *name, const struct setup *setup)
{
    const struct result *result = lab_run(lab, name, setup->settings)->points->comparison.results;
    if (!result->over_time)
        fail("%s.yaml varies a setting that berth reproduce does not fix; take it out", name);
    return result;
}

/* One metric over another, within each run. */
static struct estimate per(const struct result *result, enum metric top, enum metric bottom)
{
    return ratio_of(result->samples[top], result->samples[bottom], result->runs);
}

static struct estimate share_of(const struct result *result, enum metric reads)
{
    double all = result->estimates[LOCAL_HITS].mean + result->estimates[PEER_HITS].mean +
                 result->estimates[MISSES].mean;
    return scaled(result->estimates[reads], PERCENT / all);
}

static double bin_rate(const struct time_bins *over_time, uint32_t bin, bool of_demand)
{
    const double *bytes = over_time->bins[bin];
    double read = bytes[SERIES_LOCAL] + bytes[SERIES_PEER] + bytes[SERIES_STORAGE];
    return GIGABITS * (of_demand ? bytes[SERIES_DEMAND] : read) / over_time->width;
}

static uint32_t whole_bins(const struct time_bins *over_time)
{
    return (uint32_t)fmin(over_time->end / over_time->width, TIME_BINS);
}

static struct estimate peak_rate(const struct result *result)
{
    double peak = 0;
    for (uint32_t bin = 0; bin < whole_bins(result->over_time); bin++)
        peak = fmax(peak, bin_rate(result->over_time, bin, false));
    return exactly(peak);
}

static void add_course(struct chart *chart, const char *title, const struct result *result,
                       double top)
{
    const struct time_bins *over_time = result->over_time;
    chart_panel(chart, title, (struct axis){.label = "seconds", .high = NAN},
                (struct axis){.label = "Gb/s", .high = top});
    for (uint32_t line = 0; line < 2; line++) {
        chart_series(chart, line ? "demand" : "throughput", line ? MARK_DASHES : MARK_LINE, line);
        for (uint32_t bin = 0; bin < whole_bins(over_time); bin++)
            chart_point(chart, (bin + 0.5) * over_time->width, bin_rate(over_time, bin, line));
    }
}

enum { FA, GCC_1, GCC_1_5, GCC_2, GCC_4, MCH, MCU, RISING_COUNT };

#define RISING(policy, cache) "policy=" policy " cache=" cache " runs=2"

static const struct setup rising_setups[RISING_COUNT] = {
    {"fa", "No cache", RISING("first-available", "4GB")},
    {"1gb", "1 GB", RISING("good-cache-compute", "1GB")},
    {"1.5gb", "1.5 GB", RISING("good-cache-compute", "1.5GB")},
    {"2gb", "2 GB", RISING("good-cache-compute", "2GB")},
    {"4gb", "4 GB", RISING("good-cache-compute", "4GB")},
    {"mch", "MCH", RISING("max-cache-hit", "4GB")},
    {"mcu", "MCU", RISING("max-compute-util", "4GB")},
};

static void claim_rising_caches(struct lab *lab, const struct result *const *of)
{
    static const uint32_t with_hits[] = {GCC_1, GCC_1_5, GCC_4, MCH};
    for (size_t i = 0; i < COUNT_OF(with_hits); i++)
        lab_claim(lab, share_of(of[with_hits[i]], LOCAL_HITS), "rising-hits-%s",
                  rising_setups[with_hits[i]].id);
    for (uint32_t i = GCC_1_5; i <= GCC_4; i += GCC_4 - GCC_1_5) {
        lab_claim(lab, share_of(of[i], PEER_HITS), "rising-peers-%s", rising_setups[i].id);
        lab_claim(lab, share_of(of[i], MISSES), "rising-misses-%s", rising_setups[i].id);
    }
    lab_claim(lab, share_of(of[GCC_1], MISSES), "rising-misses-1gb");
    static const uint32_t with_load[] = {FA, GCC_1, GCC_4};
    for (size_t i = 0; i < COUNT_OF(with_load); i++)
        lab_claim(lab, scaled(per(of[with_load[i]], STORAGE_BYTES, MAKESPAN), GIGABITS),
                  "rising-storage-%s", rising_setups[with_load[i]].id);
    lab_claim(lab, scaled(per(of[MCU], PEER_BYTES, MAKESPAN), GIGABITS), "rising-network-mcu");
}

static void claim_rising_service(struct lab *lab, const struct result *const *of)
{
    for (uint32_t i = GCC_2; i <= GCC_4; i++)
        lab_claim(lab, of[i]->estimates[PROCESSOR_HOURS], "rising-hours-%s", rising_setups[i].id);
    static const uint32_t with_queue[] = {FA, GCC_2, GCC_4};
    for (size_t i = 0; i < COUNT_OF(with_queue); i++)
        lab_claim(lab, of[with_queue[i]]->estimates[MAX_QUEUE], "rising-queue-%s",
                  rising_setups[with_queue[i]].id);
    static const uint32_t with_response[] = {FA, GCC_1, GCC_4};
    for (size_t i = 0; i < COUNT_OF(with_response); i++)
        lab_claim(lab, of[with_response[i]]->estimates[MEAN_RESPONSE], "rising-response-%s",
                  rising_setups[with_response[i]].id);
    lab_claim(lab, saving(of[GCC_4]->estimates[IDLE_SHARE]), "rising-busy-4gb");
    lab_claim(lab, saving(of[MCH]->estimates[IDLE_SHARE]), "rising-busy-mch");
    lab_claim(lab, peak_rate(of[FA]), "rising-peak-fa");
    lab_claim(lab, peak_rate(of[GCC_4]), "rising-peak-4gb");
    lab_claim(lab,
              divided_into(of[GCC_4]->estimates[MAKESPAN].mean, of[GCC_4]->estimates[SLOWDOWN]),
              "rising-ideal");
    struct estimate speedup = compared(of[FA], of[GCC_4], MAKESPAN);
    lab_claim(lab, speedup, "rising-speedup");
    lab_claim(lab, scaled(compared(of[FA], of[GCC_4], PROCESSOR_HOURS), speedup.mean),
              "rising-index");
}

static void rising(struct lab *lab)
{
    static const char *const names[] = {"none", "1 GB", "1.5 GB", "2 GB", "4 GB", "MCH", "MCU"};
    const struct result *of[RISING_COUNT];
    struct chart *chart = lab_figure(
        lab, "times", "The rising workload's time (Raicu et al., Figures 17 to 23)",
        "No cache; good-cache-compute at four sizes; max-cache-hit and max-compute-util at 4 GB.");
    chart_panel(chart, NULL, (struct axis){.names = names, .name_count = RISING_COUNT},
                (struct axis){.label = "time (s)"});
    chart_series(chart, "ours", MARK_BARS, 0);
    for (uint32_t i = 0; i < RISING_COUNT; i++) {
        of[i] = run_one(lab, "rising", &rising_setups[i]);
        lab_claim(lab, of[i]->estimates[MAKESPAN], "rising-time-%s", rising_setups[i].id);
        chart_estimate(chart, i, of[i]->estimates[MAKESPAN]);
    }
    chart_series(chart, "paper", MARK_BARS, 3);
    for (uint32_t i = 0; i < RISING_COUNT; i++)
        chart_point(chart, i, lab_printed(lab, "rising-time-%s", rising_setups[i].id)->low);
    claim_rising_caches(lab, of);
    claim_rising_service(lab, of);

    chart = lab_figure(lab, "rising", "The rising workload (Raicu et al., Figures 17 to 20)",
                       "The first run, with no cache and with good-cache-compute.");
    for (uint32_t i = FA; i <= GCC_2; i++)
        add_course(chart, rising_setups[i].title, of[i], 90);
}

static void sine(struct lab *lab)
{
    static const struct setup setups[] = {
        {"fa", "No cache", "policy=first-available"},
        {"fixed", "Caches on fixed nodes", "policy=good-cache-compute"},
        {"provisioned", "Caches on provisioned nodes", "policy=good-cache-compute provision=true"},
    };
    struct chart *chart =
        lab_figure(lab, "sine", "The sine workload (Raicu et al., Figures 30 to 32)",
                   "Two million tasks on up to 100 nodes.");
    for (uint32_t i = 0; i < COUNT_OF(setups); i++) {
        const struct result *result = run_one(lab, "diffusion-sine", &setups[i]);
        lab_claim(lab, result->estimates[MAKESPAN], "sine-time-%s", setups[i].id);
        lab_claim(lab, result->estimates[PROCESSOR_HOURS], "sine-hours-%s", setups[i].id);
        if (i < 2)
            lab_claim(lab, result->estimates[MAX_QUEUE], "sine-queue-%s", setups[i].id);
        if (i == 1)
            lab_claim(lab, share_of(result, PEER_HITS), "sine-peers");
        if (i > 0)
            lab_claim(lab, peak_rate(result), "sine-peak-%s", setups[i].id);
        add_course(chart, setups[i].title, result, 120);
    }
}

static void all_pairs(struct lab *lab)
{
    const double in_gb = 1e-9;
    static const struct setup setups[] = {
        {"fa", "no cache, 1 s", "policy=first-available compute=1s"},
        {"1s", "caches, 1 s", "policy=good-cache-compute compute=1s"},
        {"0.1s", "caches, 0.1 s", "policy=good-cache-compute compute=0.1s"},
    };
    static const char *const names[] = {"no cache, 1 s", "caches, 1 s", "caches, 0.1 s"};
    struct chart *chart =
        lab_figure(lab, "all-pairs", "All-pairs against local reads (Raicu et al., Figure 40)",
                   "500 x 500 comparisons on 100 nodes, by the compute time of a task.");
    chart_panel(chart, NULL, (struct axis){.names = names, .name_count = COUNT_OF(names)},
                (struct axis){.label = "efficiency (%)", .high = 100});
    chart_series(chart, "ours", MARK_BARS, 0);
    for (uint32_t i = 0; i < COUNT_OF(setups); i++) {
        const struct result *result = run_one(lab, "all-pairs", &setups[i]);
        struct estimate efficiency = scaled(per(result, ALL_LOCAL_TIME, MAKESPAN), PERCENT);
        lab_claim(lab, efficiency, "pairs-%s", setups[i].id);
        chart_estimate(chart, i, efficiency);
        if (i == 0) {
            lab_claim(lab, scaled(per(result, ALL_LOCAL_TIME, ACTIVE_STORAGE_TIME), PERCENT),
                      "pairs-active");
            continue;
        }
        lab_claim(lab, scaled(result->estimates[PEER_BYTES], in_gb), "pairs-network-%s",
                  setups[i].id);
        lab_claim(lab, scaled(result->estimates[STORAGE_BYTES], in_gb), "pairs-storage-%s",
                  setups[i].id);
        if (i == 2)
            lab_claim(lab, peak_rate(result), "pairs-peak");
    }
    chart_series(chart, "paper", MARK_BARS, 3);
    for (uint32_t i = 0; i < COUNT_OF(setups); i++)
        chart_point(chart, i, lab_printed(lab, "pairs-%s", setups[i].id)->low);
}

/* The scenario varies the locality, and then the size: compressed, and not. */
enum { COMPRESSED, PLAIN, SIZES };
static const char *const stackers[] = {"first-available", "max-compute-util"};

static double reads_at(const struct sweep *sweep, uint32_t point)
{
    const struct result *result = result_of(sweep, point, stackers[1]);
    return result->estimates[LOCAL_HITS].mean + result->estimates[PEER_HITS].mean +
           result->estimates[MISSES].mean;
}

static struct estimate throughput(const struct sweep *sweep, uint32_t point, const char *policy)
{
    double bytes = (double)sweep->points[point].comparison.scenario->recipe.block_bytes;
    return divided_into(GIGABITS * bytes * reads_at(sweep, point),
                        measured(sweep, point, policy, MAKESPAN));
}

static double hit_share(const struct sweep *sweep, uint32_t point)
{
    return PERCENT - share_of(result_of(sweep, point, stackers[1]), MISSES).mean;
}

static double ideal_hits(const struct sweep *sweep, uint32_t point)
{
    return PERCENT * (1 - 1 / value_at(sweep, point));
}

static void plot_astronomy(struct lab *lab, const struct sweep *sweep)
{
    const struct axis locality = {.label = "locality"};
    struct chart *chart =
        lab_figure(lab, "astronomy", "Image stacking (Raicu et al., Figures 46 and 48)",
                   "128 processors, files of 6 MB, and no compute.");
    chart_panel(chart, "Cache hits", locality, (struct axis){.label = "reads (%)", .high = 100});
    for (uint32_t line = 0; line < 2; line++) {
        chart_series(chart, line ? "ideal" : "ours", line ? MARK_DASHES : MARK_LINE, 1 + line);
        for (uint32_t point = PLAIN; point < sweep->point_count; point += SIZES)
            chart_point(chart, value_at(sweep, point),
                        line ? ideal_hits(sweep, point) : hit_share(sweep, point));
    }
    chart_panel(chart, "Throughput", locality, (struct axis){.label = "Gb/s", .high = NAN});
    for (uint32_t line = 0; line < COUNT_OF(stackers); line++) {
        chart_series(chart, line ? "caches" : "no cache", MARK_LINE, line);
        for (uint32_t point = PLAIN; point < sweep->point_count; point += SIZES)
            chart_estimate(chart, value_at(sweep, point), throughput(sweep, point, stackers[line]));
    }
}

static void claim_model(struct lab *lab, const struct sweep *sweep)
{
    uint32_t count = sweep->point_count * COUNT_OF(stackers);
    double *errors = NEW(double, count), worst = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct result *result = result_of(sweep, i / 2, stackers[i % 2]);
        errors[i] = PERCENT * fabs(per(result, MODEL_TIME, MAKESPAN).mean - 1);
        worst = fmax(worst, errors[i]);
    }
    lab_claim(lab, exactly(estimate_mean(errors, count).mean), "model-mean-error");
    lab_claim(lab, exactly(worst), "model-worst-error");
    free(errors);
}

static void astronomy(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "astronomy", NULL);
    double least = INFINITY;
    for (uint32_t point = point_at(sweep, 1) + SIZES; point < sweep->point_count; point++)
        least = fmin(least, PERCENT * hit_share(sweep, point) / ideal_hits(sweep, point));
    lab_claim(lab, exactly(least), "stack-hits");
    uint32_t best = point_at(sweep, 30);
    lab_claim(lab, throughput(sweep, best + PLAIN, stackers[0]), "stack-rate-fa");
    lab_claim(lab, throughput(sweep, best + PLAIN, stackers[1]), "stack-rate");
    for (uint32_t locality = 1; locality <= 30; locality += 29) {
        uint32_t point = point_at(sweep, locality) + COMPRESSED;
        double each = IN_MB / reads_at(sweep, point);
        lab_claim(lab, scaled(measured(sweep, point, stackers[1], STORAGE_BYTES), each),
                  "stack-storage-%u", locality);
        if (point == best)
            lab_claim(lab, scaled(measured(sweep, point, stackers[1], PEER_BYTES), each),
                      "stack-network-30");
    }
    claim_model(lab, sweep);
    plot_astronomy(lab, sweep);
}

static void run(struct lab *lab)
{
    rising(lab);
    sine(lab);
    all_pairs(lab);
    astronomy(lab);
}

const struct paper diffusion_paper = {
    .name = "diffusion",
    .covers = "the rising, sine, all-pairs and astronomy workloads; the abstract model",
    .citation = MANY_TASKS,
    .method = "The hardware is the paper's. It measured the rate of storage in the runs without "
              "caches, so those count as fitted. The rising workload is run twice, and the others "
              "once, so they have no interval. Efficiencies that only restate a time are left out.",
    .run = run,
};
