/* The hosts that have workers, from a CSV file or a hostfile, matched to a catalog's nodes. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>

#include "base/memory.h"
#include "input/text/csv_table.h"
#include "input/topology/hostfile.h"
#include "input/trace/tasks_csv.h"
#include "model/aliases.h"

enum { NODE, SLOTS, SPEED };
enum { FIRST_USER_PORT = 1024, NAMES_SHOWN = 3 };

static const struct csv_format workers_format = {"worker list", 1, {"node", "slots", "speed"}};

struct worker_reader {
    struct source source;
    struct catalog *catalog;
    struct host_list *host_list;
    struct alias_index index;
    uint32_t known_nodes;          /* before any was added for a worker */
    bool is_port[FIRST_USER_PORT]; /* of some DataNode */
    uint32_t *node_host;           /* [nodes]: its place in the host list, plus one */
    bool repeats;                  /* some host is listed once for each of its workers */
    uint64_t column_sum;           /* of a table's slots */
    struct names dead;
    struct text name;
    size_t host_capacity, node_capacity;
};

static const char *node_name(const struct worker_reader *reader, uint32_t node)
{
    return names_get(&reader->catalog->node_names, node);
}

static struct span host_part(const char *name)
{
    struct span host = span_of(name);
    take_host_number(&host, &(uint64_t){0});
    return host;
}

/* One short name can fit the machines of two domains. Only a name that the layout or the topology
 * spells out may stand for nodes at several addresses. */
static bool check_one_machine(struct worker_reader *reader, uint32_t count)
{
    const uint32_t *found = reader->index.found;
    struct span first = host_part(node_name(reader, found[0]));
    for (uint32_t i = 1; i < count; i++) {
        struct span other = host_part(node_name(reader, found[i]));
        if (span_length(other) == span_length(first) &&
            strncasecmp(first.at, other.at, span_length(first)) == 0)
            continue;
        for (char *at = reader->name.bytes; *at; at++)
            *at = (char)tolower((unsigned char)*at);
        struct span host = host_part(reader->name.bytes);
        return names_find(&reader->index.hosts, host.at, span_length(host)) != BERTH_NONE ||
               source_fail(&reader->source, "%.200s could be %.200s or %.200s; give its full name",
                           reader->name.bytes, node_name(reader, found[0]),
                           node_name(reader, found[i]));
    }
    return true;
}

/* How many nodes the name stands for; they are then in index.found. */
static uint32_t find_or_add_nodes(struct worker_reader *reader, struct span name)
{
    text_set(&reader->name, name);
    uint32_t count = alias_index_find(&reader->index, reader->catalog, reader->name.bytes);
    if (count)
        return count;
    uint32_t node = catalog_add_node(reader->catalog, name.at, span_length(name));
    alias_index_add(&reader->index, reader->catalog, node, reader->name.bytes);
    RESERVE(reader->node_host, reader->node_capacity, node + 1);
    reader->node_host[node] = 0;
    return alias_index_find(&reader->index, reader->catalog, reader->name.bytes);
}

/* The node that stands for those found: one that is listed already, or else the first alive. */
static uint32_t choose_node(const struct worker_reader *reader, uint32_t count)
{
    uint32_t chosen = BERTH_NONE;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t node = reader->index.found[i];
        if (reader->node_host[node])
            return node;
        if (chosen == BERTH_NONE && reader->catalog->nodes[node].state != NODE_DEAD)
            chosen = node;
    }
    return chosen;
}

static uint32_t one_unless_given(uint32_t slots)
{
    return slots == BERTH_NONE ? 1 : slots;
}

static bool list_again(struct worker_reader *reader, struct host *host, struct host_line line)
{
    reader->repeats |= line.slots == BERTH_NONE;
    host->slots = one_unless_given(host->slots) + one_unless_given(line.slots);
    if (host->slots > MAX_SLOTS)
        return source_fail(&reader->source, "%.*s has more than %d slots in all; give it fewer",
                           SHOWN(line.name), MAX_SLOTS);
    if (isnan(host->speed))
        host->speed = line.speed;
    return isnan(line.speed) || line.speed == host->speed ||
           source_fail(&reader->source, "%.*s has two speeds, %g and %g; give it one",
                       SHOWN(line.name), host->speed, line.speed);
}

static bool add_host(struct worker_reader *reader, struct host_line line)
{
    struct host_list *host_list = reader->host_list;
    if (line.slots == 0)
        return true;
    if (line.speed == 0)
        return source_fail(&reader->source,
                           "%.*s has speed 0, so it would never finish; give 1 for the usual speed",
                           SHOWN(line.name));
    uint32_t count = find_or_add_nodes(reader, line.name), node = choose_node(reader, count);
    if (!check_one_machine(reader, count))
        return false;
    if (node == BERTH_NONE) {
        names_add(&reader->dead, line.name.at, span_length(line.name));
        return true;
    }
    uint32_t listed = reader->node_host[node];
    if (!listed) {
        RESERVE(host_list->hosts, reader->host_capacity, host_list->host_count + 1);
        host_list->hosts[host_list->host_count++] =
            (struct host){node, line.slots, .speed = line.speed};
    }
    for (uint32_t i = 0; i < count; i++)
        if (!reader->node_host[reader->index.found[i]])
            reader->node_host[reader->index.found[i]] = listed ? listed : host_list->host_count;
    return !listed || list_again(reader, &host_list->hosts[listed - 1], line);
}

/* MPICH writes HOST:SLOTS, and Hadoop HOST:PORT. */
static struct host_line with_colon_slots(const struct worker_reader *reader, struct host_line line)
{
    struct span host = line.name;
    uint64_t number;
    if (line.slots == BERTH_NONE && take_host_number(&host, &number) && number < FIRST_USER_PORT &&
        !reader->is_port[number])
        return (struct host_line){host, (uint32_t)number, line.speed};
    return line;
}

/* A spreadsheet's sum under the table would pass for a host. */
static bool is_total(struct worker_reader *reader, struct span name, uint64_t slots)
{
    bool is_sum = slots == reader->column_sum;
    reader->column_sum += slots == BERTH_NONE ? 0 : slots;
    return is_sum && csv_is_total(name);
}

static bool read_row(void *context, struct csv_row *row)
{
    struct host_line line = {.speed = NAN};
    uint64_t slots = BERTH_NONE;
    if (!csv_name(row, NODE, &line.name) ||
        (csv_given(row, SLOTS) && !csv_count(row, SLOTS, MAX_SLOTS, &slots)) ||
        (csv_given(row, SPEED) && !csv_amount(row, SPEED, &line.speed)))
        return false;
    if (is_total(context, line.name, slots))
        return csv_skip_total(row);
    line.slots = (uint32_t)slots;
    return add_host(context, with_colon_slots(context, line));
}

static bool is_separator(char c)
{
    return c == ',' || c == ';' || c == '\t' || c == '|' || c == '"';
}

/* How many cells the line would have in a table, and whether one is the heading `node`. */
static unsigned count_cells(struct span line, bool *has_heading)
{
    for (unsigned count = 1;; count++, line.at++) {
        const char *start = line.at;
        while (!span_is_empty(line) && !is_separator(*line.at))
            line.at++;
        bool is_alone = count == 1 && span_is_empty(line);
        *has_heading |= heading_likeness((struct span){start, line.at}, "node",
                                         &(struct unit){0}) >= (is_alone ? SPELLS_IT : MEANS);
        if (span_is_empty(line))
            return count;
    }
}

/* A hostfile's comment can look like a header, so a header that starts with # counts only above
 * rows of several cells. */
static bool is_table(struct source *source)
{
    bool has_header = false, has_comment_header = false, has_cells = true;
    struct span line;
    source_peek(source);
    while (!has_header && source_tidy_line(source, &line)) {
        if (span_starts(line, "#"))
            count_cells(line, &has_comment_header);
        else if (!span_is_empty(line))
            has_cells &= count_cells(line, &has_header) > 1 && !span_find(line, "=");
    }
    source_rewind(source);
    return (has_header && csv_fit(source, &workers_format) == CSV_FITS) ||
           (has_comment_header && has_cells);
}

static bool read_hosts(struct worker_reader *reader)
{
    struct source *source = &reader->source;
    if (is_table(source))
        return csv_read(source, &workers_format, read_row, reader);
    struct host_line host;
    for (struct span line; source_tidy_line(source, &line) && parse_host_line(source, line, &host);)
        if (!span_is_empty(host.name))
            add_host(reader, with_colon_slots(reader, host));
    return !source->failed;
}

/* A few of the names from `first` on. The caller frees them. */
static char *some_names(const struct names *names, uint32_t first)
{
    struct text list = {0};
    for (uint32_t i = first; i < names->count && i - first < NAMES_SHOWN; i++) {
        text_append(&list, span_of(i > first ? ", " : ""));
        struct span name = span_of(names_get(names, i));
        text_append(&list, (struct span){name.at, name.at + span_shown_length(name)});
    }
    text_append(&list, span_of(names->count - first > NAMES_SHOWN ? ", ..." : ""));
    return list.bytes;
}

static bool check_alive(struct worker_reader *reader)
{
    uint32_t dead = reader->dead.count, alive = reader->host_list->host_count;
    if (!dead)
        return alive || source_refuse(&reader->source, "there are no workers; list at least one "
                                                       "host, with one slot or more");
    char *names = some_names(&reader->dead, 0);
    if (alive)
        warn("%s: the workers of %" PRIu32 " dead node%s are left out (%s)", reader->source.name,
             dead, plural(dead), names);
    else
        source_refuse(&reader->source, "every worker is on a dead node (%s); list a live one",
                      names);
    free(names);
    return alive;
}

static void warn_of_strangers(const struct worker_reader *reader)
{
    const struct names *nodes = &reader->catalog->node_names;
    if (nodes->count == reader->known_nodes || !reader->known_nodes)
        return;
    char *names = some_names(nodes, reader->known_nodes);
    warn("%s: %" PRIu32 " of %" PRIu32 " worker host%s matched no node (%s), so nothing is local "
         "there; the layout has names like %.200s: if these are the same machines, give --topology "
         "a CSV file with node,rack,alias and each worker's name as an alias; if they are "
         "DataNodes that hold none of these files, give it the output of hdfs dfsadmin -report",
         reader->source.name, nodes->count - reader->known_nodes, reader->host_list->host_count,
         plural(reader->host_list->host_count), names, node_name(reader, 0));
    free(names);
}

static void finish_host_list(const struct worker_reader *reader)
{
    struct host_list *host_list = reader->host_list;
    uint32_t nodes = reader->catalog->node_names.count;
    host_list->host_node = NEW(uint32_t, nodes);
    for (uint32_t node = 0; node < nodes; node++) {
        uint32_t listed = reader->node_host[node];
        host_list->host_node[node] = listed ? host_list->hosts[listed - 1].node : node;
    }
    for (uint32_t i = 0; reader->repeats && i < host_list->host_count; i++)
        host_list->hosts[i].slots = one_unless_given(host_list->hosts[i].slots);
}

static void index_nodes(struct worker_reader *reader)
{
    reader->host_list->first_stranger = reader->catalog->node_names.count;
    reader->node_capacity = reader->known_nodes = reader->catalog->node_names.count;
    reader->node_host = NEW(uint32_t, reader->known_nodes);
    alias_index_build(&reader->index, reader->catalog);
    for (uint32_t node = 0; node < reader->known_nodes; node++) {
        struct span name = span_of(node_name(reader, node));
        uint64_t port;
        if (take_host_number(&name, &port) && port < FIRST_USER_PORT)
            reader->is_port[port] = true;
    }
}

static bool finish_reading(struct worker_reader *reader, bool done)
{
    done = done && check_alive(reader);
    if (done) {
        warn_of_strangers(reader);
        finish_host_list(reader);
    }
    source_close(&reader->source);
    alias_index_free(&reader->index);
    names_free(&reader->dead);
    free(reader->node_host);
    free(reader->name.bytes);
    return done;
}

bool read_workers(const char *path, struct catalog *catalog, struct host_list *host_list,
                  struct error *error)
{
    struct worker_reader reader = {.catalog = catalog, .host_list = host_list};
    index_nodes(&reader);
    return finish_reading(&reader, source_open(&reader.source, path, error) && read_hosts(&reader));
}

bool list_workers(const char *name, const struct names *hosts, const uint32_t *slots,
                  struct catalog *catalog, struct host_list *host_list, uint32_t *nodes,
                  struct error *error)
{
    struct worker_reader reader = {
        .source = {.name = name, .error = error}, .catalog = catalog, .host_list = host_list};
    index_nodes(&reader);
    for (uint32_t i = 0; i < hosts->count && !reader.source.failed; i++) {
        struct host_line line = {span_of(names_get(hosts, i)),
                                 slots[i] < MAX_SLOTS ? slots[i] : MAX_SLOTS, NAN};
        nodes[i] = BERTH_NONE;
        if (line.slots > 0 && add_host(&reader, line))
            nodes[i] = choose_node(&reader, find_or_add_nodes(&reader, line.name));
    }
    return finish_reading(&reader, !reader.source.failed);
}
