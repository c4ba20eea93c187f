#include "run/driver.h"

#include "base/memory.h"
#include "base/message.h"
#include "base/units.h"
#include "problem/excerpt.h"

struct shown_job {
    struct job_view view;
    struct excerpt excerpt; /* zeroed when there is one job */
    uint32_t first_task, unfinished;
};

void driver_open(struct driver *driver, const struct job *job, const struct policy *policy,
                 const berth_directory *directory, struct error *error)
{
    *driver = (struct driver){.job = job,
                              .policy = policy,
                              .error = error,
                              .told = tell(job, policy->knows_disks, error),
                              .jobs = NEW(struct shown_job *, job->batch_count),
                              .is_waiting = NEW(bool, job->work.tasks.count)};
    driver->told.view.directory = directory;
    driver->told.view.error = error;
    if (policy->has_one_queue)
        driver->told.view.job_count = 1;
    if (driver->told.view.job_count > 1)
        driver->job_of = NEW(uint32_t, job->work.tasks.count);
    for (uint32_t number = 1; number < driver->told.view.job_count; number++)
        for (uint32_t task = job->batch_start[number]; task < job->batch_start[number + 1]; task++)
            driver->job_of[task] = number;
    (policy->schedule ? policy->schedule : open_per_job)(&driver->scheduler, &driver->told.view,
                                                         policy);
}

static void forget_job(struct driver *driver, uint32_t number)
{
    if (driver->jobs[number])
        excerpt_free(&driver->jobs[number]->excerpt);
    free(driver->jobs[number]);
    driver->jobs[number] = NULL;
}

void driver_close(struct driver *driver)
{
    if (driver->scheduler.close)
        driver->scheduler.close(driver->scheduler.state);
    for (uint32_t number = 0; number < driver->told.view.job_count; number++)
        forget_job(driver, number);
    free((void *)driver->jobs);
    told_free(&driver->told);
    free(driver->job_of);
    free(driver->is_waiting);
}

static void show_job(struct driver *driver, uint32_t number, double now)
{
    const struct workload *truth = &driver->job->work;
    uint32_t first = driver->job_of ? driver->job->batch_start[number] : 0;
    uint32_t end = driver->job_of ? driver->job->batch_start[number + 1] : truth->tasks.count;
    struct shown_job *shown = driver->jobs[number] = NEW(struct shown_job, 1);
    *shown = (struct shown_job){.view = {.number = number, .work = driver->told.work},
                                .first_task = first,
                                .unfinished = end - first};
    struct job_view *view = &shown->view;
    if (driver->job_of) {
        excerpt_make(&shown->excerpt, &driver->told.work, first, end, NULL);
        view->work = shown->excerpt.work;
        view->first_block = berth_first_input(&truth->tasks, first);
        if (truth->tasks.input_block)
            view->block_id = truth->tasks.input_block + view->first_block;
    }
    for (uint32_t task = first; truth->arrival && task < end; task++)
        view->holds |= truth->arrival[task] != truth->arrival[first];
    driver->scheduler.arrive(driver->scheduler.state, view, now);
}

static struct task_id id_of(const struct driver *driver, uint32_t task)
{
    uint32_t number = driver->job_of ? driver->job_of[task] : 0;
    return (struct task_id){number,
                            driver->job_of ? task - driver->job->batch_start[number] : task};
}

void driver_submit(struct driver *driver, uint32_t task, double now)
{
    struct task_id id = id_of(driver, task);
    if (!driver->jobs[id.job])
        show_job(driver, id.job, now);
    if (driver->jobs[id.job]->view.holds && !error_is_set(driver->error))
        driver->scheduler.submit(driver->scheduler.state, id, now);
    driver->is_waiting[task] = true;
    driver->waiting++;
}

static uint64_t most_refusals(const struct driver *driver)
{
    return 2000000 + 100 * (uint64_t)driver->job->cluster.worker_count;
}

/* A refusal is in vain when no running task could change the policy's mind, or when the clock
 * hardly moves. After millions in a row, the policy is taken to refuse for ever. */
static bool check_refusal(struct driver *driver, double retry_at, double now)
{
    const char *name = driver->policy->name;
    if (!(retry_at > now))
        error_set(driver->error,
                  "policy %s gave no task at %g s, and a retry_at of %g; that must be later, or "
                  "INFINITY",
                  name, now, retry_at);
    driver->vain_refusals += driver->waiting > 0 && (driver->running == 0 || retry_at - now < 1e-6);
    if (driver->vain_refusals > most_refusals(driver))
        error_set(
            driver->error,
            "policy %s has refused %s requests in a row by %g s; it must give each task out in "
            "the end, and should set retry_at to when it will",
            name, show_count(driver->vain_refusals - 1).text, now);
    return !error_is_set(driver->error);
}

static const struct shown_job *check_task(const struct driver *driver, struct task_id id)
{
    const char *name = driver->policy->name;
    const struct shown_job *shown =
        id.job < driver->told.view.job_count ? driver->jobs[id.job] : NULL;
    if (!shown)
        error_set(driver->error,
                  "policy %s gave out a task of job %u, which has not arrived or has ended; give a "
                  "waiting task",
                  name, id.job);
    else if (id.task >= shown->view.work.tasks.count)
        error_set(driver->error,
                  "policy %s gave out task %u, which is out of range; give one from 0 to %u, or "
                  "BERTH_NONE",
                  name, id.task, shown->view.work.tasks.count - 1);
    else if (!driver->is_waiting[shown->first_task + id.task])
        error_set(
            driver->error,
            "policy %s gave out task %u, which is not waiting: it was given already, or has not "
            "been submitted; give each waiting task once",
            name, id.task);
    return error_is_set(driver->error) ? NULL : shown;
}

/* Where the replicas of a task's input start and end, in its job's view. */
static const uint32_t *shown_replicas(const struct shown_job *shown, uint32_t task, uint32_t input)
{
    const struct workload *work = &shown->view.work;
    uint32_t block = berth_input_block(&work->tasks, berth_first_input(&work->tasks, task) + input);
    return &work->layout->replica_start[block];
}

static uint32_t true_disk(const struct driver *driver, const struct shown_job *shown, uint32_t task,
                          uint32_t input, uint32_t replica)
{
    if (replica == BERTH_NONE)
        return replica;
    const uint32_t *range = shown_replicas(shown, task, input);
    if (replica < range[0] || replica >= range[1]) {
        error_set(
            driver->error,
            "policy %s gave a source for input %u of task %u that is none of its %u replicas; "
            "give one of them, or BERTH_NONE",
            driver->policy->name, input, task, range[1] - range[0]);
        return BERTH_NONE;
    }
    const uint32_t *origin = shown->excerpt.replica_origin;
    return driver->job->work.replica_disk[origin ? origin[replica] : replica];
}

static void find_disks(const struct driver *driver, const struct shown_job *shown,
                       struct answer answer, struct chosen_disks *disks)
{
    const berth_tasks *tasks = &shown->view.work.tasks;
    uint32_t task = answer.id.task;
    disks->count = answer.sources ? task_input_count(tasks, task) : 0;
    RESERVE(disks->of_input, disks->capacity, disks->count);
    for (uint32_t input = 0; input < disks->count; input++)
        disks->of_input[input] = true_disk(driver, shown, task, input, answer.sources[input]);
}

uint32_t driver_pick(struct driver *driver, double now, double *retry_at)
{
    if (error_is_set(driver->error))
        return BERTH_NONE;
    uint32_t worker = driver->scheduler.pick(driver->scheduler.state, now, retry_at);
    if (worker == BERTH_NONE && *retry_at != INFINITY && !check_refusal(driver, *retry_at, now))
        *retry_at = INFINITY;
    return worker;
}

berth_answer driver_ask(struct driver *driver, uint32_t worker, double now,
                        struct chosen_disks *disks)
{
    const berth_answer never = {BERTH_NONE, INFINITY};
    if (error_is_set(driver->error))
        return never;
    struct answer answer = driver->scheduler.ask(driver->scheduler.state, worker, now);
    if (answer.id.task == BERTH_NONE)
        return check_refusal(driver, answer.retry_at, now)
                   ? (berth_answer){BERTH_NONE, answer.retry_at}
                   : never;
    const struct shown_job *shown = check_task(driver, answer.id);
    if (!shown)
        return never;
    find_disks(driver, shown, answer, disks);
    uint32_t task = shown->first_task + answer.id.task;
    driver->is_waiting[task] = false;
    driver->waiting--;
    driver->running++;
    driver->vain_refusals = 0;
    return (berth_answer){task, INFINITY};
}

double driver_end_read(struct driver *driver, uint32_t task, uint32_t worker, uint32_t input,
                       double now, struct chosen_disks *disks)
{
    if (!driver->scheduler.end_read)
        return now;
    struct task_id id = id_of(driver, task);
    double retry_at = 0;
    uint32_t next =
        driver->scheduler.end_read(driver->scheduler.state, id, worker, input, now, &retry_at);
    if (next != BERTH_NONE && input + 1 < disks->count)
        disks->of_input[input + 1] =
            true_disk(driver, driver->jobs[id.job], id.task, input + 1, next);
    if (retry_at == 0) {
        driver->read_waits = 0;
        return now;
    }
    if (!(retry_at > now && retry_at < INFINITY) || ++driver->read_waits > most_refusals(driver))
        error_set(driver->error,
                  "policy %s keeps input %u of task %u waiting at %g s, with a retry_at of %g; it "
                  "must give a later time, and in the end 0",
                  driver->policy->name, input + 1, id.task, now, retry_at);
    return error_is_set(driver->error) ? now : retry_at;
}

void driver_finish(struct driver *driver, uint32_t task, uint32_t worker, double now)
{
    struct task_id id = id_of(driver, task);
    driver->scheduler.finish(driver->scheduler.state, id, worker, now);
    driver->running--;
    if (--driver->jobs[id.job]->unfinished == 0)
        forget_job(driver, id.job);
}

void driver_fail(struct driver *driver, uint32_t task, uint32_t worker, double now)
{
    driver->scheduler.fail(driver->scheduler.state, id_of(driver, task), worker, now);
    driver->is_waiting[task] = true;
    driver->running--;
    driver->waiting++;
}

void driver_set_node(struct driver *driver, uint32_t node, bool present, double now)
{
    if (driver->scheduler.set_node)
        driver->scheduler.set_node(driver->scheduler.state, node, present, now);
}
