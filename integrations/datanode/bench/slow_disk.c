/* For LD_PRELOAD: slows the writing of a mini cluster's volumes, beneath both kinds of DataNode.
 *
 * Each volume takes SLOW_DISK_RATE bytes a second, in order, behind a page cache that holds
 * SLOW_DISK_CACHE bytes. A write waits for room in the cache, and a sync until the cache is empty.
 * The real disk is never waited for. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { MOST_VOLUMES = 256, NANOSECONDS = 1000000000 };

static atomic_llong free_at[MOST_VOLUMES];

static long long setting(const char *name)
{
    const char *text = getenv(name);
    return text ? strtoll(text, NULL, 10) : 0;
}

/* When the volume that holds this file will have nothing left to write; NULL for any other file. */
static atomic_llong *volume_of(int file)
{
    char link[32], path[1024] = "";
    (void)snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    const char *name =
        readlink(link, path, sizeof path - 1) > 0 ? strstr(path, "/data/data") : NULL;
    return name ? &free_at[strtoul(name + strlen("/data/data"), NULL, 10) % MOST_VOLUMES] : NULL;
}

/* Queue the bytes, and wait until no more than `cache` are left. */
static void pass(atomic_llong *volume, long long bytes, long long cache)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    long long now = time.tv_sec * NANOSECONDS + time.tv_nsec, was = *volume, end;
    long long rate = setting("SLOW_DISK_RATE");
    if (rate <= 0)
        return;
    do
        end = (was > now ? was : now) + bytes * NANOSECONDS / rate;
    while (!atomic_compare_exchange_weak(volume, &was, end));
    end -= cache * NANOSECONDS / rate;
    time = (struct timespec){end / NANOSECONDS, end % NANOSECONDS};
    while (end > now && clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR)
        continue;
}

static void before_write(int file, size_t size)
{
    atomic_llong *volume = volume_of(file);
    if (volume)
        pass(volume, (long long)size, setting("SLOW_DISK_CACHE"));
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved */
ssize_t write(int file, const void *bytes, size_t size)
{
    before_write(file, size);
    return syscall(SYS_write, file, bytes, size);
}

ssize_t pwrite(int file, const void *bytes, size_t size, off_t offset)
{
    before_write(file, size);
    return syscall(SYS_pwrite64, file, bytes, size, offset);
}

/* A directory's sync does not wait for the data of its files. */
int fsync(int file)
{
    atomic_llong *volume = volume_of(file);
    struct stat status;
    if (volume && fstat(file, &status) == 0 && S_ISREG(status.st_mode))
        pass(volume, 0, 0);
    return 0;
}

int sync_file_range(int file, off_t offset, off_t size, unsigned flags)
{
    (void)file, (void)offset, (void)size, (void)flags;
    return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
