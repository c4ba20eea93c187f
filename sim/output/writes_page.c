#include "output/writes_page.h"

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

void page_writes(struct page *page, const struct job *job, const struct result *results,
                 uint32_t result_count)
{
    if (!writing_is_on(&job->scenario->writing))
        return;
    bool loses = false;
    for (uint32_t i = 0; i < result_count; i++)
        loses |= results[i].estimates[LOST_OUTPUT].mean > 0;
    page_heading(page, "Writes");
    describe(page, job);
    page_table(page);
    page_text_column(page, "policy");
    page_number_column(page, "written");
    page_number_column(page, "last close");
    page_number_column(page, "durable");
    if (loses)
        page_number_column(page, "lost");
    for (uint32_t i = 0; i < result_count; i++) {
        const struct estimate *estimates = results[i].estimates;
        page_cell(page, "%s", results[i].policy);
        page_cell(page, "%s", show_bytes(estimates[WRITTEN].mean).text);
        page_cell(page, "%s", show_time(estimates[MAKESPAN].mean).text);
        page_cell(page, "%s", show_time(estimates[DURABLE].mean).text);
        if (loses)
            page_cell(page, "%s", show_bytes(estimates[LOST_OUTPUT].mean).text);
    }
    if (loses)
        page_paragraph(page, "What is lost had not reached a disk when its task ended, and a "
                             "failure kept it from doing so.");
}
