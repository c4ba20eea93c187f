/* Adding and dropping replicas as a NameNode would. */
#ifndef SIM_MODEL_REPLICATION_H
#define SIM_MODEL_REPLICATION_H

#include <berth/rng.h>

#include "base/message.h"
#include "model/catalog.h"

/* Bring each replicated block that can be read to `replicas` or, with of_file, to its file's, as
 * far as the live nodes allow; 0 leaves it. With `gone`, instead replace the replicas and the parts
 * of groups that are on a node with gone[node], which must be dead. Replaces the catalog's
 * replicas, and gives the bytes copied. */
uint64_t catalog_replicate(struct catalog *catalog, uint32_t replicas, const uint32_t *of_file,
                           const bool *gone, berth_rng *rng, struct error *error);

#endif
