/* The files of an event log: one, those of a directory, or those in a zip. */
#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>

#include <minizip/unzip.h>

#include "input/text/span.h"
#include "input/trace/event_log.h"

static bool is_part(const char *name)
{
    struct span base = span_of(basename(name));
    return (take(&base, "events_") && is_digit(*base.at)) || span_starts(base, "eventlog-") ||
           span_equals(base, "eventlog") || span_starts(base, "eventlog.");
}

/* Spark numbers its parts. Databricks dates them, but for the last. */
static int compare_parts(const void *left, const void *right)
{
    const char *a = *(char *const *)left, *b = *(char *const *)right;
    int order = !!strstr(b, "eventlog-") - !!strstr(a, "eventlog-");
    return order ? order : strverscmp(a, b);
}

static void keep_names(struct texts *names, bool (*is_kept)(const char *name))
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < names->count; i++)
        if (is_kept(names->items[i]))
            names->items[kept++] = names->items[i];
        else
            free(names->items[i]);
    names->count = kept;
    if (kept)
        qsort(names->items, kept, sizeof *names->items, compare_parts);
}

static void drop_first(struct texts *names, uint32_t count)
{
    for (uint32_t i = 0; i < names->count; i++)
        if (i < count)
            free(names->items[i]);
        else
            names->items[i - count] = names->items[i];
    names->count -= count;
}

/* A compacted part stands for all before it. */
void event_log_keep_parts(struct texts *names)
{
    keep_names(names, is_part);
    uint32_t first = 0;
    for (uint32_t i = 0; i < names->count; i++) {
        struct span name = span_of(names->items[i]);
        first = take_last(&name, ".compact") ? i : first;
    }
    drop_first(names, first);
}

static bool list_parts(const char *path, struct texts *names)
{
    DIR *directory = opendir(path);
    if (!directory)
        return false;
    for (const struct dirent *entry; (entry = readdir(directory));)
        texts_add(names, entry->d_name, strlen(entry->d_name));
    closedir(directory);
    event_log_keep_parts(names);
    return true;
}

static bool read_directory(struct event_reader *reader, const char *path, const char *name,
                           struct error *error)
{
    struct texts parts = {0};
    bool done =
        list_parts(path, &parts) || error_at(error, name, 0, "cannot open: %s", strerror(errno));
    if (done && !parts.count)
        done = error_at(error, name, 0, NOT_A_ROLLING_LOG);
    for (uint32_t i = 0; done && i < parts.count; i++) {
        char *part = text_format("%s/%s", path, parts.items[i]);
        char *shown = text_format("%s/%s", name, parts.items[i]);
        done = event_reader_add(reader, part, (struct stream_options){.name = shown});
        free(part);
        free(shown);
    }
    texts_free(&parts);
    return done;
}

struct zip {
    unzFile file;
    const char *name;
    struct error *error;
};

static bool refuse_zip(const struct zip *zip)
{
    return error_at(zip->error, zip->name, 0, "the zip is damaged or cut short; download it again");
}

static ssize_t read_member(void *context, char *bytes, size_t size)
{
    struct zip *zip = context;
    int count = unzReadCurrentFile(zip->file, bytes, (unsigned)size);
    if (count >= 0)
        return count;
    refuse_zip(zip);
    return -1;
}

static bool may_be_log(const char *name)
{
    const char *base = basename(name);
    return *base && *base != '.' && !span_starts(span_of(base), "appstatus_");
}

static bool are_one_log(const char *a, const char *b)
{
    size_t length = (size_t)(basename(a) - a);
    return is_part(a) && is_part(b) && basename(b) == b + length && memcmp(a, b, length) == 0;
}

/* The history server puts in a log for each attempt at the application. */
static void list_last_log(const struct zip *zip, struct texts *members)
{
    char name[1024] = "";
    for (int status = unzGoToFirstFile(zip->file); status == UNZ_OK;
         status = unzGoToNextFile(zip->file))
        if (unzGetCurrentFileInfo64(zip->file, NULL, name, sizeof name - 1, NULL, 0, NULL, 0) ==
            UNZ_OK)
            texts_add(members, name, strlen(name));
    keep_names(members, may_be_log);
    if (!members->count)
        return;
    uint32_t first = members->count - 1;
    while (first > 0 && are_one_log(members->items[first - 1], members->items[first]))
        first--;
    if (first > 0)
        warn("%s: the zip has several logs, and the last is read, from %.200s; unpack it for "
             "another",
             zip->name, members->items[first]);
    drop_first(members, first);
    if (members->count > 1)
        event_log_keep_parts(members);
}

static bool read_zip(struct event_reader *reader, const char *path, const char *name,
                     struct error *error)
{
    struct zip zip = {unzOpen64(path), name, error};
    if (!zip.file)
        return refuse_zip(&zip);
    struct texts members = {0};
    list_last_log(&zip, &members);
    bool done = true;
    for (uint32_t i = 0; done && i < members.count; i++) {
        char *shown = text_format("%s/%s", name, members.items[i]);
        struct stream_options options = {.name = shown, .read = read_member, .context = &zip};
        done = ((unzLocateFile(zip.file, members.items[i], 1) == UNZ_OK &&
                 unzOpenCurrentFile(zip.file) == UNZ_OK) ||
                refuse_zip(&zip)) &&
               event_reader_add(reader, shown, options) &&
               (unzCloseCurrentFile(zip.file) == UNZ_OK || refuse_zip(&zip));
        free(shown);
    }
    texts_free(&members);
    unzClose(zip.file);
    return done;
}

enum log_form { FORM_OTHER, FORM_EVENTS, FORM_DIRECTORY, FORM_ZIP };

static enum log_form form_of(const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0)
        return FORM_OTHER;
    if (!S_ISREG(status.st_mode))
        return S_ISDIR(status.st_mode) ? FORM_DIRECTORY : FORM_OTHER;
    char bytes[256];
    struct error ignored;
    struct stream *stream =
        stream_open(path, (struct stream_options){.may_be_cut = true}, &ignored);
    ssize_t count = stream ? stream_read(stream, bytes, sizeof bytes) : 0;
    stream_close(stream);
    struct span head = {bytes, bytes + (count > 0 ? count : 0)};
    if (span_starts(head, "PK\3\4"))
        return FORM_ZIP;
    take(&head, "\ufeff");
    return take(&head, "{") && span_find(head, "\"Event\"") ? FORM_EVENTS : FORM_OTHER;
}

/* A spreadsheet is a zip too, and a directory may be a mistake: other readers say so better. */
bool is_event_log(const char *path)
{
    struct span name = span_of(path);
    struct texts parts = {0};
    enum log_form form = form_of(path);
    bool has_parts = form == FORM_DIRECTORY && list_parts(path, &parts) && parts.count > 0;
    texts_free(&parts);
    return has_parts || form == FORM_EVENTS || (form == FORM_ZIP && take_last(&name, ".zip"));
}

bool read_event_log(const char *path, const char *name, struct application *app,
                    struct error *error)
{
    name = name ? name : stream_name(path);
    struct event_reader *reader = event_reader_open(app, error);
    enum log_form form = form_of(path);
    bool done = form == FORM_DIRECTORY ? read_directory(reader, path, name, error)
                : form == FORM_ZIP
                    ? read_zip(reader, path, name, error)
                    : event_reader_add(reader, path, (struct stream_options){.name = name});
    return event_reader_close(reader, name, done);
}
