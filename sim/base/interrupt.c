#include "base/interrupt.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

static struct {
    void (*finish)(void *context);
    void *context;
    struct sigaction before;
    pthread_t thread;
    sem_t woken;
    atomic_bool was_interrupted;
    bool is_on;
} watch;

static void wake(int number)
{
    (void)number;
    watch.was_interrupted = true;
    sem_post(&watch.woken);
}

static void *await(void *unused)
{
    while (sem_wait(&watch.woken) != 0)
        continue;
    if (watch.was_interrupted) {
        watch.finish(watch.context);
        sigaction(SIGINT, &watch.before, NULL);
        raise(SIGINT);
    }
    return unused;
}

void interrupt_watch(void (*finish)(void *context), void *context)
{
    watch.finish = finish;
    watch.context = context;
    sigaction(SIGINT, NULL, &watch.before);
    watch.is_on = watch.before.sa_handler != SIG_IGN && sem_init(&watch.woken, 0, 0) == 0 &&
                  pthread_create(&watch.thread, NULL, await, NULL) == 0;
    struct sigaction once = {.sa_handler = wake, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    if (watch.is_on)
        sigaction(SIGINT, &once, NULL);
}

void interrupt_unwatch(void)
{
    if (!watch.is_on)
        return;
    sigaction(SIGINT, &watch.before, NULL);
    sem_post(&watch.woken);
    pthread_join(watch.thread, NULL);
    watch.is_on = false;
}
