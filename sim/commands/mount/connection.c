#include "commands/mount/connection.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>
#include <unistd.h>

#include "base/words.h"
#include "commands/mount/errors.h"
#include "hdfs/files.h"

#define ORIGIN "user.berth.origin"

static _Thread_local struct error last_failure;
static _Thread_local int last_number;

const char *connection_failure(int number)
{
    return number == last_number ? last_failure.text : NULL;
}

int connection_report(const struct remote *remote, const struct fault *fault)
{
    last_failure = fault->error;
    last_number = errno_of_fault(fault);
    if (remote->logs && fault->kind != FAULT_GIVEN_UP &&
        (fault->kind != FAULT_REMOTE || last_number == EIO || last_number == EHOSTDOWN)) {
        warn("%s", last_failure.text);
        syslog(LOG_WARNING, "%s", make_printable(last_failure.text));
    }
    return last_number;
}

/* `refusal` is the errno for a reply of false, or 0 if the reply does not matter. */
static int perform(struct remote *remote, struct webhdfs_call call, int refusal)
{
    struct webhdfs_reply reply;
    struct fault fault;
    if (!webhdfs_call(remote->client, &call, &reply, &fault))
        return connection_report(remote, &fault);
    int error = member_is_true(reply.json, "boolean") ? 0 : refusal;
    webhdfs_reply_free(&reply);
    return error;
}

struct word {
    char text[48];
};

PRINTF_LIKE(1) static struct word word(const char *format, ...)
{
    struct word made;
    va_list values;
    va_start(values, format);
    vsnprintf(made.text, sizeof made.text, format, values);
    va_end(values);
    return made;
}

static void keep_status(void *context, const struct file_status *status)
{
    struct entry *entry = context;
    *entry = (struct entry){.id = status->file_id,
                            .length = status->length,
                            .block_size = status->block_size,
                            .modified = (int64_t)status->modified_ms,
                            .accessed = (int64_t)status->accessed_ms,
                            .mode = status->permission & 01777,
                            .replication = *status->ec_policy ? 0 : (uint32_t)status->replication,
                            .directory = status->type == TYPE_DIRECTORY};
    snprintf(entry->owner, sizeof entry->owner, "%s", status->owner);
    snprintf(entry->group, sizeof entry->group, "%s", status->group);
}

static void keep_entry(void *context, const struct file_status *status)
{
    struct entries *entries = context;
    RESERVE(entries->items, entries->capacity, entries->count + 1);
    keep_status(&entries->items[entries->count], status);
    entries->items[entries->count++].name = text_copy(status->name);
}

int remote_status(struct remote *remote, const char *path, struct entry *entry)
{
    struct fault fault;
    if (!webhdfs_status(remote->client, path, keep_status, entry, &fault))
        return connection_report(remote, &fault);
    /* A Router's mount points have none, and need none. */
    if (entry->id || entry->directory)
        return 0;
    fault_unexpected(&fault, path, "GETFILESTATUS", "has no file id, as before Hadoop 2.7");
    return connection_report(remote, &fault);
}

int remote_list(struct remote *remote, const char *path, struct entries *entries)
{
    struct fault fault;
    if (!webhdfs_list(remote->client, path, keep_entry, entries, &fault))
        return connection_report(remote, &fault);
    return entries->count && !*entries->items[0].name ? ENOTDIR : 0;
}

int remote_access(struct remote *remote, const char *path, int wanted)
{
    char action[] = {wanted & R_OK ? 'r' : '-', wanted & W_OK ? 'w' : '-',
                     wanted & X_OK ? 'x' : '-', '\0'};
    struct webhdfs_call call = {
        .op = "CHECKACCESS", .path = path, .parameters = {{"fsaction", action}}};
    int error = perform(remote, call, 0);
    /* An old gateway lacks the call, and then the read or the write will say. */
    return error == ENOTSUP || error == EINVAL ? 0 : error;
}

struct sending {
    struct supply supply;
    int error;
};

static ssize_t draw(void *context, uint64_t offset, char *buffer, size_t size)
{
    struct sending *sending = context;
    sending->error = sending->supply.give(sending->supply.context, buffer, size, offset);
    return sending->error ? -1 : (ssize_t)size;
}

int remote_create(struct remote *remote, const char *path, const struct entry *like,
                  struct supply supply)
{
    struct sending sending = {supply, 0};
    struct word mode = word("%o", like->mode), block = word("%" PRIu64, like->block_size);
    struct word replicas = word("%u", like->replication);
    struct webhdfs_call call = {
        .method = "PUT",
        .op = "CREATE",
        .path = path,
        .parameters = {{"overwrite", "false"},
                       {"permission", mode.text},
                       {"blocksize", like->block_size ? block.text : NULL},
                       {"replication", like->replication ? replicas.text : NULL}},
        .body = {draw, &sending, supply.length, false}};
    int error = perform(remote, call, 0);
    if (error || !supply.length)
        return sending.error ? sending.error : error;
    /* What is about to become part of a file is not taken on a status code's word alone. */
    struct entry made = {0};
    error = remote_status(remote, path, &made);
    return error ? error : made.length == supply.length ? 0 : EIO;
}

static struct webhdfs_call setting(const char *op, const char *path, struct webhdfs_parameter first,
                                   struct webhdfs_parameter second)
{
    return (struct webhdfs_call){.method = "PUT",
                                 .op = op,
                                 .path = path,
                                 .parameters = {first, second},
                                 .is_repeatable = true};
}

#define PARAMETER(name, value) ((struct webhdfs_parameter){name, value})
#define NO_PARAMETER PARAMETER(NULL, NULL)

int remote_mkdir(struct remote *remote, const char *path, uint32_t mode)
{
    struct word bits = word("%o", mode);
    return perform(remote,
                   setting("MKDIRS", path, PARAMETER("permission", bits.text), NO_PARAMETER), EIO);
}

/* POSIX lets the owner of a read-only file set its times, and write to it through a descriptor from
 * before. HDFS does not, so the owner's write bit is lent for the call. */
static bool call_as_owner(struct remote *remote, const struct webhdfs_call *call,
                          struct fault *fault)
{
    struct entry file = {0};
    if (webhdfs_call(remote->client, call, NULL, fault))
        return true;
    if (errno_of_fault(fault) != EACCES || remote_status(remote, call->path, &file) != 0 ||
        file.mode & 0200 || remote_chmod(remote, call->path, file.mode | 0200) != 0)
        return false;
    bool done = webhdfs_call(remote->client, call, NULL, fault);
    remote_chmod(remote, call->path, file.mode);
    return done;
}

/* CONCAT splits its list at commas, and has no escape. */
bool remote_may_concat(struct remote *remote, const char *path, uint64_t length)
{
    return !memchr(path, ',', (size_t)(strrchr(path, '/') - path)) &&
           (length || !remote->cannot_concat_to_empty);
}

int remote_concat(struct remote *remote, const char *path, const char *tail)
{
    struct webhdfs_call call = {
        .method = "POST", .op = "CONCAT", .path = path, .parameters = {{"sources", tail}}};
    struct fault fault;
    if (call_as_owner(remote, &call, &fault))
        return 0;
    /* A Router looks for the last block of a file that may have none. */
    if (fault_is(&fault, "NullPointerException")) {
        remote->cannot_concat_to_empty = true;
        return ENOTSUP;
    }
    if (take_last(&(struct span){fault.message, strchr(fault.message, '\0')}, "under construction"))
        return EBUSY;
    /* In an encryption zone, a snapshot, or under another erasure code than the directory's. */
    int error = connection_report(remote, &fault);
    return error == EINVAL || fault_is(&fault, "SnapshotException") ? ENOTSUP : error;
}

int remote_delete(struct remote *remote, const char *path, bool recursive)
{
    struct webhdfs_call call = {.method = "DELETE",
                                .op = "DELETE",
                                .path = path,
                                .parameters = {{"recursive", recursive ? "true" : "false"}}};
    return perform(remote, call, ENOENT);
}

int remote_chmod(struct remote *remote, const char *path, uint32_t mode)
{
    struct word bits = word("%o", mode);
    return perform(remote,
                   setting("SETPERMISSION", path, PARAMETER("permission", bits.text), NO_PARAMETER),
                   0);
}

int remote_chown(struct remote *remote, const char *path, const char *owner, const char *group)
{
    return perform(
        remote, setting("SETOWNER", path, PARAMETER("owner", owner), PARAMETER("group", group)), 0);
}

int remote_set_times(struct remote *remote, const char *path, int64_t modified, int64_t accessed)
{
    struct word first = word("%" PRId64, modified), second = word("%" PRId64, accessed);
    struct webhdfs_call call = setting("SETTIMES", path, PARAMETER("modificationtime", first.text),
                                       PARAMETER("accesstime", second.text));
    struct fault fault;
    if (call_as_owner(remote, &call, &fault))
        return 0;
    /* Hadoop 2 refuses an access time on a cluster that keeps none. */
    call.parameters[1] = NO_PARAMETER;
    bool is_retried = accessed >= 0 && fault_is(&fault, "IOException");
    return is_retried && call_as_owner(remote, &call, &fault) ? 0
                                                              : connection_report(remote, &fault);
}

static int set_attribute(struct remote *remote, const char *path, const char *name,
                         const char *value)
{
    struct webhdfs_call call =
        setting("SETXATTR", path, PARAMETER("xattr.name", name), PARAMETER("xattr.value", value));
    call.parameters[2] = PARAMETER("flag", "CREATE,REPLACE");
    return perform(remote, call, 0);
}

int remote_set_origin(struct remote *remote, const char *path, uint64_t id)
{
    return set_attribute(remote, path, ORIGIN, word("\"%" PRIu64 "\"", id).text);
}

int remote_origin(struct remote *remote, const char *path, uint64_t *id)
{
    struct webhdfs_call call = {.op = "GETXATTRS",
                                .path = path,
                                .parameters = {{"xattr.name", ORIGIN}, {"encoding", "text"}}};
    struct webhdfs_reply reply;
    struct fault fault;
    if (!webhdfs_call(remote->client, &call, &reply, &fault))
        return errno_of_fault(&fault);
    struct span value = span_of(member_text(item_at(member(reply.json, "XAttrs"), 0), "value"));
    bool is_number = take(&value, "\"") && take_number(&value, id);
    webhdfs_reply_free(&reply);
    return is_number ? 0 : ENODATA;
}

/* Empty if it cannot be had. */
static struct webhdfs_reply ask(struct remote *remote, const char *op, const char *path, int *error)
{
    struct webhdfs_call call = {.op = op, .path = path, .parameters = {{"encoding", "hex"}}};
    struct webhdfs_reply reply = {0};
    struct fault fault;
    if (!*error && !webhdfs_call(remote->client, &call, &reply, &fault) && fault_is_passing(&fault))
        *error = connection_report(remote, &fault);
    return reply;
}

static int copy_extended(struct remote *remote, const char *from, const char *to)
{
    int error = 0;
    struct webhdfs_reply reply = ask(remote, "GETXATTRS", from, &error);
    yajl_val list = member(reply.json, "XAttrs");
    for (size_t i = 0; !error && i < item_count(list); i++) {
        const char *name = member_text(item_at(list, i), "name");
        const char *value = member_text(item_at(list, i), "value");
        if (strcmp(name, ORIGIN) != 0)
            error = set_attribute(remote, to, name, *value ? value : NULL);
    }
    webhdfs_reply_free(&reply);
    return error;
}

/* The reply leaves out the entries that are the mode, which is set afterwards. */
static int copy_acl(struct remote *remote, const char *from, const char *to)
{
    int error = 0;
    struct webhdfs_reply reply = ask(remote, "GETACLSTATUS", from, &error);
    yajl_val list = member(member(reply.json, "AclStatus"), "entries");
    char *entries = NULL;
    for (size_t i = 0; i < item_count(list); i++)
        text_extend(&entries, "%s,%s", i ? "" : "user::rw-,other::---", item_text(list, i));
    if (entries)
        error =
            perform(remote, setting("SETACL", to, PARAMETER("aclspec", entries), NO_PARAMETER), 0);
    free(entries);
    webhdfs_reply_free(&reply);
    return error;
}

/* One that the file has from its directory stays the directory's. */
static int copy_policy(struct remote *remote, const char *from, const char *to)
{
    int error = 0;
    struct webhdfs_reply old = ask(remote, "GETSTORAGEPOLICY", from, &error);
    struct webhdfs_reply new = ask(remote, "GETSTORAGEPOLICY", to, &error);
    const char *name = member_text(member(old.json, "BlockStoragePolicy"), "name");
    if (!error && *name &&
        strcmp(name, member_text(member(new.json, "BlockStoragePolicy"), "name")) != 0)
        perform(remote,
                setting("SETSTORAGEPOLICY", to, PARAMETER("storagepolicy", name), NO_PARAMETER), 0);
    webhdfs_reply_free(&old);
    webhdfs_reply_free(&new);
    return error;
}

int remote_copy_attributes(struct remote *remote, const char *from, const char *to)
{
    int error = copy_extended(remote, from, to);
    if (!error)
        error = copy_policy(remote, from, to);
    return error ? error : copy_acl(remote, from, to);
}

bool connection_check(struct remote *remote, const char *directory, struct error *error)
{
    struct entry entry = {0};
    int number = remote_status(remote, directory, &entry);
    if (!number && !entry.directory)
        return error_at(error, directory, 0, "this is a file; mount its directory");
    if (!number && entry.id)
        number = remote_access(remote, directory, R_OK | X_OK);
    if (number) {
        *error = last_failure;
        return false;
    }
    /* The NameNode sends this on to any DataNode, which answers that a directory is no file. */
    struct fault fault;
    struct webhdfs_call probe = {.op = "OPEN", .path = directory};
    if (webhdfs_call(remote->client, &probe, NULL, &fault) || fault.kind == FAULT_REMOTE)
        return true;
    *error = fault.error;
    return false;
}
