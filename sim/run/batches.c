#include "run/batches.h"

#include <berth/detail/containers/heap.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/units.h"
#include "problem/excerpt.h"
#include "run/planned.h"

struct batch {
    berth_dispatcher dispatcher;
    struct excerpt *excerpt; /* NULL when the batch is the whole job, or is not open */
    uint32_t waiting, running, finished;
    bool open, holds; /* holds: its tasks do not all arrive at once */
};

struct batches {
    const struct job *job;
    const struct policy *policy;
    const bool *down;
    struct batch *batch;
    bool *is_waiting;    /* by task */
    berthi_heap turns;   /* the batches with waiting tasks, the next to be served first */
    uint32_t *passed;    /* scratch: those that refused a worker */
    struct plans *plans; /* NULL unless the policy plans */
    uint32_t *batch_of;  /* by task */
    uint32_t running;
    uint64_t vain_refusals; /* since a task was last given out */
    berthi_scratch memory;
    const berth_directory *directory;
    struct job merged; /* all jobs as one, for a policy with one queue */
    uint32_t merged_start[2];
};

static const struct job *merge_batches(struct batches *batches)
{
    batches->merged = *batches->job;
    batches->merged.batch_count = 1;
    batches->merged.batch_start = batches->merged_start;
    batches->merged_start[1] = batches->job->work.tasks.count;
    return batches->job = &batches->merged;
}

struct batches *batches_new(const struct job *job, const struct policy *policy, const bool *down)
{
    struct batches *batches = NEW(struct batches, 1);
    *batches = (struct batches){job, policy, down, .plans = policy->plan ? plans_new(job) : NULL};
    if (policy->has_one_queue)
        job = merge_batches(batches);
    berthi_scratch *memory = &batches->memory;
    batches->batch = BERTHI_TAKE_ZEROED(memory, struct batch, job->batch_count);
    batches->is_waiting = BERTHI_TAKE_ZEROED(memory, bool, job->work.tasks.count);
    batches->batch_of = BERTHI_TAKE_ZEROED(memory, uint32_t, job->work.tasks.count);
    batches->turns = berthi_heap_make(memory, job->batch_count);
    batches->passed = BERTHI_TAKE(memory, uint32_t, job->batch_count);
    if (memory->failed)
        out_of_memory();
    for (uint32_t index = 1; index < job->batch_count; index++)
        for (uint32_t task = job->batch_start[index]; task < job->batch_start[index + 1]; task++)
            batches->batch_of[task] = index;
    return batches;
}

static void close_batch(struct batch *batch)
{
    berth_dispatch_close(&batch->dispatcher);
    if (batch->excerpt)
        excerpt_free(batch->excerpt);
    free(batch->excerpt);
    *batch = (struct batch){0};
}

void batches_free(struct batches *batches)
{
    for (uint32_t index = 0; index < batches->job->batch_count; index++)
        close_batch(&batches->batch[index]);
    plans_free(batches->plans);
    berthi_scratch_close(&batches->memory);
    free(batches);
}

static void open_dispatcher(struct batches *batches, uint32_t index, double now)
{
    struct batch *batch = &batches->batch[index];
    const struct job *job = batches->job;
    struct job part = *job;
    if (job->batch_count > 1) {
        batch->excerpt = NEW(struct excerpt, 1);
        excerpt_make(batch->excerpt, &job->work, job->batch_start[index],
                     job->batch_start[index + 1], NULL);
        part.work = batch->excerpt->work;
        job = &part;
    }
    policy_open(batches->policy, &batch->dispatcher, job, batch->holds, batches->directory);
    for (uint32_t node = 0; node < job->cluster.node_count; node++)
        if (batches->down[node])
            berth_dispatch_leave(&batch->dispatcher, node, now);
}

static void open_batch(struct batches *batches, uint32_t index, double now)
{
    const struct job *job = batches->job;
    struct batch *batch = &batches->batch[index];
    uint32_t first = job->batch_start[index];
    batch->open = true;
    for (uint32_t task = first; task < job->batch_start[index + 1]; task++)
        batch->holds |= task_arrival(&job->work, task) != task_arrival(&job->work, first);
    if (batches->plans)
        plans_open(batches->plans, &batch->dispatcher, batches->policy,
                   (struct planning){index, batch->holds, batches->down});
    else
        open_dispatcher(batches, index, now);
}

/* Batches are numbered by arrival, and the heap gives ties to the lowest number. */
static void requeue(struct batches *batches, uint32_t index)
{
    const struct batch *batch = &batches->batch[index];
    bool fair = batches->job->scenario->job_order == JOBS_FAIR;
    if (batch->waiting > 0)
        berthi_heap_set(&batches->turns, index, fair ? batch->running : 0);
    else
        berthi_heap_remove(&batches->turns, index);
}

void batches_submit(struct batches *batches, uint32_t task, double now)
{
    uint32_t index = batches->batch_of[task];
    struct batch *batch = &batches->batch[index];
    if (!batch->open)
        open_batch(batches, index, now);
    if (batch->holds)
        berth_dispatch_submit(&batch->dispatcher, task - batches->job->batch_start[index], now);
    batches->is_waiting[task] = true;
    batch->waiting++;
    requeue(batches, index);
}

/* A refusal is in vain when no running task could change the policy's mind, or when the clock
 * hardly moves. After millions in a row, the policy is taken to refuse for ever. */
static void check_refusal(struct batches *batches, double retry_at, double now)
{
    const char *name = batches->policy->name;
    if (!(retry_at > now))
        fail("policy %s gave no task at %g s, and a retry_at of %g; that must be later, or "
             "INFINITY",
             name, now, retry_at);
    batches->vain_refusals += batches->running == 0 || retry_at - now < 1e-6;
    if (batches->vain_refusals > 2000000 + 100 * (uint64_t)batches->job->workers.count)
        fail("policy %s has refused %s requests in a row by %g s; it must give each task out in "
             "the end, and should set retry_at to when it will",
             name, show_count(batches->vain_refusals - 1).text, now);
}

static berth_answer ask_batch(struct batches *batches, uint32_t index, uint32_t worker, double now)
{
    struct batch *batch = &batches->batch[index];
    uint32_t first = batches->job->batch_start[index], end = batches->job->batch_start[index + 1];
    berth_answer answer = berth_dispatch_ask(&batch->dispatcher, worker, now);
    if (answer.task == BERTH_NONE) {
        check_refusal(batches, answer.retry_at, now);
        return answer;
    }
    if (answer.task >= end - first)
        fail("policy %s gave out task %u, which is out of range; give one from 0 to %u, or "
             "BERTH_NONE",
             batches->policy->name, answer.task, end - first - 1);
    if (!batches->is_waiting[first + answer.task])
        fail("policy %s gave out task %u, which is not waiting: it was given already, or has not "
             "been submitted; give each waiting task once",
             batches->policy->name, answer.task);
    answer.task += first;
    batches->is_waiting[answer.task] = false;
    batch->waiting--;
    batch->running++;
    batches->running++;
    batches->vain_refusals = 0;
    requeue(batches, index);
    return answer;
}

static const struct agenda *agenda_of(const struct batches *batches, uint32_t worker)
{
    return batches->plans ? plans_agenda(batches->plans, worker) : NULL;
}

static uint32_t first_in_turn(const struct batches *batches, const struct agenda *agenda)
{
    uint32_t first = agenda->batches[0];
    bool fair = batches->job->scenario->job_order == JOBS_FAIR;
    for (uint32_t i = 1; fair && i < agenda->count && batches->batch[first].running > 0; i++)
        if (batches->batch[agenda->batches[i]].running < batches->batch[first].running)
            first = agenda->batches[i];
    return first;
}

bool batches_may_answer(const struct batches *batches, uint32_t worker)
{
    const struct agenda *agenda = agenda_of(batches, worker);
    return !agenda || agenda->count > 0;
}

/* Plans say which batches have something for the worker. A dispatcher has to be asked. */
berth_answer batches_ask(struct batches *batches, uint32_t worker, double now)
{
    berth_answer best = {BERTH_NONE, INFINITY};
    const struct agenda *agenda = agenda_of(batches, worker);
    if (agenda)
        return agenda->count ? ask_batch(batches, first_in_turn(batches, agenda), worker, now)
                             : best;
    uint32_t passed = 0;
    while (best.task == BERTH_NONE && batches->turns.count > 0) {
        berth_answer answer = ask_batch(batches, batches->turns.entry[0].id, worker, now);
        best.task = answer.task;
        if (answer.task == BERTH_NONE) {
            best.retry_at = fmin(best.retry_at, answer.retry_at);
            batches->passed[passed++] = berthi_heap_pop(&batches->turns);
        }
    }
    while (passed > 0)
        requeue(batches, batches->passed[--passed]);
    return best;
}

void batches_finish(struct batches *batches, uint32_t task, uint32_t worker, double now)
{
    uint32_t index = batches->batch_of[task], first = batches->job->batch_start[index];
    struct batch *batch = &batches->batch[index];
    berth_dispatch_finish(&batch->dispatcher, task - first, worker, now);
    batch->running--;
    batches->running--;
    requeue(batches, index);
    if (++batch->finished == batches->job->batch_start[index + 1] - first)
        close_batch(batch);
}

void batches_fail(struct batches *batches, uint32_t task, uint32_t worker, double now)
{
    uint32_t index = batches->batch_of[task];
    struct batch *batch = &batches->batch[index];
    berth_dispatch_fail(&batch->dispatcher, task - batches->job->batch_start[index], worker, now);
    batches->is_waiting[task] = true;
    batch->running--;
    batches->running--;
    batch->waiting++;
    requeue(batches, index);
}

void batches_set_node(struct batches *batches, uint32_t node, double now)
{
    for (uint32_t index = 0; index < batches->job->batch_count; index++) {
        if (batches->down[node])
            berth_dispatch_leave(&batches->batch[index].dispatcher, node, now);
        else
            berth_dispatch_join(&batches->batch[index].dispatcher, node, now);
    }
}

void batches_use_directory(struct batches *batches, const berth_directory *directory)
{
    batches->directory = batches->job->batch_count == 1 ? directory : NULL;
}

void batches_recache(struct batches *batches, uint32_t node, uint32_t block)
{
    if (batches->directory)
        berth_dispatch_recache(&batches->batch->dispatcher, node, block);
}

bool batches_can_pick(const struct batches *batches)
{
    return batches->job->batch_count == 1 && batches->batch->dispatcher.pick;
}

uint32_t batches_pick(struct batches *batches, double now)
{
    return berth_dispatch_pick(&batches->batch->dispatcher, now);
}

bool batches_have_waiting(const struct batches *batches)
{
    return batches->turns.count > 0;
}

uint32_t batches_planned_disk(const struct batches *batches, uint32_t task, uint32_t input,
                              uint32_t worker)
{
    return batches->plans ? plans_disk(batches->plans, task, input, worker) : BERTH_NONE;
}
