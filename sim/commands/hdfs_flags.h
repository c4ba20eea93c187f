/* The flags that say how to reach a running HDFS. */
#ifndef SIM_COMMANDS_HDFS_FLAGS_H
#define SIM_COMMANDS_HDFS_FLAGS_H

#include "config/command.h"
#include "hdfs/walk.h"

struct hdfs_access {
    struct webhdfs_options client;
    struct walk_options walk;
};

/* Each fills a struct hdfs_access. The second is for the commands that read a layout. */
extern const struct setting_group hdfs_group, hdfs_walk_group;

/* A bad URL or option ends the run. The access must outlive the client. */
struct webhdfs *hdfs_open(const struct hdfs_access *access, const char *url);

/* Fill an empty catalog, or end the run. */
void hdfs_read_layout(const struct hdfs_access *access, const char *url, struct catalog *catalog);

/* End the run if a word holds a token, before any message or report can repeat it. */
void refuse_tokens(int count, char *const *words);

#endif
