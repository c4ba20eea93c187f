#include <berth/draw.h>

#include "base/memory.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"
#include "run/run.h"

enum side { RANDOM, DRAWN, SIDE_COUNT };
static const char *const side_ids[] = {"random", "draw"};

enum { EXAMPLE_BLOCKS = 10, EXAMPLE_NODES = 5, EXAMPLE_JOBS = 3 };

/* The paper's example, with its blocks numbered from 0. */
static const uint32_t example_start[] = {0, 6, 11, 17};
static const uint32_t example_reads[] = {0, 1, 2, 5, 6, 7, 1, 2, 3, 6, 8, 0, 1, 4, 5, 6, 9};

static double mean_spread(const uint32_t *order, const uint32_t *place)
{
    uint32_t node_of_block[EXAMPLE_BLOCKS], sum = 0;
    for (uint32_t i = 0; i < EXAMPLE_BLOCKS; i++)
        node_of_block[order[i]] = place[i];
    for (uint32_t job = 0; job < EXAMPLE_JOBS; job++) {
        uint32_t nodes = 0;
        for (uint32_t i = example_start[job]; i < example_start[job + 1]; i++)
            nodes |= 1U << node_of_block[example_reads[i]];
        sum += (uint32_t)__builtin_popcount(nodes);
    }
    return (double)sum / EXAMPLE_JOBS;
}

static double bond_sum(const uint32_t *order)
{
    uint32_t readers[EXAMPLE_BLOCKS] = {0};
    for (uint32_t job = 0; job < EXAMPLE_JOBS; job++)
        for (uint32_t i = example_start[job]; i < example_start[job + 1]; i++)
            readers[example_reads[i]] |= 1U << job;
    double sum = 0;
    for (uint32_t i = 1; i < EXAMPLE_BLOCKS; i++)
        for (uint32_t row = 0; row < EXAMPLE_BLOCKS; row++)
            sum += __builtin_popcount(readers[row] & readers[order[i - 1]]) *
                   __builtin_popcount(readers[row] & readers[order[i]]);
    return sum;
}

static void example(struct lab *lab)
{
    berth_history history = {
        .job_count = EXAMPLE_JOBS, .read_start = example_start, .read_file = example_reads};
    berth_grouping grouping;
    uint32_t order[EXAMPLE_BLOCKS] = {0}, place[EXAMPLE_BLOCKS];
    require(berth_grouping_init(&grouping, EXAMPLE_BLOCKS, &history,
                                &(berth_grouping_options){program_allocator}));
    require(berth_draw_order(&grouping, &(berth_draw_step_options){program_allocator}, order));
    lab_claim(lab, exactly(bond_sum(order)), "example-bonds");
    require(berth_draw_groups(&grouping, EXAMPLE_NODES,
                              &(berth_draw_step_options){program_allocator}, order));
    for (uint32_t i = 0; i < EXAMPLE_BLOCKS; i++)
        place[i] = i % EXAMPLE_NODES;
    lab_claim(lab, exactly(mean_spread(order, place)), "example-in-turn");
    require(berth_draw_place(&grouping, order, EXAMPLE_NODES,
                             &(berth_draw_step_options){program_allocator}, place));
    lab_claim(lab, exactly(mean_spread(order, place)), "example-odpa");
    berth_grouping_free(&grouping);
}

/* Each replica's node once DRAW has placed the blocks for one job that reads them all. */
static uint32_t *drawn_nodes(const struct dataset *data)
{
    const berth_layout *layout = &data->layout;
    uint32_t count = layout->block_count, *file = NEW(uint32_t, count);
    berth_history history = {.job_count = 1,
                             .read_start = (uint32_t[]){0, 1},
                             .read_file = (uint32_t[]){0},
                             .file_count = 1,
                             .block_file = file};
    berth_grouping grouping;
    berth_move *moves = NEW(berth_move, count);
    berth_move_result result = {0};
    require(berth_grouping_init(&grouping, count, &history,
                                &(berth_grouping_options){program_allocator}));
    require(berth_draw(layout, NULL, &grouping, NULL, moves, &result));
    uint32_t *nodes = duplicate(layout->replica_node, layout->replica_start[count], sizeof *nodes);
    for (uint32_t i = 0; i < result.move_count; i++) {
        uint32_t replica = layout->replica_start[moves[i].block];
        while (nodes[replica] != moves[i].from)
            replica++;
        nodes[replica] = moves[i].to;
    }
    berth_grouping_free(&grouping);
    free(moves);
    free(file);
    return nodes;
}

static double holding_share(const berth_layout *layout)
{
    bool *holds = NEW(bool, layout->node_count);
    uint32_t count = 0;
    for (uint32_t replica = 0; replica < layout->replica_start[layout->block_count]; replica++) {
        count += !holds[layout->replica_node[replica]];
        holds[layout->replica_node[replica]] = true;
    }
    free(holds);
    return PERCENT * count / layout->node_count;
}

enum { HOLDING, LOCAL_MAPS, SECONDS, MEASURE_COUNT };

/* A scenario's runs on the random layout and on DRAW's. */
struct contrast {
    double *samples[SIDE_COUNT][MEASURE_COUNT];
    uint32_t runs;
};

static void record(double *const *samples, uint32_t run, const struct job *job,
                   const struct trace *trace)
{
    double metrics[METRIC_COUNT];
    measure(&job->cluster, trace, metrics);
    samples[HOLDING][run] = holding_share(&job->data->layout);
    samples[LOCAL_MAPS][run] = metrics[LOCAL_SHARE] * job->work.tasks.count;
    samples[SECONDS][run] = metrics[MAKESPAN];
}

/* Each run on a random layout is followed by one on what DRAW makes of that layout. */
static void run_drawn(void *context, struct piece piece, const struct job *job,
                      const struct policy *policy, struct trace *trace)
{
    const struct contrast *contrast = context;
    record(contrast->samples[RANDOM], piece.run, job, trace);
    struct dataset data = *job->data;
    uint32_t *nodes = drawn_nodes(&data);
    data.layout.replica_node = nodes;
    struct job drawn;
    struct trace drawn_trace = {0};
    job_build(&drawn, &data, job->scenario, piece.run, OR_EXIT);
    run_job(&drawn_trace, &drawn, policy, OR_EXIT);
    record(contrast->samples[DRAWN], piece.run, &drawn, &drawn_trace);
    trace_free(&drawn_trace);
    job_free(&drawn);
    free(nodes);
}

static struct contrast contrast_run(struct lab *lab, const char *name, const char *settings)
{
    struct sweep *sweep = lab_prepare(lab, name, settings);
    struct contrast contrast = {.runs = sweep->points->comparison.runs};
    for (int side = 0; side < SIDE_COUNT; side++)
        for (int i = 0; i < MEASURE_COUNT; i++)
            contrast.samples[side][i] = NEW(double, contrast.runs);
    lab_simulate(lab, sweep, (struct observer){run_drawn, &contrast});
    return contrast;
}

static void contrast_free(struct contrast *contrast)
{
    for (int side = 0; side < SIDE_COUNT; side++)
        for (int i = 0; i < MEASURE_COUNT; i++)
            free(contrast->samples[side][i]);
}

static struct estimate mean_of(const struct contrast *contrast, enum side side, int what)
{
    return estimate_mean(contrast->samples[side][what], contrast->runs);
}

static struct estimate drawn_over_random(const struct contrast *contrast, int what)
{
    return ratio_of(contrast->samples[DRAWN][what], contrast->samples[RANDOM][what],
                    contrast->runs);
}

static void claim_map_phase(struct lab *lab, const char *name, const struct contrast *contrast,
                            const char *id)
{
    struct contrast busy = contrast_run(lab, name, "compute=60s");
    struct estimate gain = saving(drawn_over_random(contrast, SECONDS));
    lab_claim(lab, gain, "%s", id);
    lab_range(lab, gain.mean, saving(drawn_over_random(&busy, SECONDS)).mean,
              "0 to 60 s of compute a map");
    contrast_free(&busy);
}

static void jobs(struct lab *lab)
{
    const double maps = 399;
    struct contrast genome = contrast_run(lab, "draw-genome", NULL);
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        lab_claim(lab, mean_of(&genome, side, LOCAL_MAPS), "local-maps-%s", side_ids[side]);
        double printed = lab_printed(lab, "local-maps-%s", side_ids[side])->low;
        lab_claim(lab, exactly(PERCENT * printed / maps), "local-ratio-%s", side_ids[side]);
    }
    struct estimate ratio = drawn_over_random(&genome, LOCAL_MAPS);
    lab_claim(lab, scaled(around(ratio.mean - 1, ratio.high - ratio.mean), PERCENT), "local-gain");
    claim_map_phase(lab, "draw-genome", &genome, "genome-map-phase");
    contrast_free(&genome);

    struct contrast masses = contrast_run(lab, "draw-masses", NULL);
    claim_map_phase(lab, "draw-masses", &masses, "masses-map-phase");
    contrast_free(&masses);

    struct contrast human = contrast_run(lab, "draw-species", NULL);
    lab_claim(lab, mean_of(&human, RANDOM, HOLDING), "holding-human");
    lab_claim(lab, mean_of(&human, RANDOM, HOLDING), "holding-by-species");
    contrast_free(&human);
}

enum { SPECIES = 4, CHICKEN = 2, MOST_COPIES = 3 };
static const char *const species[SPECIES] = {"stickleback", "opossum", "chicken", "briggsae"};

/* Table III counts replicas. */
static const uint32_t replica_counts[MOST_COPIES][SPECIES] = {
    {44, 48, 61, 13}, {82, 100, 122, 23}, {122, 150, 174, 34}};

/* The paper's means leave out the chicken. */
static struct estimate mean_gain(const struct contrast *each)
{
    double *gains = NEW(double, each->runs);
    for (uint32_t i = 0; i < SPECIES; i++)
        for (uint32_t run = 0; i != CHICKEN && run < each->runs; run++)
            gains[run] +=
                each[i].samples[DRAWN][HOLDING][run] - each[i].samples[RANDOM][HOLDING][run];
    struct estimate sum = estimate_mean(gains, each->runs);
    free(gains);
    return scaled(sum, 1.0 / (SPECIES - 1));
}

static void table_3_column(struct lab *lab, struct chart *chart, uint32_t copies)
{
    static const char *const labels[SIDE_COUNT][2] = {{"random, ours", "random, paper"},
                                                      {"DRAW, ours", "DRAW's ideal, paper"}};
    struct contrast each[SPECIES];
    for (uint32_t i = 0; i < SPECIES; i++) {
        uint32_t blocks = (replica_counts[copies - 1][i] + copies / 2) / copies;
        char *settings = text_format("blocks=%u replicas=%u", blocks, copies);
        each[i] = contrast_run(lab, "draw-species", settings);
        free(settings);
    }
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        chart_series(chart, labels[side][0], MARK_BARS, 2 * side);
        for (uint32_t i = 0; i < SPECIES; i++) {
            struct estimate share = mean_of(&each[i], side, HOLDING);
            lab_claim(lab, share, "%s-%s-%u", side_ids[side], species[i], copies);
            chart_estimate(chart, i, share);
        }
        chart_series(chart, labels[side][1], MARK_BARS, 2 * side + 1);
        for (uint32_t i = 0; i < SPECIES; i++)
            chart_point(chart, i,
                        lab_printed(lab, "%s-%s-%u", side_ids[side], species[i], copies)->low);
    }
    if (copies > 1)
        lab_claim(lab, mean_gain(each), "holding-gain-%u", copies);
    for (uint32_t i = 0; i < SPECIES; i++)
        contrast_free(&each[i]);
}

static void run(struct lab *lab)
{
    static const char *const titles[] = {"One replica", "Two replicas", "Three replicas"};
    example(lab);
    jobs(lab);
    struct chart *chart =
        lab_figure(lab, "holding", "Nodes that hold a species' genome (DRAW, Table III)",
                   "38 DataNodes in one rack.");
    for (uint32_t copies = 1; copies <= MOST_COPIES; copies++) {
        chart_panel(chart, titles[copies - 1],
                    (struct axis){.names = species, .name_count = SPECIES},
                    (struct axis){.label = "nodes (%)", .high = 100});
        table_3_column(lab, chart, copies);
    }
}

const struct paper draw_paper = {
    .name = "draw",
    .covers = "the worked example; Tables II and III",
    .citation = "Wang et al., DRAW, 2013",
    .method =
        "Each scenario gives the random layout, and is run again once DRAW has moved its "
        "blocks for a history of that one job. The hardware is that of opass, since the paper "
        "gives no rates. Nor does it give its jobs' replicas or compute times, which are "
        "taken as 1 and 0, where DRAW has most to gain. Nothing was fitted.",
    .run = run,
};
