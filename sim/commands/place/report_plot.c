#include <math.h>

#include <berth/draw.h>

#include "commands/place/report.h"
#include "output/sentences.h"

enum { MOST_CELLS = 64, MOST_NAMED = 16 };

/* The grouping matrix at evenly spaced blocks of an order. */
static void add_matrix(struct chart *chart, const struct relayout *relayout, const uint32_t *blocks,
                       const char *title)
{
    const berth_grouping *grouping = &relayout->grouping;
    size_t count = berth_draw_count(grouping), side = count < MOST_CELLS ? count : MOST_CELLS;
    uint32_t column[MOST_CELLS];
    const char *names[MOST_NAMED];
    for (size_t cell = 0; cell < side; cell++) {
        uint32_t block = blocks[(2 * cell + 1) * count / (2 * side)];
        column[cell] = grouping->column_of_block[block];
        if (count <= MOST_NAMED)
            names[cell] = dataset_block_name(relayout->data, block, &(struct name_buffer){0});
    }
    struct axis axis = {"blocks that jobs read", 0, (double)count, .whole = true};
    if (count <= MOST_NAMED)
        axis = (struct axis){NULL, -0.5, (double)count - 0.5, .names = names, .name_count = count};
    chart_panel(chart, title, axis, axis);
    chart_series(chart, NULL, MARK_CELLS, 0);
    double step = (double)count / (double)side, start = axis.low + step / 2;
    for (size_t y = 0; y < side; y++) {
        for (size_t x = 0; x < side; x++) {
            double jobs = berth_grouping_weight(grouping, column[y], column[x]);
            if (jobs > 0)
                chart_cell(chart, start + (double)x * step, start + (double)y * step, step, jobs);
        }
    }
}

static void add_matrices(struct chart *chart, const struct relayout *relayout)
{
    const berth_grouping *grouping = &relayout->grouping;
    uint32_t *blocks = NEW(uint32_t, grouping->block_count);
    for (uint32_t block = 0, count = 0; block < grouping->block_count; block++)
        if (grouping->column_of_block[block] != BERTH_NONE)
            blocks[count++] = block;
    add_matrix(chart, relayout, blocks, "Jobs that read both blocks, as listed");
    require(berth_draw_order(grouping, NULL, blocks));
    add_matrix(chart, relayout, blocks, "Jobs that read both blocks, after ordering");
    free(blocks);
}

static void add_side(struct chart *chart, const double *values, size_t count, double unit, int side)
{
    chart_series(chart, side == BEFORE ? "before the moves" : "after", MARK_STEPS, side == BEFORE);
    chart_falling(chart, values, count, unit);
}

static void add_times(struct chart *chart, const struct relayout *relayout)
{
    const berth_grouping *grouping = &relayout->grouping;
    double *seconds = NEW(double, grouping->job_count);
    chart_panel(chart, "Time of each simulated job",
                (struct axis){"jobs, slowest first", .whole = true},
                (struct axis){"seconds", .high = NAN});
    for (int side = BEFORE; side < SIDES; side++) {
        size_t count = 0;
        for (uint32_t pattern = 0; pattern < grouping->pattern_count; pattern++)
            for (uint32_t job = 0; job < relayout->trial.drawn[pattern]; job++)
                seconds[count++] = relayout->trial.by_pattern[pattern][side].seconds;
        add_side(chart, seconds, count, 1, side);
    }
    free(seconds);
}

void moves_plot(struct chart *chart, const struct relayout *relayout,
                const struct statement *settings)
{
    if (relayout->history) {
        add_matrices(chart, relayout);
        add_times(chart, relayout);
    }
    double unit, most = fmax(relayout->evenness[BEFORE].most, relayout->evenness[AFTER].most);
    const char *label = chart_text(chart, "%s stored", byte_unit(most, &unit));
    chart_panel(chart, "Bytes stored on each node",
                (struct axis){"nodes, fullest first", 0, relayout->storing_nodes, .whole = true},
                (struct axis){label, .high = NAN});
    for (int side = BEFORE; side < SIDES; side++)
        add_side(chart, relayout->stored[side], relayout->storing_nodes, unit, side);
    chart_assumptions(chart, settings);
}
