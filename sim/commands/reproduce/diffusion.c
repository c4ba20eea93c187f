#include "commands/reproduce/diffusion.h"

#include "base/memory.h"
#include "commands/reproduce/papers.h"

struct outcome run_one(struct lab *lab, const char *name, const char *settings)
{
    const struct sweep *sweep = lab_run(lab, name, settings);
    const struct result *result = sweep->points->comparison.results;
    if (!result->over_time)
        fail("%s.yaml varies a setting that berth reproduce does not fix; take it out", name);
    return (struct outcome){
        result, scaled(calls(lab_reads(lab, sweep, 0, result->policy), PEAK_RATE), GIGABITS)};
}

struct estimate per(const struct result *result, enum metric top, enum metric bottom)
{
    return ratio_of(result->samples[top], result->samples[bottom], result->runs);
}

double read_count(const struct result *result)
{
    return result->estimates[LOCAL_HITS].mean + result->estimates[PEER_HITS].mean +
           result->estimates[MISSES].mean;
}

struct estimate share_of(const struct result *result, enum metric reads)
{
    return scaled(result->estimates[reads], PERCENT / read_count(result));
}

void plot_course(struct chart *chart, const char *title, const struct result *result, double top)
{
    const struct time_bins *over_time = result->over_time;
    chart_panel(chart, title, (struct axis){.label = "time (min)", .high = NAN},
                (struct axis){.label = "Gb/s", .high = top});
    for (uint32_t line = 0; line < 2; line++) {
        chart_series(chart, line ? "demand" : "throughput", line ? MARK_DASHES : MARK_LINE, line);
        for (uint32_t bin = 0; bin < whole_bins(over_time); bin++)
            chart_point(chart, (bin + 0.5) * over_time->width / 60,
                        GIGABITS * (line ? over_time->bins[bin][SERIES_DEMAND] / over_time->width
                                         : bin_throughput(over_time, bin)));
    }
}

/* The paper's warm caches hold each file once, which is a layout with one replica. */
static void warm_caches(struct lab *lab)
{
    static const char *const ids[] = {"micro-fa", "micro-fca", "micro-read"};
    static const char *const labels[] = {"first-available", "first-cache-available",
                                         "max-compute-util"};
    static const char *const settings[] = {
        "policy=first-available storage-rate=3.42Gb/s client-rate=0.43Gb/s",
        "policy=first-cache-available", "policy=max-compute-util"};
    struct chart *chart =
        lab_figure(lab, "reads", "Reads of 100 MB files (Raicu et al., Figure 12)",
                   "From storage, and from warm caches under two policies.");
    chart_panel(chart, NULL, (struct axis){.label = "nodes", .logarithmic = true},
                (struct axis){.label = "Gb/s", .logarithmic = true});
    struct estimate rates[COUNT_OF(ids)];
    for (uint32_t line = 0; line < COUNT_OF(ids); line++) {
        chart_series(chart, labels[line], MARK_CURVE, line);
        for (uint32_t nodes = 1; nodes <= 64; nodes *= 2) {
            char *all = text_format("nodes=%u blocks=%u %s", nodes, 40 * nodes, settings[line]);
            const struct comparison *run =
                &lab_run(lab, "diffusion-reads", all)->points->comparison;
            free(all);
            double bytes = (double)run->scenario->recipe.block_bytes * run->reads;
            rates[line] = divided_into(GIGABITS * bytes, run->results->estimates[MAKESPAN]);
            chart_estimate(chart, nodes, rates[line]);
        }
        lab_claim(lab, rates[line], "%s", ids[line]);
        open_stated(chart, labels[line], line);
        plot_stated(chart, 64, lab_claimed(lab, "%s", ids[line]));
    }
    lab_claim(lab, quotient(rates[1], rates[0]), "micro-fca-over-fa");
    lab_claim(lab, quotient(rates[2], rates[1]), "micro-mcu-over-fca");
}

enum { FA, GCC_1, GCC_1_5, GCC_2, GCC_4, MCH, MCU, RISING_COUNT };

/* Runs differ most where the nodes just keep up. */
static const struct {
    const char *id, *title, *settings;
} rising_setups[RISING_COUNT] = {
    {"fa", "No cache", "policy=first-available cache=4GB runs=2"},
    {"1gb", "1 GB", "policy=good-cache-compute cache=1GB runs=3"},
    {"1.5gb", "1.5 GB", "policy=good-cache-compute cache=1.5GB runs=4"},
    {"2gb", "2 GB", "policy=good-cache-compute cache=2GB runs=4"},
    {"4gb", "4 GB", "policy=good-cache-compute cache=4GB runs=20"},
    {"mch", "MCH", "policy=max-cache-hit cache=4GB runs=8"},
    {"mcu", "MCU", "policy=max-compute-util cache=4GB runs=4 " MCU_WINDOW},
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
    lab_claim(lab, share_of(of[MCU], LOCAL_HITS), "rising-hits-mcu");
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
    lab_claim(lab,
              divided_into(of[GCC_4]->estimates[MAKESPAN].mean, of[GCC_4]->estimates[SLOWDOWN]),
              "rising-ideal");
    struct estimate speedup = compared(of[FA], of[GCC_4], MAKESPAN);
    lab_claim(lab, speedup, "rising-speedup");
    lab_claim(lab, scaled(compared(of[FA], of[GCC_4], PROCESSOR_HOURS), speedup.mean),
              "rising-index");
    lab_claim(lab, compared(of[MCU], of[GCC_4], MAKESPAN), "rising-gcc-over-mcu");
    lab_claim(lab, compared(of[MCH], of[GCC_4], MAKESPAN), "rising-gcc-over-mch");
}

static void plot_rising(struct lab *lab, const struct result *const *of)
{
    struct chart *chart = lab_figure(
        lab, "times", "The rising workload's time (Raicu et al., Figures 17 to 23)",
        "No cache; good-cache-compute at four sizes; max-cache-hit and max-compute-util at 4 GB.");
    plot_bars(lab, chart, NULL, (struct axis){.label = "time (s)"},
              (struct bar[]){{"none", "rising-time-fa"},
                             {"1 GB", "rising-time-1gb"},
                             {"1.5 GB", "rising-time-1.5gb"},
                             {"2 GB", "rising-time-2gb"},
                             {"4 GB", "rising-time-4gb"},
                             {"MCH", "rising-time-mch"},
                             {"MCU", "rising-time-mcu"},
                             {0}});

    chart = lab_figure(lab, "service",
                       "The rising workload's hits and service (Raicu et al., Figures 24 to 28)",
                       "Sizes are of the caches under good-cache-compute.");
    plot_bars(lab, chart, "Local hits", (struct axis){.label = "reads (%)", .high = 100},
              (struct bar[]){{"1 GB", "rising-hits-1gb"},
                             {"1.5 GB", "rising-hits-1.5gb"},
                             {"4 GB", "rising-hits-4gb"},
                             {"MCH", "rising-hits-mch"},
                             {"MCU", "rising-hits-mcu"},
                             {0}});
    plot_bars(lab, chart, "Load on storage", (struct axis){.label = "Gb/s"},
              (struct bar[]){{"none", "rising-storage-fa"},
                             {"1 GB", "rising-storage-1gb"},
                             {"4 GB", "rising-storage-4gb"},
                             {0}});
    plot_bars(lab, chart, "Processor time", (struct axis){.label = "hours"},
              (struct bar[]){{"2 GB", "rising-hours-2gb"}, {"4 GB", "rising-hours-4gb"}, {0}});
    plot_bars(lab, chart, "Mean response", (struct axis){.label = "time (s)", .logarithmic = true},
              (struct bar[]){{"none", "rising-response-fa"},
                             {"1 GB", "rising-response-1gb"},
                             {"4 GB", "rising-response-4gb"},
                             {0}});

    chart = lab_figure(lab, "rising", "The rising workload (Raicu et al., Figures 17 to 23)",
                       "The first run. Sizes are of the caches under good-cache-compute.");
    for (uint32_t i = 0; i < RISING_COUNT; i++)
        if (i != GCC_2)
            plot_course(chart, rising_setups[i].title, of[i], 90);
}

static void rising(struct lab *lab)
{
    const struct result *of[RISING_COUNT];
    struct estimate peaks[RISING_COUNT];
    for (uint32_t i = 0; i < RISING_COUNT; i++) {
        struct outcome outcome = run_one(lab, "rising", rising_setups[i].settings);
        of[i] = outcome.result;
        peaks[i] = outcome.peak;
        lab_claim(lab, of[i]->estimates[MAKESPAN], "rising-time-%s", rising_setups[i].id);
    }
    lab_claim(lab, peaks[FA], "rising-peak-fa");
    lab_claim(lab, peaks[GCC_4], "rising-peak-4gb");
    lab_claim(lab, quotient(peaks[GCC_4], peaks[FA]), "rising-gain");
    claim_rising_caches(lab, of);
    claim_rising_service(lab, of);
    plot_rising(lab, of);
}

static void sine(struct lab *lab)
{
    enum { NONE, FIXED, PROVISIONED, COUNT };
    static const char *const ids[] = {"fa", "fixed", "provisioned"};
    static const char *const titles[] = {"No cache", "Caches on fixed nodes",
                                         "Caches on provisioned nodes"};
    static const char *const settings[] = {"policy=first-available", "policy=good-cache-compute",
                                           "policy=good-cache-compute queue-per-node=30"};
    struct chart *chart =
        lab_figure(lab, "sine", "The sine workload (Raicu et al., Figures 30 to 32)",
                   "Two million tasks on up to 100 nodes.");
    struct outcome of[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        of[i] = run_one(lab, "diffusion-sine", settings[i]);
        lab_claim(lab, of[i].result->estimates[MAKESPAN], "sine-time-%s", ids[i]);
        lab_claim(lab, of[i].result->estimates[PROCESSOR_HOURS], "sine-hours-%s", ids[i]);
        if (i != PROVISIONED)
            lab_claim(lab, of[i].result->estimates[MAX_QUEUE], "sine-queue-%s", ids[i]);
        if (i != NONE)
            lab_claim(lab, of[i].peak, "sine-peak-%s", ids[i]);
        plot_course(chart, titles[i], of[i].result, 90);
    }
    lab_claim(lab, share_of(of[FIXED].result, PEER_HITS), "sine-peers");
    lab_claim(lab, quotient(of[FIXED].peak, of[NONE].peak), "sine-gain");
    lab_claim(lab, compared(of[PROVISIONED].result, of[FIXED].result, PROCESSOR_HOURS),
              "sine-provisioning");
}

static void run(struct lab *lab)
{
    warm_caches(lab);
    rising(lab);
    sine(lab);
    reproduce_all_pairs(lab);
    reproduce_stacking(lab);
}

const struct paper diffusion_paper = {
    .name = "diffusion",
    .covers =
        "warm caches; the rising, sine, all-pairs and astronomy workloads; the abstract model",
    .citation = MANY_TASKS,
    .method =
        "The hardware and the rates of storage are the paper's. Four settings were fitted, "
        "each to one claim, and serve every experiment: a dispatch, the connection to a peer, "
        "the queue for each new node, and the window of max-compute-util. Peers are chosen by "
        "load, and the index is not late. The two emulated machines run at a quarter of their "
        "size. Experiments of over 100,000 tasks that vary little run once, and have no interval.",
    .run = run,
};
