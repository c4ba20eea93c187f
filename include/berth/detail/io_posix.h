/* Internal: the two I/O methods that are always there. They need only calls that strict C11 mode
 * declares, so that a caller needs no feature macro. */
#ifndef BERTH_DETAIL_IO_POSIX_H
#define BERTH_DETAIL_IO_POSIX_H

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "../io_method.h"

static inline int berthi_sync_path(const char *path)
{
    int file = open(path, O_RDONLY);
    if (file < 0)
        return errno;
    /* Some file systems cannot sync a directory, and need not. */
    int error = fsync(file) != 0 && errno != EINVAL ? errno : 0;
    close(file);
    return error;
}

/* A new file's name is durable only once its directory is. */
static inline int berthi_sync_parent(const char *path)
{
    char parent[FILENAME_MAX];
    const char *slash = strrchr(path, '/');
    size_t length = slash ? (size_t)(slash - path) + 1 : 0;
    if (length + 2 > sizeof parent)
        return ENAMETOOLONG;
    memcpy(parent, path, length);
    memcpy(parent + length, ".", 2);
    return berthi_sync_path(parent);
}

/* Open a file that has one writer or any number of readers. */
static inline int berthi_open_locked(const char *path, berth_io_access access, int *opened)
{
    int flags = access == BERTH_IO_READ ? O_RDONLY : O_RDWR;
    int file = open(path, flags | (access == BERTH_IO_CREATE ? O_CREAT : 0), 0666), error = 0;
    if (file < 0)
        return errno;
    if (fcntl(file, F_SETFD, FD_CLOEXEC) != 0 ||
        flock(file, (access == BERTH_IO_READ ? LOCK_SH : LOCK_EX) | LOCK_NB) != 0)
        error = errno == EWOULDBLOCK ? EBUSY : errno;
    else if (access == BERTH_IO_CREATE)
        error = berthi_sync_parent(path);
    if (error)
        close(file);
    else
        *opened = file;
    return error;
}

static inline int berthi_posix_open(void *context, const char *path, berth_io_access access,
                                    void **handle)
{
    (void)context;
    int file = -1, error = berthi_open_locked(path, access, &file);
    memcpy((void *)handle, &file, sizeof file);
    return error;
}

/* The handle holds the descriptor itself. */
static inline int berthi_posix_file(void *handle)
{
    int file;
    memcpy(&file, (const void *)&handle, sizeof file);
    return file;
}

/* Exactly one of `from` and `to` is NULL. */
static inline ssize_t berthi_posix_step(int file, off_t offset, const char *from, char *to,
                                        size_t size)
{
#if defined(_POSIX_C_SOURCE) && _POSIX_C_SOURCE >= 200809L
    return from ? pwrite(file, from, size, offset) : pread(file, to, size, offset);
#else
    if (lseek(file, offset, SEEK_SET) < 0)
        return -1;
    return from ? write(file, from, size) : read(file, to, size);
#endif
}

static inline int berthi_posix_move(int file, uint64_t offset, const char *from, char *to,
                                    size_t size)
{
    if ((offset + size) >> (8 * sizeof(off_t) - 1))
        return EFBIG;
    for (size_t done = 0; done < size;) {
        ssize_t moved = berthi_posix_step(file, (off_t)(offset + done), from ? from + done : NULL,
                                          to ? to + done : NULL, size - done);
        if (moved == 0)
            return from ? EIO : ENOENT;
        if (moved < 0 && errno != EINTR)
            return errno;
        done += moved > 0 ? (size_t)moved : 0;
    }
    return 0;
}

enum { BERTHI_STRETCH = 4 << 20 };

/* Where the caller's feature macros allow, the disk starts now, and not at the sync, on each
 * stretch that a write has finished. That is only a hint, and the sync still reports any failure.
 */
static inline void berthi_start_write_back(int file, uint64_t offset, size_t size)
{
#ifdef SYNC_FILE_RANGE_WRITE
    uint64_t start = offset - offset % BERTHI_STRETCH,
             end = offset + size - (offset + size) % BERTHI_STRETCH;
    if (end > start)
        sync_file_range(file, (off_t)start, (off_t)(end - start), SYNC_FILE_RANGE_WRITE);
#else
    (void)file, (void)offset, (void)size;
#endif
}

static inline int berthi_posix_put(void *handle, uint64_t offset, const void *bytes, size_t size)
{
    int file = berthi_posix_file(handle);
    for (size_t done = 0; done < size; done += BERTHI_STRETCH) {
        size_t part = size - done < BERTHI_STRETCH ? size - done : (size_t)BERTHI_STRETCH;
        int error = berthi_posix_move(file, offset + done, (const char *)bytes + done, NULL, part);
        if (error)
            return error;
        berthi_start_write_back(file, offset + done, part);
    }
    return 0;
}

static inline int berthi_posix_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    return berthi_posix_move(berthi_posix_file(handle), offset, NULL, (char *)bytes, size);
}

static inline int berthi_posix_sync(void *handle)
{
    return fsync(berthi_posix_file(handle)) == 0 ? 0 : errno;
}

static inline int berthi_posix_close(void *handle)
{
    return close(berthi_posix_file(handle)) == 0 ? 0 : errno;
}

static inline berth_io_method berthi_posix_method(void)
{
    berth_io_method method = {"posix",
                              NULL,
                              berthi_posix_open,
                              berthi_posix_put,
                              berthi_posix_get,
                              berthi_posix_sync,
                              berthi_posix_close,
                              true};
    return method;
}

static inline int berthi_null_open(void *context, const char *path, berth_io_access access,
                                   void **handle)
{
    (void)context, (void)path;
    *handle = NULL;
    return access == BERTH_IO_CREATE ? 0 : ENOENT;
}

static inline int berthi_null_put(void *handle, uint64_t offset, const void *bytes, size_t size)
{
    (void)handle, (void)offset, (void)bytes, (void)size;
    return 0;
}

static inline int berthi_null_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    (void)handle, (void)offset, (void)bytes, (void)size;
    return ENOENT;
}

static inline int berthi_null_done(void *handle)
{
    (void)handle;
    return 0;
}

static inline berth_io_method berthi_null_method(void)
{
    berth_io_method method = {"null",           NULL,
                              berthi_null_open, berthi_null_put,
                              berthi_null_get,  berthi_null_done,
                              berthi_null_done, false};
    return method;
}

#endif
