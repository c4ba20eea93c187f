/* Rumen's job traces. A job becomes a file, and each of its maps a block on the hosts that the map
 * preferred. Keys come in any order, so a job is gathered whole before it is used. */
#include <inttypes.h>
#include <math.h>

#include "base/memory.h"
#include "base/order.h"
#include "input/layout/readers.h"
#include "input/text/json.h"
#include "input/topology/racks.h"
#include "input/trace/rumen.h"

enum { JOB_ID, MAPS, TASK_ID, INPUT_BYTES, ATTEMPTS, RESULT, BYTES_READ, LOCATIONS, LAYERS };
enum { SUBMIT_TIME = LAYERS + 1, START_TIME, FINISH_TIME, HOST_NAME, REDUCES };
enum { MAX_JOBS_SHOWN = 24 };

#define UNKNOWN UINT64_MAX

/* Names are numbers in the trace's `strings`. */
struct location {
    uint32_t host, rack;
};

/* Times are the trace's milliseconds, or NAN. */
struct attempt {
    bool succeeded;
    uint64_t bytes;
    double start, finish;
    struct location place; /* its host is BERTH_NONE if not known */
};

struct map {
    uint32_t id;
    uint32_t first_location, location_count;
    uint64_t input_bytes, bytes_read;
    uint64_t line;
    double first_start;
    struct attempt success;
};

struct trace {
    struct source *source;
    struct catalog *catalog;
    const char *wanted;
    struct names jobs, runs; /* a run is a job at one time */
    uint32_t *copies;        /* [jobs.count] */
    size_t copy_capacity;
    uint64_t guessed, unlocated, unsized, untimed;
    uint32_t logged_maps;

    struct text job_id; /* from here on, of the job being gathered */
    uint32_t copy;      /* from 2, if earlier jobs had its id */
    double submit;
    struct logged_shuffle shuffle;
    struct names strings;
    struct map *maps;
    struct location *locations;
    uint32_t map_count, location_count;
    size_t map_capacity, location_capacity;
    struct map map;
    struct text rack, host;
    struct attempt attempt;
};

static uint32_t keep(struct trace *trace, struct span text)
{
    return names_add(&trace->strings, text.at, span_length(text));
}

/* Rumen writes -1 for what it does not know. */
static uint64_t read_size(struct trace *trace, struct span text)
{
    uint64_t bytes;
    struct span rest = text;
    if (span_starts(text, "-"))
        return UNKNOWN;
    if (take_number(&rest, &bytes) && span_is_empty(rest))
        return bytes;
    char *copy = text_format("%.*s", SHOWN(text)), *end;
    double value = strtod(copy, &end);
    bool is_size = end > copy && !*end && value >= 0 && value <= 0x1p53 && value == floor(value);
    free(copy);
    if (is_size)
        return (uint64_t)value;
    source_fail(trace->source, "'%.*s' is not a number of bytes; write -1 if it is unknown",
                SHOWN(text));
    return UNKNOWN;
}

/* Rumen writes -1 or 0 for a time that it does not know. */
static double read_time(struct trace *trace, struct span text)
{
    char *copy = text_format("%.*s", SHOWN(text)), *end;
    double value = strtod(copy, &end);
    bool is_time = end > copy && !*end && value <= 0x1p53;
    free(copy);
    if (!is_time)
        source_fail(trace->source,
                    "'%.*s' is not a time in milliseconds; write -1 if it is unknown", SHOWN(text));
    return is_time && value > 0 ? value : NAN;
}

/* "/rack/host", or only the host. */
static struct location read_place(struct trace *trace, struct span text)
{
    trace->host.length = 0;
    append_rumen_name(&trace->host, text);
    struct span name = text_span(&trace->host);
    const char *slash = span_find_last(name, "/");
    return (struct location){keep(trace, (struct span){slash ? slash + 1 : name.at, name.end}),
                             keep(trace, (struct span){name.at, slash ? slash : name.at})};
}

/* The last layer is the host, and those before it are the rack. */
static void gather_location(struct trace *trace, const struct json_event *event)
{
    if (event->depth == 3 && event->path[2] == LAYERS && event->kind == JSON_STRING) {
        if (trace->host.length) {
            text_append(&trace->rack, span_of(*trace->host.bytes == '/' ? "" : "/"));
            text_append(&trace->rack, text_span(&trace->host));
        }
        trace->host.length = 0;
        append_rumen_name(&trace->host, event->text);
    } else if (event->depth == 2 && event->kind == JSON_OPEN) {
        trace->rack.length = trace->host.length = 0;
    } else if (event->depth == 2 && event->kind == JSON_CLOSE && trace->host.length) {
        RESERVE(trace->locations, trace->location_capacity, trace->location_count + 1);
        struct location *location = &trace->locations[trace->location_count++];
        location->host = keep(trace, text_span(&trace->host));
        location->rack = keep(trace, text_span(&trace->rack));
        trace->map.location_count++;
    }
}

static bool is_value(const struct json_event *event, unsigned depth, uint8_t key)
{
    return event->depth == depth && event->path[depth - 1] == key && event->kind >= JSON_STRING;
}

/* An attempt that failed or was killed has read only part of its split. */
static void gather_attempt(struct trace *trace, const struct json_event *event)
{
    struct attempt *attempt = &trace->attempt;
    if (is_value(event, 3, RESULT)) {
        attempt->succeeded = span_equals(event->text, "SUCCESS");
    } else if (is_value(event, 3, BYTES_READ)) {
        attempt->bytes = read_size(trace, event->text);
    } else if (is_value(event, 3, START_TIME)) {
        attempt->start = read_time(trace, event->text);
        trace->map.first_start = fmin(trace->map.first_start, attempt->start);
    } else if (is_value(event, 3, FINISH_TIME)) {
        attempt->finish = read_time(trace, event->text);
    } else if (is_value(event, 3, HOST_NAME) && !span_is_empty(event->text)) {
        attempt->place = read_place(trace, event->text);
    } else if (event->depth == 2 && event->kind == JSON_OPEN) {
        *attempt = (struct attempt){false, UNKNOWN, NAN, NAN, {BERTH_NONE, BERTH_NONE}};
    } else if (event->depth == 2 && event->kind == JSON_CLOSE && attempt->succeeded) {
        trace->map.success = *attempt;
        if (attempt->bytes != UNKNOWN)
            trace->map.bytes_read = attempt->bytes;
    }
}

static void end_map(struct trace *trace)
{
    struct map *map = &trace->map;
    if (map->id == BERTH_NONE) {
        source_fail(trace->source, "a map has no \"taskID\"; give it one");
        return;
    }
    if (map->location_count > MAX_LISTED_REPLICAS) {
        source_fail(trace->source, "a map has more than %d locations; check the trace",
                    MAX_LISTED_REPLICAS);
        return;
    }
    if (map->input_bytes == UNKNOWN || (!map->input_bytes && map->bytes_read != UNKNOWN))
        map->input_bytes = map->bytes_read;
    RESERVE(trace->maps, trace->map_capacity, trace->map_count + 1);
    trace->maps[trace->map_count++] = *map;
}

static void gather_map(struct trace *trace, const struct json_event *event)
{
    if (event->depth == 1 && event->kind == JSON_OPEN)
        trace->map = (struct map){.id = BERTH_NONE,
                                  .first_location = trace->location_count,
                                  .input_bytes = UNKNOWN,
                                  .bytes_read = UNKNOWN,
                                  .line = trace->source->line,
                                  .first_start = NAN};
    else if (event->depth == 1 && event->kind == JSON_CLOSE)
        end_map(trace);
    else if (is_value(event, 2, TASK_ID) && !span_is_empty(event->text))
        trace->map.id = keep(trace, event->text);
    else if (is_value(event, 2, INPUT_BYTES))
        trace->map.input_bytes = read_size(trace, event->text);
    else if (event->depth > 1 && event->path[1] == ATTEMPTS)
        gather_attempt(trace, event);
    else if (event->depth > 1 && event->path[1] == LOCATIONS)
        gather_location(trace, event);
}

static void gather_reduce(struct trace *trace, const struct json_event *event)
{
    trace->shuffle.reducers += event->depth == 1 && event->kind == JSON_OPEN;
    uint64_t bytes = is_value(event, 2, INPUT_BYTES) ? read_size(trace, event->text) : UNKNOWN;
    if (bytes < UNKNOWN - trace->shuffle.bytes)
        trace->shuffle.bytes += bytes;
}

static int compare_sizes(const void *left, const void *right)
{
    uint64_t a = ((const struct map *)left)->input_bytes,
             b = ((const struct map *)right)->input_bytes;
    return (a > b) - (a < b);
}

static int compare_ids(const void *left, const void *right, void *strings)
{
    const char *a = names_get(strings, ((const struct map *)left)->id);
    const char *b = names_get(strings, ((const struct map *)right)->id);
    return strlen(a) == strlen(b) ? strcmp(a, b) : strlen(a) < strlen(b) ? -1 : 1;
}

static uint64_t median_size(struct map *maps, uint32_t count)
{
    qsort(maps, count, sizeof *maps, compare_sizes);
    while (count > 0 && maps[count - 1].input_bytes == UNKNOWN)
        count--;
    if (!count)
        return UNKNOWN;
    uint64_t low = maps[(count - 1) / 2].input_bytes, high = maps[count / 2].input_bytes;
    return low + (high - low) / 2;
}

static void add_map(struct trace *trace, const struct map *map, struct block block)
{
    struct catalog *catalog = trace->catalog;
    const char *id = names_get(&trace->strings, map->id);
    char *copy = trace->copy ? text_format("%s~%" PRIu32, id, trace->copy) : NULL;
    uint32_t added = catalog_add_block(catalog, copy ? copy : id, strlen(copy ? copy : id), block);
    free(copy);
    if (added == BERTH_NONE) {
        source_fail(trace->source, "task %.200s is in the trace twice; remove one", id);
        return;
    }
    for (uint32_t i = 0; i < map->location_count; i++) {
        const struct location *location = &trace->locations[map->first_location + i];
        const char *host = names_get(&trace->strings, location->host);
        uint32_t node = catalog_add_node(catalog, host, strlen(host));
        place_in_rack(trace->source, catalog, node,
                      span_of(names_get(&trace->strings, location->rack)));
        catalog_add_distinct_replica(catalog, (struct replica){.node = node, .disk = BERTH_NONE});
    }
}

/* A host whose rack the attempt does not give is in the rack that any split has put it in. */
static berth_distance distance_run(const struct trace *trace, const struct map *map)
{
    struct location place = map->success.place;
    const char *host = names_get(&trace->strings, place.host);
    const char *rack = names_get(&trace->strings, place.rack);
    uint32_t node = names_find(&trace->catalog->node_names, host, strlen(host));
    if (!*rack && node != BERTH_NONE)
        rack = catalog_rack_of(trace->catalog, node);
    berth_distance distance = BERTH_OTHER_RACK;
    for (uint32_t i = 0; i < map->location_count; i++) {
        const struct location *holder = &trace->locations[map->first_location + i];
        if (holder->host == place.host)
            return BERTH_SAME_NODE;
        if (strcmp(names_get(&trace->strings, holder->rack), rack) == 0)
            distance = BERTH_SAME_RACK;
    }
    return distance;
}

/* Of the job's first `count` maps, whose sizes are all filled in. */
static struct record record_of(const struct trace *trace, uint32_t count)
{
    struct record record = {.maps = count};
    double start = NAN, finish = NAN;
    for (const struct map *map = trace->maps; map < trace->maps + count; map++) {
        /* Real traces have nodes whose clocks are minutes slow. */
        if (!(map->first_start < trace->submit))
            start = fmin(start, map->first_start);
        if (!map->success.succeeded)
            continue;
        record.succeeded++;
        finish = fmax(finish, map->success.finish);
        if (map->success.place.host == BERTH_NONE)
            continue;
        berth_distance distance = distance_run(trace, map);
        record.placed[distance]++;
        record.bytes[distance] += (double)map->input_bytes;
    }
    record.map_phase = finish >= start ? (finish - start) / 1e3 : NAN;
    record.seconds = finish >= trace->submit ? (finish - trace->submit) / 1e3 : NAN;
    return record;
}

/* A map that never succeeded takes the median time of those that did. */
static void time_maps(double *seconds, const struct map *maps, uint32_t count)
{
    double *known = NEW(double, count);
    uint32_t timed = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct attempt *success = &maps[i].success;
        seconds[i] = NAN;
        if (success->succeeded && success->finish >= success->start)
            seconds[i] = known[timed++] = (success->finish - success->start) / 1e3;
    }
    sort_rising(known, timed);
    for (uint32_t i = 0; i < count && timed > 0; i++)
        if (isnan(seconds[i]))
            seconds[i] = (known[(timed - 1) / 2] + known[timed / 2]) / 2;
    free(known);
}

static void log_job(struct trace *trace, uint32_t count)
{
    struct job_log *log = &trace->catalog->log;
    uint32_t job = log->names.count, first = trace->logged_maps;
    if (names_add(&log->names, trace->job_id.bytes, trace->job_id.length) != job) {
        source_fail(trace->source, "job %.200s is in the trace twice; remove one",
                    trace->job_id.bytes);
        return;
    }
    RESERVE(log->jobs, log->job_capacity, job + 1);
    log->jobs[job] = (struct logged_job){.submit = trace->submit / 1e3,
                                         .shuffle = trace->shuffle,
                                         .first_map = first,
                                         .record = record_of(trace, count)};
    RESERVE(log->map_seconds, log->map_capacity, first + count);
    time_maps(log->map_seconds + first, trace->maps, count);
    trace->logged_maps += count;
    trace->untimed += isnan(trace->submit) != 0;
}

/* Rumen's Folder repeats jobs under their own ids, each time with another submitTime. */
static void name_copy(struct trace *trace)
{
    char *run = text_format("%a %s", trace->submit, trace->job_id.bytes);
    uint32_t runs = trace->runs.count, jobs = trace->jobs.count;
    bool is_new_run = names_add(&trace->runs, run, strlen(run)) == runs;
    uint32_t job = names_add(&trace->jobs, trace->job_id.bytes, trace->job_id.length);
    free(run);
    RESERVE(trace->copies, trace->copy_capacity, jobs + 1);
    trace->copies[job] = job == jobs ? 1 : trace->copies[job] + is_new_run;
    trace->copy = is_new_run && job < jobs ? trace->copies[job] : 0;
    if (!trace->copy)
        return;
    char *mark = text_format("~%" PRIu32, trace->copy);
    text_append(&trace->job_id, span_of(mark));
    free(mark);
}

static void add_job(struct trace *trace)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < trace->map_count; i++)
        if (trace->maps[i].location_count)
            trace->maps[count++] = trace->maps[i];
    trace->unlocated += trace->map_count - count;
    uint64_t median = count ? median_size(trace->maps, count) : UNKNOWN;
    if (median == UNKNOWN) {
        trace->unsized += count;
        return;
    }
    qsort_r(trace->maps, count, sizeof *trace->maps, compare_ids, &trace->strings);
    struct block block = {.codec = BERTH_NONE};
    block.file = names_add(&trace->catalog->file_names, trace->job_id.bytes, trace->job_id.length);
    uint64_t line = trace->source->line;
    for (struct map *map = trace->maps; map < trace->maps + count; map++) {
        trace->guessed += map->input_bytes == UNKNOWN;
        block.bytes = map->input_bytes = map->input_bytes == UNKNOWN ? median : map->input_bytes;
        trace->source->line = map->line;
        add_map(trace, map, block);
        block.offset += block.bytes;
    }
    trace->source->line = line;
    log_job(trace, count);
}

static void end_job(struct trace *trace)
{
    if (trace->job_id.length) {
        name_copy(trace);
        if (!trace->wanted || strcmp(trace->wanted, trace->job_id.bytes) == 0)
            add_job(trace);
    } else if (trace->map_count) {
        source_fail(trace->source, "a job has no \"jobID\"; give it one");
    }
    trace->job_id.length = trace->map_count = trace->location_count = 0;
    trace->submit = NAN;
    trace->shuffle = (struct logged_shuffle){0};
    names_free(&trace->strings);
}

static void gather(void *context, const struct json_event *event)
{
    struct trace *trace = context;
    if (event->depth == 0 && event->kind == JSON_CLOSE)
        end_job(trace);
    else if (is_value(event, 1, JOB_ID))
        text_set(&trace->job_id, event->text);
    else if (is_value(event, 1, SUBMIT_TIME))
        trace->submit = read_time(trace, event->text);
    else if (event->depth > 0 && event->path[0] == MAPS)
        gather_map(trace, event);
    else if (event->depth > 0 && event->path[0] == REDUCES)
        gather_reduce(trace, event);
}

static bool refuse_job_id(struct trace *trace)
{
    struct text list = {0};
    uint32_t shown = 0, count = trace->jobs.count;
    for (; shown < count && shown < MAX_JOBS_SHOWN; shown++) {
        text_append(&list, span_of(shown ? ", " : ""));
        text_append(&list, span_of(names_get(&trace->jobs, shown)));
    }
    source_refuse(trace->source, "there is no job %.100s; the trace has %" PRIu32 ": %s%s",
                  trace->wanted, count, list.bytes, shown < count ? ", ..." : "");
    free(list.bytes);
    return false;
}

static bool conclude(struct trace *trace)
{
    struct source *source = trace->source;
    if (!trace->jobs.count)
        return source_refuse(source, "this JSON has no \"jobID\", so it is no Rumen trace; a Rumen "
                                     "topology goes after --topology");
    if (trace->wanted &&
        names_find(&trace->jobs, trace->wanted, strlen(trace->wanted)) == BERTH_NONE)
        return refuse_job_id(trace);
    const char *job = trace->wanted ? trace->wanted : "any job";
    if (!trace->catalog->block_names.count && trace->unsized)
        return source_refuse(
            source, "no map of %.100s has a known size; pick a job that read from HDFS", job);
    if (!trace->catalog->block_names.count)
        return source_refuse(source,
                             "no map of %.100s has preferred locations. Rumen keeps only those of "
                             "the form /RACK/HOST, and so drops the bare host names that YARN "
                             "logs; for where that data is, run: " FSCK_COMMAND,
                             job);
    if (trace->guessed)
        warn("%s: the size of %" PRIu64 " split%s is unknown; each takes its job's median",
             source->name, trace->guessed, plural(trace->guessed));
    if (trace->unlocated)
        warn("%s: left out %" PRIu64 " map%s with no preferred locations", source->name,
             trace->unlocated, plural(trace->unlocated));
    if (trace->unsized)
        warn("%s: left out %" PRIu64 " map%s of jobs in which no split has a known size",
             source->name, trace->unsized, plural(trace->unsized));
    if (trace->untimed && trace->untimed < trace->catalog->log.names.count)
        warn("%s: %" PRIu64 " job%s with no \"submitTime\" will arrive with the first",
             source->name, trace->untimed, plural(trace->untimed));
    return true;
}

bool read_rumen_trace(struct source *source, const char *job_id, struct catalog *catalog)
{
    static const char *const keys[] = {
        [JOB_ID] = "jobID",
        [MAPS] = "mapTasks",
        [TASK_ID] = "taskID",
        [INPUT_BYTES] = "inputBytes",
        [ATTEMPTS] = "attempts",
        [RESULT] = "result",
        [BYTES_READ] = "hdfsBytesRead",
        [LOCATIONS] = "preferredLocations",
        [LAYERS] = "layers",
        [SUBMIT_TIME] = "submitTime",
        [START_TIME] = "startTime",
        [FINISH_TIME] = "finishTime",
        [HOST_NAME] = "hostName",
        [REDUCES] = "reduceTasks",
        NULL,
    };
    struct trace trace = {.source = source, .catalog = catalog, .wanted = job_id, .submit = NAN};
    bool done = json_read(source, keys, gather, &trace) && conclude(&trace);
    names_free(&trace.jobs);
    names_free(&trace.runs);
    free(trace.copies);
    names_free(&trace.strings);
    free(trace.job_id.bytes);
    free(trace.maps);
    free(trace.locations);
    free(trace.rack.bytes);
    free(trace.host.bytes);
    return done;
}
