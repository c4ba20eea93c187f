/* A line that tells a terminal on standard error how far long work has come. A thread redraws it,
 * so it moves even while nothing can be counted. All of this is safe on any thread.
 *
 * One piece of counted work has the line at a time. Work that starts meanwhile is part of it. */
#ifndef SIM_BASE_PROGRESS_H
#define SIM_BASE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    bool has_line;
    double effort;
};

/* Without this call, or without a terminal, nothing is ever shown. */
void progress_enable(void);

/* `done` of the `count` steps were taken earlier. The efforts of the others add up to `effort`. The
 * count is 0 if it is not known. With no unit, the work is not counted. */
struct progress progress_start(const char *unit, uint64_t done, uint64_t count, double effort);

/* This thread begins a step, towards whose effort the work inside it counts. */
void progress_begin_step(double effort);

void progress_add(const struct progress *progress, uint64_t steps, double effort);
void progress_end(const struct progress *progress);

/* What this is busy with while nothing is counted, such as "planning"; or NULL. */
void progress_name(const char *activity);

/* Names a part of the work that has many counts, so that none tells the time left; or NULL. It is
 * borrowed until the next call. */
void progress_title(const char *title);

/* Before writing to the terminal. After `hide`, only counted work is shown. The caller of `erase`
 * holds the lock of stderr until it has written. */
void progress_erase(void);
void progress_hide(void);

#endif
