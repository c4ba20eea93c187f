#include "input/trace/event_log_paths.h"

enum { MOST_PLAN_DEPTH = 400, MOST_PATHS = 1000 };

struct item {
    struct span id, name, scope, location;
};

static const struct json_field item_fields[] = {
    JSON_VALUE("ID", struct item, id),
    JSON_VALUE("accumulatorId", struct item, id),
    JSON_VALUE("Name", struct item, name),
    JSON_VALUE("Scope", struct item, scope),
    JSON_VALUE("Location", struct item, location),
    {0},
};

static struct json_cursor enter_array(struct span array)
{
    struct json_cursor cursor = {.rest = array};
    cursor.failed = span_is_empty(array) || !json_enter(&cursor, '[');
    return cursor;
}

static bool next_item(struct json_cursor *cursor, struct item *item)
{
    struct span none = span_of("");
    *item = (struct item){none, none, none, none};
    if (cursor->failed || !json_next_item(cursor))
        return false;
    json_pick(cursor, item_fields, item);
    return true;
}

static void add_scan(struct scans *scans, struct span location, struct span metrics)
{
    location = json_unescape(location, &scans->room);
    uint32_t number = names_add(&scans->locations, location.at, span_length(location));
    struct item item;
    for (struct json_cursor cursor = enter_array(metrics); next_item(&cursor, &item);) {
        uint32_t metric = names_add(&scans->metrics, item.id.at, span_length(item.id));
        RESERVE(scans->metric_location, scans->capacity, metric + 1);
        scans->metric_location[metric] = number;
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_PLAN_DEPTH deep */
static void add_plan(struct scans *scans, struct json_cursor *cursor, unsigned depth)
{
    struct item metadata = {0};
    struct span key, metrics = {0};
    if (!json_enter(cursor, '{'))
        return;
    while (json_next_member(cursor, &key)) {
        if (span_equals(key, "metadata"))
            json_pick(cursor, item_fields, &metadata);
        else if (span_equals(key, "metrics"))
            metrics = json_skip(cursor);
        else if (!span_equals(key, "children") || depth == MOST_PLAN_DEPTH)
            json_skip(cursor);
        else if (json_enter(cursor, '['))
            while (json_next_item(cursor))
                add_plan(scans, cursor, depth + 1);
    }
    if (!span_is_empty(metadata.location) && !span_is_empty(metrics))
        add_scan(scans, metadata.location, metrics);
}

void scans_add_plan(struct scans *scans, struct json_cursor *cursor)
{
    add_plan(scans, cursor, 0);
}

/* Without the user and password that a URL may have. */
static void add_path(struct texts *paths, struct span path)
{
    const char *scheme = span_find(path, ":/");
    if (!span_starts(path, "/") && (!scheme || memchr(path.at, ' ', (size_t)(scheme - path.at))))
        return;
    const char *host = span_find(path, "://"), *rest = path.at;
    const char *user_end = host ? span_find(path, "@") : NULL;
    if (user_end > host && memchr(host + 3, ':', (size_t)(user_end - host - 3)) &&
        !span_starts((struct span){path.at, host}, "hdfs"))
        rest = user_end + 1;
    char *text = text_format("%.*s%.*s", rest > path.at ? (int)(host + 3 - path.at) : 0, path.at,
                             (int)(path.end - rest), rest);
    uint32_t known = 0;
    while (known < paths->count && strcmp(paths->items[known], text) != 0)
        known++;
    if (known == paths->count && known < MOST_PATHS)
        texts_add(paths, text, strlen(text));
    free(text);
}

/* Commas part the paths, but for those between a pattern's braces. */
static void add_paths(struct texts *paths, struct span list)
{
    int braces = 0;
    for (const char *at = list.at; at < list.end; at++) {
        braces += (*at == '{') - (*at == '}');
        if (*at == ',' && braces <= 0) {
            add_path(paths, span_strip((struct span){list.at, at}));
            list.at = at + 1;
        }
    }
    add_path(paths, span_strip(list));
}

static bool computes_outside(struct span name)
{
    static const char *const marks[] = {"Python", "InPandas", "InArrow", "RRDD",
                                        "Gpu",    "PipedRDD", "Photon"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (span_find(name, marks[i]))
            return true;
    return false;
}

void scans_describe_stage(struct scans *scans, struct span rdds, struct span metrics,
                          struct spark_stage *stage)
{
    struct item item;
    for (struct json_cursor cursor = enter_array(rdds); next_item(&cursor, &item);) {
        stage->computes_outside |= computes_outside(item.scope) ||
                                   (!span_find(item.name, "/") && computes_outside(item.name));
        add_paths(&stage->paths, json_unescape(item.name, &scans->room));
    }
    for (struct json_cursor cursor = enter_array(metrics); next_item(&cursor, &item);) {
        uint32_t metric = names_find(&scans->metrics, item.id.at, span_length(item.id));
        if (metric == BERTH_NONE)
            continue;
        /* Such as InMemoryFileIndex(2 paths)[PATH, PATH] */
        struct span list = span_of(names_get(&scans->locations, scans->metric_location[metric]));
        const char *bracket = span_find(list, "[");
        list.at = bracket ? bracket + 1 : list.at;
        take_last(&list, "]");
        add_paths(&stage->paths, list);
        stage->packs_files = true;
    }
}

void scans_free(struct scans *scans)
{
    names_free(&scans->metrics);
    names_free(&scans->locations);
    free(scans->metric_location);
    free(scans->room.bytes);
}
