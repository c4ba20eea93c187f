/* webhdfs-call URL METHOD OP [NAME=VALUE]...
 *
 * One call of the client, with the reply on standard output. These words are not parameters:
 * @stream sends standard input as it comes, @file sends it as a file of known length, and
 * @rewrite=FROM=TO, @ca=FILE and @timeout=SECONDS are the client's options. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "hdfs/webhdfs.h"

static ssize_t read_stream(void *context, uint64_t offset, char *buffer, size_t size)
{
    (void)context;
    (void)offset;
    return read(STDIN_FILENO, buffer, size);
}

static ssize_t read_file(void *context, uint64_t offset, char *buffer, size_t size)
{
    (void)context;
    return pread(STDIN_FILENO, buffer, size, (off_t)offset);
}

static bool write_out(void *context, const char *bytes, size_t length)
{
    return fwrite(bytes, 1, length, context) == length;
}

static void take_option(struct span word, struct webhdfs_call *call,
                        struct webhdfs_options *options)
{
    struct stat input;
    if (take(&word, "@stream"))
        call->body = (struct http_body){.read = read_stream, .is_stream = true};
    else if (take(&word, "@file") && fstat(STDIN_FILENO, &input) == 0)
        call->body = (struct http_body){.read = read_file, .length = (uint64_t)input.st_size};
    else if (take(&word, "@rewrite="))
        texts_add(&options->rewrites, word.at, span_length(word));
    else if (take(&word, "@ca="))
        options->ca_file = word.at;
    else if (take(&word, "@timeout="))
        options->timeout = strtod(word.at, NULL);
    else
        fail_usage("there is no option %s", word.at);
}

int main(int count, char **words)
{
    if (count < 4 || count > 4 + WEBHDFS_MOST_PARAMETERS)
        fail_usage("usage: webhdfs-call URL METHOD OP [NAME=VALUE]...");
    struct webhdfs_options options = {.retries = 2};
    struct webhdfs_call call = {.method = words[2], .op = words[3], .sink = {write_out, stdout}};
    for (int i = 4; i < count; i++) {
        char *value = words[i];
        if (*value == '@') {
            take_option(span_of(value), &call, &options);
        } else {
            call.parameters[i - 4].name = strsep(&value, "=");
            call.parameters[i - 4].value = value;
        }
    }
    struct fault fault;
    struct webhdfs_reply reply;
    struct webhdfs *client = webhdfs_open(words[1], &options, &fault.error);
    if (!client)
        fail("%s", fault.error.text);
    call.path = webhdfs_address(client)->path;
    bool done = webhdfs_call(client, &call, &reply, &fault);
    if (done)
        fwrite(reply.text, 1, reply.length, stdout);
    else
        inform("[%s] %s", fault.exception, fault.error.text);
    webhdfs_reply_free(&reply);
    webhdfs_close(client);
    texts_free(&options.rewrites);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
