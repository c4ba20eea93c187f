#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/units.h"
#include "commands/reproduce/verdicts.h"

/* The paper's single value, or the one of its limits that is nearest to ours. */
static double paper_value(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    bool is_low = fabs(claim->ours.mean - printed->low) <= fabs(claim->ours.mean - printed->high);
    return is_low || !isfinite(printed->high) ? printed->low : printed->high;
}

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
        put_number(table, "paper", paper_value(claim));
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
        free(why);
    }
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
