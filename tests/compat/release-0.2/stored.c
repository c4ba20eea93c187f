/* The Bloom bits and the chunk store's block that this release wrote: stored BLOOM BLOCK */
#define _POSIX_C_SOURCE 200809L
#include <berth/chunkstore.h>

#include "../release-0.1/sample.h"

/* It holds the keys "0" to "99". */
static void bloom_bits(const char *path)
{
    uint8_t bits[8 * BERTH_BLOOM_BLOCK_BYTES], again[sizeof bits] = {0};
    FILE *file = fopen(path, "rb");
    CHECK(file && fread(bits, 1, sizeof bits, file) == sizeof bits && fclose(file) == 0);
    berth_bloom stored = {.bits = bits, .block_count = 8}, made = {.bits = again, .block_count = 8};
    for (int number = 0; number < 100; number++) {
        char key[12];
        uint64_t hash = berth_bloom_hash(key, (size_t)snprintf(key, sizeof key, "%d", number));
        CHECK(berth_bloom_has(&stored, hash));
        berth_bloom_add(&made, hash);
    }
    CHECK(memcmp(bits, again, sizeof bits) == 0);
}

/* Byte i of its 10,000 is i % 251, in chunks of 4,096. */
static void block(const char *path)
{
    berth_store *store = NULL;
    uint8_t bytes[10001];
    size_t count = 0;
    OK(berth_store_open(&store, path, BERTH_IO_READ, NULL));
    OK(berth_store_read(store, bytes, sizeof bytes, &count));
    CHECK(count == 10000);
    for (size_t i = 0; i < count; i++)
        CHECK(bytes[i] == i % 251);
    OK(berth_store_wait(store));
}

int main(int argc, char **argv)
{
    CHECK(argc == 3);
    bloom_bits(argv[1]);
    block(argv[2]);
    return 0;
}
