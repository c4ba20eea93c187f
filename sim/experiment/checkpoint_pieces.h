/* The finished pieces of a comparison as fields of an entry, and back, to the last bit. */
#ifndef SIM_EXPERIMENT_CHECKPOINT_PIECES_H
#define SIM_EXPERIMENT_CHECKPOINT_PIECES_H

#include "experiment/checkpoint_line.h"
#include "experiment/comparison.h"

void piece_write(struct draft *line, const struct comparison *comparison, uint32_t run,
                 uint32_t piece);

/* False if the entry lacks something that a piece has, such as a newer metric; the piece is then
 * still to be done. Fields that are not known are passed over. */
bool piece_read(const struct entry *entry, struct comparison *comparison, uint32_t run,
                uint32_t piece);

#endif
