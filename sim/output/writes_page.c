#include "output/findings.h"

#include "base/units.h"

static void describe(struct page *page, const struct job *job)
{
    const struct writing *writing = &job->scenario->writing;
    if (job->cluster.store_count > 0)
        page_paragraph(page, "Each write goes to a storage server.");
    else if (writing->replicas == 1)
        page_paragraph(page, "Each write goes to a disk of its own node.");
    else
        page_paragraph(page, "Each write goes through a pipeline of up to %u nodes.",
                       writing->replicas);
    if (writing_buffer(writing) > 0)
        page_more(page,
                  " A worker goes on with up to %s still to drain. The times and the bound above "
                  "are to the last close, when the output is not yet safe.",
                  show_bytes((double)writing->buffer).text);
}

void page_writes(struct page *page, const struct findings *findings)
{
    if (!findings->job || !writing_is_on(&findings->job->scenario->writing))
        return;
    bool loses = false;
    for (uint32_t i = 0; i < findings->result_count; i++)
        loses |= mean_of(&findings->results[i], LOST_OUTPUT) > 0;
    page_heading(page, "Writes");
    describe(page, findings->job);
    struct table table = table_on_page(page);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        table_row(&table);
        put_text(&table, "policy", result->policy);
        put_bytes(&table, "written", mean_of(result, WRITTEN));
        put_seconds(&table, "last close", mean_of(result, MAKESPAN));
        put_seconds(&table, "durable", mean_of(result, DURABLE));
        if (loses)
            put_bytes(&table, "lost", mean_of(result, LOST_OUTPUT));
    }
    if (loses)
        page_paragraph(page, "What is lost had not reached a disk when its task ended, and a "
                             "failure kept it from doing so.");
}
