#include "model/sample.h"

#include <berth/rng.h>

#include "model/select.h"

/* Disks share these accounts by a hash. Blocks of very different sizes are owed apart, so that the
 * sample has its share of the bytes too. */
enum { ACCOUNT_BITS = 19, ACCOUNTS = 1 << ACCOUNT_BITS };

static uint64_t size_class(uint64_t bytes)
{
    return (uint64_t)(bytes >= 8 << 20) + (bytes >= 64 << 20);
}

static float *account(const struct sampler *sampler, const struct block *block,
                      const struct replica *replica)
{
    uint64_t key = ((uint64_t)replica->node << 32 | replica->disk) * 4 + size_class(block->bytes);
    key *= UINT64_C(0x9e3779b97f4a7c15);
    return &sampler->owed[(key ^ key >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - ACCOUNT_BITS)];
}

static bool takes(const struct sampler *sampler, const struct catalog *catalog,
                  const struct block *block, double share)
{
    const struct replica *first = catalog->replicas + block->first_replica;
    const struct replica *end = first + block->replica_count;
    float owed = 0;
    for (const struct replica *replica = first; replica < end; replica++)
        owed += *account(sampler, block, replica) += (float)share;
    if (2 * owed < (float)block->replica_count)
        return false;
    for (const struct replica *replica = first; replica < end; replica++)
        *account(sampler, block, replica) -= 1;
    return true;
}

static void count_left_out(struct catalog *catalog, const struct block *block)
{
    struct left_out *left = &catalog->left_out;
    bool is_coded = block->codec != BERTH_NONE;
    left->blocks++;
    if (__builtin_add_overflow(left->bytes, block->bytes, &left->bytes))
        left->bytes = UINT64_MAX;
    left->coded_groups += is_coded;
    left->replicas += block->replica_count;
    for (uint32_t i = 0; i < block->replica_count; i++) {
        const struct replica *replica = &catalog->replicas[block->first_replica + i];
        struct node *node = &catalog->nodes[replica->node];
        left->replicas_in_state[replica->state]++;
        node->left_out.replicas++;
        node->left_out.in_service += !is_coded && replica->state < REPLICA_DECOMMISSIONING;
        node->left_out.bytes += catalog_part_bytes(catalog, block, replica->part);
    }
}

static bool stays(struct sampler *sampler, struct catalog *catalog, const struct block *block,
                  double share)
{
    if (catalog_block_is_missing(catalog, block)) {
        sampler->missing++;
        return true;
    }
    if (takes(sampler, catalog, block, share))
        return true;
    count_left_out(catalog, block);
    return false;
}

void sampler_review(struct sampler *sampler, struct catalog *catalog)
{
    if (!stays(sampler, catalog, &catalog->blocks[catalog->block_names.count - 1], sampler->share))
        catalog_drop_last_block(catalog);
}

/* Accounts start anywhere between owing and being owed, or none would be due for a long time. */
static void begin(struct sampler *sampler)
{
    berth_rng rng = berth_rng_seed(1);
    sampler->share = 1;
    sampler->owed = NEW(float, ACCOUNTS);
    for (uint32_t i = 0; i < ACCOUNTS; i++)
        sampler->owed[i] = (float)berth_rng_unit(&rng) - 0.5F;
}

void sampler_thin(struct sampler *sampler, struct catalog *catalog, uint32_t *open_file)
{
    uint32_t blocks = catalog->block_names.count, files = catalog->file_names.count;
    double share = 0.75 * sampler->size / (blocks - sampler->missing);
    if (!sampler->owed)
        begin(sampler);
    sampler->share *= share;
    sampler->missing = 0;
    bool *keep_block = NEW(bool, blocks), *keep_file = NEW(bool, files);
    for (uint32_t number = 0; number < blocks; number++) {
        const struct block *block = &catalog->blocks[number];
        keep_block[number] = stays(sampler, catalog, block, share);
        if (keep_block[number] && block->file != BERTH_NONE)
            keep_file[block->file] = true;
    }
    if (*open_file != BERTH_NONE) {
        keep_file[*open_file] = true;
        for (uint32_t file = *open_file; file-- > 0;)
            *open_file -= !keep_file[file];
    }
    catalog_keep(catalog, keep_file, keep_block);
    catalog->left_out.files += files - catalog->file_names.count;
    free(keep_block);
    free(keep_file);
}

void sampler_free(struct sampler *sampler)
{
    free(sampler->owed);
    sampler->owed = NULL;
}

double sample_scale(const struct catalog *catalog)
{
    if (!catalog || catalog->left_out.blocks == 0)
        return 1;
    uint64_t bytes = 0, count = 0;
    for (uint32_t number = 0; number < catalog->block_names.count; number++) {
        if (catalog_block_is_missing(catalog, &catalog->blocks[number]))
            continue;
        bytes += catalog->blocks[number].bytes;
        count++;
    }
    return 1 + (bytes > 0 ? (double)catalog->left_out.bytes / (double)bytes
                          : (double)catalog->left_out.blocks / (double)(count ? count : 1));
}
