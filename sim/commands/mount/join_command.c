#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "commands/commands.h"
#include "commands/hdfs_flags.h"
#include "commands/mount/change.h"
#include "commands/mount/connection.h"

static const struct setting settings[] = {
    {"force", NULL, SETTING_SWITCH, 0,
     .help = "take a file as it is, though a writer has not finished or was killed"},
};
static const struct setting_group group = {SETTING_GROUP("Joining", settings)};

struct joining {
    struct remote remote;
    bool force;
    uint64_t joined, failed;
};

static void complain(struct joining *joining, const char *path, int error)
{
    joining->failed++;
    if (error == EBUSY)
        warn("%s: a writer has not finished; wait for it, or if it was killed, give --force to "
             "keep what the others wrote",
             path);
    else if (connection_failure(error))
        warn("%s", connection_failure(error));
    else if (error == ENOTSUP)
        warn("%s: its parts are of a later version; use a later berth", path);
    else
        warn("%s: its parts cannot be read (%s); check them with hdfs fsck", path, strerror(error));
}

static void join_file(struct joining *joining, const char *path)
{
    size_t parts = 0;
    int error = file_join(&joining->remote, path, UINT64_MAX, joining->force, &parts);
    if (error) {
        complain(joining, path, error);
    } else if (parts) {
        char *shown = text_copy(path);
        printf("%s: joined %zu part%s\n", make_printable(shown), parts, plural(parts));
        free(shown);
        joining->joined++;
    }
}

static int compare_ids(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* The listing shows which files have an annex, so the others cost nothing. */
static void join_directory(struct joining *joining, const char *path, struct texts *waiting)
{
    struct entries entries = {0};
    int error = remote_list(&joining->remote, path, &entries);
    if (error)
        complain(joining, path, error);
    uint64_t *annexed = NEW(uint64_t, entries.count + 1);
    size_t count = 0;
    for (size_t i = 0; i < entries.count; i++) {
        struct span name = span_of(entries.items[i].name);
        count += take(&name, ANNEX_PREFIX) && take_number(&name, &annexed[count]);
    }
    qsort(annexed, count, sizeof *annexed, compare_ids);
    for (size_t i = 0; i < entries.count; i++) {
        const struct entry *entry = &entries.items[i];
        char *child = path_join(path, entry->name);
        if (entry->directory && !span_starts(span_of(entry->name), OWN_PREFIX))
            texts_add(waiting, child, strlen(child));
        else if (bsearch(&entry->id, annexed, count, sizeof *annexed, compare_ids))
            join_file(joining, child);
        free(child);
    }
    free(annexed);
    entries_free(&entries);
}

static void run(struct command_line *line)
{
    struct joining joining = {0};
    struct hdfs_access access = {0};
    line_bind(line, &group, &joining.force);
    line_bind(line, &hdfs_group, &access);
    line_parse(line);
    access.client.needs_active = true;
    joining.remote.client = hdfs_open(&access, line->operands[0]);
    const char *path = webhdfs_address(joining.remote.client)->path;
    struct entry entry;
    int error = remote_status(&joining.remote, path, &entry);
    if (error)
        fail("%s", connection_failure(error));

    struct texts waiting = {0};
    if (entry.directory)
        texts_add(&waiting, path, strlen(path));
    else
        join_file(&joining, path);
    for (uint32_t i = 0; i < waiting.count; i++)
        join_directory(&joining, waiting.items[i], &waiting);
    texts_free(&waiting);
    webhdfs_close(joining.remote.client);
    if (joining.failed)
        fail("%" PRIu64 " path%s could not be joined; see above", joining.failed,
             plural(joining.failed));
    if (!joining.joined)
        printf("Nothing is in parts.\n");

    line_close(line);
}

const struct command join_command = {
    .name = "join",
    .operands = "URL",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "make plain HDFS files of those that a mount stored in parts",
    .description = "Join the parts of a file that was written through berth mount by several "
                   "processes at once, or of every such file under a directory. Until "
                   "then, only a mount reads it whole.",
    .examples = "berth join webhdfs://namenode:9870/user/me/results",
    .run = run,
};
