#include "commands/explain/level.h"

#include <math.h>

#include "base/memory.h"
#include "base/order.h"

struct level level_open(size_t spans)
{
    return (struct level){.times = NEW(double, 2 * spans), .steps = NEW(double, 2 * spans)};
}

void level_add(struct level *level, double from, double until, double height)
{
    level->times[level->count] = from;
    level->steps[level->count++] = height;
    level->times[level->count] = fmax(from, until);
    level->steps[level->count++] = -height;
}

double if_any(double height)
{
    return height > 0;
}

void level_sum(struct level *level, double (*count_as)(double height))
{
    uint32_t *order = rising_order(level->times, level->count);
    sort_rising(level->times, level->count);
    level->heights = NEW(double, level->count);
    level->areas = NEW(double, level->count);
    double height = 0;
    for (uint32_t i = 0; i < level->count; i++) {
        height += level->steps[order[i]];
        level->heights[i] = count_as(height);
        if (i > 0)
            level->areas[i] = level->areas[i - 1] +
                              level->heights[i - 1] * (level->times[i] - level->times[i - 1]);
    }
    free(order);
}

static double area_until(const struct level *level, double until)
{
    uint32_t low = 0, high = level->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (level->times[middle] <= until)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? level->areas[low - 1] + level->heights[low - 1] * (until - level->times[low - 1])
               : 0;
}

double level_area(const struct level *level, double from, double until)
{
    return area_until(level, until) - area_until(level, from);
}

void level_free(struct level *level)
{
    free(level->times);
    free(level->steps);
    free(level->heights);
    free(level->areas);
}
