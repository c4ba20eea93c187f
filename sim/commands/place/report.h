/* Moves of replicas and what they buy, in each of the forms in which they are shown. */
#ifndef SIM_COMMANDS_PLACE_REPORT_H
#define SIM_COMMANDS_PLACE_REPORT_H

#include "commands/place/setrep.h"
#include "model/stated.h"
#include "output/chart.h"
#include "output/table.h"

/* Whether to move, and why. The caller frees the text. */
char *verdict_in_words(const struct relayout *relayout);

/* The setrep may be NULL. */
void moves_describe(struct page *page, const struct relayout *relayout, const struct setrep *setrep,
                    const struct statement *settings);
void moves_put_json(yajl_gen json, const struct relayout *relayout,
                    const struct statement *settings);

/* A row a move: block,from,to,bytes. */
void moves_put_rows(struct table *table, const struct relayout *relayout);
void moves_plot(struct chart *chart, const struct relayout *relayout,
                const struct statement *settings);

#endif
