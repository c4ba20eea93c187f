#include <math.h>

#include <berth/draw.h>

#include "commands/place/report.h"
#include "output/profile.h"
#include "output/sentences.h"

enum { MOST_CELLS = 96, MOST_NAMED = 16 };

/* The grouping matrix at evenly spaced blocks of an order. */
struct view {
    double values[MOST_CELLS * MOST_CELLS];
    const char *names[MOST_NAMED];
    struct heat heat;
    char *title;
};

static struct panel matrix_panel(struct view *view, const struct relayout *relayout,
                                 const uint32_t *blocks, const char *order)
{
    const berth_grouping *grouping = &relayout->grouping;
    size_t count = berth_draw_count(grouping), side = count < MOST_CELLS ? count : MOST_CELLS;
    uint32_t column[MOST_CELLS];
    for (size_t cell = 0; cell < side; cell++) {
        uint32_t block = blocks[(2 * cell + 1) * count / (2 * side)];
        column[cell] = grouping->column_of_block[block];
        if (count <= MOST_NAMED)
            view->names[cell] = dataset_block_name(relayout->data, block, &(struct name_buffer){0});
    }
    view->heat.side = side;
    view->heat.values = view->values;
    for (size_t cell = 0; cell < side * side; cell++) {
        view->values[cell] =
            berth_grouping_weight(grouping, column[cell / side], column[cell % side]);
        view->heat.most = fmax(view->heat.most, view->values[cell]);
    }
    view->title = text_format("Jobs that read both blocks, %s", order);
    struct axis axis = {"blocks that jobs read", 0, (double)count, .whole = true};
    if (count <= MOST_NAMED)
        axis = (struct axis){NULL, -0.5, (double)count - 0.5, .names = view->names,
                             .name_count = count};
    return (struct panel){view->title, axis, axis, .heat = &view->heat};
}

static void add_matrices(struct panel *panels, struct view *views, const struct relayout *relayout)
{
    const berth_grouping *grouping = &relayout->grouping;
    uint32_t *blocks = NEW(uint32_t, grouping->block_count);
    for (uint32_t block = 0, count = 0; block < grouping->block_count; block++)
        if (grouping->column_of_block[block] != BERTH_NONE)
            blocks[count++] = block;
    panels[BEFORE] = matrix_panel(&views[BEFORE], relayout, blocks, "as listed");
    require(berth_draw_order(grouping, NULL, blocks));
    panels[AFTER] = matrix_panel(&views[AFTER], relayout, blocks, "after ordering");
    views[BEFORE].heat.most = views[AFTER].heat.most =
        fmax(views[BEFORE].heat.most, views[AFTER].heat.most);
    free(blocks);
}

static struct series side_profile(const double *values, size_t count, double unit, int side)
{
    struct series series = falling_profile(values, count, unit);
    series.label = side == BEFORE ? "before the moves" : "after";
    series.colour = side == BEFORE;
    return series;
}

static struct panel time_panel(struct series *series, const struct relayout *relayout)
{
    const berth_grouping *grouping = &relayout->grouping;
    double *seconds = NEW(double, grouping->job_count);
    for (int side = BEFORE; side < SIDES; side++) {
        size_t count = 0;
        for (uint32_t pattern = 0; pattern < grouping->pattern_count; pattern++)
            for (uint32_t job = 0; job < relayout->trial.drawn[pattern]; job++)
                seconds[count++] = relayout->trial.by_pattern[pattern][side].seconds;
        series[side] = side_profile(seconds, count, 1, side);
    }
    free(seconds);
    return (struct panel){"Time of each simulated job",
                          {"jobs, slowest first", 0, (double)series->count - 1, .whole = true},
                          {"seconds", .high = NAN},
                          .series = series,
                          .series_count = SIDES};
}

void moves_plot(struct easel easel, const struct relayout *relayout,
                const struct statement *settings)
{
    struct view *views = NEW(struct view, SIDES);
    struct series stored[SIDES], times[SIDES] = {0};
    struct panel panels[SIDES + 2];
    size_t count = 0;
    if (relayout->history) {
        add_matrices(panels, views, relayout);
        panels[SIDES] = time_panel(times, relayout);
        count = SIDES + 1;
    }
    double unit, most = fmax(relayout->evenness[BEFORE].most, relayout->evenness[AFTER].most);
    char *label = text_format("%s stored", byte_unit(most, &unit));
    for (int side = BEFORE; side < SIDES; side++)
        stored[side] = side_profile(relayout->stored[side], relayout->storing_nodes, unit, side);
    panels[count++] =
        (struct panel){"Bytes stored on each node",
                       {"nodes, fullest first", 0, relayout->storing_nodes, .whole = true},
                       {label, .high = NAN},
                       .series = stored,
                       .series_count = SIDES};
    char *flags = settings_in_words(settings, NO_BREAK);
    chart_show(&(struct chart){.caption = easel_stands_alone(easel) ? flags : NULL,
                               .panels = panels,
                               .panel_count = count,
                               .columns = 2},
               easel);
    for (int side = BEFORE; side < SIDES; side++) {
        series_free(&stored[side]);
        series_free(&times[side]);
        free(views[side].title);
    }
    free(flags);
    free(label);
    free(views);
}
