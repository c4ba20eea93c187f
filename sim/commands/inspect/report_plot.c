#include <math.h>

#include "base/memory.h"
#include "base/order.h"
#include "commands/inspect/report.h"
#include "output/profile.h"

enum { MOST_NAMED = 30 };

/* Draw the panel, and beside it the replicas on each node within the range that chance allows. */
static void draw_with_theory(struct easel easel, const struct panel *stored,
                             const struct survey *survey)
{
    const struct census *census = &survey->diagnosis.census;
    uint32_t nodes = survey->data->layout.node_count, count = 0;
    double *key = NEW(double, nodes), *room = NEW(double, 4 * (size_t)nodes);
    double *x = room, *held = x + nodes, *low = held + nodes, *high = low + nodes;
    /* Racks of one size have one range, so their nodes stand together. */
    double *size = NEW(double, survey->data->rack_count);
    for (uint32_t node = 0; node < nodes && census->rack_aware; node++)
        size[berth_node_rack(&survey->data->layout, node)] += census->nodes[node].counted;
    for (uint32_t node = 0; node < nodes; node++)
        key[node] = census->nodes[node].held / (census->blocks + 1.0) -
                    size[berth_node_rack(&survey->data->layout, node)];
    free(size);
    uint32_t *order = falling_order(key, nodes);
    for (uint32_t row = 0; row < nodes; row++) {
        if (!census->nodes[order[row]].counted)
            continue;
        x[count] = count + 1;
        held[count] = census->nodes[order[row]].held;
        diagnosis_range(&survey->diagnosis, order[row], &low[count], &high[count]);
        count++;
    }
    const struct series series[] = {{"this layout", MARK_BARS, 0, count, x, .y = held},
                                    {"99% of random layouts", MARK_DASHES, 1, count, x, .y = high},
                                    {NULL, MARK_DASHES, 1, count, x, .y = low}};
    const struct panel panels[] = {
        *stored,
        {"Replicas, against random placement",
         {census->rack_aware ? "nodes, small racks first" : "nodes, fullest first", 0.5,
          count + 0.5, .whole = true},
         {"replicas", .high = NAN, .whole = true},
         series,
         .series_count = COUNT_OF(series)}};
    chart_show(&(struct chart){.panels = panels, .panel_count = COUNT_OF(panels)}, easel);
    free(order);
    free(room);
    free(key);
}

void inventory_plot(struct easel easel, const struct survey *survey)
{
    uint32_t nodes = survey->catalog->node_names.count;
    bool named = nodes <= MOST_NAMED;
    double unit, *x = NEW(double, nodes), *stored = NEW(double, nodes);
    char *label = text_format("%s stored", byte_unit(survey->most_bytes, &unit));
    const char *names[MOST_NAMED];
    for (uint32_t row = 0; row < nodes; row++) {
        x[row] = named ? row : row + 1;
        stored[row] = (double)survey->holdings[survey->fullest[row]].bytes / unit;
        if (named)
            names[row] = names_get(&survey->catalog->node_names, survey->fullest[row]);
    }
    const double ends[] = {named ? -0.5 : 0.5, named ? nodes - 0.5 : nodes + 0.5};
    const double mean[] = {survey->mean_bytes / unit, survey->mean_bytes / unit};
    const struct series series[] = {{"this layout", MARK_BARS, 0, nodes, x, .y = stored},
                                    {"the mean", MARK_DASHES, 1, 2, ends, .y = mean}};
    const struct panel panel = {"Bytes stored on each node",
                                {"nodes, fullest first", ends[0], ends[1], .whole = true,
                                 .names = named ? names : NULL, .name_count = named ? nodes : 0},
                                {label, .high = NAN},
                                series,
                                .series_count = COUNT_OF(series)};
    if (survey->diagnosis.cause == SKEW_UNTESTED)
        chart_show(&(struct chart){.panels = &panel, .panel_count = 1}, easel);
    else
        draw_with_theory(easel, &panel, survey);
    free(x);
    free(stored);
    free(label);
}
