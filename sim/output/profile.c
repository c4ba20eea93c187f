#include "output/profile.h"

#include "base/memory.h"
#include "base/order.h"

const char *byte_unit(double most, double *bytes)
{
    static const char *const names[] = {"bytes", "kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    for (*bytes = 1; most >= 2000 * *bytes && unit + 1 < COUNT_OF(names); unit++)
        *bytes *= 1000;
    return names[unit];
}

struct series falling_profile(const double *values, size_t count, double unit)
{
    double *x = NEW(double, count + 1), *y = NEW(double, count + 1);
    for (size_t i = 0; i < count; i++) {
        x[i + 1] = (double)(i + 1);
        y[i] = values[i] / unit;
    }
    sort_falling(y, count);
    y[count] = count ? y[count - 1] : 0;
    return (struct series){.mark = MARK_STEPS, .count = count + 1, .x = x, .y = y};
}

struct series cumulative_profile(const double *values, size_t count, double end)
{
    double *x = NEW(double, count + 2), *y = NEW(double, count + 2);
    for (size_t i = 0; i < count; i++) {
        x[i + 1] = values[i];
        y[i + 1] = 100 * (double)(i + 1) / (double)count;
    }
    sort_rising(x + 1, count);
    x[count + 1] = end;
    y[count + 1] = 100;
    return (struct series){.mark = MARK_STEPS, .count = count + 2, .x = x, .y = y};
}

void series_free(struct series *series)
{
    free((void *)series->x);
    free((void *)series->y);
    free((void *)series->low);
    free((void *)series->high);
}
