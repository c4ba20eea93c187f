#include "experiment/record.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/memory.h"

#define KIND "berth-runs"
#define FORMAT "1"

void record_begin_header(struct checkpoint_draft *header)
{
    checkpoint_begin(header, KIND);
    checkpoint_put_text(header, "format", FORMAT);
}

static bool refuse_system(const struct run_record *record, const char *verb, struct error *error)
{
    return error_at(error, record->path, 0,
                    "cannot %s this record of runs: %s; mend that, or "
                    "choose another directory",
                    verb, strerror(errno));
}

char *record_first_line(const char *path)
{
    FILE *file = fopen(path, "re");
    char *line = NULL;
    size_t room = 0;
    ssize_t length = file ? getline(&line, &room, file) : 0;
    if (file)
        fclose(file);
    if (length > 0 && line[length - 1] == '\n')
        return line;
    free(line);
    return NULL;
}

static bool check_header(const struct run_record *record, char *line, size_t length,
                         struct error *error)
{
    struct checkpoint theirs = {0};
    struct error refusal;
    bool is_record = checkpoint_read(&theirs, line, length) && strcmp(theirs.kind, KIND) == 0;
    const char *format = is_record ? checkpoint_text(&theirs, "format") : NULL;
    bool fits = false;
    if (!format)
        error_at(error, record->path, 1,
                 "this is no record of runs, or its first line is damaged; move it away");
    else if (strcmp(format, FORMAT) != 0)
        error_at(error, record->path, 1,
                 "this record has format %.20s; read it with the berth that wrote it", format);
    else
        fits = record->accept(record->context, &theirs, &refusal) ||
               error_at(error, record->path, 0, "%s", refusal.text);
    free(theirs.fields);
    return fits;
}

/* `whole` gets the bytes before a torn last line. */
static bool read_lines(struct run_record *record, off_t *whole, struct error *error)
{
    struct checkpoint checkpoint = {0};
    char *line = NULL;
    size_t room = 0;
    uint64_t number = 0, damaged = 0, first_damaged = 0;
    bool fits = true;
    *whole = 0;
    for (ssize_t got; fits && (got = getline(&line, &room, record->file)) > 0; *whole += got) {
        size_t length = (size_t)got;
        if (line[length - 1] != '\n' && (number > 0 || strncmp(line, record->header, length) == 0))
            break;
        if (++number == 1)
            fits = check_header(record, line, length, error);
        else if (checkpoint_read(&checkpoint, line, length))
            record->take(record->context, &checkpoint);
        else if (damaged++ == 0)
            first_damaged = number;
    }
    /* A line that memory cannot hold is no error of the stream, and must not pass for the end. */
    if (fits && !feof(record->file))
        fits = refuse_system(record, "read", error);
    if (damaged > 0)
        warn("%s:%" PRIu64 ": %" PRIu64 " damaged line%s, from this one on, cannot be used",
             record->path, first_damaged, damaged, plural(damaged));
    free(checkpoint.fields);
    free(line);
    return fits;
}

bool record_read(struct run_record *record, struct error *error)
{
    off_t whole;
    record->file = fopen(record->path, "re");
    bool done =
        record->file ? read_lines(record, &whole, error) : refuse_system(record, "read", error);
    record_close(record);
    return done;
}

static bool take_over(struct run_record *record, struct error *error)
{
    /* Some cluster file systems have no locks, which is no reason to stop. */
    int descriptor = fileno(record->file);
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return error_at(error, record->path, 0,
                        "another berth is writing this record; wait for it, or give each its own "
                        "--shard");
    off_t whole;
    if (!read_lines(record, &whole, error))
        return false;
    if (ftruncate(descriptor, whole) != 0)
        return refuse_system(record, "write", error);
    return whole > 0 || record_append(record, record->header, error);
}

bool record_open(struct run_record *record, struct error *error)
{
    record->file = fopen(record->path, "a+e");
    if (!record->file)
        return refuse_system(record, "open", error);
    if (take_over(record, error))
        return true;
    record_close(record);
    return false;
}

bool record_append(struct run_record *record, const char *line, struct error *error)
{
    while (*line) {
        ssize_t written = write(fileno(record->file), line, strlen(line));
        if (written < 0)
            return refuse_system(record, "write", error);
        line += written;
    }
    return true;
}

void record_close(struct run_record *record)
{
    if (record->file)
        fclose(record->file);
    record->file = NULL;
}
