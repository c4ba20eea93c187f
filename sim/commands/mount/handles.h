/* The calls on an open file. Each gives 0 or an errno, and is safe on any thread. */
#ifndef SIM_COMMANDS_MOUNT_HANDLES_H
#define SIM_COMMANDS_MOUNT_HANDLES_H

#include "commands/mount/nodes.h"

/* The flags are open's. With O_CREAT the file is made at once, empty, so other mounts can open it.
 */
int handle_open(struct volume *volume, const char *path, int flags, uint32_t mode,
                struct handle **opened);

bool handle_writes(const struct handle *handle);

/* `length` becomes less only at the end of the file. */
int handle_read(struct handle *handle, char *bytes, size_t *length, uint64_t offset);
int handle_write(struct handle *handle, const char *bytes, size_t length, uint64_t offset);
int handle_resize(struct handle *handle, uint64_t size);

/* For each close: store what this handle has written. */
int handle_flush(struct handle *handle);

/* Store what any handle has written, and see what other mounts have stored. */
int handle_sync(struct handle *handle);

/* After the last close. What a flush has failed to store is given up. */
int handle_close(struct handle *handle);

#endif
