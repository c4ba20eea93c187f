/* The tables in which Hadoop looks up a host's rack: TableMapping's, a topology script's data,
 * Ambari's and Cloudera's. They have no header, and list a host under each of its names. */
#include <ctype.h>

#include "base/memory.h"
#include "input/layout/readers.h"
#include "model/aliases.h"

struct entry {
    char *name, *rack;
    uint64_t line;
    bool is_alias; /* of the entry before, on the same line */
};

struct table {
    struct source *source;
    struct entry *entries;
    size_t count, capacity;
};

static void add_entry(struct table *table, struct span name, struct span rack, bool is_alias)
{
    RESERVE(table->entries, table->capacity, table->count + 1);
    table->entries[table->count++] = (struct entry){
        text_format("%.*s", (int)span_length(name), name.at),
        text_format("%.*s", (int)span_length(rack), rack.at), table->source->line, is_alias};
}

static bool is_host(struct span word)
{
    for (const char *at = word.at; at < word.end; at++)
        if (!isalnum((unsigned char)*at) && !strchr(".-_:[]%", *at))
            return false;
    return !span_is_empty(word);
}

/* Without its slash, a rack follows an address, has a number or says what it is. */
static bool is_bare_rack(struct span word, struct span host)
{
    if (is_digit(*host.at) && span_find(host, ".") && !span_find(word, "."))
        return true;
    for (const char *at = word.at; at < word.end; at++)
        if (is_digit(*at))
            return !span_find(word, ".");
    return span_find(word, "rack") || span_find(word, "Rack") || span_find(word, "/");
}

static unsigned split_words(struct span line, struct span *words)
{
    static const char gaps[] = " \t=,;\"'{}";
    unsigned count = 0;
    for (;; count += !span_is_empty(words[count])) {
        for (skip_blanks(&line); !span_is_empty(line) && strchr(gaps, *line.at); skip_blanks(&line))
            line.at++;
        if (span_is_empty(line) || *line.at == '#')
            break;
        for (words[count].at = line.at; !span_is_empty(line) && !strchr(gaps, *line.at);)
            line.at++;
        words[count].end = line.at;
        if (words[count].end[-1] == ':' && !span_find(words[count], "::"))
            words[count].end--;
    }
    return count;
}

/* NAME... RACK, any number of times; or /RACK HOST... */
static bool read_words(struct table *table, const struct span *words, unsigned count)
{
    bool rack_leads = span_starts(words[0], "/");
    unsigned first = rack_leads;
    for (unsigned i = first; i < count; i++) {
        bool is_rack = span_starts(words[i], "/") ||
                       (!rack_leads && i > first && i + 1 == count && first == 0 && count <= 3 &&
                        is_bare_rack(words[i], words[i - 1]));
        if (is_rack ? rack_leads || i == first : !is_host(words[i]))
            return false;
        if (rack_leads)
            add_entry(table, words[first++], words[0], false);
        for (unsigned name = first; is_rack && name < i; name++)
            add_entry(table, words[name], words[i], name > first);
        first = is_rack ? i + 1 : first;
    }
    return first == count && count > 1;
}

static struct span attribute(struct span element, const char *name)
{
    for (const char *at; (at = span_find(element, name));) {
        element.at = at + strlen(name);
        skip_blanks(&element);
        if (!isspace((unsigned char)at[-1]) || !take(&element, "="))
            continue;
        skip_blanks(&element);
        const char *quote = take(&element, "'") ? "'" : take(&element, "\"") ? "\"" : NULL;
        const char *end = quote ? span_find(element, quote) : NULL;
        if (end)
            return (struct span){element.at, end};
    }
    return span_of("");
}

/* <node name="HOST" rack="RACK"/>, among other elements and comments. */
static void read_xml(struct table *table)
{
    struct text open = {0}; /* the text from a "<" whose end has not come yet */
    for (struct span line; open.length < MAX_LINE_BYTES && source_line(table->source, &line);) {
        text_append(&open, line);
        text_append(&open, span_of(" "));
        struct span rest = text_span(&open);
        for (const char *end; (rest.at = span_find(rest, "<")) &&
                              (end = span_find(rest, span_starts(rest, "<!--") ? "-->" : ">"));
             rest.at = end) {
            struct span element = {rest.at, end};
            if (!take(&element, "<node") || span_is_empty(attribute(element, "name")))
                continue;
            add_entry(table, attribute(element, "name"), attribute(element, "rack"), false);
        }
        open.length = rest.at ? span_length(rest) : 0;
        if (rest.at)
            memmove(open.bytes, rest.at, open.length);
    }
    if (open.length > 0)
        source_fail(table->source, "the XML is cut short; copy the file again");
    free(open.bytes);
}

static bool is_remark(struct span line)
{
    return span_starts(line, "```") || span_starts(line, ";") || span_starts(line, "\032") ||
           (span_starts(line, "[") && line.end[-1] == ']' && !span_find(line, ":"));
}

/* Lines above the first entry are a title or a header. */
static void read_lines(struct table *table)
{
    struct span *words = NULL;
    for (struct span line; source_tidy_line(table->source, &line);) {
        words = reallocate(words, span_length(line) / 2 + 2, sizeof *words);
        unsigned count = is_remark(line) ? 0 : split_words(line, words);
        size_t before = table->count;
        if (count == 0 || read_words(table, words, count))
            continue;
        if (before > 0 && !csv_is_total(words[0]))
            source_fail(table->source, "'%.*s' is not a host and its rack; write it as HOST /RACK",
                        SHOWN(line));
        while (table->count > before) {
            free(table->entries[--table->count].name);
            free(table->entries[table->count].rack);
        }
    }
    free(words);
}

/* Ambari and Cloudera write each host's name, and then its address. */
static bool is_in_pairs(const struct table *table)
{
    for (const struct entry *at = table->entries; table->count % 2 == 0; at += 2) {
        if (at == table->entries + table->count)
            return true;
        if (at[1].is_alias || is_address(at[0].name) == is_address(at[1].name) ||
            strcmp(at[0].rack, at[1].rack) != 0)
            break;
    }
    return false;
}

bool read_host_table(struct source *source, struct topology *topology)
{
    struct table table = {.source = source};
    (span_find(source_head(source), "<node") ? read_xml : read_lines)(&table);
    bool in_pairs = table.count > 0 && is_in_pairs(&table);
    uint32_t node = BERTH_NONE;
    topology->may_repeat_hosts = !in_pairs;
    for (size_t i = 0; i < table.count; i++) {
        struct entry *entry = &table.entries[i];
        source->line = entry->line;
        if (entry->is_alias || (in_pairs && i % 2))
            topology_add_alias(topology, node, span_of(entry->name));
        else
            node = topology_add_node(topology, span_of(entry->name), span_of(entry->rack));
        free(entry->name);
        free(entry->rack);
    }
    free(table.entries);
    if (table.count == 0)
        source_refuse(
            source,
            "this is no topology; give what 'hdfs dfsadmin -report' or '-printTopology' prints, a "
            "host and its rack on each line, or a CSV file with the columns node,rack");
    return !source->failed;
}
