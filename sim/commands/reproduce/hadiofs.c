#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"

/* The page cache, and two chunks of 32 MB. */
#define HADIOFS "write-buffer=824MB"

/* The scenario varies the replicas, and then the size. */
static uint32_t size_count(const struct sweep *sweep)
{
    return sweep->varied[1].value_count;
}

/* The sizes count from 1. */
static struct estimate gain(const struct sweep *const *pair, uint32_t replicas, uint32_t size)
{
    uint32_t point = point_at(pair[0], replicas) + size - 1;
    return saving(
        compared(result_of(pair[1], point, "rank"), result_of(pair[0], point, "rank"), MAKESPAN));
}

static void add_panel(struct chart *chart, const char *title, const struct sweep *const *closes,
                      uint32_t replicas)
{
    chart_panel(chart, title, (struct axis){.label = "MB for each writer"},
                (struct axis){.label = "time (s)", .high = NAN});
    for (uint32_t early = 0; early < 2; early++) {
        const struct sweep *sweep = closes[early];
        uint32_t first = point_at(sweep, replicas);
        chart_series(chart, early ? "HadioFS" : "HDFS", MARK_LINE, early);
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
    one[1] = lab_run(lab, "hadiofs-write", HADIOFS);
    /* Three streams share each page cache, but each has chunks of its own. */
    four[0] = lab_run(lab, "hadiofs-write", "blocks=4 write-buffer=253MB");
    four[1] = lab_run(lab, "hadiofs-write", "blocks=4 write-buffer=317MB");
    uint32_t largest = size_count(one[0]);
    lab_claim(lab, gain(one, 1, largest), "gain-1");
    lab_claim(lab, gain(one, 3, largest), "gain-3");
    struct chart *chart =
        lab_figure(lab, "write", "Writes with an early close (HadioFS, Figure 5.3)",
                   "Four DataNodes with disks of 50 MB/s. The thesis did not try the third case.");
    add_panel(chart, "One writer, one replica", one, 1);
    add_panel(chart, "One writer, three replicas", one, 3);
    add_panel(chart, "Four writers, three replicas", four, 3);
}

static void profiles(struct lab *lab)
{
    const struct sweep *writes = lab_run(
        lab, "hadiofs-profile", "write-only=true write-replicas=1 write-rate=144MB/s " HADIOFS);
    const struct sweep *stores =
        lab_run(lab, "hadiofs-profile", "write-only=true write-replicas=1 task-start=0s");
    const struct sweep *reads =
        lab_run(lab, "hadiofs-profile", "page-cache=8GB page-cache-warm=1 page-cache-rate=144MB/s");
    for (uint32_t size = 512; size <= 1024; size *= 2) {
        uint32_t point = point_at(writes, size);
        lab_claim(lab, measured(writes, point, "opass", MAKESPAN), "write-%u", size);
        lab_claim(lab, measured(stores, point, "opass", DURABLE), "store-%u", size);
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
        "Four DataNodes on Gigabit Ethernet, with a disk each. The rates of a disk and of one "
        "stream, and a client's time to start, were fitted to Table 5.1, and the page cache to the "
        "gain with one replica. A read comes from the page cache, as fast as a write fills it.",
    .run = run,
};
