#include "output/sentences.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/words.h"
#include "model/disks.h"

static char *worker_in_words(const struct bottleneck *worker, const char *node)
{
    char *text = text_format("a worker on %s, which", node);
    bool reads = worker->reads > 0 || worker->written_bytes == 0;
    if (reads) {
        text_extend(&text, " makes %s read%s", show_count(worker->reads).text,
                    plural(worker->reads));
        if (worker->remote_reads > 0)
            text_extend(&text, " (%s remote)", show_count(worker->remote_reads).text);
        text_extend(&text, " of %s in all", show_bytes(worker->bytes - worker->written_bytes).text);
    }
    if (worker->written_bytes > 0)
        text_extend(&text, "%s writes %s",
                    !reads                        ? ""
                    : worker->compute_seconds > 0 ? ","
                                                  : " and",
                    show_bytes(worker->written_bytes).text);
    if (worker->compute_seconds > 0)
        text_extend(&text, " and computes for %s", show_time(worker->compute_seconds).text);
    return text;
}

static const char *disk_verb(const struct bottleneck *disk)
{
    if (disk->written_bytes == 0)
        return "serves";
    return disk->bytes - disk->written_bytes < 0.5 ? "stores" : "serves and stores";
}

static char *carrier_in_words(const struct bottleneck *part, const struct dataset *data,
                              const struct cluster *cluster)
{
    struct name_buffer room;
    const char *way =
        part->part == PART_LINK_OUT || part->part == PART_UPLINK_OUT ? "out of" : "into";
    char *text;
    if (part->part == PART_DISK) {
        uint32_t node = cluster->disk_node[part->index];
        text = cluster_node_disks(cluster, node) == 1
                   ? text_copy("the disk")
                   : text_format("disk %u", part->index - cluster->first_disk[node]);
        if (dataset_is_store(data, node))
            *text = '\0';
        text_extend(&text, "%s%s, which %s", *text ? " of " : "the storage server ",
                    dataset_node_name(data, node, &room), disk_verb(part));
    } else if (part->part == PART_LINK_OUT || part->part == PART_LINK_IN) {
        text = text_format("the link %s %s, which carries", way,
                           dataset_node_name(data, part->index, &room));
    } else {
        const char *rack = dataset_rack_name(data, part->index, &room);
        text = text_format("the uplink %s %s, which carries", way,
                           *rack ? rack : "the nodes without a rack");
    }
    text_extend(&text, " %s", show_bytes(part->bytes).text);
    if (part->bytes >= 1.05 * part->mean_bytes)
        text_extend(&text, " (%.1f times the mean)", part->bytes / part->mean_bytes);
    if (part->shared_seconds > 0)
        text_extend(&text, " and is slowed by sharing for %s",
                    show_time(part->shared_seconds).text);
    return text;
}

char *bottleneck_in_words(const struct bottleneck *bottleneck, const struct dataset *data,
                          const struct cluster *cluster, double makespan)
{
    struct name_buffer room;
    char *text = bottleneck->part == PART_WORKER
                     ? worker_in_words(
                           bottleneck,
                           dataset_node_name(data, cluster->worker_node[bottleneck->index], &room))
                     : carrier_in_words(bottleneck, data, cluster);
    text_extend(&text, "; that alone takes %s of the %s", show_time(bottleneck->seconds).text,
                show_time(makespan).text);
    return text;
}

char *bound_in_words(const struct bound *bound, uint32_t disks, bool is_shared)
{
    enum bound_term cause = bound_cause(bound);
    if (is_shared && (cause == BOUND_DISKS || cause == BOUND_WRITES))
        return text_copy("the bytes that must pass through the shared storage, which a higher "
                         "--storage-rate would relieve");
    if (cause == BOUND_DISKS && bound->limiting_disks == disks)
        return text_copy("all the bytes spread evenly over the disks, which more disks or faster "
                         "ones would shorten");
    switch (cause) {
    case BOUND_WORK:
        return text_copy(
            "all the work spread evenly over the workers, which more workers or faster "
            "ones would shorten");
    case BOUND_CROWD:
        if (bound->crowd == 1)
            return text_copy(
                "the longest task, which only smaller blocks or faster nodes would shorten");
        return text_format("the %s tasks that some worker must run, which more workers or faster "
                           "ones would shorten",
                           show_count(bound->crowd).text);
    case BOUND_WRITES:
        return text_copy("the bytes that must pass through the disks, which fewer write replicas "
                         "or faster disks would relieve");
    case BOUND_ARRIVALS:
        return text_copy("the tasks that arrive last, so the jobs' own times say more");
    default:
        return text_format("the bytes that only %s disk%s can serve, which more replicas, moved "
                           "replicas or faster disks would relieve",
                           show_count(bound->limiting_disks).text, plural(bound->limiting_disks));
    }
}

struct shown margin_in_words(struct estimate seconds, uint32_t runs)
{
    struct shown shown = {""};
    double margin = seconds.high - seconds.mean;
    /* Less than a nanosecond is rounding in the sums. */
    if (runs > 1)
        snprintf(shown.text, sizeof shown.text, "+/- %.30s",
                 show_time(margin < 1e-9 ? 0 : margin).text);
    return shown;
}

struct shown bound_ratio_in_words(double seconds, double bound)
{
    struct shown shown = {"n/a"};
    if (bound > 0 || seconds == 0)
        snprintf(shown.text, sizeof shown.text, "%.2f",
                 bound > 0 ? fmin(seconds / bound, 1e18) : 1);
    return shown;
}

struct shown long_time_in_words(double seconds)
{
    struct shown shown = show_time(seconds);
    bool in_hours = seconds >= 2 * 3600;
    if (seconds >= 120)
        snprintf(shown.text, sizeof shown.text, "%.24s %s",
                 show_figure(seconds / (in_hours ? 3600 : 60)).text,
                 in_hours ? "hours" : "minutes");
    return shown;
}

struct shown change_in_words(double seconds)
{
    struct shown shown = show_time(0);
    if (fabs(seconds) >= 1e-9)
        snprintf(shown.text, sizeof shown.text, "%c%.30s", seconds < 0 ? '-' : '+',
                 show_time(fabs(seconds)).text);
    return shown;
}

void append_word(char **text, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
                                "%+,-./:=@_";
    if (*word && !word[strspn(word, plain)]) {
        text_extend(text, "%s", word);
        return;
    }
    text_extend(text, "'");
    for (; *word; word++)
        text_extend(text, *word == '\'' ? "'\\%c'" : "%c", *word);
    text_extend(text, "'");
}

char *settings_in_words(const struct statement *settings, const char *glue)
{
    char *text = text_copy("");
    for (size_t i = 0; i < settings->count; i++) {
        const struct stated *stated = &settings->items[i];
        for (uint32_t use = 0; use < (stated->repeats ? stated->repeats->count : 1); use++) {
            text_extend(&text, "%s--%s", *text ? " " : "", stated->name);
            if (strcmp(stated->number.text, "true") == 0)
                continue;
            text_extend(&text, "%s", glue);
            append_word(&text, stated->repeats ? stated->repeats->items[use] : stated->text);
        }
    }
    return text;
}

void chart_assumptions(struct chart *chart, const struct statement *settings)
{
    char *flags = settings_in_words(settings, NO_BREAK);
    chart->assumptions = chart_text(chart, "%s", flags);
    free(flags);
}

void page_disk_assumptions(struct page *page, const struct statement *settings,
                           const struct dataset *data)
{
    if (!data->catalog)
        return;
    struct named_disks named = dataset_named_disks(data);
    const struct stated *choice = statement_find(settings, "disk-choice");
    double disks = statement_number(settings, "disks");
    if (named.most == 0 && !named.are_all && !data->is_generated && !data->store_count && disks > 1)
        page_item(
            page,
            "The input names no disks, so each node's blocks are dealt to them %s%s; " DISKS_ADVICE
            ".",
            choice && strcmp(choice->text, "random") == 0 ? "at random" : "in turn",
            statement_find(settings, "foresight") ? "" : ", and no plan is told where");
    if (named.are_all && named.most > 0 && disks > 0 && named.most != disks)
        page_item(page, "The input names %s %s disk%s on a node, so %s.",
                  named.most < disks ? "at most" : "up to", show_count(named.most).text,
                  plural(named.most),
                  named.most < disks ? "the other disks of --disks hold none of this data"
                                     : "several of them count as one; raise --disks");
}

void page_assumptions(struct page *page, const struct statement *settings,
                      const struct dataset *data)
{
    char *flags = settings_in_words(settings, NO_BREAK);
    page_heading(page, "Assumptions");
    page_item(page, "%s", flags);
    free(flags);
    if (statement_find(settings, "foresight"))
        page_item(page, "With --foresight the policies are told every disk, compute time and "
                        "speed, which no real scheduler is.");
    const struct catalog *catalog = data ? data->catalog : NULL;
    if (!catalog)
        return;
    if (catalog->reported_nodes > catalog->node_names.count)
        page_item(page,
                  "The report counts %s nodes, and only the %s that hold these blocks take part; "
                  "--topology adds the rest.",
                  show_count(catalog->reported_nodes).text,
                  show_count(catalog->node_names.count).text);
    if (catalog->may_lack_nodes)
        page_item(page, "The server did not list its nodes, so only those that hold these blocks "
                        "take part; --topology adds the rest.");
    if (!data->has_racks)
        page_item(page, "The input names no racks, so the network is flat; --topology adds them.");
}
