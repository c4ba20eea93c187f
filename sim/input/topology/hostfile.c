#include "input/topology/hostfile.h"

#include <math.h>

#include "base/memory.h"
#include "base/units.h"
#include "input/text/csv_table.h"

bool take_host_number(struct span *name, uint64_t *number)
{
    struct span host = *name;
    if (!take_last_number(&host, number) || !take_last(&host, ":") || span_is_empty(host) ||
        (span_find(host, ":") && host.end[-1] != ']'))
        return false;
    *name = host;
    return true;
}

/* Up to a blank or an equals sign. The blanks after it go too. */
static struct span take_word(struct span *line)
{
    struct span word = {line->at, line->at};
    for (; !span_is_empty(*line) && *line->at != '='; word.end = ++line->at) {
        skip_blanks(line);
        if (line->at != word.end)
            break;
    }
    return word;
}

static bool read_slots(struct source *source, struct span value, uint32_t *slots)
{
    struct span rest = value;
    uint64_t count;
    if (!take_number(&rest, &count) || !span_is_empty(rest) || count > MAX_SLOTS)
        return source_fail(source, "'%.*s' is no number of slots; give a whole number up to %d",
                           SHOWN(value), MAX_SLOTS);
    *slots = (uint32_t)count;
    return true;
}

static bool read_speed(struct source *source, struct span value, double *speed)
{
    char *text = text_format("%.*s", SHOWN(value));
    const char *advice = parse_number(text, speed);
    free(text);
    return !advice || source_fail(source, "'%.*s' is no speed; %s", SHOWN(value), advice);
}

/* Options that only an MPI launcher needs, such as a user name or a binding, are passed over. */
static bool read_options(struct source *source, struct span line, struct host_line *host)
{
    uint32_t most = BERTH_NONE;
    while (!span_is_empty(line) && !source->failed) {
        struct span key = take_word(&line);
        if (!take(&line, "="))
            return source_fail(source,
                               "'%.*s' follows the host %.*s; write one host a line, as "
                               "HOST or HOST slots=N",
                               SHOWN(key), SHOWN(host->name));
        skip_blanks(&line);
        struct span value = take_word(&line);
        if (csv_is_word(key, "slots") || csv_is_word(key, "slot") || csv_is_word(key, "cpu") ||
            csv_is_word(key, "count"))
            read_slots(source, value, &host->slots);
        else if (csv_is_word(key, "max slots"))
            read_slots(source, value, &most);
        else if (csv_is_word(key, "speed"))
            read_speed(source, value, &host->speed);
    }
    if (host->slots == BERTH_NONE)
        host->slots = most;
    return !source->failed;
}

static bool check_name(struct source *source, struct span name)
{
    if (span_is_empty(name))
        return source_fail(source, "the line names no host; write it as HOST slots=N");
    if (span_find(name, "[") && !span_starts(name, "["))
        return source_fail(source,
                           "'%.*s' is a range of hosts; list them one a line, as 'scontrol show "
                           "hostnames' does",
                           SHOWN(name));
    if (span_find(name, ",") || span_find(name, ";") || span_find(name, "|"))
        return source_fail(source,
                           "'%.*s' is not one host; write one host a line, or start a table with "
                           "the header node,slots",
                           SHOWN(name));
    return !span_starts(name, "^") ||
           source_fail(source, "'%.*s' excludes a host; list only the hosts that have workers",
                       SHOWN(name));
}

bool parse_host_line(struct source *source, struct span line, struct host_line *host)
{
    const char *comment = span_find(line, "#");
    line = span_trim((struct span){line.at, comment ? comment : line.end});
    *host = (struct host_line){span_of(""), BERTH_NONE, NAN};
    if (span_is_empty(line) || span_starts(line, "```") || span_equals(line, "\032"))
        return true;
    host->name = take_word(&line);
    const char *login_end = span_find(host->name, "@");
    if (login_end)
        host->name.at = login_end + 1;
    return check_name(source, span_starts(line, "=") ? span_of("") : host->name) &&
           read_options(source, line, host);
}
