#include "commands/mount/nodes.h"

#include <string.h>

#include "base/memory.h"

struct node *node_acquire(struct volume *volume, const char *path)
{
    pthread_mutex_lock(&volume->lock);
    struct node *node = volume->nodes;
    while (node && strcmp(node->path, path) != 0)
        node = node->next;
    if (!node) {
        node = NEW(struct node, 1);
        *node = (struct node){.next = volume->nodes, .volume = volume, .path = text_copy(path)};
        pthread_rwlock_init(&node->lock, NULL);
        pthread_mutex_init(&node->loading, NULL);
        volume->nodes = node;
    }
    node->users++;
    pthread_mutex_unlock(&volume->lock);
    pthread_rwlock_wrlock(&node->lock);
    return node;
}

void node_release(struct node *node)
{
    struct volume *volume = node->volume;
    pthread_rwlock_unlock(&node->lock);
    pthread_mutex_lock(&volume->lock);
    bool is_last = --node->users == 0;
    for (struct node **link = &volume->nodes; is_last && *link; link = &(*link)->next)
        if (*link == node) {
            *link = node->next;
            break;
        }
    pthread_mutex_unlock(&volume->lock);
    if (!is_last)
        return;
    joined_free(&node->joined);
    view_free(&node->view);
    pthread_rwlock_destroy(&node->lock);
    pthread_mutex_destroy(&node->loading);
    free(node->path);
    free(node);
}

void nodes_rename(struct volume *volume, const char *from, const char *to)
{
    size_t length = strlen(from);
    pthread_mutex_lock(&volume->lock);
    for (struct node *node = volume->nodes; node; node = node->next) {
        char *old = node->path;
        if (strncmp(old, from, length) == 0 && (!old[length] || old[length] == '/')) {
            node->path = text_format("%s%s", to, old + length);
            free(old);
        }
    }
    pthread_mutex_unlock(&volume->lock);
}

struct stamp node_discarded(const struct node *node)
{
    for (const struct handle *handle = node->handles; handle; handle = handle->next)
        if (handle->change.truncates && handle->change.id == node->view.base.id)
            return handle->change.truncated.stamp;
    return (struct stamp){0};
}

uint64_t node_size(const struct node *node)
{
    uint64_t size = view_size(&node->view, node_discarded(node));
    for (const struct handle *handle = node->handles; handle; handle = handle->next)
        size = MAX(size, MAX(handle->change.size, extents_end(&handle->change.ranges)));
    return size;
}

bool node_is_pending(const struct node *node)
{
    for (const struct handle *handle = node->handles; handle; handle = handle->next)
        if (change_is_pending(&handle->change))
            return true;
    return false;
}

void node_drop_readers(struct node *node)
{
    for (struct handle *handle = node->handles; handle; handle = handle->next) {
        reader_close(handle->reader);
        handle->reader = NULL;
    }
    joined_free(&node->joined);
}

int node_refresh(struct node *node)
{
    struct view view;
    int error = view_fetch(node->volume->remote, node->path, &view);
    if (error)
        return error;
    if (!views_hold_the_same(&view, &node->view))
        node_drop_readers(node);
    view_free(&node->view);
    node->view = view;
    return 0;
}

int node_follow(struct node *node)
{
    uint64_t old = node->view.base.id;
    node_drop_readers(node);
    int error = node_refresh(node);
    for (struct handle *handle = node->handles; !error && handle; handle = handle->next)
        if (handle->change.id == old && !change_is_pending(&handle->change))
            handle->change.id = node->view.base.id;
    return error;
}

int node_commit(struct handle *handle)
{
    struct node *node = handle->node;
    if (!change_is_pending(&handle->change) && !handle->change.is_marked)
        return 0;
    int error = change_commit(&handle->change, node->path);
    handle->has_committed = true;
    if (!error && node->keeps_time)
        error = remote_set_times(node->volume->remote, node->path, node->modified, -1);
    if (change_is_pending(&handle->change))
        return error;
    node->keeps_time = node->keeps_time && node_is_pending(node);
    int looking = node_follow(node);
    /* The old view lacks what was stored, so no read may be answered from it. */
    if (looking) {
        view_free(&node->view);
        node->view = (struct view){0};
    }
    return error;
}

int node_commit_all(struct node *node)
{
    int error = 0;
    for (struct handle *handle = node->handles; !error && handle; handle = handle->next)
        error = node_commit(handle);
    return error;
}
