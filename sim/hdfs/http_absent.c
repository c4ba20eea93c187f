/* In place of http.c, in a build without libcurl. */
#include <stdlib.h>

#include "hdfs/http.h"

struct http *http_open(struct error *error)
{
    error_at(error, NULL, 0,
             "this berth was built without WebHDFS; install libcurl4-openssl-dev and build it "
             "again with -Dwebhdfs=enabled, or give the output of hdfs fsck");
    return NULL;
}

/* The rest need what http_open never gives. */
void http_close(struct http *http)
{
    (void)http;
}

struct http_reply http_exchange(struct http *http, const struct http_request *request)
{
    (void)http;
    (void)request;
    abort();
}

void http_reply_free(struct http_reply *reply)
{
    (void)reply;
}
