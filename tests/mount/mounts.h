/* Mounts of a fake cluster, and the calls of a program that uses one. */
#ifndef TESTS_MOUNT_MOUNTS_H
#define TESTS_MOUNT_MOUNTS_H

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/memory.h"
#include "commands/mount/handles.h"
#include "commands/mount/tree.h"
#include "fake.h"
#include "support/test.h"

#define FILE_PATH "/d/file"

struct mount {
    struct remote remote;
    struct volume volume;
};

static inline struct volume *mount_start(struct mount *mount, struct cluster *cluster)
{
    *mount = (struct mount){{.cluster = cluster},
                            {&mount->remote, "/tmp", PTHREAD_MUTEX_INITIALIZER, NULL}};
    return &mount->volume;
}

static inline struct handle *must_open(struct volume *volume, int flags)
{
    struct handle *handle = NULL;
    assert_int_equal(handle_open(volume, FILE_PATH, flags, 0644, &handle), 0);
    REQUIRE(handle);
    return handle;
}

/* What close(2) gives. */
static inline int finish(struct handle *handle)
{
    int error = handle_flush(handle);
    handle_close(handle);
    return error;
}

static inline int put(struct handle *handle, const char *text, uint64_t offset)
{
    return handle_write(handle, text, strlen(text), offset);
}

struct seen {
    char text[128];
};

/* A short file on a mount of its own, with a dot for each zero; or the errno's name. */
static inline struct seen look(struct cluster *cluster)
{
    struct mount mount;
    struct handle *handle;
    struct seen seen = {""};
    size_t length = sizeof seen.text - 1;
    int error = handle_open(mount_start(&mount, cluster), FILE_PATH, O_RDONLY, 0, &handle);
    if (!error) {
        error = handle_read(handle, seen.text, &length, 0);
        handle_close(handle);
    }
    for (size_t i = 0; !error && i < length; i++)
        if (!seen.text[i])
            seen.text[i] = '.';
    if (error)
        memcpy(seen.text, strerrorname_np(error), strlen(strerrorname_np(error)) + 1);
    return seen;
}

#define assert_holds(cluster, expected) assert_string_equal(look(cluster).text, expected)

/* HDFS has the directory and this file, and nothing else. */
static inline void assert_plain(const struct cluster *cluster, const char *bytes, size_t length)
{
    const struct fake_file *file = fake_find(cluster, FILE_PATH);
    REQUIRE(file);
    assert_int_equal(cluster->count, 2);
    assert_int_equal(file->entry.length, length);
    assert_true(memcmp(file->bytes, bytes, length) == 0);
}

static inline int join(struct cluster *cluster, bool force)
{
    size_t parts;
    return file_join(&(struct remote){.cluster = cluster}, FILE_PATH, UINT64_MAX, force, &parts);
}

#endif
