/* webhdfs://HOST[:PORT][,HOST[:PORT]...][[/PREFIX]/webhdfs/v1][/PATH], and the other pieces of a
 * URL. */
#ifndef SIM_HDFS_ADDRESS_H
#define SIM_HDFS_ADDRESS_H

#include "base/message.h"
#include "base/texts.h"
#include "input/text/span.h"

#define TOKEN_VARIABLE "BERTH_HDFS_TOKEN"
#define TOKEN_IN_URL                                                                              \
    "a URL holds a delegation token, which other users can see there; put it in a file and give " \
    "--hdfs-token-file, or set " TOKEN_VARIABLE

#define WEBHDFS_ROOT "/webhdfs/v1"

struct address {
    bool is_secure;
    struct texts name_nodes; /* each HOST:PORT */
    char *prefix;            /* a gateway's, such as /gateway/default, or "" */
    char *path;              /* absolute, and with no slash at its end unless it is the root */
};

/* Whether the text starts like one. It may still be wrong. */
bool is_webhdfs_url(const char *text);

bool url_holds_token(const char *text);

/* The path is taken as it is written, as `hdfs dfs` takes it: %20 is three characters. No error
 * repeats a secret. Free the address whatever the result. */
bool address_parse(struct address *address, const char *url, struct error *error);
void address_free(struct address *address);

/* Split HOST[:PORT], in which an IPv6 host keeps its brackets. The port is 0 if there is none. */
bool split_host(struct span text, struct span *host, uint32_t *port);

/* Percent-encode all but unreserved characters and slashes. The caller frees it. */
char *url_encode(const char *text);

/* The path of a directory's entry. The caller frees it. */
char *path_join(const char *directory, const char *name);

#endif
