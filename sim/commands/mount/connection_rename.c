/* With `renameoptions`, RENAME is POSIX's. HttpFS ignores them: it then answers only true or false,
 * never replaces a file, and moves its source into a directory that is in the way. */
#include <errno.h>

#include "commands/mount/connection.h"
#include "commands/mount/view.h"

enum { REFUSED = -1, MOST_KEPT_NAME = 200 };

/* The reply shows which kind of server this is. */
static int send_rename(struct remote *remote, const char *from, const char *to, bool replace)
{
    struct webhdfs_call call = {
        .method = "PUT",
        .op = "RENAME",
        .path = from,
        .parameters = {{"destination", to}, {"renameoptions", replace ? "OVERWRITE" : "NONE"}}};
    struct webhdfs_reply reply;
    struct fault fault;
    if (!webhdfs_call(remote->client, &call, &reply, &fault))
        return connection_report(remote, &fault);
    bool is_plain = member(reply.json, "boolean");
    int error = is_plain && !member_is_true(reply.json, "boolean") ? REFUSED : 0;
    remote->renaming = is_plain ? RENAMING_PLAIN : RENAMING_WITH_OPTIONS;
    webhdfs_reply_free(&reply);
    return error;
}

/* The destination was free a moment ago. */
static int rename_to_free(struct remote *remote, const char *from, const struct entry *source,
                          const char *to)
{
    struct entry found;
    int error = send_rename(remote, from, to, false);
    if (error == REFUSED)
        return (error = remote_status(remote, to, &found)) ? error : EEXIST;
    if (error || remote_status(remote, to, &found) != 0 || found.id == source->id ||
        !found.directory)
        return error;
    char *inside = path_join(to, strrchr(from, '/') + 1);
    if (remote_status(remote, inside, &found) == 0 && found.id == source->id)
        error = send_rename(remote, inside, from, false) == 0 ? EEXIST : EIO;
    free(inside);
    return error;
}

/* The old file steps aside under a name that shows, so a kill between the steps loses nothing. */
static int rename_over_file(struct remote *remote, const char *from, const struct entry *source,
                            const char *to)
{
    const char *name = strrchr(to, '/') + 1;
    char *kept = text_format("%s.berth-old-%s", strlen(name) > MOST_KEPT_NAME ? "file" : name,
                             writer_new().text);
    char *aside = path_beside(to, kept);
    int error = send_rename(remote, to, aside, false);
    bool is_aside = !error;
    if (is_aside || error == REFUSED)
        error = rename_to_free(remote, from, source, to);
    if (is_aside && error)
        send_rename(remote, aside, to, false);
    else if (is_aside)
        remote_delete(remote, aside, false);
    free(aside);
    free(kept);
    return error;
}

static int rename_plainly(struct remote *remote, const char *from, const char *to, bool replace)
{
    struct entry source, old;
    int error = remote_status(remote, from, &source);
    if (error)
        return error;
    error = remote_status(remote, to, &old);
    if (!error && !replace)
        return EEXIST;
    if (!error && old.directory != source.directory)
        return old.directory ? EISDIR : ENOTDIR;
    if (!error && !old.directory)
        return rename_over_file(remote, from, &source, to);
    if (!error)
        error = remote_delete(remote, to, false);
    return error && error != ENOENT ? error : rename_to_free(remote, from, &source, to);
}

int remote_rename(struct remote *remote, const char *from, const char *to, bool replace)
{
    /* Neither kind does anything about a rename of a path to itself. */
    if (remote->renaming == RENAMING_UNKNOWN) {
        int error = send_rename(remote, from, from, false);
        if (error == EEXIST)
            remote->renaming = RENAMING_WITH_OPTIONS;
        else if (error > 0)
            return error;
    }
    if (remote->renaming == RENAMING_PLAIN)
        return rename_plainly(remote, from, to, replace);
    int error = send_rename(remote, from, to, replace);
    return error == REFUSED ? EIO : error;
}
