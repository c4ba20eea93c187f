/* Why a call to HDFS failed. No text here holds a token. */
#ifndef SIM_HDFS_FAULT_H
#define SIM_HDFS_FAULT_H

#include "hdfs/http.h"

enum fault_kind {
    FAULT_REMOTE,    /* Hadoop threw an exception */
    FAULT_REFUSED,   /* a status of 401 or 403 without one */
    FAULT_UNTRUSTED, /* TLS */
    FAULT_UNREACHED, /* nothing was sent */
    FAULT_BROKEN,    /* this and the next leave it unknown whether the operation was done */
    FAULT_TIMED_OUT,
    FAULT_GIVEN_UP,   /* by the caller's body or sink */
    FAULT_UNEXPECTED, /* the reply is not WebHDFS's */
};

struct fault {
    enum fault_kind kind;
    int status;         /* HTTP's, or 0 */
    char exception[64]; /* such as FileNotFoundException, or "" */
    char message[400];  /* the first line of the exception's, or our account */
    struct error error; /* all of it for the user: "PATH: what is wrong; what to do" */
};

/* Who was asked what. */
struct fault_scene {
    const char *path, *op, *server, *token;
    bool is_data_node;
};

/* Each is false, for `return`. */
bool fault_from_reply(struct fault *fault, const struct fault_scene *scene,
                      const struct http_reply *reply);
bool fault_unexpected(struct fault *fault, const char *path, const char *op, const char *what);
bool fault_not_active(struct fault *fault, const char *path, const char *name_node);

bool fault_is(const struct fault *fault, const char *exception);
bool fault_is_about_token(const struct fault *fault);

/* Whether the server did nothing, and it or another may do better later. */
bool fault_is_deferral(const struct fault *fault);

/* Whether it may not happen again. */
bool fault_is_passing(const struct fault *fault);

#endif
