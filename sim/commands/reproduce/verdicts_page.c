#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/units.h"
#include "commands/reproduce/verdicts.h"
#include "output/plot.h"

static void add_score(struct table *table, const char *name, struct score score)
{
    table_row(table);
    put_text(table, "name", name);
    for (int ruling = 0; ruling < RULING_COUNT; ruling++)
        put_count(table, ruling_names[ruling], score.counts[ruling]);
    put_share(table, "agreeing", score.agreeing_share);
    put_share(table, "median error", score.error);
}

static void describe_directions(struct page *page, const char *of_what, const uint32_t *counts)
{
    uint32_t all = counts[RIGHT] + counts[UNCLEAR] + counts[WRONG] + counts[ERRATUM];
    if (all == 0)
        return;
    page_more(page, " Of %u comparison%s%s, the direction is right in %u", all, plural(all),
              of_what, counts[RIGHT]);
    static const char *const words[] = {
        [UNCLEAR] = "unclear", [WRONG] = "wrong", [ERRATUM] = "the paper's error"};
    for (int direction = UNCLEAR; direction < DIRECTION_COUNT; direction++)
        if (counts[direction] > 0)
            page_more(page, ", %s in %u", words[direction], counts[direction]);
    page_more(page, ".");
}

static void describe_score(struct page *page, const struct lab *lab)
{
    struct score score = score_claims(lab->claims, lab->claim_count);
    uint32_t counted = score.counts[AGREES] + score.counts[DIFFERS];
    page_paragraph(page, "Of %zu claims, %u test a size", lab->claim_count, counted);
    if (counted > 0)
        page_more(
            page, ", and %u of those agree within %d%% (%.0f%%). Their median error is %.1f%%",
            score.counts[AGREES], TOLERANCE_PERCENT, 100 * score.agreeing_share, 100 * score.error);
    if (score.value_count > 0 && score.value_count < counted)
        page_more(page, ", and %.1f%% over the %u that state one value", 100 * score.value_error,
                  score.value_count);
    page_more(page, ".");
    describe_directions(page, "", score.directions);
    describe_directions(page, " in abstracts and conclusions", score.headlines);
    char *model = verdicts_model(lab);
    if (*model)
        page_more(page, " The model was changed by %s, and the notes are about the usual one.",
                  model);
    free(model);
    page_mark_finding(page);
    struct table table = table_on_page(page);
    for (size_t i = 0; i < lab->paper_count; i++) {
        struct chapter chapter = chapter_of(lab, lab->papers[i]);
        add_score(&table, chapter.paper->name, score_claims(chapter.claims, chapter.count));
    }
    if (lab->paper_count > 1)
        add_score(&table, "all", score);
}

static void add_unit(struct page *page, const char *unit)
{
    page_more(page, "%s%s", *unit && strcmp(unit, "%") != 0 ? NO_BREAK : "", unit);
}

static void tabulate(struct page *page, struct chapter chapter)
{
    struct table table = table_on_page(page);
    for (const struct claim *claim = chapter.claims; claim < chapter.claims + chapter.count;
         claim++) {
        const struct printed *printed = claim->printed;
        table_row(&table);
        put_text(&table, "claim", printed->id);
        put_shown(&table, "paper", "%s", printed->paper);
        add_unit(page, printed->unit);
        put_figure(&table, "ours", claim->ours.mean);
        add_unit(page, printed->unit);
        struct shown low = show_figure(claim->ours.low), high = show_figure(claim->ours.high);
        put_shown(&table, "interval", "%s", "");
        if (strcmp(low.text, high.text) != 0)
            page_more(page, "%s..%s%s", low.text, high.text, claim->range_over ? "*" : "");
        put_shown(&table, "error", "%s", "");
        if (claim_ruling(claim) != UNSIZED)
            page_more(page, "%+.0f%%", round(100 * claim_error(claim)) + 0.0);
        put_text(&table, "verdict", ruling_names[claim_ruling(claim)]);
        page_more(page, "%s", claim_is_borderline(claim) ? "?" : "");
        enum direction direction = claim_direction(claim);
        put_text(&table, "direction", direction == NO_COMPARISON ? "" : direction_names[direction]);
    }
}

static void give_reasons(struct page *page, struct chapter chapter, bool in_full)
{
    for (size_t i = 0; i < chapter.count; i++) {
        const struct claim *claim = &chapter.claims[i];
        enum direction direction = claim_direction(claim);
        if (!in_full && claim_ruling(claim) != DIFFERS &&
            (direction == RIGHT || direction == NO_COMPARISON))
            continue;
        char *why = claim_why(claim);
        page_item(page, "%s (%s): %s. %s", claim->printed->id, claim->printed->source,
                  claim->printed->what, why);
        free(why);
    }
}

static void list_untested(struct page *page, const struct paper *paper)
{
    bool is_first = true;
    for (const struct printed *row = printed_numbers; row->id; row++) {
        if (row->basis != BASIS_UNTESTED || strcmp(row->name, paper->name) != 0)
            continue;
        if (is_first)
            page_paragraph(page, "Not tested:");
        is_first = false;
        page_item(page, "%s (%s): %s", row->what, row->source, row->paper);
        add_unit(page, row->unit);
        page_more(page, ". %s", row->note);
    }
}

static void list_runs(struct page *page, const struct lab *lab, const struct paper *paper)
{
    bool is_first = true;
    for (size_t i = 0; i < lab->run_count; i++) {
        const struct lab_run *run = &lab->runs[i];
        if (run->paper != paper)
            continue;
        if (is_first)
            page_paragraph(page, "The scenarios lie beside this page, and were run so:");
        is_first = false;
        char *command = run_command(run);
        page_item(page, "%s", command);
        free(command);
    }
}

static void describe_paper(struct page *page, const struct lab *lab, struct chapter chapter,
                           bool in_full)
{
    page_heading(page, "%s", chapter.paper->name);
    page_paragraph(page, "%s. %s", chapter.paper->citation, chapter.paper->method);
    tabulate(page, chapter);
    for (size_t i = 0; in_full && i < lab->figure_count; i++)
        if (lab->figures[i].paper == chapter.paper->name)
            plot_on_page(&lab->figures[i].chart, page);
    give_reasons(page, chapter, in_full);
    list_untested(page, chapter.paper);
    if (in_full)
        list_runs(page, lab, chapter.paper);
}

void verdicts_describe(struct page *page, const struct lab *lab, bool in_full)
{
    describe_score(page, lab);
    page_paragraph(page, "An interval is the 95%% interval of the mean over the runs or, with a *, "
                         "the range over an input that the paper omits. The error is from the "
                         "nearest value that the paper allows. A verdict with a ? is borderline: "
                         "its interval spans the tolerance.");
    for (size_t i = 0; i < lab->paper_count; i++)
        describe_paper(page, lab, chapter_of(lab, lab->papers[i]), in_full);
}
