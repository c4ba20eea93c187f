#include "input/trace/swim.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/units.h"
#include "input/text/csv_fields.h"
#include "input/text/csv_table.h"
#include "input/text/json.h"

enum { NAME, SUBMIT, GAP, INPUT, SHUFFLE, OUTPUT, PATH, COLUMN_COUNT };
enum { MAX_TITLE_LINES = 20 };

static const struct csv_format format = {
    "SWIM trace",
    PATH,
    {"job", "submit second", "gap", "input bytes", "shuffle bytes", "output bytes", "input path"}};

struct reader {
    struct job_log *log;
    struct csv_row row;
    struct names names, paths;
    uint32_t *path_file; /* [paths.count] */
    size_t path_capacity;
    uint64_t total_bytes;
};

/* SWIM writes none, but people add one. */
static bool is_header(const struct csv_fields *fields)
{
    struct span cell = fields->count >= PATH ? fields->fields[SUBMIT] : span_of("");
    return span_length(cell) >= 6 && strncasecmp(cell.at, "submit", 6) == 0;
}

static unsigned count_numbers(const struct csv_fields *fields)
{
    unsigned numbers = 0;
    for (size_t column = SUBMIT; column < PATH && column < fields->count; column++) {
        struct span cell = span_trim(fields->fields[column]);
        numbers += !span_is_empty(cell) && is_digit(*cell.at);
    }
    return numbers;
}

static size_t width_of(const struct csv_fields *fields)
{
    size_t width = fields->count;
    while (width > 0 && span_is_empty(fields->fields[width - 1]))
        width--;
    return width;
}

static bool is_decoration(const struct csv_fields *fields)
{
    return width_of(fields) == 0 || span_starts(fields->fields[NAME], "#") ||
           span_starts(fields->fields[NAME], "```") || span_equals(fields->fields[NAME], "\032") ||
           is_header(fields);
}

/* The first wide row decides, so that the header of any other table rules it out, and a damaged
 * cell does not. Gives the line of the first job, or 0. */
static uint64_t first_job_line(struct source *source, char separator)
{
    struct csv_fields fields = {0};
    uint64_t found = 0;
    source_peek(source);
    for (struct span line; source->line < MAX_TITLE_LINES && source_line(source, &line);) {
        if (csv_split(&fields, line, "", separator) == CSV_ROW_ENDED && width_of(&fields) >= PATH &&
            !is_decoration(&fields)) {
            found = count_numbers(&fields) >= 3 ? source->line : 0;
            break;
        }
        csv_fields_reset(&fields);
    }
    source_rewind(source);
    csv_fields_free(&fields);
    return found;
}

static uint64_t find_start(struct source *source, char *separator)
{
    uint64_t line = 0;
    for (const char *mark = "\t;,"; *mark && !line; mark++)
        line = first_job_line(source, *separator = *mark);
    return line;
}

bool is_swim(struct source *source)
{
    char separator;
    return !is_json(source) && find_start(source, &separator) > 0;
}

/* A job that names no path has a file of its own. */
static uint32_t file_of(struct reader *reader, struct span path)
{
    if (span_is_empty(path))
        return reader->log->file_count++;
    uint32_t known = reader->paths.count;
    uint32_t number = names_add(&reader->paths, path.at, span_length(path));
    if (number == known) {
        RESERVE(reader->path_file, reader->path_capacity, known + 1);
        reader->path_file[number] = reader->log->file_count++;
    }
    return reader->path_file[number];
}

/* The numbers that are not used are still checked: a row whose cells have slipped fails here. */
static bool read_numbers(struct csv_row *row, struct logged_job *job)
{
    double gap;
    uint64_t unused;
    return csv_amount(row, SUBMIT, &job->submit) && csv_amount(row, GAP, &gap) &&
           csv_count(row, INPUT, BERTH_MAX_BYTES, &job->bytes) &&
           csv_count(row, SHUFFLE, UINT64_MAX, &job->shuffle.bytes) &&
           csv_count(row, OUTPUT, UINT64_MAX, &unused);
}

static bool add_job(struct reader *reader)
{
    struct csv_row *row = &reader->row;
    struct job_log *log = reader->log;
    struct logged_job job = {0};
    struct span name;
    if (!csv_name(row, NAME, &name) || !read_numbers(row, &job))
        return false;
    uint32_t known = reader->names.count;
    if (names_add(&reader->names, name.at, span_length(name)) != known)
        return source_fail(row->source, "job %.*s is in the trace twice; rename or remove one",
                           SHOWN(name));
    if (job.submit > 1e9)
        return source_fail(row->source,
                           "job %.*s is submitted after more than 30 years; count "
                           "seconds from the start of the trace",
                           SHOWN(name));
    if ((reader->total_bytes += job.bytes) > BERTH_MAX_BYTES)
        return source_fail(row->source, "the jobs read more than 4 EiB; check their sizes");
    if (job.bytes == 0)
        return true;
    job.file = file_of(reader, row->cells[PATH]);
    RESERVE(log->jobs, log->job_capacity, log->names.count + 1);
    log->jobs[names_add(&log->names, name.at, span_length(name))] = job;
    return true;
}

static bool read_row(struct reader *reader, const struct csv_fields *fields)
{
    size_t width = width_of(fields);
    if (is_decoration(fields))
        return true;
    if (csv_is_word(fields->fields[NAME], "total")) {
        warn("%s:%" PRIu64 ": left out a row of totals", reader->row.source->name,
             reader->row.source->line);
        return true;
    }
    if (width < PATH)
        return source_fail(reader->row.source,
                           "the row has %zu field%s; a SWIM job has a name, a submit second, a "
                           "gap, and input, shuffle and output bytes",
                           width, plural(width));
    for (size_t column = 0; column < COLUMN_COUNT; column++)
        reader->row.cells[column] = column < width ? fields->fields[column] : span_of("");
    return add_job(reader);
}

static void conclude(const struct reader *reader, struct source *source)
{
    uint32_t empty = reader->names.count - reader->log->names.count;
    if (reader->log->names.count == 0)
        source_refuse(source, "no job reads anything; check the fourth column, the input bytes");
    else if (empty > 0)
        warn("%s: left out %s job%s with no input", source->name, show_count(empty).text,
             plural(empty));
}

bool read_swim(struct source *source, struct job_log *log)
{
    struct reader reader = {.log = log, .row = {.source = source, .format = &format}};
    uint64_t start = find_start(source, &reader.row.separator);
    struct csv_fields fields = {0};
    for (struct span line; source_line(source, &line);) {
        bool is_split = csv_split(&fields, line, "", reader.row.separator) == CSV_ROW_ENDED;
        bool has_cells = is_split
                             ? count_numbers(&fields) >= 2
                             : memchr(line.at, reader.row.separator, span_length(line)) != NULL;
        bool is_title = source->line < start && !has_cells;
        if (!is_title && is_split)
            read_row(&reader, &fields);
        else if (!is_title)
            source_fail(source, "a quote is out of place; remove it");
        csv_fields_reset(&fields);
    }
    if (!source->failed)
        conclude(&reader, source);
    csv_fields_free(&fields);
    names_free(&reader.names);
    names_free(&reader.paths);
    free(reader.path_file);
    return !source->failed;
}
