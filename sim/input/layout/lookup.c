#include "input/layout/lookup.h"

#include <ctype.h>

#include "base/memory.h"

typedef void make_key(struct text *key, struct span name);

static uint32_t find_exact(const struct names *names, struct span name)
{
    return names_find(names, name.at, span_length(name));
}

static void index_keys(struct lookup *lookup, make_key *key_of)
{
    lookup->number = NEW(uint32_t, lookup->names->count);
    for (uint32_t number = 0; number < lookup->names->count; number++) {
        key_of(&lookup->key, span_of(names_get(lookup->names, number)));
        uint32_t known = lookup->keys.count;
        uint32_t key = names_add(&lookup->keys, text_span(&lookup->key).at, lookup->key.length);
        lookup->number[key] = key == known ? number : LOOKUP_AMBIGUOUS;
    }
}

static uint32_t find(struct lookup *lookup, struct span name, make_key *key_of)
{
    uint32_t number = find_exact(lookup->names, name);
    if (number != BERTH_NONE)
        return number;
    if (!lookup->number)
        index_keys(lookup, key_of);
    key_of(&lookup->key, name);
    uint32_t key = find_exact(&lookup->keys, text_span(&lookup->key));
    return key == BERTH_NONE ? BERTH_NONE : lookup->number[key];
}

/* The ID in [POOL:][blk_]ID[_STAMP[.meta]]; empty if the name has another form. */
static struct span block_id(struct span name)
{
    uint64_t number;
    const char *colon = span_starts(name, "BP-") ? span_find_last(name, ":") : NULL;
    struct span rest = {colon ? colon + 1 : name.at, name.end};
    if (!take(&rest, "blk_"))
        take(&rest, "BLK_");
    struct span id = rest;
    take(&rest, "-");
    if (!take_number(&rest, &number))
        return span_of("");
    id.end = rest.at;
    if (take(&rest, "_") && take_number(&rest, &number))
        take(&rest, ".meta");
    return span_is_empty(rest) ? id : span_of("");
}

static void block_key(struct text *key, struct span name)
{
    struct span id = block_id(name);
    text_set(key, span_is_empty(id) ? name : id);
}

uint32_t lookup_block(struct lookup *lookup, struct span name)
{
    uint32_t block = find(lookup, name, block_key);
    struct span id = block_id(name);
    if (block != LOOKUP_AMBIGUOUS || span_is_empty(id))
        return block;
    /* Two pools can use one id, and then the pool is part of a block's name. */
    block = find_exact(lookup->names, (struct span){name.at, id.end});
    return block == BERTH_NONE ? LOOKUP_AMBIGUOUS : block;
}

/* Remove SCHEME: and //AUTHORITY. */
static bool take_origin(struct span *name)
{
    struct span rest = *name;
    while (!span_is_empty(rest) && isalnum((unsigned char)*rest.at))
        rest.at++;
    if (rest.at == name->at || !take(&rest, ":") || !span_starts(rest, "/"))
        return false;
    if (take(&rest, "//"))
        while (!span_is_empty(rest) && *rest.at != '/')
            rest.at++;
    *name = rest;
    return true;
}

static void file_key(struct text *key, struct span name)
{
    take_origin(&name);
    text_set(key, span_of(""));
    for (const char *at = name.at; at < name.end; at++)
        if (*at != '/' || at == name.at || at[-1] != '/')
            text_append(key, (struct span){at, at + 1});
}

static void append_unescaped(struct text *text, struct span url)
{
    for (const char *at = url.at; at < url.end; at++) {
        char byte = *at;
        if (byte == '%' && url.end - at > 2 && isxdigit((unsigned char)at[1]) &&
            isxdigit((unsigned char)at[2])) {
            byte = (char)strtoul((char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 2;
        }
        text_append(text, (struct span){&byte, &byte + 1});
    }
}

/* Hadoop prints URLs without escapes and Spark with them, and a path may hold a real "%20". So the
 * URL is first taken as it stands. */
uint32_t lookup_file(struct lookup *lookup, struct span name)
{
    uint32_t file = find(lookup, name, file_key);
    if (file != BERTH_NONE || !take_origin(&name))
        return file;
    struct text path = {0};
    append_unescaped(&path, name);
    file = find(lookup, text_span(&path), file_key);
    free(path.bytes);
    return file;
}

/* Add the pattern once for each choice in its first pair of braces, if it has one. */
static void add_choices(struct texts *patterns, const char *pattern)
{
    const char *open = pattern, *close;
    while (*open && *open != '{')
        open += *open == '\\' && open[1] ? 2 : 1;
    int depth = 0;
    for (close = open; *close && (depth += (*close == '{') - (*close == '}')) > 0;)
        close += *close == '\\' && close[1] ? 2 : 1;
    for (const char *start = open + 1, *at = start; *close && at <= close;
         at += *at == '\\' ? 2 : 1) {
        if (at < close && (depth += (*at == '{') - (*at == '}'), depth > 0 || *at != ','))
            continue;
        char *choice = text_format("%.*s%.*s%s", (int)(open - pattern), pattern, (int)(at - start),
                                   start, close + 1);
        texts_add(patterns, choice, strlen(choice));
        free(choice);
        start = at + 1;
    }
}

/* A URL of WebHDFS or of the NameNode's file browser has more than the path. */
static void add_path(struct texts *patterns, struct span url)
{
    struct text path = {0};
    bool is_web = span_starts(url, "http"), is_url = take_origin(&url);
    const char *prefix = is_url ? span_find(url, "/webhdfs/v1") : NULL;
    if (prefix)
        url.at = prefix + strlen("/webhdfs/v1");
    if (((is_web && is_url) || (prefix && span_find(url, "?op="))) &&
        !take(&url, "/explorer.html#") && span_find(url, "?"))
        url.end = span_find(url, "?");
    file_key(&path, span_is_empty(url) && is_url ? span_of("/") : url);
    if (is_url || path.length != span_length(url))
        texts_add(patterns, path.bytes, path.length);
    if (is_url && span_find(url, "%")) {
        path.length = 0;
        append_unescaped(&path, url);
        texts_add(patterns, path.bytes, path.length);
    }
    free(path.bytes);
}

bool lookup_patterns(const char *pasted, struct texts *patterns)
{
    enum { MOST_PATTERNS = 10000 };
    uint32_t first = patterns->count, next = first;
    texts_add(patterns, pasted, strlen(pasted));
    while (next < patterns->count && patterns->count <= MOST_PATTERNS)
        add_choices(patterns, patterns->items[next++]);
    if (next < patterns->count)
        return false;
    while (first < next)
        add_path(patterns, span_of(patterns->items[first++]));
    return true;
}

void lookup_free(struct lookup *lookup)
{
    names_free(&lookup->keys);
    free(lookup->number);
    free(lookup->key.bytes);
}
