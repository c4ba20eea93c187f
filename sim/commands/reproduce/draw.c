#include <berth/draw.h>

#include "base/memory.h"
#include "commands/reproduce/figures.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"
#include "model/generate.h"
#include "run/run.h"

enum side { RANDOM, DRAWN, SIDE_COUNT };
static const char *const side_ids[] = {"random", "draw"};

/* The paper's 40 GB, as groups of blocks that jobs read whole: species, or particles. */
enum { LIBRARY_BLOCKS = 640, JOBS_A_GROUP = 4 };

struct library {
    uint32_t group_start[LIBRARY_BLOCKS + 1], group_of_block[LIBRARY_BLOCKS], group_count;
    struct dataset data;
    uint32_t *nodes[SIDE_COUNT]; /* each replica's */
};

/* The groups that are named come first, and others of the usual size fill the rest. */
static void cut_groups(struct library *library, const uint32_t *sizes, uint32_t count,
                       uint32_t usual)
{
    library->group_count = 0;
    for (uint32_t block = 0; block < LIBRARY_BLOCKS; library->group_count++) {
        uint32_t group = library->group_count, end = block + (group < count ? sizes[group] : usual);
        for (library->group_start[group] = block; block < end && block < LIBRARY_BLOCKS; block++)
            library->group_of_block[block] = group;
    }
    library->group_start[library->group_count] = LIBRARY_BLOCKS;
}

/* The paper does not give its history. Here each group is read once, and then some far more often
 * than others. A job in three compares its group with a second. */
static void group_by_history(berth_grouping *grouping, const struct library *library,
                             berth_rng *rng)
{
    uint32_t groups = library->group_count, jobs = JOBS_A_GROUP * groups, count = 0;
    uint32_t *start = NEW(uint32_t, jobs + 1), *reads = NEW(uint32_t, 2 * (size_t)jobs);
    uint32_t favourite = berth_rng_below(rng, groups);
    for (uint32_t job = 0; job < jobs; start[++job] = count) {
        uint32_t rank = job < groups ? job : (uint32_t)pow(groups + 1, berth_rng_unit(rng)) - 1;
        reads[count++] = (favourite + rank) % groups;
        if (berth_rng_below(rng, 3) == 0)
            reads[count++] = berth_rng_below(rng, groups);
    }
    berth_history history = {jobs, start, reads, groups, library->group_of_block};
    require(berth_grouping_init(grouping, LIBRARY_BLOCKS, &history,
                                &(berth_grouping_options){program_allocator}));
    free(start);
    free(reads);
}

/* Upload it as the scenario places blocks, and then let DRAW move them. */
static void library_place(struct library *library, const struct scenario *scenario, uint32_t run)
{
    struct recipe recipe = scenario->recipe;
    recipe.blocks = LIBRARY_BLOCKS;
    dataset_generate(&library->data, &recipe, stream_seed(scenario, run, STREAM_LAYOUT));
    const berth_layout *layout = &library->data.layout;
    for (enum side side = 0; side < SIDE_COUNT; side++)
        library->nodes[side] =
            duplicate(layout->replica_node, berth_replica_count(layout), sizeof(uint32_t));
    berth_rng rng = berth_rng_seed(stream_seed(scenario, run, STREAM_DEMAND));
    berth_grouping grouping;
    group_by_history(&grouping, library, &rng);
    berth_move moves[LIBRARY_BLOCKS];
    berth_move_result result = {0};
    require(berth_draw(layout, NULL, &grouping, NULL, moves, &result));
    for (const berth_move *move = moves; move < moves + result.move_count; move++) {
        uint32_t *node = &library->nodes[DRAWN][layout->replica_start[move->block]];
        while (*node != move->from)
            node++;
        *node = move->to;
    }
    berth_grouping_free(&grouping);
}

static void library_clear(struct library *library)
{
    dataset_free(&library->data);
    for (enum side side = 0; side < SIDE_COUNT; side++)
        free(library->nodes[side]);
}

/* All blocks have as many replicas, so any run of them has the first's starts. */
static struct dataset group_data(const struct library *library, uint32_t group, enum side side)
{
    struct dataset data = library->data;
    uint32_t first = library->group_start[group];
    data.layout.block_count = library->group_start[group + 1] - first;
    data.layout.replica_node = library->nodes[side] + data.layout.replica_start[first];
    return data;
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

enum { HOLDING, LOCAL_MAPS, MAP_SECONDS, SECONDS, MEASURE_COUNT };

/* One group in each run, on the random layout and on DRAW's. */
struct contrast {
    double *samples; /* [side][measure][runs] */
    uint32_t runs;
};

static struct contrast contrast_new(uint32_t runs)
{
    return (struct contrast){NEW(double, (size_t)runs *SIDE_COUNT *MEASURE_COUNT), runs};
}

static double *samples_of(struct contrast contrast, enum side side, int what)
{
    return contrast.samples + ((size_t)side * MEASURE_COUNT + (size_t)what) * contrast.runs;
}

static struct estimate mean_of(struct contrast contrast, enum side side, int what)
{
    return estimate_mean(samples_of(contrast, side, what), contrast.runs);
}

static struct estimate drawn_over_random(struct contrast contrast, int what)
{
    return ratio_of(samples_of(contrast, DRAWN, what), samples_of(contrast, RANDOM, what),
                    contrast.runs);
}

/* The scenario's job reads the first group, which has the scenario's blocks. */
static struct contrast run_job_on_both(struct lab *lab, const char *name, const char *settings)
{
    const struct comparison *comparison = &lab_prepare(lab, name, settings)->points->comparison;
    const struct scenario *scenario = comparison->scenario;
    struct contrast contrast = contrast_new(comparison->runs);
    struct library library;
    cut_groups(&library, NULL, 0, scenario->recipe.blocks);
    for (uint32_t run = 0; run < contrast.runs; run++) {
        library_place(&library, scenario, run);
        for (enum side side = 0; side < SIDE_COUNT; side++) {
            struct dataset data = group_data(&library, 0, side);
            struct job job;
            struct trace trace = {0};
            double metrics[METRIC_COUNT];
            job_build(&job, &data, scenario, run, OR_EXIT);
            run_job(&trace, &job, comparison->policies, OR_EXIT);
            measure(&job.cluster, &trace, metrics);
            samples_of(contrast, side, HOLDING)[run] = holding_share(&data.layout);
            samples_of(contrast, side, LOCAL_MAPS)[run] = metrics[LOCAL_SHARE];
            samples_of(contrast, side, MAP_SECONDS)[run] = trace.shuffled.last_map;
            samples_of(contrast, side, SECONDS)[run] = trace.makespan;
            trace_free(&trace);
            job_free(&job);
        }
        library_clear(&library);
    }
    return contrast;
}

/* The range shows that the direction does not rest on the fitted compute time. */
static struct contrast claim_job(struct lab *lab, const char *name, const char *id)
{
    struct contrast fitted = run_job_on_both(lab, name, NULL);
    struct contrast ends[] = {run_job_on_both(lab, name, "compute=0 runs=100"),
                              run_job_on_both(lab, name, "compute=60s runs=100")};
    lab_claim(lab, saving(drawn_over_random(fitted, MAP_SECONDS)), "%s-map-phase", id);
    lab_range(lab, saving(drawn_over_random(ends[0], MAP_SECONDS)).mean,
              saving(drawn_over_random(ends[1], MAP_SECONDS)).mean, "0 to 60 s of compute a map");
    lab_claim(lab, saving(drawn_over_random(fitted, SECONDS)), "%s-job", id);
    free(ends[0].samples);
    free(ends[1].samples);
    return fitted;
}

static void jobs(struct lab *lab)
{
    const double maps = 399;
    struct contrast genome = claim_job(lab, "draw-genome", "genome");
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        lab_claim(lab, scaled(mean_of(genome, side, LOCAL_MAPS), maps), "local-maps-%s",
                  side_ids[side]);
        double printed = lab_printed(lab, "local-maps-%s", side_ids[side])->low;
        lab_claim(lab, exactly(PERCENT * printed / maps), "local-ratio-%s", side_ids[side]);
    }
    lab_claim(lab, scaled(shifted(drawn_over_random(genome, LOCAL_MAPS), -1), PERCENT),
              "local-gain");
    lab_claim(lab, mean_of(genome, RANDOM, HOLDING), "holding-human");
    lab_claim(lab, mean_of(genome, RANDOM, HOLDING), "holding-by-species");
    free(genome.samples);
    free(claim_job(lab, "draw-masses", "masses").samples);

    struct chart *chart = lab_figure(
        lab, "jobs", "Two jobs before and after DRAW (DRAW, Table II and Figures 6 and 7)",
        "39 nodes. Each job's compute time was fitted to its map phase, whose lines span 0 to 60 s "
        "of it.");
    plot_bars(lab, chart, "The genome's local maps", (struct axis){.label = "of 399"},
              (struct bar[]){{"random", "local-maps-random"}, {"DRAW", "local-maps-draw"}, {0}});
    plot_bars(lab, chart, "Time saved", (struct axis){.label = "%"},
              (struct bar[]){{"genome maps", "genome-map-phase"},
                             {"genome job", "genome-job"},
                             {"mass maps", "masses-map-phase"},
                             {"mass job", "masses-job"},
                             {0}});
}

enum { SPECIES = 4, CHICKEN = 2, MOST_COPIES = 3 };
static const char *const species[SPECIES] = {"stickleback", "opossum", "chicken", "briggsae"};

/* Table III counts replicas. */
static const uint32_t replica_counts[MOST_COPIES][SPECIES] = {
    {44, 48, 61, 13}, {82, 100, 122, 23}, {122, 150, 174, 34}};

/* The paper's means leave out the chicken, and are to its ideal of a node for each replica. */
static struct estimate mean_gain(const struct lab *lab, const struct contrast *each,
                                 uint32_t copies)
{
    double *gains = NEW(double, each->runs);
    for (uint32_t i = 0; i < SPECIES; i++)
        for (uint32_t run = 0; i != CHICKEN && run < each->runs; run++)
            gains[run] += lab_printed(lab, "draw-%s-%u", species[i], copies)->low -
                          samples_of(each[i], RANDOM, HOLDING)[run];
    struct estimate sum = estimate_mean(gains, each->runs);
    free(gains);
    return scaled(sum, 1.0 / (SPECIES - 1));
}

static void measure_species(struct lab *lab, uint32_t copies, struct contrast *each)
{
    char *settings = text_format("replicas=%u", copies);
    const struct comparison *comparison =
        &lab_prepare(lab, "draw-species", settings)->points->comparison;
    free(settings);
    uint32_t sizes[SPECIES];
    for (uint32_t i = 0; i < SPECIES; i++) {
        sizes[i] = (replica_counts[copies - 1][i] + copies / 2) / copies;
        each[i] = contrast_new(comparison->runs);
    }
    struct library library;
    cut_groups(&library, sizes, SPECIES, comparison->scenario->recipe.blocks);
    for (uint32_t run = 0; run < comparison->runs; run++) {
        library_place(&library, comparison->scenario, run);
        for (uint32_t i = 0; i < SPECIES * SIDE_COUNT; i++) {
            struct dataset data = group_data(&library, i / SIDE_COUNT, i % SIDE_COUNT);
            samples_of(each[i / SIDE_COUNT], i % SIDE_COUNT, HOLDING)[run] =
                holding_share(&data.layout);
        }
        library_clear(&library);
    }
}

static void table_3_column(struct lab *lab, struct chart *chart, uint32_t copies)
{
    static const char *const labels[SIDE_COUNT][2] = {{"random, ours", "random, paper"},
                                                      {"DRAW, ours", "DRAW's ideal, paper"}};
    struct contrast each[SPECIES];
    measure_species(lab, copies, each);
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        chart_series(chart, labels[side][0], MARK_BARS, 2 * side);
        for (uint32_t i = 0; i < SPECIES; i++) {
            struct estimate share = mean_of(each[i], side, HOLDING);
            lab_claim(lab, share, "%s-%s-%u", side_ids[side], species[i], copies);
            chart_estimate(chart, i, share);
        }
        chart_series(chart, labels[side][1], MARK_BARS, 2 * side + 1);
        for (uint32_t i = 0; i < SPECIES; i++)
            chart_point(chart, i,
                        lab_printed(lab, "%s-%s-%u", side_ids[side], species[i], copies)->low);
    }
    if (copies > 1)
        lab_claim(lab, mean_gain(lab, each, copies), "holding-gain-%u", copies);
    for (uint32_t i = 0; i < SPECIES; i++)
        free(each[i].samples);
}

static void run(struct lab *lab)
{
    static const char *const titles[] = {"One replica", "Two replicas", "Three replicas"};
    reproduce_draw_example(lab);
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
    .covers = "the worked example; Tables II and III; the two jobs",
    .citation = "Wang et al., DRAW, 2013",
    .method =
        "Each run uploads 40 GB in groups of blocks, makes up a history of four jobs a group, and "
        "lets DRAW place all of it. A scenario's job then reads one group, before and after. The "
        "skew of the upload was fitted to the nodes that hold a species, and each job's compute "
        "time to its map phase. The hardware is that of opass, since the paper gives no rates. "
        "Its jobs' replicas are taken as 1, and their maps as putting out what they read.",
    .run = run,
};
