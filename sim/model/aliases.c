#include "model/aliases.h"

#include <arpa/inet.h>
#include <string.h>

#include <berth/detail/host.h>

#include "base/memory.h"

struct alias_entry {
    uint32_t node, host, port;
    uint32_t previous; /* with the same short host */
    bool is_short, is_alias;
};

struct address {
    char *host; /* in lower case */
    size_t length, short_length;
    uint32_t port; /* 0 for none */
};

/* An IPv6 address has many spellings. Java's has all eight groups, and a port as a ninth. */
static void respell_ipv6(struct address *address)
{
    char *text = text_format("%.*s", (int)strcspn(address->host, "%"), address->host);
    char *colon = strrchr(address->host, ':'), spelt[INET6_ADDRSTRLEN];
    struct in6_addr bits;
    bool is_valid = inet_pton(AF_INET6, text, &bits) == 1;
    bool has_port = !is_valid || colon > address->host + strlen(text);
    if (!is_valid && strrchr(text, ':')) {
        *strrchr(text, ':') = '\0';
        is_valid = inet_pton(AF_INET6, text, &bits) == 1;
    }
    free(text);
    if (!is_valid)
        return;
    if (has_port)
        address->port = (uint32_t)strtoul(colon + 1, NULL, 10);
    if (IN6_IS_ADDR_V4MAPPED(&bits))
        inet_ntop(AF_INET, &bits.s6_addr[12], spelt, sizeof spelt);
    else
        inet_ntop(AF_INET6, &bits, spelt, sizeof spelt);
    free(address->host);
    address->host = text_copy(spelt);
    address->length = address->short_length = strlen(spelt);
}

bool is_address(const char *name)
{
    berthi_host host = berthi_host_parse(name);
    return memchr(host.text, ':', host.length) || strspn(host.text, "0123456789.") >= host.length;
}

/* Without a port of its own, the name has that of node_name. */
static struct address parse_address(const char *name, const char *node_name)
{
    berthi_host parsed = berthi_host_parse(name);
    char *host = NEW(char, parsed.length + 1);
    for (size_t i = 0; i < parsed.length; i++)
        host[i] = berthi_host_letter(parsed.text[i]);
    struct address address = {host, parsed.length, parsed.short_length, parsed.port};
    if (strchr(host, ':'))
        respell_ipv6(&address);
    if (!address.port)
        address.port = berthi_host_parse(node_name).port;
    return address;
}

void alias_index_add(struct alias_index *index, const struct catalog *catalog, uint32_t node,
                     const char *name)
{
    const char *node_name = names_get(&catalog->node_names, node);
    struct address address = parse_address(name, node_name);
    uint32_t known = index->short_hosts.count;
    uint32_t key = names_add(&index->short_hosts, address.host, address.short_length);
    RESERVE(index->last_entry, index->last_capacity, key + 1);
    RESERVE(index->entries, index->entry_capacity, index->entry_count + 1);
    index->entries[index->entry_count] = (struct alias_entry){
        .node = node,
        .host = names_add(&index->hosts, address.host, address.length),
        .port = address.port,
        .previous = key == known ? BERTH_NONE : index->last_entry[key],
        .is_short = address.length == address.short_length,
        .is_alias = strcmp(name, node_name) != 0,
    };
    index->last_entry[key] = index->entry_count++;
    free(address.host);
}

void alias_index_build(struct alias_index *index, const struct catalog *catalog)
{
    for (uint32_t node = 0; node < catalog->node_names.count; node++)
        alias_index_add(index, catalog, node, names_get(&catalog->node_names, node));
    for (uint32_t i = 0; i < catalog->alias_count; i++)
        alias_index_add(index, catalog, catalog->aliases[i].node,
                        names_get(&catalog->alias_names, catalog->aliases[i].name));
}

/* Higher is closer, and 0 is no match. The short hosts are known to be equal. */
static int closeness(const struct alias_entry *entry, const struct address *address, uint32_t host)
{
    return berthi_host_grade(entry->port, address->port, entry->host == host,
                             entry->is_short || address->length == address->short_length);
}

static int compare_nodes(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static uint32_t sort_distinct(uint32_t *nodes, uint32_t count)
{
    if (count < 2)
        return count;
    qsort(nodes, count, sizeof *nodes, compare_nodes);
    uint32_t kept = 1;
    for (uint32_t i = 1; i < count; i++)
        if (nodes[i] != nodes[kept - 1])
            nodes[kept++] = nodes[i];
    return kept;
}

static uint32_t search(struct alias_index *index, const char *name, const char *node_name,
                       bool with_aliases)
{
    struct address address = parse_address(name, node_name);
    uint32_t key = names_find(&index->short_hosts, address.host, address.short_length);
    uint32_t host = names_find(&index->hosts, address.host, address.length);
    uint32_t count = 0, at = key == BERTH_NONE ? BERTH_NONE : index->last_entry[key];
    for (int best = 1; at != BERTH_NONE; at = index->entries[at].previous) {
        const struct alias_entry *entry = &index->entries[at];
        int grade = closeness(entry, &address, host);
        if (grade < best || (entry->is_alias && !with_aliases))
            continue;
        if (grade > best)
            count = 0;
        best = grade;
        RESERVE(index->found, index->found_capacity, count + 1);
        index->found[count++] = entry->node;
    }
    free(address.host);
    return sort_distinct(index->found, count);
}

uint32_t alias_index_find(struct alias_index *index, const struct catalog *catalog,
                          const char *name)
{
    uint32_t node = names_find(&catalog->node_names, name, strlen(name));
    if (node == BERTH_NONE)
        return search(index, name, name, true);
    RESERVE(index->found, index->found_capacity, 1);
    index->found[0] = node;
    return 1;
}

uint32_t alias_index_find_as(struct alias_index *index, const char *name, const char *alias)
{
    return search(index, alias, name, false);
}

void alias_index_free(struct alias_index *index)
{
    names_free(&index->hosts);
    names_free(&index->short_hosts);
    free(index->found);
    free(index->last_entry);
    free(index->entries);
    *index = (struct alias_index){0};
}
