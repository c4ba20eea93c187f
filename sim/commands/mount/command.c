#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#include "commands/commands.h"
#include "commands/hdfs_flags.h"
#include "commands/mount/connection.h"
#include "commands/mount/serve.h"

#define AT(member) offsetof(struct mounting, member)

static const struct setting settings[] = {
    {"foreground", NULL, SETTING_SWITCH, AT(foreground),
     .help = "stay until the directory is unmounted, and print what goes wrong", .letter = 'f'},
    {"read-only", NULL, SETTING_SWITCH, AT(read_only), .help = "refuse every change"},
    {"spool", "DIR", SETTING_TEXT, AT(spool),
     .help = "where writes wait for close or fsync (default: $TMPDIR, or /var/tmp)"},
};
static const struct setting_group group = {SETTING_GROUP("The mount", settings)};

/* A mount leaves its working directory, so it needs whole paths. The caller frees it. */
static char *whole_directory(const char *path, int access_needed, const char *advice)
{
    struct stat status;
    char *whole = realpath(path, NULL);
    if (whole && stat(whole, &status) == 0) {
        errno = ENOTDIR;
        if (S_ISDIR(status.st_mode) && access(whole, access_needed) == 0)
            return whole;
    }
    if (errno == ENOTCONN)
        fail("%s: a mount here has ended; clear it with fusermount3 -u", path);
    fail("%s: %s; %s", path, strerror(errno), advice);
}

/* Linux would mount over anything, and hide it. */
static void require_unused(const char *directory, const char *as_given)
{
    bool is_used = false;
    DIR *listing = opendir(directory);
    for (const struct dirent *entry; listing && !is_used && (entry = readdir(listing));)
        is_used = strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    if (listing)
        closedir(listing);
    char *parent = text_format("%s/..", directory);
    struct stat own, above;
    bool is_mounted =
        stat(directory, &own) == 0 && stat(parent, &above) == 0 && own.st_dev != above.st_dev;
    free(parent);
    /* A container's volume is a mount too, and is a usual place for this one. */
    enum { FUSE_TYPE = 0x65735546 };
    struct statfs system;
    if (is_mounted && statfs(directory, &system) == 0 && system.f_type == FUSE_TYPE)
        fail("%s: something is already mounted here; unmount it with fusermount3 -u", as_given);
    if (is_used)
        fail("%s: the mount would hide what is here; mount on an empty directory", as_given);
}

static const char *default_spool(void)
{
    const char *directory = getenv("TMPDIR");
    return directory && *directory ? directory : "/var/tmp";
}

static void run(struct command_line *line)
{
    struct mounting mounting = {0};
    struct hdfs_access access = {0};
    line_bind(line, &group, &mounting);
    line_bind(line, &hdfs_group, &access);
    line_parse(line);
    serve_require();

    char *authorities = access.client.ca_file ? realpath(access.client.ca_file, NULL) : NULL;
    if (authorities)
        access.client.ca_file = authorities;
    access.client.needs_active = true;
    struct remote remote = {.client = hdfs_open(&access, line->operands[0])};
    char *directory = whole_directory(line->operands[1], F_OK, "mount on an empty directory");
    char *spool = whole_directory(mounting.spool ? mounting.spool : default_spool(),
                                  mounting.read_only ? F_OK : W_OK | X_OK,
                                  "give --spool a directory that you may write to");
    struct span rest = span_of(spool);
    if (!mounting.read_only && take(&rest, directory) && (span_is_empty(rest) || *rest.at == '/'))
        fail("%s: the mount would cover its own spool; give --spool another directory", spool);
    require_unused(directory, line->operands[1]);
    mounting.url = line->operands[0];
    mounting.root = webhdfs_address(remote.client)->path;
    mounting.directory = directory;
    mounting.spool = spool;
    struct error error;
    if (!connection_check(&remote, mounting.root, &error)) {
        webhdfs_close(remote.client);
        fail("%s", error.text);
    }
    remote.logs = true;
    serve(&remote, &mounting);

    webhdfs_close(remote.client);
    free(authorities);
    free(directory);
    free(spool);
    line_close(line);
}

const struct command mount_command = {
    .name = "mount",
    .operands = "URL DIR",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "show a running HDFS as a local directory",
    .description = "Mount a directory of HDFS, so that an unchanged POSIX or MPI-IO program can "
                   "read and write it. Unmount it with fusermount3 -u DIR.",
    .examples = "berth mount webhdfs://namenode:9870/user/me hdfs",
    .run = run,
};
