#include "base/memory.h"
#include "commands/inspect/report.h"
#include "commands/inspect/report_theory.h"
#include "output/heat.h"
#include "output/sentences.h"

static void describe_contents(struct page *page, const struct layout_totals *totals)
{
    const struct catalog *catalog = totals->catalog;
    uint64_t files = totals->files, blocks = totals->blocks;
    uint32_t nodes = catalog->node_names.count, racks = catalog->rack_names.count;
    page_paragraph(page, "%s in %s block%s", show_bytes((double)totals->bytes).text,
                   show_count(blocks).text, plural(blocks));
    if (files > 0)
        page_more(page, " of %s file%s", show_count(files).text, plural(files));
    page_more(page, ", stored as %s replica%s (%s) on %s node%s", show_count(totals->replicas).text,
              plural(totals->replicas), show_bytes((double)totals->stored_bytes).text,
              show_count(nodes).text, plural(nodes));
    if (racks > 0)
        page_more(page, " in %s rack%s", show_count(racks).text, plural(racks));
    page_more(page, ".");
    if (totals->coded_groups > 0)
        page_more(page, " Erasure-coded groups: %s.", show_count(totals->coded_groups).text);
    if (totals->missing_blocks > 0)
        page_more(page, " Missing blocks: %s.", show_count(totals->missing_blocks).text);
    if (nodes > totals->live_nodes)
        page_more(page, " Dead nodes: %s.", show_count(nodes - totals->live_nodes).text);
    for (int state = REPLICA_LIVE + 1; state < REPLICA_STATE_COUNT; state++)
        if (totals->replicas_in_state[state] > 0)
            page_more(page, " Replicas that are %s: %s.",
                      replica_state_name((enum replica_state)state),
                      show_count(totals->replicas_in_state[state]).text);
}

static void add_node_row(struct table *table, const struct layout_totals *totals, uint32_t node)
{
    const struct holding *holding = &totals->holdings[node];
    table_row(table);
    put_text(table, "node", names_get(&totals->catalog->node_names, node));
    if (totals->catalog->nodes[node].state != NODE_LIVE)
        page_more(table->page, " (%s)", node_state_name(totals->catalog->nodes[node].state));
    if (totals->data->has_racks)
        put_text(table, "rack", catalog_rack_of(totals->catalog, node));
    put_count(table, "replicas", holding->replicas);
    put_bytes(table, "stored", (double)holding->bytes);
    put_shown(table, "x mean", "%.2f", (double)holding->bytes / totals->mean_bytes);
}

static void describe_nodes(struct page *page, const struct layout_totals *totals)
{
    enum { AT_EACH_END = 5 };
    page_heading(page, "Stored bytes");
    page_paragraph(page,
                   "A node holds from %s to %s. The mean is %s, with a standard deviation of "
                   "%s of that.",
                   show_bytes(totals->least_bytes).text, show_bytes(totals->most_bytes).text,
                   show_bytes(totals->mean_bytes).text,
                   show_share(totals->deviation_bytes / totals->mean_bytes).text);
    if (totals->empty_nodes > 0)
        page_more(page, " Nodes that hold nothing: %s.", show_count(totals->empty_nodes).text);
    struct table table = table_on_page(page);
    uint32_t nodes = totals->catalog->node_names.count;
    for (uint32_t row = 0; row < nodes; row++) {
        if (row == AT_EACH_END && nodes > 2 * AT_EACH_END + 1) {
            row = nodes - AT_EACH_END;
            table_skip(&table, row - AT_EACH_END);
        }
        add_node_row(&table, totals, totals->fullest[row]);
    }
}

static void name_limiting_nodes(struct page *page, const struct layout_totals *totals)
{
    enum { MOST_NAMED = 3 };
    const berth_match_result *match = &totals->match;
    page_item(page, "%s node%s (", show_count(match->limiting_nodes).text,
              plural(match->limiting_nodes));
    for (uint32_t row = 0, named = 0; named < match->limiting_nodes && named < MOST_NAMED; row++)
        if (totals->holdings[totals->fullest[row]].limiting)
            page_more(page, "%s%s", named++ ? ", " : "",
                      names_get(&totals->catalog->node_names, totals->fullest[row]));
    page_more(page, "%s) alone %s %s, of which an even share lets %s workers read %s.",
              match->limiting_nodes > MOST_NAMED ? " and others" : "",
              match->limiting_nodes == 1 ? "holds" : "hold",
              show_bytes((double)match->confined_bytes).text,
              match->limiting_nodes == 1 ? "its" : "their",
              show_bytes((double)match->allowed_bytes).text);
}

static void describe_locality(struct page *page, const struct layout_totals *totals)
{
    page_heading(page, "A job that reads it all: %s task%s on %s worker%s",
                 show_count(totals->tasks).text, plural(totals->tasks),
                 show_count(totals->workers).text, plural(totals->workers));
    struct shown reached = show_share(totals->local_share);
    struct shown most = show_share(totals->local_share_bound);
    page_paragraph(page, "With the work shared evenly, %s of the bytes can be read locally",
                   reached.text);
    if (strcmp(reached.text, most.text) != 0)
        page_more(page, ", and no scheduler can pass %s", most.text);
    else if (totals->local_share < 1)
        page_more(page, ", and no more");
    page_more(page, ". Tasks given out at random read %s locally.",
              show_share(totals->random_share).text);
    page_mark_finding(page);
    if (totals->match.limiting_nodes > 0 && totals->local_share < 1)
        name_limiting_nodes(page, totals);
    if (totals->match.stranded_bytes > 0)
        page_item(page, "%s lie only on nodes without workers.",
                  show_bytes((double)totals->match.stranded_bytes).text);
    if (totals->coded_groups > 0)
        page_item(page, "An erasure-coded group is read from several nodes, so only a part of it "
                        "can be local.");
    char *cause = bound_in_words(&totals->bound, totals->disks, false);
    page_item(page, "No scheduler could end before %s. That bound comes from %s.",
              show_time(bound_seconds(&totals->bound)).text, cause);
    free(cause);
}

void layout_totals_describe(struct page *page, const struct layout_totals *totals,
                            const struct heat *heat, const struct statement *settings)
{
    describe_contents(page, totals);
    if (totals->mean_bytes > 0)
        describe_nodes(page, totals);
    describe_diagnosis(page, totals);
    if (totals->has_job) {
        describe_locality(page, totals);
        if (heat)
            page_heat(page, heat);
        page_assumptions(page, settings, totals->data);
        if (totals->catalog->left_out.blocks > 0)
            page_item(
                page,
                "The job's figures are scaled from a sample of %s blocks; --exact takes them all.",
                show_count(totals->catalog->block_names.count).text);
        page_disk_assumptions(page, settings, totals->data);
    }
}
