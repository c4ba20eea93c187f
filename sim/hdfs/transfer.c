/* A request is the protocol's version, an operation and one message. The field numbers are those of
 * datatransfer.proto and hdfs.proto, from Hadoop 2 on. */
#include "hdfs/transfer.h"

#include <errno.h>
#include <math.h>
#include <netdb.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "base/words.h"
#include "hdfs/wire.h"

enum { VERSION = 28, OP_REPLACE_BLOCK = 83, OP_BLOCK_CHECKSUM = 85, MOST_REPLY_BYTES = 1 << 16 };
enum { SUCCESS = 0, ERROR_ACCESS_TOKEN = 5, IN_PROGRESS = 12, ERROR_BLOCK_PINNED = 13 };

enum { BLOCK_POOL = 1, BLOCK_ID, BLOCK_GENERATION, BLOCK_BYTES };
enum { HEADER_BLOCK = 1 };
enum { ID_ADDRESS = 1, ID_HOST, ID_UUID, ID_DATA_PORT, ID_WEB_PORT, ID_CALL_PORT };
enum { NODE_ID = 1 };
enum { REQUEST_HEADER = 1, REPLACE_DELETE_HINT, REPLACE_SOURCE, REPLACE_STORAGE };
enum { REPLY_STATUS = 1, REPLY_CHECKSUM = 3, REPLY_MESSAGE = 5, CHECKSUM_MD5 = 3 };

/* A system call has failed, or with an errno of 0 the connection has ended. */
static bool blame_errno(struct data_port *port)
{
    bool is_late = errno == EAGAIN || errno == EINPROGRESS;
    snprintf(port->cause, sizeof port->cause, "%s",
             is_late ? "it did not answer in time"
             : errno ? strerror(errno)
                     : "it hung up");
    return false;
}

static bool blame_reply(struct data_port *port)
{
    snprintf(port->cause, sizeof port->cause, "its reply is not a DataNode's");
    return false;
}

/* On Linux the time limit for sending covers connecting too. */
static int connect_to(struct data_port *port, const struct addrinfo *place)
{
    double whole, part = modf(port->timeout, &whole);
    struct timeval limit = {(time_t)whole, (suseconds_t)(1e6 * part)};
    int line = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (line >= 0 && setsockopt(line, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) == 0 &&
        setsockopt(line, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit) == 0 &&
        connect(line, place->ai_addr, place->ai_addrlen) == 0)
        return line;
    blame_errno(port);
    if (line >= 0)
        close(line);
    return -1;
}

static int dial(struct data_port *port)
{
    const char *colon = strrchr(port->address, ':');
    struct span name = {port->address, colon ? colon : port->address};
    if (take(&name, "["))
        take_last(&name, "]");
    char *host = text_format("%.*s", (int)span_length(name), name.at);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *places;
    int code = colon ? getaddrinfo(host, colon + 1, &hints, &places) : EAI_SERVICE, line = -1;
    free(host);
    if (code != 0) {
        snprintf(port->cause, sizeof port->cause, "%s", gai_strerror(code));
        return -1;
    }
    for (const struct addrinfo *place = places; place && line < 0; place = place->ai_next)
        line = connect_to(port, place);
    freeaddrinfo(places);
    return line;
}

static bool send_request(struct data_port *port, int line, char op, const struct text *message)
{
    struct text request = {0};
    const char head[] = {0, VERSION, op};
    text_append(&request, (struct span){head, head + sizeof head});
    wire_put_varint(&request, message->length);
    text_append(&request, text_span(message));
    bool is_sent = true;
    for (size_t at = 0; is_sent && at < request.length;) {
        ssize_t count = send(line, request.bytes + at, request.length - at, MSG_NOSIGNAL);
        at += count > 0 ? (size_t)count : 0;
        is_sent = count >= 0 || errno == EINTR || blame_errno(port);
    }
    free(request.bytes);
    return is_sent;
}

static bool receive(struct data_port *port, int line, char *bytes, size_t length)
{
    for (size_t at = 0; at < length;) {
        errno = 0;
        ssize_t count = recv(line, bytes + at, length - at, 0);
        if (count > 0)
            at += (size_t)count;
        else if (errno != EINTR)
            return blame_errno(port);
    }
    return true;
}

struct reply {
    char bytes[MOST_REPLY_BYTES];
    struct span message;
    uint64_t status;
};

static bool read_status(struct data_port *port, struct reply *reply, size_t length)
{
    struct wire_field status;
    reply->message = (struct span){reply->bytes, reply->bytes + length};
    if (!wire_find(reply->message, REPLY_STATUS, &status) || !span_is_empty(status.bytes))
        return blame_reply(port);
    reply->status = status.number;
    return true;
}

static bool receive_reply(struct data_port *port, int line, struct reply *reply)
{
    uint64_t length = 0;
    char *bytes = reply->bytes;
    for (size_t count = 0; !wire_take_varint(&(struct span){bytes, bytes + count}, &length);
         count++)
        if (count == 3 ? !blame_reply(port) : !receive(port, line, bytes + count, 1))
            return false;
    if (length > MOST_REPLY_BYTES)
        return blame_reply(port);
    return receive(port, line, bytes, (size_t)length) && read_status(port, reply, (size_t)length);
}

/* Being busy has no status of its own. The words are "threads quota=N is exceeded", and older
 * releases have no "=N". */
static enum transfer_outcome judge_reply(struct data_port *port, const struct reply *reply)
{
    if (reply->status == SUCCESS)
        return TRANSFER_DONE;
    struct wire_field field;
    struct span words =
        wire_find(reply->message, REPLY_MESSAGE, &field) ? field.bytes : span_of("");
    snprintf(port->cause, sizeof port->cause, "status %u%s%.*s", (unsigned)reply->status,
             span_is_empty(words) ? "" : ", ", (int)span_length(words), words.at);
    if (reply->status == ERROR_ACCESS_TOKEN)
        return TRANSFER_DENIED;
    if (reply->status == ERROR_BLOCK_PINNED || span_find(words, "it's pinned"))
        return TRANSFER_PINNED;
    return span_find(words, "threads quota") || span_find(words, "ReplicaAlreadyExists")
               ? TRANSFER_BUSY
               : TRANSFER_FAILED;
}

static bool read_hex_reply(struct data_port *port, struct span digits, struct reply *reply)
{
    size_t length = span_length(digits) / 2;
    if (length > MOST_REPLY_BYTES)
        return blame_reply(port);
    for (size_t i = 0; i < length; i++)
        reply->bytes[i] =
            (char)strtoul((char[]){digits.at[2 * i], digits.at[2 * i + 1], 0}, NULL, 16);
    return read_status(port, reply, length);
}

static enum transfer_outcome ask_mover(struct data_port *port, char op, const char *token,
                                       const struct text *message, struct reply *reply)
{
    char *request = text_format("%d %s %s %.0f %s ", op, port->address, port->name,
                                fmin(ceil(1e3 * port->timeout), INT32_MAX), token);
    for (size_t i = 0; i < message->length; i++)
        text_extend(&request, "%02x", (unsigned char)message->bytes[i]);
    char *answer = mover_ask(port->mover, make_printable(request));
    struct span rest = span_of(answer ? answer : "failed the Java process has ended");
    enum transfer_outcome outcome =
        take(&rest, "unreached ") ? TRANSFER_UNREACHED : TRANSFER_BROKEN;
    take(&rest, "failed ");
    snprintf(port->cause, sizeof port->cause, "%s", rest.at);
    if (take(&rest, "reply ") && read_hex_reply(port, rest, reply))
        outcome = judge_reply(port, reply);
    free(request);
    free(answer);
    return outcome;
}

/* The message is freed. */
static enum transfer_outcome exchange(struct data_port *port, char op, const char *token,
                                      struct text *message, struct reply *reply)
{
    if (port->mover) {
        enum transfer_outcome outcome = ask_mover(port, op, token, message, reply);
        free(message->bytes);
        return outcome;
    }
    int line = dial(port);
    bool is_sound = line >= 0 && send_request(port, line, op, message);
    free(message->bytes);
    if (line < 0)
        return TRANSFER_UNREACHED;
    for (reply->status = IN_PROGRESS; is_sound && reply->status == IN_PROGRESS;)
        is_sound = receive_reply(port, line, reply);
    close(line);
    return is_sound ? judge_reply(port, reply) : TRANSFER_BROKEN;
}

static struct text begin_request(const struct located_block *located)
{
    struct text block = {0}, header = {0}, request = {0};
    wire_put_text(&block, BLOCK_POOL, located->pool);
    wire_put_number(&block, BLOCK_ID, (uint64_t)located->id);
    wire_put_number(&block, BLOCK_GENERATION, located->generation);
    wire_put_number(&block, BLOCK_BYTES, located->bytes);
    wire_put_message(&header, HEADER_BLOCK, &block);
    wire_put_message(&request, REQUEST_HEADER, &header);
    return request;
}

enum transfer_outcome transfer_checksum(struct data_port *port, const struct located_block *block,
                                        struct checksum *checksum)
{
    struct text request = begin_request(block);
    struct reply reply;
    struct wire_field sums, md5;
    enum transfer_outcome outcome =
        exchange(port, OP_BLOCK_CHECKSUM, block->token, &request, &reply);
    if (outcome != TRANSFER_DONE)
        return outcome;
    if (!wire_find(reply.message, REPLY_CHECKSUM, &sums) ||
        !wire_find(sums.bytes, CHECKSUM_MD5, &md5) ||
        span_length(md5.bytes) != sizeof checksum->md5) {
        blame_reply(port);
        return TRANSFER_BROKEN;
    }
    memcpy(checksum->md5, md5.bytes.at, sizeof checksum->md5);
    return TRANSFER_DONE;
}

const char *storage_type_name(unsigned number)
{
    static const char *const names[STORAGE_TYPE_COUNT] = {"", "DISK", "SSD",   "ARCHIVE",
                                                          "", "",     "NVDIMM"};
    return names[number];
}

unsigned storage_type_number(const char *name)
{
    const char *sought = *name ? name : "DISK"; /* an old server has no other kind */
    for (unsigned number = 1; number < STORAGE_TYPE_COUNT; number++)
        if (strcmp(storage_type_name(number), sought) == 0)
            return number;
    return 0;
}

static void put_port(struct text *id, unsigned field, const struct location *node, const char *key)
{
    uint64_t port = 0;
    member_count(node->json, key, &port);
    wire_put_number(id, field, port);
}

enum transfer_outcome transfer_replace(struct data_port *port, const struct located_block *block,
                                       const struct location *source)
{
    struct text request = begin_request(block), id = {0}, node = {0};
    struct reply reply;
    wire_put_text(&id, ID_ADDRESS, member_text(source->json, "ipAddr"));
    wire_put_text(&id, ID_HOST, source->host);
    wire_put_text(&id, ID_UUID, source->uuid);
    put_port(&id, ID_DATA_PORT, source, "xferPort");
    put_port(&id, ID_WEB_PORT, source, "infoPort");
    put_port(&id, ID_CALL_PORT, source, "ipcPort");
    wire_put_message(&node, NODE_ID, &id);
    wire_put_text(&request, REPLACE_DELETE_HINT, source->uuid);
    wire_put_message(&request, REPLACE_SOURCE, &node);
    wire_put_number(&request, REPLACE_STORAGE, storage_type_number(source->storage_type));
    return exchange(port, OP_REPLACE_BLOCK, block->token, &request, &reply);
}
