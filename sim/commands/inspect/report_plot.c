#include <math.h>

#include "base/memory.h"
#include "base/order.h"
#include "commands/inspect/report.h"

enum { MOST_NAMED = 30 };

/* Racks of one size have one range, so their nodes stand together. The caller frees the order. */
static uint32_t *order_by_rack_size(const struct survey *survey)
{
    const struct census *census = &survey->diagnosis.census;
    const berth_layout *layout = &survey->data->layout;
    double *key = NEW(double, layout->node_count), *size = NEW(double, survey->data->rack_count);
    for (uint32_t node = 0; node < layout->node_count && census->rack_aware; node++)
        size[berth_node_rack(layout, node)] += census->nodes[node].counted;
    for (uint32_t node = 0; node < layout->node_count; node++)
        key[node] =
            census->nodes[node].held / (census->blocks + 1.0) - size[berth_node_rack(layout, node)];
    uint32_t *order = falling_order(key, layout->node_count);
    free(size);
    free(key);
    return order;
}

/* The replicas on each node, within the range that chance allows. */
static void add_theory(struct chart *chart, const struct survey *survey)
{
    static const char *const labels[] = {"this layout", "99% of random layouts", NULL};
    const struct census *census = &survey->diagnosis.census;
    uint32_t nodes = survey->data->layout.node_count, count = 0;
    uint32_t *order = order_by_rack_size(survey);
    for (uint32_t row = 0; row < nodes; row++)
        if (census->nodes[order[row]].counted)
            order[count++] = order[row];
    chart_panel(
        chart, "Replicas, against random placement",
        (struct axis){census->rack_aware ? "nodes, small racks first" : "nodes, fullest first", 0.5,
                      count + 0.5, .whole = true},
        (struct axis){"replicas", .high = NAN, .whole = true});
    for (uint32_t line = 0; line < COUNT_OF(labels); line++) {
        chart_series(chart, labels[line], line ? MARK_DASHES : MARK_BARS, line > 0);
        for (uint32_t row = 0; row < count; row++) {
            double values[] = {census->nodes[order[row]].held, 0, 0};
            if (line > 0)
                diagnosis_range(&survey->diagnosis, order[row], &values[2], &values[1]);
            chart_point(chart, row + 1, values[line]);
        }
    }
    free(order);
}

void inventory_plot(struct chart *chart, const struct survey *survey)
{
    uint32_t nodes = survey->catalog->node_names.count, named = nodes <= MOST_NAMED ? nodes : 0;
    const char *names[MOST_NAMED];
    for (uint32_t row = 0; row < named; row++)
        names[row] = names_get(&survey->catalog->node_names, survey->fullest[row]);
    double unit, first = named ? 0 : 1;
    const char *label = chart_text(chart, "%s stored", byte_unit(survey->most_bytes, &unit));
    struct axis along = {"nodes, fullest first", first - 0.5,    first + nodes - 0.5,
                         .whole = true,          .names = names, .name_count = named};
    chart_panel(chart, "Bytes stored on each node", along, (struct axis){label, .high = NAN});
    chart_series(chart, "this layout", MARK_BARS, 0);
    for (uint32_t row = 0; row < nodes; row++)
        chart_point(chart, first + row,
                    (double)survey->holdings[survey->fullest[row]].bytes / unit);
    chart_series(chart, "the mean", MARK_DASHES, 1);
    chart_point(chart, along.low, survey->mean_bytes / unit);
    chart_point(chart, along.high, survey->mean_bytes / unit);
    if (survey->diagnosis.cause != SKEW_UNTESTED)
        add_theory(chart, survey);
}
