#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/units.h"
#include "commands/reproduce/verdicts.h"

static void add_score(struct page *page, const char *name, struct score score)
{
    page_cell(page, "%s", name);
    for (int ruling = 0; ruling < RULING_COUNT; ruling++)
        page_cell(page, "%u", score.counts[ruling]);
    page_cell(page, "%s", "");
    if (!isnan(score.error))
        page_more(page, "%.1f%%", 100 * score.error);
}

static void describe_score(struct page *page, const struct lab *lab)
{
    struct score score = score_claims(lab->claims, lab->claim_count);
    page_paragraph(page,
                   "Verdicts on %zu claims: agrees (within %d%%) %u, differs %u, corrected %u, "
                   "fitted %u. The median error of those that were "
                   "not fitted is %.1f%%.",
                   lab->claim_count, TOLERANCE_PERCENT, score.counts[AGREES], score.counts[DIFFERS],
                   score.counts[CORRECTED], score.counts[FITTED], 100 * score.error);
    if (score.value_count > 0)
        page_more(page, " Over the %u that state one value and needed no correcting, it is %.1f%%.",
                  score.value_count, 100 * score.value_error);
    page_mark_finding(page);
    if (lab->paper_count == 1)
        return;
    page_table(page);
    page_text_column(page, "name");
    for (int ruling = 0; ruling < RULING_COUNT; ruling++)
        page_number_column(page, ruling_names[ruling]);
    page_number_column(page, "median error");
    for (size_t i = 0; i < lab->paper_count; i++) {
        struct chapter chapter = chapter_of(lab, lab->papers[i]);
        add_score(page, chapter.paper->name, score_claims(chapter.claims, chapter.count));
    }
    add_score(page, "all", score);
}

static void add_unit(struct page *page, const char *unit)
{
    page_more(page, "%s%s", *unit && strcmp(unit, "%") != 0 ? NO_BREAK : "", unit);
}

static void add_claim(struct page *page, const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    page_cell(page, "%s", printed->id);
    page_cell(page, "%s", printed->paper);
    add_unit(page, printed->unit);
    page_cell(page, "%s", show_figure(claim->ours.mean).text);
    add_unit(page, printed->unit);
    struct shown low = show_figure(claim->ours.low), high = show_figure(claim->ours.high);
    page_cell(page, "%s", "");
    if (strcmp(low.text, high.text) != 0)
        page_more(page, "%s..%s%s", low.text, high.text, claim->range_over ? "*" : "");
    page_cell(page, "%+.0f%%", round(100 * claim_error(claim)) + 0.0);
    page_cell(page, "%s", ruling_names[claim_ruling(claim)]);
}

static void tabulate(struct page *page, struct chapter chapter)
{
    page_table(page);
    page_text_column(page, "claim");
    page_number_column(page, "paper");
    page_number_column(page, "ours");
    page_number_column(page, "interval");
    page_number_column(page, "error");
    page_text_column(page, "verdict");
    for (size_t i = 0; i < chapter.count; i++)
        add_claim(page, &chapter.claims[i]);
}

static void give_reasons(struct page *page, struct chapter chapter, bool in_full)
{
    for (size_t i = 0; i < chapter.count; i++) {
        const struct claim *claim = &chapter.claims[i];
        if (!in_full && claim_ruling(claim) != DIFFERS)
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
        page_item(page, "berth simulate --scenario %s.yaml %s", run->scenario->name, run->flags);
    }
}

static void describe_paper(struct page *page, const struct lab *lab, struct chapter chapter,
                           bool in_full)
{
    page_heading(page, "%s", chapter.paper->name);
    page_paragraph(page, "%s. %s", chapter.paper->citation, chapter.paper->method);
    tabulate(page, chapter);
    for (size_t i = 0; in_full && i < lab->figure_count; i++)
        if (lab->figures[i]->paper == chapter.paper->name)
            chart_show(&lab->figures[i]->chart, (struct easel){.page = page});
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
                         "nearest value that the paper allows.");
    for (size_t i = 0; i < lab->paper_count; i++)
        describe_paper(page, lab, chapter_of(lab, lab->papers[i]), in_full);
}
