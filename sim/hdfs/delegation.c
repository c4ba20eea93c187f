#include "hdfs/delegation.h"

#include <time.h>

#include "base/clock.h"

enum { PAUSE_AFTER_REFUSAL = 60 };

static char *ask_for_token(struct webhdfs *client)
{
    struct webhdfs_call call = {.op = "GETDELEGATIONTOKEN", .path = "/"};
    struct webhdfs_reply reply;
    webhdfs_call(client, &call, &reply, &(struct fault){0});
    const char *text = member_text(member(reply.json, "Token"), "urlString");
    char *token = *text ? text_copy(text) : NULL;
    webhdfs_reply_free(&reply);
    return token;
}

/* Gives the seconds until the token expires, or 0 if the reply does not say. */
static double send_token(struct webhdfs *client, const char *op, const char *token)
{
    struct webhdfs_call call = {.method = "PUT",
                                .op = op,
                                .path = "/",
                                .parameters = {{"token", token}},
                                .is_repeatable = true};
    struct webhdfs_reply reply;
    uint64_t expiry;
    webhdfs_call(client, &call, &reply, &(struct fault){0});
    bool is_known = member_count(reply.json, "long", &expiry);
    webhdfs_reply_free(&reply);
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return is_known ? (double)expiry / 1e3 - (double)now.tv_sec - (double)now.tv_nsec / 1e9 : 0;
}

/* A token near its greatest age is replaced, and left to expire: a transfer may still be using it.
 * Only a renewal tells a token's term. */
static void refresh(struct delegation *own, struct webhdfs *client)
{
    double left = own->token ? send_token(client, "RENEWDELEGATIONTOKEN", own->token) : 0;
    if (left <= own->term / 2) {
        free(own->token);
        own->token = ask_for_token(client);
        left = own->token ? send_token(client, "RENEWDELEGATIONTOKEN", own->token) : 0;
        own->term = left = left > 0 ? left : 2 * PAUSE_AFTER_REFUSAL;
    }
    own->due = clock_seconds() + left - own->term / 2;
}

char *delegation_take(struct delegation *delegation, struct webhdfs *client)
{
    pthread_mutex_lock(&delegation->lock);
    if (clock_seconds() >= delegation->due)
        refresh(delegation, client);
    char *token = delegation->token ? text_copy(delegation->token) : NULL;
    pthread_mutex_unlock(&delegation->lock);
    return token;
}

void delegation_drop(struct delegation *delegation, const char *token)
{
    pthread_mutex_lock(&delegation->lock);
    if (delegation->token && strcmp(delegation->token, token) == 0)
        delegation->due = 0;
    pthread_mutex_unlock(&delegation->lock);
}

void delegation_end(struct delegation *delegation, struct webhdfs *client)
{
    if (delegation->token)
        send_token(client, "CANCELDELEGATIONTOKEN", delegation->token);
    free(delegation->token);
    pthread_mutex_destroy(&delegation->lock);
}
