#include "commands/explain/step_function.h"

#include <math.h>

#include "base/memory.h"
#include "base/order.h"

struct step_function step_function_open(size_t spans)
{
    return (struct step_function){.times = NEW(double, 2 * spans), .steps = NEW(double, 2 * spans)};
}

void step_function_add(struct step_function *function, double from, double until, double height)
{
    function->times[function->count] = from;
    function->steps[function->count++] = height;
    function->times[function->count] = fmax(from, until);
    function->steps[function->count++] = -height;
}

double if_any(double height)
{
    return height > 0;
}

void step_function_sum(struct step_function *function, double (*count_as)(double height))
{
    uint32_t *order = rising_order(function->times, function->count);
    sort_rising(function->times, function->count);
    function->heights = NEW(double, function->count);
    function->areas = NEW(double, function->count);
    double height = 0;
    for (uint32_t i = 0; i < function->count; i++) {
        height += function->steps[order[i]];
        function->heights[i] = count_as(height);
        if (i > 0)
            function->areas[i] =
                function->areas[i - 1] +
                function->heights[i - 1] * (function->times[i] - function->times[i - 1]);
    }
    free(order);
}

static double area_until(const struct step_function *function, double until)
{
    uint32_t low = 0, high = function->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (function->times[middle] <= until)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? function->areas[low - 1] +
                     function->heights[low - 1] * (until - function->times[low - 1])
               : 0;
}

double step_function_area(const struct step_function *function, double from, double until)
{
    return area_until(function, until) - area_until(function, from);
}

void step_function_free(struct step_function *function)
{
    free(function->times);
    free(function->steps);
    free(function->heights);
    free(function->areas);
}
