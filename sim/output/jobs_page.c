#include <math.h>

#include "base/memory.h"
#include "base/order.h"
#include "experiment/jobs.h"
#include "output/jobs.h"

enum { MOST_IN_FULL = 24, SAMPLED = 9 };

bool arrivals_dominate(const struct findings *findings)
{
    if (!findings->job || findings->job->batch_count < 2)
        return false;
    double last_arrival = job_batch_arrival(findings->job, findings->job->batch_count - 1);
    for (uint32_t i = 0; i < findings->result_count; i++)
        if (2 * last_arrival > findings->results[i].estimates[MAKESPAN].mean)
            return true;
    return false;
}

static void add_summary_row(struct table *table, const char *name, const struct job_times *times,
                            bool several, const double *shares)
{
    table_row(table);
    put_text(table, "policy", name);
    put_seconds(table, several ? "mean" : "time", times->mean);
    if (several) {
        put_seconds(table, "median", times->median);
        put_seconds(table, "90%", times->p90);
        put_seconds(table, "99%", times->p99);
        put_seconds(table, "longest", times->longest);
    }
    put_share(table, "local", shares[BERTH_SAME_NODE]);
    put_share(table, "in rack", shares[BERTH_SAME_RACK]);
    put_share(table, "beyond", shares[BERTH_OTHER_RACK]);
}

static void add_summary(struct page *page, const struct findings *findings,
                        const struct records *records)
{
    bool several = findings->job->batch_count > 1;
    struct table table = table_on_page(page);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        struct job_times under = job_times_under(findings->job, result);
        double local = mean_of(result, LOCAL_SHARE);
        double beyond = mean_of(result, CROSS_RACK_SHARE), rest = 1 - local - beyond;
        if (findings_only_write(findings))
            local = rest = beyond = NAN;
        add_summary_row(&table, result->policy, &under, several,
                        (const double[]){local, rest <= 1e-14 ? 0 : rest, beyond});
    }
    if (records)
        add_summary_row(&table, "Hadoop", &records->times, several,
                        (const double[]){record_share(&records->sum, BERTH_SAME_NODE),
                                         record_share(&records->sum, BERTH_SAME_RACK),
                                         record_share(&records->sum, BERTH_OTHER_RACK)});
}

static void add_job_row(struct table *table, const struct findings *findings, uint32_t batch,
                        bool recorded)
{
    const struct job *job = findings->job;
    table_row(table);
    put_text(table, "job", job_batch_name(job, batch));
    put_seconds(table, "arrival", job_batch_arrival(job, batch));
    put_count(table, "tasks", job->batch_start[batch + 1] - job->batch_start[batch]);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        const struct job_outcome *outcome = outcome_of(job, result, batch);
        put_shown(table, result->policy, "%s %5s", show_time(outcome->seconds).text,
                  isnan(if_read(result, LOCAL_SHARE)) ? "-"
                                                      : show_share(outcome->local_share).text);
    }
    const struct record *record = record_of_batch(job, batch);
    if (!recorded)
        return;
    double share = record_share(record, BERTH_SAME_NODE);
    put_shown(table, "Hadoop", "%s%s %5s", record->succeeded < record->maps ? "* " : "",
              isnan(record->seconds) ? "-" : show_time(record->seconds).text,
              isnan(share) ? "-" : show_share(share).text);
}

/* Most jobs of a trace are tiny and a few are huge, so the sample closes in on the largest. */
static void add_sample(struct table *table, const struct findings *findings, bool recorded)
{
    static const double larger[SAMPLED] = {1, 0.75, 0.5, 0.25, 0.1, 0.05, 0.01, 0.001, 0};
    const struct job *job = findings->job;
    double *bytes = NEW(double, job->batch_count);
    for (uint32_t batch = 0; batch < job->batch_count; batch++)
        bytes[batch] = (double)job_batch_bytes(job, batch);
    uint32_t *order = rising_order(bytes, job->batch_count), shown = BERTH_NONE;
    for (int i = 0; i < SAMPLED; i++) {
        uint32_t batch = order[(uint32_t)((1 - larger[i]) * (job->batch_count - 1))];
        if (batch != shown)
            add_job_row(table, findings, shown = batch, recorded);
    }
    free(order);
    free(bytes);
}

static void add_jobs(struct page *page, const struct findings *findings, bool recorded)
{
    uint32_t count = findings->job->batch_count;
    page_heading(page, "Time and local share of %s",
                 count <= MOST_IN_FULL
                     ? "each job"
                     : "some jobs, from the smallest to the largest (--jobs-csv has all)");
    struct table table = table_on_page(page);
    if (count > MOST_IN_FULL)
        add_sample(&table, findings, recorded);
    for (uint32_t batch = 0; batch < count && count <= MOST_IN_FULL; batch++)
        add_job_row(&table, findings, batch, recorded);
}

static void describe_record(struct page *page, const struct job *job, const struct records *records)
{
    const struct record *sum = &records->sum;
    bool several = job->batch_count > 1;
    page_heading(page, "Hadoop's record, and what the comparison leaves out");
    if (!isnan(record_share(sum, BERTH_SAME_NODE)))
        page_item(page, "Hadoop ran %s map%s on a holder, %s in a holder's rack and %s elsewhere.",
                  show_count(sum->placed[BERTH_SAME_NODE]).text,
                  plural(sum->placed[BERTH_SAME_NODE]),
                  show_count(sum->placed[BERTH_SAME_RACK]).text,
                  show_count(sum->placed[BERTH_OTHER_RACK]).text);
    if (!isnan(sum->map_phase))
        page_item(page,
                  "Its time runs from submission to the last map's end. From the first map's "
                  "start, the map phase took %s%s.",
                  show_time(sum->map_phase).text, several ? " on average" : "");
    if (records->unfinished == 0)
        return;
    page_item(page, "%s of the %s maps never succeeded",
              show_count(sum->maps - sum->succeeded).text, show_count(sum->maps).text);
    if (several)
        page_more(page, ", in %s job%s (*)", show_count(records->unfinished).text,
                  plural(records->unfinished));
    page_more(page, ". Hadoop's figures are without them, and the policies run them all.");
}

static void add_caveats(struct page *page, const struct job *job)
{
    page_item(page, "Hadoop also ran reduces, jobs that are not here, and failed and speculative "
                    "attempts, and gave out tasks only at heartbeats. None of that is simulated.");
    page_item(page, "The trace does not record the hardware or the slots, so the policies run on "
                    "those under Assumptions.");
    if (job->scenario->compute.recorded_rate > 0)
        page_item(page, "Each map computes for its recorded time less its reading, so it keeps any "
                        "delay that it met under Hadoop.");
    else
        page_item(page, "Hadoop's times include computing, and the policies' only what --compute "
                        "gives: compare the locality, or add --compute recorded.");
}

void page_jobs(struct page *page, const struct findings *findings)
{
    const struct job *job = findings->job;
    struct records records;
    bool recorded = job && gather_records(job, &records);
    if (!job || (job->batch_count == 1 && !recorded))
        return;
    if (job->batch_count > 1)
        page_heading(page, "Times of the %s jobs, and where their bytes were read",
                     show_count(job->batch_count).text);
    else
        page_heading(page, "Beside Hadoop: the job's time, and where its bytes were read");
    add_summary(page, findings, recorded ? &records : NULL);
    if (job->batch_count > 1)
        add_jobs(page, findings, recorded);
    if (recorded) {
        describe_record(page, job, &records);
        add_caveats(page, job);
    }
}
