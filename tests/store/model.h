/* Random calls on a chunk store and on a plain file, which must agree. */
#ifndef TESTS_STORE_MODEL_H
#define TESTS_STORE_MODEL_H

#include <stdio.h>

#include <berth/chunkstore.h>

#include "support/test.h"

enum { MOST_BYTES = 3000, MOST_WRITTEN = 400 };

/* Sizes and places are counted in bytes or, so that chunks have several sections, in KiB. */
enum { SMALL = 1, LARGE = 1024 };

static inline void fill(uint8_t *bytes, size_t size, berth_rng *rng)
{
    for (size_t i = 0; i < size; i += 8) {
        uint64_t word = berth_rng_next(rng);
        memcpy(bytes + i, &word, size - i < 8 ? size - i : 8);
    }
}

static inline berth_store *must_open(const char *path, berth_io_access access,
                                     const berth_store_options *options)
{
    berth_store *store = NULL;
    REQUIRE(berth_store_open(&store, path, access, options) == BERTH_OK && store);
    return store;
}

static inline size_t read_both(berth_store *store, FILE *plain, size_t size)
{
    static uint8_t ours[MOST_WRITTEN * LARGE], theirs[sizeof ours];
    size_t count = 0;
    size = size < sizeof ours ? size : sizeof ours;
    assert_int_equal(berth_store_read(store, ours, size, &count), BERTH_OK);
    assert_int_equal(count, fread(theirs, 1, size, plain));
    assert_true(memcmp(ours, theirs, count) == 0);
    return count;
}

/* Below `most` units. Half of the large ones fall on the edge of a section. */
static inline uint32_t draw(berth_rng *rng, uint32_t most, uint32_t unit)
{
    uint32_t bytes = berth_rng_below(rng, most * unit);
    return unit == LARGE && berth_rng_below(rng, 2) ? bytes - bytes % BERTHI_SECTION : bytes;
}

static inline void call_both(berth_store *store, FILE *plain, uint32_t unit, berth_rng *rng)
{
    static uint8_t bytes[MOST_WRITTEN * LARGE];
    size_t size = draw(rng, berth_rng_below(rng, 2) ? MOST_WRITTEN : 20, unit);
    uint32_t call = berth_rng_below(rng, 20),
             place = draw(rng, unit == LARGE ? 1000 : MOST_BYTES, unit);
    fill(bytes, size, rng);
    REQUIRE(fseek(plain, 0, call == 0 ? SEEK_END : SEEK_CUR) == 0);
    if (call < 8) {
        assert_int_equal((call == 0 ? berth_store_append : berth_store_write)(store, bytes, size),
                         BERTH_OK);
        assert_int_equal(fwrite(bytes, 1, size, plain), size);
    } else if (call < 14) {
        read_both(store, plain, size);
    } else if (call < 19) {
        assert_int_equal(berth_store_seek(store, place), BERTH_OK);
        REQUIRE(fseek(plain, (long)place, SEEK_SET) == 0);
    } else {
        assert_int_equal(berth_store_sync(store), BERTH_OK);
    }
    assert_int_equal(berth_store_position(store), ftell(plain));
}

/* Each trial replaces the last one's block, with another chunk size. */
static inline void check_against_a_file(const char *path, berth_store_options options,
                                        uint32_t unit, int trials)
{
    berth_rng rng = berth_rng_seed(1);
    for (int trial = 0; trial < trials; trial++) {
        FILE *plain = tmpfile();
        REQUIRE(plain);
        for (int visit = 0; visit < 3; visit++) {
            options.chunk_size = (unit == LARGE ? BERTHI_SECTION : 16) + draw(&rng, 500, unit);
            options.cache_chunks = 2 + berth_rng_below(&rng, 5);
            berth_store *store =
                must_open(path, visit ? BERTH_IO_UPDATE : BERTH_IO_CREATE, &options);
            for (int call = 0; call < 25; call++)
                call_both(store, plain, unit, &rng);
            REQUIRE(fseek(plain, 7, SEEK_SET) == 0 && berth_store_seek(store, 7) == BERTH_OK);
            berth_store_close(store);
            assert_int_equal(berth_store_wait(store), BERTH_OK);
        }
        berth_store *store = must_open(path, BERTH_IO_READ, &options);
        rewind(plain);
        while (read_both(store, plain, SIZE_MAX) > 0)
            continue;
        assert_int_equal(berth_store_size(store), ftell(plain));
        assert_int_equal(berth_store_wait(store), BERTH_OK);
        fclose(plain);
    }
}

#endif
