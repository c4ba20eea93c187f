/* Where a paper's experiments run, and leave their claims and figures.
 *
 *     const struct sweep *sweep = lab_run(lab, "opass-reads", NULL);
 *     lab_claim(lab, measured(sweep, 0, "opass", MEAN_READ), "mean-read");
 *     struct chart *chart = lab_figure(lab, "reads", "Read times", "The assumptions.");
 */
#ifndef SIM_COMMANDS_REPRODUCE_LAB_H
#define SIM_COMMANDS_REPRODUCE_LAB_H

#include "commands/curve/curve.h"
#include "commands/reproduce/claim.h"
#include "commands/reproduce/model_flags.h"
#include "commands/reproduce/read_times.h"
#include "output/chart.h"

struct lab;

struct paper {
    const char *name, *covers;
    const char *citation;
    const char *method; /* where the parameters come from, and which were fitted */
    void (*run)(struct lab *lab);
};

/* A scenario that was run. */
struct lab_run {
    const struct paper *paper;
    const struct built_in *scenario;
    char *settings;
    struct study *study;
    struct read_times *reads; /* NULL unless lab_run made the runs, and once the paper is done */
    bool is_simulated;        /* its sweep has results */
};

struct figure {
    const char *paper, *name; /* its files are PAPER-NAME.svg, .csv and .gp */
    struct chart chart;
};

struct lab {
    /* Set by the caller; the rest starts zeroed. */
    uint64_t seed;
    uint32_t threads;
    const struct model_flags *model;

    const struct paper **papers; /* the last is the one at hand */
    struct claim *claims;        /* in the order of the papers' tables */
    struct figure *figures;
    struct lab_run *runs;
    size_t paper_count, claim_count, figure_count, run_count;
    size_t paper_capacity, claim_capacity, figure_capacity, run_capacity;
};

/* Run a paper's experiments. One that leaves a number of its table unanswered ends the run. */
void lab_reproduce(struct lab *lab, const struct paper *paper);

void lab_free(struct lab *lab);

/* One paper's claims. */
struct chapter {
    const struct paper *paper;
    const struct claim *claims;
    size_t count;
};

struct chapter chapter_of(const struct lab *lab, const struct paper *paper);

/* Run NAME.yaml of data/papers or data/scenarios with the lab's seed and model flags. `settings` is
 * NULL, or such as "nodes=64 compute=1s". The sweep lasts as long as the lab. */
const struct sweep *lab_run(struct lab *lab, const char *name, const char *settings);

/* In `settings`: those after this word replace even the model flags, from which they follow. */
#define FINAL_SETTINGS "|"

/* The same in two steps, for an experiment that looks at each run itself. */
struct sweep *lab_prepare(struct lab *lab, const char *name, const char *settings);
void lab_simulate(struct lab *lab, struct sweep *sweep, struct observer observer);

/* What lab_run saw of a policy's reads at a point. */
const struct read_times *lab_reads(const struct lab *lab, const struct sweep *sweep, uint32_t point,
                                   const char *policy);

/* Compute curves with the lab's seed. The caller frees them. */
struct curves lab_curves(const struct lab *lab, struct curve_request request);

/* The paper's number with this id, for a plot or a fit. */
PRINTF_LIKE(2) const struct printed *lab_printed(const struct lab *lab, const char *id, ...);

/* The claim with this id, which has been answered. */
PRINTF_LIKE(2) const struct claim *lab_claimed(const struct lab *lab, const char *id, ...);

/* Answer the paper's number, in its unit. */
PRINTF_LIKE(3) void lab_claim(struct lab *lab, struct estimate ours, const char *id, ...);

/* Widen the last claim's interval to take in two other values, which come from the
 * ends of an input that the paper omits. `over` is such as "0 to 5 s of compute a task". */
void lab_range(struct lab *lab, double one, double other, const char *over);

/* The lab owns the chart, which lasts until the next call, and borrows the texts. */
struct chart *lab_figure(struct lab *lab, const char *name, const char *title, const char *caption);

#endif
