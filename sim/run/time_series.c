#include "run/time_series.h"

#include <math.h>
#include <string.h>

static void widen(struct chronicle *chronicle)
{
    for (size_t bin = 0; bin < COURSE_BINS / 2; bin++)
        for (int strand = 0; strand < STRAND_COUNT; strand++)
            chronicle->bins[bin][strand] =
                chronicle->bins[2 * bin][strand] + chronicle->bins[2 * bin + 1][strand];
    memset(chronicle->bins[COURSE_BINS / 2], 0, sizeof chronicle->bins / 2);
    chronicle->width *= 2;
}

/* A queue counts only if it lasts: a task that starts on arrival has not waited. */
static void advance(struct course *course, double now)
{
    struct chronicle *chronicle = &course->chronicle;
    if (course->level[STRAND_QUEUE] > course->longest_queue)
        course->longest_queue = course->level[STRAND_QUEUE];
    while (now / COURSE_BINS >= chronicle->width)
        widen(chronicle);
    for (int bin = (int)(chronicle->end / chronicle->width); chronicle->end < now; bin++) {
        double until = fmin(now, (bin + 1) * chronicle->width), seconds = until - chronicle->end;
        for (int strand = STRAND_QUEUE; strand < STRAND_COUNT; strand++) {
            chronicle->bins[bin][strand] += course->level[strand] * seconds;
            course->total[strand] += course->level[strand] * seconds;
        }
        chronicle->end = until;
    }
}

void course_add(struct course *course, double now, enum strand strand, double amount)
{
    struct chronicle *chronicle = &course->chronicle;
    if (chronicle->width == 0)
        chronicle->width = 0x1p-30; /* a power of two, so that bins end exactly */
    if (now > chronicle->end)
        advance(course, now);
    course->count[strand]++;
    if (strand >= STRAND_QUEUE) {
        course->level[strand] += amount;
    } else {
        course->total[strand] += amount;
        chronicle->bins[(int)(now / chronicle->width)][strand] += amount;
    }
}
