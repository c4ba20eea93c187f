#include "commands/reproduce/lab.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/memory.h"
#include "base/words.h"
#include "commands/reproduce/figures.h"
#include "commands/reproduce/readings.h"
#include "commands/study.h"
#include "experiment/simulate.h"

enum { ID_ROOM = 100 };

static const struct paper *at_hand(const struct lab *lab)
{
    return lab->papers[lab->paper_count - 1];
}

static int by_row(const void *first, const void *second)
{
    const struct printed *a = ((const struct claim *)first)->printed;
    const struct printed *b = ((const struct claim *)second)->printed;
    return (a > b) - (a < b);
}

static void check_answers(const struct lab *lab, size_t first)
{
    for (const struct printed *row = printed_numbers; row->id; row++) {
        if (strcmp(row->name, at_hand(lab)->name) != 0)
            continue;
        uint32_t answers = 0;
        for (size_t i = first; i < lab->claim_count; i++)
            answers += lab->claims[i].printed == row;
        if (answers != (row->basis != BASIS_UNTESTED))
            fail("%s/%s has %u answer%s; make data/papers/%s.csv and the experiments match",
                 row->name, row->id, answers, plural(answers), row->name);
    }
}

void lab_reproduce(struct lab *lab, const struct paper *paper)
{
    size_t first_claim = lab->claim_count, first_run = lab->run_count;
    lab->papers = grow(lab->papers, &lab->paper_capacity, lab->paper_count + 1, sizeof(void *));
    lab->papers[lab->paper_count++] = paper;
    paper->run(lab);
    check_answers(lab, first_claim);
    qsort(lab->claims + first_claim, lab->claim_count - first_claim, sizeof *lab->claims, by_row);
    for (size_t i = first_run; i < lab->run_count; i++) {
        struct lab_run *run = &lab->runs[i];
        if (run->reads)
            read_times_free(run->reads, &run->study->sweep);
        run->reads = NULL;
    }
    plot_all_claims(lab, lab->claims + first_claim, lab->claim_count - first_claim);
}

void lab_free(struct lab *lab)
{
    for (size_t i = 0; i < lab->claim_count; i++)
        free(lab->claims[i].range_over);
    for (size_t i = 0; i < lab->figure_count; i++)
        chart_free(&lab->figures[i].chart);
    for (size_t i = 0; i < lab->run_count; i++) {
        study_free(lab->runs[i].study);
        free(lab->runs[i].study);
        free(lab->runs[i].settings);
    }
    free(lab->papers);
    free(lab->claims);
    free(lab->figures);
    free(lab->runs);
}

struct chapter chapter_of(const struct lab *lab, const struct paper *paper)
{
    struct chapter chapter = {.paper = paper, .claims = lab->claims};
    for (size_t i = 0; i < lab->claim_count; i++)
        if (strcmp(lab->claims[i].printed->name, paper->name) == 0 && chapter.count++ == 0)
            chapter.claims = &lab->claims[i];
    return chapter;
}

static const struct built_in *find_scenario(const char *name)
{
    for (const struct built_in *scenario = built_in_scenarios; scenario->name; scenario++)
        if (strcmp(scenario->name, name) == 0)
            return scenario;
    fail("the scenario %s.yaml is not built in; put it in data/papers and build again", name);
}

struct sweep *lab_prepare(struct lab *lab, const char *name, const char *settings)
{
    struct lab_run run = {at_hand(lab), find_scenario(name), .study = NEW(struct study, 1)};
    settings = settings ? settings : "";
    int usual = (int)strcspn(settings, FINAL_SETTINGS);
    run.settings = text_format("%.*s", usual, settings);
    study_open_scenario(run.study, name, run.scenario->text, run.settings);
    model_flags_add(lab->model, run.study->sweep.points->comparison.scenario, &run.settings);
    text_extend(&run.settings, "%s seed=%" PRIu64, settings[usual] ? settings + usual + 1 : "",
                lab->seed);
    study_free(run.study);
    *run.study = (struct study){0};
    study_open_scenario(run.study, name, run.scenario->text, run.settings);
    RESERVE(lab->runs, lab->run_capacity, lab->run_count + 1);
    lab->runs[lab->run_count++] = run;
    return &run.study->sweep;
}

static struct lab_run *run_of(const struct lab *lab, const struct sweep *sweep)
{
    struct lab_run *run = &lab->runs[lab->run_count - 1];
    while (&run->study->sweep != sweep)
        run--;
    return run;
}

void lab_simulate(struct lab *lab, struct sweep *sweep, struct observer observer)
{
    run_of(lab, sweep)->is_simulated = true;
    struct error error;
    if (!simulate(&(struct simulate_config){.threads = lab->threads}, sweep, &observer, &error))
        fail_with(&error);
}

const struct sweep *lab_run(struct lab *lab, const char *name, const char *settings)
{
    struct sweep *sweep = lab_prepare(lab, name, settings);
    struct read_times *reads = lab->runs[lab->run_count - 1].reads = read_times_new(sweep);
    lab_simulate(lab, sweep, (struct observer){read_times_observe, reads});
    return sweep;
}

const struct read_times *lab_reads(const struct lab *lab, const struct sweep *sweep, uint32_t point,
                                   const char *policy)
{
    const struct comparison *comparison = &sweep->points[point].comparison;
    return run_of(lab, sweep)->reads + (size_t)point * comparison->policy_count +
           (result_of(sweep, point, policy) - comparison->results);
}

__attribute__((format(printf, 2, 0))) static const struct printed *
find_printed(const struct lab *lab, const char *format, va_list values)
{
    char id[ID_ROOM];
    vsnprintf(id, sizeof id, format, values);
    const char *name = at_hand(lab)->name;
    for (const struct printed *row = printed_numbers; row->id; row++)
        if (strcmp(row->name, name) == 0 && strcmp(row->id, id) == 0)
            return row;
    fail("data/papers/%s.csv has no row %s; add it and build again", name, id);
}

const struct printed *lab_printed(const struct lab *lab, const char *id, ...)
{
    va_list values;
    va_start(values, id);
    const struct printed *printed = find_printed(lab, id, values);
    va_end(values);
    return printed;
}

const struct claim *lab_claimed(const struct lab *lab, const char *id, ...)
{
    va_list values;
    va_start(values, id);
    const struct printed *printed = find_printed(lab, id, values);
    va_end(values);
    for (size_t i = lab->claim_count; i-- > 0;)
        if (lab->claims[i].printed == printed)
            return &lab->claims[i];
    fail("%s/%s is used before it is answered; answer it first", printed->name, printed->id);
}

void lab_claim(struct lab *lab, struct estimate ours, const char *id, ...)
{
    va_list values;
    va_start(values, id);
    const struct printed *printed = find_printed(lab, id, values);
    va_end(values);
    RESERVE(lab->claims, lab->claim_capacity, lab->claim_count + 1);
    lab->claims[lab->claim_count++] = (struct claim){printed, ours, ours, NULL};
}

void lab_range(struct lab *lab, double one, double other, const char *over)
{
    struct claim *claim = &lab->claims[lab->claim_count - 1];
    claim->ours.low = fmin(claim->ours.low, fmin(one, other));
    claim->ours.high = fmax(claim->ours.high, fmax(one, other));
    claim->range_over = text_copy(over);
}

struct curves lab_curves(const struct lab *lab, struct curve_request request)
{
    struct curves curves;
    request.seed = lab->seed;
    request.threads = lab->threads;
    curves_compute(&curves, &request);
    return curves;
}

struct chart *lab_figure(struct lab *lab, const char *name, const char *title, const char *caption)
{
    RESERVE(lab->figures, lab->figure_capacity, lab->figure_count + 1);
    struct figure *figure = &lab->figures[lab->figure_count++];
    *figure = (struct figure){at_hand(lab)->name, name, {.title = title, .caption = caption}};
    return &figure->chart;
}
