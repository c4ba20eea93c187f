/* A WebHDFS client. Any number of threads may call one at once.
 *
 *     struct webhdfs_reply reply;
 *     struct webhdfs_call call = {.method = "PUT", .op = "RENAME", .path = "/a",
 *                                 .parameters = {{"destination", "/b"}}};
 *     bool renamed = webhdfs_call(client, &call, &reply, &fault) &&
 *                    member_is_true(reply.json, "boolean");
 *     webhdfs_reply_free(&reply);
 *
 * files.h and blocks.h have the calls that only look. */
#ifndef SIM_HDFS_WEBHDFS_H
#define SIM_HDFS_WEBHDFS_H

#include "hdfs/address.h"
#include "hdfs/document.h"
#include "hdfs/fault.h"
#include "hdfs/http.h"

/* The texts are borrowed for the client's life. */
struct webhdfs_options {
    const char *user;       /* NULL: $HADOOP_USER_NAME, or else the login name */
    const char *token_file; /* NULL: the environment's token, if there is one */
    const char *ca_file;    /* NULL: the system's authorities */
    struct texts rewrites;  /* FROM=TO, each side HOST[:PORT]; FROM may be * */
    double timeout;         /* seconds without progress; 0 is 30 */
    uint32_t retries;       /* further rounds of the NameNodes after the first */
    bool needs_active;      /* refuse an Observer even if the URL names no other NameNode */
};

enum { WEBHDFS_MOST_PARAMETERS = 8 };

struct webhdfs_parameter {
    const char *name, *value; /* not encoded; one with a NULL value is left out */
};

struct webhdfs_call {
    const char *method; /* NULL is GET */
    const char *op;     /* NULL: the path is another page of the NameNode, such as /fsck */
    const char *path;   /* absolute, and not encoded */
    struct webhdfs_parameter parameters[WEBHDFS_MOST_PARAMETERS];
    struct http_body body; /* for the DataNode, in CREATE and APPEND */
    struct http_sink sink; /* for the DataNode's reply to OPEN; without one, see reply.text */
    bool is_repeatable;    /* doing it twice is harmless, as with any GET */
};

struct webhdfs_reply {
    char *text; /* with a terminator */
    size_t length;
    yajl_val json; /* NULL for OPEN, or if the text is not JSON */
};

/* Nothing is sent yet. NULL on failure. */
struct webhdfs *webhdfs_open(const char *url, const struct webhdfs_options *options,
                             struct error *error);

/* Cancels the token that the client got for itself, so call it before failing too. */
void webhdfs_close(struct webhdfs *client);

const struct address *webhdfs_address(const struct webhdfs *client);

/* Carry out an operation, through its DataNode if it has one. It is tried again, and at the other
 * NameNodes, only while that is safe: not if a change may have been made, the sink has had bytes,
 * or a stream has been read. A reply of {"boolean": false} is a success here.
 *
 * The reply may be NULL, and is empty after a failure. It can hold block tokens: never show it. */
bool webhdfs_call(struct webhdfs *client, const struct webhdfs_call *call,
                  struct webhdfs_reply *reply, struct fault *fault);
void webhdfs_reply_free(struct webhdfs_reply *reply);

enum webhdfs_choice { CHOICE_OF_LISTING, CHOICE_OF_LOCATIONS, CHOICE_COUNT };

/* Make the first of two calls that the server knows, and remember which that was. */
bool webhdfs_call_either(struct webhdfs *client, enum webhdfs_choice choice,
                         const struct webhdfs_call calls[static 2], struct webhdfs_reply *reply,
                         struct fault *fault);

/* Where a DataNode is reached, as HOST:PORT, by the first rewrite that matches; NULL if none does.
 * The caller frees it. */
char *webhdfs_rewrite(const struct webhdfs *client, const char *host_and_port);

#endif
