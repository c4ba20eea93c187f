/* A master that hands tasks to worker processes as they ask, and carries on when one of them dies.
 * Build it with: cc -I include examples/master.c -lm */
#define _POSIX_C_SOURCE 200809L

#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <berth/scheduler.h>

enum { NODES = 4, BLOCKS = 12, BLOCK_SIZE = 1000, DOOMED = 2 };

static const char *const host[NODES] = {"ash", "birch", "cedar", "oak"};

struct master {
    berth_scheduler *scheduler;
    struct pollfd line[NODES]; /* to each worker; fd is -1 once it is gone */
    berth_assignment running[NODES];
    bool remote[NODES];
    uint32_t finished, alive;
    uint64_t total;
};

static void require(bool condition, const char *cause)
{
    if (condition)
        return;
    fprintf(stderr, "master: %s\n", cause);
    exit(1);
}

static void check(berth_status status)
{
    require(status == BERTH_OK, berth_status_text(status));
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Block b stands for the numbers from b * BLOCK_SIZE on, and its task is to add them up. */
static void work(uint32_t worker, int line)
{
    uint64_t task;
    while (read(line, &task, sizeof task) == sizeof task && worker != DOOMED) {
        uint64_t sum = 0;
        for (uint64_t i = 0; i < BLOCK_SIZE; i++)
            sum += task * BLOCK_SIZE + i;
        if (write(line, &sum, sizeof sum) != sizeof sum)
            break;
    }
    _exit(0);
}

static void start_worker(struct master *master, uint32_t worker)
{
    int ends[2];
    require(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0, "cannot make a socket pair");
    master->line[worker] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    master->alive++;
    pid_t child = fork();
    require(child >= 0, "cannot start a worker");
    if (child == 0) {
        for (uint32_t other = 0; other <= worker; other++)
            close(master->line[other].fd);
        work(worker, ends[1]);
    }
    close(ends[1]);
    check(berth_scheduler_join(master->scheduler, &(berth_node_spec){.id = worker, .slots = 1},
                               seconds()));
}

/* Start all that can start. Gives the milliseconds until it is time to ask again, or -1. */
static int hand_out(struct master *master)
{
    for (;;) {
        double now = seconds();
        berth_assignment given;
        check(berth_scheduler_next(master->scheduler, now, &given));
        if (!given.attempt)
            return isinf(given.retry_at) ? -1 : (int)ceil(1000 * (given.retry_at - now));
        master->running[given.node] = given;
        master->remote[given.node] = given.sources->node != given.node;
        /* If this fails the worker is dead, which poll will tell. */
        send(master->line[given.node].fd, &given.task, sizeof given.task, MSG_NOSIGNAL);
    }
}

/* Worker i is on node i, so the same number names both. */
static void hear_from(struct master *master, uint32_t worker)
{
    uint64_t sum;
    if (recv(master->line[worker].fd, &sum, sizeof sum, MSG_WAITALL) == sizeof sum) {
        berth_scheduler_finished(master->scheduler, master->running[worker].attempt, seconds());
        master->total += sum;
        master->finished++;
        printf("%s finished task %u%s\n", host[worker], (unsigned)master->running[worker].task,
               master->remote[worker] ? " (remote)" : "");
        return;
    }
    berth_scheduler_leave(master->scheduler, worker, seconds());
    close(master->line[worker].fd);
    master->line[worker].fd = -1;
    printf("%s died in task %u\n", host[worker], (unsigned)master->running[worker].task);
    require(--master->alive > 0, "every worker has died");
}

/* Where the file system says each block is, as host and disk. Block 0 is only on the host that will
 * die. */
static void add_job(berth_scheduler *scheduler)
{
    static const berth_replica replicas[BLOCKS][2] = {
        {{2, 0}, {2, 1}}, {{0, 0}, {1, 0}}, {{0, 1}, {2, 0}}, {{1, 1}, {2, 1}},
        {{0, 0}, {3, 0}}, {{0, 1}, {1, 0}}, {{1, 1}, {2, 0}}, {{0, 0}, {2, 1}},
        {{0, 1}, {1, 0}}, {{1, 1}, {3, 1}}, {{0, 0}, {2, 0}}, {{0, 1}, {1, 0}}};
    berth_input inputs[BLOCKS];
    berth_task_spec tasks[BLOCKS];
    for (uint32_t b = 0; b < BLOCKS; b++) {
        inputs[b] = (berth_input){.bytes = BLOCK_SIZE, .replicas = replicas[b], .replica_count = 2};
        tasks[b] = (berth_task_spec){.id = b, .inputs = &inputs[b], .input_count = 1};
    }
    check(berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = 1}));
    check(berth_scheduler_add_tasks(scheduler, 1, tasks, BLOCKS, seconds()));
}

int main(void)
{
    struct master master = {0};
    check(berth_scheduler_new(NULL, &master.scheduler));
    for (uint32_t worker = 0; worker < NODES; worker++)
        start_worker(&master, worker);
    add_job(master.scheduler);

    while (master.finished < BLOCKS) {
        require(poll(master.line, NODES, hand_out(&master)) >= 0, "cannot wait for the workers");
        for (uint32_t worker = 0; worker < NODES; worker++)
            if (master.line[worker].revents)
                hear_from(&master, worker);
    }
    printf("the total is %llu\n", (unsigned long long)master.total);

    berth_scheduler_free(master.scheduler);
    for (uint32_t worker = 0; worker < NODES; worker++)
        if (master.line[worker].fd >= 0)
            close(master.line[worker].fd);
    while (wait(NULL) > 0)
        continue;
    return 0;
}
