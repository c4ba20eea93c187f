/* One HTTP exchange, on any thread. Nothing here knows of HDFS, and no text that it gives holds the
 * URL, which may carry a token. */
#ifndef SIM_HDFS_HTTP_H
#define SIM_HDFS_HTTP_H

#include <sys/types.h>

#include "base/message.h"

/* Bytes to send. `read` gives how many it put in the buffer, 0 at the end, or -1 to give up. */
struct http_body {
    ssize_t (*read)(void *context, uint64_t offset, char *buffer, size_t size);
    void *context;
    uint64_t length;
    bool is_stream; /* of unknown length, and readable only once, in order */
};

/* Where the body of a successful reply goes as it arrives. `write` is false to give up. */
struct http_sink {
    bool (*write)(void *context, const char *bytes, size_t length);
    void *context;
};

struct http_request {
    const char *method, *url;
    const char *connect_to; /* "HOST:PORT", in place of the URL's; either part may be empty */
    const char *ca_file;
    double timeout; /* seconds without any progress */
    bool negotiate; /* send Kerberos credentials */
    bool only_once; /* use a new connection, since a request on a stale one is silently resent */
    struct http_body body;
    struct http_sink sink;
};

enum http_outcome {
    HTTP_ANSWERED,
    HTTP_UNREACHED, /* nothing was sent */
    HTTP_BROKEN,
    HTTP_TIMED_OUT,
    HTTP_UNTRUSTED,
    HTTP_GIVEN_UP, /* by the body or the sink */
    HTTP_INVALID,
};

struct http_reply {
    enum http_outcome outcome;
    int status;
    char *text; /* the body unless the sink took it, with a terminator; never NULL */
    size_t length;
    char *location; /* or NULL */
    bool wants_kerberos;
    bool took_body, fed_sink;
    char cause[256]; /* unless it was answered */
};

/* Keeps connections between exchanges. NULL if there is no libcurl. */
struct http *http_open(struct error *error);
void http_close(struct http *http);

/* Redirects are not followed. */
struct http_reply http_exchange(struct http *http, const struct http_request *request);
void http_reply_free(struct http_reply *reply);

#endif
