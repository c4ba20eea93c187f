#include <math.h>

#include "base/clock.h"
#include "base/order.h"
#include "commands/cache/report.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "config/help.h"
#include "config/range.h"
#include "config/scenario.h"
#include "input/trace/requests.h"

enum { MOST_SIZES = 1000, MOST_STORES = 1000000 };

struct asked {
    struct texts policies, sizes;
    const char *column;
    uint32_t stores;
    double storage_cost;
};

#define AT(member) offsetof(struct asked, member)

static const struct setting settings[] = {
    {"policy", "A,B,...", SETTING_LIST, AT(policies), "the policies to compare",
     .fallback = "lru,fifo,lfu,random,sieve,belady"},
    {"size", "N,...", SETTING_LIST, AT(sizes),
     .help = "what a store holds: objects, or bytes such as 4GB, or a range such as 100..1e5:x2 "
             "(default: from all the objects down, by halves)"},
    {"column", "NAME|N", SETTING_TEXT, AT(column),
     .help = "the trace's column of ids: its name, or its number from 1"},
    {"stores", "N", SETTING_COUNT, AT(stores),
     "stores, which take the requests in turn unless the trace names them (default: those that it "
     "names, or 1)",
     .least = 1, .most = MOST_STORES},
    {"storage-cost", "S", SETTING_NUMBER, AT(storage_cost),
     "what a load from storage costs, where a move between stores costs 1 (default: 10; with one "
     "store, 1)",
     .least = 1e-6, .most = 1e9},
};

static void explain(void)
{
    static const char *const summaries[CACHE_POLICY_COUNT] = {
        "evict the least recently used",
        "evict the oldest",
        "evict the least often used",
        "evict at random",
        "evict the next that was not used since a hand last passed it",
        "evict what is needed last: optimal, but it knows the future",
        "lru, but a miss is copied from another store if one has it",
        "the stores keep one copy of an object among them, and pass it on",
    };
    putchar('\n');
    for (int policy = 0; policy < CACHE_POLICY_COUNT; policy++) {
        char *term = text_format("  %s", cache_policy_names[policy]);
        print_term(term, summaries[policy]);
        free(term);
    }
}

static const struct setting_group group = {SETTING_GROUP("The caches", settings),
                                           .explain = explain};

static void choose_policies(const struct texts *names, uint32_t *chosen)
{
    const struct setting choice = {"policy", .kind = SETTING_CHOICE, .choices = cache_policy_names};
    bool seen[CACHE_POLICY_COUNT] = {false};
    for (uint32_t i = 0; i < names->count; i++) {
        uint32_t policy = 0;
        char *advice = setting_parse(&choice, names->items[i], &policy);
        if (advice)
            fail_usage("there is no cache policy \"%.200s\"; %s", names->items[i], advice);
        if (seen[policy])
            fail_usage("--policy names %s twice; name it once", names->items[i]);
        seen[policy] = true;
        chosen[i] = policy;
    }
}

struct sizes {
    double value[MOST_SIZES];
    uint32_t count, in_bytes;
};

static void add_size(struct sizes *sizes, const char *text)
{
    double size;
    bool has_unit = parse_number(text, &size);
    if ((has_unit && parse_size(text, &size)) || size < 1 || size > 1e18 ||
        (!has_unit && size != floor(size)))
        fail_usage("--size cannot be \"%.200s\"; give a number of objects, or bytes such as 4GB",
                   text);
    if (sizes->count == MOST_SIZES)
        fail_usage("--size has over %d values; give fewer", MOST_SIZES);
    sizes->in_bytes += has_unit;
    sizes->value[sizes->count++] = floor(size);
}

static void read_sizes(struct sizes *sizes, const struct texts *given)
{
    const struct setting count = {.kind = SETTING_COUNT};
    for (uint32_t i = 0; i < given->count; i++) {
        const char *text = given->items[i];
        if (!is_range(&count, text)) {
            add_size(sizes, text);
            continue;
        }
        struct texts values = {0};
        const char *advice = range_expand(&count, text, MOST_SIZES, &values);
        if (advice)
            fail_usage("--size cannot be \"%.200s\"; %s", text, advice);
        for (uint32_t value = 0; value < values.count; value++)
            add_size(sizes, values.items[value]);
        texts_free(&values);
    }
    if (sizes->in_bytes > 0 && sizes->in_bytes < sizes->count)
        fail_usage("--size mixes objects and bytes; give a unit to all or to none");
}

static void settle_sizes(struct sizes *sizes, const struct requests *requests, const char *path)
{
    enum { HALVINGS = 8 };
    if (sizes->in_bytes && !requests->bytes)
        fail("%s has no column 'bytes', so a size in bytes means nothing; give --size in objects",
             path);
    if (sizes->count == 0)
        for (uint32_t size = requests->object_count; size && sizes->count < HALVINGS; size /= 2)
            sizes->value[sizes->count++] = size;
    sort_rising(sizes->value, sizes->count);
    uint32_t kept = 1;
    for (uint32_t i = 1; i < sizes->count; i++)
        if (sizes->value[i] != sizes->value[kept - 1])
            sizes->value[kept++] = sizes->value[i];
    sizes->count = kept;
}

static void settle_stores(struct command_line *line, const struct asked *asked,
                          const struct requests *requests)
{
    if (requests->named_stores > MOST_STORES)
        fail("the trace names over a million stores; check its column 'store'");
    line_suggest_count(line, "stores", requests->store ? requests->named_stores : 1);
    if (asked->stores < requests->named_stores)
        fail("the trace names %u stores, and --stores allows %u; raise it, or drop it",
             requests->named_stores, asked->stores);
    line_suggest(line, "storage-cost", asked->stores > 1 ? "10" : "1");
}

static void check_equal_objects(const struct requests *requests, double least_size)
{
    for (uint32_t request = 1; request < requests->count; request++)
        if (requests->bytes[request] != requests->bytes[0])
            fail("2mark needs objects of one size, and the trace's differ; give --size in objects");
    if ((double)requests->bytes[0] > least_size)
        fail("2mark needs room for an object, which has %s; raise --size",
             show_bytes((double)requests->bytes[0]).text);
}

static void list_trials(struct caching *caching, const uint32_t *chosen, const struct sizes *sizes)
{
    struct cache_trial *trial = caching->trials =
        NEW(struct cache_trial, (size_t)caching->policy_count * sizes->count);
    for (uint32_t policy = 0; policy < caching->policy_count; policy++) {
        if (chosen[policy] == CACHE_TWOMARK && caching->in_bytes)
            check_equal_objects(caching->requests, sizes->value[0]);
        for (uint32_t size = 0; size < sizes->count; size++)
            *trial++ = (struct cache_trial){.policy = (enum cache_policy)chosen[policy],
                                            .size = (uint64_t)sizes->value[size]};
    }
}

static void show(const struct command_line *line, const struct display *display,
                 const struct caching *caching)
{
    struct statement stated = {0};
    state_slot(&stated, line_slot(line, "stores"));
    state_slot(&stated, line_slot(line, "storage-cost"));
    line_state(line, &seed_group, &stated);
    struct report report = display_open(display);
    if (report.json)
        caching_put_json(report.json, caching, &stated);
    if (report.csv)
        caching_put_rows(report.csv, caching);
    if (report.page)
        caching_describe(report.page, caching, &stated);
    if (report.chart)
        caching_plot(report.chart, caching, &stated);
    display_close(&report, line, "Caches compared", line->operands[0]);
    statement_free(&stated);
}

static void run(struct command_line *line)
{
    struct asked asked = {0};
    struct scenario scenario = {0};
    struct display display = {0};
    line_bind(line, &group, &asked);
    line_bind(line, &format_group, &display);
    line_bind(line, &plot_group, &display);
    line_bind(line, &report_group, &display);
    line_bind(line, &seed_group, &scenario);
    line_parse(line);
    uint32_t chosen[CACHE_POLICY_COUNT] = {0};
    struct sizes sizes = {0};
    choose_policies(&asked.policies, chosen);
    read_sizes(&sizes, &asked.sizes);
    if (asked.column && (strspn(asked.column, "0") == strlen(asked.column) ||
                         strtod(asked.column, NULL) > INT32_MAX))
        fail_usage("--column cannot be \"%.200s\"; give a name, or a number from 1", asked.column);
    display_check(&display);

    double began = clock_seconds();
    struct requests requests = {0};
    struct error error;
    if (!read_requests(line->operands[0], asked.column, &requests, &error))
        fail("%s", error.text);
    began = phase_end("read", began);
    settle_sizes(&sizes, &requests, line->operands[0]);
    settle_stores(line, &asked, &requests);
    /* More stores than this would stay empty. */
    uint64_t useful = (uint64_t)requests.named_stores + requests.count + 1;
    struct caching caching = {.requests = &requests,
                              .store_count =
                                  asked.stores < useful ? asked.stores : (uint32_t)useful,
                              .storage_cost = asked.storage_cost,
                              .in_bytes = sizes.in_bytes > 0,
                              .seed = scenario.seed,
                              .policy_count = asked.policies.count,
                              .size_count = sizes.count};
    list_trials(&caching, chosen, &sizes);
    caching_run(&caching, line->threads);
    began = phase_end("simulate", began);
    show(line, &display, &caching);
    phase_end("write", began);

    free(caching.trials);
    requests_free(&requests);
    line_close(line);
}

const struct command cache_command = {
    .name = "cache",
    .operands = "TRACE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "compare eviction policies and 2Mark on a trace of requests",
    .description = "Count the misses of each policy at each size of cache. TRACE has one id a "
                   "line, or is CSV with the column object, and optionally store and bytes. The "
                   "traces of libCacheSim, Twitter, MSR, ARC and LIRS are read as they come, and "
                   "any other table with --column. It may be gzipped, and - is standard input.",
    .examples = "berth cache requests.txt --size 1000,5000 --plot misses.svg\n"
                "berth cache requests.csv --policy lru,coop-lru,2mark --size 500 --storage-cost 20",
    .run = run,
};
