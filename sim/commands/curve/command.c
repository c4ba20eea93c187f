#include "base/clock.h"
#include "commands/commands.h"
#include "commands/curve/report.h"
#include "commands/display.h"
#include "config/scenario.h"
#include "input/trace/sizes.h"

enum { MOST_CURVE_NODES = 1000000000, MOST_CURVES = 1000 };
enum { MOST_RUN_REPLICAS = 300000000 };

struct flags {
    struct curve_request request;
    struct scenario scenario; /* for its seed */
    struct texts nodes, at;
    const char *fit, *column;
    uint32_t *node_values;
    double *at_values;
};

#define AT(member) offsetof(struct flags, member)

static const struct setting cluster_settings[] = {
    {"blocks", "N", SETTING_COUNT, AT(request.blocks),
     "blocks (default: 512, or one for each size of --fit)", .least = 1, .most = 4e9},
    {"nodes", "N,...", SETTING_LIST, AT(nodes), "nodes in the cluster, a curve for each",
     .fallback = "64,128,256,512"},
};
static const struct setting_group cluster_group = {SETTING_GROUP("The curves", cluster_settings)};

static const struct setting point_settings[] = {
    {"at", "X,...", SETTING_LIST, AT(at),
     .help = "where to evaluate them: counts of blocks, or for gamma multiples of the mean such as "
             "1/3,2 (default: values that suit the curves)"},
};
static const struct setting_group point_group = {SETTING_GROUP("The curves", point_settings)};

static const struct setting replica_settings[] = {
    {"replicas", "N", SETTING_COUNT, AT(request.replicas),
     "replicas of each block (default: 3, or as many as there are nodes)", .least = 1, .most = 512},
    {"racks", "N", SETTING_COUNT, AT(request.racks), "racks in the rack-aware simulation", "4",
     .least = 2, .most = MOST_NODES},
};
static const struct setting_group replica_group = {
    SETTING_GROUP("For local and served", replica_settings)};

static const struct setting gamma_settings[] = {
    {"shape", "K", SETTING_NUMBER, AT(request.shape), "shape of the amount in one block", "1.2",
     .least = 1e-9, .most = BERTH_MAX_SHAPE},
    {"scale", "THETA", SETTING_NUMBER, AT(request.scale), "its scale", "7", .least = 1e-100,
     .most = 1e100},
    {"fit", "FILE", SETTING_TEXT, AT(fit),
     .help = "fit both to the amount in each block: a number a line, or a CSV table"},
    {"column", "NAME", SETTING_TEXT, AT(column),
     .help = "the table's column (default: size, bytes, or the only one)"},
};
static const struct setting_group gamma_group = {SETTING_GROUP("For gamma", gamma_settings)};

static const struct setting run_settings[] = {
    {"runs", "N", SETTING_COUNT, AT(request.runs),
     "simulated runs; 0 for none (default: 1000, or fewer for a large cluster)", .most = 1e7},
};
static const struct setting_group run_group = {SETTING_GROUP("General", run_settings)};

static enum curve_kind find_kind(const char *name)
{
    for (int kind = 0; curve_names[kind]; kind++)
        if (strcmp(curve_names[kind], name) == 0)
            return (enum curve_kind)kind;
    fail_usage("there is no curve \"%.200s\"; give local, served or gamma", name);
}

static const struct setting_group *kind_group(enum curve_kind kind)
{
    return kind == CURVE_GAMMA ? &gamma_group : &replica_group;
}

static void refuse_strays(const struct command_line *line, const struct flags *flags)
{
    enum curve_kind kind = flags->request.kind;
    const char *stray = line_given_in(line, kind == CURVE_GAMMA ? &replica_group : &gamma_group);
    if (stray)
        fail_usage("--%s has no bearing on curve %s; drop it", stray, curve_names[kind]);
    if (flags->fit && (line_given(line, "shape") || line_given(line, "scale")))
        fail_usage("--fit finds the shape and the scale; drop --shape and --scale, or --fit");
    if (flags->column && !flags->fit)
        fail_usage("--column goes only with --fit; give --fit FILE, or drop it");
}

static void read_nodes(struct flags *flags)
{
    static const struct setting count = {
        .kind = SETTING_COUNT, .least = 1, .most = MOST_CURVE_NODES};
    if (flags->nodes.count > MOST_CURVES)
        fail_usage("--nodes has over %d values; give fewer", MOST_CURVES);
    flags->request.nodes = flags->node_values = NEW(uint32_t, flags->nodes.count);
    flags->request.node_count = flags->nodes.count;
    for (uint32_t i = 0; i < flags->nodes.count; i++) {
        char *advice = setting_parse(&count, flags->nodes.items[i], &flags->node_values[i]);
        if (advice)
            fail_usage("--nodes cannot be \"%.200s\"; %s", flags->nodes.items[i], advice);
    }
}

static double read_fraction(const char *text)
{
    char *top = text_copy(text), *bottom = strchr(top, '/');
    if (bottom)
        *bottom++ = '\0';
    double value, divisor = 1;
    if (parse_number(top, &value) || (bottom && parse_number(bottom, &divisor)) ||
        !isfinite(value / divisor))
        fail_usage("--at cannot be \"%.200s\"; give numbers from 0 up, such as 5, 0.5 or 1/3",
                   text);
    free(top);
    return value / divisor;
}

static void read_points(const struct command_line *line, struct flags *flags)
{
    struct curve_request *request = &flags->request;
    if (flags->at.count > 0) {
        request->at = flags->at_values = NEW(double, flags->at.count);
        for (uint32_t i = 0; i < flags->at.count; i++)
            flags->at_values[i] = read_fraction(flags->at.items[i]);
        request->at_count = tidy_cuts(flags->at_values, flags->at.count);
    } else if (!line_given_in(line, &cluster_group) && !line_given(line, "replicas")) {
        struct curve_request paper = paper_curves(request->kind);
        request->at = paper.at;
        request->at_count = paper.at_count;
    }
}

static void fit_sizes(struct flags *flags, struct size_fit *fit)
{
    const char *name = strcmp(flags->fit, "-") == 0 ? "standard input" : flags->fit;
    struct sizes sizes = {0};
    struct error error;
    if (!read_sizes(flags->fit, flags->column, &sizes, &error))
        fail("%s", error.text);
    berth_status status = size_fit_take(fit, sizes.values, sizes.count);
    if (status == BERTH_TOO_LARGE)
        fail("%s: the sizes are all but equal, so no Gamma fits them; give the amount of one "
             "sub-dataset in each block",
             name);
    if (status != BERTH_OK)
        fail("%s: the sizes do not lie between 1e-100 and 1e100; change their unit", name);
    if (sizes.zeros > 0)
        warn("%s: a Gamma is never 0, so %u size%s of 0 %s left out; the curves are for the "
             "blocks that hold something",
             name, sizes.zeros, plural(sizes.zeros), sizes.zeros == 1 ? "is" : "are");
    flags->request.shape = fit->shape;
    flags->request.scale = fit->scale;
    free(sizes.values);
}

static void settle_model(struct command_line *line, const struct curve_request *request)
{
    uint32_t fewest = MOST_CURVE_NODES;
    for (uint32_t i = 0; i < request->node_count; i++)
        fewest = request->nodes[i] < fewest ? request->nodes[i] : fewest;
    line_suggest_count(line, "replicas", fewest < 3 ? fewest : 3);
    if (request->replicas > fewest)
        fail_usage("%u replicas of a block do not fit on %u node%s; lower --replicas or raise "
                   "--nodes",
                   request->replicas, fewest, plural(fewest));
    if (request->kind == CURVE_GAMMA &&
        request->shape * ceil((double)request->blocks / fewest) > BERTH_MAX_SHAPE)
        fail_usage("a node's shape, shape x blocks / nodes, would pass the limit of %g; lower "
                   "--blocks or raise --nodes",
                   BERTH_MAX_SHAPE);
}

/* Unless told, simulate for a few seconds at most. */
static void settle_runs(struct command_line *line, const struct curve_request *request)
{
    const double budget = 3e7, too_few = 10;
    double replicas = (request->kind == CURVE_GAMMA ? 1.0 : request->replicas) * request->blocks;
    double work = 0;
    bool too_large = replicas > MOST_RUN_REPLICAS;
    for (uint32_t i = 0; i < request->node_count; i++) {
        work += replicas * fmax(1, request->replicas / 16.0) + request->nodes[i];
        too_large |= request->nodes[i] > MOST_NODES;
    }
    double runs = fmin(floor(budget / work), paper_curves(request->kind).runs);
    line_suggest_count(line, "runs", runs < too_few ? 0 : (uint32_t)runs);
    if (request->runs == 0 && !line_given(line, "runs"))
        warn("a simulation of this size is slow, so there is none; give --runs N to have one");
    if (request->runs > 0 && too_large)
        fail_usage("a simulation has at most %s nodes and %s replicas; give --runs 0 for the "
                   "theory alone",
                   show_count(MOST_NODES).text, show_count(MOST_RUN_REPLICAS).text);
}

static void state_settings(const struct command_line *line, const struct flags *flags,
                           struct statement *stated)
{
    line_state(line, &cluster_group, stated);
    line_state(line, kind_group(flags->request.kind), stated);
    line_state(line, &run_group, stated);
    if (flags->fit) {
        statement_drop(stated, "shape");
        statement_drop(stated, "scale");
    }
    if (flags->request.runs > 0)
        line_state(line, &seed_group, stated);
    else
        statement_drop(stated, "racks");
}

static void write_curves(const struct display *display, const struct curves *curves,
                         const struct size_fit *fit, const struct statement *stated)
{
    struct report report = display_open(display);
    if (report.json)
        curves_put_json(report.json, curves, fit, stated);
    if (report.csv)
        curves_put_rows(report.csv, curves);
    if (report.page)
        curves_describe(report.page, curves, fit, stated);
    if (report.chart)
        curves_plot(report.chart, curves, stated);
    display_close(&report, NULL, NULL, NULL);
}

static void read_flags(struct command_line *line, struct flags *flags, struct display *display)
{
    static const struct setting_group *const groups[] = {&cluster_group, &point_group,
                                                         &replica_group, &gamma_group};
    for (size_t i = 0; i < sizeof groups / sizeof(void *); i++)
        line_bind(line, groups[i], flags);
    line_bind(line, &format_group, display);
    line_bind(line, &plot_group, display);
    line_bind(line, &run_group, flags);
    line_bind(line, &seed_group, &flags->scenario);
    line_parse(line);
    flags->request.kind = find_kind(line->operands[0]);
    flags->request.seed = flags->scenario.seed;
    flags->request.threads = line->threads;
    refuse_strays(line, flags);
    read_nodes(flags);
    read_points(line, flags);
    display_check(display);
}

static void run(struct command_line *line)
{
    struct flags flags = {0};
    struct display display = {0};
    read_flags(line, &flags, &display);
    double began = clock_seconds();
    struct size_fit fit = {0};
    if (flags.fit) {
        fit_sizes(&flags, &fit);
        began = phase_end("fit", began);
    }
    line_suggest_count(line, "blocks",
                       flags.fit ? fit.count : paper_curves(flags.request.kind).blocks);
    settle_model(line, &flags.request);
    settle_runs(line, &flags.request);

    struct curves curves;
    curves_compute(&curves, &flags.request);
    phase_end("compute", began);
    struct statement stated = {0};
    state_settings(line, &flags, &stated);
    write_curves(&display, &curves, flags.fit ? &fit : NULL, &stated);

    statement_free(&stated);
    curves_free(&curves);
    free(flags.node_values);
    free(flags.at_values);
    line_close(line);
}

const struct command curve_command = {
    .name = "curve",
    .operands = "local|served|gamma",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "calculate how local and how even a random job is, and check it",
    .description =
        "Calculate what chance does to a job, and test the result against a simulation. local: the "
        "blocks that are read locally. served: the blocks that one node serves. gamma: one node's "
        "share of a sub-dataset. With no flags, these are the cases of the Opass and DataNet "
        "papers.",
    .examples = "berth curve local --plot local.svg\n"
                "berth curve served --blocks 20000 --nodes 100,400 --csv\n"
                "berth curve gamma --fit sizes.csv --nodes 50 --at 1/2,2",
    .run = run,
};
