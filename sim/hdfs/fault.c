#include "hdfs/fault.h"

#include <stdio.h>

#include "hdfs/address.h"
#include "hdfs/document.h"
#include "hdfs/token.h"

#define CHECK_PORT "check that this is the NameNode's web port, 9870 or for swebhdfs 9871"

bool fault_is(const struct fault *fault, const char *exception)
{
    return fault->kind == FAULT_REMOTE && strcmp(fault->exception, exception) == 0;
}

/* A standby that cannot check a token wraps its exception in another, which names it last. */
static bool is_standby(const struct fault *fault)
{
    struct span message = span_of(fault->message);
    return fault_is(fault, "StandbyException") ||
           fault_is(fault, "ObserverRetryOnActiveException") ||
           (fault_is(fault, "SecurityException") && take_last(&message, "StandbyException"));
}

bool fault_is_about_token(const struct fault *fault)
{
    return fault->kind == FAULT_REFUSED || fault_is(fault, "InvalidToken") ||
           (fault_is(fault, "SecurityException") && !is_standby(fault));
}

bool fault_is_deferral(const struct fault *fault)
{
    return fault->kind == FAULT_UNREACHED || is_standby(fault) ||
           fault_is(fault, "RetriableException");
}

/* HttpFS gives a status of 500 to nearly every exception, so there only the class tells. */
bool fault_is_passing(const struct fault *fault)
{
    if (fault->kind == FAULT_REMOTE)
        return fault_is_deferral(fault) || fault_is(fault, "ConnectException") ||
               fault_is(fault, "EOFException") || strstr(fault->exception, "Timeout");
    return fault->kind == FAULT_UNREACHED || fault->kind == FAULT_BROKEN ||
           fault->kind == FAULT_TIMED_OUT || fault->status >= 500 || fault->status == 429;
}

static const char *advice_on_exception(const struct fault *fault)
{
    if (is_standby(fault))
        return "list every NameNode in the URL, parted by commas";
    if (fault_is(fault, "FileNotFoundException"))
        return "check the path, which is written without percent-encoding";
    if (fault_is(fault, "AccessControlException"))
        return "give a --hdfs-user who is allowed to, or use that user's ticket or token";
    if (fault_is_about_token(fault))
        return "check the user, or get a new ticket or token";
    if (fault_is(fault, "RetriableException") || fault_is(fault, "SafeModeException"))
        return "wait until the NameNode is ready";
    return "see that server's log";
}

static const char *advice(const struct fault *fault, const struct fault_scene *scene)
{
    switch (fault->kind) {
    case FAULT_REMOTE:
        return advice_on_exception(fault);
    case FAULT_REFUSED:
        return scene->token ? "get a new token"
                            : "get a Kerberos ticket with kinit, or give --hdfs-token-file";
    case FAULT_UNTRUSTED:
        return "use the host name in its certificate, and give its authority with --hdfs-ca";
    case FAULT_UNREACHED:
        return scene->is_data_node ? "if it has another address from here, give --hdfs-rewrite"
                                   : "check that it is running, and " CHECK_PORT;
    case FAULT_TIMED_OUT:
        return "check the server, or raise --hdfs-timeout";
    case FAULT_GIVEN_UP:
        return "try again";
    default:
        return scene->is_data_node || fault->status >= 500 || fault->status / 100 == 2
                   ? "check the server and try again"
                   : CHECK_PORT;
    }
}

static void copy_first_line(char *to, size_t size, const char *text, const char *token)
{
    char *clean = without_tokens(text, token);
    snprintf(to, size, "%.*s", (int)strcspn(clean, "\r\n"), clean);
    free(clean);
}

/* Other bodies are not shown, because an error page may repeat the URL. */
static void read_answer(struct fault *fault, const struct http_reply *reply, const char *token)
{
    yajl_val document = document_parse(reply->text);
    yajl_val remote = member(document, "RemoteException");
    copy_first_line(fault->exception, sizeof fault->exception, member_text(remote, "exception"),
                    token);
    if (*fault->exception) {
        fault->kind = FAULT_REMOTE;
        copy_first_line(fault->message, sizeof fault->message, member_text(remote, "message"),
                        token);
    } else {
        bool is_refusal = reply->status == 401 || reply->status == 403;
        fault->kind = is_refusal ? FAULT_REFUSED : FAULT_UNEXPECTED;
        snprintf(fault->message, sizeof fault->message, "HTTP status %d%s", reply->status,
                 is_refusal ? ", not authenticated" : "");
    }
    yajl_tree_free(document);
}

bool fault_from_reply(struct fault *fault, const struct fault_scene *scene,
                      const struct http_reply *reply)
{
    static const enum fault_kind kinds[] = {
        [HTTP_UNREACHED] = FAULT_UNREACHED, [HTTP_BROKEN] = FAULT_BROKEN,
        [HTTP_TIMED_OUT] = FAULT_TIMED_OUT, [HTTP_UNTRUSTED] = FAULT_UNTRUSTED,
        [HTTP_GIVEN_UP] = FAULT_GIVEN_UP,   [HTTP_INVALID] = FAULT_UNEXPECTED};
    *fault = (struct fault){.kind = kinds[reply->outcome], .status = reply->status};
    if (reply->outcome == HTTP_ANSWERED)
        read_answer(fault, reply, scene->token);
    else
        copy_first_line(fault->message, sizeof fault->message,
                        *reply->cause ? reply->cause : "the transfer was given up", scene->token);
    char *server = without_tokens(scene->server, scene->token);
    error_at(&fault->error, scene->path, 0, "%s failed at the %s %.100s: %s%s%s; %s", scene->op,
             scene->is_data_node ? "DataNode" : "NameNode", server, fault->exception,
             *fault->exception ? ": " : "", fault->message, advice(fault, scene));
    free(server);
    return false;
}

bool fault_not_active(struct fault *fault, const char *path, const char *name_node)
{
    *fault = (struct fault){.kind = FAULT_REMOTE, .exception = "StandbyException"};
    return error_at(&fault->error, path, 0,
                    "the NameNode %.100s is a standby or an Observer, whose answers may be old; %s",
                    name_node, advice_on_exception(fault));
}

bool fault_unexpected(struct fault *fault, const char *path, const char *op, const char *what)
{
    *fault = (struct fault){.kind = FAULT_UNEXPECTED};
    snprintf(fault->message, sizeof fault->message, "the reply to %s %s", op, what);
    return error_at(&fault->error, path, 0, "%s; " CHECK_PORT, fault->message);
}
