/* The part format, against a sample of version 1 that was made from its description; and errnos. */
#include <stdio.h>

#include "commands/mount/errors.h"
#include "mounts.h"

static const char *sample;
static const char *const names[] = {
    "v1-part-1-90-0-0-00000000000000aa",
    "v1-part-2-14-5-1-00000000000000bb",
    "v1-part-2-25-0-0-00000000000000cc",
    "v1-part-10-28-0-0-0000000000000011",
};

static size_t read_sample(const char *name, char bytes[100])
{
    char *path = text_format("%s/%s", sample, name);
    FILE *in = fopen(path, "rb");
    REQUIRE(in);
    size_t length = fread(bytes, 1, 100, in);
    fclose(in);
    free(path);
    return length;
}

static void put_item(struct cluster *cluster, const char *name, const char *bytes, size_t length)
{
    char *path = text_format("/d/.berth-parts-%u/%s",
                             (unsigned)fake_find(cluster, FILE_PATH)->entry.id, name);
    fake_put(cluster, path, bytes, length);
    free(path);
}

static void put_sample(struct cluster *cluster, size_t parts)
{
    char bytes[100];
    *cluster = (struct cluster){0};
    fake_put(cluster, FILE_PATH, bytes, read_sample("base", bytes));
    for (size_t i = 0; i < parts; i++)
        put_item(cluster, names[i], bytes, read_sample(names[i], bytes));
}

TEST(version_1_still_reads)
{
    struct cluster cluster;
    struct mount mount;
    put_sample(&cluster, COUNT_OF(names));
    assert_holds(&cluster, "The .base OF The file..!?...");
    char *text = NULL;
    assert_int_equal(tree_locations(mount_start(&mount, &cluster), FILE_PATH, 7, 999, &text), 0);
    assert_string_equal(text, "offset,bytes,hosts\n7,3,host2\n10,3,host5\n13,1,host6\n14,7,host2\n"
                              "23,1,host6\n24,1,host7\n");
    free(text);
    assert_int_equal(join(&cluster, false), 0);
    assert_plain(&cluster, "The \0base OF The file\0\0!?\0\0\0", 28);
    fake_free(&cluster);
}

TEST(version_1_is_what_is_written)
{
    struct extents ranges = {0};
    extents_cover(&ranges, 10, 14);
    extents_cover(&ranges, 0, 4);
    char bytes[100];
    size_t length;
    uint8_t *table = part_table(&ranges, &length);
    assert_int_equal(read_sample(names[1], bytes), length + 8);
    assert_memory_equal(table, bytes, length);
    struct item item = {ITEM_PART, {"00000000000000bb"}, 2, 14, {5, 1}};
    assert_string_equal(item_name(&item).text, names[1]);
    free(table);
    extents_free(&ranges);
}

static int errno_of_status(enum fault_kind kind, int status)
{
    return errno_of_fault(&(struct fault){.kind = kind, .status = status});
}

static void assert_refused(const char *name, const char *bytes, size_t length, const char *why)
{
    struct cluster cluster;
    put_sample(&cluster, 0);
    put_item(&cluster, name, bytes, length);
    assert_string_equal(look(&cluster).text, why);
    assert_string_equal(strerrorname_np(join(&cluster, true)), why);
    assert_int_equal(cluster.count, 4);
    fake_free(&cluster);
}

TEST(a_damaged_or_later_part_is_refused_and_kept)
{
    char bytes[100] = {0};
    size_t length = read_sample(names[1], bytes);
    for (size_t cut = 0; cut <= length + 1; cut++)
        if (cut != length)
            assert_refused(names[1], bytes, cut, "EIO");
    for (size_t at = 0; at < length - 8; at++) {
        bytes[at] ^= 0x40;
        assert_refused(names[1], bytes, length, at / 8 == 1 ? "EOPNOTSUPP" : "EIO");
        bytes[at] ^= 0x40;
    }
    assert_refused("v2-part-1-00000000000000bb", bytes, length, "EOPNOTSUPP");
    const char *const bad[] = {"notes.txt",
                               "v1-part-2-14-5-00000000000000bb",
                               "v1-part-0-14-5-1-00000000000000bb",
                               "v1-part-2-14-5-1-bb",
                               "v1-part-2-9999999999999999999-5-1-00000000000000bb",
                               "v1-what-"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_refused(bad[i], bytes, length, "EIO");
}

/* The live tests provoke the common ones. These need a cluster in trouble, or a path that misleads.
 */
TEST(exceptions_become_errnos)
{
    static const struct {
        const char *exception, *message;
        int number;
    } cases[] = {
        {"FileNotFoundException", "File does not exist: /Path is not a file", ENOENT},
        {"FileNotFoundException", "Path is not a file: /a", EISDIR},
        {"AccessControlException", "/a (is not a directory)", ENOTDIR},
        {"AccessControlException", "Permission denied by sticky bit: user=u", EPERM},
        {"SafeModeException", "Cannot create file/a. Name node is in safe mode.", EROFS},
        {"IOException", "File /a could only be written to 0 of the 1 minReplication nodes.",
         ENOSPC},
        {"IOException", "/z/a can't be moved from an encryption zone.", EXDEV},
        {"IOException", "File has reached the limit on maximum number of blocks", EFBIG},
        {"StandbyException", "Operation category READ is not supported", EHOSTDOWN},
        {"BlockMissingException", "Could not obtain block", EIO},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct fault fault = {.kind = FAULT_REMOTE};
        snprintf(fault.exception, sizeof fault.exception, "%s", cases[i].exception);
        snprintf(fault.message, sizeof fault.message, "%s", cases[i].message);
        assert_int_equal(errno_of_fault(&fault), cases[i].number);
    }
    assert_int_equal(errno_of_status(FAULT_REFUSED, 401), EACCES);
    /* Without an exception, this is a proxy's word, and says nothing about a file. */
    assert_int_equal(errno_of_status(FAULT_UNEXPECTED, 404), EIO);
    assert_int_equal(errno_of_status(FAULT_BROKEN, 0), EHOSTDOWN);
    assert_int_equal(errno_of_status(FAULT_BROKEN, 200), EIO);
}

int main(int count, char **words)
{
    if (count != 2)
        return 2;
    sample = words[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_still_reads),
        cmocka_unit_test(version_1_is_what_is_written),
        cmocka_unit_test(a_damaged_or_later_part_is_refused_and_kept),
        cmocka_unit_test(exceptions_become_errnos),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
