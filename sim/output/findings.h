/* The results of a simulation or a replay, in each of the forms in which they are shown. */
#ifndef SIM_OUTPUT_FINDINGS_H
#define SIM_OUTPUT_FINDINGS_H

#include <stdio.h>

#include "base/units.h"
#include "experiment/sweep.h"
#include "model/stated.h"
#include "output/chart.h"

/* The dataset, the cluster and the bound are those of the first run. */
struct findings {
    const char *source; /* the path of the layout or the plan; NULL for generated layouts */
    const struct dataset *data;
    const struct cluster *cluster;
    const struct job *job;     /* NULL for a replay */
    const struct bound *bound; /* NULL for a replay */
    const struct result *results;
    uint32_t result_count;
    const struct statement *settings;
    const struct sweep *sweep; /* if settings were varied; the above is then of one point */
};

/* The findings at a point of a closed sweep. They last until its first stage is dropped. */
struct findings findings_at(const struct sweep *sweep, uint32_t point);

/* The time by which to judge the policies: the job's, or where jobs keep arriving, their mean. */
enum metric findings_time(const struct findings *findings);

/* A figure about reads, or a dash if there were none: the job only writes, or lost all its data. */
struct shown if_read(const struct result *result, struct shown figure);

static inline bool findings_only_write(const struct findings *findings)
{
    return findings->job && findings->job->scenario->writing.only;
}

void findings_describe(struct page *page, const struct findings *findings);
void findings_write_json(FILE *out, const struct findings *findings);
void findings_write_csv(FILE *out, const struct findings *findings);
void findings_plot(struct easel easel, const struct findings *findings);

#endif
