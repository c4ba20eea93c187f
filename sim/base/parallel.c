#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>

#include "base/memory.h"
#include "base/progress.h"

struct pool {
    void (*work)(void *context, uint32_t index);
    void *context;
    uint32_t count, started;
    struct progress progress;
    pthread_mutex_t lock;
};

static void *serve(void *argument)
{
    struct pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    while (pool->started < pool->count) {
        uint32_t index = pool->started++;
        pthread_mutex_unlock(&pool->lock);
        if (pool->progress.has_line)
            progress_begin_step(1);
        pool->work(pool->context, index);
        pthread_mutex_lock(&pool->lock);
        progress_add(&pool->progress, 1, 1);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

uint32_t processor_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (uint32_t)CPU_COUNT(&allowed) : 1;
}

void parallel_for(uint32_t count, uint32_t threads, const char *unit,
                  void (*work)(void *context, uint32_t index), void *context)
{
    struct pool pool = {.work = work,
                        .context = context,
                        .count = count,
                        .progress = progress_start(unit, 0, count, count),
                        .lock = PTHREAD_MUTEX_INITIALIZER};
    if (threads == 0)
        threads = processor_count();
    if (threads > count)
        threads = count;
    pthread_t *others = NEW(pthread_t, threads);
    uint32_t running = 0;
    /* If a thread cannot be had, those there are do its share. */
    while (running + 1 < threads && pthread_create(&others[running], NULL, serve, &pool) == 0)
        running++;
    serve(&pool);
    while (running > 0)
        pthread_join(others[--running], NULL);
    free(others);
    progress_end(&pool.progress);
}
