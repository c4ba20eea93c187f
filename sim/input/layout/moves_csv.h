/* A file of moves, as berth place writes it: block, from, to and optionally bytes. */
#ifndef SIM_INPUT_LAYOUT_MOVES_CSV_H
#define SIM_INPUT_LAYOUT_MOVES_CSV_H

#include "base/message.h"
#include "base/names.h"

struct listed_move {
    uint32_t block, from, to; /* in the file's names */
    bool has_bytes;
    uint64_t bytes;
};

/* Zeroed, it is empty. */
struct moves_file {
    struct names names;
    struct listed_move *moves;
    uint32_t count;
    size_t capacity;
};

/* Free the file whatever the result. */
bool read_moves(const char *path, struct moves_file *file, struct error *error);
void moves_file_free(struct moves_file *file);

#endif
