#include "hdfs/webhdfs.h"

#include <errno.h>
#include <math.h>
#include <pwd.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/words.h"
#include "hdfs/delegation.h"
#include "hdfs/exclusions.h"
#include "hdfs/token.h"

enum { DEFAULT_TIMEOUT = 30, BAD_REQUEST = 400, NOT_ACTIVE = 405, MOST_DETOURS = 3 };
static const double first_pause = 0.25, longest_pause = 8;

struct webhdfs {
    struct address address;
    struct webhdfs_options options;
    struct http *http;
    char *user, *token;
    struct delegation delegation;
    struct exclusions exclusions;
    atomic_uint active;           /* the NameNode that last served us */
    _Atomic double trusted_until; /* it need not be asked for its role before then */
    atomic_bool uses_kerberos, takes_second[CHOICE_COUNT];
};

/* One try at a call, through one NameNode. */
struct attempt {
    struct webhdfs *client;
    const struct webhdfs_call *call;
    const char *name_node;
    char *own_token, *excluded; /* or NULL */
    char *data_node;            /* the one that it was sent on to, or NULL */
    uint32_t detours;           /* further tries that the call has had at once */
    struct http_reply reply;
    struct fault fault;
    bool may_have_acted;
};

struct rewrite {
    struct span from, to;
    uint32_t from_port, to_port;
};

static bool parse_rewrite(const char *text, struct rewrite *rewrite)
{
    const char *sign = strchr(text, '=');
    if (!sign)
        return false;
    *rewrite = (struct rewrite){.from = {text, sign}};
    return (span_equals(rewrite->from, "*") ||
            split_host(rewrite->from, &rewrite->from, &rewrite->from_port)) &&
           split_host(span_of(sign + 1), &rewrite->to, &rewrite->to_port);
}

char *webhdfs_rewrite(const struct webhdfs *client, const char *host_and_port)
{
    struct span host;
    uint32_t port;
    if (!split_host(span_of(host_and_port), &host, &port))
        return NULL;
    for (uint32_t i = 0; i < client->options.rewrites.count; i++) {
        struct rewrite rule;
        if (!parse_rewrite(client->options.rewrites.items[i], &rule))
            continue;
        bool is_host = span_length(rule.from) == span_length(host) &&
                       strncasecmp(rule.from.at, host.at, span_length(host)) == 0;
        if (!(is_host || span_equals(rule.from, "*")) || (rule.from_port && rule.from_port != port))
            continue;
        port = rule.to_port ? rule.to_port : port;
        return text_format(port ? "%.*s:%u" : "%.*s:", SHOWN(rule.to), port);
    }
    return NULL;
}

static bool check_options(const struct webhdfs_options *options, struct error *error)
{
    for (uint32_t i = 0; i < options->rewrites.count; i++)
        if (!parse_rewrite(options->rewrites.items[i], &(struct rewrite){0}))
            return error_at(error, NULL, 0,
                            "--hdfs-rewrite \"%.200s\" is not FROM=TO; write it like "
                            "dn1.internal=10.0.0.5, dn1:9864=localhost:19864 or *=localhost",
                            options->rewrites.items[i]);
    if (options->ca_file && access(options->ca_file, R_OK) != 0)
        return error_at(error, options->ca_file, 0, "%s; give --hdfs-ca a PEM file",
                        strerror(errno));
    return true;
}

static char *find_user(const char *given)
{
    const char *name = given ? given : getenv("HADOOP_USER_NAME");
    if (name && *name)
        return text_copy(name);
    const struct passwd *entry = getpwuid(geteuid());
    return entry ? text_copy(entry->pw_name) : NULL;
}

struct webhdfs *webhdfs_open(const char *url, const struct webhdfs_options *options,
                             struct error *error)
{
    struct webhdfs *client = NEW(struct webhdfs, 1);
    client->options = *options;
    pthread_mutex_init(&client->delegation.lock, NULL);
    pthread_mutex_init(&client->exclusions.lock, NULL);
    if (options->timeout == 0)
        client->options.timeout = DEFAULT_TIMEOUT;
    client->user = find_user(options->user);
    if (address_parse(&client->address, url, error) && check_options(options, error) &&
        token_find(options->token_file, &client->token, error))
        client->http = http_open(error);
    if (client->http)
        return client;
    webhdfs_close(client);
    return NULL;
}

void webhdfs_close(struct webhdfs *client)
{
    client->options.retries = 0;
    delegation_end(&client->delegation, client);
    pthread_mutex_destroy(&client->exclusions.lock);
    if (client->http)
        http_close(client->http);
    address_free(&client->address);
    free(client->user);
    free(client->token);
    free(client);
}

const struct address *webhdfs_address(const struct webhdfs *client)
{
    return &client->address;
}

static bool is_op(const struct webhdfs_call *call, const char *op)
{
    return call->op && strcmp(call->op, op) == 0;
}

static bool has_two_steps(const struct webhdfs_call *call)
{
    return is_op(call, "OPEN") || is_op(call, "CREATE") || is_op(call, "APPEND") ||
           is_op(call, "GETFILECHECKSUM");
}

static bool is_repeatable(const struct webhdfs_call *call)
{
    return call->is_repeatable || !call->method || strcmp(call->method, "GET") == 0;
}

static void add_parameter(char **url, const char *name, const char *value)
{
    if (!value)
        return;
    char *encoded = url_encode(value);
    text_extend(url, "%c%s=%s", strchr(*url, '?') ? '&' : '?', name, encoded);
    free(encoded);
}

static const char *token_of(const struct attempt *attempt)
{
    return attempt->own_token ? attempt->own_token : attempt->client->token;
}

static char *name_node_url(const struct attempt *attempt, bool negotiate)
{
    const struct webhdfs *client = attempt->client;
    const struct webhdfs_call *call = attempt->call;
    char *prefix = url_encode(client->address.prefix), *path = url_encode(call->path);
    char *url = text_format("%s://%s%s%s%s", client->address.is_secure ? "https" : "http",
                            attempt->name_node, prefix, call->op ? WEBHDFS_ROOT : "", path);
    free(prefix);
    free(path);
    add_parameter(&url, "op", call->op);
    for (size_t i = 0; i < COUNT_OF(call->parameters); i++)
        add_parameter(&url, call->parameters[i].name, call->parameters[i].value);
    add_parameter(&url, "excludedatanodes", attempt->excluded);
    add_parameter(&url, "delegation", token_of(attempt));
    if (!client->token && !negotiate)
        add_parameter(&url, "user.name", client->user);
    return url;
}

/* Only the last step of a call does anything. */
static void exchange(struct attempt *attempt, struct http_request request, bool is_last)
{
    const struct webhdfs_call *call = attempt->call;
    request.method = call->method ? call->method : "GET";
    request.ca_file = attempt->client->options.ca_file;
    request.timeout = attempt->client->options.timeout;
    request.only_once = is_last && !is_repeatable(call);
    attempt->may_have_acted = request.only_once;
    http_reply_free(&attempt->reply);
    attempt->reply = http_exchange(attempt->client->http, &request);
}

static bool has_status(const struct attempt *attempt, int hundreds)
{
    return attempt->reply.outcome == HTTP_ANSWERED && attempt->reply.status / 100 == hundreds;
}

static bool blame(struct attempt *attempt, const char *data_node)
{
    const struct webhdfs_call *call = attempt->call;
    struct fault_scene scene = {.path = call->path,
                                .op = call->op ? call->op : "GET",
                                .server = data_node ? data_node : attempt->name_node,
                                .token = token_of(attempt),
                                .is_data_node = data_node};
    return fault_from_reply(&attempt->fault, &scene, &attempt->reply);
}

/* Kerberos is tried only once it has been asked for, since a missing realm can be slow to fail. */
static void ask_name_node(struct attempt *attempt)
{
    struct webhdfs *client = attempt->client;
    for (bool negotiate = client->uses_kerberos;; client->uses_kerberos = negotiate = true) {
        char *url = name_node_url(attempt, negotiate);
        struct http_request request = {.url = url, .negotiate = negotiate};
        if (is_op(attempt->call, "OPEN"))
            request.sink = attempt->call->sink;
        exchange(attempt, request, !has_two_steps(attempt->call));
        free(url);
        if (!attempt->reply.wants_kerberos || negotiate || client->token)
            return;
    }
}

static bool ask_data_node(struct attempt *attempt, const char *location)
{
    const struct webhdfs_call *call = attempt->call;
    struct span rest = span_of(location);
    if (!take(&rest, "https://") && (attempt->client->address.is_secure || !take(&rest, "http://")))
        return fault_unexpected(&attempt->fault, call->path, call->op,
                                "redirects to a weaker protocol, or to none that we know");
    char *server = attempt->data_node = text_format("%.*s", (int)strcspn(rest.at, "/?#"), rest.at);
    char *rewritten = webhdfs_rewrite(attempt->client, server);
    /* A gateway redirects to itself, and wants to know us again. */
    bool negotiate = attempt->client->uses_kerberos && strcasecmp(server, attempt->name_node) == 0;
    exchange(attempt,
             (struct http_request){.url = location,
                                   .connect_to = rewritten,
                                   .negotiate = negotiate,
                                   .body = call->body,
                                   .sink = call->sink},
             true);
    free(rewritten);
    return has_status(attempt, 2) || blame(attempt, server);
}

/* Only a redirect sends us on. HttpFS answers a read itself, and what it sends is the file. */
static bool try_once(struct attempt *attempt)
{
    const struct webhdfs_call *call = attempt->call;
    ask_name_node(attempt);
    if (has_two_steps(call) && has_status(attempt, 3) && attempt->reply.location) {
        char *location = text_copy(attempt->reply.location);
        bool done = ask_data_node(attempt, location);
        free(location);
        return done;
    }
    return (has_status(attempt, 2) && !is_op(call, "CREATE") && !is_op(call, "APPEND")) ||
           blame(attempt, NULL);
}

static bool may_try_again(const struct attempt *attempt)
{
    if (attempt->reply.fed_sink || (attempt->reply.took_body && attempt->call->body.is_stream))
        return false;
    return attempt->may_have_acted ? fault_is_deferral(&attempt->fault)
                                   : fault_is_passing(&attempt->fault);
}

/* Take note of what failed. True if another try would now go differently. */
static bool find_detour(struct attempt *attempt)
{
    struct webhdfs *client = attempt->client;
    const struct fault *fault = &attempt->fault;
    if (attempt->own_token && !attempt->data_node && fault_is_about_token(fault)) {
        delegation_drop(&client->delegation, attempt->own_token);
        return true;
    }
    if (attempt->excluded && !attempt->data_node && fault_is(fault, "IOException")) {
        /* No other node has the block, and these may be back. */
        exclusions_clear(&client->exclusions);
        return true;
    }
    bool is_silent = fault->kind == FAULT_UNREACHED || fault->kind == FAULT_BROKEN ||
                     fault->kind == FAULT_TIMED_OUT;
    return attempt->data_node && is_silent &&
           exclusions_add(&client->exclusions, client, attempt->call, attempt->data_node) &&
           may_try_again(attempt);
}

/* A gateway keeps both the DataNodes and the NameNode's tokens to itself. */
static bool try_with_detours(struct attempt *attempt)
{
    struct webhdfs *client = attempt->client;
    if (!has_two_steps(attempt->call))
        return try_once(attempt);
    bool is_direct = !*client->address.prefix;
    for (struct fault at_data_node = {0};; attempt->detours++) {
        if (is_direct && client->uses_kerberos)
            attempt->own_token = delegation_take(&client->delegation, client);
        attempt->excluded = exclusions_list(&client->exclusions);
        bool done = try_once(attempt);
        bool goes_on =
            !done && is_direct && find_detour(attempt) && attempt->detours < MOST_DETOURS;
        if (attempt->data_node)
            at_data_node = attempt->fault;
        else if (!goes_on && attempt->excluded && *at_data_node.error.text)
            attempt->fault = at_data_node; /* which says more than that no node is left */
        free(attempt->own_token);
        free(attempt->excluded);
        free(attempt->data_node);
        attempt->own_token = attempt->excluded = attempt->data_node = NULL;
        if (!goes_on)
            return done;
    }
}

/* Only Kerberos opens the page that tells. With a token, ask for a change that cannot be made, the
 * renewal of an empty token: any but the active NameNode says first that it makes no changes. */
static bool ask_role(struct attempt *attempt)
{
    static const struct webhdfs_call page = {.path = "/isActive"};
    static const struct webhdfs_call change = {.method = "PUT",
                                               .op = "RENEWDELEGATIONTOKEN",
                                               .path = "/",
                                               .parameters = {{"token", "AAAAAA"}},
                                               .is_repeatable = true};
    const struct webhdfs_call *call = attempt->call;
    attempt->call = &page;
    ask_name_node(attempt);
    if (attempt->client->token && attempt->reply.wants_kerberos) {
        attempt->call = &change;
        ask_name_node(attempt);
    }
    attempt->call = call;
    if (attempt->reply.status == NOT_ACTIVE)
        return fault_not_active(&attempt->fault, call->path, attempt->name_node);
    blame(attempt, NULL);
    const struct fault *fault = &attempt->fault;
    if (fault->kind == FAULT_REMOTE)
        return !fault_is_deferral(fault) && !fault_is_about_token(fault);
    return attempt->reply.outcome == HTTP_ANSWERED;
}

/* An Observer answers reads as the active NameNode does, but from a state that may be old. A server
 * that does not tell its role is taken to be active. */
static bool is_active(struct attempt *attempt, uint32_t index)
{
    struct webhdfs *client = attempt->client;
    if ((client->address.name_nodes.count == 1 && !client->options.needs_active) ||
        (index == client->active && clock_seconds() < client->trusted_until))
        return true;
    if (!ask_role(attempt))
        return false;
    client->active = index;
    client->trusted_until = clock_seconds() + 1;
    return true;
}

static void pause_before(uint32_t round)
{
    double seconds = fmin(first_pause * pow(2, round - 1), longest_pause), whole;
    long nanoseconds = (long)(1e9 * modf(seconds, &whole));
    nanosleep(&(struct timespec){(time_t)whole, nanoseconds}, NULL);
}

/* That a NameNode is a standby says less than whatever went wrong at the other. */
static bool try_each_name_node(struct attempt *attempt, struct fault *fault)
{
    struct webhdfs *client = attempt->client;
    const struct texts *name_nodes = &client->address.name_nodes;
    for (uint32_t first = client->active, i = 0; i < name_nodes->count; i++) {
        uint32_t index = (first + i) % name_nodes->count;
        attempt->name_node = name_nodes->items[index];
        bool is_asked = is_active(attempt, index);
        if (is_asked && try_with_detours(attempt)) {
            client->active = index;
            return true;
        }
        if (i == 0 || !fault_is(&attempt->fault, "StandbyException") || !may_try_again(attempt))
            *fault = attempt->fault;
        if (is_asked && !may_try_again(attempt)) {
            client->active = index;
            break;
        }
    }
    return false;
}

bool webhdfs_call(struct webhdfs *client, const struct webhdfs_call *call,
                  struct webhdfs_reply *reply, struct fault *fault)
{
    struct attempt attempt = {.client = client, .call = call};
    bool done = try_each_name_node(&attempt, fault);
    for (uint32_t round = 1; !done && round <= client->options.retries && may_try_again(&attempt);
         round++) {
        pause_before(round);
        done = try_each_name_node(&attempt, fault);
    }
    if (reply)
        *reply = (struct webhdfs_reply){0};
    if (reply && done) {
        reply->text = attempt.reply.text;
        reply->length = attempt.reply.length;
        reply->json = is_op(call, "OPEN") ? NULL : document_parse(reply->text);
        attempt.reply.text = NULL;
    }
    http_reply_free(&attempt.reply);
    return done;
}

/* A bad user name is a bad request too, so only a success settles the choice. */
bool webhdfs_call_either(struct webhdfs *client, enum webhdfs_choice choice,
                         const struct webhdfs_call calls[static 2], struct webhdfs_reply *reply,
                         struct fault *fault)
{
    if (!client->takes_second[choice]) {
        if (webhdfs_call(client, &calls[0], reply, fault))
            return true;
        if (fault->status != BAD_REQUEST && !fault_is(fault, "UnsupportedOperationException"))
            return false;
    }
    if (!webhdfs_call(client, &calls[1], reply, fault))
        return false;
    client->takes_second[choice] = true;
    return true;
}

void webhdfs_reply_free(struct webhdfs_reply *reply)
{
    yajl_tree_free(reply->json);
    free(reply->text);
    *reply = (struct webhdfs_reply){0};
}
