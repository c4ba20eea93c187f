#include "hdfs/members.h"

#include "input/topology/topology.h"

static void add_member(struct members *members, const char *host, yajl_val json, bool is_secure)
{
    struct catalog *catalog = &members->catalog;
    const char *name = member_text(json, "xferaddr"), *rack = member_text(json, "location");
    uint32_t node = catalog->node_names.count;
    if (!*name || catalog_add_node(catalog, name, strlen(name)) != node)
        return;
    catalog_add_alias(catalog, node, host, strlen(host));
    if (*rack)
        catalog_set_rack(catalog, node, rack, strlen(rack));
    members->items[node] = (struct member){.host = text_copy(host),
                                           .domain = text_copy(member_text(json, "upgradeDomain"))};
    catalog->nodes[node].state = node_state_named(span_of(member_text(json, "adminState")));
    yajl_val blocks = member(json, "numBlocks");
    members->is_federation |= YAJL_IS_INTEGER(blocks) && blocks->u.number.i < 0;
    member_count(json, "remaining", &members->items[node].room);
    const char *web = strrchr(member_text(json, is_secure ? "infoSecureAddr" : "infoAddr"), ':');
    members->items[node].web_port = web ? (uint32_t)strtoul(web + 1, NULL, 10) : 0;
}

bool webhdfs_members(struct webhdfs *client, struct members *members, struct fault *fault)
{
    struct webhdfs_call call = {
        .path = "/jmx", .parameters = {{"qry", "Hadoop:service=NameNode,name=NameNodeInfo"}}};
    struct webhdfs_reply reply;
    *members = (struct members){0};
    if (!webhdfs_call(client, &call, &reply, fault))
        return false;
    yajl_val bean = item_at(member(reply.json, "beans"), 0);
    yajl_val live = document_parse(member_text(bean, "LiveNodes")); /* JSON within JSON */
    size_t count = YAJL_IS_OBJECT(live) ? live->u.object.len : 0;
    members->items = NEW(struct member, count);
    members->is_in_safe_mode = *member_text(bean, "Safemode");
    for (size_t i = 0; i < count; i++)
        add_member(members, live->u.object.keys[i], live->u.object.values[i],
                   webhdfs_address(client)->is_secure);
    yajl_tree_free(live);
    webhdfs_reply_free(&reply);
    return members->catalog.node_names.count > 0 ||
           fault_unexpected(fault, "/jmx", "GET", "lists no live DataNode");
}

void members_free(struct members *members)
{
    for (uint32_t node = 0; node < members->catalog.node_names.count; node++) {
        free(members->items[node].host);
        free(members->items[node].domain);
    }
    free(members->items);
    catalog_free(&members->catalog);
}
