/* Ranks copy a small file with MPI-IO, a slice each.
 * usage: copy_file FROM TO */
#include <mpi.h>

enum { SLICE = 4096 };

int main(int count, char **words)
{
    char slice[SLICE];
    int rank;
    MPI_File from, to;
    MPI_Init(&count, &words);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
    MPI_File_open(MPI_COMM_WORLD, words[1], MPI_MODE_RDONLY, MPI_INFO_NULL, &from);
    MPI_File_open(MPI_COMM_WORLD, words[2], MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &to);
    MPI_File_read_at(from, (MPI_Offset)rank * SLICE, slice, SLICE, MPI_BYTE, MPI_STATUS_IGNORE);
    MPI_File_write_at(to, (MPI_Offset)rank * SLICE, slice, SLICE, MPI_BYTE, MPI_STATUS_IGNORE);
    MPI_File_close(&from);
    MPI_File_close(&to);
    MPI_Finalize();
    return 0;
}
