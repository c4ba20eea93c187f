#include "base/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/progress.h"

enum { MOST_LINKS = 40 };

struct output {
    struct output *next;
    FILE *file;
    char *path;      /* as the user wrote it */
    char *target;    /* NULL when the path is written directly */
    char *temporary; /* NULL also while the file has no name */
};

static const int fatal_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};

/* A signal handler walks this list, so it changes only while the signals are held. */
static struct output *volatile unfinished;

static void remove_temporaries(void)
{
    for (const struct output *output = unfinished; output; output = output->next)
        if (output->temporary)
            unlink(output->temporary);
}

static void die_tidily(int number)
{
    remove_temporaries();
    signal(number, SIG_DFL);
    raise(number);
}

static void arrange_tidying(void)
{
    static bool arranged;
    if (arranged)
        return;
    arranged = true;
    atexit(remove_temporaries);
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        /* A signal that is ignored, as under nohup, stays ignored. */
        struct sigaction old;
        if (sigaction(fatal_signals[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(fatal_signals[i], &(struct sigaction){.sa_handler = die_tidily}, NULL);
    }
}

/* Returns the mask to restore. */
static sigset_t hold_signals(void)
{
    sigset_t held, before;
    sigemptyset(&held);
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
        sigaddset(&held, fatal_signals[i]);
    pthread_sigmask(SIG_BLOCK, &held, &before);
    return before;
}

static const char *explain(int error)
{
    switch (error) {
    case ENOENT:
        return "its directory does not exist; create the directory, or choose another path";
    case ENOTDIR:
        return "part of the path is a file and not a directory; choose another path";
    case EISDIR:
        return "it is a directory; name a file inside it";
    case ENOSPC:
    case EDQUOT:
        return "no space is left on the disk; free some, or write somewhere else";
    case EACCES:
    case EPERM:
    case EROFS:
        return "permission is denied for the file or its directory; choose another path";
    default:
        return NULL;
    }
}

static _Noreturn void cannot_write(const char *path, int error)
{
    /* The reader has seen enough, as head does. The status is what a shell shows for the signal. */
    if (error == EPIPE)
        exit(128 + SIGPIPE);
    if (!explain(error))
        fail("cannot write %s: %s; choose another path", path, strerror(error));
    fail("cannot write %s: %s", path, explain(error));
}

/* Up to and including the last slash. */
static int directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static char *follow_links(const char *path)
{
    char *at = text_copy(path);
    for (int i = 0; i < MOST_LINKS; i++) {
        char link[PATH_MAX];
        ssize_t length = readlink(at, link, sizeof link);
        if (length <= 0)
            break;
        int kept = link[0] == '/' ? 0 : directory_length(at);
        char *next = text_format("%.*s%.*s", kept, at, (int)length, link);
        free(at);
        at = next;
    }
    return at;
}

/* What is at the path now, with a mode of 0 for nothing. */
static struct stat examine(const char *path)
{
    if (!*path)
        fail_usage("the name of the output file is empty; give a name, or - for standard output");
    struct stat old;
    if (stat(path, &old) != 0) {
        if (errno != ENOENT)
            cannot_write(path, errno);
        return (struct stat){0};
    }
    if (S_ISDIR(old.st_mode))
        cannot_write(path, EISDIR);
    /* A rename would replace even a file that its owner has made read-only. */
    if (access(path, W_OK) != 0)
        cannot_write(path, errno);
    return old;
}

/* As /dev/stdout is. To replace that file would lose whatever else is printed. */
static bool is_standard_output(const char *path)
{
    struct stat named, standard;
    return strcmp(path, "-") == 0 ||
           (stat(path, &named) == 0 && fstat(STDOUT_FILENO, &standard) == 0 &&
            named.st_dev == standard.st_dev && named.st_ino == standard.st_ino);
}

/* Give the open file a name, or with a negative descriptor create one. The name does not grow with
 * the target's, which may be as long as a name can be. */
static int name_temporary(struct output *output, int unnamed, mode_t mode)
{
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", unnamed);
    for (unsigned attempt = 0;; attempt++) {
        char *name = text_format("%.*s.berth-%ld-%u", directory_length(output->target),
                                 output->target, (long)getpid(), attempt);
        sigset_t before = hold_signals();
        int descriptor = unnamed < 0 ? open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode)
                         : linkat(AT_FDCWD, link, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0 ? unnamed
                                                                                          : -1;
        int error = errno;
        if (descriptor >= 0)
            output->temporary = name;
        pthread_sigmask(SIG_SETMASK, &before, NULL);
        if (descriptor >= 0)
            return descriptor;
        free(name);
        if (error != EEXIST)
            cannot_write(output->path, error);
    }
}

/* A writer locks its file. Locks may not reach other hosts, so the file must be old as well. */
static void remove_abandoned(const char *directory)
{
    enum { LEAST_AGE = 24 * 3600 };
    DIR *listing = opendir(directory);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        int length = 0;
        struct stat status;
        if (sscanf(entry->d_name, ".berth-%*[0-9]-%*[0-9]%n", &length) != 0 || !length ||
            entry->d_name[length])
            continue;
        int file =
            openat(dirfd(listing), entry->d_name, O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
        if (file < 0)
            continue;
        if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_uid == geteuid() &&
            time(NULL) - status.st_mtime > LEAST_AGE && flock(file, LOCK_EX | LOCK_NB) == 0)
            unlinkat(dirfd(listing), entry->d_name, 0);
        close(file);
    }
    if (listing)
        closedir(listing);
}

/* A file without a name goes with its process, even after kill -9. NFS and some others have none.
 */
static int create_temporary(struct output *output, mode_t mode)
{
    char *directory = text_format("%.*s.", directory_length(output->target), output->target);
    int descriptor = access("/proc/self/fd", X_OK) == 0
                         ? open(directory, O_TMPFILE | O_WRONLY | O_CLOEXEC, mode)
                         : -1;
    if (descriptor < 0) {
        remove_abandoned(directory);
        descriptor = name_temporary(output, -1, mode);
        flock(descriptor, LOCK_EX | LOCK_NB);
    }
    free(directory);
    return descriptor;
}

static int open_replacement(struct output *output, const struct stat *old)
{
    output->target = follow_links(output->path);
    if (!old->st_mode)
        return create_temporary(output, 0666);
    int descriptor = create_temporary(output, 0600);
    /* Only root may give a file away, and some file systems have no modes: neither is fatal. */
    if (fchown(descriptor, old->st_uid, old->st_gid) != 0)
        (void)!fchown(descriptor, (uid_t)-1, old->st_gid);
    fchmod(descriptor, old->st_mode & 0777);
    return descriptor;
}

static struct output *enlist(const char *path)
{
    arrange_tidying();
    struct output *output = NEW(struct output, 1);
    output->path = text_copy(path);
    sigset_t before = hold_signals();
    output->next = unfinished;
    unfinished = output;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return output;
}

static void forget(struct output *output)
{
    sigset_t before = hold_signals();
    struct output *volatile *link = &unfinished;
    while (*link != output)
        link = &(*link)->next;
    *link = output->next;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    free(output->path);
    free(output->target);
    free(output->temporary);
    free(output);
}

void output_check(const char *path)
{
    if (is_standard_output(path))
        return;
    struct stat old = examine(path);
    if (old.st_mode && !S_ISREG(old.st_mode))
        return;
    struct output *output = enlist(path);
    close(open_replacement(output, &old));
    if (output->temporary)
        unlink(output->temporary);
    forget(output);
}

FILE *output_open(const char *path)
{
    bool is_standard = is_standard_output(path);
    struct stat old = {0};
    if (is_standard)
        fstat(STDOUT_FILENO, &old);
    else
        old = examine(path);
    /* A device or a pipe may lead to the terminal. */
    if (old.st_mode && !S_ISREG(old.st_mode))
        progress_hide();
    progress_name("writing");
    if (is_standard)
        return stdout;
    struct output *output = enlist(path);
    int descriptor = old.st_mode && !S_ISREG(old.st_mode) ? open(path, O_WRONLY | O_CLOEXEC)
                                                          : open_replacement(output, &old);
    output->file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!output->file)
        cannot_write(path, errno);
    return output->file;
}

static void flush(FILE *out, const char *path)
{
    /* After an earlier failure with nothing written since, errno is the only record of why. */
    if (fflush(out) != 0 || ferror(out))
        cannot_write(path, errno ? errno : EIO);
}

void output_close(FILE *out)
{
    progress_name(NULL);
    struct output *output = unfinished;
    while (output && output->file != out)
        output = output->next;
    if (!output) {
        flush(out, "standard output");
        return;
    }
    flush(out, output->path);
    if (output->target && !output->temporary)
        name_temporary(output, fileno(out), 0);
    if (fclose(out) != 0 || (output->temporary && rename(output->temporary, output->target) != 0))
        cannot_write(output->path, errno);
    forget(output);
}
