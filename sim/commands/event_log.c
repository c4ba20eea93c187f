#include "commands/event_log.h"

#include <errno.h>
#include <math.h>

#include "base/words.h"
#include "hdfs/files.h"
#include "input/layout/lookup.h"
#include "input/trace/event_log.h"
#include "input/trace/tasks_csv.h"
#include "model/select.h"

bool names_event_log(const char *path)
{
    return path && (is_webhdfs_url(path) || is_event_log(path));
}

static void add_entry(void *names, const struct file_status *status)
{
    texts_add(names, status->name, strlen(status->name));
}

static bool write_copy(void *copy, const char *bytes, size_t length)
{
    return fwrite(bytes, 1, length, copy) == length;
}

/* A temporary file, which `local` names while it is open. */
static FILE *download(struct webhdfs *client, const char *path, char local[static 32])
{
    FILE *copy = tmpfile();
    struct webhdfs_call call = {.op = "OPEN", .path = path, .sink = {write_copy, copy}};
    struct webhdfs_reply reply;
    struct fault fault;
    bool done = copy && webhdfs_call(client, &call, &reply, &fault);
    if (!copy || fflush(copy) != 0 || ferror(copy))
        fail("%s: cannot keep a temporary copy: %s", path, strerror(errno));
    if (!done)
        fail_with(&fault.error);
    webhdfs_reply_free(&reply);
    snprintf(local, 32, "/proc/self/fd/%d", fileno(copy));
    return copy;
}

static bool read_remote_parts(struct webhdfs *client, const struct texts *parts,
                              struct application *app, struct error *error)
{
    const char *directory = webhdfs_address(client)->path;
    struct event_reader *reader = event_reader_open(app, error);
    bool done = parts->count > 0 || error_at(error, directory, 0, NOT_A_ROLLING_LOG);
    for (uint32_t i = 0; done && i < parts->count; i++) {
        char *path = path_join(directory, parts->items[i]), local[32];
        FILE *copy = download(client, path, local);
        done = event_reader_add(reader, local, (struct stream_options){.name = path});
        fclose(copy);
        free(path);
    }
    return event_reader_close(reader, directory, done);
}

static bool read_remote(struct webhdfs *client, struct application *app, struct error *error)
{
    const char *path = webhdfs_address(client)->path;
    struct texts names = {0};
    struct fault fault;
    if (!webhdfs_list(client, path, add_entry, &names, &fault))
        fail_with(&fault.error);
    bool done;
    if (names.count == 1 && !*names.items[0]) {
        char local[32];
        FILE *copy = download(client, path, local);
        done = read_event_log(local, path, app, error);
        fclose(copy);
    } else {
        event_log_keep_parts(&names);
        done = read_remote_parts(client, &names, app, error);
    }
    texts_free(&names);
    return done;
}

void event_log_load(const struct hdfs_access *access, const char *path, struct application *app)
{
    struct error error = {0};
    struct webhdfs *client = is_webhdfs_url(path) ? hdfs_open(access, path) : NULL;
    if (!(client ? read_remote(client, app, &error) : read_event_log(path, NULL, app, &error)))
        fail_with(&error);
    if (client)
        webhdfs_close(client);
}

uint32_t *event_log_workers(const struct application *app, const char *path,
                            struct catalog *catalog, struct host_list *host_list)
{
    uint32_t *slots = application_slots(app, 0, INFINITY), *nodes = NEW(uint32_t, app->hosts.count);
    struct error error = {0};
    if (!list_workers(stream_name(path), &app->hosts, slots, catalog, host_list, nodes, &error))
        fail_with(&error);
    free(slots);
    return nodes;
}

/* The path without its scheme and NameNode, and with a * where Spark cut it short. */
static char *pattern_of(const char *url)
{
    struct span path = span_of(url);
    const char *host = span_find(path, "://");
    if (host)
        path.at = strchrnul(host + 3, '/');
    else
        take(&path, "hdfs:");
    bool is_cut = take_last(&path, "...");
    while (!is_cut && span_length(path) > 1 && take_last(&path, "/"))
        continue;
    return text_format("%.*s%s", (int)span_length(path), path.at, is_cut ? "*" : "");
}

bool *stage_files(const struct spark_stage *stage, const struct catalog *catalog)
{
    bool *is_read = NEW(bool, catalog->file_names.count);
    for (uint32_t i = 0; i < stage->paths.count; i++) {
        char *pattern = pattern_of(stage->paths.items[i]);
        struct texts plain = {0};
        if (*pattern == '/' && lookup_patterns(pattern, &plain))
            for (uint32_t at = 0; at < plain.count; at++)
                for (uint32_t file = 0; file < catalog->file_names.count; file++)
                    is_read[file] |=
                        path_matches(plain.items[at], names_get(&catalog->file_names, file));
        texts_free(&plain);
        free(pattern);
    }
    return is_read;
}

/* The directory of all the paths in HDFS, up to any character that a URL or a pattern treats
 * specially, with a / at its end. NULL if there are none. */
static char *common_directory(const struct application *app)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-_.=";
    char *common = NULL;
    for (const struct spark_stage *stage = app->stages; stage < app->stages + app->stage_count;
         stage++) {
        for (uint32_t i = 0; i < stage->paths.count; i++) {
            const char *url = stage->paths.items[i];
            if (*url != '/' && strncmp(url, "hdfs:", 5) != 0)
                continue;
            char *path = pattern_of(url);
            text_extend(&path, "/");
            size_t same = 0, most = strspn(path, plain);
            while (same < most && (!common || common[same] == path[same]))
                same++;
            while (same > 0 && path[same - 1] != '/')
                same--;
            path[same] = '\0';
            free(common);
            common = path;
        }
    }
    return common;
}

char *narrowed_url(const char *layout, const struct application *app)
{
    char *common = is_webhdfs_url(layout) ? common_directory(app) : NULL;
    char *given = common ? pattern_of(layout) : NULL;
    size_t length = given && strcmp(given, "/") != 0 ? strlen(given) : 0;
    bool is_above = given && strncmp(given, common, length) == 0 && common[length] == '/' &&
                    !strchr(layout, '?');
    int host = is_above ? (int)(strchrnul(strstr(layout, "://") + 3, '/') - layout) : 0;
    char *url = is_above ? text_format("%.*s%s", host, layout, common) : text_copy(layout);
    free(common);
    free(given);
    return url;
}

static void list_scan(struct task_list *list, const struct application *app,
                      const struct spark_stage *stage, const struct catalog *catalog, double *start)
{
    double busy = 0, read_bytes = 0, bytes = 0, shuffled = 0;
    for (const struct spark_task *task = app->tasks + stage->first_task,
                                 *end = task + stage->task_count;
         task < end; task++) {
        busy += task->succeeded ? task->finished - task->launched - task_waiting(task) : 0;
        read_bytes += (double)task->input_bytes;
        shuffled += task->succeeded ? (double)task->shuffled_out : 0;
    }
    if (read_bytes == 0)
        return;
    bool *is_read = stage_files(stage, catalog);
    uint32_t first = list->task_names.count, most = first + catalog->block_names.count;
    list->tasks = reallocate(list->tasks, most + 1, sizeof *list->tasks);
    list->input_start = reallocate(list->input_start, most + 1, sizeof *list->input_start);
    list->input_block = reallocate(list->input_block, most + 1, sizeof *list->input_block);
    char name[64];
    int length = snprintf(name, sizeof name, "stage%u.%u", stage->id, stage->attempt);
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        if (block->file == BERTH_NONE || !is_read[block->file])
            continue;
        *start = isnan(*start) ? stage->submitted : *start;
        snprintf(name + length, sizeof name - (size_t)length, "-%u", index);
        uint32_t task = names_append(&list->task_names, name, strlen(name));
        list->tasks[task] =
            (struct listed_task){.arrival = fmax(0, stage->submitted - *start),
                                 .job = names_add(&list->job_names, name, (size_t)length)};
        list->input_block[task] = index;
        list->input_start[task] = task;
        list->input_start[task + 1] = task + 1;
        bytes += (double)block->bytes;
    }
    for (uint32_t task = first; bytes > 0 && task < list->task_names.count; task++)
        list->tasks[task].compute =
            busy * (double)catalog->blocks[list->input_block[task]].bytes / bytes;
    if (list->task_names.count > first)
        list->shuffles[list->job_names.count - 1].bytes = (uint64_t)fmin(shuffled, 0x1p62);
    free(is_read);
}

void event_log_tasks(const struct application *app, const char *path, const struct catalog *catalog,
                     struct task_list *tasks)
{
    double start = NAN;
    tasks->shuffles = NEW(struct logged_shuffle, app->stage_count);
    for (uint32_t i = 0; i < app->stage_count; i++)
        list_scan(tasks, app, &app->stages[i], catalog, &start);
    if (tasks->task_names.count == 0)
        fail("%s: no stage reads a file of the layout; berth explain --json lists their paths",
             path);
}
