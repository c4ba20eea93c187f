/* A fault at every I/O call, on a disk in memory that forgets at random what was not synced. */
#include "store/model.h"
#include "support/allocator.h"

enum { DISK_SIZE = 16384, STAGES = 4, BLOCK_SIZE = 300 };
enum fault { FULL_DISK, SHORT_WRITE, KILL, FAULT_COUNT };

struct disk {
    uint8_t seen[DISK_SIZE], durable[DISK_SIZE];
    uint32_t calls, failing_call;
    enum fault fault;
    pthread_mutex_t gate; /* held by a test to stall the store's thread */
};

static bool fails(struct disk *disk)
{
    pthread_mutex_lock(&disk->gate);
    pthread_mutex_unlock(&disk->gate);
    disk->calls++;
    return disk->failing_call && (disk->fault == KILL ? disk->calls >= disk->failing_call
                                                      : disk->calls == disk->failing_call);
}

static int disk_open(void *context, const char *path, berth_io_access access, void **handle)
{
    (void)path, (void)access;
    *handle = context;
    return fails(context) ? ENOSPC : 0;
}

static int disk_put(void *handle, uint64_t offset, const void *bytes, size_t size)
{
    struct disk *disk = handle;
    bool failed = fails(disk) || offset + size > DISK_SIZE;
    if (!failed || (disk->fault != FULL_DISK && disk->calls == disk->failing_call))
        memcpy(disk->seen + offset, bytes, failed ? size / 2 : size);
    return failed ? ENOSPC : 0;
}

static int disk_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    struct disk *disk = handle;
    if (fails(disk) || offset + size > DISK_SIZE)
        return EIO;
    memcpy(bytes, disk->seen + offset, size);
    return 0;
}

static int disk_sync(void *handle)
{
    struct disk *disk = handle;
    if (fails(disk))
        return ENOSPC;
    memcpy(disk->durable, disk->seen, DISK_SIZE);
    return 0;
}

static int disk_close(void *handle)
{
    return fails(handle) ? ENOSPC : 0;
}

static struct disk disk = {.gate = PTHREAD_MUTEX_INITIALIZER};
static berth_io_method method = {"memory", &disk,     disk_open,  disk_put,
                                 disk_get, disk_sync, disk_close, false};
static berth_store_options options = {"memory", &method, 1, .chunk_size = 32, .cache_chunks = 3};
static uint8_t contents[STAGES + 1][BLOCK_SIZE];

static void wipe(void)
{
    memset(disk.seen, 0, DISK_SIZE);
    memset(disk.durable, 0, DISK_SIZE);
    disk.calls = disk.failing_call = 0;
}

/* Stages 1 and 4 write a whole block, with different chunk sizes; 2 and 3 change parts of it. */
static berth_status write_stage(berth_store *store, int stage)
{
    size_t first = (size_t[]){0, 0, 40, 70, 0}[stage], size = first ? 150 : BLOCK_SIZE;
    berth_rng rng = berth_rng_seed((uint64_t)stage);
    memcpy(contents[stage], contents[stage - 1], BLOCK_SIZE);
    fill(contents[stage] + first, size, &rng);
    berth_store_seek(store, first);
    berth_store_write(store, contents[stage] + first, size);
    return stage == 2 ? berth_store_sync(store) : berth_store_wait(store);
}

/* Gives the last stage that was reported durable. */
static int run_stages(void)
{
    berth_store *store = NULL;
    for (int stage = 1; stage <= STAGES; stage++) {
        options.chunk_size = stage == 1 ? 32 : 50;
        if (stage != 3 &&
            berth_store_open(&store, "", stage == 2 ? BERTH_IO_UPDATE : BERTH_IO_CREATE, &options))
            return stage - 1;
        if (write_stage(store, stage) == BERTH_OK)
            continue;
        if (stage == 2)
            assert_int_not_equal(berth_store_wait(store), BERTH_OK);
        return stage - 1;
    }
    return STAGES;
}

static void expect_stage_or_the_next(int stage)
{
    berth_store *store = NULL;
    disk.failing_call = 0;
    berth_status status = berth_store_open(&store, "", BERTH_IO_READ, &options);
    if (stage == 0 && status == BERTH_DAMAGED)
        return;
    REQUIRE(status == BERTH_OK && store);
    uint8_t bytes[BLOCK_SIZE + 1];
    size_t count = 0;
    assert_int_equal(berth_store_read(store, bytes, sizeof bytes, &count), BERTH_OK);
    assert_int_equal(berth_store_wait(store), BERTH_OK);
    assert_int_equal(count, BLOCK_SIZE);
    assert_true(memcmp(bytes, contents[stage], BLOCK_SIZE) == 0 ||
                (stage < STAGES && memcmp(bytes, contents[stage + 1], BLOCK_SIZE) == 0));
}

TEST(after_any_fault_the_block_has_its_last_durable_contents)
{
    wipe();
    assert_int_equal(run_stages(), STAGES);
    uint32_t calls = disk.calls;
    berth_rng rng = berth_rng_seed(1);
    for (uint32_t trial = 0; trial < calls * FAULT_COUNT; trial++) {
        wipe();
        disk.failing_call = 1 + trial / FAULT_COUNT;
        disk.fault = (enum fault)(trial % FAULT_COUNT);
        int stage = run_stages();
        assert_in_range(stage, 0, STAGES - 1);
        expect_stage_or_the_next(stage);

        /* The power fails too: each run of bytes that was not synced is there or not. */
        static uint8_t seen[DISK_SIZE];
        memcpy(seen, disk.seen, DISK_SIZE);
        for (size_t run = 16; run <= 4096; run *= 16) {
            for (size_t at = 0; at < DISK_SIZE; at += run)
                memcpy(disk.seen + at, (berth_rng_below(&rng, 2) ? seen : disk.durable) + at, run);
            expect_stage_or_the_next(stage);
        }
    }
}

TEST(a_failed_read_gives_no_wrong_byte_and_can_be_tried_again)
{
    wipe();
    assert_int_equal(run_stages(), STAGES);
    disk.fault = FULL_DISK;
    for (uint32_t trial = 0; trial < 2 * BLOCK_SIZE / 50; trial++) {
        method.gets_ranges = trial % 2 == 0;
        berth_store *store = must_open("", BERTH_IO_READ, &options);
        disk.failing_call = disk.calls + 1 + trial / 2;
        uint8_t bytes[BLOCK_SIZE];
        size_t good, rest;
        assert_int_equal(berth_store_read(store, bytes, BLOCK_SIZE, &good), BERTH_IO_ERROR);
        assert_int_equal(good, trial / 2 * 50);
        assert_int_equal(berth_store_read(store, bytes + good, BLOCK_SIZE - good, &rest), BERTH_OK);
        assert_memory_equal(bytes, contents[STAGES], BLOCK_SIZE);
        assert_int_equal(berth_store_wait(store), BERTH_OK);
    }
}

TEST(a_failing_allocator_leaks_nothing_and_loses_nothing)
{
    int stage = 0;
    for (size_t refuse = 1; stage < STAGES; refuse++) {
        struct ledger ledger = {.refuse = refuse};
        wipe();
        options.allocator = ledger_allocator(&ledger);
        stage = run_stages();
        options.allocator = (berth_allocator){0};
        assert_int_equal(ledger.live, 0);
        expect_stage_or_the_next(stage);
    }
}

TEST(close_returns_while_the_disk_is_stalled)
{
    wipe();
    berth_store *store = must_open("", BERTH_IO_CREATE, &options);
    disk.failing_call = disk.calls + 1;
    disk.fault = FULL_DISK;
    pthread_mutex_lock(&disk.gate);
    assert_int_equal(berth_store_write(store, contents[0], 60), BERTH_OK);
    berth_store_close(store);
    pthread_mutex_unlock(&disk.gate);
    assert_int_equal(berth_store_wait(store), BERTH_IO_ERROR);
    assert_int_equal(errno, ENOSPC);
}

TEST(a_sequential_reader_has_the_next_chunks_fetched_once)
{
    wipe();
    assert_int_equal(run_stages(), STAGES);
    for (size_t size = 1; size <= BLOCK_SIZE; size += BLOCK_SIZE - 1) {
        berth_store *store = must_open("", BERTH_IO_READ, &options);
        uint32_t before = disk.calls;
        uint8_t bytes[BLOCK_SIZE];
        size_t count;
        assert_int_equal(berth_store_read(store, bytes, size, &count), BERTH_OK);
        assert_int_equal(berth_store_wait(store), BERTH_OK);
        assert_int_equal(disk.calls - before, (size == 1 ? 2 : BLOCK_SIZE / 50) + 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(after_any_fault_the_block_has_its_last_durable_contents),
        cmocka_unit_test(a_failed_read_gives_no_wrong_byte_and_can_be_tried_again),
        cmocka_unit_test(a_failing_allocator_leaks_nothing_and_loses_nothing),
        cmocka_unit_test(close_returns_while_the_disk_is_stalled),
        cmocka_unit_test(a_sequential_reader_has_the_next_chunks_fetched_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
