#include "commands/apply/undo.h"

#include <unistd.h>

#include "base/output.h"
#include "output/table.h"

static char *free_name(const char *stem, int length)
{
    char *path = text_format("%.*s.undo.csv", length, stem);
    for (unsigned number = 2; access(path, F_OK) == 0; number++) {
        free(path);
        path = text_format("%.*s.undo.%u.csv", length, stem, number);
    }
    return path;
}

/* Moves in a pipe, or in a directory that cannot be written, get theirs in the working one. */
char *undo_usual_path(const struct move_batch *batch, const char *moves_path)
{
    bool has_work = false;
    for (uint32_t i = 0; i < batch->count; i++)
        has_work |= batch->moves[i].state == MOVE_READY;
    if (!has_work)
        return NULL;
    char *directory = text_format("%.*s.", (int)(basename(moves_path) - moves_path), moves_path);
    bool is_beside = strcmp(moves_path, "-") != 0 && strncmp(moves_path, "/dev/", 5) != 0 &&
                     access(directory, W_OK) == 0;
    free(directory);
    if (!is_beside && access(".", W_OK) != 0) {
        warn("there is no place for the moves that undo these; give one with --undo");
        return NULL;
    }
    struct span stem = span_of(is_beside ? moves_path : "moves");
    take_last(&stem, ".csv");
    return free_name(stem.at, (int)span_length(stem));
}

void undo_write(const struct move_batch *batch, const char *path)
{
    FILE *out = output_open(path);
    struct table table = table_as_csv(out);
    table.empty_header = "block,from,to,bytes";
    for (uint32_t i = 0; i < batch->count; i++) {
        const struct live_move *move = &batch->moves[i];
        if (move->state == MOVE_REFUSED || move->is_one_way)
            continue;
        table_row(&table);
        put_text(&table, "block", move->block_name);
        put_text(&table, "from", move->to_name);
        put_text(&table, "to", move->from_name);
        put_count(&table, "bytes", move->bytes);
    }
    table_end(&table);
    output_close(out);
}
