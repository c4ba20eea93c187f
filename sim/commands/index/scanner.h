/* Going through the records of a part of a file. */
#ifndef SIM_COMMANDS_INDEX_SCANNER_H
#define SIM_COMMANDS_INDEX_SCANNER_H

#include "commands/index/data_file.h"
#include "input/text/text.h"

/* Set `use` and `context`, and zero the rest. It serves one thread, and any number of files. */
struct scanner {
    /* The key is valid UTF-8, and empty for a record without one. The bytes include the line's
     * end. Blank lines and repeated headers are no records. */
    void (*use)(void *context, struct span key, uint64_t offset, uint64_t bytes);
    void *context;
    uint64_t mended_keys; /* that were not UTF-8, and were read as Latin-1 */
    uint64_t wide_rows;   /* with more fields than their table, of which the key is not the first */

    const struct data_file *file;
    int descriptor;
    char *buffer;
    size_t capacity;
    struct text unquoted, mended;
};

/* Hand over the records that start from *offset, where one does, up to `limit`, and leave *offset
 * where the next starts. A record that cannot be read ends the run; but if the offset was a guess,
 * that or a very long record gives false instead. */
bool scan_records(struct scanner *scanner, const struct data_file *file, uint64_t *offset,
                  uint64_t limit, bool is_guess);

/* Where the first record from a positive offset on probably starts, or UINT64_MAX. Only a scan from
 * the start of the file can tell for sure whether a line break is inside quotes. */
uint64_t guess_record_start(struct scanner *scanner, const struct data_file *file, uint64_t offset);

void scanner_free(struct scanner *scanner);

#endif
