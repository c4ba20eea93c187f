#include "run/time_series.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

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

/* Add to a series of bytes, or change a level. */
static void add(struct time_series *series, double now, enum series_kind kind, double amount)
{
    struct time_bins *over_time = &series->over_time;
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

struct time_series *time_series_new(const struct job *job)
{
    struct time_series *series = NEW(struct time_series, 1);
    series->job = job;
    series->over_time.width = 0x1p-30; /* a power of two, so that bins end exactly */
    return series;
}

static enum series_kind source_of(const struct cluster *cluster, const struct step *step)
{
    if (cluster->disk_node[step->read->disk] == cluster->worker_node[step->worker])
        return SERIES_LOCAL;
    return step->from_peer ? SERIES_PEER : SERIES_STORAGE;
}

void time_series_notice(void *context, const struct step *step)
{
    struct time_series *series = context;
    const struct workload *work = &series->job->work;
    double now = step->time;
    switch (step->kind) {
    case TASK_ARRIVED:
        add(series, now, SERIES_QUEUE, 1);
        add(series, now, SERIES_DEMAND, (double)task_bytes(work, step->task));
        break;
    case TASK_STARTED:
    case TASK_ABORTED:
        add(series, now, SERIES_BUSY, step->kind == TASK_STARTED ? 1 : -1);
        add(series, now, SERIES_QUEUE, step->kind == TASK_STARTED ? -1 : 1);
        break;
    case READ_ENDED:
        add(series, now, source_of(&series->job->cluster, step), (double)step->read->bytes);
        break;
    case READ_STALE:
        series->stale_reads++;
        break;
    case TASK_ENDED:
    case TASK_LOST:
        add(series, now, SERIES_BUSY, -1);
        series->response_seconds += now - task_arrival(work, step->task);
        break;
    case WORKERS_COUNTED:
        add(series, now, SERIES_PRESENT, step->worker_count - series->level[SERIES_PRESENT]);
        break;
    default:
        add(series, now, SERIES_QUEUE, 0);
    }
}
