#include "input/layout/moves_csv.h"

#include <berth/layout.h>

#include "base/memory.h"
#include "input/text/csv_table.h"

enum { BLOCK, FROM, TO, BYTES };

static const struct csv_format moves_format = {
    "list of moves", 3, {"block", "from", "to", "bytes"}};

static bool read_name(struct moves_file *file, struct csv_row *row, unsigned column,
                      uint32_t *number)
{
    struct span name;
    if (!csv_name(row, column, &name))
        return false;
    *number = names_add(&file->names, name.at, span_length(name));
    return true;
}

static bool read_row(void *context, struct csv_row *row)
{
    struct moves_file *file = context;
    if (file->count == INT32_MAX)
        return source_fail(row->source, "there are more than %d moves; split the file", INT32_MAX);
    struct listed_move move = {.has_bytes = csv_given(row, BYTES)};
    if (!read_name(file, row, BLOCK, &move.block) || !read_name(file, row, FROM, &move.from) ||
        !read_name(file, row, TO, &move.to) ||
        (move.has_bytes && !csv_count(row, BYTES, BERTH_MAX_BYTES, &move.bytes)))
        return false;
    RESERVE(file->moves, file->capacity, file->count + 1);
    file->moves[file->count++] = move;
    return true;
}

bool read_moves(const char *path, struct moves_file *file, struct error *error)
{
    struct source source;
    bool done =
        source_open(&source, path, error) && csv_read_any(&source, &moves_format, read_row, file);
    source_close(&source);
    return done;
}

void moves_file_free(struct moves_file *file)
{
    names_free(&file->names);
    free(file->moves);
    *file = (struct moves_file){0};
}
