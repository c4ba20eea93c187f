/* A kill, a failure or another writer, before and after every call that a mount makes. */
#include "mounts.h"

struct story {
    const char *old; /* NULL: there is no file */
    int flags;
    uint64_t offset;
    const char *text, *new;
    int cut; /* unless 0, the size to which it then truncates */
};

static const struct story stories[] = {
    {NULL, O_CREAT, 0, "fresh", "fresh", 0},
    {"old contents", O_TRUNC, 0, "new", "new", 0},
    {"old", O_APPEND, 0, " and more", "old and more", 0},
    {"old", 0, 3, "er", "older", 0},
    {"old contents", 0, 4, "CON", "old CONtents", 0},
    {"old", 0, 0, "covers it", "covers it", 0},
    {"old contents", 0, 0, NULL, "old c", 5},
};

static void set_scene(struct cluster *cluster, const struct story *story)
{
    *cluster = (struct cluster){0};
    if (story->old)
        fake_put(cluster, FILE_PATH, story->old, strlen(story->old));
}

static int act(struct volume *volume, const struct story *story)
{
    struct handle *handle;
    int error = handle_open(volume, FILE_PATH, O_WRONLY | story->flags, 0644, &handle);
    if (error)
        return error;
    error = story->text ? put(handle, story->text, story->offset)
                        : handle_resize(handle, (uint64_t)story->cut);
    handle->has_failed = error; /* the program gives up, and empties nothing */
    int closing = error ? 0 : handle_flush(handle);
    handle_close(handle);
    return error ? error : closing;
}

static bool is_old_or_new(const char *text, const struct story *story)
{
    return !strcmp(text, story->new) ||
           (story->old ? !strcmp(text, story->old) : !*text || !strcmp(text, "ENOENT"));
}

static void break_everywhere(bool for_good)
{
    for (size_t i = 0; i < COUNT_OF(stories); i++) {
        const struct story *story = &stories[i];
        unsigned failures = 0;
        for (unsigned moment = 1, last = 1; moment <= last; moment++) {
            struct cluster cluster;
            struct mount mount;
            set_scene(&cluster, story);
            mount_start(&mount, &cluster);
            *(for_good ? &mount.remote.dies_at : &mount.remote.fails_at) = moment;
            int error = act(&mount.volume, story);
            last = MAX(last, mount.remote.moment >= moment ? moment + 1 : 0);
            failures += error != 0;
            if (!error) {
                assert_holds(&cluster, story->new);
                const struct fake_file *plain = fake_find(&cluster, FILE_PATH);
                assert_int_equal(plain->entry.length, strlen(story->new));
                assert_memory_equal(plain->bytes, story->new, strlen(story->new));
            }
            if (strcmp(look(&cluster).text, "EBUSY") == 0)
                assert_int_equal(join(&cluster, true), 0);
            assert_true(is_old_or_new(look(&cluster).text, story));

            /* Whatever is left, the next cp succeeds and leaves a plain file. */
            struct story copy = {.flags = O_CREAT | O_TRUNC, .text = "again"};
            assert_int_equal(act(mount_start(&mount, &cluster), &copy), 0);
            assert_holds(&cluster, "again");
            assert_int_equal(fake_find(&cluster, FILE_PATH)->entry.length, 5);
            fake_free(&cluster);
        }
        assert_true(failures > 10);
    }
}

TEST(a_kill_leaves_the_old_file_or_the_new)
{
    break_everywhere(true);
}

TEST(a_close_that_succeeds_has_stored_the_bytes)
{
    break_everywhere(false);
}

struct rival {
    struct cluster *cluster;
    struct handle *handle; /* NULL: it joins */
    int error;
    bool has_run;
};

static void interfere(void *context)
{
    struct rival *rival = context;
    rival->error = rival->handle ? finish(rival->handle) : join(rival->cluster, true);
    rival->has_run = true;
}

struct race {
    const char *old;
    int flags;
    uint64_t offsets[2];
    const char *results[2];
};

/* Each writes three letters, and one closes while the other is closing. */
TEST(writers_that_close_together_lose_nothing)
{
    static const struct race races[] = {
        {"", 0, {0, 3}, {"aaabbb"}},
        {"", 0, {3, 0}, {"bbbaaa"}},
        {"", 0, {0, 0}, {"aaa", "bbb"}},
        {"old contents", O_TRUNC, {0, 3}, {"aaabbb"}},
        {"old contents", O_TRUNC, {4, 0}, {"bbb.aaa"}},
        {"old contents", O_TRUNC, {0, 0}, {"aaa", "bbb"}},
        {"old", 0, {0, 3}, {"aaabbb"}},
        {"old", 0, {3, 0}, {"bbbaaa"}},
        {"old", O_APPEND, {0, 0}, {"oldaaabbb", "oldbbbaaa"}},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(races); i++) {
        const struct race *race = &races[i / 2];
        struct rival rival = {.has_run = true};
        for (unsigned moment = 1; rival.has_run; moment++) {
            struct cluster cluster = {0};
            struct mount a, b;
            fake_put(&cluster, FILE_PATH, race->old, strlen(race->old));
            struct handle *first = must_open(mount_start(&a, &cluster), O_WRONLY | race->flags);
            rival = (struct rival){
                .handle = must_open(mount_start(&b, &cluster), O_WRONLY | race->flags)};
            a.remote.meanwhile = interfere;
            a.remote.context = &rival;
            assert_int_equal(put(rival.handle, "bbb", race->offsets[1]), 0);
            /* Half the time the rival may finish before the first has begun to write. */
            if (i % 2)
                a.remote.pauses_at = a.remote.moment + moment;
            assert_int_equal(put(first, "aaa", race->offsets[0]), 0);
            if (i % 2 == 0)
                a.remote.pauses_at = a.remote.moment + moment;
            assert_int_equal(finish(first), 0);
            assert_int_equal(rival.has_run ? rival.error : finish(rival.handle), 0);
            struct seen seen = look(&cluster);
            if (!race->results[1] || strcmp(seen.text, race->results[1]) != 0)
                assert_string_equal(seen.text, race->results[0]);
            fake_free(&cluster);
        }
    }
}

/* As a writer leaves it that is killed after fsync. */
static void start_parted(struct cluster *cluster)
{
    struct mount mount;
    set_scene(cluster, &stories[4]);
    struct handle *handle = must_open(mount_start(&mount, cluster), O_WRONLY);
    assert_int_equal(put(handle, stories[4].text, stories[4].offset), 0);
    assert_int_equal(handle_sync(handle), 0);
    mount.remote.dies_at = 1;
    handle_close(handle);
    assert_memory_equal(fake_find(cluster, FILE_PATH)->bytes, "old contents", 12);
}

static void write_late(void *context)
{
    struct rival *rival = context;
    struct mount mount;
    rival->error = act(mount_start(&mount, rival->cluster), &(struct story){.text = "NEW"});
    rival->has_run = true;
}

TEST(a_join_and_a_writer_lose_nothing_of_each_other)
{
    for (int writer_pauses = 0; writer_pauses < 2; writer_pauses++) {
        struct rival rival = {.has_run = true};
        for (unsigned moment = 1; rival.has_run; moment++) {
            struct cluster cluster;
            struct mount mount;
            size_t parts;
            start_parted(&cluster);
            rival = (struct rival){.cluster = &cluster};
            mount_start(&mount, &cluster);
            mount.remote.pauses_at = moment;
            mount.remote.meanwhile = writer_pauses ? interfere : write_late;
            mount.remote.context = &rival;
            assert_int_equal(writer_pauses
                                 ? act(&mount.volume, &(struct story){.text = "NEW"})
                                 : file_join(&mount.remote, FILE_PATH, UINT64_MAX, false, &parts),
                             0);
            assert_int_equal(rival.error, 0);
            assert_holds(&cluster,
                         writer_pauses || rival.has_run ? "NEW CONtents" : "old CONtents");
            fake_free(&cluster);
        }
    }
}

static void edit_twice(void *context)
{
    struct rival *rival = context;
    struct mount mount;
    for (uint64_t offset = 8; offset < 10; offset++)
        rival->error |= act(mount_start(&mount, rival->cluster),
                            &(struct story){.offset = offset, .text = "#"});
    rival->has_run = true;
}

/* Each that finds itself alone replaces the base, and the base names only the one before it. */
TEST(a_writer_outlasts_several_that_come_and_go)
{
    struct rival rival = {.has_run = true};
    for (unsigned moment = 1; rival.has_run; moment++) {
        struct cluster cluster;
        struct mount mount;
        set_scene(&cluster, &stories[4]);
        rival = (struct rival){.cluster = &cluster};
        struct handle *handle = must_open(mount_start(&mount, &cluster), O_WRONLY);
        mount.remote.meanwhile = edit_twice;
        mount.remote.context = &rival;
        mount.remote.pauses_at = mount.remote.moment + moment;
        assert_int_equal(put(handle, "N", 1), 0);
        bool is_early = rival.has_run;
        mount.remote.pauses_at = 0;
        edit_twice(&rival);
        assert_int_equal(finish(handle) | rival.error, 0);
        assert_holds(&cluster, "oNd cont##ts");
        rival.has_run = is_early;
        fake_free(&cluster);
    }
}

TEST(a_killed_join_changes_nothing_that_a_reader_sees)
{
    for (unsigned moment = 1, error = 1; error; moment++) {
        struct cluster cluster;
        size_t parts;
        start_parted(&cluster);
        struct remote remote = {.cluster = &cluster, .dies_at = moment};
        file_join(&remote, FILE_PATH, UINT64_MAX, false, &parts);
        error = remote.moment >= moment;
        assert_holds(&cluster, "old CONtents");
        assert_int_equal(join(&cluster, false), 0);
        assert_memory_equal(fake_find(&cluster, FILE_PATH)->bytes, "old CONtents", 12);
        fake_free(&cluster);
    }
}

TEST(a_shared_file_that_lacks_a_killed_writer_does_not_look_whole)
{
    for (int i = 0; i < 4; i++) {
        struct cluster cluster = {0};
        struct mount a, b;
        int flags = O_WRONLY | O_CREAT | (i / 2 ? O_TRUNC : 0);
        if (i / 2)
            fake_put(&cluster, FILE_PATH, "old contents", 12);
        struct handle *killed = must_open(mount_start(&a, &cluster), flags);
        struct handle *lucky = must_open(mount_start(&b, &cluster), flags);
        assert_int_equal(put(lucky, "bbb", 0), 0);
        if (i % 2)
            assert_int_equal(put(killed, "aaa", 3), 0);
        assert_int_equal(finish(lucky), 0);
        assert_int_equal(put(killed, "aaa", 3), 0);
        a.remote.dies_at = 1;
        assert_int_equal(finish(killed), EIO);
        assert_holds(&cluster, "EBUSY");
        assert_int_equal(join(&cluster, false), EBUSY);
        assert_int_equal(join(&cluster, true), 0);
        assert_plain(&cluster, "bbb", 3);
        fake_free(&cluster);
    }
}

TEST(a_file_that_took_the_name_is_not_mixed_with_the_one_that_was_open)
{
    struct cluster cluster = {0};
    struct mount a, b;
    fake_put(&cluster, FILE_PATH, "old contents", 12);
    fake_put(&cluster, "/d/other", "another file", 12);
    struct handle *writer = must_open(mount_start(&a, &cluster), O_WRONLY);
    struct handle *reader = must_open(&a.volume, O_RDONLY);
    assert_int_equal(put(writer, "new", 0), 0);
    assert_int_equal(tree_rename(mount_start(&b, &cluster), "/d/other", FILE_PATH, true), 0);
    assert_int_equal(finish(writer), ESTALE);
    assert_int_equal(handle_read(reader, (char[4]){0}, &(size_t){4}, 0), ESTALE);
    handle_close(reader);
    assert_plain(&cluster, "another file", 12);
    fake_free(&cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_kill_leaves_the_old_file_or_the_new),
        cmocka_unit_test(a_close_that_succeeds_has_stored_the_bytes),
        cmocka_unit_test(writers_that_close_together_lose_nothing),
        cmocka_unit_test(a_join_and_a_writer_lose_nothing_of_each_other),
        cmocka_unit_test(a_writer_outlasts_several_that_come_and_go),
        cmocka_unit_test(a_killed_join_changes_nothing_that_a_reader_sees),
        cmocka_unit_test(a_shared_file_that_lacks_a_killed_writer_does_not_look_whole),
        cmocka_unit_test(a_file_that_took_the_name_is_not_mixed_with_the_one_that_was_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
