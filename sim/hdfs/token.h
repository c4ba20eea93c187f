/* Delegation tokens: finding ours, and keeping any out of what is shown. */
#ifndef SIM_HDFS_TOKEN_H
#define SIM_HDFS_TOKEN_H

#include "base/message.h"

/* From the file or, if that is NULL, from the environment: the token as a URL carries it, or the
 * reply to GETDELEGATIONTOKEN. The caller frees it; it stays NULL if there is none. */
bool token_find(const char *path, char **token, struct error *error);

/* A copy of a server's text with no token in it: neither this one, which may be NULL, nor one that
 * stands as a parameter. */
char *without_tokens(const char *text, const char *token);

#endif
