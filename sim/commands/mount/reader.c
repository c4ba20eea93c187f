#include "commands/mount/reader.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>

#include "base/memory.h"

enum {
    RING = 4 << 20,
    BEHIND = 1 << 20,   /* is kept, since the kernel's own reads ahead arrive in any order */
    GLANCE = 256 << 10, /* is fetched after a seek */
    STEP = 1 << 20,     /* the most that is copied at once */
};

struct reader {
    const struct joined *joined;
    pthread_mutex_t turn; /* one read at a time */
    pthread_mutex_t lock; /* for the rest */
    pthread_cond_t filled, drained;
    pthread_t thread;
    bool started, running, cancelled;
    int error;
    char *ring;
    uint64_t start, end;    /* what the ring holds; a byte's place is its offset modulo RING */
    uint64_t awaited;       /* the end that a read is waiting for */
    uint64_t origin, until; /* where the thread started, and where it stops */
};

static uint64_t room(const struct reader *reader)
{
    return RING - (reader->end - reader->start);
}

static int take(void *context, const void *bytes, size_t length)
{
    struct reader *reader = context;
    pthread_mutex_lock(&reader->lock);
    while (length && !reader->cancelled) {
        if (!room(reader)) {
            pthread_cond_wait(&reader->drained, &reader->lock);
            continue;
        }
        size_t at = reader->end % RING, step = MIN(MIN(length, room(reader)), RING - at);
        pthread_mutex_unlock(&reader->lock);
        memcpy(reader->ring + at, bytes, step);
        pthread_mutex_lock(&reader->lock);
        if (reader->end < reader->awaited && reader->end + step >= reader->awaited)
            pthread_cond_signal(&reader->filled);
        reader->end += step;
        bytes = (const char *)bytes + step;
        length -= step;
    }
    pthread_mutex_unlock(&reader->lock);
    return length ? ECANCELED : 0;
}

static void *fetch(void *context)
{
    struct reader *reader = context;
    int error =
        joined_send(reader->joined, reader->origin, reader->until, (struct sink){take, reader});
    pthread_mutex_lock(&reader->lock);
    reader->error = error;
    reader->running = false;
    pthread_cond_signal(&reader->filled);
    pthread_mutex_unlock(&reader->lock);
    return NULL;
}

/* These three are called with the lock held. */
static void stop(struct reader *reader)
{
    if (!reader->started)
        return;
    reader->cancelled = true;
    pthread_cond_signal(&reader->drained);
    pthread_mutex_unlock(&reader->lock);
    pthread_join(reader->thread, NULL);
    pthread_mutex_lock(&reader->lock);
    reader->started = reader->cancelled = false;
}

static int fetch_on(struct reader *reader, uint64_t until)
{
    stop(reader);
    reader->origin = reader->end;
    reader->until = MIN(until, reader->joined->size);
    int error = pthread_create(&reader->thread, NULL, fetch, reader);
    reader->started = reader->running = !error;
    return error;
}

static int await(struct reader *reader, uint64_t offset, uint64_t end)
{
    bool ours = false; /* whether this call started the thread */
    int error = 0;
    if (!reader->started || offset < reader->start || offset > reader->end + STEP) {
        stop(reader);
        reader->start = reader->end = offset;
        ours = true;
        error = fetch_on(reader, MAX(end, offset + GLANCE));
    }
    if (offset > reader->start + BEHIND) {
        reader->start = MIN(reader->end, offset - BEHIND);
        if (room(reader) >= STEP)
            pthread_cond_signal(&reader->drained);
    }
    reader->awaited = end;
    while (!error && reader->end < end) {
        if (reader->running) {
            pthread_cond_signal(&reader->drained);
            pthread_cond_wait(&reader->filled, &reader->lock);
        } else if (ours && reader->error && reader->end == reader->origin) {
            error = reader->error;
        } else {
            /* The reads are in order, or a stream broke: perhaps only because it stood idle. */
            ours = true;
            error = fetch_on(reader, UINT64_MAX);
        }
    }
    return error;
}

struct reader *reader_open(const struct joined *joined)
{
    struct reader *reader = NEW(struct reader, 1);
    reader->joined = joined;
    reader->ring = reallocate(NULL, MIN((uint64_t)RING, joined->size + 1), 1);
    pthread_mutex_init(&reader->turn, NULL);
    pthread_mutex_init(&reader->lock, NULL);
    pthread_cond_init(&reader->filled, NULL);
    pthread_cond_init(&reader->drained, NULL);
    return reader;
}

int reader_read(struct reader *reader, char *bytes, size_t length, uint64_t offset)
{
    uint64_t end = MAX(offset, MIN(offset + length, reader->joined->size));
    memset(bytes + (end - offset), 0, length - (end - offset));
    int error = 0;
    pthread_mutex_lock(&reader->turn);
    while (!error && offset < end) {
        size_t at = offset % RING, step = MIN(MIN(end - offset, (uint64_t)STEP), RING - at);
        pthread_mutex_lock(&reader->lock);
        error = await(reader, offset, offset + step);
        pthread_mutex_unlock(&reader->lock);
        if (!error)
            bytes = mempcpy(bytes, reader->ring + at, step);
        offset += step;
    }
    pthread_mutex_unlock(&reader->turn);
    return error;
}

void reader_close(struct reader *reader)
{
    if (!reader)
        return;
    pthread_mutex_lock(&reader->lock);
    stop(reader);
    pthread_mutex_unlock(&reader->lock);
    pthread_mutex_destroy(&reader->turn);
    pthread_mutex_destroy(&reader->lock);
    pthread_cond_destroy(&reader->filled);
    pthread_cond_destroy(&reader->drained);
    free(reader->ring);
    free(reader);
}
