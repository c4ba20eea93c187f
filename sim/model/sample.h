/* Keeping a sample of a catalog that is too large to work on, while it is read. What is left out is
 * counted in the catalog, so its totals stay exact. Missing blocks are all kept.
 *
 * Blocks drawn at random would load the disks far less evenly than the whole does, and the busiest
 * disk sets a job's time. So each disk is owed its share of the replicas that pass, and a block is
 * taken when its disks are owed enough: error diffusion. */
#ifndef SIM_MODEL_SAMPLE_H
#define SIM_MODEL_SAMPLE_H

#include "model/catalog.h"

/* Set the first two members, or neither for no sample, and zero the rest. */
struct sampler {
    uint32_t most_whole; /* blocks; a larger catalog is sampled */
    uint32_t size;       /* the sample has from three quarters of so many blocks to all of them */
    uint32_t missing;
    double share;
    float *owed; /* NULL until the sample has begun */
};

/* Keep or leave out the block that was added last, once the sample has begun. */
void sampler_review(struct sampler *sampler, struct catalog *catalog);

static inline bool sampler_is_full(const struct sampler *sampler, const struct catalog *catalog)
{
    uint32_t most = sampler->owed ? sampler->size + sampler->missing : sampler->most_whole;
    return most > 0 && catalog->block_names.count > most;
}

/* Make room in a full sample. Blocks and files get new numbers. *open_file is one that stays even
 * without blocks, or BERTH_NONE. */
void sampler_thin(struct sampler *sampler, struct catalog *catalog, uint32_t *open_file);

void sampler_free(struct sampler *sampler);

/* How many times its blocks' bytes the whole input has. 1 for NULL. */
double sample_scale(const struct catalog *catalog);

#endif
