#include "commands/index/data_file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "commands/index/fields.h"

enum { HEAD_BYTES = 1 << 18, EDGE_BYTES = 4096 };

/* False, with errno 0 if the file ends first. */
static bool read_fully(int descriptor, char *bytes, size_t length, uint64_t offset)
{
    for (size_t done = 0; done < length;) {
        errno = 0;
        ssize_t count = pread(descriptor, bytes + done, length - done, (off_t)(offset + done));
        if (count <= 0 && errno != EINTR)
            return false;
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool fingerprint(const char *path, berth_elastic_file *stamp)
{
    char edges[2 * EDGE_BYTES];
    size_t length = stamp->bytes < EDGE_BYTES ? (size_t)stamp->bytes : EDGE_BYTES;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool is_read = read_fully(descriptor, edges, length, 0) &&
                   read_fully(descriptor, edges + length, length, stamp->bytes - length);
    int cause = errno ? errno : EIO;
    close(descriptor);
    errno = cause;
    if (is_read)
        stamp->fingerprint = berth_bloom_hash(edges, 2 * length);
    return is_read;
}

bool data_file_stamp(const char *path, berth_elastic_file *stamp)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    if (!S_ISREG(status.st_mode)) {
        errno = S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
        return false;
    }
    *stamp = (berth_elastic_file){.name = path,
                                  .bytes = (uint64_t)status.st_size,
                                  .modified = (uint64_t)status.st_mtim.tv_sec * 1000000000 +
                                              (uint64_t)status.st_mtim.tv_nsec};
    return fingerprint(path, stamp);
}

static _Noreturn void refuse(const char *path)
{
    if (errno == ESPIPE)
        fail("%s: a pipe or a device has no offsets to come back to; save the records to a file, "
             "and index that",
             path);
    if (errno == EISDIR)
        fail("%s: this is a directory; name the files in it", path);
    fail("%s: %s", path,
         errno ? strerror(errno)
               : "the file shrank while it was read; index it when it is at rest");
}

int data_file_open(const struct data_file *file)
{
    int descriptor = open(file->path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        refuse(file->path);
    return descriptor;
}

void data_file_read(const struct data_file *file, int descriptor, char *bytes, size_t length,
                    uint64_t offset)
{
    if (!read_fully(descriptor, bytes, length, offset))
        refuse(file->path);
}

struct data_file data_file_examine(const char *path, const struct key_choice *choice)
{
    struct data_file file = {.path = path};
    errno = ESPIPE;
    if (strcmp(path, "-") == 0)
        refuse("standard input");
    if (!data_file_stamp(path, &file.stamp))
        refuse(path);
    size_t length = file.stamp.bytes < HEAD_BYTES ? (size_t)file.stamp.bytes : HEAD_BYTES;
    char *head = NEW(char, length + SCAN_PADDING);
    int descriptor = data_file_open(&file);
    data_file_read(&file, descriptor, head, length, 0);
    close(descriptor);
    file.dialect = dialect_find(path, head, length, choice);
    free(head);
    if (file.dialect.format == FORMAT_CSV && file.dialect.start == HEAD_BYTES &&
        file.stamp.bytes > HEAD_BYTES)
        fail("%s: the header does not end within 256 KiB; give --key a field's number, without "
             "--header",
             path);
    return file;
}

uint64_t data_file_line(const struct data_file *file, uint64_t offset)
{
    char *bytes = NEW(char, HEAD_BYTES);
    int descriptor = data_file_open(file);
    uint64_t line = 1;
    for (uint64_t at = 0; at < offset; at += HEAD_BYTES) {
        size_t length = offset - at < HEAD_BYTES ? (size_t)(offset - at) : HEAD_BYTES;
        data_file_read(file, descriptor, bytes, length, at);
        for (size_t i = 0; i < length; i++)
            line += bytes[i] == file->dialect.newline;
    }
    close(descriptor);
    free(bytes);
    return line;
}
