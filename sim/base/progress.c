#include "base/progress.h"

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/units.h"

static bool is_enabled;

/* Under the lock of stderr. */
static struct {
    const char *title;
    const char *unit, *activity; /* the unit is NULL while nothing is counted */
    uint64_t done, count;
    double effort_spent, effort;
    double began, counting_began;
    bool is_shown, is_hidden;
} line;

static _Thread_local struct {
    double effort, spent;
} step;

static void put_time(const char *before, double seconds, const char *after)
{
    bool in_minutes = seconds >= 120;
    fprintf(stderr, "%s%.0f %s %s", before, fmax(1, in_minutes ? seconds / 60 : seconds),
            in_minutes ? "min" : "s", after);
}

static void put_count(double now)
{
    fputs(show_count(line.done).text, stderr);
    if (line.count > 0)
        fprintf(stderr, " of %s", show_count(line.count).text);
    fprintf(stderr, " %s", line.unit);
    if (!line.title && line.effort_spent > 0 && line.effort_spent < line.effort)
        put_time(", about ", (now - line.counting_began) * (line.effort / line.effort_spent - 1),
                 "left");
}

/* A job in the background leaves the terminal to the one in front. */
static bool is_in_background(void)
{
    pid_t front = tcgetpgrp(STDERR_FILENO);
    return front > 0 && front != getpgrp();
}

static void draw(double now)
{
    if ((line.is_hidden && (!line.unit || now < line.counting_began + 1)) || is_in_background())
        return;
    fputc('\r', stderr);
    if (line.title)
        fprintf(stderr, "%s: ", line.title);
    if (line.unit && (line.done > 0 || line.effort_spent > 0 || !line.activity))
        put_count(now);
    else
        fputs(line.activity ? line.activity : "working", stderr);
    fprintf(stderr, "; %.0f s so far\033[K", now - line.began);
    line.is_shown = true;
}

static void *tick(void *unused)
{
    for (sleep(1);; usleep(250000)) {
        flockfile(stderr);
        draw(clock_seconds());
        fflush(stderr);
        funlockfile(stderr);
    }
    return unused;
}

void progress_enable(void)
{
    static char buffer[BUFSIZ];
    if (!isatty(STDERR_FILENO))
        return;
    setvbuf(stderr, buffer, _IOLBF, sizeof buffer);
    line.began = clock_seconds();
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_t ticker;
    is_enabled = pthread_create(&ticker, NULL, tick, NULL) == 0 && pthread_detach(ticker) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

struct progress progress_start(const char *unit, uint64_t done, uint64_t count, double effort)
{
    if (!is_enabled || !unit)
        return (struct progress){0};
    flockfile(stderr);
    struct progress progress = {!line.unit, effort};
    if (progress.has_line) {
        line.unit = unit;
        line.done = done;
        line.count = count;
        line.effort = effort;
        line.effort_spent = 0;
        line.counting_began = clock_seconds();
    }
    funlockfile(stderr);
    return progress;
}

void progress_begin_step(double effort)
{
    step.effort = effort;
    step.spent = 0;
}

void progress_add(const struct progress *progress, uint64_t steps, double effort)
{
    if (!progress->has_line && (progress->effort == 0 || step.effort == 0))
        return;
    flockfile(stderr);
    if (progress->has_line) {
        line.done += steps;
        line.effort_spent += effort - step.spent;
        progress_begin_step(0);
    } else {
        double part = fmin(step.effort * effort / progress->effort, step.effort - step.spent);
        line.effort_spent += part;
        step.spent += part;
    }
    funlockfile(stderr);
}

void progress_end(const struct progress *progress)
{
    if (!progress->has_line)
        return;
    flockfile(stderr);
    line.unit = NULL;
    progress_erase();
    funlockfile(stderr);
}

void progress_name(const char *activity)
{
    if (!is_enabled)
        return;
    flockfile(stderr);
    line.activity = activity;
    funlockfile(stderr);
}

void progress_title(const char *title)
{
    flockfile(stderr);
    line.title = title;
    funlockfile(stderr);
}

void progress_erase(void)
{
    if (!line.is_shown)
        return;
    fputs("\r\033[K", stderr);
    fflush(stderr);
    line.is_shown = false;
}

void progress_hide(void)
{
    flockfile(stderr);
    line.is_hidden = true;
    line.unit = NULL;
    progress_erase();
    funlockfile(stderr);
}
