/* The jobs of a run one by one, and beside them what a Rumen trace says that Hadoop achieved. */
#ifndef SIM_OUTPUT_JOBS_H
#define SIM_OUTPUT_JOBS_H

#include "output/findings.h"
#include "output/json_writer.h"

/* Whether the time of the last job's end says more about the arrivals than about the policies. */
bool arrivals_dominate(const struct findings *findings);

/* Nothing, for one job of which there is no record. */
void page_jobs(struct page *page, const struct findings *findings);

/* A result's keys "jobs", "job_seconds" and "hadoop", each where there is something to say. */
void json_put_jobs(yajl_gen json, const struct job *job, const struct result *result);

/* A row for each job under each policy, and under Hadoop. */
void jobs_write_csv(FILE *out, const struct findings *findings);

#endif
