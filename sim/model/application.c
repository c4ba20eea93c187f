#include "model/application.h"

#include <math.h>

#include "base/order.h"

uint32_t *application_slots(const struct application *app, double from, double until)
{
    size_t count = app->executor_count;
    double *times = NEW(double, 2 * count); /* removals first, so that they win ties */
    for (size_t i = 0; i < count; i++) {
        times[i] = app->executors[i].removed;
        times[count + i] = app->executors[i].added;
    }
    uint32_t *order = rising_order(times, (uint32_t)(2 * count));
    uint32_t *now = NEW(uint32_t, app->hosts.count), *most = NEW(uint32_t, app->hosts.count);
    for (size_t i = 0; i < 2 * count; i++) {
        const struct spark_executor *executor = &app->executors[order[i] % count];
        uint32_t host = executor->host;
        if (executor->added > until || executor->removed <= fmax(from, executor->added))
            continue;
        now[host] = order[i] < count ? now[host] - executor->slots : now[host] + executor->slots;
        most[host] = now[host] > most[host] ? now[host] : most[host];
    }
    free(times);
    free(order);
    free(now);
    return most;
}

void application_infer_executors(struct application *app)
{
    bool *is_named = NEW(bool, app->hosts.count);
    for (uint32_t i = 0; i < app->executor_count; i++)
        is_named[app->executors[i].host] = true;
    struct application as_tasks = {.hosts = app->hosts};
    size_t capacity = 0;
    for (const struct spark_task *task = app->tasks; task < app->tasks + app->task_count; task++) {
        if (is_named[task->host])
            continue;
        /* The driver notes a task's end a little after it has filled the slot again, so only the
         * run counts, less its rounding. */
        RESERVE(as_tasks.executors, capacity, as_tasks.executor_count + 1);
        as_tasks.executors[as_tasks.executor_count++] = (struct spark_executor){
            task->host, 1, task->launched, task->launched + task->run - 5e-4};
    }
    uint32_t *slots = application_slots(&as_tasks, 0, INFINITY);
    app->executors = reallocate(app->executors, (size_t)app->executor_count + app->hosts.count,
                                sizeof *app->executors);
    for (uint32_t host = 0; host < app->hosts.count; host++)
        if (slots[host] > 0)
            app->executors[app->executor_count++] =
                (struct spark_executor){host, slots[host], app->started, INFINITY};
    free(slots);
    free(as_tasks.executors);
    free(is_named);
}

void application_free(struct application *app)
{
    for (uint32_t i = 0; i < app->stage_count; i++) {
        free(app->stages[i].name);
        texts_free(&app->stages[i].paths);
    }
    names_free(&app->hosts);
    free(app->version);
    free(app->id);
    free(app->tasks);
    free(app->stages);
    free(app->executors);
    *app = (struct application){0};
}
