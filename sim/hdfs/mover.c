#include "hdfs/mover.h"

#include <errno.h>
#include <pthread.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"

extern const char mover_source[];

/* It is compiled against the cluster's own jars, since the classes that it uses are not stable. */
static const char script[] =
    "fail() { echo \"0 failed $1\"; exit 1; }\n"
    "bin=${JAVA_HOME:+$JAVA_HOME/bin/}\n"
    "jars=$(hadoop classpath) || fail '\"hadoop classpath\" did not work'\n"
    "command -v \"${bin}javac\" >/dev/null || fail 'there is no javac; install a JDK'\n"
    "made=$(mktemp -d) || fail 'there is no room for temporary files'\n"
    "trap 'rm -r \"$made\"' EXIT; trap exit INT TERM HUP\n"
    "printf %s \"$1\" >\"$made/BerthMover.java\"\n"
    "\"${bin}javac\" -nowarn -proc:none -cp \"$jars\" \"$made/BerthMover.java\" ||\n"
    "    fail 'the mover does not compile against this Hadoop'\n"
    "\"${bin}java\" -Dhadoop.root.logger=ERROR,console $HADOOP_OPTS -cp \"$made:$jars\" "
    "BerthMover \"$2\"\n";

struct call {
    unsigned long number;
    char *answer;
    struct call *next;
};

/* One of the threads that wait reads the answers for them all. */
struct mover {
    pid_t child;
    FILE *answers; /* its socket takes the requests too */
    pthread_mutex_t lock, sending;
    pthread_cond_t heard;
    struct call *calls;
    unsigned long last_number;
    bool is_reading, has_ended;
};

/* Lines that are no answers, such as the JVM's own warnings, are passed over. */
static char *read_answer(struct mover *mover, unsigned long *number)
{
    char *line = NULL, *rest, *answer = NULL;
    for (size_t room; !answer && getline(&line, &room, mover->answers) > 0;) {
        *number = strtoul(line, &rest, 10);
        if (rest > line && *rest == ' ')
            answer = text_format("%.*s", (int)strcspn(rest + 1, "\n"), rest + 1);
    }
    free(line);
    return answer;
}

static int spawn(struct mover *mover, const char *pool)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    const char *words[] = {"sh", "-c", script, "berth", mover_source, pool, NULL};
    int code = posix_spawn(&mover->child, "/bin/sh", &actions, NULL, (char **)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (code != 0)
        close(ends[0]);
    else if (!(mover->answers = fdopen(ends[0], "r")))
        out_of_memory();
    return code;
}

struct mover *mover_open(const char *pool, struct error *error)
{
    struct mover *mover = NEW(struct mover, 1);
    *mover = (struct mover){.lock = PTHREAD_MUTEX_INITIALIZER,
                            .sending = PTHREAD_MUTEX_INITIALIZER,
                            .heard = PTHREAD_COND_INITIALIZER};
    int code = spawn(mover, pool);
    char *answer = code == 0 ? read_answer(mover, &(unsigned long){0}) : NULL;
    if (!answer || strcmp(answer, "ready") != 0) {
        const char *cause = answer ? strchr(answer, ' ') : NULL;
        error_at(error, NULL, 0,
                 "nothing was changed, since Hadoop's classes did not start: %.250s. On a secured "
                 "cluster, run this where hdfs balancer works, as HDFS's superuser",
                 code    ? strerror(code)
                 : cause ? cause + 1
                         : "Java ended");
        mover_close(mover);
        mover = NULL;
    }
    free(answer);
    return mover;
}

static bool send_line(struct mover *mover, unsigned long number, const char *request)
{
    char *line = text_format("%lu %s\n", number, request);
    size_t length = strlen(line), at = 0;
    pthread_mutex_lock(&mover->sending);
    for (ssize_t sent = 0; at < length && (sent >= 0 || errno == EINTR);
         at += sent > 0 ? (size_t)sent : 0)
        sent = send(fileno(mover->answers), line + at, length - at, MSG_NOSIGNAL);
    pthread_mutex_unlock(&mover->sending);
    free(line);
    return at == length;
}

/* The lock is held before and after. */
static void pass_on_answer(struct mover *mover)
{
    unsigned long number = 0;
    mover->is_reading = true;
    pthread_mutex_unlock(&mover->lock);
    char *answer = read_answer(mover, &number);
    pthread_mutex_lock(&mover->lock);
    mover->is_reading = false;
    mover->has_ended = !answer;
    struct call *call = mover->calls;
    while (call && (call->number != number || call->answer))
        call = call->next;
    if (call)
        call->answer = answer;
    else
        free(answer);
    pthread_cond_broadcast(&mover->heard);
}

char *mover_ask(struct mover *mover, const char *request)
{
    pthread_mutex_lock(&mover->lock);
    struct call call = {++mover->last_number, NULL, mover->calls};
    mover->calls = &call;
    pthread_mutex_unlock(&mover->lock);
    bool is_sent = send_line(mover, call.number, request);

    pthread_mutex_lock(&mover->lock);
    while (is_sent && !call.answer && !mover->has_ended)
        if (mover->is_reading)
            pthread_cond_wait(&mover->heard, &mover->lock);
        else
            pass_on_answer(mover);
    struct call **link = &mover->calls;
    while (*link != &call)
        link = &(*link)->next;
    *link = call.next;
    pthread_mutex_unlock(&mover->lock);
    return call.answer;
}

/* It ends when its input does, also if this program is killed. */
void mover_close(struct mover *mover)
{
    if (mover && mover->answers) {
        fclose(mover->answers);
        while (waitpid(mover->child, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    free(mover);
}
