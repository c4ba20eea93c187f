#include "output/gnuplot.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/message.h"

#define INSTALL "install gnuplot 5.2 or later (on Debian and Ubuntu: apt install gnuplot-nox)"

static _Noreturn void no_scratch_space(void)
{
    fail("cannot write a temporary file for gnuplot: %s; make room in " P_tmpdir, strerror(errno));
}

/* Files rather than pipes hold the script and the messages, so neither side can block the other. */
FILE *gnuplot_file(void)
{
    FILE *file = tmpfile();
    if (!file)
        no_scratch_space();
    return file;
}

static pid_t start(int script, int data, int picture, int messages)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, script, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, picture, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, messages, STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, data, 3);
    /* The user's ~/.gnuplot must not change the picture. */
    char *arguments[] = {"gnuplot", "--default-settings", NULL};
    pid_t child;
    int error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error == ENOENT)
        fail("plots need gnuplot, which is not on the PATH; " INSTALL);
    if (error)
        fail("cannot run gnuplot: %s; " INSTALL, strerror(error));
    return child;
}

/* The picture passes through us because gnuplot does not notice a full disk. */
static size_t copy(int picture, FILE *out)
{
    size_t total = 0;
    for (;;) {
        char buffer[1 << 14];
        ssize_t length = read(picture, buffer, sizeof buffer);
        if (length == 0)
            return total;
        if (length < 0 && errno != EINTR)
            fail("cannot read from gnuplot: %s", strerror(errno));
        if (length > 0 && out)
            total += fwrite(buffer, 1, (size_t)length, out);
    }
}

/* gnuplot echoes the command and points at it before it gives the cause, on a line of its own. */
static _Noreturn void fail_with_cause(FILE *messages, int status)
{
    if (WIFSIGNALED(status))
        fail("gnuplot was stopped (%s); " INSTALL, strsignal(WTERMSIG(status)));
    char line[256], cause[sizeof line] = "it gave no reason";
    rewind(messages);
    while (fgets(line, sizeof line, messages)) {
        line[strcspn(line, "\n")] = '\0';
        const char *text = line + strspn(line, " \t");
        if (*text)
            snprintf(cause, sizeof cause, "%s", text);
        if (strncmp(text, "line ", 5) == 0 && !strstr(text, "warning"))
            break;
    }
    fail("gnuplot could not draw the plot (%s); " INSTALL, cause);
}

void gnuplot_run(FILE *script, FILE *data, FILE *out)
{
    if (fflush(script) != 0 || ferror(script) || fflush(data) != 0 || ferror(data))
        no_scratch_space();
    rewind(script);
    FILE *messages = gnuplot_file();
    int picture[2];
    if (pipe2(picture, O_CLOEXEC) != 0)
        fail("cannot open a pipe to gnuplot: %s", strerror(errno));
    pid_t child = start(fileno(script), fileno(data), picture[1], fileno(messages));
    close(picture[1]);
    bool blank = copy(picture[0], out) == 0 && out && !ferror(out);
    close(picture[0]);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (status != 0 || blank)
        fail_with_cause(messages, status);
    fclose(messages);
    fclose(data);
    fclose(script);
}
