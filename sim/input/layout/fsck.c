/* The report of `hdfs fsck -files -blocks`: finding its records in text that may be damaged. */
#include "input/layout/fsck_joined.h"
#include "input/layout/fsck_records.h"
#include "input/layout/readers.h"

enum { MAX_HELD_BYTES = 1 << 16 };

struct fsck {
    struct source *source;
    struct fsck_records records;
    struct block_line block;
    struct text broken; /* a block line that the next line may complete */
    uint64_t broken_line;
    struct text path; /* lines that may be the start of a path with newlines in it */
    bool has_odd_directory;
};

/* A record that does not start with a slash ends a path that earlier lines began. */
static struct span whole_path(struct fsck *fsck, struct span path)
{
    if (fsck->path.length && (!span_starts(path, "/") || fsck->has_odd_directory)) {
        text_append(&fsck->path, path);
        return text_span(&fsck->path);
    }
    const char *slash = memchr(path.at, '/', span_length(path));
    return (struct span){slash ? slash : path.at, path.end};
}

static void start_file(struct fsck *fsck, const struct file_line *line)
{
    records_add_file(&fsck->records, line, whole_path(fsck, line->path));
}

static bool read_block_line(struct fsck *fsck, struct span line)
{
    struct block_line *block = &fsck->block;
    if (!take_block_head(&line, block))
        return false;
    expect_id(&fsck->records.seen, block->head.id);
    return scan_block_rest(line, block) && (block->has_list || block->is_missing) &&
           records_add_block(&fsck->records, block);
}

static bool only_lacks_list(struct span line)
{
    struct block_line block;
    return take_block_head(&line, &block) && span_is_empty(line);
}

static void give_up_broken_line(struct fsck *fsck)
{
    if (!fsck->broken.length)
        return;
    bool is_whole = only_lacks_list(text_span(&fsck->broken));
    note_occurrence(is_whole ? &fsck->records.summary.unlocated : &fsck->records.summary.damaged,
                    fsck->broken_line);
    fsck->broken.length = 0;
}

/* Terminals and mail wrap long lines. */
static void continue_broken_line(struct fsck *fsck, struct span line)
{
    size_t length = fsck->broken.length;
    bool was_whole = only_lacks_list(text_span(&fsck->broken));
    if (span_is_empty(line) || length > MAX_HELD_BYTES || (was_whole && !span_starts(line, "["))) {
        give_up_broken_line(fsck);
        return;
    }
    text_append(&fsck->broken, line);
    if (read_block_line(fsck, text_span(&fsck->broken)))
        fsck->broken.length = 0;
}

/* The break took the place of a space, or fell inside a word. */
static bool read_wrapped_file_line(struct fsck *fsck, struct span line)
{
    struct text joined = {0};
    struct file_line file;
    bool is_file = false;
    for (size_t gap = 2; gap-- > 0 && !is_file;) {
        text_set(&joined, text_span(&fsck->path));
        joined.bytes[joined.length - 1] = ' ';
        joined.length -= 1 - gap;
        text_append(&joined, line);
        is_file = scan_file_line(text_span(&joined), &file);
    }
    if (is_file) {
        fsck->path.length = 0;
        start_file(fsck, &file);
    }
    free(joined.bytes);
    return is_file;
}

static void read_other_line(struct fsck *fsck, struct span line)
{
    if (fsck->broken.length) {
        continue_broken_line(fsck, line);
    } else if (fsck->path.length && span_find(line, ":") && read_wrapped_file_line(fsck, line)) {
        return;
    } else if (span_starts(line, "FSCK started by ")) {
        fsck->path.length = 0;
    } else if (span_starts(line, "/") || fsck->path.length) {
        if (fsck->path.length > MAX_HELD_BYTES ||
            (span_starts(line, "/") && !fsck->has_odd_directory))
            fsck->path.length = 0;
        text_append(&fsck->path, line);
        text_append(&fsck->path, span_of("\n"));
    }
    if (!span_is_empty(line))
        fsck_summary_read(&fsck->records.summary, fsck->source, line);
}

/* PATH: VERDICT, of the present file. Its path may spell what ends a file's line. */
static bool repeats_path(const struct fsck *fsck, struct span line)
{
    return fsck->records.file.number != BERTH_NONE &&
           take(&line, names_get(&fsck->records.catalog->file_names, fsck->records.file.number)) &&
           take(&line, ": ") && !span_find(line, " block(s)");
}

/* Whether the line is a record of a file, a directory, a link or a corrupt block. */
static bool read_path_line(struct fsck *fsck, struct span line)
{
    struct file_line file;
    struct span rest = line;
    if (take_last(&rest, "<dir>") || take_last(&rest, "<symlink>"))
        fsck->has_odd_directory |= fsck->path.length && !span_starts(line, "/");
    else if (is_digit(line.end[-1]) && scan_corrupt_line(line, &rest))
        names_add(&fsck->records.corrupt, rest.at, span_length(rest));
    else if (!repeats_path(fsck, line) && scan_file_line(before_checked_path(line), &file))
        start_file(fsck, &file);
    else
        return false;
    return true;
}

static void read_single_line(void *context, struct span line)
{
    struct fsck *fsck = context;
    if (starts_block_line(line)) {
        give_up_broken_line(fsck);
        fsck->path.length = 0;
        if (read_block_line(fsck, line))
            return;
        text_set(&fsck->broken, line);
        fsck->broken_line = fsck->source->line;
    } else if (!span_is_empty(line) && read_path_line(fsck, line)) {
        give_up_broken_line(fsck);
        fsck->path.length = 0;
    } else {
        read_other_line(fsck, line);
    }
}

static bool is_healthy_file_alone(struct span line)
{
    return !memchr(line.at, '[', span_length(line)) && take_last(&line, " OK");
}

/* A whole block line or a healthy file's needs no second look. */
static void read_line(struct fsck *fsck, struct span line)
{
    if (!fsck->broken.length && starts_block_line(line) && read_block_line(fsck, line))
        fsck->path.length = 0;
    else if (is_healthy_file_alone(line) || !split_joined_line(line, read_single_line, fsck))
        read_single_line(fsck, line);
}

static bool read_usual_block(struct fsck *fsck, const struct usual_line *line)
{
    if (fsck->records.file.codec != BERTH_NONE || fsck->records.corrupt.count)
        return false;
    source_pass_line(fsck->source, line->text);
    records_add_usual_block(&fsck->records, line);
    return true;
}

/* False, with nothing read, unless the line is a usual block's, a healthy file's or empty. */
static bool read_usual_line(struct fsck *fsck, const struct usual_line *line, uint32_t pool)
{
    if (fsck->broken.length || fsck->path.length)
        return false;
    if (line->is_block)
        return fsck->records.pool == pool && read_usual_block(fsck, line);
    struct file_line file;
    bool is_file = fsck->source->is_plain && span_starts(line->text, "/") &&
                   is_healthy_file_alone(line->text) && scan_file_line(line->text, &file);
    if (!is_file && !span_is_empty(line->text))
        return false;
    source_pass_line(fsck->source, line->text);
    if (is_file)
        start_file(fsck, &file);
    return true;
}

/* Read a batch of the lines that wait in the source, the usual ones by the short way. */
static void read_ahead(struct fsck *fsck)
{
    struct source *source = fsck->source;
    struct usual_lines batch;
    uint32_t pool = fsck->records.pool;
    scan_usual_lines(source_head(source), span_of(names_get(&fsck->records.pools, pool)),
                     &fsck->records.places, &batch);
    const struct usual_line *end = batch.lines + batch.count;
    for (const struct usual_line *next = batch.lines; next < end; next++)
        if (next->is_block && !fsck->records.file.is_passed_over)
            expect_id(&fsck->records.seen, next->head.id);
    for (const struct usual_line *next = batch.lines; next < end && !source->failed; next++) {
        if (read_usual_line(fsck, next, pool))
            continue;
        /* Carriage returns may make several lines of it. */
        for (struct span line;
             source_head(source).at <= next->text.end && source_tidy_line(source, &line);)
            read_line(fsck, line);
    }
}

bool read_fsck(struct source *source, struct selection *selection, struct catalog *catalog)
{
    struct fsck fsck = {.source = source, .records = records_open(source, catalog, selection)};
    for (struct span line; source_tidy_line(source, &line);) {
        read_line(&fsck, line);
        if (fsck.records.pool != BERTH_NONE && strchr(source->ending, '\n'))
            read_ahead(&fsck);
    }
    give_up_broken_line(&fsck);
    free(fsck.block.replicas);
    free(fsck.broken.bytes);
    free(fsck.path.bytes);
    return records_close(&fsck.records);
}
