/* Rewriting replicated data under an erasure-coding policy. */
#ifndef SIM_MODEL_STRIPING_H
#define SIM_MODEL_STRIPING_H

#include <berth/rng.h>

#include "base/message.h"
#include "model/dataset.h"

/* Tasks still read what they did, so each block stays in the catalog, as its stretch of a group:
 * so many blocks of a file in a row as the policy has data parts lie on the same nodes. Replaces
 * the catalog's replicas, and adds to its codecs and to the change's bytes. */
void catalog_stripe(struct catalog *catalog, const char *policy, berth_rng *rng,
                    struct change *change, struct error *error);

#endif
