#include "experiment/simulate.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/interrupt.h"
#include "base/parallel.h"
#include "base/progress.h"

struct work {
    struct sweep *sweep;
    struct simulate_config config;
    const struct observer *observer;
    struct error *error;
    atomic_bool has_failed;
    struct piece *own; /* what this process does */
    size_t own_count, own_capacity;
    uint32_t awaited; /* the pieces that other ranks do */
    struct progress progress;
    pthread_mutex_t lock; /* over what is done, the record and sending */
};

static double effort_of(const struct sweep *sweep, struct piece piece)
{
    return 1.0 + sweep->points[piece.point].comparison.reads;
}

/* Gives the effort that the run's remaining pieces take. */
static double deal_run(struct work *work, uint32_t point, uint32_t run, bool is_own)
{
    double effort = 0;
    for (struct piece piece = {point, run, 0}; piece.index < work->sweep->run_pieces;
         piece.index++) {
        if (*sweep_done_flag(work->sweep, piece))
            continue;
        effort += effort_of(work->sweep, piece);
        work->awaited += !is_own;
        if (!is_own)
            continue;
        comparison_expect(&work->sweep->points[point].comparison, run);
        RESERVE(work->own, work->own_capacity, work->own_count + 1);
        work->own[work->own_count++] = piece;
    }
    return effort;
}

/* The shard's unfinished runs go to the ranks in turn. */
static void deal(struct work *work)
{
    const struct sweep *sweep = work->sweep;
    const struct simulate_config *how = &work->config;
    uint32_t point = 0, dealt = 0, pieces = 0;
    double effort = 0;
    for (uint32_t run = how->shard; run < sweep->first_run[sweep->point_count];
         run += how->shard_count) {
        while (run >= sweep->first_run[point + 1])
            point++;
        pieces += sweep->run_pieces;
        if (!sweep_run_is_done(sweep, run))
            effort += deal_run(work, point, run - sweep->first_run[point],
                               dealt++ % how->ranks->count == how->ranks->rank);
    }
    uint32_t left = (uint32_t)work->own_count + work->awaited;
    work->progress =
        progress_start(how->ranks->rank == 0 ? "steps" : NULL, pieces - left, pieces, effort);
}

/* The pieces that have not begun are then left out. */
static void give_up(struct work *work, const struct error *error)
{
    if (!atomic_exchange(&work->has_failed, true))
        *work->error = *error;
}

/* The line is NULL when nothing keeps it. */
static bool hand_in(struct work *work, struct piece piece, const char *line, struct error *error)
{
    struct run_record *record = work->config.record;
    bool is_sent = line && work->config.ranks->rank > 0, is_kept = true;
    if (is_sent && strlen(line) > INT_MAX)
        return error_at(error, NULL, 0,
                        "a run's results are too large to send over MPI; use --shard");
    pthread_mutex_lock(&work->lock);
    if (is_sent) {
        work->config.ranks->send_to_root(line, (int)strlen(line));
    } else if (line && record && record->file && !record_append(record, line, error)) {
        is_kept = !work->config.needs_record;
        if (is_kept)
            warn("later runs could not be resumed: %s", error->text);
        record_close(record);
    }
    progress_add(&work->progress, 1, effort_of(work->sweep, piece));
    pthread_mutex_unlock(&work->lock);
    return is_kept;
}

static void do_piece(void *context, uint32_t index)
{
    struct work *work = context;
    struct piece piece = work->own[index];
    if (work->has_failed)
        return;
    struct error error = {0};
    progress_begin_step(effort_of(work->sweep, piece));
    if (!comparison_do(&work->sweep->points[piece.point].comparison, piece, work->observer,
                       &error)) {
        give_up(work, &error);
        return;
    }
    pthread_mutex_lock(&work->lock);
    *sweep_done_flag(work->sweep, piece) = true;
    pthread_mutex_unlock(&work->lock);
    bool is_kept = work->config.record || work->config.ranks->rank > 0;
    char *line = is_kept ? sweep_checkpoint(work->sweep, piece) : NULL;
    if (!hand_in(work, piece, line, &error))
        give_up(work, &error);
    free(line);
}

static bool receive(struct work *work, int length, struct checkpoint *checkpoint,
                    struct error *error)
{
    char *line = NEW(char, (size_t)length + 1);
    work->config.ranks->receive(line, length);
    char *fields = text_copy(line);
    struct piece piece;
    bool is_taken =
        checkpoint_read(checkpoint, fields, (size_t)length) &&
                sweep_take(work->sweep, checkpoint, NULL, &piece)
            ? hand_in(work, piece, line, error)
            : error_at(
                  error, NULL, 0,
                  "a rank sent a run that cannot be read; use the same berth on every machine");
    free(fields);
    free(line);
    return is_taken;
}

/* It polls and sleeps, because MPI's own waiting would keep a processor from the root's runs. */
static void *gather(void *context)
{
    struct work *work = context;
    struct checkpoint checkpoint = {0};
    struct error error;
    for (uint32_t received = 0; received < work->awaited && !work->has_failed;) {
        int length = work->config.ranks->waiting();
        if (length < 0)
            usleep(1000);
        else if (receive(work, length, &checkpoint, &error))
            received++;
        else
            give_up(work, &error);
    }
    free(checkpoint.fields);
    return NULL;
}

/* The lock is kept, so that no more is counted as done. */
static void show_finished(void *context)
{
    struct work *work = context;
    pthread_mutex_lock(&work->lock);
    progress_hide();
    work->config.interrupted(work->config.context);
}

static uint32_t thread_count(const struct simulate_config *config)
{
    if (config->threads > 0 || config->ranks->neighbours == 1)
        return config->threads;
    uint32_t share = (uint32_t)sysconf(_SC_NPROCESSORS_ONLN) / config->ranks->neighbours;
    if (share > processor_count())
        return processor_count();
    return share > 0 ? share : 1;
}

bool simulate(const struct simulate_config *config, struct sweep *sweep,
              const struct observer *observer, struct error *error)
{
    static const struct ranks alone = {.count = 1, .neighbours = 1};
    struct work work = {sweep, *config, observer, error, .lock = PTHREAD_MUTEX_INITIALIZER};
    const struct ranks *ranks = work.config.ranks = config->ranks ? config->ranks : &alone;
    work.config.shard_count = config->shard_count ? config->shard_count : 1;
    if (ranks->count > 1)
        ranks->broadcast(sweep->is_done, (int)sweep_piece_count(sweep));
    deal(&work);
    pthread_t gatherer;
    bool gathers = ranks->rank == 0 && work.awaited > 0;
    bool has_thread = gathers && pthread_create(&gatherer, NULL, gather, &work) == 0;
    if (config->interrupted)
        interrupt_watch(show_finished, &work);
    parallel_for((uint32_t)work.own_count, thread_count(&work.config), NULL, do_piece, &work);
    if (has_thread)
        pthread_join(gatherer, NULL);
    else if (gathers)
        gather(&work);
    if (config->interrupted)
        interrupt_unwatch();
    progress_end(&work.progress);
    free(work.own);
    bool is_sound = !work.has_failed;
    for (uint32_t i = 0; i < sweep->point_count && !config->shard_count && ranks->rank == 0; i++)
        is_sound = is_sound && comparison_close(&sweep->points[i].comparison, error);
    return is_sound;
}
