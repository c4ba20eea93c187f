/* A policy of your own, for the simulator to compare with its built-in ones:
 *
 *     cc -O2 -shared -fPIC -I include examples/dispatcher.c -o mine.so
 *     berth simulate --policy delay,./mine.so
 *
 * A worker gets the waiting task of which its node holds the most bytes. One whose node holds none
 * is kept waiting until the job has started nothing for a while. To stay short, this looks at every
 * waiting task on each request; the toolkit's methods keep a queue for each node.
 */
#include <stdlib.h>

#include <berth/dispatch.h>

static const double patience = 0.25; /* seconds */

/* Runs happen on several threads at once, so all that changes is in here, and nothing is global. */
struct state {
    berth_layout layout;
    berth_tasks tasks;
    berth_workers workers;
    double patient_until; /* NAN before the first request */
    uint32_t count;
    uint32_t waiting[];
};

static berth_answer ask(void *opaque, uint32_t worker, double now)
{
    struct state *state = opaque;
    if (state->count == 0)
        return (berth_answer){BERTH_NONE, INFINITY};
    if (isnan(state->patient_until))
        state->patient_until = now + patience;

    uint32_t node = berth_worker_node(&state->workers, worker), best = 0;
    uint64_t most = 0;
    for (uint32_t i = 0; i < state->count; i++) {
        uint64_t bytes =
            berth_task_local_bytes(&state->layout, &state->tasks, state->waiting[i], node);
        if (bytes > most) {
            most = bytes;
            best = i;
        }
    }
    if (most > 0)
        state->patient_until = now + patience;
    else if (now < state->patient_until)
        return (berth_answer){BERTH_NONE, state->patient_until};

    uint32_t task = state->waiting[best];
    state->waiting[best] = state->waiting[--state->count];
    return (berth_answer){task, INFINITY};
}

static void submit(void *opaque, uint32_t task, double now)
{
    (void)now;
    struct state *state = opaque;
    state->waiting[state->count++] = task;
}

static void fail(void *opaque, uint32_t task, uint32_t worker, double now)
{
    (void)worker;
    submit(opaque, task, now);
}

berth_status berth_policy_open(berth_dispatcher *dispatcher, const berth_layout *layout,
                               const berth_tasks *tasks, const berth_workers *workers,
                               const berth_dispatch_options *options)
{
    struct state *state = calloc(1, sizeof *state + tasks->count * sizeof *state->waiting);
    if (!state)
        return BERTH_NO_MEMORY;
    state->layout = *layout;
    state->tasks = *tasks;
    state->workers = *workers;
    state->patient_until = NAN;
    for (uint32_t task = 0; task < tasks->count && !options->hold; task++)
        submit(state, task, 0);
    *dispatcher = (berth_dispatcher){
        .state = state, .ask = ask, .submit = submit, .fail = fail, .close = free};
    return BERTH_OK;
}
