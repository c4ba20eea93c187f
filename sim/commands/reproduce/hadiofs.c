#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"

#define EARLY_CLOSE "early-close=true write-buffer=32MB"

/* The scenario varies the replicas, and then the size. */
static uint32_t size_count(const struct sweep *sweep)
{
    return sweep->varied[1].value_count;
}

/* At the largest size. */
static struct estimate gain(const struct sweep *early, const struct sweep *late, uint32_t replicas)
{
    uint32_t point = point_at(late, replicas) + size_count(late) - 1;
    return saving(
        compared(result_of(early, point, "rank"), result_of(late, point, "rank"), MAKESPAN));
}

static void add_panel(struct chart *chart, const char *title, const struct sweep *const *closes,
                      uint32_t replicas)
{
    chart_panel(chart, title, (struct axis){.label = "MB for each writer"},
                (struct axis){.label = "time (s)", .high = NAN});
    for (uint32_t early = 0; early < 2; early++) {
        const struct sweep *sweep = closes[early];
        uint32_t first = point_at(sweep, replicas);
        chart_series(chart, early ? "early close" : "HDFS", MARK_LINE, early);
        for (uint32_t i = first; i < first + size_count(sweep); i++)
            chart_estimate(chart,
                           IN_MB * (double)sweep->points[i].comparison.scenario->recipe.block_bytes,
                           measured(sweep, i, "rank", MAKESPAN));
    }
}

static void writers(struct lab *lab)
{
    const struct sweep *one[2], *four[2];
    one[0] = lab_run(lab, "hadiofs-write", NULL);
    one[1] = lab_run(lab, "hadiofs-write", EARLY_CLOSE);
    four[0] = lab_run(lab, "hadiofs-write", "blocks=4");
    four[1] = lab_run(lab, "hadiofs-write", "blocks=4 " EARLY_CLOSE);
    const struct sweep *roomy =
        lab_run(lab, "hadiofs-write", "early-close=true write-buffer=512MB");
    for (uint32_t replicas = 1; replicas <= 3; replicas += 2) {
        struct estimate least = gain(one[1], one[0], replicas);
        lab_claim(lab, least, "gain-%u", replicas);
        lab_range(lab, least.mean, gain(roomy, one[0], replicas).mean,
                  "a buffer from one chunk of 32 MB to one block of 512 MB");
    }
    struct chart *chart =
        lab_figure(lab, "write", "Writes with an early close (HadioFS, Figures 5.3 and 5.4)",
                   "Four DataNodes with disks of 50 MB/s; 32 MB may be left at the close.");
    add_panel(chart, "One writer, one replica", one, 1);
    add_panel(chart, "One writer, three replicas", one, 3);
    add_panel(chart, "Four writers, one replica", four, 1);
}

static void profiles(struct lab *lab)
{
    const struct sweep *writes =
        lab_run(lab, "hadiofs-profile", "write-only=true write-replicas=1 " EARLY_CLOSE);
    const struct sweep *reads = lab_run(lab, "hadiofs-profile", NULL);
    for (uint32_t size = 512; size <= 1024; size *= 2) {
        uint32_t point = point_at(writes, size);
        lab_claim(lab, measured(writes, point, "opass", MAKESPAN), "write-%u", size);
        lab_claim(lab, measured(writes, point, "opass", DURABLE), "store-%u", size);
        lab_claim(lab, measured(reads, point, "opass", MAKESPAN), "read-%u", size);
    }
}

static void run(struct lab *lab)
{
    writers(lab);
    profiles(lab);
}

const struct paper hadiofs_paper = {
    .name = "hadiofs",
    .covers = "the write pipeline with one and three replicas",
    .citation = "Li, HadioFS: Improve the Performance of HDFS by Off-loading I/O to ADIOS, 2013",
    .method =
        "Four DataNodes on Gigabit Ethernet, with a disk each. Its rate is not given, and was "
        "fitted to Table 5.1's time to store 1024 MB. The buffer is the thesis's chunk of "
        "32 MB. Nothing here is left to chance.",
    .run = run,
};
