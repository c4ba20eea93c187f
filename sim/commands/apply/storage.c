#include "commands/apply/storage.h"

#include "base/parallel.h"
#include "commands/apply/rules.h"

struct node_storage {
    bool is_needed, has_type[STORAGE_TYPE_COUNT];
    uint64_t room[STORAGE_TYPE_COUNT];
    char *failure; /* why it is not known, or NULL */
};

struct inquiry {
    const struct move_batch *batch;
    struct node_storage *nodes;
};

static bool ask_for_beans(struct webhdfs *client, const char *pattern, struct webhdfs_reply *reply,
                          struct fault *fault)
{
    struct webhdfs_call call = {.path = "/jmx", .parameters = {{"qry", pattern}}};
    return webhdfs_call(client, &call, reply, fault);
}

static bool has_several_types(const struct move_batch *batch)
{
    struct webhdfs_reply reply;
    ask_for_beans(batch->client, "Hadoop:service=NameNode,name=BlockStats", &reply,
                  &(struct fault){0});
    size_t count = item_count(member(item_at(member(reply.json, "beans"), 0), "StorageTypeStats"));
    webhdfs_reply_free(&reply);
    return count > 1;
}

/* False if the bean lists no volumes with their types. */
static bool add_volumes(struct node_storage *storage, yajl_val bean)
{
    yajl_val volumes = document_parse(member_text(bean, "VolumeInfo")); /* JSON within JSON */
    bool is_typed = false;
    for (size_t i = 0; YAJL_IS_OBJECT(volumes) && i < volumes->u.object.len; i++) {
        yajl_val volume = volumes->u.object.values[i];
        const char *name = member_text(volume, "storageType");
        uint64_t room = 0;
        member_count(volume, "freeSpace", &room);
        is_typed |= *name != '\0';
        storage->has_type[storage_type_number(name)] = true;
        storage->room[storage_type_number(name)] += room;
    }
    yajl_tree_free(volumes);
    return is_typed;
}

/* The caller frees it. A certificate is for the host's name, and else the address will do. */
static char *web_url(const struct move_batch *batch, uint32_t node)
{
    const struct member *target = &batch->members.items[node];
    bool is_secure = webhdfs_address(batch->client)->is_secure;
    const char *names[] = {target->host, names_get(&batch->members.catalog.node_names, node)};
    char *server = NULL, *direct[2];
    for (size_t i = 0; i < 2; i++) {
        const char *colon = strrchr(names[i], ':');
        direct[i] =
            text_format("%.*s:%u", (int)(colon ? colon - names[i] : 0), names[i], target->web_port);
        if (!server)
            server = webhdfs_rewrite(batch->client, direct[i]);
    }
    char *url =
        text_format("%swebhdfs://%s", is_secure ? "s" : "", server ? server : direct[!is_secure]);
    free(server);
    free(direct[0]);
    free(direct[1]);
    return url;
}

/* One process may hold several DataNodes, which their web ports tell apart. */
static void ask_node(void *context, uint32_t node)
{
    const struct inquiry *inquiry = context;
    struct node_storage *storage = &inquiry->nodes[node];
    if (!storage->is_needed)
        return;
    uint32_t port = inquiry->batch->members.items[node].web_port;
    char *url = web_url(inquiry->batch, node);
    struct webhdfs_options options = inquiry->batch->options;
    options.needs_active = false;
    options.token_file = NULL;
    struct webhdfs_reply reply = {0};
    struct fault fault = {0};
    struct webhdfs *client = webhdfs_open(url, &options, &fault.error);
    if (client) {
        ask_for_beans(client, "Hadoop:service=DataNode,name=DataNodeInfo*", &reply, &fault);
        webhdfs_close(client);
    }
    bool is_known = false;
    yajl_val beans = member(reply.json, "beans");
    for (size_t i = 0; !is_known && i < item_count(beans); i++) {
        yajl_val bean = item_at(beans, i);
        if (item_count(beans) == 1 || strtoul(member_text(bean, "HttpPort"), NULL, 10) == port)
            is_known = add_volumes(storage, bean);
    }
    if (!is_known)
        storage->failure = text_format("%s/jmx: %s", strstr(url, "://") + 3,
                                       *fault.message ? fault.message : "it lists no volumes");
    webhdfs_reply_free(&reply);
    free(url);
}

static bool take_room(struct live_move *move, uint64_t *room)
{
    if (move->bytes > *room)
        return move_stop(move, MOVE_REFUSED, "no_room",
                         "the target has no room for it; plan again with --max-fill");
    *room -= move->bytes;
    return true;
}

static bool take_typed_room(struct live_move *move, struct node_storage *storage)
{
    if (storage->failure)
        return move_stop(move, MOVE_REFUSED, "storage",
                         "the target did not say which types of storage it has (%s); run this "
                         "where its web port can be reached",
                         storage->failure);
    if (!storage->has_type[move->storage])
        return move_stop(move, MOVE_REFUSED, "storage",
                         "it is on %s storage, and the target has none; choose another target",
                         storage_type_name(move->storage));
    return take_room(move, &storage->room[move->storage]);
}

/* What leaves a node is not counted on, since it may leave last. */
void share_room(struct move_batch *batch)
{
    uint32_t node_count = batch->members.catalog.node_names.count;
    struct live_move *end = batch->moves + batch->count;
    struct inquiry inquiry = {batch, NEW(struct node_storage, node_count)};
    if (has_several_types(batch)) {
        for (const struct live_move *move = batch->moves; move < end; move++)
            if (move->state == MOVE_READY)
                inquiry.nodes[move->to].is_needed = true;
        parallel_for(node_count, batch->walk.requests, "targets", ask_node, &inquiry);
    }
    for (struct live_move *move = batch->moves; move < end; move++) {
        if (move->state != MOVE_READY)
            continue;
        if (inquiry.nodes[move->to].is_needed)
            take_typed_room(move, &inquiry.nodes[move->to]);
        else
            take_room(move, &batch->members.items[move->to].room);
    }
    for (uint32_t node = 0; node < node_count; node++)
        free(inquiry.nodes[node].failure);
    free(inquiry.nodes);
}
