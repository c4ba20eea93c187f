/* How large an index is, and how near to the truth. Arrays of two are by berth_estimator. */
#ifndef SIM_COMMANDS_INDEX_ACCURACY_H
#define SIM_COMMANDS_INDEX_ACCURACY_H

#include "base/names.h"
#include "commands/index/data_file.h"
#include "commands/index/stored.h"

/* The true size of every key. Zeroed, it is empty. */
struct key_totals {
    struct names keys;
    struct key_total {
        uint64_t bytes;
        size_t length; /* of the key, which may hold a NUL */
    } * totals;
    size_t capacity;
    uint64_t bytes;
};

/* Add the records of all that an index was built from. */
void key_totals_add_sources(struct key_totals *truth, const struct stored_index *index);
void key_totals_free(struct key_totals *truth);

struct index_stats {
    uint64_t data_bytes, index_bytes, records, keyless_records;
    double ratio;       /* data bytes for each byte of the index */
    double alpha;       /* the share of all blocks' keys that is exact */
    double exact_share; /* of the bytes of records with a key */
    double false_rate;  /* the mean over the blocks that have a filter */
    /* The errors of all keys in the blocks that hold them, over those bytes. */
    double block_error[2];

    /* From index_measure; else 0 and NAN. */
    uint32_t keys, asked_keys; /* fewer are asked only where all would take too long */
    double accuracy[2];        /* the paper's: 1 - |sum of all estimates - truth| / truth */
    double key_error[2];       /* the errors of all keys' totals, over the truth */
};

/* What the index alone can tell. This checks all of it. */
struct index_stats index_stats_of(struct stored_index *index);

/* After index_stats_of: ask for the keys' totals, and compare. No figure depends on `threads`. */
void index_measure(struct index_stats *stats, const struct stored_index *index,
                   const struct key_totals *truth, uint32_t threads);

#endif
