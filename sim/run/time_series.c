#include "run/time_series.h"

#include <math.h>
#include <string.h>

static void widen(struct time_bins *over_time)
{
    for (size_t bin = 0; bin < TIME_BINS / 2; bin++)
        for (int kind = 0; kind < SERIES_COUNT; kind++)
            over_time->bins[bin][kind] =
                over_time->bins[2 * bin][kind] + over_time->bins[2 * bin + 1][kind];
    memset(over_time->bins[TIME_BINS / 2], 0, sizeof over_time->bins / 2);
    over_time->width *= 2;
}

/* A queue counts only if it lasts: a task that starts on arrival has not waited. */
static void advance(struct time_series *series, double now)
{
    struct time_bins *over_time = &series->over_time;
    if (series->level[SERIES_QUEUE] > series->longest_queue)
        series->longest_queue = series->level[SERIES_QUEUE];
    while (now / TIME_BINS >= over_time->width)
        widen(over_time);
    for (int bin = (int)(over_time->end / over_time->width); over_time->end < now; bin++) {
        double until = fmin(now, (bin + 1) * over_time->width), seconds = until - over_time->end;
        for (int kind = SERIES_QUEUE; kind < SERIES_COUNT; kind++) {
            over_time->bins[bin][kind] += series->level[kind] * seconds;
            series->total[kind] += series->level[kind] * seconds;
        }
        over_time->end = until;
    }
}

void time_series_add(struct time_series *series, double now, enum series_kind kind, double amount)
{
    struct time_bins *over_time = &series->over_time;
    if (over_time->width == 0)
        over_time->width = 0x1p-30; /* a power of two, so that bins end exactly */
    if (now > over_time->end)
        advance(series, now);
    series->count[kind]++;
    if (kind >= SERIES_QUEUE) {
        series->level[kind] += amount;
    } else {
        series->total[kind] += amount;
        over_time->bins[(int)(now / over_time->width)][kind] += amount;
    }
}
