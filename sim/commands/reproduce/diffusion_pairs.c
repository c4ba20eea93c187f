#include "base/memory.h"
#include "commands/reproduce/diffusion.h"
#include "commands/study.h"
#include "experiment/diffusion.h"

#define IN_GB 1e-9

static struct estimate efficiency(const struct result *result)
{
    return scaled(per(result, ALL_LOCAL_TIME, MAKESPAN), PERCENT);
}

static void claim_bytes(struct lab *lab, const struct result *result, const char *id, double scale)
{
    lab_claim(lab, scaled(result->estimates[PEER_BYTES], scale * IN_GB), "pairs-network-%s", id);
    lab_claim(lab, scaled(result->estimates[STORAGE_BYTES], scale * IN_GB), "pairs-storage-%s", id);
}

/* It comes from a formula, so it needs no run. */
static struct estimate active_storage(struct lab *lab, const char *name, const char *settings)
{
    const struct comparison *comparison = &lab_prepare(lab, name, settings)->points->comparison;
    double share = active_storage_efficiency(&comparison_first_stage(comparison)->job);
    comparison_drop_first_stage(comparison);
    return exactly(PERCENT * share);
}

static void on_cluster(struct lab *lab)
{
    struct outcome none = run_one(lab, "all-pairs", "policy=first-available compute=1s");
    struct outcome slow = run_one(lab, "all-pairs", "policy=good-cache-compute compute=1s");
    struct outcome fast = run_one(lab, "all-pairs", "policy=good-cache-compute compute=0.1s");
    struct estimate active = active_storage(lab, "all-pairs", "compute=1s");
    lab_claim(lab, efficiency(none.result), "pairs-fa");
    lab_claim(lab, efficiency(slow.result), "pairs-1s");
    lab_claim(lab, efficiency(fast.result), "pairs-0.1s");
    lab_claim(lab, fast.peak, "pairs-peak");
    lab_claim(lab, quotient(fast.peak, none.peak), "pairs-gain");
    lab_claim(lab, active, "pairs-active");
    lab_claim(lab, quotient(efficiency(slow.result), active), "pairs-over-active");
    claim_bytes(lab, slow.result, "1s", 1);
    claim_bytes(lab, fast.result, "0.1s", 1);
}

/* A run costs its tasks times its nodes, and the full size takes minutes. With a quarter of the
 * nodes, the tasks, the storage's rate and the dispatcher's, each node has the same work. */
static struct estimate emulated(struct lab *lab, const char *id, const char *name)
{
    enum { SCALE = 4 };
    struct estimate active = active_storage(lab, name, NULL);
    const struct scenario *full =
        lab->runs[lab->run_count - 1].study->sweep.points->comparison.scenario;
    uint32_t items = full->recipe.blocks / 2;
    char *settings =
        text_format("nodes=%u task-count=%u " FINAL_SETTINGS " storage-rate=%gMB/s dispatch=%gs",
                    full->recipe.nodes / SCALE, items * items / SCALE,
                    IN_MB * full->storage.rate / SCALE, full->dispatch_seconds * SCALE);
    struct outcome outcome = run_one(lab, name, settings);
    free(settings);
    lab_claim(lab, efficiency(outcome.result), "%s", id);
    lab_claim(lab, active, "%s-active", id);
    lab_claim(lab, scaled(outcome.peak, SCALE), "%s-peak", id);
    claim_bytes(lab, outcome.result, id, SCALE);
    return quotient(efficiency(outcome.result), active);
}

void reproduce_all_pairs(struct lab *lab)
{
    on_cluster(lab);
    lab_claim(lab, emulated(lab, "bluegene", "all-pairs-bluegene"), "bluegene-over-active");
    lab_claim(lab, emulated(lab, "sicortex", "all-pairs-sicortex"), "sicortex-over-active");
    struct chart *chart =
        lab_figure(lab, "all-pairs", "All-pairs against local reads (Raicu et al., Figure 40)",
                   "Times are a task's compute on the cluster of 200 processors.");
    const struct axis y = {.label = "efficiency (%)", .high = 100};
    plot_bars(lab, chart, "Data diffusion", y,
              (struct bar[]){{"no cache", "pairs-fa"},
                             {"1 s", "pairs-1s"},
                             {"0.1 s", "pairs-0.1s"},
                             {"Blue Gene", "bluegene"},
                             {"SiCortex", "sicortex"},
                             {0}});
    plot_bars(lab, chart, "Active storage at its best", y,
              (struct bar[]){{"1 s", "pairs-active"},
                             {"Blue Gene", "bluegene-active"},
                             {"SiCortex", "sicortex-active"},
                             {0}});
}
