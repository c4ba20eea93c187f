/* WebHDFS replies, a line each: "STATUS BODY", in which a tab stands for a line feed. This file
 * takes the place of live/http.c, so there is no socket. */
#include <pthread.h>

#include "fuzz/targets.h"
#include "hdfs/walk.h"
#include "hdfs/wire.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char *replies;

struct http *http_open(struct error *error)
{
    (void)error;
    return (struct http *)&replies;
}

void http_close(struct http *http)
{
    (void)http;
}

struct http_reply http_exchange(struct http *http, const struct http_request *request)
{
    (void)http;
    (void)request;
    pthread_mutex_lock(&lock);
    char *line = strsep(&replies, "\n");
    pthread_mutex_unlock(&lock);
    if (!line)
        return (struct http_reply){.outcome = HTTP_BROKEN, .text = text_copy("")};
    struct http_reply reply = {.status = (int)(strtoul(line, &line, 10) % 1000)};
    reply.text = text_copy(line);
    reply.length = strlen(line);
    for (char *tab = reply.text; (tab = strchr(tab, '\t'));)
        *tab = '\n';
    if (reply.status / 100 == 3)
        reply.location = text_copy(line + (*line == ' '));
    return reply;
}

void http_reply_free(struct http_reply *reply)
{
    free(reply->text);
    free(reply->location);
    *reply = (struct http_reply){0};
}

void fuzz_webhdfs(struct sample sample)
{
    struct error error = {0};
    struct webhdfs *client =
        webhdfs_open("webhdfs://127.0.0.1:1/d", &(struct webhdfs_options){.user = "u"}, &error);
    CHECK(client);
    replies = sample.bytes;
    struct catalog catalog = {0};
    struct walk_options options = {.skip_changed = sample.size % 2};
    CHECK(walk_layout(client, &options, &catalog, &error) || *error.text);
    for (uint32_t i = 0; i < catalog.block_names.count; i++)
        (void)catalog_block_is_missing(&catalog, &catalog.blocks[i]);
    catalog_free(&catalog);
    webhdfs_close(client);
}

/* A DataNode's reply, in Protocol Buffers: its first few fields, and theirs. */
void fuzz_wire(struct sample sample)
{
    enum { FIELDS = 6 };
    char *bytes = duplicate(sample.bytes, sample.size, 1);
    struct span message = {bytes, bytes + sample.size};
    struct wire_field outer, inner;
    for (unsigned i = 0; i < FIELDS * FIELDS; i++) {
        if (!wire_find(message, 1 + i / FIELDS, &outer) || span_is_empty(outer.bytes))
            continue;
        CHECK(outer.bytes.at > message.at && outer.bytes.end <= message.end);
        if (wire_find(outer.bytes, 1 + i % FIELDS, &inner) && !span_is_empty(inner.bytes))
            CHECK(inner.bytes.at > outer.bytes.at && inner.bytes.end <= outer.bytes.end);
    }
    free(bytes);
}
