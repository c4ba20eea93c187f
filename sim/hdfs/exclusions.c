/* A redirect names a DataNode by its host name and web port, but the NameNode and a Router exclude
 * one only by its address and data port. So that name has to be looked up. */
#include "hdfs/exclusions.h"

#include <stdio.h>

#include "base/clock.h"
#include "base/words.h"
#include "hdfs/blocks.h"
#include "hdfs/members.h"

/* By then the NameNode knows. */
enum { EXCLUDED_SECONDS = 11 * 60 };

char *exclusions_list(struct exclusions *exclusions)
{
    char *list = NULL;
    double now = clock_seconds();
    pthread_mutex_lock(&exclusions->lock);
    for (size_t i = 0; i < COUNT_OF(exclusions->nodes); i++)
        if (exclusions->nodes[i].until > now)
            text_extend(&list, "%s%s", list ? "," : "", exclusions->nodes[i].name);
    pthread_mutex_unlock(&exclusions->lock);
    return list;
}

static void exclude(struct exclusions *exclusions, const char *name)
{
    pthread_mutex_lock(&exclusions->lock);
    size_t at = 0, count = COUNT_OF(exclusions->nodes);
    while (at < count && strcmp(exclusions->nodes[at].name, name) != 0)
        at++;
    if (at == count)
        at = exclusions->next++ % count;
    snprintf(exclusions->nodes[at].name, sizeof exclusions->nodes[at].name, "%s", name);
    exclusions->nodes[at].until = clock_seconds() + EXCLUDED_SECONDS;
    pthread_mutex_unlock(&exclusions->lock);
}

static char *name_among_holders(struct webhdfs *client, const struct webhdfs_call *call,
                                struct span host, uint32_t port)
{
    uint64_t offset = 0;
    for (size_t i = 0; i < COUNT_OF(call->parameters); i++)
        if (call->parameters[i].value && strcmp(call->parameters[i].name, "offset") == 0)
            offset = strtoull(call->parameters[i].value, NULL, 10);
    const char *key = webhdfs_address(client)->is_secure ? "infoSecurePort" : "infoPort";
    struct located_file file;
    char *name = NULL;
    bool is_located = webhdfs_locate_at(client, call->path, offset, &file, &(struct fault){0});
    for (size_t i = 0; is_located && !name && i < file.blocks[0].location_count; i++) {
        const struct location *holder = &file.blocks[0].locations[i];
        uint64_t its_port = 0;
        member_count(holder->json, key, &its_port);
        if (span_equals(host, holder->host) && its_port == port)
            name = text_copy(holder->name);
    }
    located_file_free(&file);
    return name;
}

static char *name_among_members(struct webhdfs *client, struct span host, uint32_t port)
{
    struct members members;
    char *name = NULL;
    webhdfs_members(client, &members, &(struct fault){0});
    for (uint32_t node = 0; !name && node < members.catalog.node_names.count; node++) {
        const struct member *member = &members.items[node];
        if (member->web_port == port && strncmp(member->host, host.at, span_length(host) + 1) == 0)
            name = text_copy(names_get(&members.catalog.node_names, node));
    }
    members_free(&members);
    return name;
}

bool exclusions_add(struct exclusions *exclusions, struct webhdfs *client,
                    const struct webhdfs_call *call, const char *server)
{
    struct span host;
    uint32_t port;
    if (!split_host(span_of(server), &host, &port))
        return false;
    char *name =
        strcmp(call->op, "OPEN") == 0 ? name_among_holders(client, call, host, port) : NULL;
    if (!name)
        name = name_among_members(client, host, port);
    if (!name)
        return false;
    exclude(exclusions, name);
    free(name);
    return true;
}

void exclusions_clear(struct exclusions *exclusions)
{
    pthread_mutex_lock(&exclusions->lock);
    memset(exclusions->nodes, 0, sizeof exclusions->nodes);
    pthread_mutex_unlock(&exclusions->lock);
}
