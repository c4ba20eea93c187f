#include "hdfs/address.h"

#include <ctype.h>
#include <strings.h>

#include "base/words.h"

#define EXAMPLE "write it like webhdfs://nn1:9870,nn2:9870/data"

enum { HTTP_PORT = 9870, HTTPS_PORT = 9871, LAST_PORT = 65535 };

bool is_webhdfs_url(const char *text)
{
    text += tolower((unsigned char)*text) == 's';
    return strncasecmp(text, "webhdfs://", strlen("webhdfs://")) == 0;
}

static bool has_parameter(const char *url, const char *name)
{
    for (const char *at = url; (at = strpbrk(at, "?&;#")); at++)
        if (strncasecmp(at + 1, name, strlen(name)) == 0)
            return true;
    return false;
}

bool url_holds_token(const char *text)
{
    const char *url = strstr(text, "://");
    return url && (has_parameter(url, "delegation=") || has_parameter(url, "token="));
}

static bool is_unreserved(char c)
{
    return isalnum((unsigned char)c) || c == '-' || c == '.' || c == '_' || c == '~';
}

bool split_host(struct span text, struct span *host, uint32_t *port)
{
    host->at = text.at;
    bool is_bracketed = take(&text, "[");
    const char *first = text.at;
    while (text.at < text.end && (is_unreserved(*text.at) || (is_bracketed && *text.at == ':')))
        text.at++;
    if (text.at == first || (is_bracketed && !take(&text, "]")))
        return false;
    host->end = text.at;
    uint64_t number = 0;
    if (take(&text, ":") && (!take_number(&text, &number) || number == 0 || number > LAST_PORT))
        return false;
    *port = (uint32_t)number;
    return span_is_empty(text);
}

static bool add_name_node(struct address *address, struct span text, struct error *error)
{
    struct span host;
    uint32_t port;
    if (!split_host(text, &host, &port))
        return error_at(error, NULL, 0, "\"%.*s\" is not a NameNode's host and port; " EXAMPLE,
                        SHOWN(text));
    if (port == 0)
        port = address->is_secure ? HTTPS_PORT : HTTP_PORT;
    char *name = text_format("%.*s:%u", (int)span_length(host), host.at, port);
    texts_add(&address->name_nodes, name, strlen(name));
    free(name);
    return true;
}

static bool parse_path(struct address *address, const char *text, struct error *error)
{
    for (const char *at = text, *end; *at; at = end) {
        end = strchrnul(++at, '/');
        struct span name = {at, end};
        if (span_equals(name, "..") || span_find(name, ":"))
            return error_at(error, NULL, 0,
                            "an HDFS path cannot hold \"..\" or a colon; correct the URL");
        if (!span_is_empty(name) && !span_equals(name, "."))
            text_extend(&address->path, "/%.*s", (int)span_length(name), name.at);
        struct span so_far = span_of(address->path ? address->path : "");
        if (!address->prefix && take_last(&so_far, WEBHDFS_ROOT)) {
            address->prefix = address->path;
            address->prefix[span_length(so_far)] = '\0';
            address->path = NULL;
        }
    }
    if (!address->prefix)
        address->prefix = text_copy("");
    if (!address->path)
        address->path = text_copy("/");
    return true;
}

bool address_parse(struct address *address, const char *url, struct error *error)
{
    *address = (struct address){.is_secure = tolower((unsigned char)*url) == 's'};
    if (url_holds_token(url))
        return error_at(error, NULL, 0, TOKEN_IN_URL);
    if (!is_webhdfs_url(url))
        return error_at(error, NULL, 0, "that is not a WebHDFS URL; " EXAMPLE);
    const char *hosts = strstr(url, "://") + strlen("://"), *path = strchrnul(hosts, '/');
    if (memchr(hosts, '@', (size_t)(path - hosts)) || has_parameter(hosts, "user.name=") ||
        has_parameter(hosts, "op="))
        return error_at(error, NULL, 0,
                        "the URL takes no user, password or parameters; give only hosts and a "
                        "path, and name a user with --hdfs-user");
    for (const char *at = hosts, *end; at <= path; at = end + 1) {
        end = at + strcspn(at, ",/");
        if (!add_name_node(address, (struct span){at, end}, error))
            return false;
    }
    return parse_path(address, path, error);
}

void address_free(struct address *address)
{
    texts_free(&address->name_nodes);
    free(address->prefix);
    free(address->path);
}

char *url_encode(const char *text)
{
    static const char digits[] = "0123456789ABCDEF";
    char *encoded = NEW(char, 3 * strlen(text) + 1), *at = encoded;
    for (; *text; text++) {
        if (is_unreserved(*text) || *text == '/') {
            *at++ = *text;
            continue;
        }
        *at++ = '%';
        *at++ = digits[(unsigned char)*text >> 4];
        *at++ = digits[*text & 0xf];
    }
    return encoded;
}

char *path_join(const char *directory, const char *name)
{
    return text_format("%s/%s", strcmp(directory, "/") == 0 ? "" : directory, name);
}
