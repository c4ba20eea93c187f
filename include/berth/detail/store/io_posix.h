/* Internal: the two I/O methods that are always there. They need only calls that strict C11 mode
 * declares, so that a caller needs no feature macro. */
#ifndef BERTH_DETAIL_STORE_IO_POSIX_H
#define BERTH_DETAIL_STORE_IO_POSIX_H

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "../../io_method.h"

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

static inline ssize_t berthi_write_at(int file, off_t offset, const char *from, size_t size)
{
#if defined(_POSIX_C_SOURCE) && _POSIX_C_SOURCE >= 200809L
    return pwrite(file, from, size, offset);
#else
    return lseek(file, offset, SEEK_SET) < 0 ? -1 : write(file, from, size);
#endif
}

static inline ssize_t berthi_read_at(int file, off_t offset, char *to, size_t size)
{
#if defined(_POSIX_C_SOURCE) && _POSIX_C_SOURCE >= 200809L
    return pread(file, to, size, offset);
#else
    return lseek(file, offset, SEEK_SET) < 0 ? -1 : read(file, to, size);
#endif
}

static inline int berthi_check_offset(uint64_t end)
{
    return end >> (8 * sizeof(off_t) - 1) ? EFBIG : 0;
}

/* Adds what one call moved to `done`. `if_none` is the error of a call that moved nothing. */
static inline int berthi_count_moved(ssize_t moved, int if_none, size_t *done)
{
    if (moved < 0)
        return errno == EINTR ? 0 : errno;
    *done += (size_t)moved;
    return moved ? 0 : if_none;
}

static inline int berthi_write_all(int file, uint64_t offset, const char *from, size_t size)
{
    int error = berthi_check_offset(offset + size);
    for (size_t done = 0; !error && done < size;) {
        ssize_t moved = berthi_write_at(file, (off_t)(offset + done), from + done, size - done);
        error = berthi_count_moved(moved, EIO, &done);
    }
    return error;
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
        int error = berthi_write_all(file, offset + done, (const char *)bytes + done, part);
        if (error)
            return error;
        berthi_start_write_back(file, offset + done, part);
    }
    return 0;
}

static inline int berthi_posix_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    int file = berthi_posix_file(handle), error = berthi_check_offset(offset + size);
    char *to = (char *)bytes;
    for (size_t done = 0; !error && done < size;) {
        ssize_t moved = berthi_read_at(file, (off_t)(offset + done), to + done, size - done);
        error = berthi_count_moved(moved, ENOENT, &done);
    }
    return error;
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
