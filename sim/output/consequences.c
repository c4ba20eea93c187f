#include "output/findings.h"

#include <math.h>

#include "base/units.h"
#include "output/sentences.h"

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

static void describe_striping(struct page *page, const struct job *job)
{
    const struct dataset *data = job->data;
    const char *name = job->scenario->changes.ec;
    const struct codec *codec =
        &data->catalog->codecs[names_find(&data->catalog->codec_names, name, strlen(name))];
    double before = dataset_stored_bytes(data->change.before), after = dataset_stored_bytes(data);
    page_item(page,
              "Under %s the data takes %s in place of %s, which is %s %s. Writing it anew "
              "moves %s.",
              name, show_bytes(after).text, show_bytes(before).text,
              show_share(fabs(after - before) / fmax(before, 1)).text,
              after > before ? "more" : "less", show_bytes((double)data->change.copied_bytes).text);
    uint32_t racks = (codec->data_parts + 2 * codec->parity_parts - 1) / codec->parity_parts;
    if (data->has_racks && data->rack_count < racks)
        page_more(page, " It takes %u racks to survive the loss of one.", racks);
}

static void describe_balancing(struct page *page, const struct job *job)
{
    const struct rebalanced *done = &job->data->change.rebalanced;
    const struct balancing *asked = &job->scenario->changes.balancing;
    if (done->bytes > 0)
        page_item(page, "The Balancer first moves %s in about %s, and leaves the nodes",
                  show_bytes(done->bytes).text, long_time_in_words(done->seconds).text);
    else
        page_item(page, "The Balancer moves nothing, and the nodes stay");
    page_more(page, " %s to %s full.", show_share(done->least_use).text,
              show_share(done->most_use).text);
    if (done->is_stuck)
        page_more(page,
                  " It gives up there: what is left is under 10 MiB, has just moved, or would "
                  "be on fewer racks.");
    else if (done->bytes == 0)
        page_more(page, " That is within its threshold; try a lower --balancer-threshold.");
    if (done->bytes > 1.01 * done->listed_bytes)
        page_more(page, " Of what it moves, %s is this layout's.",
                  show_bytes(done->listed_bytes).text);
    if (!done->is_by_report && asked->capacity == 0)
        page_more(page,
                  " This takes the layout for all the data, on nodes of %s; give "
                  "--node-capacity if there is more.",
                  show_bytes(done->node_capacity).text);
}

bool job_has_empty_nodes(const struct job *job)
{
    const struct changes *asked = &job->scenario->changes;
    const struct change *change = &job->data->change;
    return asked->added_nodes > 0 && job->data->store_count == 0 && change->copied_bytes == 0 &&
           change->rebalanced.listed_bytes == 0;
}

static bool job_has_preparations(const struct job *job)
{
    const struct changes *asked = &job->scenario->changes;
    return job->data->store_count == 0 && (job->data->change.copied_bytes > 0 || *asked->ec ||
                                           asked->balancing.is_on || job_has_empty_nodes(job));
}

void page_preparations(struct page *page, const struct job *job)
{
    const struct changes *asked = &job->scenario->changes;
    if (!job_has_preparations(job))
        return;
    if (*asked->ec)
        describe_striping(page, job);
    else if (job->data->change.copied_bytes > 0)
        page_item(page, "New replicas take %s of copying, which is done before the job starts.",
                  show_bytes((double)job->data->change.copied_bytes).text);
    if (asked->balancing.is_on)
        describe_balancing(page, job);
    if (job_has_empty_nodes(job))
        page_item(page, "%s", asked->balancing.is_on ? "The added nodes stay empty." : EMPTY_NODES);
}

void page_consequences(struct page *page, const struct findings *findings)
{
    const struct job *job = findings->job;
    const struct result *results = findings->results;
    uint32_t result_count = findings->result_count;
    if (!job)
        return;
    const struct changes *asked = &job->scenario->changes;
    bool removes = asked->removed_nodes.count > 0 || asked->removed_racks.count > 0;
    if (!removes && !job_has_preparations(job) && job->incident_count == 0)
        return;
    const char *when = results[0].runs > 1 ? " in the first run" : "";
    page_heading(page, "What happened");
    if (removes)
        name_removed_nodes(page, job->data, when);
    page_preparations(page, job);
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
