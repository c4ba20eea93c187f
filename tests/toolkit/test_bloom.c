/* The Bloom filter: no false negative, the rate asked for, and the same bits on both paths. */
#include <berth/bloom.h>

#include "support/test.h"

static uint64_t hash_of(uint64_t number)
{
    char text[24];
    size_t length = 0;
    for (; length == 0 || number > 0; number /= 10)
        text[length++] = (char)('0' + number % 10);
    return berth_bloom_hash(text, length);
}

static berth_bloom filled(uint64_t first, uint32_t keys, double rate, bool portable)
{
    berth_bloom bloom = {NULL, berth_bloom_blocks(keys, rate), portable};
    bloom.bits = calloc(bloom.block_count, BERTH_BLOOM_BLOCK_BYTES);
    REQUIRE(bloom.bits);
    for (uint32_t key = 0; key < keys; key++)
        berth_bloom_add(&bloom, hash_of(first + key));
    return bloom;
}

TEST(both_paths_set_the_same_bits_and_deny_no_key)
{
    enum { ASKED = 6000 };
    static uint64_t hashes[ASKED];
    static bool found[2][ASKED];
    for (uint32_t key = 0; key < ASKED; key++)
        hashes[key] = hash_of(key);
    for (uint32_t keys = 0; keys < ASKED; keys = 2 * keys + 1) {
        berth_bloom bloom[] = {filled(0, keys, 0.05, false), filled(0, keys, 0.05, true)};
        assert_false(berthi_bloom_uses_avx2(&bloom[1]));
        assert_memory_equal(bloom[0].bits, bloom[1].bits,
                            (size_t)bloom[0].block_count * BERTH_BLOOM_BLOCK_BYTES);
        for (int path = 0; path < 2; path++) {
            size_t count = berth_bloom_has_many(&bloom[path], hashes, ASKED, found[path]);
            for (uint32_t key = 0; key < ASKED; key++) {
                REQUIRE(found[path][key] == berth_bloom_has(&bloom[path], hashes[key]));
                REQUIRE(found[path][key] || key >= keys);
                count -= found[path][key];
            }
            assert_int_equal(count, 0);
            free(bloom[path].bits);
        }
        assert_memory_equal(found[0], found[1], sizeof found[0]);
    }
}

/* Nearly full blocks, so that each of the 256 bits in turn decides an answer. */
TEST(every_way_to_test_a_block_heeds_just_the_keys_bits)
{
    berth_rng rng = berth_rng_seed(1);
    for (int round = 0; round < 500; round++) {
        uint64_t hash = berth_rng_next(&rng);
        uint8_t own[BERTH_BLOOM_BLOCK_BYTES] = {0}, block[BERTH_BLOOM_BLOCK_BYTES];
        berthi_bloom_set(own, hash);
        for (unsigned bit = 0; bit < 8 * sizeof block; bit++) {
            memset(block, 0xff, sizeof block);
            block[bit / 8] ^= (uint8_t)(1U << bit % 8);
            bool has = !(own[bit / 8] >> bit % 8 & 1);
            REQUIRE(berthi_bloom_test_plain(block, hash) == has);
            REQUIRE(berthi_bloom_test(block, hash) == has);
            REQUIRE(!berthi_has_avx2() || berthi_bloom_test_avx2(block, hash) == has);
        }
    }
}

/* Filters differ among themselves too, so the error is that of the mean over several. */
TEST(the_rate_is_the_one_asked_for)
{
    enum { FILTERS = 20, KEYS = 20000, ASKED = 50000 };
    const double rates[] = {0.2, 0.01, 0.001};
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
        double sum = 0, squares = 0, own = 0;
        for (uint64_t filter = 0; filter < FILTERS; filter++) {
            berth_bloom bloom = filled(filter * 1000000, KEYS, rates[i], false);
            double wrong = 0;
            for (uint32_t key = KEYS; key < KEYS + ASKED; key++)
                wrong += berth_bloom_has(&bloom, hash_of(filter * 1000000 + key));
            sum += wrong / ASKED;
            squares += wrong * wrong / ASKED / ASKED;
            own += berth_bloom_false_rate(&bloom) / FILTERS;
            free(bloom.bits);
        }
        double mean = sum / FILTERS, error = sqrt((squares - sum * mean) / (FILTERS - 1) / FILTERS);
        assert_true(error < rates[i] / 20);
        assert_true(fabs(mean - rates[i]) < 4 * error);
        assert_true(fabs(mean - own) < 4 * sqrt(own / FILTERS / ASKED));
    }
}

/* Hashes with fewer steps pass the last test and fail this one. */
TEST(evenly_spaced_keys_keep_the_rate)
{
    enum { KEYS = 30000, ASKED = 100000 };
    berth_bloom bloom = filled(0, KEYS, 0.01, false);
    for (unsigned shift = 0; shift <= 44; shift++) {
        memset(bloom.bits, 0, (size_t)bloom.block_count * BERTH_BLOOM_BLOCK_BYTES);
        double wrong = 0;
        for (uint64_t number = 0; number < KEYS + ASKED; number++) {
            uint8_t key[8];
            berthi_store64(key, number << shift);
            if (number < KEYS)
                berth_bloom_add(&bloom, berth_bloom_hash(key, sizeof key));
            else
                wrong += berth_bloom_has(&bloom, berth_bloom_hash(key, sizeof key));
        }
        assert_true(fabs(wrong / ASKED - 0.01) < 0.0015);
    }
    free(bloom.bits);
}

/* The table in Parquet's specification. */
TEST(sizes_are_those_of_parquet)
{
    const double rates[] = {0.1, 0.01, 0.001, 0.0001, 0.00001}, bits[] = {6, 10.5, 16.9, 26.4, 41};
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++)
        assert_close(berth_bloom_blocks(100000000, rates[i]) * 256.0 / 1e8, bits[i], 0.005);
    assert_int_equal(berth_bloom_blocks(0, 0.01), 1);
    assert_int_equal(berth_bloom_blocks(UINT64_MAX, NAN), UINT32_C(1) << 31);
}

TEST(a_filter_of_no_blocks_has_nothing)
{
    berth_bloom none = {0};
    bool found = true;
    assert_int_equal(berth_bloom_has_many(&none, (const uint64_t[]){7}, 1, &found), 0);
    assert_false(found);
    assert_true(berth_bloom_false_rate(&none) == 0);
}

TEST(the_hash_is_the_documented_one_at_every_length)
{
    const char text[] = "The quick \xff\x80 fox jumps over";
    for (size_t length = 0; length < sizeof text; length++) {
        uint64_t hash = (length + 1) * UINT64_C(0x9e3779b97f4a7c15);
        for (size_t at = 0; at == 0 || at < length; at += 8) {
            uint64_t word = 0;
            for (size_t byte = 0; byte < 8 && at + byte < length; byte++)
                word |= (uint64_t)(unsigned char)text[at + byte] << 8 * byte;
            hash = berthi_mix(hash ^ word);
        }
        assert_int_equal(berth_bloom_hash(text, length), hash);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_paths_set_the_same_bits_and_deny_no_key),
        cmocka_unit_test(every_way_to_test_a_block_heeds_just_the_keys_bits),
        cmocka_unit_test(the_rate_is_the_one_asked_for),
        cmocka_unit_test(evenly_spaced_keys_keep_the_rate),
        cmocka_unit_test(sizes_are_those_of_parquet),
        cmocka_unit_test(a_filter_of_no_blocks_has_nothing),
        cmocka_unit_test(the_hash_is_the_documented_one_at_every_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
