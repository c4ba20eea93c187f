#include "input/history/history.h"

#include "base/units.h"
#include "input/history/audit_line.h"
#include "input/layout/lookup.h"
#include "input/text/csv_table.h"
#include "input/trace/swim.h"

enum { JOB, INPUT, OTHER_INPUT };

static const struct csv_format by_block = {"history", 2, {"job", "block", "file"}};
static const struct csv_format by_file = {"history", 2, {"job", "file", "block"}};

struct history_reader {
    struct history *history;
    struct lookup blocks, files;
    uint64_t strays;
    char *stray; /* the first */
    bool stray_is_block;
};

/* Beside a block, a file only says where that block is from. */
static bool read_row(void *context, struct csv_row *row)
{
    struct history_reader *reader = context;
    unsigned block = row->format == &by_block ? INPUT : OTHER_INPUT;
    bool is_block = csv_given(row, block);
    struct span job, name = row->cells[is_block ? block : INPUT + OTHER_INPUT - block];
    if (!csv_name(row, JOB, &job))
        return false;
    if (span_is_empty(name))
        return source_fail(row->source,
                           "job %.*s reads nothing here; give a block or a file, or remove the row",
                           SHOWN(job));
    uint32_t item =
        is_block ? lookup_block(&reader->blocks, name) : lookup_file(&reader->files, name);
    if (item == LOOKUP_AMBIGUOUS)
        return source_fail(row->source,
                           "%.*s could be several in the layout; name it as the layout does",
                           SHOWN(name));
    if (item != BERTH_NONE) {
        uint32_t number = names_add(&reader->history->job_names, job.at, span_length(job));
        history_add(reader->history, (struct access){number, item, .is_block = is_block});
    } else if (reader->strays++ == 0) {
        reader->stray = text_format("%.*s", SHOWN(name));
        reader->stray_is_block = is_block;
    }
    return true;
}

static void conclude(const struct history_reader *reader, struct source *source)
{
    const char *kind = reader->stray_is_block ? "block" : "file";
    const struct names *known = reader->stray_is_block ? reader->blocks.names : reader->files.names;
    if (reader->history->count > 0 && reader->strays > 0)
        warn("%s: left out %s row%s naming what the layout lacks, such as %s", source->name,
             show_count(reader->strays).text, plural(reader->strays), reader->stray);
    if (reader->history->count > 0)
        return;
    if (reader->strays == 0)
        source_refuse(source, "the history has no rows; add one for each read of a job");
    else if (known->count == 0)
        source_refuse(source,
                      "the history names %ss, but the layout names none; give one that does", kind);
    else
        source_refuse(source,
                      "its names match no %s of the layout: it has %s, and the layout %.200s; give "
                      "the layout of what these jobs read",
                      kind, reader->stray, names_get(known, 0));
}

static void read_table(struct source *source, const struct csv_format *format,
                       const struct catalog *catalog, struct history *history)
{
    struct history_reader reader = {.history = history,
                                    .blocks.names = &catalog->block_names,
                                    .files.names = &catalog->file_names};
    if (csv_read(source, format, read_row, &reader))
        conclude(&reader, source);
    lookup_free(&reader.blocks);
    lookup_free(&reader.files);
    free(reader.stray);
}

bool read_history(const char *path, const struct catalog *catalog, const struct audit_rules *rules,
                  struct history *history, bool *is_log, struct error *error)
{
    struct source source;
    *is_log = false;
    if (source_open(&source, path, error)) {
        if (csv_fit(&source, &by_block) == CSV_FITS)
            read_table(&source, &by_block, catalog, history);
        else if (csv_fit(&source, &by_file) == CSV_FITS)
            read_table(&source, &by_file, catalog, history);
        else if (is_audit_log(&source))
            *is_log = read_audit_log(&source, catalog, rules, history);
        else if (is_swim(&source))
            source_refuse(&source, "this is a SWIM trace, whose files are placed on generated "
                                   "nodes; give it in place of the LAYOUT, without --history");
        else
            source_refuse(
                &source,
                "this is no history; give a CSV with the columns job,block or "
                "job,file, or an audit log of the NameNode or Ranger with one event a line");
    }
    bool done = !source.failed;
    source_close(&source);
    return done;
}

const char *parse_since(const char *text, struct audit_rules *rules)
{
    rules->since = rules->last = 0;
    struct span rest = span_trim(span_of(text));
    if (take_log_time(&rest, &rules->since) && span_is_empty(rest))
        return NULL;
    if (*text && !is_digit(text[strlen(text) - 1]) && !parse_time(text, &rules->last) &&
        rules->last > 0)
        return NULL;
    return "give a time as the log has it, such as 2024-05-01 or \"2024-05-01 08:30\", or how far "
           "to go back from its end, such as 7d";
}
