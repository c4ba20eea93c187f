/* From the lines of an event log to an application. */
#include "input/trace/event_log.h"

#include <inttypes.h>
#include <math.h>

#include "base/words.h"
#include "input/trace/event_log_paths.h"

enum { READ_BYTES = 1 << 17, MOST_LINE_BYTES = 1 << 30, MOST_CORES = 1 << 16 };

struct event_reader {
    struct application *app;
    struct error *error;
    const char *name;
    uint64_t line, events;
    struct names stage_keys, executor_ids;
    struct scans scans;
    uint32_t task_cores;
    struct text room;
    size_t task_capacity, stage_capacity, executor_capacity;
};

/* The texts of all that any event has for us. */
struct event {
    struct span time, version, app, app_attempt, executor, host, cores;
    struct span stage, stage_attempt, name, submitted, completed, rdds, metrics;
    struct span id, index, reason, attempt, launched, finished, locality, speculative;
    struct span run, cpu, gc, fetch, write, input, remote_shuffle, local_shuffle, shuffled_out;
    struct span wait, node_wait, task_cores, master, plugins, partition_bytes, open_cost;
};

#define VALUE(key, member) JSON_VALUE(key, struct event, member)
#define FIELDS(...) ((const struct json_field[]){__VA_ARGS__, {0}})
#define OBJECT(key, ...) JSON_OBJECT(key, FIELDS(__VA_ARGS__))

static const struct json_field *const task_fields = FIELDS(
    VALUE("Stage ID", stage), VALUE("Stage Attempt ID", stage_attempt),
    OBJECT("Task End Reason", VALUE("Reason", reason)),
    OBJECT("Task Info", VALUE("Task ID", id), VALUE("Index", index), VALUE("Attempt", attempt),
           VALUE("Launch Time", launched), VALUE("Finish Time", finished), VALUE("Host", host),
           VALUE("Locality", locality), VALUE("Speculative", speculative)),
    OBJECT("Task Metrics", VALUE("Executor Run Time", run), VALUE("Executor CPU Time", cpu),
           VALUE("JVM GC Time", gc), OBJECT("Input Metrics", VALUE("Bytes Read", input)),
           OBJECT("Shuffle Read Metrics", VALUE("Fetch Wait Time", fetch),
                  VALUE("Remote Bytes Read", remote_shuffle),
                  VALUE("Local Bytes Read", local_shuffle)),
           OBJECT("Shuffle Write Metrics", VALUE("Shuffle Write Time", write),
                  VALUE("Shuffle Bytes Written", shuffled_out))));

static const struct json_field *const other_fields = FIELDS(
    VALUE("Timestamp", time), VALUE("Spark Version", version), VALUE("App ID", app),
    VALUE("App Attempt ID", app_attempt), VALUE("Executor ID", executor),
    OBJECT("Executor Info", VALUE("Host", host), VALUE("Total Cores", cores)),
    OBJECT("Stage Info", VALUE("Stage ID", stage), VALUE("Stage Attempt ID", stage_attempt),
           VALUE("Stage Name", name), VALUE("Submission Time", submitted),
           VALUE("Completion Time", completed), VALUE("RDD Info", rdds),
           VALUE("Accumulables", metrics)),
    OBJECT("Spark Properties", VALUE("spark.locality.wait", wait),
           VALUE("spark.locality.wait.node", node_wait), VALUE("spark.task.cpus", task_cores),
           VALUE("spark.master", master), VALUE("spark.plugins", plugins),
           VALUE("spark.sql.files.maxPartitionBytes", partition_bytes),
           VALUE("spark.sql.files.openCostInBytes", open_cost)));

/* 0 for what is absent or negative. */
static uint64_t count_of(struct span text)
{
    uint64_t count = 0;
    return text.at && take_number(&text, &count) ? count : 0;
}

static double seconds_of(struct span milliseconds)
{
    return (double)count_of(milliseconds) / 1e3;
}

static bool has(struct span text, const char *part)
{
    return text.at && span_find(text, part);
}

static uint32_t add_name(struct event_reader *reader, struct names *names, struct span name)
{
    name = json_unescape(name, &reader->room);
    return names_add(names, name.at, span_length(name));
}

static void see_time(struct application *app, double time)
{
    if (time > 0 && (app->started == 0 || time < app->started))
        app->started = time;
    app->ended = fmax(app->ended, time);
}

static struct spark_stage *find_stage(struct event_reader *reader, const struct event *event)
{
    struct application *app = reader->app;
    uint32_t id = (uint32_t)count_of(event->stage);
    uint32_t attempt = (uint32_t)count_of(event->stage_attempt);
    char key[24];
    int length = snprintf(key, sizeof key, "%" PRIu32 ".%" PRIu32, id, attempt);
    uint32_t number = names_add(&reader->stage_keys, key, (size_t)length);
    if (number == app->stage_count) {
        RESERVE(app->stages, reader->stage_capacity, number + 1);
        app->stages[app->stage_count++] = (struct spark_stage){.id = id, .attempt = attempt};
    }
    return &app->stages[number];
}

static void on_task(struct event_reader *reader, const struct event *event)
{
    struct application *app = reader->app;
    /* A task whose output was lost with its executor is told of a second time. */
    if (!count_of(event->launched) || has(event->reason, "Resubmitted"))
        return;
    struct spark_stage *stage = find_stage(reader, event);
    struct spark_task task = {
        .launched = seconds_of(event->launched),
        .finished = fmax(seconds_of(event->launched), seconds_of(event->finished)),
        .input_bytes = count_of(event->input),
        .shuffle_bytes = count_of(event->remote_shuffle) + count_of(event->local_shuffle),
        .shuffled_out = count_of(event->shuffled_out),
        .id = count_of(event->id),
        .index = (uint32_t)count_of(event->index),
        .stage = (uint32_t)(stage - app->stages),
        .host = add_name(reader, &app->hosts, event->host),
        .succeeded = has(event->reason, "Success"),
        .is_retry = count_of(event->attempt) > 0 || has(event->speculative, "true")};
    if (has(event->locality, "NODE_LOCAL"))
        task.locality = LOCALITY_NODE;
    else if (has(event->locality, "RACK_LOCAL") || has(event->locality, "ANY"))
        task.locality = LOCALITY_REMOTE;
    task.run = (float)fmin(seconds_of(event->run), task.finished - task.launched);
    task.cpu = fminf((float)(seconds_of(event->cpu) / 1e6 + seconds_of(event->gc)), task.run);
    task.shuffle_fetch = fminf((float)seconds_of(event->fetch), task.run - task.cpu);
    task.shuffle_write =
        fminf((float)(seconds_of(event->write) / 1e6), task.run - task.cpu - task.shuffle_fetch);
    RESERVE(app->tasks, reader->task_capacity, app->task_count + 1);
    app->tasks[app->task_count++] = task;
    stage->task_count++;
    see_time(app, task.launched);
    see_time(app, task.finished);
}

static void on_stage(struct event_reader *reader, const struct event *event)
{
    struct spark_stage *stage = find_stage(reader, event);
    if (!stage->name)
        stage->name = text_copy(json_unescape(event->name, &reader->room).at);
    stage->submitted = seconds_of(event->submitted);
    stage->completed = seconds_of(event->completed);
    stage->has_ended = stage->completed > 0;
    scans_describe_stage(&reader->scans, event->rdds, event->metrics, stage);
    see_time(reader->app, stage->submitted);
    see_time(reader->app, stage->completed);
}

static void on_executor_added(struct event_reader *reader, const struct event *event)
{
    struct application *app = reader->app;
    uint32_t number = add_name(reader, &reader->executor_ids, event->executor);
    uint64_t cores = count_of(event->cores);
    RESERVE(app->executors, reader->executor_capacity, number + 1);
    app->executor_count = reader->executor_ids.count;
    app->executors[number] =
        (struct spark_executor){.host = add_name(reader, &app->hosts, event->host),
                                .slots = (uint32_t)(cores < MOST_CORES ? cores : MOST_CORES),
                                .added = seconds_of(event->time),
                                .removed = INFINITY};
}

static void on_executor_removed(struct event_reader *reader, const struct event *event)
{
    struct span id = json_unescape(event->executor, &reader->room);
    uint32_t number = names_find(&reader->executor_ids, id.at, span_length(id));
    if (number == BERTH_NONE)
        return;
    struct spark_executor *executor = &reader->app->executors[number];
    executor->removed = fmin(executor->removed, fmax(executor->added, seconds_of(event->time)));
}

/* Spark takes a bare time as milliseconds, and m as minutes. */
static void set_wait(struct span text, double *seconds)
{
    static const struct {
        const char *unit;
        double seconds;
    } units[] = {{"", 1e-3}, {"ms", 1e-3}, {"us", 1e-6}, {"s", 1},
                 {"m", 60},  {"min", 60},  {"h", 3600},  {"d", 86400}};
    uint64_t count;
    if (!text.at || !take_number(&text, &count))
        return;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (span_length(text) == strlen(units[i].unit) &&
            strncasecmp(text.at, units[i].unit, span_length(text)) == 0)
            *seconds = (double)count * units[i].seconds;
}

/* Each of Spark's units is binary. */
static void set_size(struct span text, uint64_t *bytes)
{
    static const char units[] = "kmgt";
    if (!text.at || !take_number(&text, bytes) || span_is_empty(text))
        return;
    const char *unit = strchr(units, *text.at | ' ');
    *bytes <<= unit ? 10 * (unit - units + 1) : 0;
}

static void on_settings(struct event_reader *reader, const struct event *event)
{
    struct application *app = reader->app;
    set_wait(event->wait, &app->locality_wait);
    set_wait(event->node_wait, &app->locality_wait);
    set_size(event->partition_bytes, &app->partition_bytes);
    set_size(event->open_cost, &app->open_cost);
    app->has_racks = has(event->master, "yarn");
    app->uses_berth = has(event->plugins, "berth.spark.BerthPlugin");
    reader->task_cores = (uint32_t)count_of(event->task_cores);
}

static void on_start(struct event_reader *reader, const struct event *event)
{
    if (event->version.at && !reader->app->version)
        reader->app->version = text_copy(json_unescape(event->version, &reader->room).at);
    if (event->app.at && !reader->app->id) {
        reader->app->id = text_copy(json_unescape(event->app, &reader->room).at);
        if (event->app_attempt.at)
            text_extend(&reader->app->id, "_%s",
                        json_unescape(event->app_attempt, &reader->room).at);
    }
    if (!event->version.at)
        see_time(reader->app, seconds_of(event->time));
}

static void on_end(struct event_reader *reader, const struct event *event)
{
    see_time(reader->app, seconds_of(event->time));
    reader->app->has_ended = true;
}

static const struct {
    const char *name;
    void (*use)(struct event_reader *reader, const struct event *event);
} handlers[] = {
    {"SparkListenerTaskEnd", on_task},
    {"SparkListenerStageSubmitted", on_stage},
    {"SparkListenerStageCompleted", on_stage},
    {"SparkListenerExecutorAdded", on_executor_added},
    {"SparkListenerExecutorRemoved", on_executor_removed},
    {"SparkListenerEnvironmentUpdate", on_settings},
    {"SparkListenerLogStart", on_start},
    {"DBCEventLoggingListenerMetadata", on_start},
    {"SparkListenerApplicationStart", on_start},
    {"SparkListenerApplicationEnd", on_end},
};

/* At an object: move to the value of this key. */
static bool find_member(struct json_cursor *cursor, const char *wanted)
{
    if (!json_enter(cursor, '{'))
        return false;
    for (struct span key; json_next_member(cursor, &key); json_skip(cursor))
        if (span_equals(key, wanted))
            return true;
    return false;
}

/* False if the line is not an event. */
static bool read_event(struct event_reader *reader, struct span line)
{
    struct json_cursor cursor = {.rest = line};
    if (line.end[-1] != '}' || !find_member(&cursor, "Event"))
        return false;
    struct span name = json_skip(&cursor);
    cursor.rest = line;
    for (size_t i = 0; i < COUNT_OF(handlers); i++) {
        if (!span_equals(name, handlers[i].name))
            continue;
        struct event event = {0};
        json_pick(&cursor, handlers[i].use == on_task ? task_fields : other_fields, &event);
        if (cursor.failed || !span_is_empty(cursor.rest))
            return false;
        handlers[i].use(reader, &event);
    }
    if ((take_last(&name, "SQLExecutionStart") || take_last(&name, "SQLAdaptiveExecutionUpdate")) &&
        find_member(&cursor, "sparkPlanInfo"))
        scans_add_plan(&reader->scans, &cursor);
    reader->events += !cursor.failed;
    return !cursor.failed;
}

static bool read_line(struct event_reader *reader, struct span line, bool is_last)
{
    reader->line++;
    take(&line, "\ufeff");
    line = span_strip(line);
    if (span_is_empty(line) || read_event(reader, line))
        return true;
    if (!reader->events)
        return error_at(reader->error, reader->name, 0, "%s",
                        span_starts(line, "ZV") ? "lzf is not read; set spark.eventLog.compression."
                                                  "codec to zstd, lz4 or snappy"
                        : span_starts(line, "PK\3\4")
                            ? "a zip cannot be read from a pipe or within another; save it first"
                            : "this is not a Spark event log, which has a JSON object with an "
                              "\"Event\" on each line; give a file from spark.eventLog.dir");
    if (!is_last)
        return error_at(reader->error, reader->name, reader->line,
                        "this line is not a whole event; copy the log again, or delete the line");
    warn("%s:%" PRIu64 ": the log is cut short in this line, which is left out", reader->name,
         reader->line);
    return true;
}

static bool read_lines(struct event_reader *reader, struct stream *stream, struct text *buffer)
{
    for (;;) {
        RESERVE(buffer->bytes, buffer->capacity, buffer->length + READ_BYTES);
        char *start = buffer->bytes, *at = start + buffer->length;
        ssize_t count = stream_read(stream, at, READ_BYTES);
        if (count <= 0)
            return count == 0 && read_line(reader, (struct span){start, at}, true);
        char *end = at + count;
        for (; (at = memchr(at, '\n', (size_t)(end - at))); start = ++at)
            if (!read_line(reader, (struct span){start, at}, false))
                return false;
        buffer->length = (size_t)(end - start);
        if (start > buffer->bytes)
            memmove(buffer->bytes, start, buffer->length);
        if (buffer->length > MOST_LINE_BYTES)
            return error_at(reader->error, reader->name, reader->line + 1,
                            "the line is longer than 1 GiB; delete it, and try again");
    }
}

struct event_reader *event_reader_open(struct application *app, struct error *error)
{
    app->locality_wait = 3;
    app->partition_bytes = 128 << 20;
    app->open_cost = 4 << 20;
    return duplicate(&(struct event_reader){.app = app, .error = error}, 1,
                     sizeof(struct event_reader));
}

bool event_reader_add(struct event_reader *reader, const char *path, struct stream_options options)
{
    options.may_be_cut = true;
    reader->name = options.name ? options.name : stream_name(path);
    reader->line = 0;
    struct text buffer = {0};
    struct stream *stream = stream_open(path, options, reader->error);
    memory_blame(reader->name, &reader->line);
    bool done = stream && read_lines(reader, stream, &buffer);
    memory_blame(NULL, NULL);
    stream_close(stream);
    free(buffer.bytes);
    return done;
}

static void group_tasks(struct application *app)
{
    struct spark_task *grouped = NEW(struct spark_task, app->task_count);
    for (uint32_t i = 0, first = 0; i < app->stage_count; i++) {
        app->stages[i].first_task = first;
        first += app->stages[i].task_count;
        app->stages[i].task_count = 0;
    }
    for (uint32_t i = 0; i < app->task_count; i++) {
        const struct spark_task *task = &app->tasks[i];
        struct spark_stage *stage = &app->stages[task->stage];
        grouped[stage->first_task + stage->task_count++] = *task;
        if (stage->submitted == 0 || task->launched < stage->submitted)
            stage->submitted = task->launched;
        if (!stage->has_ended)
            stage->completed = fmax(stage->completed, task->finished);
    }
    free(app->tasks);
    app->tasks = grouped;
}

bool event_reader_close(struct event_reader *reader, const char *name, bool is_read)
{
    struct application *app = reader->app;
    if (is_read && !reader->events)
        is_read = error_at(reader->error, name, 0,
                           "the log has no events; if Spark is running, wait until it writes some");
    group_tasks(app);
    for (uint32_t i = 0; i < app->stage_count; i++)
        app->stages[i].completed = fmax(app->stages[i].completed, app->stages[i].submitted);
    for (uint32_t i = 0; reader->task_cores > 1 && i < app->executor_count; i++)
        app->executors[i].slots /= reader->task_cores;
    application_infer_executors(app);
    names_free(&reader->stage_keys);
    names_free(&reader->executor_ids);
    scans_free(&reader->scans);
    free(reader->room.bytes);
    free(reader);
    return is_read;
}
