#include <string.h>

#include "base/memory.h"
#include "base/order.h"
#include "base/words.h"
#include "output/alternatives.h"
#include "output/findings_sweep.h"
#include "output/jobs.h"
#include "output/sentences.h"
#include "policy/policy.h"

double if_read(const struct result *result, enum metric metric)
{
    bool reads = mean_of(result, MAX_SERVED) > 0 || mean_of(result, MAX_READ) > 0;
    return reads ? mean_of(result, metric) : NAN;
}

void page_job(struct page *page, const struct findings *findings)
{
    const struct result *first = &findings->results[0];
    const struct cluster *cluster = findings->cluster;
    uint32_t nodes = cluster->node_count - cluster->store_count, racks = 0;
    bool *seen = NEW(bool, cluster->rack_count);
    double bytes = 0;
    for (uint32_t node = 0; node < cluster->node_count; node++) {
        bytes += first->served[node];
        racks += node < nodes && !seen[cluster->node_rack[node]];
        seen[cluster->node_rack[node]] = true;
    }
    free(seen);
    uint64_t left_out = findings->data->catalog ? findings->data->catalog->left_out.blocks : 0;
    if (findings_only_write(findings))
        page_paragraph(page, "%s write%s",
                       show_count(findings->job->work.tasks.count + left_out).text,
                       plural(findings->job->work.tasks.count));
    else
        page_paragraph(page, "%s read%s of %s", show_count(first->read_count + left_out).text,
                       plural(first->read_count), show_bytes(bytes).text);
    page_more(page, " by %s worker%s on %s node%s", show_count(cluster->worker_count).text,
              plural(cluster->worker_count), show_count(nodes).text, plural(nodes));
    if (racks > 1)
        page_more(page, " in %s racks", show_count(racks).text);
    if (cluster->store_count > 0)
        page_more(page, ", from %s storage server%s", show_count(cluster->store_count).text,
                  plural(cluster->store_count));
    if (left_out > 0)
        page_more(page, "; estimated from a sample");
    if (first->runs > 1)
        page_more(page, "; the mean of %s runs", show_count(first->runs).text);
    page_more(page, ".");
}

static void add_table(struct page *page, const struct findings *findings)
{
    struct table table = table_on_page(page);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        struct estimate time = result->estimates[MAKESPAN];
        table_row(&table);
        put_text(&table, "policy", result->policy);
        put_seconds(&table, "time", time.mean);
        if (result->runs > 1)
            put_shown(&table, "95% interval", "%s", margin_in_words(time, result->runs).text);
        put_shown(&table, "x bound", "%s",
                  bound_ratio_in_words(time.mean, mean_of(result, LOWER_BOUND)).text);
        if (!findings_only_write(findings)) {
            put_share(&table, "local", if_read(result, LOCAL_SHARE));
            put_seconds(&table, "mean read", if_read(result, MEAN_READ));
            put_seconds(&table, "max read", if_read(result, MAX_READ));
            put_bytes(&table, "most served", mean_of(result, MAX_SERVED));
        }
        put_share(&table, "idle", mean_of(result, IDLE_SHARE));
    }
}

enum metric findings_time(const struct findings *findings)
{
    return arrivals_dominate(findings) ? MEAN_JOB : MAKESPAN;
}

static void add_differences(struct page *page, const struct findings *findings)
{
    enum metric time = findings_time(findings);
    const struct result *first = &findings->results[0];
    page_heading(page, "%s against %s%s", time == MAKESPAN ? "Time" : "Mean job time",
                 first->policy, first->runs > 1 ? ", from the runs in pairs" : "");
    struct table table = table_on_page(page);
    for (uint32_t i = 1; i < findings->result_count; i++) {
        struct estimate more = result_difference(&findings->results[i], first, time);
        table_row(&table);
        put_text(&table, "policy", findings->results[i].policy);
        put_quantity(&table, "difference", more.mean, change_in_words);
        if (first->runs > 1)
            put_shown(&table, "95% interval", "%s", margin_in_words(more, first->runs).text);
    }
}

/* Of all but `except`, which may be NULL. */
static const struct result *fastest(const struct findings *findings, const struct result *except,
                                    enum metric time)
{
    const struct result *best = &findings->results[except == findings->results];
    for (const struct result *result = best; result < findings->results + findings->result_count;
         result++)
        if (result != except && mean_of(result, time) < mean_of(best, time))
            best = result;
    return best;
}

/* What the user runs today is likely to be Spark, or else the policy that was named first. */
static const struct result *baseline(const struct findings *findings)
{
    for (uint32_t i = 0; i < findings->result_count; i++)
        if (strcmp(findings->results[i].policy, "spark") == 0)
            return &findings->results[i];
    return findings->results;
}

static void compare_with_baseline(struct page *page, const struct findings *findings,
                                  const struct result *best, enum metric time)
{
    /* If the baseline is the best, the one to compare it with is the next best. */
    const struct result *other =
        best == baseline(findings) ? fastest(findings, best, time) : baseline(findings);
    bool beats_any = false;
    for (uint32_t i = 0; i < findings->result_count; i++)
        beats_any |= result_is_faster(best, &findings->results[i], time);
    if (!beats_any && findings->result_count > 2)
        page_more(page, "These runs show no clear difference between the policies. ");
    else if (result_is_faster(best, other, time))
        page_more(page, "%s is %.2f times as fast as %s. ", best->policy,
                  mean_of(other, time) / mean_of(best, time), other->policy);
    else
        page_more(page, "These runs show no clear difference between %s and %s. ", best->policy,
                  other->policy);
}

static void judge_by_jobs(struct page *page, const struct findings *findings)
{
    const struct job *job = findings->job;
    const struct result *best = fastest(findings, NULL, MEAN_JOB);
    page_more(page, "Jobs arrive for %s, so what counts is their mean time: %s under %s. ",
              show_time(job_batch_arrival(job, job->batch_count - 1)).text,
              show_time(mean_of(best, MEAN_JOB)).text, best->policy);
    if (findings->result_count > 1)
        compare_with_baseline(page, findings, best, MEAN_JOB);
    page_more(page, "The table's time and bound are those of the last job's end.");
}

/* What would relieve the bottleneck, if that is not what would lower the bound. Else NULL. */
static const char *other_remedy(const struct findings *findings, const struct result *best)
{
    const double margin = 1.05, much_idle = 0.5;
    enum bound_term cause = bound_cause(findings->bound);
    bool is_of_workers = cause == BOUND_WORK || cause == BOUND_CROWD;
    if (best->bottleneck.seconds <= margin * bound_seconds(findings->bound))
        return NULL;
    switch (best->bottleneck.part) {
    case PART_UPLINK_OUT:
    case PART_UPLINK_IN:
        return findings->job->reduces
                   ? "a rack's uplink, which a faster --uplink or a smaller shuffle would relieve"
                   : "a rack's uplink, which a faster --uplink or replicas in more racks would "
                     "relieve";
    case PART_LINK_OUT:
    case PART_LINK_IN:
        return findings->job->reduces
                   ? "a node's link, which a faster --nic or a smaller shuffle would relieve"
                   : "a node's link, which a faster --nic or more local reads would relieve";
    case PART_DISK:
        return is_of_workers ? "one disk, which a more even choice of replicas would relieve"
                             : NULL;
    default:
        return is_of_workers && mean_of(best, IDLE_SHARE) >= much_idle
                   ? "one worker while most stand idle, which a more even share would relieve"
                   : NULL;
    }
}

static void add_verdict(struct page *page, const struct findings *findings)
{
    const struct result *best = fastest(findings, NULL, MAKESPAN);
    double time = mean_of(best, MAKESPAN), bound = mean_of(best, LOWER_BOUND);
    page_paragraph(page, "%s", "");
    page_mark_finding(page);
    if (!findings->bound) {
        page_more(page,
                  "In any order, these reads need %s: the time of the busiest disk, link or "
                  "worker.",
                  show_time(bound).text);
        return;
    }
    if (findings_compare_models(findings)) {
        page_more(page, NO_WINNER);
        return;
    }
    if (mean_of(best, LOST_BYTES) > 0)
        page_more(page, "%s of the data is lost under %s, and the times are of the rest. ",
                  show_bytes(mean_of(best, LOST_BYTES)).text, best->policy);
    if (arrivals_dominate(findings)) {
        judge_by_jobs(page, findings);
        return;
    }
    if (findings->result_count > 1)
        compare_with_baseline(page, findings, best, MAKESPAN);
    if (bound == 0 && time > 0) {
        page_more(page, "There is no lower bound, since every task could be lost.");
        return;
    }
    page_more(page, "No scheduler could end before %s, so ", show_time(bound).text);
    if (time - bound <= 0.0005 * time)
        page_more(page, "none can improve on %s. ", best->policy);
    else
        page_more(page, "a better one than %s would save at most %s. ", best->policy,
                  show_share(1 - bound / time).text);
    char *cause = bound_in_words(findings->bound, findings->cluster->disk_count,
                                 findings->cluster->store_count > 0);
    const char *remedy = findings->cluster->store_count > 0 ? NULL : other_remedy(findings, best);
    const char *advice = strstr(cause, ", which");
    if (remedy && advice)
        page_more(page, "That bound comes from %.*s, but %s is held back by %s.",
                  (int)(advice - cause), cause, best->policy, remedy);
    else
        page_more(page, "That bound comes from %s.", cause);
    if (findings->job->reduces && findings->job->batch_count == 1)
        page_more(page, " It includes the least that the reducers' disks and computing need.");
    free(cause);
}

static void add_empty_nodes(struct page *page, const struct findings *findings)
{
    const berth_layout *layout = &findings->data->layout;
    if (!findings->job || findings_only_write(findings) || findings->data->store_count > 0)
        return;
    bool *holds = NEW(bool, layout->node_count);
    uint32_t empty = layout->node_count;
    for (uint32_t i = 0; i < layout->replica_start[layout->block_count]; i++) {
        empty -= !holds[layout->replica_node[i]];
        holds[layout->replica_node[i]] = true;
    }
    free(holds);
    if (empty >= layout->node_count / 10.0)
        page_item(page, "%s of the %s nodes hold%s none of the data; berth place finds moves.",
                  show_count(empty).text, show_count(layout->node_count).text,
                  empty == 1 ? "s" : "");
}

static void add_bottlenecks(struct page *page, const struct findings *findings)
{
    page_heading(page, "Bottleneck%s", findings->results[0].runs > 1 ? " in the first run" : "");
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        char *words = bottleneck_in_words(&result->bottleneck, findings->data, findings->cluster,
                                          result->samples[MAKESPAN][0]);
        page_item(page, "%s: %s.", result->policy, words);
        free(words);
    }
    add_empty_nodes(page, findings);
}

static void add_busiest_nodes(struct page *page, const struct findings *findings)
{
    enum { MOST_LISTED = 5 };
    uint32_t nodes = findings->cluster->node_count;
    uint32_t *order = falling_order(findings->results[0].served, nodes);
    page_heading(page, "Bytes served by the busiest nodes");
    if (findings->result_count > 1)
        page_more(page, " under %s", findings->results[0].policy);
    if (findings->results[0].runs > 1)
        page_more(page, ", in the first run");
    struct table table = table_on_page(page);
    for (uint32_t row = 0; row < nodes && row < MOST_LISTED; row++) {
        struct name_buffer room;
        table_row(&table);
        put_text(&table, "node", dataset_node_name(findings->data, order[row], &room));
        for (uint32_t i = 0; i < findings->result_count; i++)
            put_bytes(&table, findings->results[i].policy, findings->results[i].served[order[row]]);
    }
    free(order);
}

static bool has_lagged(const struct findings *findings, uint32_t policy)
{
    bool lagged = result_has(&findings->results[policy], LAG);
    for (uint32_t point = 0; findings->sweep && point < findings->sweep->point_count; point++)
        lagged |= result_has(&findings->sweep->points[point].comparison.results[policy], LAG);
    return lagged;
}

static void add_lag(struct page *page, const struct findings *findings)
{
    char *names = NULL;
    for (uint32_t i = 0; i < findings->result_count; i++)
        if (has_lagged(findings, i))
            text_extend(&names, "%s%s", names ? ", " : "", findings->results[i].policy);
    if (names)
        page_item(
            page,
            "Rates lagged a little behind events under %s, which moves a plan's time by under "
            "0.1%%; --exact prevents that, and takes longer.",
            names);
    free(names);
}

void page_estimates(struct page *page, const struct findings *findings)
{
    if (result_has(findings->results, SAMPLE_SCALE))
        page_item(page,
                  "These are estimates: a sample of %s blocks ran, and its times and bytes are "
                  "multiplied by %.3g. That overstates the idle end of the job; --sample sets the "
                  "size, and --exact runs it all.",
                  show_count(findings->data->catalog->block_names.count).text,
                  mean_of(findings->results, SAMPLE_SCALE));
    add_lag(page, findings);
    if (!findings->job || findings->job->unnamed_disks == 0 || findings->job->scenario->is_foreseen)
        return;
    for (uint32_t i = 0; i < findings->result_count; i++)
        if (findings->policies[i].knows_disks)
            page_item(page,
                      "%s is told the dealt disks, as it would be by the NameNode, so its time is "
                      "an estimate.",
                      findings->policies[i].name);
}

char *findings_title(const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    if (!sweep)
        return text_copy(!findings->job               ? "A plan replayed"
                         : findings->result_count > 1 ? "Schedulers compared"
                                                      : "How long the job takes");
    if (findings_rank(findings))
        return text_copy("Which option should we choose?");
    char *title = text_copy("What if we change");
    for (uint32_t i = 0; i < sweep->varied_count; i++)
        text_extend(&title, "%s %s",
                    i == 0                        ? ""
                    : i + 1 < sweep->varied_count ? ","
                                                  : " or",
                    sweep->varied[i].name);
    text_extend(&title, "?");
    return title;
}

void findings_describe(struct page *page, const struct findings *findings)
{
    page_earlier_runs(page, findings);
    if (findings->sweep) {
        (findings_rank(findings) ? alternatives_describe : sweep_describe)(page, findings);
        return;
    }
    page_job(page, findings);
    add_table(page, findings);
    add_verdict(page, findings);
    page_diffusion(page, findings);
    page_key_load(page, findings);
    page_jobs(page, findings);
    page_shuffle(page, findings);
    page_writes(page, findings);
    page_consequences(page, findings);
    if (findings->result_count > 1)
        add_differences(page, findings);
    add_bottlenecks(page, findings);
    if (!findings_only_write(findings))
        add_busiest_nodes(page, findings);
    page_assumptions(page, findings->settings, findings->data);
    page_estimates(page, findings);
    if (!findings->earlier)
        page_disk_assumptions(page, findings->settings, findings->data);
    if (findings->job && !findings->job->reduces)
        page_item(page, NO_SHUFFLE);
    if (findings->job)
        page_item(page, "The %s, and nothing is in the page cache.",
                  findings->job->batch_count > 1 ? "jobs have the cluster to themselves"
                                                 : "job has the cluster to itself");
}
