/* The data of one run: given or generated, and then changed as the scenario asks. */
#ifndef SIM_MODEL_WORLD_H
#define SIM_MODEL_WORLD_H

#include "base/message.h"
#include "model/dataset.h"

/* It points into itself, so it cannot be moved. Zeroed, it can be freed. */
struct world {
    const struct dataset *data;
    struct dataset generated, changed, stored;
    struct catalog named;   /* the generated data, when it is to be changed */
    struct catalog altered; /* owns its nodes, codecs, blocks and replicas; borrows the rest */
    struct host_list host_list;
    struct task_list tasks; /* of a trace */
    struct dataset tasked;  /* the given data with those tasks; owns nothing */
};

/* `given` may be NULL, and must outlive the world, as must the scenario. */
bool world_make(struct world *world, const struct dataset *given, const struct scenario *scenario,
                uint32_t run, struct error *error);
void world_free(struct world *world);

/* Whether all runs have the same blocks on the same disks. */
bool world_is_fixed(const struct dataset *given, const struct scenario *scenario);

#endif
