/* Findings in words. The caller frees each text. */
#ifndef SIM_OUTPUT_SENTENCES_H
#define SIM_OUTPUT_SENTENCES_H

#include "experiment/bound.h"
#include "experiment/result.h"
#include "model/stated.h"
#include "output/chart.h"
#include "output/page.h"

/* "the disk of node7, which serves ..." */
char *bottleneck_in_words(const struct bottleneck *bottleneck, const struct dataset *data,
                          const struct cluster *cluster, double makespan);

/* What sets the bound, and what would lower it, on a cluster of so many disks or shared storage. */
char *bound_in_words(const struct bound *bound, uint32_t disks, bool is_shared);

/* "+/- 2.10 s", or "" for one run; and "-36.7 s". Neither is to be freed. */
struct shown margin_in_words(struct estimate seconds, uint32_t runs);
struct shown change_in_words(double seconds);

/* In hours or minutes, where there are several. */
struct shown long_time_in_words(double seconds);

/* A time as a multiple of its bound, which is 0 when failures could lose every task. */
struct shown bound_ratio_in_words(double seconds, double bound);

/* Extend a text by a word, quoted if a shell would read it as anything else. */
void append_word(char **text, const char *word);

/* The flags that would give these settings, with `glue` between a flag and its value. */
char *settings_in_words(const struct statement *settings, const char *glue);

void chart_assumptions(struct chart *chart, const struct statement *settings);

/* Add the settings to a page, and what the layout, unless it is NULL, left to guess. */
void page_assumptions(struct page *page, const struct statement *settings,
                      const struct dataset *data);

/* After those: what is assumed of the layout's disks. Runs of another release assumed otherwise. */
void page_disk_assumptions(struct page *page, const struct statement *settings,
                           const struct dataset *data);

#endif
