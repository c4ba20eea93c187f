#include "input/trace/requests.h"

#include "base/memory.h"
#include "base/names.h"
#include "input/text/csv_table.h"

enum { OBJECT, STORE, BYTES };
enum { MOST_REQUESTS = 1000000000 };

static const struct csv_format format = {"trace", 1, {"object", "store", "bytes"}};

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
    if (row->has[BYTES]) {
        RESERVE(requests->bytes, reader->bytes_capacity, at + 1);
        if (!csv_count(row, BYTES, INT64_MAX, &requests->bytes[at]))
            return false;
        reader->total_bytes += requests->bytes[at];
        if (reader->total_bytes > INT64_MAX)
            return source_fail(row->source, "the requests pass 8 EiB in all; check 'bytes'");
    }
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

static bool read_lines(struct reader *reader, struct source *source)
{
    uint32_t numbers = 0;
    for (struct span line; source_tidy_line(source, &line);) {
        line = span_trim(line);
        while (take_last(&line, ",") || take_last(&line, ";") || take_last(&line, "\032"))
            continue;
        if (span_is_empty(line) || span_starts(line, "#") || span_starts(line, "```"))
            continue;
        struct span inside = line;
        if (take(&inside, "\"") && take_last(&inside, "\"") && !span_find(inside, "\""))
            line = span_trim(inside);
        else if (has_fields(line))
            return source_fail(source,
                               "\"%.*s\" has several fields; give one id a line, or a header that "
                               "calls the ids' column 'object'",
                               SHOWN(line));
        numbers += is_made_of(line, "0123456789");
        if (!add_request(reader, source, line))
            return false;
    }
    uint32_t count = reader->requests->count;
    if (!reader->objects.start)
        return source_refuse(source, "the trace has no requests; give one id a line");
    const char *first = names_get(&reader->objects, 0);
    if (count > 2 && numbers == count - 1 && !is_made_of(span_of(first), "0123456789"))
        warn("%s: \"%.200s\" is taken for an id; if it is a heading, change it to 'object'",
             source->name, first);
    return !source->failed;
}

bool read_requests(const char *path, struct requests *requests, struct error *error)
{
    struct source source;
    struct reader reader = {.requests = requests};
    bool ok = source_open(&source, path, error);
    if (ok && csv_fit(&source, &format) == CSV_FITS)
        ok = csv_read(&source, &format, read_row, &reader);
    else if (ok)
        ok = read_lines(&reader, &source);
    source_close(&source);
    requests->object_count = reader.objects.count;
    requests->named_stores = reader.stores.count;
    names_free(&reader.objects);
    names_free(&reader.stores);
    return ok;
}
