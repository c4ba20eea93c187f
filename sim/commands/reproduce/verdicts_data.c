#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/units.h"
#include "base/words.h"
#include "commands/reproduce/verdicts.h"
#include "commands/study.h"
#include "output/findings.h"

static void put_printed(struct table *table, const struct printed *printed)
{
    char *id = text_format("%s/%s", printed->name, printed->id);
    table_row(table);
    put_text(table, "id", id);
    put_text(table, "name", printed->name);
    put_text(table, "source", printed->source);
    put_text(table, "what", printed->what);
    put_text(table, "unit", printed->unit);
    put_text(table, "stated", printed->paper);
    free(id);
}

void verdicts_put_rows(struct table *table, const struct lab *lab)
{
    for (const struct claim *claim = lab->claims; claim < lab->claims + lab->claim_count; claim++) {
        char *why = claim_why(claim);
        put_printed(table, claim->printed);
        put_number(table, "paper", claim_paper_value(claim));
        put_number(table, "corrected", claim->printed->corrected);
        put_number(table, "ours", claim->ours.mean);
        put_number(table, "low", claim->ours.low);
        put_number(table, "high", claim->ours.high);
        if (table->csv)
            put_number(table, "error", claim_error(claim));
        put_text(table, "interval", claim->range_over ? "range" : "95%");
        if (table->json)
            put_number(table, "error", claim_error(claim));
        put_text(table, "verdict", ruling_names[claim_ruling(claim)]);
        put_text(table, "why", why);
        put_truth(table, "borderline", claim_is_borderline(claim));
        put_text(table, "direction", direction_names[claim_direction(claim)]);
        put_text(table, "headline", *claim->printed->headline ? claim->printed->headline : NULL);
        free(why);
    }
}

/* "a=1 b=true" as "--a 1 --b". */
static char *settings_as_flags(const char *settings)
{
    char *flags = text_copy(""), *copy = text_copy(settings), *rest;
    for (char *value = strtok_r(copy, " ", &rest); value; value = strtok_r(NULL, " ", &rest)) {
        const char *name = strsep(&value, "=");
        text_extend(&flags, "%s--%s", *flags ? " " : "", name);
        if (strcmp(value, "true") != 0)
            text_extend(&flags, " %s", value);
    }
    free(copy);
    return flags;
}

char *run_command(const struct lab_run *run)
{
    char *flags = settings_as_flags(run->settings);
    char *command = text_format("berth simulate --scenario %s.yaml %s", run->scenario->name, flags);
    free(flags);
    return command;
}

char *verdicts_model(const struct lab *lab)
{
    char *settings = text_copy("");
    model_flags_add(lab->model, NULL, &settings);
    char *flags = settings_as_flags(settings);
    free(settings);
    return flags;
}

static void put_runs(struct table *table, const struct lab_run *run, uint32_t at)
{
    const struct sweep *sweep = &run->study->sweep;
    const struct point *point = &sweep->points[at];
    char *command = run_command(run);
    for (uint32_t i = 0; i < sweep->varied_count; i++)
        text_extend(&command, " --%s %s", sweep->varied[i].name, point->values[i]);
    for (uint32_t i = 0; i < point->comparison.policy_count; i++) {
        const struct result *result = &point->comparison.results[i];
        for (uint32_t number = 0; number < result->runs; number++) {
            table_row(table);
            put_text(table, "name", run->paper->name);
            put_text(table, "command", command);
            put_run(table, result, number);
        }
    }
    free(command);
}

void verdicts_put_samples(struct table *table, const struct lab *lab)
{
    table->empty_header = "name,command,policy,run";
    for (const struct lab_run *run = lab->runs; run < lab->runs + lab->run_count; run++)
        for (uint32_t at = 0; run->is_simulated && at < run->study->sweep.point_count; at++)
            put_runs(table, run, at);
}

static void put_untested(struct table *table, const struct paper *paper)
{
    for (const struct printed *row = printed_numbers; row->id; row++) {
        if (row->basis != BASIS_UNTESTED || strcmp(row->name, paper->name) != 0)
            continue;
        put_printed(table, row);
        put_text(table, "why", row->note);
    }
}

static void put_score(yajl_gen json, struct score score)
{
    json_object(json, "verdicts");
    for (int ruling = 0; ruling < RULING_COUNT; ruling++)
        json_put_count(json, ruling_names[ruling], score.counts[ruling]);
    json_end_object(json);
    json_object(json, "directions");
    for (int direction = 0; direction < DIRECTION_COUNT; direction++)
        json_put_count(json, direction_names[direction], score.directions[direction]);
    json_end_object(json);
    json_put_number(json, "agreeing_share", score.agreeing_share);
    json_put_number(json, "median_error", score.error);
    json_put_number(json, "median_error_of_values", score.value_error);
}

static void put_paper(yajl_gen json, struct chapter chapter)
{
    json_object(json, NULL);
    json_put_text(json, "name", chapter.paper->name);
    json_put_text(json, "citation", chapter.paper->citation);
    json_put_text(json, "method", chapter.paper->method);
    put_score(json, score_claims(chapter.claims, chapter.count));
    json_end_object(json);
}

void verdicts_put_json(yajl_gen json, const struct lab *lab)
{
    json_put_count(json, "seed", lab->seed);
    char *model = verdicts_model(lab);
    json_put_text(json, "model", model);
    free(model);
    json_put_number(json, "tolerance", TOLERANCE_PERCENT / 100.0);
    put_score(json, score_claims(lab->claims, lab->claim_count));
    json_array(json, "papers");
    for (size_t i = 0; i < lab->paper_count; i++)
        put_paper(json, chapter_of(lab, lab->papers[i]));
    json_end_array(json);
    struct table table = table_in_json(json, "claims");
    verdicts_put_rows(&table, lab);
    table_end(&table);
    table = table_in_json(json, "untested");
    for (size_t i = 0; i < lab->paper_count; i++)
        put_untested(&table, lab->papers[i]);
    table_end(&table);
}
