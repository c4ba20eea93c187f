/* The results of a simulation or a replay, in each of the forms in which they are shown. */
#ifndef SIM_OUTPUT_FINDINGS_H
#define SIM_OUTPUT_FINDINGS_H

#include <stdio.h>

#include "base/units.h"
#include "experiment/sweep.h"
#include "model/stated.h"
#include "output/chart.h"
#include "output/table.h"

/* The dataset, the cluster and the bound are those of the first run. */
struct findings {
    const char *source; /* the path of the layout or the plan; NULL for generated layouts */
    const struct dataset *data;
    const struct cluster *cluster;
    const struct job *job;         /* NULL for a replay */
    const struct bound *bound;     /* NULL for a replay */
    const struct policy *policies; /* [result_count]; NULL for a replay */
    const struct result *results;
    uint32_t result_count;
    const struct statement *settings;
    const struct sweep *sweep;   /* if settings were varied; the above is then of one point */
    const struct sweep *earlier; /* the whole sweep, if another release made some of its runs */
};

/* The findings at a point of a closed sweep. They last until its first stage is dropped. */
struct findings findings_at(const struct sweep *sweep, uint32_t point);

/* The time by which to judge the policies: the job's, or where jobs keep arriving, their mean. */
enum metric findings_time(const struct findings *findings);

/* The mean of a metric of reads, or NAN if there were none: the job only writes, or lost all. */
double if_read(const struct result *result, enum metric metric);

static inline bool findings_only_write(const struct findings *findings)
{
    return findings->job && findings->job->scenario->writing.only;
}

static inline double mean_of(const struct result *result, enum metric metric)
{
    return result->estimates[metric].mean;
}

/* What the findings answer, for want of the user's own question. The caller frees it. */
char *findings_title(const struct findings *findings);

void findings_describe(struct page *page, const struct findings *findings);
void findings_put_json(yajl_gen json, const struct findings *findings);
void findings_put_rows(struct table *table, const struct findings *findings);
/* A row for each run of each policy at each point; and the cells of one, which has every metric. */
void findings_put_samples(struct table *table, const struct findings *findings);
void put_run(struct table *table, const struct result *result, uint32_t run);

void findings_plot_metric(struct chart *chart, const struct findings *findings, enum metric metric);
void findings_plot(struct chart *chart, const struct findings *findings);

/* Which release made how many of the runs, and if asked, what has changed since. The caller frees
 * it. */
char *earlier_runs_in_words(const struct sweep *sweep, bool with_changes);

/* Whether some of the runs are of this release, and some of another. */
bool findings_are_mixed(const struct findings *findings);

/* Whether to compare the policies would be to compare one release's model with another's. */
bool findings_compare_models(const struct findings *findings);

#define NO_WINNER "No policy is named the fastest, since their runs are of different models."

#define NO_SHUFFLE "There is no shuffle or reduce stage; --shuffle adds one."

#define EMPTY_NODES \
    "The added nodes are empty, so their disks serve nothing; --rebalance moves data to them."

void json_put_storage(yajl_gen json, const struct dataset *data);
void json_put_earlier_runs(yajl_gen json, const struct findings *findings);

/* Parts of the page. Each adds nothing where it does not apply. */
void page_earlier_runs(struct page *page, const struct findings *findings);
void page_estimates(struct page *page, const struct findings *findings);
void page_diffusion(struct page *page, const struct findings *findings);
void page_key_load(struct page *page, const struct findings *findings);
void page_shuffle(struct page *page, const struct findings *findings);
void page_writes(struct page *page, const struct findings *findings);
void page_consequences(struct page *page, const struct findings *findings);

/* A paragraph on how much is read, and by whom. */
void page_job(struct page *page, const struct findings *findings);

/* Whether nodes were added, and nothing was moved to them. */
bool job_has_empty_nodes(const struct job *job);

/* Items on what is copied or moved before the job, and on nodes that are left empty. */
void page_preparations(struct page *page, const struct job *job);

/* The first run over time. False, and nothing is added, unless the results have its time series. */
bool diffusion_plot(struct chart *chart, const struct findings *findings);

#endif
