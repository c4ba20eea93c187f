/* The values of flags: every kind of setting, distributions, ranges, times and URLs. */
#include <math.h>

#include "base/distribution.h"
#include "config/range.h"
#include "fuzz/targets.h"
#include "hdfs/address.h"
#include "input/history/history.h"

static void parse_quantity(const char *text, const char *(*parse)(const char *, double *))
{
    double value, again;
    if (!parse(text, &value)) {
        CHECK(value >= 0 && (isfinite(value) || parse == parse_rate));
        CHECK(isinf(value) || (!parse_number(show_exact(value).text, &again) && again == value));
        CHECK(*show_bytes(value).text && *show_time(value).text && *show_figure(value).text);
    }
    struct distribution distribution;
    if (parse == parse_rate || parse_distribution(text, parse, &distribution))
        return;
    berth_rng rng = berth_rng_seed(1);
    for (int i = 0; i < 4; i++)
        CHECK(distribution_draw(&distribution, &rng) >= 0);
}

static void parse_setting(const char *text, enum setting_kind kind)
{
    enum { MOST = 20 };
    const struct setting setting = {
        .name = "x", .value = "X", .kind = kind, .choices = (const char *const[]){"a", "b", NULL}};
    union {
        double number;
        uint64_t whole;
    } field;
    free(setting_parse(&setting, text, &field));
    struct texts values = {0};
    if (is_range(&setting, text) && !range_expand(&setting, text, MOST, &values))
        CHECK(values.count > 0 && values.count <= MOST + 1);
    texts_free(&values);
}

void fuzz_flags(struct sample sample)
{
    static const char *(*const parsers[])(const char *, double *) = {
        parse_number, parse_size, parse_rate, parse_time, parse_share};
    const char *text = sample.bytes;
    for (size_t i = 0; i < COUNT_OF(parsers); i++)
        parse_quantity(text, parsers[i]);
    for (enum setting_kind kind = SETTING_SWITCH; kind <= SETTING_CHOICE; kind++)
        parse_setting(text, kind);
    struct texts list = {0};
    split_list(text, ",", &list);
    texts_free(&list);
    parse_since(text, &(struct audit_rules){0});
    struct address address = {0};
    if (is_webhdfs_url(text) && address_parse(&address, text, &(struct error){0}))
        CHECK(address.name_nodes.count > 0 && *address.path == '/');
    address_free(&address);
}
