/* A file of records that is read by offset. */
#ifndef SIM_COMMANDS_INDEX_DATA_FILE_H
#define SIM_COMMANDS_INDEX_DATA_FILE_H

#include <sys/stat.h>

#include <berth/elastic_map.h>

#include "commands/index/dialect.h"

struct data_file {
    const char *path;
    berth_elastic_file stamp; /* nothing past its size is read, though the file may grow */
    struct dialect dialect;
};

/* Look at a file's start and end. What cannot be indexed ends the run. Both arguments are
 * borrowed. */
struct data_file data_file_examine(const char *path, const struct key_choice *choice);

/* Only its size, its time and the fingerprint. False, with errno, if it is not a readable file. */
bool data_file_stamp(const char *path, berth_elastic_file *stamp);

/* Each ends the run if it fails. */
int data_file_open(const struct data_file *file);
void data_file_read(const struct data_file *file, int descriptor, char *bytes, size_t length,
                    uint64_t offset);

/* The number of the line in which an offset lies. */
uint64_t data_file_line(const struct data_file *file, uint64_t offset);

#endif
