/* Internal: the code behind berth/io_mpi.h. */
#ifndef BERTH_DETAIL_STORE_IO_MPI_H
#define BERTH_DETAIL_STORE_IO_MPI_H

#include "../../io_mpi.h"
#include "io_posix.h"

static inline int berthi_mpi_error(int code)
{
    static const int causes[][2] = {{MPI_SUCCESS, 0},         {MPI_ERR_NO_SUCH_FILE, ENOENT},
                                    {MPI_ERR_ACCESS, EACCES}, {MPI_ERR_NO_SPACE, ENOSPC},
                                    {MPI_ERR_QUOTA, EDQUOT},  {MPI_ERR_READ_ONLY, EROFS},
                                    {MPI_ERR_NO_MEM, ENOMEM}, {MPI_ERR_FILE_IN_USE, EBUSY}};
    int kind = MPI_ERR_OTHER;
    MPI_Error_class(code, &kind);
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++)
        if (kind == causes[i][0])
            return causes[i][1];
    return EIO;
}

typedef struct berthi_mpi_block {
    MPI_File file;
    int hints; /* the same file's descriptor, or -1: MPI has no call that starts the disk early */
} berthi_mpi_block;

static inline int berthi_mpi_close(void *handle)
{
    berthi_mpi_block *block = (berthi_mpi_block *)handle;
    int error = berthi_mpi_error(MPI_File_close(&block->file));
    if (block->hints >= 0)
        close(block->hints);
    free(handle);
    return error;
}

static inline int berthi_mpi_open(void *context, const char *path, berth_io_access access,
                                  void **handle)
{
    (void)context;
    int started = 0, threads = MPI_THREAD_SINGLE;
    if (MPI_Initialized(&started) == MPI_SUCCESS && started)
        MPI_Query_thread(&threads);
    if (threads != MPI_THREAD_MULTIPLE)
        return ENOTSUP;
    berthi_mpi_block *block = (berthi_mpi_block *)malloc(sizeof *block);
    if (!block)
        return ENOMEM;
    int mode = access == BERTH_IO_READ ? MPI_MODE_RDONLY : MPI_MODE_RDWR;
    mode |= access == BERTH_IO_CREATE ? MPI_MODE_CREATE : 0;
    int error =
        berthi_mpi_error(MPI_File_open(MPI_COMM_SELF, path, mode, MPI_INFO_NULL, &block->file));
    if (error) {
        free(block);
        return error;
    }
    block->hints = -1;
#ifdef SYNC_FILE_RANGE_WRITE
    if (access != BERTH_IO_READ)
        block->hints = open(path, O_RDONLY | O_CLOEXEC);
#endif
    if (access == BERTH_IO_CREATE && (error = berthi_sync_parent(path)) != 0)
        berthi_mpi_close(block);
    else
        *handle = block;
    return error;
}

/* Not every implementation reports a short transfer as an error. No piece reaches 2 GiB. */
static inline int berthi_mpi_outcome(int code, MPI_Status *status, size_t size, int if_short)
{
    int count = 0;
    if (code == MPI_SUCCESS)
        code = MPI_Get_count(status, MPI_BYTE, &count);
    return code == MPI_SUCCESS && (size_t)count != size ? if_short : berthi_mpi_error(code);
}

static inline int berthi_mpi_put(void *handle, uint64_t offset, const void *bytes, size_t size)
{
    const berthi_mpi_block *block = (const berthi_mpi_block *)handle;
    MPI_Status status;
    int code =
        MPI_File_write_at(block->file, (MPI_Offset)offset, bytes, (int)size, MPI_BYTE, &status);
    if (block->hints >= 0)
        berthi_start_write_back(block->hints, offset, size);
    return berthi_mpi_outcome(code, &status, size, EIO);
}

static inline int berthi_mpi_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    MPI_Status status;
    int code = MPI_File_read_at(((berthi_mpi_block *)handle)->file, (MPI_Offset)offset, bytes,
                                (int)size, MPI_BYTE, &status);
    return berthi_mpi_outcome(code, &status, size, ENOENT);
}

static inline int berthi_mpi_sync(void *handle)
{
    return berthi_mpi_error(MPI_File_sync(((berthi_mpi_block *)handle)->file));
}

static inline berth_io_method berth_io_mpi(void)
{
    berth_io_method method = {
        "mpi-io",         NULL, berthi_mpi_open, berthi_mpi_put, berthi_mpi_get, berthi_mpi_sync,
        berthi_mpi_close, true};
    return method;
}

#endif
