#include <math.h>

#include "base/memory.h"
#include "base/order.h"
#include "commands/inspect/report.h"

enum { MOST_NAMED = 30 };

/* Racks of one size have one range, so their nodes stand together. The caller frees the order. */
static uint32_t *order_by_rack_size(const struct layout_totals *totals)
{
    const struct replica_counts *counts = &totals->diagnosis.counts;
    const berth_layout *layout = &totals->data->layout;
    double *key = NEW(double, layout->node_count), *size = NEW(double, totals->data->rack_count);
    for (uint32_t node = 0; node < layout->node_count && counts->rack_aware; node++)
        size[berth_node_rack(layout, node)] += counts->nodes[node].counted;
    for (uint32_t node = 0; node < layout->node_count; node++)
        key[node] =
            counts->nodes[node].held / (counts->blocks + 1.0) - size[berth_node_rack(layout, node)];
    uint32_t *order = falling_order(key, layout->node_count);
    free(size);
    free(key);
    return order;
}

/* The replicas on each node, within the range that chance allows. */
static void add_theory(struct chart *chart, const struct layout_totals *totals)
{
    static const char *const labels[] = {"this layout", "99% of random layouts", NULL};
    const struct replica_counts *counts = &totals->diagnosis.counts;
    uint32_t nodes = totals->data->layout.node_count, count = 0;
    uint32_t *order = order_by_rack_size(totals);
    for (uint32_t row = 0; row < nodes; row++)
        if (counts->nodes[order[row]].counted)
            order[count++] = order[row];
    chart_panel(
        chart, "Replicas, against random placement",
        (struct axis){counts->rack_aware ? "nodes, small racks first" : "nodes, fullest first", 0.5,
                      count + 0.5, .whole = true},
        (struct axis){"replicas", .high = NAN, .whole = true});
    for (uint32_t line = 0; line < COUNT_OF(labels); line++) {
        chart_series(chart, labels[line], line ? MARK_DASHES : MARK_BARS, line > 0);
        for (uint32_t row = 0; row < count; row++) {
            double values[] = {counts->nodes[order[row]].held, 0, 0};
            if (line > 0)
                diagnosis_range(&totals->diagnosis, order[row], &values[2], &values[1]);
            chart_point(chart, row + 1, values[line]);
        }
    }
    free(order);
}

void layout_totals_plot(struct chart *chart, const struct layout_totals *totals)
{
    uint32_t nodes = totals->catalog->node_names.count, named = nodes <= MOST_NAMED ? nodes : 0;
    const char *names[MOST_NAMED];
    for (uint32_t row = 0; row < named; row++)
        names[row] = names_get(&totals->catalog->node_names, totals->fullest[row]);
    double unit, first = named ? 0 : 1;
    const char *label = chart_text(chart, "%s stored", byte_unit(totals->most_bytes, &unit));
    struct axis along = {"nodes, fullest first", first - 0.5,    first + nodes - 0.5,
                         .whole = true,          .names = names, .name_count = named};
    chart_panel(chart, "Bytes stored on each node", along, (struct axis){label, .high = NAN});
    chart_series(chart, "this layout", MARK_BARS, 0);
    for (uint32_t row = 0; row < nodes; row++)
        chart_point(chart, first + row,
                    (double)totals->holdings[totals->fullest[row]].bytes / unit);
    chart_series(chart, "the mean", MARK_DASHES, 1);
    chart_point(chart, along.low, totals->mean_bytes / unit);
    chart_point(chart, along.high, totals->mean_bytes / unit);
    if (totals->diagnosis.cause != SKEW_UNTESTED)
        add_theory(chart, totals);
}
