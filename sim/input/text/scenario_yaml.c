#include "input/text/scenario_yaml.h"

#include <inttypes.h>

#include <yaml.h>

#include "base/memory.h"
#include "input/text/source.h"

enum { MOST_BYTES = 1 << 20, MOST_KEYS = 1000, MOST_ALTERNATIVES = 50 };

struct reader {
    yaml_parser_t parser;
    yaml_event_t event;
    const char *text;
    struct scenario_file *file;
    struct error *error;
    uint64_t vary_line, alternatives_line;
    uint32_t alternative; /* that is being read, from 1 */
};

static uint64_t event_line(const struct reader *reader)
{
    return reader->event.start_mark.line + 1;
}

#define REFUSE(reader, ...) \
    error_at((reader)->error, (reader)->file->name, event_line(reader), __VA_ARGS__)

static bool refuse_syntax(const struct reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    if (parser->error == YAML_MEMORY_ERROR)
        out_of_memory();
    uint64_t line = parser->problem_mark.line + 1;
    if (parser->error == YAML_READER_ERROR)
        for (size_t at = 0; at < parser->problem_offset; at++)
            line += reader->text[at] == '\n';
    /* A quote, a bracket or a key that is left open is only missed further down. */
    else if (parser->context && !strstr(parser->context, "block"))
        line = parser->context_mark.line + 1;
    return error_at(reader->error, reader->file->name, line,
                    "this is not YAML (%s); write \"setting: value\", indent with spaces and not "
                    "tabs, and quote a value that starts with a sign such as *",
                    parser->problem);
}

static bool advance(struct reader *reader)
{
    yaml_event_delete(&reader->event);
    if (!yaml_parser_parse(&reader->parser, &reader->event))
        return refuse_syntax(reader);
    const yaml_event_t *event = &reader->event;
    if (event->type == YAML_ALIAS_EVENT)
        return REFUSE(reader, "*%.200s is an alias; write the value out, or quote a pattern",
                      (const char *)event->data.alias.anchor);
    if (event->type == YAML_SCALAR_EVENT &&
        memchr(event->data.scalar.value, '\0', event->data.scalar.length))
        return REFUSE(reader, "the text has a zero byte; remove it");
    return true;
}

static const char *scalar(const struct reader *reader)
{
    return reader->event.type == YAML_SCALAR_EVENT ? (const char *)reader->event.data.scalar.value
                                                   : NULL;
}

static bool is_plain(const struct reader *reader, const char *word)
{
    return scalar(reader) && reader->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           strcasecmp(scalar(reader), word) == 0;
}

static bool read_value(struct reader *reader, struct scenario_entry *entry)
{
    if (!scalar(reader))
        return REFUSE(reader,
                      "%.200s has a %s inside it; give a value or a list of values, and put each "
                      "setting at the start of a line",
                      entry->key,
                      reader->event.type == YAML_MAPPING_START_EVENT ? "mapping" : "list");
    if (is_plain(reader, ""))
        return REFUSE(reader, "%.200s lacks a value; give one, or drop the line", entry->key);
    bool is_null = is_plain(reader, "null") || is_plain(reader, "~");
    RESERVE(entry->values, entry->capacity, entry->count + 1);
    entry->values[entry->count++] =
        (struct scenario_value){is_null ? NULL : text_copy(scalar(reader)), event_line(reader)};
    return true;
}

static bool refuse_repeat(const struct reader *reader, uint64_t first_line)
{
    return REFUSE(reader, "%.200s is already given on line %" PRIu64 "; keep one of the two",
                  scalar(reader), first_line);
}

static bool read_entry(struct reader *reader, bool is_varied)
{
    struct scenario_file *file = reader->file;
    if (!scalar(reader))
        return REFUSE(reader, "a key here is not a word; write \"setting: value\"");
    if (file->count == MOST_KEYS)
        return REFUSE(reader, "there are over 1,000 keys; check that this is the right file");
    for (size_t i = 0; i < file->count; i++)
        if (file->entries[i].is_varied == is_varied &&
            file->entries[i].alternative == reader->alternative &&
            strcmp(file->entries[i].key, scalar(reader)) == 0)
            return refuse_repeat(reader, file->entries[i].line);
    RESERVE(file->entries, file->capacity, file->count + 1);
    struct scenario_entry *entry = &file->entries[file->count++];
    *entry = (struct scenario_entry){.key = text_copy(scalar(reader)),
                                     .line = event_line(reader),
                                     .is_varied = is_varied,
                                     .alternative = reader->alternative,
                                     .is_json = reader->event.data.scalar.style ==
                                                YAML_DOUBLE_QUOTED_SCALAR_STYLE};
    if (!advance(reader))
        return false;
    entry->is_list = reader->event.type == YAML_SEQUENCE_START_EVENT;
    if (!entry->is_list)
        return read_value(reader, entry);
    while (advance(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        if (!read_value(reader, entry))
            break;
    }
    return false;
}

static bool read_entries(struct reader *reader, bool are_varied)
{
    while (advance(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        if (!read_entry(reader, are_varied))
            break;
    }
    return false;
}

/* Go to the value of a key that may stand only once, and keep its line. */
static bool enter_section(struct reader *reader, uint64_t *line)
{
    if (*line)
        return refuse_repeat(reader, *line);
    *line = event_line(reader);
    return advance(reader);
}

static bool read_vary(struct reader *reader)
{
    if (!enter_section(reader, &reader->vary_line))
        return false;
    if (reader->event.type != YAML_MAPPING_START_EVENT)
        return REFUSE(reader, "vary is not a mapping; below it, indent lines such as "
                              "\"nodes: [16, 32]\"");
    return read_entries(reader, true);
}

static bool read_alternative(struct reader *reader)
{
    struct names *names = &reader->file->alternatives;
    const char *name = scalar(reader);
    if (!name || !*name)
        return REFUSE(reader, "an alternative has no name; write one, with a colon after it");
    if (names->count == MOST_ALTERNATIVES)
        return REFUSE(reader, "there are over 50 alternatives; for a range of values, use vary");
    reader->alternative = names->count + 1;
    if (names_add(names, name, strlen(name)) + 1 != reader->alternative)
        return REFUSE(reader, "two alternatives are named %.200s; rename one", name);
    if (!advance(reader))
        return false;
    if (reader->event.type != YAML_MAPPING_START_EVENT)
        return REFUSE(reader,
                      "%.200s has no settings; below it, indent lines such as \"nic: 25Gb/s\"",
                      names_get(names, names->count - 1));
    return read_entries(reader, false);
}

static bool read_alternatives(struct reader *reader)
{
    if (!enter_section(reader, &reader->alternatives_line))
        return false;
    if (reader->event.type != YAML_MAPPING_START_EVENT)
        return REFUSE(reader,
                      "alternatives is not a mapping; below it, indent each one's name with "
                      "a colon and no dash, and below that its settings");
    while (advance(reader)) {
        reader->alternative = 0;
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        if (!read_alternative(reader))
            break;
    }
    return false;
}

static bool read_settings(struct reader *reader)
{
    if (reader->event.type != YAML_MAPPING_START_EVENT)
        return REFUSE(reader, "this is not a mapping of settings; write lines such as \"nodes: "
                              "64\", with a space after the colon");
    while (advance(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        const char *key = scalar(reader) ? scalar(reader) : "";
        if (!(strcmp(key, "vary") == 0           ? read_vary(reader)
              : strcmp(key, "alternatives") == 0 ? read_alternatives(reader)
                                                 : read_entry(reader, false)))
            break;
    }
    return false;
}

/* A document with nothing in it, as after a closing "---", does not count. */
static bool read_documents(struct reader *reader)
{
    for (bool seen = false; advance(reader);) {
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        if (!advance(reader))
            break;
        if (is_plain(reader, ""))
            continue;
        if (seen)
            return REFUSE(reader, "a second document starts here; keep one scenario in a file");
        seen = true;
        if (!read_settings(reader))
            break;
    }
    return false;
}

bool parse_scenario(const char *name, const char *text, struct scenario_file *file,
                    struct error *error)
{
    struct reader reader = {.text = text, .file = file, .error = error};
    file->name = name;
    if (!yaml_parser_initialize(&reader.parser))
        out_of_memory();
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)text, strlen(text));
    bool done = read_documents(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    return done;
}

/* Text copied from a web page has no-break spaces where YAML needs plain ones. */
static void append_line(struct text *text, struct span line)
{
    for (const char *space; (space = span_find(line, "\u00a0"));) {
        text_append(text, (struct span){line.at, space});
        text_append(text, span_of(" "));
        line.at = space + strlen("\u00a0");
    }
    while (take_last(&line, " ") || take_last(&line, "\t"))
        continue;
    text_append(text, line);
    text_append(text, span_of("\n"));
}

bool read_scenario(const char *path, struct scenario_file *file, struct error *error)
{
    struct source source;
    struct text text = {0};
    source_open(&source, path, error);
    size_t margin = SIZE_MAX; /* the tabs before the first setting, which a paste has put there */
    for (struct span line; source_line(&source, &line);) {
        size_t tabs = 0;
        while (tabs < margin && take(&line, "\t"))
            tabs++;
        if (margin == SIZE_MAX && !span_is_empty(span_trim(line)))
            margin = tabs;
        append_line(&text, line);
        if (text.length > MOST_BYTES)
            source_refuse(&source,
                          "a scenario is at most 1 MiB; check that this is the right file");
    }
    bool done = !source.failed && parse_scenario(source.name, text_span(&text).at, file, error);
    source_close(&source);
    free(text.bytes);
    return done;
}

void scenario_file_free(struct scenario_file *file)
{
    for (size_t i = 0; i < file->count; i++) {
        for (size_t value = 0; value < file->entries[i].count; value++)
            free(file->entries[i].values[value].text);
        free(file->entries[i].values);
        free(file->entries[i].key);
    }
    free(file->entries);
    names_free(&file->alternatives);
    *file = (struct scenario_file){0};
}
