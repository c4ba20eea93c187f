#include "input/trace/requests.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/names.h"
#include "base/words.h"
#include "input/text/csv_table.h"
#include "input/trace/request_forms.h"

enum { OBJECT, STORE, BYTES };
enum { MOST_REQUESTS = 1000000000, LONGEST_RUN = 1 << 16 };

static const struct csv_format usual_format = {"trace", 1, {"object", "store", "bytes"}};

struct reader {
    struct requests *requests;
    struct names objects, stores;
    size_t object_capacity, store_capacity, bytes_capacity;
    uint64_t total_bytes;
};

static bool add_request(struct reader *reader, struct source *source, struct span id)
{
    struct requests *requests = reader->requests;
    if (requests->count == MOST_REQUESTS)
        return source_fail(source, "the trace has over a billion requests; cut it short");
    RESERVE(requests->object, reader->object_capacity, requests->count + 1);
    requests->object[requests->count++] = names_add(&reader->objects, id.at, span_length(id));
    return true;
}

static bool add_bytes(struct reader *reader, struct source *source, uint64_t bytes)
{
    struct requests *requests = reader->requests;
    RESERVE(requests->bytes, reader->bytes_capacity, requests->count + 1);
    requests->bytes[requests->count] = bytes;
    reader->total_bytes += bytes;
    return reader->total_bytes <= INT64_MAX ||
           source_fail(source, "the requests pass 8 EiB in all; check 'bytes'");
}

static bool read_row(void *context, struct csv_row *row)
{
    struct reader *reader = context;
    struct requests *requests = reader->requests;
    uint32_t at = requests->count;
    struct span id, store;
    if (!csv_name(row, OBJECT, &id))
        return false;
    if (row->has[STORE]) {
        if (!csv_name(row, STORE, &store))
            return false;
        RESERVE(requests->store, reader->store_capacity, at + 1);
        requests->store[at] = names_add(&reader->stores, store.at, span_length(store));
    }
    uint64_t bytes;
    if (row->has[BYTES] &&
        (!csv_count(row, BYTES, INT64_MAX, &bytes) || !add_bytes(reader, row->source, bytes)))
        return false;
    return add_request(reader, row->source, id);
}

static bool is_made_of(struct span text, const char *characters)
{
    while (text.at < text.end && strchr(characters, *text.at))
        text.at++;
    return span_is_empty(text);
}

/* Whole rows taken for ids would all differ, and every request would miss. */
static bool has_fields(struct span line)
{
    return span_find(line, ",") || span_find(line, ";") || span_find(line, "\t") ||
           (span_find(line, " ") && is_made_of(line, "0123456789. "));
}

static bool read_number(struct source *source, const struct csv_fields *fields, uint32_t column,
                        uint64_t most, uint64_t *number)
{
    struct span cell = fields->fields[column - 1], rest = cell;
    return (take_number(&rest, number) && span_is_empty(rest) && *number <= most) ||
           source_fail(source,
                       "field %" PRIu32 " is '%.*s'; it must be a whole number up to %" PRIu64,
                       column, SHOWN(cell), most);
}

static bool add_run(struct reader *reader, struct source *source, const struct csv_fields *fields,
                    const struct request_form *form)
{
    uint64_t first, count;
    bool ok = read_number(source, fields, form->id, INT64_MAX, &first) &&
              read_number(source, fields, form->run, LONGEST_RUN, &count);
    for (uint64_t block = first; ok && block < first + count; block++)
        ok = add_request(reader, source,
                         (struct span){(const char *)&block, (const char *)(&block + 1)});
    return ok;
}

static bool add_fields(struct reader *reader, struct source *source,
                       const struct csv_fields *fields, const struct request_form *form,
                       struct text *room)
{
    if (fields->count < form->id || fields->count < form->run || fields->count < form->bytes[0] ||
        fields->count < form->bytes[1])
        return source_fail(source,
                           "the line has only %zu field%s; check --column, or remove the line",
                           fields->count, plural(fields->count));
    struct span id = fields->fields[form->id - 1];
    if (span_is_empty(id))
        return source_fail(source, "the id is empty; check --column, or remove the line");
    if (form->run)
        return add_run(reader, source, fields, form);
    uint64_t bytes[2] = {0, 0};
    uint32_t extra =
        form->width && fields->count > form->width ? (uint32_t)fields->count - form->width : 0;
    room->length = 0;
    for (int i = 0; i < 2; i++) {
        if (form->bytes[i] &&
            !read_number(source, fields, form->bytes[i] + extra, INT64_MAX / 2, &bytes[i]))
            return false;
        if (form->volume[i]) {
            text_append(room, fields->fields[form->volume[i] - 1]);
            text_append(room, span_of(","));
        }
    }
    for (uint32_t i = 0; i < extra; i++, id = fields->fields[form->id - 1 + i]) {
        text_append(room, id);
        text_append(room, span_of(","));
    }
    if (room->length) {
        text_append(room, id);
        id = text_span(room);
    }
    return (!form->bytes[0] || add_bytes(reader, source, bytes[0] + bytes[1])) &&
           add_request(reader, source, id);
}

static void read_fields(struct reader *reader, struct source *source,
                        const struct request_form *form)
{
    struct csv_fields fields = {0};
    struct text room = {0};
    struct span line;
    if (form->has_header)
        next_request_line(source, &line);
    while (next_request_line(source, &line)) {
        if (split_request(&fields, line, form->separator))
            add_fields(reader, source, &fields, form, &room);
        else
            source_fail(source, "a quote is not closed, or stands inside a field; correct it");
    }
    if (form->name && !source->failed)
        inform("%s: read in the form of %s traces, with the ids in column %" PRIu32, source->name,
               form->name, form->id);
    csv_fields_free(&fields);
    free(room.bytes);
}

static bool read_ids(struct reader *reader, struct source *source, bool has_stars)
{
    uint32_t numbers = 0;
    for (struct span line; next_request_line(source, &line);) {
        if (has_stars && span_equals(line, "*"))
            continue;
        struct span inside = line;
        if (take(&inside, "\"") && take_last(&inside, "\"") && !span_find(inside, "\""))
            line = span_trim(inside);
        else if (has_fields(line))
            return source_fail(source,
                               "\"%.*s\" has several fields; give one id a line, or --column if "
                               "all lines have several",
                               SHOWN(line));
        numbers += is_made_of(line, "0123456789");
        if (!add_request(reader, source, line))
            return false;
    }
    uint32_t count = reader->requests->count;
    const char *first = reader->objects.start ? names_get(&reader->objects, 0) : "";
    if (count > 2 && numbers == count - 1 && !is_made_of(span_of(first), "0123456789"))
        warn("%s: \"%.200s\" is taken for an id; if it is a heading, change it to 'object'",
             source->name, first);
    return !source->failed;
}

/* The column's name is in lower case. */
static void read_any(struct reader *reader, struct source *source, const char *column,
                     const char *name)
{
    struct csv_format format = usual_format;
    format.columns[OBJECT] = name;
    if ((!column || !is_made_of(span_of(column), "0123456789")) &&
        csv_fit(source, &format) == CSV_FITS) {
        csv_read(source, &format, read_row, reader);
        return;
    }
    struct request_form form = find_request_form(source, column);
    if (form.separator)
        read_fields(reader, source, &form);
    else
        read_ids(reader, source, form.has_stars);
    if (reader->requests->count == 0)
        source_refuse(source, "the trace has no requests; give one id a line");
}

bool read_requests(const char *path, const char *column, struct requests *requests,
                   struct error *error)
{
    struct source source;
    struct reader reader = {.requests = requests};
    char *name = text_lower(column ? column : usual_format.columns[OBJECT]);
    if (source_open(&source, path, error))
        read_any(&reader, &source, column, name);
    bool ok = !source.failed;
    free(name);
    source_close(&source);
    requests->object_count = reader.objects.count;
    requests->named_stores = reader.stores.count;
    names_free(&reader.objects);
    names_free(&reader.stores);
    return ok;
}
