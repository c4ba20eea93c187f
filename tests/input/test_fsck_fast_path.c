/* The short way through a report gives what the long way does. Lines that end in "\r" alone never
 * take the short way. */
#include <inttypes.h>

#include <berth/rng.h>

#include "input/text/text.h"
#include "reading.h"

static berth_rng rng;

static uint32_t below(uint32_t bound)
{
    return berth_rng_below(&rng, bound);
}

static void append_owned(struct text *text, char *piece)
{
    text_append(text, span_of(piece));
    free(piece);
}

static char *place_of(uint32_t style, uint32_t node)
{
    if (style == 0)
        return text_format("DatanodeInfoWithStorage[10.0.0.%u:9866,DS-%u,DISK]", node, below(2));
    return style == 1 ? text_format("/r%u/10.0.0.%u:9866", node % 2, node)
                      : text_format("10.0.0.%u:50010", node);
}

static struct text draw_report(void)
{
    struct text text = {0};
    uint32_t style = below(3);
    uint64_t id = berth_rng_next(&rng) >> (2 + below(60));
    for (uint32_t file = 0; file < 8; file++) {
        uint32_t blocks = 1 + below(4), bytes = 1 + below(1U << below(31)), pool = !below(9);
        append_owned(&text, text_format("/d/f%u %" PRIu64 " bytes, %u block(s):  OK\n", file,
                                        (uint64_t)blocks * bytes, blocks));
        for (uint32_t block = 0; block<blocks; block++, id += below(50)> 0) {
            uint32_t replicas = 1 + below(3), first = below(5);
            append_owned(&text,
                         text_format("%u. BP-%u-10.0.0.9-15:blk_%" PRIu64 "_1001 len=%u %s=%u%s[",
                                     block, pool, id, bytes, style < 2 ? "Live_repl" : "repl",
                                     replicas, style ? " " : "  "));
            for (uint32_t replica = 0; replica < replicas; replica++) {
                append_owned(&text, place_of(style, (first + replica) % 5));
                text_append(&text, span_of(replica + 1 < replicas ? ", " : "]\n"));
            }
        }
        text_append(&text, span_of("\n"));
    }
    return text;
}

/* The result and the warnings, without the name of the file, which changes. */
static char *outcome_of(const struct text *text)
{
    const struct reading *reading = read_bytes(text->bytes, text->length);
    char *outcome = text_format("%s\n%s", reading->csv, reading->warnings);
    for (char *at = outcome; (at = strstr(at, "/fd/"));)
        for (at += strlen("/fd/"); is_digit(*at); at++)
            *at = '0';
    return outcome;
}

TEST(damaged_or_not_a_report_reads_the_same_either_way)
{
    static const char damage[] = "0123456789 ,[]:_-=./\nDx";
    for (uint64_t seed = 0; seed < 3000; seed++) {
        rng = berth_rng_seed(seed);
        struct text text = draw_report();
        for (uint32_t count = below(4); count > 0; count--)
            text.bytes[below((uint32_t)text.length)] = damage[below(sizeof damage - 1)];
        char *usual = outcome_of(&text);
        for (char *at = text.bytes; (at = strchr(at, '\n'));)
            *at = '\r';
        char *general = outcome_of(&text);
        assert_string_equal(usual, general);
        free(general);
        free(usual);
        free(text.bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damaged_or_not_a_report_reads_the_same_either_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
