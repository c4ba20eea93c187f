#include "commands/hdfs_flags.h"

#define AT(member) offsetof(struct hdfs_access, member)
#define TITLE "A running HDFS"

static const struct setting client_settings[] = {
    {"hdfs-user", "NAME", SETTING_TEXT, AT(client.user),
     .help = "who to be on a cluster without Kerberos (default: $HADOOP_USER_NAME, or you)"},
    {"hdfs-token-file", "FILE", SETTING_TEXT, AT(client.token_file),
     .help = "a delegation token (default: $" TOKEN_VARIABLE ", or your Kerberos ticket)"},
    {"hdfs-ca", "FILE", SETTING_TEXT, AT(client.ca_file),
     .help = "the authorities to trust for swebhdfs, as PEM (default: the system's)"},
    {"hdfs-rewrite", "FROM=TO", SETTING_TEXTS, AT(client.rewrites),
     .help = "reach a DataNode at another HOST[:PORT]; FROM may be *; may be repeated"},
    {"hdfs-timeout", "TIME", SETTING_TIME, AT(client.timeout),
     .help = "give up a request after so long without progress", .fallback = "30s", .least = 0.1,
     .most = 86400},
    {"hdfs-retries", "N", SETTING_COUNT, AT(client.retries),
     .help = "how often to try all the NameNodes again", .fallback = "3", .most = 100},
};
const struct setting_group hdfs_group = {SETTING_GROUP(TITLE, client_settings)};

static const struct setting walk_settings[] = {
    {"hdfs-requests", "N", SETTING_COUNT, AT(walk.requests),
     .help = "the most requests at once while reading a layout", .fallback = "8", .least = 1,
     .most = 256},
    {"hdfs-skip-changed", NULL, SETTING_SWITCH, AT(walk.skip_changed),
     .help = "leave out files that vanish while the layout is read, with a warning"},
};
const struct setting_group hdfs_walk_group = {SETTING_GROUP(TITLE, walk_settings)};

struct webhdfs *hdfs_open(const struct hdfs_access *access, const char *url)
{
    struct error error;
    struct address address;
    bool is_valid = address_parse(&address, url, &error);
    address_free(&address);
    if (!is_valid)
        fail_usage("%s", error.text);
    struct webhdfs *client = webhdfs_open(url, &access->client, &error);
    if (!client)
        fail("%s", error.text);
    return client;
}

void hdfs_read_layout(const struct hdfs_access *access, const char *url, struct catalog *catalog)
{
    struct error error;
    struct webhdfs *client = hdfs_open(access, url);
    bool done = walk_layout(client, &access->walk, catalog, &error);
    webhdfs_close(client);
    if (!done)
        fail("%s", error.text);
}

void refuse_tokens(int count, char *const *words)
{
    for (int i = 0; i < count; i++)
        if (url_holds_token(words[i]))
            fail_usage(TOKEN_IN_URL);
}
