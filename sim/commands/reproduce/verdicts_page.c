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
    put_shown(table, "median error", "%s", "");
    if (!isnan(score.error))
        page_more(table->page, "%.1f%%", 100 * score.error);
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
    struct table table = table_on_page(page);
    for (size_t i = 0; i < lab->paper_count; i++) {
        struct chapter chapter = chapter_of(lab, lab->papers[i]);
        add_score(&table, chapter.paper->name, score_claims(chapter.claims, chapter.count));
    }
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
        put_shown(&table, "error", "%+.0f%%", round(100 * claim_error(claim)) + 0.0);
        put_text(&table, "verdict", ruling_names[claim_ruling(claim)]);
    }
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
        page_item(page, "berth simulate --scenario %s.yaml", run->scenario->name);
        char *settings = text_copy(run->settings);
        for (char *rest = settings; rest;) {
            char *value = strsep(&rest, " "), *name = strsep(&value, "=");
            page_more(page, strcmp(value, "true") == 0 ? " --%s" : " --%s %s", name, value);
        }
        free(settings);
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
                         "nearest value that the paper allows.");
    for (size_t i = 0; i < lab->paper_count; i++)
        describe_paper(page, lab, chapter_of(lab, lab->papers[i]), in_full);
}
