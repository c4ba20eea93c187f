#include "output/findings.h"

#include "base/units.h"
#include "model/weights.h"

void page_key_load(struct page *page, const struct findings *findings)
{
    const struct job *job = findings->job;
    if (!job || !job->work.weight)
        return;
    bool is_drawn = job->scenario->subset.shape > 0;
    page_heading(page, "The sub-dataset's bytes on the busiest node");
    struct table table = table_on_page(page);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        double load = mean_of(result, KEY_LOAD), bound = mean_of(result, KEY_LOAD_BOUND);
        table_row(&table);
        put_text(&table, "policy", result->policy);
        put_bytes(&table, "load", load);
        put_shown(&table, "x bound", "%.2f", bound > 0 ? load / bound : 1);
    }
    page_paragraph(page, "%s %s in %s task%s. The bound is an even share, or the largest task.",
                   is_drawn ? "The first run drew" : "The index finds",
                   show_bytes(workload_total_weight(&job->work)).text,
                   show_count(job->work.tasks.count).text, plural(job->work.tasks.count));
    if (!job->work.compute)
        page_more(page, " The times count only reading; give --compute to let these bytes take "
                        "time.");
}
