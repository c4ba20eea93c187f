#include "experiment/sweep.h"

#include <limits.h>
#include <pthread.h>
#include <unistd.h>

#include "base/parallel.h"
#include "base/progress.h"
#include "experiment/checkpoint_pieces.h"
#include "experiment/record.h"

struct piece {
    uint32_t point, run, index;
};

struct work {
    struct sweep *sweep;
    struct effort effort;
    struct piece *own; /* what this process does */
    size_t own_count, own_capacity;
    uint32_t awaited; /* the pieces that other ranks do */
    struct progress progress;
    pthread_mutex_t lock; /* over the progress, the record and sending */
};

static uint32_t piece_count(const struct sweep *sweep)
{
    return sweep->first_run[sweep->point_count] * sweep->run_pieces;
}

static bool *done_flag(const struct sweep *sweep, struct piece piece)
{
    return &sweep->is_done[(sweep->first_run[piece.point] + piece.run) * sweep->run_pieces +
                           piece.index];
}

void sweep_open(struct sweep *sweep)
{
    sweep->first_run = NEW(uint32_t, sweep->point_count + 1);
    for (uint32_t i = 0; i < sweep->point_count; i++)
        sweep->first_run[i + 1] = sweep->first_run[i] + sweep->points[i].comparison.runs;
    sweep->run_pieces = sweep->points[0].comparison.policy_count + 1;
    sweep->is_done = NEW(bool, piece_count(sweep));
}

static void write_entry(struct draft *line, const struct sweep *sweep, struct piece piece)
{
    bool is_bound = piece.index + 1 == sweep->run_pieces;
    entry_begin(line, is_bound ? "bound" : "run");
    entry_put_number(line, "point", piece.point);
    entry_put_number(line, "run", piece.run);
    if (!is_bound)
        entry_put_number(line, "policy", piece.index);
    piece_write(line, &sweep->points[piece.point].comparison, piece.run, piece.index);
    entry_seal(line);
}

static bool find_piece(const struct sweep *sweep, const struct entry *entry, struct piece *piece)
{
    if (!entry_count(entry, "point", &piece->point) || piece->point >= sweep->point_count ||
        !entry_count(entry, "run", &piece->run) ||
        piece->run >= sweep->points[piece->point].comparison.runs)
        return false;
    piece->index = sweep->run_pieces - 1;
    return strcmp(entry->kind, "bound") == 0 ||
           (strcmp(entry->kind, "run") == 0 && entry_count(entry, "policy", &piece->index) &&
            piece->index < sweep->run_pieces - 1);
}

static bool take_piece(struct sweep *sweep, const struct entry *entry, struct piece *piece)
{
    if (!find_piece(sweep, entry, piece))
        return false;
    bool *is_done = done_flag(sweep, *piece);
    if (!*is_done)
        *is_done =
            piece_read(entry, &sweep->points[piece->point].comparison, piece->run, piece->index);
    return *is_done;
}

void sweep_take(void *sweep, const struct entry *entry)
{
    struct piece piece;
    ((struct sweep *)sweep)->unusable += !take_piece(sweep, entry, &piece);
}

static bool run_is_done(const struct sweep *sweep, uint32_t run)
{
    return !memchr(&sweep->is_done[(size_t)run * sweep->run_pieces], false, sweep->run_pieces);
}

struct headway sweep_headway(const struct sweep *sweep, uint32_t shard, uint32_t shard_count)
{
    struct headway headway = {0};
    for (uint32_t run = shard; run < sweep->first_run[sweep->point_count]; run += shard_count) {
        headway.runs++;
        headway.done += run_is_done(sweep, run);
    }
    return headway;
}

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
        if (*done_flag(work->sweep, piece))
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
    const struct effort *how = &work->effort;
    uint32_t point = 0, dealt = 0, pieces = 0;
    double effort = 0;
    for (uint32_t run = how->shard; run < sweep->first_run[sweep->point_count];
         run += how->shard_count) {
        while (run >= sweep->first_run[point + 1])
            point++;
        pieces += sweep->run_pieces;
        if (!run_is_done(sweep, run))
            effort += deal_run(work, point, run - sweep->first_run[point],
                               dealt++ % how->ranks->count == how->ranks->rank);
    }
    uint32_t left = (uint32_t)work->own_count + work->awaited;
    work->progress =
        progress_start(how->ranks->rank == 0 ? "steps" : NULL, pieces - left, pieces, effort);
}

/* The line is NULL when nothing keeps it. */
static void hand_in(struct work *work, struct piece piece, const char *line)
{
    struct run_record *record = work->effort.record;
    struct error error;
    pthread_mutex_lock(&work->lock);
    if (line && work->effort.ranks->rank > 0) {
        if (strlen(line) > INT_MAX)
            fail("a run's results are too large to send over MPI; use --shard");
        work->effort.ranks->send_to_root(line, (int)strlen(line));
    } else if (line && record && record->file && !record_append(record, line, &error)) {
        if (work->effort.needs_record)
            fail("%s", error.text);
        warn("later runs could not be resumed: %s", error.text);
        record_close(record);
    }
    progress_step(&work->progress, effort_of(work->sweep, piece));
    pthread_mutex_unlock(&work->lock);
}

static void do_piece(void *context, uint32_t index)
{
    struct work *work = context;
    struct piece piece = work->own[index];
    comparison_do(&work->sweep->points[piece.point].comparison, piece.run, piece.index);
    *done_flag(work->sweep, piece) = true;
    struct draft line = {0};
    if (work->effort.record || work->effort.ranks->rank > 0)
        write_entry(&line, work->sweep, piece);
    hand_in(work, piece, line.bytes);
    free(line.bytes);
}

/* It polls and sleeps, because MPI's own waiting would keep a processor from the root's runs. */
static void *gather(void *context)
{
    struct work *work = context;
    struct entry entry = {0};
    for (uint32_t i = 0; i < work->awaited; i++) {
        int length;
        while ((length = work->effort.ranks->waiting()) < 0)
            usleep(1000);
        char *line = NEW(char, (size_t)length + 1);
        work->effort.ranks->receive(line, length);
        char *fields = text_copy(line);
        struct piece piece;
        if (!entry_read(&entry, fields, (size_t)length) || !take_piece(work->sweep, &entry, &piece))
            fail("a rank sent a run that cannot be read; use the same berth on every machine");
        hand_in(work, piece, line);
        free(fields);
        free(line);
    }
    free(entry.fields);
    return NULL;
}

static uint32_t thread_count(const struct effort *effort)
{
    if (effort->threads > 0 || effort->ranks->neighbours == 1)
        return effort->threads;
    uint32_t share = (uint32_t)sysconf(_SC_NPROCESSORS_ONLN) / effort->ranks->neighbours;
    if (share > processor_count())
        return processor_count();
    return share > 0 ? share : 1;
}

void sweep_run(struct sweep *sweep, const struct effort *effort)
{
    struct work work = {.sweep = sweep, .effort = *effort, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (effort->ranks->count > 1)
        effort->ranks->broadcast(sweep->is_done, (int)piece_count(sweep));
    deal(&work);
    pthread_t gatherer;
    bool gathers = effort->ranks->rank == 0 && work.awaited > 0;
    bool has_thread = gathers && pthread_create(&gatherer, NULL, gather, &work) == 0;
    parallel_for((uint32_t)work.own_count, thread_count(effort), NULL, do_piece, &work);
    if (has_thread)
        pthread_join(gatherer, NULL);
    else if (gathers)
        gather(&work);
    progress_end(&work.progress);
    free(work.own);
}

void sweep_close(struct sweep *sweep)
{
    for (uint32_t i = 0; i < sweep->point_count; i++)
        comparison_close(&sweep->points[i].comparison);
}

void sweep_free(struct sweep *sweep)
{
    free(sweep->first_run);
    free(sweep->is_done);
}
