#include "output/findings.h"

#include <math.h>

#include "base/units.h"

enum { MOST_NAMED = 4 };

static void add_name(struct page *page, uint32_t *named, const char *name)
{
    if (++*named <= MOST_NAMED)
        page_more(page, "%s%s", *named > 1 ? ", " : "", name);
}

static void end_names(struct page *page, uint32_t named)
{
    if (named > MOST_NAMED)
        page_more(page, " and %s more", show_count(named - MOST_NAMED).text);
    page_more(page, ".");
}

static void name_removed_nodes(struct page *page, const struct dataset *data, const char *when)
{
    const struct dataset *before = data->change.before;
    uint32_t named = 0;
    for (uint32_t node = 0; node < before->layout.node_count; node++) {
        struct name_buffer room;
        if (data->node_of_origin[before->catalog ? before->node_origin[node] : node] != BERTH_NONE)
            continue;
        if (named == 0)
            page_item(page, "Removed%s: ", when);
        add_name(page, &named, dataset_node_name(before, node, &room));
    }
    if (named > 0)
        end_names(page, named);
}

static void name_incidents(struct page *page, const struct job *job, const char *when, double end)
{
    static const char *const verbs[] = {"Failing", "Joining", "Slowing"};
    for (uint32_t i = 0, lines = 0; i < job->incident_count && lines < 2 * MOST_NAMED; lines++) {
        struct incident first = job->incidents[i];
        page_item(page, "%s at %s%s%s: ", verbs[first.kind], show_time(first.time).text, when,
                  first.time > end ? ", when the job is already over" : "");
        uint32_t named = 0;
        for (; i < job->incident_count && job->incidents[i].time == first.time &&
               job->incidents[i].kind == first.kind;
             i++) {
            struct name_buffer room;
            uint32_t id = job->incidents[i].id;
            uint32_t node = first.kind == INCIDENT_SLOW ? job->cluster.disk_node[id] : id;
            add_name(page, &named, dataset_node_name(job->data, node, &room));
            if (first.kind == INCIDENT_SLOW && named <= MOST_NAMED)
                page_more(page, "/%u", id - job->cluster.first_disk[node]);
        }
        end_names(page, named);
    }
}

static struct shown show_mean_count(double count)
{
    return count == floor(count) || count >= 100 ? show_count((uint64_t)round(count))
                                                 : show_figure(count);
}

static void count_by_policy(struct page *page, const struct result *results, uint32_t count,
                            enum metric metric)
{
    for (uint32_t i = 0; i < count; i++) {
        double mean = results[i].estimates[metric].mean;
        page_more(page, "%s%s under %s", i ? ", " : "",
                  metric == LOST_BYTES ? show_bytes(mean).text : show_mean_count(mean).text,
                  results[i].policy);
    }
}

static void count_losses(struct page *page, const struct result *results, uint32_t count)
{
    double most = 0;
    bool alike = true;
    for (uint32_t i = 0; i < count; i++) {
        most = fmax(most,
                    results[i].estimates[LOST_BYTES].mean + results[i].estimates[LOST_TASKS].mean);
        alike &= results[i].estimates[LOST_BYTES].mean == results[0].estimates[LOST_BYTES].mean;
    }
    if (most == 0) {
        page_item(page, "All the data was read.");
        return;
    }
    page_item(page, "Data was lost, for want of a replica or a worker: ");
    if (alike)
        page_more(page, "%s", show_bytes(results[0].estimates[LOST_BYTES].mean).text);
    else
        count_by_policy(page, results, count, LOST_BYTES);
    page_more(page, ".");
}

void page_consequences(struct page *page, const struct findings *findings)
{
    const struct job *job = findings->job;
    const struct result *results = findings->results;
    uint32_t result_count = findings->result_count;
    if (!job)
        return;
    const struct change *change = &job->data->change;
    const struct changes *asked = &job->scenario->changes;
    bool removes = asked->removed_nodes.count > 0 || asked->removed_racks.count > 0;
    if (!removes && change->copied_bytes == 0 && job->incident_count == 0)
        return;
    const char *when = results[0].runs > 1 ? " in the first run" : "";
    page_heading(page, "What happened");
    if (removes)
        name_removed_nodes(page, job->data, when);
    if (change->copied_bytes > 0)
        page_item(page, "New replicas take %s of copying, which is done before the job starts.",
                  show_bytes((double)change->copied_bytes).text);
    double end = 0;
    for (uint32_t i = 0; i < result_count; i++)
        end = fmax(end, results[i].samples[MAKESPAN][0]);
    name_incidents(page, job, when, end);
    if (asked->failures.count > 0) {
        page_item(page, "Tasks redone: ");
        count_by_policy(page, results, result_count, REDONE_TASKS);
        page_more(page, ".");
    }
    if (removes || job->incident_count > 0)
        count_losses(page, results, result_count);
}
