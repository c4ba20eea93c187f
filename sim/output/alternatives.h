/* How findings are shown when a scenario names alternatives. The calls of findings.h lead here. */
#ifndef SIM_OUTPUT_ALTERNATIVES_H
#define SIM_OUTPUT_ALTERNATIVES_H

#include "experiment/ranking.h"
#include "output/findings.h"

static inline bool findings_rank(const struct findings *findings)
{
    return findings->sweep && findings->sweep->alternatives.count > 0;
}

/* The first run of an alternative, which lasts until ranked_job_drop. */
const struct job *ranked_job(const struct sweep *sweep, const struct ranked *item);
void ranked_job_drop(const struct sweep *sweep, const struct ranked *item);

/* The bytes that each item stores. The caller frees them. */
double *ranking_storage(const struct sweep *sweep, const struct ranking *ranking);

struct shown cost_in_words(const struct sweep *sweep, double cost);

/* "14.2% shorter", "80.0% longer", or "no clear change". */
struct shown effect_in_words(const struct ranked *item);

/* The caller frees it. */
char *recommendation_in_words(const struct sweep *sweep, const struct ranking *ranking,
                              const double *stored);

void alternatives_describe(struct page *page, const struct findings *findings);
void alternatives_put_json(yajl_gen json, const struct findings *findings);
void alternatives_put_rows(struct table *table, const struct findings *findings);
void alternatives_plot(struct chart *chart, const struct findings *findings);

/* The part of the page on what would change the conclusion. */
void page_doubts(struct page *page, const struct sweep *sweep, const struct ranking *ranking);

#endif
