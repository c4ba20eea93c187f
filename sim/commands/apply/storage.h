/* Whether a replica can go to the same type of storage on its target. The NameNode does not say
 * which node has which types, so on a cluster with several the targets are asked. */
#ifndef SIM_COMMANDS_APPLY_STORAGE_H
#define SIM_COMMANDS_APPLY_STORAGE_H

#include "commands/apply/move_batch.h"

/* Refuse the ready moves for which the target has no room, in all or of their type. */
void share_room(struct move_batch *batch);

#endif
