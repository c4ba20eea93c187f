/* What `hdfs dfsadmin -printTopology` and `hdfs dfsadmin -report` print. Versions and vendors add
 * lines, so both are read by key, and other lines are skipped. */
#include <inttypes.h>
#include <strings.h>

#include "base/memory.h"
#include "input/layout/readers.h"
#include "input/topology/racks.h"

struct dfsadmin {
    struct source *source;
    struct topology *topology;
    struct text rack; /* of -printTopology's present list; empty outside one */

    enum node_state section;
    uint64_t live_left; /* Hadoop 1 has no sections, and lists the dead after so many live nodes */
    uint64_t promised, listed;
    uint32_t node; /* whose paragraph of -report this is, or BERTH_NONE */
};

static bool starts_in_any_case(struct span text, const char *word)
{
    return span_length(text) >= strlen(word) && strncasecmp(text.at, word, strlen(word)) == 0;
}

enum node_state node_state_named(struct span text)
{
    if (starts_in_any_case(text, "dead") || starts_in_any_case(text, "in maintenance"))
        return NODE_DEAD;
    if (starts_in_any_case(text, "decommissioned"))
        return NODE_DECOMMISSIONED;
    if (starts_in_any_case(text, "decommission") || starts_in_any_case(text, "entering"))
        return NODE_DECOMMISSIONING;
    return NODE_LIVE;
}

/* A node may be listed in two sections, and the worse state holds. */
static void worsen(struct dfsadmin *reader, uint32_t node, enum node_state state)
{
    struct node *known = &reader->topology->catalog.nodes[node];
    if (state > known->state)
        known->state = state;
}

/* ADDRESS:PORT [(HOST)] [STATE]. BERTH_NONE for any other text. */
static uint32_t read_node(struct dfsadmin *reader, struct span text, struct span rack)
{
    const char *space = span_find(text, " ");
    struct span name = {text.at, space ? space : text.end}, host = name;
    uint64_t port;
    if (!take_last_number(&host, &port) || !take_last(&host, ":") || span_is_empty(host) ||
        span_find(host, "/") || span_find(host, "@"))
        return BERTH_NONE;
    text.at = name.end;
    skip_blanks(&text);
    const char *close = take(&text, "(") ? span_find(text, ")") : NULL;
    uint32_t node = topology_add_node(reader->topology, name, rack);
    if (close) {
        topology_add_alias(reader->topology, node, (struct span){text.at, close});
        worsen(reader, node, node_state_named(span_trim((struct span){close + 1, text.end})));
    } else {
        worsen(reader, node, node_state_named(text));
    }
    return node;
}

/* The report leaves out the rack of a node in the default one. */
static void end_paragraph(struct dfsadmin *reader)
{
    if (reader->node != BERTH_NONE)
        catalog_set_rack(&reader->topology->catalog, reader->node, DEFAULT_RACK,
                         strlen(DEFAULT_RACK));
    reader->node = BERTH_NONE;
}

static bool take_key(struct span *line, const char *key)
{
    struct span rest = *line;
    if (!take(&rest, key))
        return false;
    skip_blanks(&rest);
    if (!take(&rest, ":"))
        return false;
    *line = span_trim(rest);
    return true;
}

static void read_paragraph_line(struct dfsadmin *reader, struct span line)
{
    struct catalog *catalog = &reader->topology->catalog;
    struct node *node = &catalog->nodes[reader->node];
    if (take_key(&line, "Hostname"))
        topology_add_alias(reader->topology, reader->node, line);
    else if (take_key(&line, "Rack"))
        place_in_rack(reader->source, catalog, reader->node, line);
    else if (take_key(&line, "Decommission Status"))
        worsen(reader, reader->node, node_state_named(line));
    else if (take_key(&line, "Configured Capacity"))
        take_number(&line, &node->capacity_bytes);
    else if (take_key(&line, "DFS Used"))
        take_number(&line, &node->used_bytes);
    else if (take_key(&line, "Last contact"))
        end_paragraph(reader);
}

static void start_paragraph(struct dfsadmin *reader, struct span name)
{
    end_paragraph(reader);
    reader->rack.length = 0;
    reader->node = read_node(reader, name, span_of(""));
    if (reader->node == BERTH_NONE)
        return;
    reader->listed++;
    worsen(reader, reader->node, reader->live_left ? reader->section : NODE_DEAD);
    reader->live_left -= reader->live_left > 0;
}

/* "Live datanodes (3):" and its like. */
static bool read_section(struct dfsadmin *reader, struct span line)
{
    uint64_t count = 0;
    if (!take_last(&line, ":"))
        return false;
    if (take_last(&line, ")") && take_last_number(&line, &count))
        take_last(&line, " (");
    if (!take_last(&line, " datanodes"))
        return false;
    end_paragraph(reader);
    reader->promised += count;
    reader->section = node_state_named(line);
    reader->live_left = UINT64_MAX;
    return true;
}

static void read_line(struct dfsadmin *reader, struct span line)
{
    /* No paragraph ends with a line that matters, so one without an ending has been cut. */
    bool is_whole = *reader->source->ending;
    if (read_section(reader, line))
        return;
    if (take_key(&line, "Datanodes available")) {
        take_number(&line, &reader->live_left);
    } else if (take_key(&line, "Name")) {
        if (is_whole)
            start_paragraph(reader, line);
    } else if (reader->node != BERTH_NONE) {
        if (is_whole || span_starts(line, "Last contact"))
            read_paragraph_line(reader, line);
    } else if (take_key(&line, "Rack")) {
        text_set(&reader->rack, line);
    } else if (reader->rack.length) {
        read_node(reader, line, text_span(&reader->rack));
    }
}

bool read_dfsadmin(struct source *source, struct topology *topology)
{
    struct dfsadmin reader = {
        .source = source, .topology = topology, .live_left = UINT64_MAX, .node = BERTH_NONE};
    for (struct span line; source_tidy_line(source, &line);)
        read_line(&reader, line);
    free(reader.rack.bytes);
    if (!topology->catalog.node_names.count)
        return source_refuse(
            source, "this is no topology; give what 'hdfs dfsadmin -printTopology' or "
                    "'-report' prints, a Rumen topology, or a CSV file with the columns node,rack");
    if (!source->failed && (reader.listed < reader.promised || reader.node != BERTH_NONE))
        warn("%s: the report is cut short after %" PRIu64
             " node%s; save 'hdfs dfsadmin -report' again",
             source->name, reader.listed, plural(reader.listed));
    return !source->failed;
}
