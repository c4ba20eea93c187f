/* The DataNodes that the NameNode lists as live, from its /jmx page. */
#ifndef SIM_HDFS_MEMBERS_H
#define SIM_HDFS_MEMBERS_H

#include "hdfs/webhdfs.h"
#include "model/catalog.h"

struct member {
    char *host;    /* HOST:PORT */
    char *domain;  /* for upgrades; "" if it has none */
    uint64_t room; /* in bytes */
    uint32_t web_port;
};

struct members {
    struct catalog catalog; /* only nodes, named IP:PORT; older servers give no racks */
    struct member *items;   /* by node */
    bool is_in_safe_mode;
    bool is_federation; /* a Router's list, of every nameservice's nodes */
};

/* Free them whatever the result. */
bool webhdfs_members(struct webhdfs *client, struct members *members, struct fault *fault);
void members_free(struct members *members);

#endif
