#include "base/memory.h"
#include "commands/reproduce/figures.h"
#include "commands/reproduce/marmot.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"

enum system { NFS, PVFS, SLAM, SYSTEM_COUNT };
static const char *const system_labels[] = {"NFS", "PVFS", "SLAM"};
static const char *const system_ids[] = {"nfs", "pvfs", "slam"};

enum size { AT_16, AT_32, AT_64, AT_108, SIZE_COUNT };
static const uint32_t blast_nodes[SIZE_COUNT] = {16, 32, 64, 108};

static const struct axis nodes_axis = {.label = "nodes", .whole = true};

static const struct result *only_result(const struct sweep *sweep)
{
    return sweep->points->comparison.results;
}

static const struct sweep *run_blast(struct lab *lab, enum system system, uint32_t nodes)
{
    if (system == PVFS)
        return run_on_pvfs(lab, "slam-blast", nodes, "");
    return run_on(lab, "slam-blast", nodes, system == NFS ? NFS_SETTINGS : "");
}

/* The time of all reads together. */
static struct estimate read_total(const struct sweep *sweep)
{
    return scaled(only_result(sweep)->estimates[MEAN_READ], sweep->points->comparison.reads);
}

/* The database over the time for which the mean node reads, in MB/s. */
static struct estimate bandwidth(const struct sweep *sweep)
{
    const struct recipe *recipe = &sweep->points->comparison.scenario->recipe;
    return divided_into(IN_MB * (double)recipe->block_bytes * recipe->nodes,
                        only_result(sweep)->estimates[MEAN_READ]);
}

static struct estimate job_time(const struct sweep *sweep)
{
    /* To start, hand out the query and merge the results. Fitted with the search time. */
    const double serial_seconds = 115;
    return shifted(only_result(sweep)->estimates[MAKESPAN], serial_seconds);
}

struct blast {
    const struct sweep *at[SYSTEM_COUNT][SIZE_COUNT];
};

static void blast_panel(struct chart *chart, const struct blast *blast, const char *title,
                        const char *label, struct estimate (*value_of)(const struct sweep *))
{
    chart_panel(chart, title, nodes_axis, (struct axis){.label = label, .high = NAN});
    for (uint32_t system = 0; system < SYSTEM_COUNT; system++) {
        chart_series(chart, system_labels[system], MARK_CURVE, system);
        for (uint32_t size = 0; size < SIZE_COUNT; size++)
            chart_estimate(chart, blast_nodes[size], value_of(blast->at[system][size]));
    }
}

static void plot_blast(struct lab *lab, const struct blast *blast)
{
    struct chart *chart = lab_figure(
        lab, "blast", "BLAST on three file systems (dissertation, Figures 3.5 to 3.7)",
        "Marmot; 200 fragments of 225 MB. BLAST's times were fitted to SLAM's two points.");
    blast_panel(chart, blast, "The job", "time (s)", job_time);
    for (uint32_t system = 0; system < SYSTEM_COUNT; system++) {
        open_stated(chart, system_labels[system], system);
        plot_stated(chart, 108, lab_claimed(lab, "blast-%s-108", system_ids[system]));
    }
    plot_stated(chart, 25, lab_claimed(lab, "blast-slam-25"));
    blast_panel(chart, blast, "Its bandwidth", "MB/s", bandwidth);
    blast_panel(chart, blast, "All its reads together", "time (s)", read_total);
    chart->panels[chart->panel_count - 1].y.logarithmic = true;
    open_stated(chart, system_labels[PVFS], PVFS);
    plot_stated(chart, 32, lab_claimed(lab, "pvfs-reads-32"));
}

static struct estimate slam_over(const struct blast *blast, enum system other, enum size size,
                                 enum metric metric)
{
    return compared(only_result(blast->at[SLAM][size]), only_result(blast->at[other][size]),
                    metric);
}

static struct estimate time_saved(const struct blast *blast, enum system other, enum size size)
{
    return saving(quotient(job_time(blast->at[SLAM][size]), job_time(blast->at[other][size])));
}

static void blast_on_marmot(struct lab *lab)
{
    struct blast blast;
    for (enum system system = 0; system < SYSTEM_COUNT; system++) {
        for (uint32_t size = 0; size < SIZE_COUNT; size++)
            blast.at[system][size] = run_blast(lab, system, blast_nodes[size]);
        lab_claim(lab, job_time(blast.at[system][AT_108]), "blast-%s-108", system_ids[system]);
    }
    lab_claim(lab, job_time(run_blast(lab, SLAM, 25)), "blast-slam-25");
    lab_claim(lab, time_saved(&blast, NFS, AT_16), "gain-nfs-16");
    lab_claim(lab, time_saved(&blast, NFS, AT_108), "gain-nfs-108");
    lab_claim(lab, time_saved(&blast, PVFS, AT_64), "gain-pvfs-64");
    lab_claim(lab,
              compared(only_result(blast.at[SLAM][AT_16]), only_result(blast.at[SLAM][AT_108]),
                       MEAN_READ),
              "bandwidth-growth");
    lab_claim(lab, read_total(blast.at[PVFS][AT_32]), "pvfs-reads-32");
    lab_claim(lab, slam_over(&blast, PVFS, AT_64, MEAN_READ), "read-ratio-64");
    lab_claim(lab, slam_over(&blast, PVFS, AT_108, MEAN_READ), "read-ratio-108");
    plot_blast(lab, &blast);
}

static struct estimate mean_local_share(const struct sweep *sweep)
{
    uint32_t runs = only_result(sweep)->runs;
    double *shares = NEW(double, runs);
    for (uint32_t point = 0; point < sweep->point_count; point++)
        for (uint32_t run = 0; run < runs; run++)
            shares[run] +=
                result_of(sweep, point, "slam")->samples[LOCAL_SHARE][run] / sweep->point_count;
    struct estimate mean = estimate_mean(shares, runs);
    free(shares);
    return scaled(mean, PERCENT);
}

static void blast_on_cass(struct lab *lab)
{
    enum { NODES = 30 };
    for (enum system system = NFS; system <= PVFS; system++)
        lab_claim(lab, scaled(read_total(run_blast(lab, system, NODES)), 1.0 / NODES),
                  "cass-%s-reads", system_ids[system]);

    const struct sweep *even = lab_run(lab, "slam-local", NULL);
    const struct sweep *uneven = lab_run(lab, "slam-local", "compute=exponential:235ms/MB");
    lab_claim(lab, mean_local_share(even), "local-share");
    lab_range(lab, mean_local_share(even).mean, mean_local_share(uneven).mean,
              "search times from equal to exponential");
    struct chart *chart =
        lab_figure(lab, "local", "Fragments read locally on 30 nodes (dissertation, Figure 3.11)",
                   "The paper does not say how search times vary.");
    chart_panel(chart, NULL, (struct axis){.label = "fragments", .whole = true},
                (struct axis){.label = "read locally (%)", .low = 85, .high = 100});
    plot_metric(chart, "equal search times", 0, even, "slam", LOCAL_SHARE, PERCENT);
    plot_metric(chart, "exponential search times", 1, uneven, "slam", LOCAL_SHARE, PERCENT);
    chart_series(chart, "the paper's limit", MARK_DASHES, 3);
    for (uint32_t point = 0; point < even->point_count; point++)
        chart_point(chart, value_at(even, point), lab_printed(lab, "local-share")->low);
}

static void factor_two(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "slam-bound", NULL);
    double worst = 0;
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        const struct result *result = result_of(sweep, point, "slam");
        for (uint32_t run = 0; run < result->runs; run++)
            worst = fmax(worst, result->samples[MAKESPAN][run] / result->samples[LOWER_BOUND][run]);
    }
    lab_claim(lab, exactly(worst), "factor-2");
}

static struct estimate session_time(const struct sweep *sweep, const char *policy)
{
    return scaled(measured(sweep, 0, policy, MAKESPAN), PARAVIEW_STEPS);
}

static void paraview_times(struct lab *lab)
{
    static const uint32_t nodes[] = {16, 32, 64, 96};
    enum { COUNT = COUNT_OF(nodes) };
    const struct sweep *hdfs[COUNT], *pvfs[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        hdfs[i] = run_on(lab, "slam-paraview", nodes[i], "compute=" PARAVIEW_COMPUTE);
        pvfs[i] = run_on_pvfs(lab, "slam-paraview", nodes[i], "compute=" PARAVIEW_COMPUTE);
        lab_claim(lab, session_time(hdfs[i], "slam"), "paraview-time-%u", nodes[i]);
    }
    struct estimate saved =
        result_difference(result_of(hdfs[2], 0, "rank"), result_of(hdfs[2], 0, "slam"), MAKESPAN);
    lab_claim(lab, scaled(saved, PARAVIEW_STEPS), "paraview-saved-64");
    lab_claim(lab, compared(result_of(hdfs[3], 0, "rank"), result_of(hdfs[3], 0, "slam"), MAKESPAN),
              "paraview-gain-96");
    lab_claim(
        lab,
        scaled(result_difference(only_result(pvfs[2]), result_of(hdfs[2], 0, "slam"), MAKESPAN),
               PARAVIEW_STEPS),
        "paraview-saved-pvfs-64");
    lab_claim(lab, compared(only_result(pvfs[3]), result_of(hdfs[3], 0, "slam"), MAKESPAN),
              "paraview-gain-pvfs-96");

    struct chart *chart =
        lab_figure(lab, "paraview", "ParaView as the cluster grows (dissertation, Figure 3.12)",
                   "Marmot; ten steps of 96 data sets of 40 MB.");
    chart_panel(chart, NULL, nodes_axis, (struct axis){.label = "time (s)", .high = NAN});
    static const char *const labels[] = {"HDFS", "PVFS", "SLAM"};
    static const char *const schedulers[] = {"rank", "fifo", "slam"};
    for (uint32_t line = 0; line < COUNT_OF(labels); line++) {
        chart_series(chart, labels[line], MARK_CURVE, line);
        for (uint32_t i = 0; i < COUNT; i++)
            chart_estimate(chart, nodes[i],
                           session_time(line == PVFS ? pvfs[i] : hdfs[i], schedulers[line]));
    }
    open_stated(chart, "SLAM", SLAM);
    for (uint32_t i = 0; i < COUNT; i++)
        plot_stated(chart, nodes[i], lab_claimed(lab, "paraview-time-%u", nodes[i]));
}

static const struct read_times *claim_calls(struct lab *lab, const char *system,
                                            const struct sweep *sweep, const char *policy)
{
    const struct read_times *times = lab_reads(lab, sweep, 0, policy);
    lab_claim(lab, calls(times, CALL_MEAN), "call-%s-mean", system);
    lab_claim(lab, calls(times, CALL_DEVIATION), "call-%s-deviation", system);
    return times;
}

static void paraview_calls(struct lab *lab)
{
    const struct sweep *hdfs = run_on(lab, "slam-paraview", 96, "");
    claim_calls(lab, "pvfs", run_on_pvfs(lab, "slam-paraview", 96, ""), "fifo");
    lab_claim(lab, calls(claim_calls(lab, "hdfs", hdfs, "rank"), CALL_FASTEST),
              "call-hdfs-fastest");
    claim_calls(lab, "slam", hdfs, "slam");
    struct chart *chart =
        lab_figure(lab, "calls", "ParaView's calls on 96 nodes (dissertation, Figure 3.13)",
                   "Marmot; data sets of 40 MB.");
    plot_bars(lab, chart, "Mean", (struct axis){.label = "time (s)"},
              (struct bar[]){{"PVFS", "call-pvfs-mean"},
                             {"HDFS", "call-hdfs-mean"},
                             {"SLAM", "call-slam-mean"},
                             {0}});
    plot_bars(lab, chart, "Standard deviation", (struct axis){.label = "time (s)"},
              (struct bar[]){{"PVFS", "call-pvfs-deviation"},
                             {"HDFS", "call-hdfs-deviation"},
                             {"SLAM", "call-slam-deviation"},
                             {0}});
}

static const uint32_t table_clients[] = {16, 64, 116, 152};

static const struct {
    const char *id, *title, *settings;
    uint32_t count; /* of table_clients */
} table_rows[] = {{"pvfs", "PVFS", PVFS_SETTINGS, 3},
                  {"lustre", "Lustre", LUSTRE_SETTINGS, 4},
                  {"hdfs", "HDFS", "policy=rank", 3},
                  {"slam", "SLAM", "policy=slam", 3}};

static void plot_table(struct lab *lab, double megabytes)
{
    struct chart *chart = lab_figure(
        lab, "table",
        "ParaView's calls on four file systems (dissertation, Table 3.1 and Figure 3.14)",
        "Marmot; a data set of 60 MB for each client. PVFS was fitted at 16 and 64 clients.");
    for (uint32_t panel = 0; panel < 2; panel++) {
        chart_panel(
            chart, NULL, (struct axis){.label = "clients", .high = 160},
            (struct axis){.label = panel ? "bandwidth (MB/s)" : "mean call (s)", .high = NAN});
        for (uint32_t line = 0; line < 2 * COUNT_OF(table_rows); line++) {
            uint32_t row = line / 2;
            if (line % 2)
                open_stated(chart, table_rows[row].title, row);
            else
                chart_series(chart, table_rows[row].title, MARK_CURVE, row);
            for (uint32_t i = 0; i < table_rows[row].count; i++) {
                const struct claim *claim =
                    lab_claimed(lab, "table-%s-%u", table_rows[row].id, table_clients[i]);
                struct estimate call = line % 2 ? exactly(claim_paper_value(claim)) : claim->ours;
                chart_estimate(chart, table_clients[i],
                               panel ? divided_into(megabytes * table_clients[i], call) : call);
            }
        }
    }
}

static void table_3_1(struct lab *lab)
{
    double megabytes = 0;
    for (uint32_t row = 0; row < COUNT_OF(table_rows); row++) {
        for (uint32_t i = 0; i < table_rows[row].count; i++) {
            char *settings =
                text_format("blocks=%u %s", table_clients[i], table_rows[row].settings);
            const struct sweep *sweep = run_on(lab, "slam-table", table_clients[i], settings);
            free(settings);
            megabytes = IN_MB * (double)sweep->points->comparison.scenario->recipe.block_bytes;
            lab_claim(lab, calls(lab_reads(lab, sweep, 0, only_result(sweep)->policy), CALL_MEAN),
                      "table-%s-%u", table_rows[row].id, table_clients[i]);
        }
    }
    lab_claim(lab,
              quotient(lab_claimed(lab, "table-lustre-116")->ours,
                       lab_claimed(lab, "table-slam-116")->ours),
              "over-lustre-116");
    plot_table(lab, megabytes);
}

static void run(struct lab *lab)
{
    factor_two(lab);
    blast_on_marmot(lab);
    blast_on_cass(lab);
    paraview_times(lab);
    paraview_calls(lab);
    table_3_1(lab);
}

const struct paper slam_paper = {
    .name = "slam",
    .covers = "local share on 30 nodes; NFS, PVFS and SLAM; ParaView; the factor-2 bound",
    .citation = DISSERTATION ", chapter 3",
    .method =
        "The hardware and ParaView's compute times are those of opass; they also stand in for the "
        "CASS cluster, whose rates are not given. The servers of NFS and Lustre send at the rate "
        "of their links. PVFS's limits for a client and in all were fitted to Table 3.1, and "
        "BLAST's search time and serial part to SLAM's runs on 25 and 108 nodes.",
    .run = run,
};
