#include "commands/inspect/report_theory.h"

#include "commands/curve/report.h"

static const char *fullest_name(const struct layout_totals *totals)
{
    return names_get(&totals->catalog->node_names,
                     totals->data->node_origin[totals->diagnosis.fullest]);
}

static void name_fullest(struct page *page, const struct layout_totals *totals)
{
    const struct replica_counts *counts = &totals->diagnosis.counts;
    const struct node_replicas *top = &counts->nodes[totals->diagnosis.fullest];
    page_more(page, " %s holds %s of the blocks, where chance would give it %s.",
              fullest_name(totals), show_share((double)top->held / counts->blocks).text,
              show_share(top->expected / counts->blocks).text);
}

static void describe_new_nodes(struct page *page, const struct diagnosis *diagnosis)
{
    uint32_t count = diagnosis->new_nodes;
    page_more(page,
              " It looks like new nodes: %s hold%s %s, and the rest are as chance would have "
              "them. The balancer would fill them.",
              show_count(count).text, count == 1 ? "s" : "",
              count == diagnosis->empty_nodes + diagnosis->unseen ? "nothing" : "far too little");
    if (diagnosis->unseen > 0)
        page_more(page, " The report counts %s node%s that it never names.",
                  show_count(diagnosis->unseen).text, plural(diagnosis->unseen));
}

static void describe_unexplained(struct page *page, const struct layout_totals *totals)
{
    const struct diagnosis *diagnosis = &totals->diagnosis;
    page_more(page, " It is skewed: some nodes take more than others, as with unequal disks or "
                    "several writers.");
    name_fullest(page, totals);
    if (diagnosis->high_nodes + diagnosis->low_nodes > 0)
        page_more(page, " Nodes with too many for chance: %s; with too few: %s.",
                  show_count(diagnosis->high_nodes).text, show_count(diagnosis->low_nodes).text);
}

static void describe_cause(struct page *page, const struct layout_totals *totals)
{
    const struct diagnosis *diagnosis = &totals->diagnosis;
    struct shown p_value = show_p_value(diagnosis->counts.p_value);
    if (diagnosis->cause == SKEW_RANDOM) {
        page_item(page, "This is what random placement gives (%s).", p_value.text);
        return;
    }
    if (diagnosis->cause == SKEW_BALANCED) {
        page_item(page, "This is more even than random placement (%s), as after balancing.",
                  show_p_value(diagnosis->counts.even_p_value).text);
        return;
    }
    page_item(page, "Chance does not explain this (%s).", p_value.text);
    if (diagnosis->cause == SKEW_SLIGHT) {
        page_more(page, " But it is slight: every node is within %.0f%% of its expected count.",
                  100 * SLIGHT_DEPARTURE);
    } else if (diagnosis->cause == SKEW_WRITER) {
        page_more(page, " It looks like one writer, since HDFS puts a block's first replica on the "
                        "node that writes it.");
        name_fullest(page, totals);
    } else if (diagnosis->cause == SKEW_NEW_NODES) {
        describe_new_nodes(page, diagnosis);
    } else {
        describe_unexplained(page, totals);
    }
}

void describe_diagnosis(struct page *page, const struct layout_totals *totals)
{
    const struct diagnosis *diagnosis = &totals->diagnosis;
    const struct replica_counts *counts = &diagnosis->counts;
    if (counts->blocks == 0)
        return;
    page_heading(page, "Against random placement");
    if (diagnosis->cause == SKEW_UNTESTED) {
        const struct catalog *catalog = totals->data->catalog;
        page_item(page, catalog && catalog->may_lack_nodes
                            ? "No verdict can be given, since nodes that hold nothing are not "
                              "known. Give --topology the output of hdfs dfsadmin -report."
                            : "There are too few blocks or nodes to tell any layout from chance.");
        return;
    }
    page_item(page,
              "A node holds %s replicas on average, with a standard deviation of %s, and the "
              "fullest holds %s. %s would give about %s and %s.",
              show_figure((double)counts->replicas / counts->node_count).text,
              show_figure(diagnosis->deviation).text, show_count(diagnosis->most_held).text,
              counts->rack_aware ? "HDFS's policy on these unequal racks" : "Random placement",
              show_figure(diagnosis->expected_deviation).text,
              show_count(diagnosis->expected_most).text);
    if (totals->coded_groups > 0)
        page_more(page, " Erasure-coded groups are not counted.");
    describe_cause(page, totals);
    if (diagnosis->cause == SKEW_UNEXPLAINED && !totals->data->has_racks)
        page_more(page, " Racks of unequal sizes do that too; give them with --topology.");
}

void put_diagnosis(yajl_gen json, const struct layout_totals *totals)
{
    static const char *const causes[] = {
        [SKEW_UNTESTED] = "untested", [SKEW_RANDOM] = "random", [SKEW_BALANCED] = "balanced",
        [SKEW_SLIGHT] = "slight",     [SKEW_WRITER] = "writer", [SKEW_NEW_NODES] = "new_nodes",
        [SKEW_UNEXPLAINED] = "skewed"};
    const struct diagnosis *diagnosis = &totals->diagnosis;
    json_object(json, "theory");
    json_put_text(json, "verdict", causes[diagnosis->cause]);
    json_put_number(json, "p_value", diagnosis->counts.p_value);
    json_put_truth(json, "rack_aware", diagnosis->counts.rack_aware);
    json_put_number(json, "replica_deviation", diagnosis->deviation);
    json_put_number(json, "expected_deviation", diagnosis->expected_deviation);
    json_put_count(json, "most_replicas", diagnosis->most_held);
    json_put_count(json, "expected_most", diagnosis->expected_most);
    json_put_text(json, "writer", diagnosis->cause == SKEW_WRITER ? fullest_name(totals) : NULL);
    json_put_count(json, "new_nodes", diagnosis->new_nodes);
    json_end_object(json);
}
