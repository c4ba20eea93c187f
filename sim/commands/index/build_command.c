#include <ctype.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/output.h"
#include "commands/display.h"
#include "commands/index/command.h"
#include "commands/index/report.h"

struct flags {
    struct index_recipe recipe;
    const char *output;
    bool json;
};

#define AT(member) offsetof(struct flags, member)

static const char *parse_separator(const char *text, void *field)
{
    static const char *const names[][2] = {
        {"tab", "\t"}, {"\\t", "\t"}, {"space", " "}, {"ctrl-a", "\001"}, {"^A", "\001"}};
    static const struct {
        const char *prefix;
        int base;
    } codes[] = {{"\\x", 16}, {"\\u", 16}, {"0x", 16}, {"\\", 8}};
    struct separator *separator = field;
    char coded[2] = "", *end;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        text = strcasecmp(text, names[i][0]) == 0 ? names[i][1] : text;
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        struct span digits = span_of(text);
        long code = take(&digits, codes[i].prefix) ? strtol(digits.at, &end, codes[i].base) : 0;
        if (code > 0 && code < 128 && !*end) {
            *coded = (char)code;
            text = coded;
        }
    }
    if (!*text || strlen(text) >= sizeof separator->text || strpbrk(text, "\"\r\n") ||
        (text[1] && isalnum((unsigned char)*text)))
        return "give tab, space, a code such as \\001, or up to 7 bytes of punctuation without a "
               "quote";
    snprintf(separator->text, sizeof separator->text, "%s", text);
    return NULL;
}

static const struct setting record_settings[] = {
    {"key", "COLUMN", SETTING_TEXT, AT(recipe.choice.key),
     .help = "a column's name, a path in JSON such as repo.name, or a field's number from 1"},
    {"format", "NAME", SETTING_CHOICE, AT(recipe.choice.format),
     "csv, tsv, jsonl, or log, whose fields are parted by blanks as in awk", "auto",
     .choices = record_formats},
    {"separator", "TEXT", SETTING_CUSTOM, AT(recipe.choice.separator),
     "what parts the fields of a table, such as '|', '::', tab or ctrl-a (default: whichever fits)",
     .parse = parse_separator},
    {"escape", "NAME", SETTING_CHOICE, AT(recipe.choice.escape),
     "what a backslash escapes in a table: none; spark, a quote between quotes; or hive, a "
     "separator too",
     "auto", .choices = escape_names},
    {"header", NULL, SETTING_SWITCH, AT(recipe.choice.has_header),
     .help = "with a field's number: the first line is no record"},
    {"no-quotes", NULL, SETTING_SWITCH, AT(recipe.choice.no_quotes),
     .help = "quotes in a table are plain text, and every line is a record"},
};
static const struct setting_group record_group = {SETTING_GROUP("Records", record_settings)};

static const struct setting index_settings[] = {
    {"block-size", "SIZE", SETTING_SIZE, AT(recipe.block_bytes),
     "size of a block; to plan with the index, that of the files in HDFS", "128MiB", .least = 1},
    {"alpha", "SHARE", SETTING_SHARE, AT(recipe.alpha),
     "the share of each block's keys, largest first, whose sizes are exact", .fallback = "0.3"},
    {"memory", "SIZE", SETTING_SIZE, AT(recipe.memory),
     "in place of --alpha: as many exact sizes as fit in an index of this size", .least = 1},
    {"false-positives", "SHARE", SETTING_SHARE, AT(recipe.false_rate),
     "how often a block's filter claims a key that it lacks", "0.01", .least = 1e-6, .most = 0.5},
    {"output", "FILE", SETTING_TEXT, AT(output), "where to write the index", .letter = 'o'},
    {"json", NULL, SETTING_SWITCH, AT(json), .help = "write the summary as JSON"},
};
static const struct setting_group index_group = {SETTING_GROUP("The index", index_settings)};

static void check_flags(const struct command_line *line, const struct flags *flags)
{
    const struct key_choice *choice = &flags->recipe.choice;
    if (!choice->key || !*choice->key)
        fail_usage("index build needs --key; give a column's name, a path in JSON or a field's "
                   "number");
    if (!flags->output)
        fail_usage("index build needs a file to write; give -o INDEX");
    if (line_given(line, "alpha") && line_given(line, "memory"))
        fail_usage("--alpha and --memory both set how many sizes are exact; drop one");
    if ((*choice->separator.text || choice->escape || choice->no_quotes) &&
        choice->format > FORMAT_TSV)
        fail_usage("--%s is for tables; drop it, or --format", *choice->separator.text ? "separator"
                                                               : choice->escape        ? "escape"
                                                                                : "no-quotes");
    if (strcmp(flags->output, "-") == 0 && (flags->json || isatty(STDOUT_FILENO)))
        fail_usage("an index is binary, and needs standard output to itself; give -o a file");
    output_check(flags->output);
}

/* Whether a file has been met before, under any name. */
static bool is_met_again(struct names *met, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    const uint64_t identity[] = {status.st_dev, status.st_ino};
    uint32_t count = met->count;
    return names_add(met, (const char *)identity, sizeof identity) < count;
}

static struct data_file *examine_files(const struct command_line *line, const struct flags *flags)
{
    struct names met = {0};
    for (uint32_t i = 0; i < line->operand_count; i++)
        if (is_met_again(&met, line->operands[i]))
            fail_usage("%s is named twice; name it once", line->operands[i]);
    if (is_met_again(&met, flags->output))
        fail_usage("the index would replace %s, which is to be read; give -o another name",
                   flags->output);
    names_free(&met);
    struct data_file *files = NEW(struct data_file, line->operand_count);
    for (uint32_t i = 0; i < line->operand_count; i++) {
        files[i] = data_file_examine(line->operands[i], &flags->recipe.choice);
        if (files[i].dialect.has_single_quotes)
            warn(
                "%s: a field in single quotes seems to hold the separator, so the wrong one may be "
                "taken for the key; only double quotes count",
                files[i].path);
    }
    return files;
}

static void judge_counts(const struct index_counts *counts, const struct data_file *first,
                         const char *key)
{
    if (counts->records == 0)
        fail("%s: there are no records to index; check the command that wrote it", first->path);
    if (counts->keyless_records == counts->records)
        fail("%s: read as %s, no record has the key \"%.200s\"; check --key, or give --format",
             first->path, dialect_in_words(&first->dialect), key);
    if (counts->keyless_records > 0)
        warn("%s record%s of %s without the key \"%.200s\" %s left out",
             show_count(counts->keyless_records).text, plural(counts->keyless_records),
             show_count(counts->records).text, key, counts->keyless_records == 1 ? "is" : "are");
    if (counts->wide_rows > 0)
        warn("%s row%s more fields than the table, so the wrong one may be taken for the key; put "
             "double quotes round a field that holds the separator",
             show_count(counts->wide_rows).text, counts->wide_rows == 1 ? " has" : "s have");
    if (counts->mended_keys > 0)
        warn("the key of %s record%s is not UTF-8, and was read as Latin-1; if that is wrong, "
             "convert the file with iconv",
             show_count(counts->mended_keys).text, plural(counts->mended_keys));
}

static void warn_of_thin_filters(const struct flags *flags)
{
    struct stat status;
    if (stat(flags->output, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    struct stored_index index;
    index_open(&index, flags->output);
    struct index_stats stats = index_stats_of(&index);
    if (stats.false_rate > 2 * flags->recipe.false_rate)
        warn("in so little memory the filters claim %s of the keys that they lack, so fewer blocks "
             "can be skipped; raise --memory",
             show_share(stats.false_rate).text);
    index_close(&index);
}

static void summarise(const struct flags *flags, const struct index_counts *counts,
                      const struct data_file *files, uint32_t file_count)
{
    if (flags->recipe.memory > 0)
        warn_of_thin_filters(flags);
    const struct display display = {.json = flags->json, .output = "-"};
    struct report report = display_open(&display);
    if (report.json)
        index_counts_put_json(report.json, counts, file_count);
    if (report.page)
        index_counts_describe(report.page, counts, files, file_count);
    display_close(&report, NULL, NULL, NULL);
}

static bool is_standard_output(const char *path)
{
    struct stat named, out;
    return strcmp(path, "-") == 0 || (stat(path, &named) == 0 && fstat(STDOUT_FILENO, &out) == 0 &&
                                      named.st_dev == out.st_dev && named.st_ino == out.st_ino);
}

static void run(struct command_line *line)
{
    struct flags flags = {0};
    line_bind(line, &record_group, &flags);
    line_bind(line, &index_group, &flags);
    line_parse(line);
    check_flags(line, &flags);

    double began = clock_seconds();
    struct data_file *files = examine_files(line, &flags);
    char *home = NULL;
    for (uint32_t i = 0; !home && i < line->operand_count; i++)
        home = *line->operands[i] == '/' ? NULL : index_home(flags.output);
    flags.recipe.home = home;
    bool has_summary = !is_standard_output(flags.output);
    FILE *out = output_open(flags.output);
    struct index_counts counts =
        index_build(out, files, line->operand_count, &flags.recipe, line->threads);
    judge_counts(&counts, files, flags.recipe.choice.key);
    output_close(out);
    phase_end("build", began);
    if (has_summary)
        summarise(&flags, &counts, files, line->operand_count);

    free(home);
    free(files);
    line_close(line);
}

const struct command index_build_command = {
    .name = "index build",
    .operands = "FILE... --key COLUMN -o INDEX",
    .least_operands = 1,
    .most_operands = UINT32_MAX,
    .summary = "read files of records once, and write their index",
    .description =
        "Index CSV, TSV, JSON Lines or logs by one key. A record belongs to the block in "
        "which it starts, and its size includes its line end. The files must be plain "
        "files, not compressed and not UTF-16, since the index is of their offsets.",
    .examples = "berth index build ratings.csv --key movieId -o ratings.idx\n"
                "berth index build events/*.json --key repo.name --memory 20MB -o events.idx\n"
                "berth index build access.log --key 7 --block-size 64MiB -o paths.idx",
    .run = run,
};
