#include "commands/reproduce/figures.h"

#include "base/memory.h"
#include "commands/reproduce/readings.h"

void plot_bars(const struct lab *lab, struct chart *chart, const char *title, struct axis y,
               const struct bar *bars)
{
    size_t count = 0;
    while (bars[count].name)
        count++;
    const char **names = NEW(const char *, count);
    for (size_t i = 0; i < count; i++)
        names[i] = bars[i].name;
    chart_panel(chart, title, (struct axis){.names = names, .name_count = count}, y);
    free(names);
    chart_series(chart, "ours", MARK_BARS, 0);
    for (size_t i = 0; i < count; i++)
        chart_estimate(chart, (double)i, lab_claimed(lab, "%s", bars[i].id)->ours);
    chart_series(chart, "paper", MARK_BARS, 1);
    for (size_t i = 0; i < count; i++)
        plot_stated(chart, (double)i, lab_claimed(lab, "%s", bars[i].id));
}

void open_stated(struct chart *chart, const char *label, uint32_t colour)
{
    chart_series(chart, label ? chart_text(chart, "%s, paper", label) : "paper", MARK_STATED,
                 colour);
}

void plot_stated(struct chart *chart, double x, const struct claim *claim)
{
    chart_point(chart, x, claim_paper_value(claim));
}

static void add_ratios(struct chart *chart, const struct claim *const *claims, size_t count)
{
    const char **names = NEW(const char *, count);
    for (size_t i = 0; i < count; i++)
        names[i] = claims[i]->printed->id;
    chart_panel(chart, NULL, (struct axis){.names = names, .name_count = count},
                (struct axis){"ours over the paper's", 0.08, 12.5, .logarithmic = true});
    free(names);
    for (int side = -1; side <= 1; side += 2) {
        chart_series(chart, NULL, MARK_DASHES, 7);
        chart_point(chart, -0.6, 1 + side * TOLERANCE_PERCENT / PERCENT);
        chart_point(chart, (double)count - 0.4, 1 + side * TOLERANCE_PERCENT / PERCENT);
    }
    for (enum ruling ruling = 0; ruling < UNSIZED; ruling++) {
        chart_series(chart, ruling_names[ruling], MARK_POINTS, ruling);
        for (size_t i = 0; i < count; i++) {
            if (claim_ruling(claims[i]) != ruling)
                continue;
            double stated =
                claim_error(claims[i]) == 0 ? claims[i]->ours.mean : claim_paper_value(claims[i]);
            struct estimate ratio = scaled(claims[i]->over_runs, 1 / stated);
            double shown = fmin(fmax(ratio.mean, 0.1), 10);
            chart_estimate(chart, (double)i, shown == ratio.mean ? ratio : exactly(shown));
        }
    }
}

void plot_all_claims(struct lab *lab, const struct claim *claims, size_t count)
{
    enum { MOST_IN_PANEL = 26 };
    const struct claim **sized = NEW(const struct claim *, count);
    size_t sized_count = 0;
    for (size_t i = 0; i < count; i++)
        if (claim_ruling(&claims[i]) != UNSIZED)
            sized[sized_count++] = &claims[i];
    struct chart *chart = lab_figure(
        lab, "claims", NULL,
        "With 95% intervals. Between the dashed lines a claim agrees. One that meets the paper's "
        "limit stands at 1, and one that is off tenfold or more at 0.1 or 10.");
    chart->title = chart_text(chart, "The claims of %s", claims->printed->name);
    size_t panels = (sized_count + MOST_IN_PANEL - 1) / MOST_IN_PANEL;
    chart->height = panels > 3 ? 1200 : 660; /* the names stand upright, and take half of it */
    for (size_t panel = 0; panel < panels; panel++) {
        size_t first = panel * sized_count / panels;
        add_ratios(chart, sized + first, (panel + 1) * sized_count / panels - first);
    }
    free((void *)sized);
}
