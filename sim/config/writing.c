#include "config/writing.h"

#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "problem/cluster.h"

#define AT(member) offsetof(struct scenario, writing.member)

const char *parse_output(const char *text, void *field)
{
    static const char advice[] =
        "give a size up to 1PB, such as 64MB, or a percentage of the input up to 100000%";
    struct output_size *size = field;
    *size = (struct output_size){0};
    size_t length = strlen(text);
    if (length > 0 && text[length - 1] == '%') {
        char *number = text_format("%.*s", (int)length - 1, text);
        bool bad = parse_number(number, &size->share) || size->share > 1e5;
        free(number);
        size->share /= 100;
        return bad ? advice : NULL;
    }
    /* A bare 0.5 is meant as a share, and would be taken for bytes. */
    double bytes;
    if (parse_size(text, &bytes) || bytes > 1e15 ||
        (strchr(text, '.') && !parse_number(text, &bytes)))
        return advice;
    size->bytes = (uint64_t)bytes;
    return NULL;
}

static const struct setting settings[] = {
    {"write", "SIZE|SHARE", SETTING_CUSTOM, AT(size),
     "what each task writes after computing: a size, or a percentage of its input, such as 50%",
     .parse = parse_output},
    {"write-only", NULL, SETTING_SWITCH, AT(only),
     .help = "tasks read nothing; each writes as much as its blocks hold, unless --write says"},
    {"write-replicas", "N", SETTING_COUNT, AT(replicas),
     "nodes in a write's pipeline, the writer's first (default: 3)", .least = 1,
     .most = MOST_WRITE_REPLICAS},
    {"write-rate", "RATE", SETTING_RATE, AT(rate),
     "the most that one writer sends, to a disk or into the buffer (default: no limit)", .least = 1,
     .most = 1e18},
    {"early-close", NULL, SETTING_SWITCH, AT(early_close),
     .help = "a worker goes on while the end of its write drains to the disks, as in HadioFS"},
    {"write-buffer", "SIZE", SETTING_SIZE, AT(buffer),
     .help = "the most that a worker leaves undrained at an early close (default: 64MiB)"},
};
const struct setting_group writing_group = {SETTING_GROUP("Writes", settings)};

void writing_settle(struct command_line *line, struct scenario *scenario)
{
    const char *given = line_given_in(line, &writing_group);
    if (!given)
        return;
    if (!line_given(line, "write") && !line_given(line, "write-only"))
        fail_usage("--%s does nothing without --write or --write-only; add one, or drop it", given);
    if (scenario->writing.only)
        line_suggest(line, "write", "100%");
    if (scenario->writing.only && !writing_is_on(&scenario->writing))
        fail_usage("--write-only with nothing to write leaves no job; give --write a size");
    line_suggest(line, "write-replicas", scenario->storage.kind == STORAGE_SHARED ? "1" : "3");
    if (line_given(line, "write-buffer"))
        line_suggest(line, "early-close", "true");
    if (scenario->writing.early_close)
        line_suggest(line, "write-buffer", "64MiB");
}

void writing_leave_out(struct scenario *scenario)
{
    if (scenario->writing.only)
        fail_usage("a plan lists reads, and --write-only has none; use simulate");
    if (writing_is_on(&scenario->writing))
        warn("a plan lists only reads, so the writes are left out; simulate times them");
    scenario->writing = (struct writing){0};
}
