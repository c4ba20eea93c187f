/* The file of moves that undo a batch's. */
#ifndef SIM_COMMANDS_APPLY_UNDO_H
#define SIM_COMMANDS_APPLY_UNDO_H

#include "commands/apply/move_batch.h"

/* A name beside the moves that no file has yet; NULL if no move is left to make. The caller frees
 * it. */
char *undo_usual_path(const struct move_batch *batch, const char *moves_path);

/* The reverse of each move that has been or may be made, unless it is one-way. */
void undo_write(const struct move_batch *batch, const char *path);

#endif
