#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/units.h"
#include "commands/reproduce/verdicts.h"
#include "output/csv.h"
#include "output/json_writer.h"

static const char *interval_kind(const struct claim *claim)
{
    return claim->range_over ? "range" : "95%";
}

/* The paper's single value, or the one of its limits that is nearest to ours. */
static double paper_value(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    bool is_low = fabs(claim->ours.mean - printed->low) <= fabs(claim->ours.mean - printed->high);
    return is_low || !isfinite(printed->high) ? printed->low : printed->high;
}

static void put_printed(yajl_gen json, const struct printed *printed)
{
    char *id = text_format("%s/%s", printed->name, printed->id);
    json_put_text(json, "id", id);
    json_put_text(json, "name", printed->name);
    json_put_text(json, "source", printed->source);
    json_put_text(json, "what", printed->what);
    json_put_text(json, "unit", printed->unit);
    json_put_text(json, "stated", printed->paper);
    free(id);
}

static void put_claim(yajl_gen json, const struct claim *claim)
{
    char *why = claim_why(claim);
    json_object(json, NULL);
    put_printed(json, claim->printed);
    json_put_number(json, "paper", paper_value(claim));
    json_put_number(json, "corrected", claim->printed->corrected);
    json_put_number(json, "ours", claim->ours.mean);
    json_put_number(json, "low", claim->ours.low);
    json_put_number(json, "high", claim->ours.high);
    json_put_text(json, "interval", interval_kind(claim));
    json_put_number(json, "error", claim_error(claim));
    json_put_text(json, "verdict", ruling_names[claim_ruling(claim)]);
    json_put_text(json, "why", why);
    json_end_object(json);
    free(why);
}

static void put_untested(yajl_gen json, const struct paper *paper)
{
    for (const struct printed *row = printed_numbers; row->id; row++) {
        if (row->basis != BASIS_UNTESTED || strcmp(row->name, paper->name) != 0)
            continue;
        json_object(json, NULL);
        put_printed(json, row);
        json_put_text(json, "why", row->note);
        json_end_object(json);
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

void verdicts_write_json(FILE *out, const struct lab *lab)
{
    yajl_gen json = json_begin(out);
    json_put_count(json, "seed", lab->seed);
    json_put_number(json, "tolerance", TOLERANCE_PERCENT / 100.0);
    put_score(json, score_claims(lab->claims, lab->claim_count));
    json_array(json, "papers");
    for (size_t i = 0; i < lab->paper_count; i++)
        put_paper(json, chapter_of(lab, lab->papers[i]));
    json_end_array(json);
    json_array(json, "claims");
    for (size_t i = 0; i < lab->claim_count; i++)
        put_claim(json, &lab->claims[i]);
    json_end_array(json);
    json_array(json, "untested");
    for (size_t i = 0; i < lab->paper_count; i++)
        put_untested(json, lab->papers[i]);
    json_end_array(json);
    json_finish(json);
}

static void write_claim(FILE *out, const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    fprintf(out, "%s/%s", printed->name, printed->id);
    const char *texts[] = {printed->name, printed->source, printed->what, printed->unit,
                           printed->paper};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        fputc(',', out);
        csv_put_text(out, texts[i]);
    }
    const double numbers[] = {paper_value(claim), printed->corrected, claim->ours.mean,
                              claim->ours.low,    claim->ours.high,   claim_error(claim)};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        fprintf(out, ",%s", isfinite(numbers[i]) ? show_exact(numbers[i]).text : "");
    fprintf(out, ",%s,%s,", interval_kind(claim), ruling_names[claim_ruling(claim)]);
    char *why = claim_why(claim);
    csv_put_text(out, why);
    fputc('\n', out);
    free(why);
}

void verdicts_write_csv(FILE *out, const struct lab *lab)
{
    fputs("id,name,source,what,unit,stated,paper,corrected,ours,low,high,error,interval,verdict,"
          "why\n",
          out);
    for (size_t i = 0; i < lab->claim_count; i++)
        write_claim(out, &lab->claims[i]);
}
