/* The finished pieces of a comparison as fields of a checkpoint, and back, to the last bit. */
#ifndef SIM_EXPERIMENT_CHECKPOINT_PIECES_H
#define SIM_EXPERIMENT_CHECKPOINT_PIECES_H

#include "experiment/checkpoint_line.h"
#include "experiment/comparison.h"

void checkpoint_put_piece(struct checkpoint_draft *line, const struct comparison *comparison,
                          uint32_t run, uint32_t piece);

/* False if the checkpoint lacks something that a piece has, such as a newer metric; the piece is
 * then still to be done. Fields that are not known are passed over. */
bool checkpoint_take_piece(const struct checkpoint *checkpoint, struct comparison *comparison,
                           uint32_t run, uint32_t piece);

#endif
