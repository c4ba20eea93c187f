/* Reading a joined file at any offset, with a thread that runs ahead while the reads are in order.
 */
#ifndef SIM_COMMANDS_MOUNT_READER_H
#define SIM_COMMANDS_MOUNT_READER_H

#include "commands/mount/joined.h"

struct reader;

/* The joined file is borrowed, and must not change until the reader is closed. */
struct reader *reader_open(const struct joined *joined);

/* All the bytes, with zeros past the end, or an errno. Safe on any thread. */
int reader_read(struct reader *reader, char *bytes, size_t length, uint64_t offset);

/* NULL is allowed. */
void reader_close(struct reader *reader);

#endif
