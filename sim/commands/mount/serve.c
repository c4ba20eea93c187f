#include "commands/mount/serve.h"

#define FUSE_USE_VERSION 31

#include <errno.h>
#include <fuse.h>
#include <linux/limits.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "commands/mount/handles.h"
#include "commands/mount/owners.h"
#include "commands/mount/tree.h"
#include "hdfs/address.h"
#include "input/text/span.h"

#define LOCATIONS "user.berth.locations"

enum { HDFS_MODE = 01777, BEST_TRANSFER = 1 << 20 };

struct served {
    struct volume volume;
    const char *root;
};

static struct volume *volume(void)
{
    return &((struct served *)fuse_get_context()->private_data)->volume;
}

/* The caller frees it. */
static char *in_hdfs(const char *path)
{
    const char *root = ((struct served *)fuse_get_context()->private_data)->root;
    return path[1] ? path_join(root, path + 1) : text_copy(root);
}

/* Free a path, and give an errno as FUSE wants it. */
static int done(char *path, int error)
{
    free(path);
    return -error;
}

static struct handle *handle_of(const struct fuse_file_info *file)
{
    return (struct handle *)(uintptr_t)file->fh; /* NOLINT(performance-no-int-to-ptr) */
}

static struct timespec time_of(int64_t milliseconds)
{
    return (struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000};
}

static int on_getattr(const char *name, struct stat *status, struct fuse_file_info *file)
{
    (void)file;
    char *path = in_hdfs(name);
    struct entry entry;
    int error = name_check(name) ? ENOENT : tree_status(volume(), path, &entry);
    if (!error)
        *status = (struct stat){.st_mode = entry.mode | (entry.directory ? S_IFDIR : S_IFREG),
                                .st_nlink = 1,
                                .st_uid = user_number(entry.owner),
                                .st_gid = group_number(entry.group),
                                .st_size = (off_t)entry.length,
                                .st_blksize = BEST_TRANSFER,
                                .st_blocks = (blkcnt_t)howmany(entry.length, 512),
                                .st_atim = time_of(entry.accessed),
                                .st_mtim = time_of(entry.modified),
                                .st_ctim = time_of(entry.modified)};
    return done(path, error);
}

static int on_access(const char *name, int wanted)
{
    char *path = in_hdfs(name);
    return done(path, remote_access(volume()->remote, path, wanted));
}

static int on_readdir(const char *name, void *listing, fuse_fill_dir_t add, off_t offset,
                      struct fuse_file_info *file, enum fuse_readdir_flags flags)
{
    (void)offset, (void)file, (void)flags;
    char *path = in_hdfs(name);
    struct entries entries = {0};
    int error = tree_list(volume(), path, &entries);
    add(listing, ".", NULL, 0, 0);
    add(listing, "..", NULL, 0, 0);
    for (size_t i = 0; !error && i < entries.count; i++) {
        struct stat type = {.st_mode = entries.items[i].directory ? S_IFDIR : S_IFREG};
        error = add(listing, entries.items[i].name, &type, 0, 0) ? ENOMEM : 0;
    }
    entries_free(&entries);
    return done(path, error);
}

static int on_mkdir(const char *name, mode_t mode)
{
    char *path = in_hdfs(name);
    int error = name_check(name);
    return done(path, error ? error : tree_mkdir(volume(), path, mode & HDFS_MODE));
}

static int on_rmdir(const char *name)
{
    char *path = in_hdfs(name);
    return done(path, tree_rmdir(volume(), path));
}

static int on_unlink(const char *name)
{
    char *path = in_hdfs(name);
    return done(path, tree_unlink(volume(), path));
}

static int on_rename(const char *old_name, const char *new_name, unsigned flags)
{
    char *from = in_hdfs(old_name), *to = in_hdfs(new_name);
    int error = flags & ~(unsigned)RENAME_NOREPLACE ? EINVAL : name_check(new_name);
    if (!error)
        error = tree_rename(volume(), from, to, !flags);
    free(from);
    return done(to, error);
}

/* Linux's answer where a file system has no such thing. */
static int on_link(const char *old_name, const char *new_name)
{
    (void)old_name, (void)new_name;
    return -EPERM;
}

static int on_mknod(const char *name, mode_t mode, dev_t device)
{
    (void)name, (void)mode, (void)device;
    return -EPERM;
}

/* To one who is not the owner, these calls say EPERM. */
static int as_owner(int error)
{
    return error == EACCES ? EPERM : error;
}

static int on_chmod(const char *name, mode_t mode, struct fuse_file_info *file)
{
    (void)file;
    char *path = in_hdfs(name);
    return done(path, as_owner(tree_chmod(volume(), path, mode & HDFS_MODE)));
}

static int on_chown(const char *name, uid_t user, gid_t group, struct fuse_file_info *file)
{
    (void)file;
    char *path = in_hdfs(name);
    return done(path, as_owner(owners_change(volume()->remote, path, user, group)));
}

/* HDFS has no time before 1970, and Linux moves a time to the nearest that can be stored. */
static int64_t milliseconds_of(struct timespec time)
{
    if (time.tv_nsec == UTIME_OMIT)
        return -1;
    if (time.tv_nsec == UTIME_NOW)
        return milliseconds_now();
    return time.tv_sec < 0 ? 0
                           : MIN(time.tv_sec, INT64_MAX / 1000 - 1) * 1000 + time.tv_nsec / 1000000;
}

static int on_utimens(const char *name, const struct timespec times[2], struct fuse_file_info *file)
{
    (void)file;
    char *path = in_hdfs(name);
    return done(
        path, tree_set_times(volume(), path, milliseconds_of(times[1]), milliseconds_of(times[0])));
}

static int open_as(const char *name, int flags, mode_t mode, struct fuse_file_info *file)
{
    char *path = in_hdfs(name);
    struct handle *handle;
    int error = handle_open(volume(), path, flags, mode & HDFS_MODE, &handle);
    if (!error) {
        file->fh = (uintptr_t)handle;
        /* A writer bypasses the page cache, which would hide what other mounts store. */
        file->direct_io = handle_writes(handle);
    }
    return done(path, error);
}

/* ESTALE has the kernel look the name up again, and create the file if it was asked to. */
static int on_open(const char *name, struct fuse_file_info *file)
{
    int result = open_as(name, file->flags & ~O_CREAT, 0, file);
    return result == -ENOENT ? -ESTALE : result;
}

static int on_create(const char *name, mode_t mode, struct fuse_file_info *file)
{
    int error = name_check(name);
    return error ? -error : open_as(name, file->flags | O_CREAT, mode, file);
}

static int on_read(const char *name, char *bytes, size_t length, off_t offset,
                   struct fuse_file_info *file)
{
    (void)name;
    int error = handle_read(handle_of(file), bytes, &length, (uint64_t)offset);
    return error ? -error : (int)length;
}

static int on_write(const char *name, const char *bytes, size_t length, off_t offset,
                    struct fuse_file_info *file)
{
    (void)name;
    int error = handle_write(handle_of(file), bytes, length, (uint64_t)offset);
    return error ? -error : (int)length;
}

static int on_flush(const char *name, struct fuse_file_info *file)
{
    (void)name;
    return -handle_flush(handle_of(file));
}

static int on_fsync(const char *name, int only_data, struct fuse_file_info *file)
{
    (void)name, (void)only_data;
    return -handle_sync(handle_of(file));
}

static int on_release(const char *name, struct fuse_file_info *file)
{
    (void)name;
    return -handle_close(handle_of(file));
}

static int on_truncate(const char *name, off_t size, struct fuse_file_info *file)
{
    if (file && handle_writes(handle_of(file)))
        return -handle_resize(handle_of(file), (uint64_t)size);
    struct fuse_file_info own = {0};
    int result = open_as(name, O_WRONLY, 0, &own);
    if (result)
        return result;
    int error = handle_resize(handle_of(&own), (uint64_t)size);
    int closing = handle_close(handle_of(&own));
    return -(error ? error : closing);
}

/* It is not listed, so cp and tar do not copy it to where it would be untrue. */
static int on_getxattr(const char *name, const char *key, char *value, size_t size)
{
    struct span rest = span_of(key);
    uint64_t start = 0;
    if (!take(&rest, LOCATIONS))
        return -ENODATA;
    bool is_paged = !span_is_empty(rest);
    if (is_paged && !(take(&rest, ".") && take_number(&rest, &start) && span_is_empty(rest)))
        return -ENODATA;
    char *path = in_hdfs(name), *text = NULL;
    int error = tree_locations(volume(), path, start, XATTR_SIZE_MAX, &text);
    size_t length = error ? 0 : strlen(text);
    if (length > XATTR_SIZE_MAX && !is_paged)
        error = E2BIG;
    else if (length > XATTR_SIZE_MAX)
        length = (size_t)((char *)memrchr(text, '\n', XATTR_SIZE_MAX) + 1 - text);
    if (!error && size && length > size)
        error = ERANGE;
    if (!error && size)
        memcpy(value, text, length);
    free(text);
    free(path);
    return error ? -error : (int)length;
}

static int on_listxattr(const char *name, char *keys, size_t size)
{
    (void)name, (void)keys, (void)size;
    return 0;
}

static void *on_init(struct fuse_conn_info *connection, struct fuse_config *config)
{
    /* Sizes are always asked for, since another mount may have written; but not before each read.
     */
    config->attr_timeout = 0;
    connection->want &= ~(unsigned)(FUSE_CAP_AUTO_INVAL_DATA | FUSE_CAP_READDIRPLUS);
    connection->time_gran = 1000000;
    return fuse_get_context()->private_data;
}

static const struct fuse_operations operations = {
    .init = on_init,
    .getattr = on_getattr,
    .access = on_access,
    .readdir = on_readdir,
    .mkdir = on_mkdir,
    .rmdir = on_rmdir,
    .unlink = on_unlink,
    .rename = on_rename,
    .link = on_link,
    .symlink = on_link,
    .mknod = on_mknod,
    .chmod = on_chmod,
    .chown = on_chown,
    .utimens = on_utimens,
    .truncate = on_truncate,
    .open = on_open,
    .create = on_create,
    .read = on_read,
    .write = on_write,
    .flush = on_flush,
    .fsync = on_fsync,
    .release = on_release,
    .getxattr = on_getxattr,
    .listxattr = on_listxattr,
};

void serve_require(void)
{
}

void serve(struct remote *remote, const struct mounting *mounting)
{
    struct served served = {{remote, mounting->spool, PTHREAD_MUTEX_INITIALIZER, NULL},
                            mounting->root};
    char *name = text_format("fsname=%s", mounting->url), *options = NULL;
    if (fuse_opt_add_opt_escaped(&options, name) != 0 ||
        fuse_opt_add_opt(&options, mounting->read_only ? "subtype=berth,ro" : "subtype=berth") != 0)
        out_of_memory();
    char *words[] = {(char[]){"berth"}, (char[]){"-o"}, options};
    struct fuse_args arguments = FUSE_ARGS_INIT(3, words);
    struct fuse *fuse = fuse_new(&arguments, &operations, sizeof operations, &served);
    if (!fuse || fuse_mount(fuse, mounting->directory) != 0)
        fail("%s: FUSE cannot mount here; install fuse3, and check that you may write to this "
             "directory and to /dev/fuse",
             mounting->directory);
    struct fuse_session *session = fuse_get_session(fuse);
    int result = fuse_set_signal_handlers(session);
    if (result == 0)
        result = fuse_daemonize(mounting->foreground);
    if (result == 0)
        result = fuse_loop_mt(fuse, 0);
    fuse_remove_signal_handlers(session);
    fuse_unmount(fuse);
    fuse_destroy(fuse);
    fuse_opt_free_args(&arguments);
    free(options);
    free(name);
    if (result < 0)
        fail("%s: FUSE failed, and the directory is unmounted; mount it again",
             mounting->directory);
}
