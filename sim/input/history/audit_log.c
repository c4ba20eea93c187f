/* From a NameNode's audit log to jobs and their files. The opens of each pair are only counted,
 * with the first and last time. Paths are looked up at the end, after every rename. */
#include <math.h>
#include <time.h>

#include "base/order.h"
#include "base/units.h"
#include "input/history/audit_forms.h"
#include "input/history/history.h"
#include "input/history/path_tree.h"
#include "input/layout/lookup.h"

struct opening {
    uint32_t job, path, count;
    double first, last; /* NAN if none has a time */
};

/* A user's opens that have no caller context. */
struct visit {
    uint32_t job;
    double time;
};

struct audit_reader {
    struct source *source;
    const struct audit_rules *rules;
    struct path_tree paths;
    struct lookup files;
    struct names jobs, users, pairs;
    double *job_start;        /* [jobs.count] */
    struct visit *visits;     /* [users.count] */
    struct opening *openings; /* [pairs.count] */
    size_t job_capacity, visit_capacity, opening_capacity;
    struct text name, decoded;
    uint64_t calls, opens, denied, cut, first_cut, step_back;
    double previous, latest;
    bool has_mounts;
};

bool is_audit_log(struct source *source)
{
    bool found = false;
    struct audit_line line;
    struct audit_room room = {0};
    source_peek(source);
    for (struct span text; !found && source_line(source, &text);)
        found = audit_line_read(text, &room, &line) == AUDIT_WHOLE;
    audit_room_free(&room);
    source_rewind(source);
    return found;
}

static struct shown show_moment(double seconds)
{
    struct shown shown = {""};
    struct tm date;
    if (gmtime_r(&(time_t){(time_t)seconds}, &date))
        strftime(shown.text, sizeof shown.text, "%F %T", &date);
    return shown;
}

static uint32_t add_job(struct audit_reader *reader, double time)
{
    uint32_t known = reader->jobs.count;
    uint32_t job = names_add(&reader->jobs, reader->name.bytes, reader->name.length);
    RESERVE(reader->job_start, reader->job_capacity, known + 1);
    time = isnan(time) ? 0 : time;
    if (job == known || time < reader->job_start[job])
        reader->job_start[job] = time;
    return job;
}

static uint32_t job_of_user(struct audit_reader *reader, struct span user, double time)
{
    uint32_t known = reader->users.count;
    uint32_t number = names_add(&reader->users, user.at, span_length(user));
    RESERVE(reader->visits, reader->visit_capacity, known + 1);
    struct visit *visit = &reader->visits[number];
    if (number == known || fabs(time - visit->time) > reader->rules->gap) {
        text_set(&reader->name, user);
        text_append(&reader->name, span_of(" "));
        text_append(&reader->name, span_of(show_moment(time).text));
        visit->job = add_job(reader, time);
    }
    visit->time = time;
    return visit->job;
}

static void read_open(struct audit_reader *reader, const struct audit_line *line, double time)
{
    const struct audit_rules *rules = reader->rules;
    audit_line_job(line, &reader->name);
    if (isnan(time) && (!reader->name.length || rules->since != 0 || rules->last > 0)) {
        source_fail(reader->source,
                    "this open has no time, which %s needs; keep the start of each line, such as "
                    "2024-05-01 08:30:00",
                    reader->name.length ? "--since" : "grouping opens without a caller context");
        return;
    }
    reader->opens++;
    if (time < rules->since)
        return;
    uint32_t pair[] = {reader->name.length ? add_job(reader, time)
                                           : job_of_user(reader, line->user, time),
                       path_tree_add(&reader->paths, line->source)};
    if (pair[1] == BERTH_NONE)
        return;
    uint32_t known = reader->pairs.count;
    uint32_t number = names_add(&reader->pairs, (const char *)pair, sizeof pair);
    RESERVE(reader->openings, reader->opening_capacity, known + 1);
    struct opening *opening = &reader->openings[number];
    if (number == known)
        *opening = (struct opening){pair[0], pair[1], 0, time, time};
    opening->count += opening->count < UINT32_MAX;
    opening->first = fmin(opening->first, time);
    opening->last = fmax(opening->last, time);
}

/* Asking WebHDFS where blocks are is logged as an open, and a real read through it is logged once
 * more, by its DataNode. A mount opens files by id, having first named each, which is its read. */
static bool is_read(struct audit_reader *reader, struct audit_line *line)
{
    if (span_equals(line->command, "getfileinfo") &&
        span_starts(line->source, AUDIT_MOUNT_READS "/")) {
        line->source.at += strlen(AUDIT_MOUNT_READS);
        return reader->has_mounts = true;
    }
    return span_equals(line->command, "open") && !line->is_webhdfs &&
           !(reader->has_mounts && span_starts(line->source, AUDIT_BY_ID));
}

static void read_call(struct audit_reader *reader, struct audit_line *line)
{
    /* Clocks go back by an hour each autumn. */
    const double most_step_back = 2 * 3600;
    const double mid_2000 = 962496000; /* a year that has every date */
    bool is_open = is_read(reader, line);
    double time = audit_line_time(line, reader->previous > 0       ? reader->previous
                                        : reader->rules->since > 0 ? reader->rules->since
                                                                   : mid_2000);
    if (time < reader->previous - most_step_back && !reader->step_back)
        reader->step_back = reader->source->line;
    reader->previous = time;
    reader->latest = fmax(reader->latest, time);
    reader->calls++;
    if (line->is_denied)
        reader->denied += is_open;
    else if (is_open)
        read_open(reader, line, time);
    else if (span_equals(line->command, "rename") || span_equals(line->command, "rename2"))
        path_tree_rename(&reader->paths, line->source, line->destination);
}

/* Logs from before 2016 have no escapes, so a backslash may be just that. */
static uint32_t file_named(struct audit_reader *reader)
{
    unescape_java(&reader->decoded, text_span(&reader->name));
    uint32_t file = lookup_file(&reader->files, text_span(&reader->decoded));
    if (file >= LOOKUP_AMBIGUOUS && reader->decoded.length != reader->name.length)
        file = lookup_file(&reader->files, text_span(&reader->name));
    return file < LOOKUP_AMBIGUOUS ? file : BERTH_NONE;
}

/* By its last name; or in the directory that a rename named; or, since the layout may be older
 * than the rename, by its first name. */
static uint32_t file_of(struct audit_reader *reader, uint32_t path)
{
    path_tree_path(&reader->paths, path, false, &reader->name);
    uint32_t file = file_named(reader);
    if (file != BERTH_NONE)
        return file;
    path_tree_path(&reader->paths, path, true, &reader->decoded);
    text_append(&reader->name, span_of(strrchr(reader->decoded.bytes, '/')));
    file = file_named(reader);
    path_tree_path(&reader->paths, path, true, &reader->name);
    return file != BERTH_NONE ? file : file_named(reader);
}

/* Name the jobs that have a read, the earliest first. */
static void number_jobs(const struct audit_reader *reader, struct history *history)
{
    uint32_t *order = rising_order(reader->job_start, reader->jobs.count);
    uint32_t *number = NEW(uint32_t, reader->jobs.count);
    for (size_t i = 0; i < history->count; i++)
        number[history->accesses[i].job] = 1;
    for (uint32_t rank = 0; rank < reader->jobs.count; rank++) {
        const char *name = names_get(&reader->jobs, order[rank]);
        if (number[order[rank]])
            number[order[rank]] = names_add(&history->job_names, name, strlen(name));
    }
    for (size_t i = 0; i < history->count; i++)
        history->accesses[i].job = number[history->accesses[i].job];
    free(number);
    free(order);
}

/* Opens without a time come at the log's end. */
static struct access access_of(const struct audit_reader *reader, struct opening opening,
                               uint32_t file, double since)
{
    if (isnan(opening.first))
        opening.first = opening.last = reader->latest;
    double kept =
        opening.first < since ? (opening.last - since) / (opening.last - opening.first) : 1;
    return (struct access){
        opening.job, file, false, (uint32_t)ceil(kept * opening.count), fmax(opening.first, since),
        opening.last};
}

/* Gives how many paths match no file, and leaves one of them in reader->name. */
static uint32_t match_paths(struct audit_reader *reader, struct history *history)
{
    uint32_t *file = NEW(uint32_t, reader->paths.count), strays = 0, stray = 0;
    double since = reader->rules->last > 0 ? reader->latest - reader->rules->last : -INFINITY;
    bool *sought = NEW(bool, reader->paths.count);
    for (uint32_t i = 0; i < reader->pairs.count; i++) {
        struct opening opening = reader->openings[i];
        if (opening.last < since)
            continue;
        if (!sought[opening.path]) {
            sought[opening.path] = true;
            file[opening.path] = file_of(reader, opening.path);
            if (file[opening.path] == BERTH_NONE && strays++ == 0)
                stray = opening.path;
        }
        if (file[opening.path] != BERTH_NONE)
            history_add(history, access_of(reader, opening, file[opening.path], since));
        history->is_timed |= !isnan(opening.first);
    }
    if (strays > 0)
        path_tree_path(&reader->paths, stray, false, &reader->name);
    free(sought);
    free(file);
    return strays;
}

static bool refuse_log(const struct audit_reader *reader, uint32_t strays)
{
    struct source *source = reader->source;
    const struct names *files = reader->files.names;
    if (reader->opens == 0)
        return source_refuse(source,
                             "the log has no opens%s among its %s call%s, so it shows no reads; "
                             "give the active NameNode's log of a time when jobs ran",
                             reader->denied ? " that were allowed" : "",
                             show_count(reader->calls).text, plural(reader->calls));
    if (strays == 0)
        return source_refuse(source,
                             "the log has no opens after --since, and ends at %s; go further back",
                             show_moment(reader->latest).text);
    if (files->count == 0)
        return source_refuse(source, "its paths match no file, since the layout names none; give "
                                     "the output of hdfs fsck -files -blocks -locations");
    return source_refuse(source,
                         "its paths match no file of the layout: it opens %.*s, and the layout has "
                         "%.200s; run fsck on the directories that these jobs read",
                         SHOWN(text_span(&reader->name)), names_get(files, 0));
}

static void conclude(struct audit_reader *reader, struct history *history)
{
    const char *name = reader->source->name;
    uint32_t strays = match_paths(reader, history);
    if (history->count == 0) {
        refuse_log(reader, strays);
        return;
    }
    number_jobs(reader, history);
    if (strays > 0)
        warn("%s: left out %s path%s that the layout lacks, such as %.*s", name,
             show_count(strays).text, plural(strays), SHOWN(text_span(&reader->name)));
    if (reader->cut > 0)
        warn("%s: left out %s line%s cut short, from line %s on", name,
             show_count(reader->cut).text, plural(reader->cut), show_count(reader->first_cut).text);
    if (reader->step_back > 0)
        warn("%s: time runs backwards at line %s, so renames may be missed; join the files oldest "
             "first",
             name, show_count(reader->step_back).text);
}

bool read_audit_log(struct source *source, const struct catalog *catalog,
                    const struct audit_rules *rules, struct history *history)
{
    struct audit_reader reader = {
        .source = source, .rules = rules, .files.names = &catalog->file_names};
    struct audit_room room = {0};
    for (struct span text; source_line(source, &text);) {
        struct audit_line line;
        enum audit_fit fit = audit_line_read(text, &room, &line);
        if (fit == AUDIT_WHOLE)
            read_call(&reader, &line);
        else if (fit == AUDIT_CUT && reader.cut++ == 0)
            reader.first_cut = source->line;
    }
    if (!source->failed)
        conclude(&reader, history);
    audit_room_free(&room);
    path_tree_free(&reader.paths);
    lookup_free(&reader.files);
    names_free(&reader.jobs);
    names_free(&reader.users);
    names_free(&reader.pairs);
    free(reader.job_start);
    free(reader.visits);
    free(reader.openings);
    free(reader.name.bytes);
    free(reader.decoded.bytes);
    return !source->failed;
}
