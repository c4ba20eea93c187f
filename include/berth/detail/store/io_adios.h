/* Internal: the code behind berth/io_adios.h. */
#ifndef BERTH_DETAIL_STORE_IO_ADIOS_H
#define BERTH_DETAIL_STORE_IO_ADIOS_H

#include "../../io_adios.h"
#include "io_posix.h"

static inline berth_status berth_adios_open(berth_adios *adios)
{
    const pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    adios->lock_ = lock;
    int64_t group = 0;
    /* adios_select_method alone gives 1 for success, so adios_errno judges it. */
    if (adios_init_noxml(0) == 0 && adios_declare_group(&group, "piece", "", adios_stat_no) == 0 &&
        (adios_select_method(group, "POSIX", "verbose=0", ""), adios_errno == 0) &&
        adios_define_var(group, "size", "", adios_unsigned_long, "", "", "") &&
        adios_define_var(group, "bytes", "", adios_unsigned_byte, "size", "size", "0") &&
        adios_read_init_method(ADIOS_READ_METHOD_BP, 0, "verbose=0") == 0)
        return BERTH_OK;
    adios_finalize(0);
    errno = EIO;
    return BERTH_IO_ERROR;
}

static inline void berth_adios_close(berth_adios *adios)
{
    adios_read_finalize_method(ADIOS_READ_METHOD_BP);
    adios_finalize(0);
    pthread_mutex_destroy(&adios->lock_);
}

typedef struct berthi_adios_block {
    berth_adios *adios;
    int lock_file;
    char directory[FILENAME_MAX - 32];
} berthi_adios_block;

static inline int berthi_adios_open(void *context, const char *path, berth_io_access access,
                                    void **handle)
{
    berthi_adios_block *block;
    char lock[FILENAME_MAX];
    if (strlen(path) >= sizeof block->directory)
        return ENAMETOOLONG;
    if (access == BERTH_IO_CREATE && mkdir(path, 0777) != 0 && errno != EEXIST)
        return errno;
    if (!(block = (berthi_adios_block *)malloc(sizeof *block)))
        return ENOMEM;
    block->adios = (berth_adios *)context;
    memcpy(block->directory, path, strlen(path) + 1);
    snprintf(lock, sizeof lock, "%s/lock", block->directory);
    int error = access == BERTH_IO_CREATE ? berthi_sync_parent(path) : 0;
    if (error || (error = berthi_open_locked(lock, access, &block->lock_file)) != 0)
        free(block);
    else
        *handle = block;
    return error;
}

static inline int berthi_adios_write(const char *path, const void *bytes, uint64_t size)
{
    int64_t file = 0;
    uint64_t total = 0;
    errno = 0;
    if (adios_open(&file, "piece", path, "w", 0) != 0)
        return errno ? errno : EIO;
    bool failed = adios_group_size(file, size + sizeof size, &total) != 0 ||
                  adios_write(file, "size", &size) != 0 || adios_write(file, "bytes", bytes) != 0;
    failed |= adios_close(file) != 0;
    /* ADIOS does not report every short write. */
    struct stat written;
    int cause = errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? errno : 0;
    if (cause || failed || stat(path, &written) != 0 || (uint64_t)written.st_size <= size)
        return cause ? cause : EIO;
    return 0;
}

/* ADIOS can crash on a file that was cut short, so a piece takes its name only when it is whole. */
static inline int berthi_adios_put(void *handle, uint64_t offset, const void *bytes, size_t size)
{
    berthi_adios_block *block = (berthi_adios_block *)handle;
    char draft[FILENAME_MAX], path[FILENAME_MAX];
    snprintf(draft, sizeof draft, "%s/draft", block->directory);
    snprintf(path, sizeof path, "%s/%" PRIu64 ".bp", block->directory, offset);
    pthread_mutex_lock(&block->adios->lock_);
    int error = berthi_adios_write(draft, bytes, size);
    pthread_mutex_unlock(&block->adios->lock_);
    if (!error && !(error = berthi_sync_path(draft)) && rename(draft, path) != 0)
        error = errno;
    return error;
}

static inline int berthi_adios_read(const char *path, void *bytes, uint64_t size)
{
    ADIOS_FILE *file = adios_read_open_file(path, ADIOS_READ_METHOD_BP, 0);
    if (!file)
        return EIO;
    ADIOS_VARINFO *stored = adios_inq_var(file, "bytes");
    const uint64_t start = 0;
    int error = stored && stored->ndim == 1 && stored->dims[0] >= size ? 0 : ENOENT;
    ADIOS_SELECTION *whole = error ? NULL : adios_selection_boundingbox(1, &start, &size);
    if (!error && (!whole || adios_schedule_read(file, whole, "bytes", 0, 1, bytes) != 0 ||
                   adios_perform_reads(file, 1) != 0))
        error = EIO;
    if (whole)
        adios_selection_delete(whole);
    if (stored)
        adios_free_varinfo(stored);
    adios_read_close(file);
    return error;
}

static inline int berthi_adios_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    berthi_adios_block *block = (berthi_adios_block *)handle;
    char path[FILENAME_MAX];
    snprintf(path, sizeof path, "%s/%" PRIu64 ".bp", block->directory, offset);
    struct stat stored;
    if (stat(path, &stored) != 0)
        return errno;
    if ((uint64_t)stored.st_size <= size)
        return ENOENT;
    pthread_mutex_lock(&block->adios->lock_);
    int error = berthi_adios_read(path, bytes, size);
    pthread_mutex_unlock(&block->adios->lock_);
    return error;
}

static inline int berthi_adios_sync(void *handle)
{
    return berthi_sync_path(((berthi_adios_block *)handle)->directory);
}

static inline int berthi_adios_close(void *handle)
{
    close(((berthi_adios_block *)handle)->lock_file);
    free(handle);
    return 0;
}

static inline berth_io_method berth_io_adios(berth_adios *adios)
{
    berth_io_method method = {"adios",
                              adios,
                              berthi_adios_open,
                              berthi_adios_put,
                              berthi_adios_get,
                              berthi_adios_sync,
                              berthi_adios_close,
                              false};
    return method;
}

#endif
