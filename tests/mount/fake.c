#include "fake.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>

#include "base/memory.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

struct fake_file *fake_find(const struct cluster *cluster, const char *path)
{
    for (size_t i = 0; i < cluster->count; i++)
        if (strcmp(cluster->files[i].path, path) == 0)
            return &cluster->files[i];
    return NULL;
}

static struct fake_file *add(struct cluster *cluster, const char *path, size_t length)
{
    RESERVE(cluster->files, cluster->capacity, cluster->count + 1);
    cluster->files[cluster->count] = (struct fake_file){
        .path = text_format("%.*s", (int)length, path),
        .entry = {.id = ++cluster->last_id, .block_size = FAKE_BLOCK, .mode = 0644}};
    return &cluster->files[cluster->count++];
}

static void add_parents(struct cluster *cluster, const char *path)
{
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        char *parent = text_format("%.*s", (int)(slash - path), path);
        if (!fake_find(cluster, parent))
            add(cluster, parent, strlen(parent))->entry.directory = true;
        free(parent);
    }
}

void fake_put(struct cluster *cluster, const char *path, const void *bytes, size_t length)
{
    add_parents(cluster, path);
    struct fake_file *file = add(cluster, path, strlen(path));
    file->bytes = memcpy(NEW(char, length + 1), bytes, length);
    file->entry.length = length;
}

static void drop(struct cluster *cluster, struct fake_file *file)
{
    free(file->path);
    free(file->bytes);
    *file = cluster->files[--cluster->count];
}

void fake_free(struct cluster *cluster)
{
    for (size_t i = 0; i < cluster->count; i++) {
        free(cluster->files[i].path);
        free(cluster->files[i].bytes);
    }
    free(cluster->files);
}

/* What follows the directory's slash, or NULL. */
static const char *below(const char *path, const char *directory)
{
    size_t length = strcmp(directory, "/") ? strlen(directory) : 0;
    return strncmp(path, directory, length) == 0 && path[length] == '/' ? path + length + 1 : NULL;
}

static int tick(struct remote *remote)
{
    unsigned now = ++remote->moment;
    if (now == remote->pauses_at) {
        pthread_mutex_unlock(&lock);
        remote->meanwhile(remote->context);
        pthread_mutex_lock(&lock);
    }
    return now == remote->fails_at || (remote->dies_at && now >= remote->dies_at) ? EIO : 0;
}

/* `file` stays NULL after a failure, which is ENOENT if it is not there. */
static int enter(struct remote *remote, const char *path, struct fake_file **file)
{
    pthread_mutex_lock(&lock);
    int error = tick(remote);
    *file = error ? NULL : fake_find(remote->cluster, path);
    return error ? error : *file ? 0 : ENOENT;
}

static int leave(struct remote *remote, int error)
{
    int lost = tick(remote);
    pthread_mutex_unlock(&lock);
    return lost ? lost : error;
}

int remote_status(struct remote *remote, const char *path, struct entry *entry)
{
    struct fake_file *file;
    int error = enter(remote, path, &file);
    if (file)
        *entry = file->entry;
    return leave(remote, error);
}

int remote_list(struct remote *remote, const char *path, struct entries *entries)
{
    struct fake_file *file;
    int error = enter(remote, path, &file);
    for (size_t i = 0; file && i < remote->cluster->count; i++) {
        const char *name = below(remote->cluster->files[i].path, path);
        if (!name || strchr(name, '/'))
            continue;
        RESERVE(entries->items, entries->capacity, entries->count + 1);
        entries->items[entries->count] = remote->cluster->files[i].entry;
        entries->items[entries->count++].name = text_copy(name);
    }
    return leave(remote, error);
}

int remote_access(struct remote *remote, const char *path, int wanted)
{
    (void)wanted;
    return remote_status(remote, path, &(struct entry){0});
}

/* It does not follow a rename, as through a Router. */
static struct fake_file *by_key(const struct cluster *cluster, const struct file_key *key)
{
    struct fake_file *file = fake_find(cluster, key->path);
    return file && file->entry.id == key->id ? file : NULL;
}

int remote_read(struct remote *remote, const struct file_key *key, uint64_t offset, uint64_t length,
                struct sink sink)
{
    struct cluster *cluster = remote->cluster;
    uint64_t given = remote->read_breaks_after ? MIN(length, remote->read_breaks_after) : length;
    pthread_mutex_lock(&lock);
    const struct fake_file *file = by_key(cluster, key);
    int error = !file ? ENOENT : offset + length > file->entry.length ? EIO : 0;
    char *bytes = error ? NULL : duplicate(file->bytes + offset, given, 1);
    cluster->reads++;
    cluster->bytes_read += given;
    cluster->crossed_a_block |= offset / FAKE_BLOCK != (offset + length - 1) / FAKE_BLOCK;
    pthread_mutex_unlock(&lock);
    for (uint64_t at = 0, step = 1; !error && at < given; at += step) {
        step = MIN(given - at, 1 + 3 * step % 99991);
        error = sink.take(sink.context, bytes + at, step);
    }
    free(bytes);
    return error ? error : given < length ? EIO : 0;
}

int remote_locate(struct remote *remote, const struct file_key *key, struct locations *locations)
{
    pthread_mutex_lock(&lock);
    const struct fake_file *file = by_key(remote->cluster, key);
    for (uint64_t at = 0; file && at < file->entry.length; at += FAKE_BLOCK) {
        RESERVE(locations->items, locations->capacity, locations->count + 1);
        locations->items[locations->count++] =
            (struct located){at, MIN(at + FAKE_BLOCK, file->entry.length), text_copy(""),
                             text_format("host%u", (unsigned)key->id)};
    }
    pthread_mutex_unlock(&lock);
    return file ? 0 : ENOENT;
}

int remote_create(struct remote *remote, const char *path, const struct entry *like,
                  struct supply supply)
{
    char *bytes = NEW(char, supply.length + 1);
    int error = 0;
    for (uint64_t at = 0; !error && at < supply.length; at += 65000)
        error = supply.give(supply.context, bytes + at, MIN(65000U, supply.length - at), at);
    struct fake_file *file;
    int found = enter(remote, path, &file);
    if (!error && found != ENOENT)
        error = file ? EEXIST : found;
    if (!error) {
        fake_put(remote->cluster, path, bytes, supply.length);
        fake_find(remote->cluster, path)->entry.mode = like->mode;
    }
    free(bytes);
    return leave(remote, error);
}

int remote_mkdir(struct remote *remote, const char *path, uint32_t mode)
{
    (void)mode;
    struct fake_file *file;
    int error = enter(remote, path, &file);
    if (error == ENOENT) {
        add_parents(remote->cluster, path);
        add(remote->cluster, path, strlen(path))->entry.directory = true;
    }
    return leave(remote, error == ENOENT ? 0 : error);
}

int remote_rename(struct remote *remote, const char *from, const char *to, bool replace)
{
    struct cluster *cluster = remote->cluster;
    struct fake_file *file;
    int error = enter(remote, from, &file);
    struct fake_file *old = fake_find(cluster, to);
    if (!error && old && !replace)
        error = EEXIST;
    if (!error && old)
        drop(cluster, old);
    for (size_t i = 0; !error && i < cluster->count; i++) {
        char *path = cluster->files[i].path;
        if (strcmp(path, from) == 0 || below(path, from)) {
            cluster->files[i].path = text_format("%s%s", to, path + strlen(from));
            free(path);
        }
    }
    return leave(remote, error);
}

bool remote_may_concat(struct remote *remote, const char *path, uint64_t length)
{
    (void)remote, (void)path, (void)length;
    return true;
}

int remote_concat(struct remote *remote, const char *path, const char *tail)
{
    struct fake_file *file;
    int error = enter(remote, path, &file);
    struct fake_file *more = fake_find(remote->cluster, tail);
    if (!error && remote->cluster->has_no_concat)
        error = ENOTSUP;
    if (!file || !more || error)
        return leave(remote, error ? error : ENOENT);
    file->bytes = reallocate(file->bytes, file->entry.length + more->entry.length, 1);
    memcpy(file->bytes + file->entry.length, more->bytes, more->entry.length);
    file->entry.length += more->entry.length;
    drop(remote->cluster, more);
    return leave(remote, 0);
}

int remote_delete(struct remote *remote, const char *path, bool recursive)
{
    struct cluster *cluster = remote->cluster;
    struct fake_file *file;
    int error = enter(remote, path, &file);
    for (size_t i = cluster->count; !error && i-- > 0;) {
        if (below(cluster->files[i].path, path) && recursive)
            drop(cluster, &cluster->files[i]);
        else if (below(cluster->files[i].path, path))
            error = ENOTEMPTY;
    }
    if (!error)
        drop(cluster, fake_find(cluster, path));
    return leave(remote, error);
}

int remote_chmod(struct remote *remote, const char *path, uint32_t mode)
{
    struct fake_file *file;
    int error = enter(remote, path, &file);
    if (file)
        file->entry.mode = mode;
    return leave(remote, error);
}

int remote_chown(struct remote *remote, const char *path, const char *owner, const char *group)
{
    (void)owner, (void)group;
    return remote_access(remote, path, 0);
}

int remote_set_times(struct remote *remote, const char *path, int64_t modified, int64_t accessed)
{
    (void)accessed;
    struct fake_file *file;
    int error = enter(remote, path, &file);
    if (file && modified >= 0)
        file->entry.modified = modified;
    return leave(remote, error);
}

int remote_copy_attributes(struct remote *remote, const char *from, const char *to)
{
    (void)from;
    return remote_access(remote, to, 0);
}

int remote_set_origin(struct remote *remote, const char *path, uint64_t id)
{
    struct fake_file *file;
    int error = enter(remote, path, &file);
    if (file)
        file->origin = id;
    return leave(remote, error);
}

int remote_origin(struct remote *remote, const char *path, uint64_t *id)
{
    struct fake_file *file;
    int error = enter(remote, path, &file);
    if (file)
        *id = file->origin;
    return leave(remote, error);
}
