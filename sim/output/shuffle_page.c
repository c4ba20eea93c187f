#include "output/findings.h"

#include "model/shuffle.h"

void page_shuffle(struct page *page, const struct findings *findings)
{
    const struct job *job = findings->job;
    if (!job || !job->reduces)
        return;
    uint64_t reducers = 0;
    for (uint32_t batch = 0; batch < job->batch_count; batch++)
        reducers += job->reduces[batch].reducers;
    page_heading(page, "Shuffle");
    page_paragraph(page, "%s reducer%s %s.", show_count(reducers).text,
                   reducers == 1 ? " fetches" : "s fetch",
                   show_bytes(mean_of(findings->results, SHUFFLED)).text);
    if (job->batch_count > 1)
        page_more(page, " They share disks and links with other jobs' tasks, but not slots.");
    struct table table = table_on_page(page);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        table_row(&table);
        put_text(&table, "policy", result->policy);
        put_seconds(&table, "last map", mean_of(result, MAP_TIME));
        put_seconds(&table, "mean fetch", mean_of(result, MEAN_FETCH));
        put_seconds(&table, "end", mean_of(result, MAKESPAN));
    }
}
