/* Internal: the thread that does a chunk store's I/O, one request at a time and in order. It knows
 * nothing of chunks. After one failed write it makes no other, so nothing is built on a gap. */
#ifndef BERTH_DETAIL_STORE_CHUNK_THREAD_H
#define BERTH_DETAIL_STORE_CHUNK_THREAD_H

#include <pthread.h>
#include <time.h>

#include "../../io_method.h"

typedef enum berthi_io_kind { BERTHI_GET, BERTHI_PUT, BERTHI_SYNC, BERTHI_CLOSE } berthi_io_kind;

/* Zeroed, a request is idle. From sending until it is awaited, it and its bytes are the thread's.
 */
typedef struct berthi_io_request {
    berthi_io_kind kind;
    uint64_t offset;
    uint8_t *bytes;
    size_t size;
    int error;
    uint64_t ticket; /* its place among all that were sent, from 1 */
    struct berthi_io_request *next;
} berthi_io_request;

typedef struct berthi_io_thread {
    berth_io_method method;
    void *handle;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t sent, done;
    berthi_io_request *first, *last;
    uint64_t sent_count, done_count, awaited;
    int write_error;
    int64_t lag; /* see berthi_io_pace */
    bool slow;
} berthi_io_thread;

static inline int64_t berthi_nanoseconds(void)
{
    struct timespec now = {0, 0};
    (void)timespec_get(&now, TIME_UTC);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Judge, with the lock held, whether gets are slow enough for a hand-over between threads to pay.
 * They are once they have fallen 20 ms behind a pace of 5 us a call and 1 GB/s, and until they have
 * made that up. One stall counts for half at most: it may be only the scheduler's. */
static inline void berthi_io_pace(berthi_io_thread *io, size_t size, int64_t took)
{
    const int64_t most = 20000000, late = took - 5000 - (int64_t)size;
    io->lag += late < most / 2 ? late : most / 2;
    io->lag = io->lag < 0 ? 0 : io->lag > most ? most : io->lag;
    io->slow = io->slow ? io->lag > 0 : io->lag == most;
}

static inline int berthi_io_perform(const berthi_io_thread *io, const berthi_io_request *request,
                                    int write_error)
{
    if (request->kind == BERTHI_CLOSE)
        return io->method.close(io->handle);
    if (write_error)
        return write_error;
    if (request->kind == BERTHI_SYNC)
        return io->method.sync(io->handle);
    if (request->size == 0)
        return 0;
    if (request->kind == BERTHI_PUT)
        return io->method.put(io->handle, request->offset, request->bytes, request->size);
    return io->method.get(io->handle, request->offset, request->bytes, request->size);
}

static inline void *berthi_io_serve(void *argument)
{
    berthi_io_thread *io = (berthi_io_thread *)argument;
    pthread_mutex_lock(&io->lock);
    for (berthi_io_kind kind = BERTHI_GET; kind != BERTHI_CLOSE;) {
        while (!io->first)
            pthread_cond_wait(&io->sent, &io->lock);
        berthi_io_request *request = io->first;
        io->first = request->next;
        kind = request->kind;
        int error = io->write_error;
        pthread_mutex_unlock(&io->lock);
        int64_t began = berthi_nanoseconds();
        error = berthi_io_perform(io, request, error);
        pthread_mutex_lock(&io->lock);
        if (kind == BERTHI_GET)
            berthi_io_pace(io, request->size, berthi_nanoseconds() - began);
        else if (!io->write_error)
            io->write_error = error;
        request->error = error;
        if (++io->done_count == io->awaited)
            pthread_cond_signal(&io->done);
    }
    pthread_mutex_unlock(&io->lock);
    return NULL;
}

/* `io` is zeroed but for its method and open handle. Gives 0 or an errno value. */
static inline int berthi_io_start(berthi_io_thread *io)
{
    const pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    const pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    io->lock = lock;
    io->sent = io->done = condition;
    return pthread_create(&io->thread, NULL, berthi_io_serve, io);
}

static inline void berthi_io_send(berthi_io_thread *io, berthi_io_request *request,
                                  berthi_io_kind kind, uint64_t offset, size_t size)
{
    pthread_mutex_lock(&io->lock);
    request->kind = kind;
    request->offset = offset;
    request->size = size;
    request->ticket = ++io->sent_count;
    request->next = NULL;
    *(io->first ? &io->last->next : &io->first) = request;
    io->last = request;
    pthread_mutex_unlock(&io->lock);
    pthread_cond_signal(&io->sent);
}

/* If the request with one ticket is not done, sleep until that with another, no earlier, is. */
static inline void berthi_io_sleep(berthi_io_thread *io, uint64_t needed, uint64_t until)
{
    pthread_mutex_lock(&io->lock);
    io->awaited = io->done_count < needed ? until : 0;
    while (io->done_count < io->awaited)
        pthread_cond_wait(&io->done, &io->lock);
    pthread_mutex_unlock(&io->lock);
}

/* Gives the request's error. */
static inline int berthi_io_await(berthi_io_thread *io, const berthi_io_request *request)
{
    berthi_io_sleep(io, request->ticket, request->ticket);
    return request->error;
}

/* Take a request back for another use. A writer that has filled the queue sleeps until half of it
 * is done, which spares the thread waking it for each chunk. */
static inline void berthi_io_reclaim(berthi_io_thread *io, const berthi_io_request *request)
{
    uint64_t more = request->kind == BERTHI_PUT ? (io->sent_count - request->ticket) / 2 : 0;
    berthi_io_sleep(io, request->ticket, request->ticket + more);
}

/* Get bytes on the caller's thread, once the other has nothing to do. */
static inline int berthi_io_get_here(berthi_io_thread *io, uint64_t offset, void *bytes,
                                     size_t size)
{
    berthi_io_sleep(io, io->sent_count, io->sent_count);
    int64_t began = berthi_nanoseconds();
    int error = io->method.get(io->handle, offset, bytes, size);
    pthread_mutex_lock(&io->lock);
    berthi_io_pace(io, size, berthi_nanoseconds() - began);
    pthread_mutex_unlock(&io->lock);
    return error;
}

/* Whether reading is better left to the thread. */
static inline bool berthi_io_should_fetch(berthi_io_thread *io)
{
    pthread_mutex_lock(&io->lock);
    bool slow = io->slow;
    pthread_mutex_unlock(&io->lock);
    return slow || !io->method.gets_ranges;
}

static inline int berthi_io_write_error(berthi_io_thread *io)
{
    pthread_mutex_lock(&io->lock);
    int error = io->write_error;
    pthread_mutex_unlock(&io->lock);
    return error;
}

/* Stop all further writing, as a failed write does. */
static inline void berthi_io_spoil(berthi_io_thread *io, int error)
{
    pthread_mutex_lock(&io->lock);
    io->write_error = io->write_error ? io->write_error : error;
    pthread_mutex_unlock(&io->lock);
}

/* After BERTHI_CLOSE has been sent. */
static inline void berthi_io_join(berthi_io_thread *io)
{
    pthread_join(io->thread, NULL);
    pthread_mutex_destroy(&io->lock);
    pthread_cond_destroy(&io->sent);
    pthread_cond_destroy(&io->done);
}

#endif
