#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "store/model.h"
#include "store/scratch.h"

static const berth_store_options small = {.chunk_size = 16, .cache_chunks = 2};
static const char text[] = "A block of three chunks, the last short.";

static void save(const char *path, const char *bytes)
{
    berth_store *store = must_open(path, BERTH_IO_CREATE, &small);
    assert_int_equal(berth_store_write(store, bytes, strlen(bytes)), BERTH_OK);
    assert_int_equal(berth_store_wait(store), BERTH_OK);
}

/* The first failure, or else whether the block holds these bytes. */
static berth_status check(const char *path, const char *expected)
{
    berth_store *store = NULL;
    char bytes[100] = "";
    size_t count;
    berth_status status = berth_store_open(&store, path, BERTH_IO_READ, NULL);
    if (status != BERTH_OK)
        return status;
    status = berth_store_read(store, bytes, sizeof bytes - 1, &count);
    berth_store_wait(store);
    if (status == BERTH_OK)
        assert_string_equal(bytes, expected);
    return status;
}

TEST(it_acts_as_a_plain_file)
{
    check_against_a_file("block", (berth_store_options){0}, SMALL, 20);
    check_against_a_file("large", (berth_store_options){0}, LARGE, 5);
}

/* "posix", with gets that take as long as a test wants. */
static struct {
    pthread_t caller;
    unsigned here, elsewhere, slow_ones, period;
} gets;

static int paced_get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    if ((gets.here + gets.elsewhere) % gets.period < gets.slow_ones)
        usleep(12000);
    ++*(pthread_equal(pthread_self(), gets.caller) ? &gets.here : &gets.elsewhere);
    return berthi_posix_get(handle, offset, bytes, size);
}

static berth_store_options paced(unsigned slow_ones, unsigned period)
{
    static berth_io_method method;
    method = berthi_posix_method();
    method.get = paced_get;
    gets.caller = pthread_self();
    gets.here = gets.elsewhere = 0;
    gets.slow_ones = slow_ones;
    gets.period = period;
    return (berth_store_options){.methods = &method, .method_count = 1, .chunk_size = 16};
}

TEST(it_acts_as_a_plain_file_whichever_thread_reads)
{
    check_against_a_file("paced", paced(3, 20), LARGE, 3);
    assert_true(gets.here > 0 && gets.elsewhere > 0);
}

TEST(the_thread_reads_ahead_only_once_gets_are_slow)
{
    save("slow", "Five chunks of sixteen bytes, of which the last two at least are fetched ahead.");
    berth_store_options options = paced(1, 1);
    berth_store *store = must_open("slow", BERTH_IO_READ, &options);
    gets.here = 0;
    char bytes[48];
    size_t count;
    assert_int_equal(berth_store_read(store, bytes, sizeof bytes, &count), BERTH_OK);
    assert_int_equal(berth_store_wait(store), BERTH_OK);
    assert_int_equal(gets.here, 2);
    assert_int_equal(gets.elsewhere, 3);

    /* Quick gets win the reading back. */
    berthi_io_thread io = {.lag = 20000000, .slow = true};
    int quick = 0;
    for (; io.slow; quick++)
        berthi_io_pace(&io, 1100000, 105000);
    assert_int_equal(quick, 20);
}

TEST(a_damaged_section_is_refused_and_never_shown)
{
    enum { CHUNK = 3 * BERTHI_SECTION + 1000 };
    static uint8_t written[CHUNK], bytes[CHUNK];
    memset(written, 'a', CHUNK);
    for (size_t at = 500; at < CHUNK; at += BERTHI_SECTION) {
        unlink("hurt");
        berth_store *store =
            must_open("hurt", BERTH_IO_CREATE, &(berth_store_options){.chunk_size = CHUNK});
        assert_int_equal(berth_store_write(store, written, CHUNK), BERTH_OK);
        assert_int_equal(berth_store_wait(store), BERTH_OK);
        int file = open("hurt", O_WRONLY);
        REQUIRE(pwrite(file, "b", 1, (off_t)(CHUNK + at)) == 1 && close(file) == 0);
        store = must_open("hurt", BERTH_IO_READ, NULL);
        /* Whole sections, then part of one, and that again. */
        for (int way = 0; way < 3; way++) {
            size_t count, from = way ? at - 1 : 0;
            assert_int_equal(berth_store_seek(store, from), BERTH_OK);
            assert_int_equal(berth_store_read(store, bytes, way ? 2 : CHUNK, &count),
                             BERTH_DAMAGED);
            assert_true(from + count < at && !memchr(bytes, 'b', CHUNK));
        }
        assert_int_equal(berth_store_wait(store), BERTH_OK);
    }
}

/* The values are from a separate, literal version in Python. */
TEST(the_checksum_is_the_same_on_every_processor)
{
    uint8_t bytes[1001];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(i * i % 251);
    assert_true(berthi_chunk_checksum(bytes, 100, 7) == UINT64_C(0xb3ad6c9da20cb6a2));
    assert_true(berthi_chunk_checksum(bytes + 1, 1000, 7) == UINT64_C(0xd7390e6b3ec027a3));
    berthi_lanes plain, fastest;
    berthi_lanes_fill(&plain, bytes + 3, 7);
    BERTHI_LANES_FILL(&fastest, bytes + 3, 7);
    assert_memory_equal(&plain, &fastest, sizeof plain);
}

static int compare_checksums(const void *one, const void *other)
{
    return memcmp(one, other, sizeof(uint64_t));
}

/* Nearly empty data is the hardest for sums: these are all the ways to set two bits in one lane. */
TEST(the_checksum_tells_where_each_bit_is)
{
    enum { STRIPES = 8, BITS = 64 * STRIPES };
    static uint64_t sums[BITS * (BITS + 1) / 2], words[STRIPES][BERTHI_LANES];
    size_t count = 0;
    for (unsigned one = 0; one < BITS; one++)
        for (unsigned other = 0; other <= one; other++) {
            words[one / 64][5] |= UINT64_C(1) << one % 64;
            words[other / 64][5] |= UINT64_C(1) << other % 64;
            sums[count++] = berthi_chunk_checksum((const uint8_t *)words, sizeof words, 0);
            words[one / 64][5] = words[other / 64][5] = 0;
        }
    qsort(sums, count, sizeof *sums, compare_checksums);
    size_t collisions = 0;
    for (size_t i = 1; i < count; i++)
        collisions += sums[i] == sums[i - 1];
    assert_int_equal(collisions, 0);
}

TEST(a_block_of_version_1_still_opens)
{
    const char *path = getenv("OLD_BLOCK");
    REQUIRE(path);
    assert_int_equal(check(path, text), BERTH_OK);
}

TEST(a_changed_or_missing_byte_is_never_a_wrong_answer)
{
    save("whole", text);
    static uint8_t bytes[9000];
    FILE *file = fopen("whole", "rb");
    REQUIRE(file);
    size_t size = fread(bytes, 1, sizeof bytes, file), refused = 0;
    fclose(file);
    for (size_t at = 0; at < size; at += at % 4096 == 80 && at < 8192 ? 4096 - 80 : 1) {
        for (int cut = 0; cut <= 1; cut++) {
            REQUIRE((file = fopen("damaged", "wb")));
            bytes[at] ^= 0x10;
            fwrite(bytes, 1, cut ? at : size, file);
            bytes[at] ^= 0x10;
            fclose(file);
            berth_status status = check("damaged", text);
            assert_true(status == BERTH_DAMAGED || (status == BERTH_OK && !cut));
            refused += status == BERTH_DAMAGED && !cut;
        }
    }
    /* One copy of the record is enough; every byte of the chunks and the table counts. */
    assert_int_equal(refused, strlen(text) + 3 * (size_t)20);
}

TEST(a_later_version_is_refused_and_not_replaced)
{
    save("later", text);
    uint8_t record[BERTHI_RECORD_SIZE];
    FILE *file = fopen("later", "r+b");
    REQUIRE(file && fread(record, sizeof record, 1, file) == 1);
    record[8] = 2;
    berthi_store64(record + 64, berthi_chunk_checksum(record, 64, 0));
    rewind(file);
    fwrite(record, sizeof record, 1, file);
    fclose(file);
    berth_store *store;
    assert_int_equal(berth_store_open(&store, "later", BERTH_IO_CREATE, NULL),
                     BERTH_UNKNOWN_VERSION);
}

/* Run in a child process, with an old block in place. Gives how it ended. */
static int overwrite_in_a_child(bool killed)
{
    save("victim", text);
    pid_t child = fork();
    if (child == 0) {
        signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){killed ? 1000000 : 8500, 1000000});
        berth_store *store = must_open("victim", BERTH_IO_CREATE, &small);
        for (int i = 0; i < 100; i++)
            berth_store_write(store, "0123456789", 10);
        if (killed)
            raise(SIGKILL);
        _exit(berth_store_wait(store) == BERTH_IO_ERROR ? errno : 0);
    }
    int status = 0;
    REQUIRE(child > 0 && waitpid(child, &status, 0) == child);
    return status;
}

TEST(a_real_kill_or_short_write_leaves_the_old_block)
{
    assert_int_equal(WTERMSIG(overwrite_in_a_child(true)), SIGKILL);
    assert_int_equal(check("victim", text), BERTH_OK);
    assert_int_equal(WEXITSTATUS(overwrite_in_a_child(false)), EFBIG);
    assert_int_equal(check("victim", text), BERTH_OK);
}

TEST(rewriting_reuses_room)
{
    for (int i = 0; i < 20; i++)
        save("again", text);
    struct stat status;
    REQUIRE(stat("again", &status) == 0);
    assert_in_range(status.st_size, 8192, 8192 + 3 * 7 * 16);
}

TEST(the_null_method_keeps_nothing)
{
    berth_store_options options = {.method = "null", .chunk_size = 4, .cache_chunks = 2};
    berth_store *store = must_open("nothing", BERTH_IO_CREATE, &options);
    assert_int_equal(berth_store_write(store, text, sizeof text), BERTH_OK);
    assert_int_equal(berth_store_size(store), sizeof text);
    assert_int_equal(berth_store_wait(store), BERTH_OK);
    assert_int_equal(berth_store_open(&store, "nothing", BERTH_IO_READ, &options), BERTH_IO_ERROR);
    assert_int_equal(errno, ENOENT);
    assert_int_not_equal(access("nothing", F_OK), 0);
}

TEST(misuse_is_refused)
{
    berth_store *store = must_open("busy", BERTH_IO_CREATE, &small), *other;
    assert_int_equal(berth_store_open(&other, "busy", BERTH_IO_READ, NULL), BERTH_IO_ERROR);
    assert_int_equal(errno, EBUSY);
    assert_int_equal(berth_store_seek(store, (16U << 24) + 1), BERTH_TOO_LARGE);
    berth_store_close(store);
    assert_int_equal(berth_store_write(store, "x", 1), BERTH_INVALID);
    assert_int_equal(berth_store_wait(store), BERTH_OK);
    store = must_open("busy", BERTH_IO_READ, NULL);
    assert_int_equal(berth_store_append(store, "x", 1), BERTH_INVALID);
    assert_int_equal(berth_store_wait(store), BERTH_OK);
    assert_int_equal(
        berth_store_open(&other, "x", BERTH_IO_CREATE, &(berth_store_options){.method = "tape"}),
        BERTH_INVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_acts_as_a_plain_file),
        cmocka_unit_test(it_acts_as_a_plain_file_whichever_thread_reads),
        cmocka_unit_test(the_thread_reads_ahead_only_once_gets_are_slow),
        cmocka_unit_test(a_damaged_section_is_refused_and_never_shown),
        cmocka_unit_test(the_checksum_is_the_same_on_every_processor),
        cmocka_unit_test(the_checksum_tells_where_each_bit_is),
        cmocka_unit_test(a_block_of_version_1_still_opens),
        cmocka_unit_test(a_changed_or_missing_byte_is_never_a_wrong_answer),
        cmocka_unit_test(a_later_version_is_refused_and_not_replaced),
        cmocka_unit_test(a_real_kill_or_short_write_leaves_the_old_block),
        cmocka_unit_test(rewriting_reuses_room),
        cmocka_unit_test(the_null_method_keeps_nothing),
        cmocka_unit_test(misuse_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
