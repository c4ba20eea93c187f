/* Building an index of data files, on several threads. */
#ifndef SIM_COMMANDS_INDEX_BUILD_H
#define SIM_COMMANDS_INDEX_BUILD_H

#include <stdio.h>

#include "commands/index/data_file.h"
#include "commands/index/recipe.h"

struct index_counts {
    uint64_t data_bytes, index_bytes;
    uint64_t records, keyless_records, mended_keys, wide_rows;
    uint32_t blocks;
};

/* Write the index, whose bytes do not depend on `threads`; 0 is one for each processor. Each thread
 * holds the keys of one block. A failure to write is left in the stream, and any other ends the
 * run. */
struct index_counts index_build(FILE *out, const struct data_file *files, uint32_t file_count,
                                const struct index_recipe *recipe, uint32_t threads);

#endif
