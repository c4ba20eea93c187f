#include "base/memory.h"
#include "commands/reproduce/figures.h"
#include "commands/reproduce/marmot.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"

static double job_bytes(const struct sweep *sweep, uint32_t point)
{
    const struct recipe *recipe = &sweep->points[point].comparison.scenario->recipe;
    return (double)recipe->block_bytes * recipe->blocks;
}

static struct estimate bandwidth(const struct sweep *sweep, uint32_t point, const char *policy)
{
    return divided_into(IN_MB * job_bytes(sweep, point), measured(sweep, point, policy, MAKESPAN));
}

static struct estimate gain_over(const struct sweep *sweep, uint32_t point, const char *policy)
{
    return compared(result_of(sweep, point, policy), result_of(sweep, point, "probability"),
                    MAKESPAN);
}

static void plot_data(struct lab *lab, const struct sweep *sweep)
{
    static const char *const schedulers[] = {"fifo", "local", "probability"};
    static const char *const labels[] = {"arbitrary", "naive", "probability"};
    struct chart *chart = lab_figure(
        lab, "data", "Three schedulers as the data grows (dissertation, Figures 5.3 and 5.5)",
        "32 nodes at Marmot's rates, and no compute.");
    for (uint32_t panel = 0; panel < 2; panel++) {
        chart_panel(chart, panel ? "Bandwidth" : "Time", (struct axis){.label = "data (GB)"},
                    (struct axis){.label = panel ? "MB/s" : "seconds", .high = NAN});
        for (uint32_t line = 0; line < COUNT_OF(schedulers); line++) {
            chart_series(chart, labels[line], MARK_CURVE, line);
            for (uint32_t i = 0; i < sweep->point_count; i++)
                chart_estimate(chart, job_bytes(sweep, i) / 1e9,
                               panel ? bandwidth(sweep, i, schedulers[line])
                                     : measured(sweep, i, schedulers[line], MAKESPAN));
        }
    }
}

static void growing_data(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "dl-mpi-data", NULL);
    const struct sweep *busy = lab_run(lab, "dl-mpi-data", "vary=blocks=2000 compute=1s");
    uint32_t knee = point_at(sweep, 2000), last = sweep->point_count - 1;
    struct estimate gain = gain_over(sweep, knee, "fifo");
    lab_claim(lab, gain, "over-arbitrary");
    lab_range(lab, gain.mean, gain_over(busy, 0, "fifo").mean, "0 to 1 s of compute a block");

    struct estimate least = gain_over(sweep, 0, "local");
    for (uint32_t point = 1; point <= last; point++)
        if (gain_over(sweep, point, "local").mean < least.mean)
            least = gain_over(sweep, point, "local");
    lab_claim(lab, least, "over-naive");

    struct estimate times = compared(result_of(sweep, knee, "probability"),
                                     result_of(sweep, last, "probability"), MAKESPAN);
    lab_claim(lab, scaled(times, job_bytes(sweep, last) / job_bytes(sweep, knee)),
              "level-bandwidth");
    plot_data(lab, sweep);
}

static void growing_cluster(struct lab *lab)
{
    static const uint32_t nodes[] = {20, 40, 60, 80, 100};
    enum { COUNT = COUNT_OF(nodes), AT_60 = 2, AT_100 = 4 };
    const struct sweep *hdfs[COUNT], *pvfs[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        hdfs[i] = run_on(lab, "dl-mpi-nodes", nodes[i], "");
        pvfs[i] = run_on_pvfs(lab, "dl-mpi-nodes", nodes[i], "");
    }
    const struct result *largest = result_of(pvfs[AT_100], 0, "fifo");
    lab_claim(lab, compared(largest, result_of(hdfs[AT_100], 0, "probability"), MAKESPAN),
              "over-pvfs-100");
    lab_claim(lab, compared(result_of(pvfs[AT_60], 0, "fifo"), largest, MAKESPAN),
              "pvfs-levels-off");

    struct chart *chart =
        lab_figure(lab, "nodes", "Bandwidth as the cluster grows (dissertation, Figure 5.4)",
                   "Marmot; 1 TB, and no compute.");
    chart_panel(chart, NULL, (struct axis){.label = "nodes", .whole = true},
                (struct axis){.label = "MB/s", .high = NAN});
    static const char *const schedulers[] = {"fifo", "local", "probability", "fifo"};
    static const char *const labels[] = {"arbitrary", "naive", "probability", "PVFS"};
    for (uint32_t line = 0; line < COUNT_OF(labels); line++) {
        chart_series(chart, labels[line], MARK_CURVE, line);
        for (uint32_t i = 0; i < COUNT; i++)
            chart_estimate(chart, nodes[i],
                           bandwidth(line < 3 ? hdfs[i] : pvfs[i], 0, schedulers[line]));
    }
}

static void run(struct lab *lab)
{
    growing_data(lab);
    growing_cluster(lab);
}

const struct paper dl_mpi_paper = {
    .name = "dl-mpi",
    .covers = "the three schedulers as data and nodes grow",
    .citation = DISSERTATION ", chapter 5",
    .method = "The hardware is that of opass, and PVFS that of slam. They also stand in for the "
              "CASS cluster, "
              "whose rates are not given. The benchmark only measures the lengths of sequences, so "
              "its compute time is taken as 0. Nothing was fitted.",
    .run = run,
};
