#include "commands/mount/connection.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>
#include <unistd.h>

#include "base/words.h"
#include "commands/mount/errors.h"
#include "hdfs/blocks.h"
#include "hdfs/files.h"
#include "input/history/audit_line.h"

#define ORIGIN "user.berth.origin"

static _Thread_local struct error last_failure;
static _Thread_local int last_number;

const char *connection_failure(int number)
{
    return number == last_number ? last_failure.text : NULL;
}

static int errno_of(const struct fault *fault)
{
    switch (fault->kind) {
    case FAULT_REMOTE:
        return errno_of_exception(fault->exception, fault->message);
    case FAULT_REFUSED:
    case FAULT_UNEXPECTED:
        return errno_of_http_status(fault->status);
    case FAULT_UNREACHED:
        return EHOSTDOWN;
    case FAULT_TIMED_OUT:
        return ETIMEDOUT;
    default:
        return EIO;
    }
}

static int report(const struct remote *remote, const struct fault *fault)
{
    last_failure = fault->error;
    last_number = errno_of(fault);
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
        return report(remote, &fault);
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

static struct word inode_path(uint64_t id)
{
    return word(AUDIT_BY_ID "%" PRIu64, id);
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
    return webhdfs_status(remote->client, path, keep_status, entry, &fault)
               ? 0
               : report(remote, &fault);
}

int remote_list(struct remote *remote, const char *path, struct entries *entries)
{
    struct fault fault;
    if (!webhdfs_list(remote->client, path, keep_entry, entries, &fault))
        return report(remote, &fault);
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

void remote_note_read(struct remote *remote, const char *path)
{
    char *marked = text_format(AUDIT_MOUNT_READS "%s", path);
    struct webhdfs_call call = {.op = "GETFILESTATUS", .path = marked};
    struct fault fault;
    (void)webhdfs_call(remote->client, &call, NULL, &fault); /* the read reports its own failure */
    free(marked);
}

struct download {
    struct sink sink;
    uint64_t left;
    int error;
};

static bool pass_on(void *context, const char *bytes, size_t length)
{
    struct download *download = context;
    if (length > download->left)
        return false;
    download->left -= length;
    download->error = download->sink.take(download->sink.context, bytes, length);
    return !download->error;
}

int remote_read(struct remote *remote, uint64_t id, uint64_t offset, uint64_t length,
                struct sink sink)
{
    struct download download = {sink, length, 0};
    struct word path = inode_path(id), from = word("%" PRIu64, offset);
    struct word bytes = word("%" PRIu64, length);
    struct webhdfs_call call = {.op = "OPEN",
                                .path = path.text,
                                .parameters = {{"offset", from.text}, {"length", bytes.text}},
                                .sink = {pass_on, &download}};
    int error = perform(remote, call, 0);
    return download.error ? download.error : error ? error : download.left ? EIO : 0;
}

int remote_locate(struct remote *remote, uint64_t id, struct locations *locations)
{
    struct located_file file;
    struct fault fault;
    bool done = webhdfs_locate(remote->client, inode_path(id).text, &file, &fault);
    for (size_t i = 0; done && i < file.block_count; i++) {
        const struct located_block *block = &file.blocks[i];
        char *hosts = text_copy("");
        for (size_t k = 0; k < block->location_count; k++) {
            const struct location *location = &block->locations[k];
            text_extend(&hosts, "%s%s", k ? " " : "",
                        *location->host ? location->host : location->name);
        }
        RESERVE(locations->items, locations->capacity, locations->count + 1);
        locations->items[locations->count++] =
            (struct located){block->offset, block->offset + block->bytes, hosts};
    }
    located_file_free(&file);
    return done ? 0 : report(remote, &fault);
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

/* Without options, RENAME gives no reasons, and moves a file into a directory that is in its way. A
 * gateway that ignores them answers true or false, where HDFS answers nothing. */
int remote_rename(struct remote *remote, const char *from, const char *to, bool replace)
{
    struct webhdfs_call call = {
        .method = "PUT",
        .op = "RENAME",
        .path = from,
        .parameters = {{"destination", to}, {"renameoptions", replace ? "OVERWRITE" : "NONE"}}};
    struct webhdfs_reply reply;
    struct fault fault;
    if (!webhdfs_call(remote->client, &call, &reply, &fault))
        return report(remote, &fault);
    bool is_refused = member(reply.json, "boolean") && !member_is_true(reply.json, "boolean");
    webhdfs_reply_free(&reply);
    return is_refused ? ENOTSUP : 0;
}

/* POSIX lets the owner of a read-only file set its times, and write to it through a descriptor from
 * before. HDFS does not, so the owner's write bit is lent for the call. */
static bool call_as_owner(struct remote *remote, const struct webhdfs_call *call,
                          struct fault *fault)
{
    struct entry file = {0};
    if (webhdfs_call(remote->client, call, NULL, fault))
        return true;
    if (errno_of(fault) != EACCES || remote_status(remote, call->path, &file) != 0 ||
        file.mode & 0200 || remote_chmod(remote, call->path, file.mode | 0200) != 0)
        return false;
    bool done = webhdfs_call(remote->client, call, NULL, fault);
    remote_chmod(remote, call->path, file.mode);
    return done;
}

int remote_concat(struct remote *remote, const char *path, const char *tail)
{
    struct webhdfs_call call = {
        .method = "POST", .op = "CONCAT", .path = path, .parameters = {{"sources", tail}}};
    struct fault fault;
    if (call_as_owner(remote, &call, &fault))
        return 0;
    if (take_last(&(struct span){fault.message, strchr(fault.message, '\0')}, "under construction"))
        return EBUSY;
    /* In an encryption zone, a snapshot, or under another erasure code than the directory's. */
    int error = report(remote, &fault);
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
    return is_retried && call_as_owner(remote, &call, &fault) ? 0 : report(remote, &fault);
}

int remote_set_origin(struct remote *remote, const char *path, uint64_t id)
{
    struct word value = word("\"%" PRIu64 "\"", id);
    struct webhdfs_call call = setting("SETXATTR", path, PARAMETER("xattr.name", ORIGIN),
                                       PARAMETER("xattr.value", value.text));
    call.parameters[2] = PARAMETER("flag", "CREATE,REPLACE");
    return perform(remote, call, 0);
}

int remote_origin(struct remote *remote, const char *path, uint64_t *id)
{
    struct webhdfs_call call = {.op = "GETXATTRS",
                                .path = path,
                                .parameters = {{"xattr.name", ORIGIN}, {"encoding", "text"}}};
    struct webhdfs_reply reply;
    struct fault fault;
    if (!webhdfs_call(remote->client, &call, &reply, &fault))
        return errno_of(&fault);
    struct span value = span_of(member_text(item_at(member(reply.json, "XAttrs"), 0), "value"));
    bool is_number = take(&value, "\"") && take_number(&value, id);
    webhdfs_reply_free(&reply);
    return is_number ? 0 : ENODATA;
}

bool connection_check(struct remote *remote, const char *directory, struct error *error)
{
    struct entry entry = {0};
    int number = remote_status(remote, directory, &entry);
    if (!number && !entry.directory)
        return error_at(error, directory, 0, "this is a file; mount its directory");
    if (!number && !entry.id)
        return error_at(error, directory, 0,
                        "this server gives files no ids; a mount needs Hadoop 2.7 or later");
    if (!number)
        number = remote_access(remote, inode_path(entry.id).text, R_OK | X_OK);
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
