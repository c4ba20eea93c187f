#include "hdfs/http.h"

#include <pthread.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "hdfs/libcurl.h"

enum { MOST_REPLY_BYTES = 1 << 30 };

/* A handle serves one exchange at a time, and keeps its connections and cookies for the next. */
struct http {
    const struct libcurl *curl;
    pthread_mutex_t lock;
    CURL **idle;
    size_t idle_count, idle_capacity;
};

struct transfer {
    const struct libcurl *curl;
    CURL *handle;
    const struct http_request *request;
    struct http_reply reply;
    size_t capacity;
    uint64_t offset; /* in the request's body */
    curl_off_t moved;
    double last_progress;
    struct curl_slist headers[2], connect_to;
    char message[CURL_ERROR_SIZE];
};

#define SET(option, value) transfer->curl->easy_setopt(transfer->handle, CURLOPT_##option, value)
#define GET(info, value) transfer->curl->easy_getinfo(transfer->handle, CURLINFO_##info, value)

struct http *http_open(struct error *error)
{
    const struct libcurl *curl = libcurl_load(error);
    if (!curl)
        return NULL;
    struct http *http = NEW(struct http, 1);
    http->curl = curl;
    pthread_mutex_init(&http->lock, NULL);
    return http;
}

void http_close(struct http *http)
{
    while (http->idle_count > 0)
        http->curl->easy_cleanup(http->idle[--http->idle_count]);
    pthread_mutex_destroy(&http->lock);
    free((void *)http->idle);
    free(http);
}

static CURL *borrow_handle(struct http *http)
{
    pthread_mutex_lock(&http->lock);
    CURL *handle = http->idle_count ? http->idle[--http->idle_count] : http->curl->easy_init();
    pthread_mutex_unlock(&http->lock);
    if (!handle)
        out_of_memory();
    return handle;
}

static void return_handle(struct http *http, CURL *handle)
{
    http->curl->easy_reset(handle);
    pthread_mutex_lock(&http->lock);
    RESERVE(http->idle, http->idle_capacity, http->idle_count + 1);
    http->idle[http->idle_count++] = handle;
    pthread_mutex_unlock(&http->lock);
}

static int status_of(const struct transfer *transfer)
{
    long status = 0;
    GET(RESPONSE_CODE, &status);
    return (int)status;
}

static size_t on_data(char *bytes, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    struct http_reply *reply = &transfer->reply;
    const struct http_sink *sink = &transfer->request->sink;
    size_t length = size * count;
    if (sink->write && status_of(transfer) / 100 == 2) {
        reply->fed_sink = true;
        if (!sink->write(sink->context, bytes, length))
            reply->outcome = HTTP_GIVEN_UP;
    } else if (reply->length + length > MOST_REPLY_BYTES) {
        reply->outcome = HTTP_INVALID;
        snprintf(reply->cause, sizeof reply->cause, "the reply is longer than 1 GiB");
    } else {
        RESERVE(reply->text, transfer->capacity, reply->length + length + 1);
        memcpy(reply->text + reply->length, bytes, length);
        reply->text[reply->length += length] = '\0';
    }
    transfer->last_progress = clock_seconds();
    return reply->outcome == HTTP_ANSWERED ? length : 0;
}

static size_t on_room(char *buffer, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    const struct http_body *body = &transfer->request->body;
    size_t room = size * count;
    if (!body->is_stream && room > body->length - transfer->offset)
        room = (size_t)(body->length - transfer->offset);
    if (room == 0)
        return 0;
    transfer->reply.took_body = true;
    ssize_t length = body->read(body->context, transfer->offset, buffer, room);
    if (length < 0 || (length == 0 && !body->is_stream)) {
        transfer->reply.outcome = HTTP_GIVEN_UP;
        return CURL_READFUNC_ABORT;
    }
    transfer->offset += (uint64_t)length;
    transfer->last_progress = clock_seconds();
    return (size_t)length;
}

/* libcurl's own limit on slowness would count the time that the body or the sink keeps us. */
static int on_progress(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent)
{
    (void)to_get;
    (void)to_send;
    struct transfer *transfer = context;
    if (got + sent != transfer->moved) {
        transfer->moved = got + sent;
        transfer->last_progress = clock_seconds();
    }
    return clock_seconds() - transfer->last_progress > transfer->request->timeout;
}

static void set_connection(struct transfer *transfer)
{
    const struct http_request *request = transfer->request;
    SET(NOSIGNAL, 1L);
    SET(CONNECTTIMEOUT_MS, (long)(request->timeout * 1000) + 1);
    SET(FRESH_CONNECT, (long)request->only_once);
    SET(FORBID_REUSE, (long)request->only_once);
    SET(TCP_KEEPALIVE, 1L);
    SET(HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    if (request->connect_to) {
        transfer->connect_to.data = text_format("::%s", request->connect_to);
        SET(CONNECT_TO, &transfer->connect_to);
    }
    if (request->ca_file) {
        SET(CAINFO, request->ca_file);
        SET(CAPATH, (char *)NULL);
    }
    if (request->negotiate) {
        SET(HTTPAUTH, CURLAUTH_NEGOTIATE);
        SET(USERPWD, ":");
        SET(COOKIEFILE, "");
    }
}

static void set_message(struct transfer *transfer)
{
    /* A cluster that guards against forged requests wants the first; HttpFS wants the second. */
    static char guard[] = "X-XSRF-HEADER: berth", type[] = "Content-Type: application/octet-stream";
    const struct http_request *request = transfer->request;
    transfer->headers[0].data = guard;
    transfer->headers[1].data = type;
    SET(URL, request->url);
    SET(PATH_AS_IS, 1L);
    SET(USERAGENT, "berth/" BERTH_VERSION);
    SET(CUSTOMREQUEST, request->method);
    SET(HTTPHEADER, transfer->headers);
    if (strcmp(request->method, "PUT") != 0 && strcmp(request->method, "POST") != 0)
        return;
    if (request->body.read)
        transfer->headers[0].next = &transfer->headers[1];
    SET(UPLOAD, 1L);
    SET(INFILESIZE_LARGE, request->body.is_stream ? -1 : (curl_off_t)request->body.length);
}

static void set_callbacks(struct transfer *transfer)
{
    SET(WRITEFUNCTION, on_data);
    SET(WRITEDATA, transfer);
    SET(READFUNCTION, on_room);
    SET(READDATA, transfer);
    SET(XFERINFOFUNCTION, on_progress);
    SET(XFERINFODATA, transfer);
    SET(NOPROGRESS, 0L);
    SET(BUFFERSIZE, 1L << 18);
    SET(ERRORBUFFER, transfer->message);
}

static enum http_outcome outcome_of(const struct transfer *transfer, CURLcode code)
{
    if (code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE)
        return HTTP_UNTRUSTED;
    if (code == CURLE_URL_MALFORMAT || code == CURLE_UNSUPPORTED_PROTOCOL)
        return HTTP_INVALID;
    long sent = 0;
    GET(REQUEST_SIZE, &sent);
    /* When a kept connection turns out dead, libcurl makes another, but counts what it had sent. */
    if (sent == 0 || code == CURLE_COULDNT_CONNECT || code == CURLE_COULDNT_RESOLVE_HOST)
        return HTTP_UNREACHED;
    return code == CURLE_ABORTED_BY_CALLBACK ? HTTP_TIMED_OUT : HTTP_BROKEN;
}

static void explain(struct transfer *transfer, CURLcode code)
{
    struct http_reply *reply = &transfer->reply;
    reply->outcome = outcome_of(transfer, code);
    bool has_detail = *transfer->message && reply->outcome != HTTP_INVALID;
    if (code == CURLE_ABORTED_BY_CALLBACK)
        snprintf(reply->cause, sizeof reply->cause, "nothing came for %g s",
                 transfer->request->timeout);
    else
        snprintf(reply->cause, sizeof reply->cause, "%s",
                 has_detail ? transfer->message : transfer->curl->easy_strerror(code));
}

struct http_reply http_exchange(struct http *http, const struct http_request *request)
{
    struct transfer *transfer = &(struct transfer){.curl = http->curl,
                                                   .handle = borrow_handle(http),
                                                   .request = request,
                                                   .reply.text = NEW(char, 1),
                                                   .capacity = 1,
                                                   .last_progress = clock_seconds()};
    struct http_reply *reply = &transfer->reply;
    set_connection(transfer);
    set_message(transfer);
    set_callbacks(transfer);
    CURLcode code = http->curl->easy_perform(transfer->handle);
    if (code != CURLE_OK && reply->outcome == HTTP_ANSWERED)
        explain(transfer, code);
    char *location = NULL;
    long schemes = 0;
    GET(REDIRECT_URL, &location);
    GET(HTTPAUTH_AVAIL, &schemes);
    reply->status = status_of(transfer);
    reply->location = location ? text_copy(location) : NULL;
    reply->wants_kerberos = reply->status == 401 && ((unsigned long)schemes & CURLAUTH_NEGOTIATE);
    return_handle(http, transfer->handle);
    free(transfer->connect_to.data);
    return *reply;
}

void http_reply_free(struct http_reply *reply)
{
    free(reply->text);
    free(reply->location);
    *reply = (struct http_reply){0};
}
