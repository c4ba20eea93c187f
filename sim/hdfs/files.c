#include "hdfs/files.h"

#include "input/layout/seen_ids.h"

int compare_hdfs_paths(const char *left, const char *right)
{
    return compare_listed_paths(span_of(left), span_of(right));
}

static bool read_type(const char *text, enum file_type *type)
{
    static const char *const names[] = {"FILE", "DIRECTORY", "SYMLINK"};
    for (*type = TYPE_FILE; *type <= TYPE_SYMLINK; ++*type)
        if (strcmp(text, names[*type]) == 0)
            return true;
    return false;
}

static bool read_status(yajl_val json, struct file_status *status)
{
    *status = (struct file_status){.name = member_text(json, "pathSuffix"),
                                   .permission =
                                       (uint32_t)strtoul(member_text(json, "permission"), NULL, 8),
                                   .owner = member_text(json, "owner"),
                                   .group = member_text(json, "group"),
                                   .ec_policy = member_text(json, "ecPolicy"),
                                   .symlink = member_text(json, "symlink")};
    member_count(json, "blockSize", &status->block_size);
    member_count(json, "replication", &status->replication);
    member_count(json, "fileId", &status->file_id);
    member_count(json, "accessTime", &status->accessed_ms);
    member_count(json, "modificationTime", &status->modified_ms);
    if (!*status->ec_policy)
        status->ec_policy = member_text(member(json, "ecPolicyObj"), "name");
    if (!*status->ec_policy && member_is_true(json, "ecBit"))
        status->ec_policy = "unnamed";
    return read_type(member_text(json, "type"), &status->type) &&
           member_count(json, "length", &status->length) && !strchr(status->name, '/') &&
           strcmp(status->name, ".") != 0 && strcmp(status->name, "..") != 0;
}

bool webhdfs_status(struct webhdfs *client, const char *path, file_visitor *visit, void *context,
                    struct fault *fault)
{
    struct webhdfs_call call = {.op = "GETFILESTATUS", .path = path};
    struct webhdfs_reply reply;
    struct file_status status;
    if (!webhdfs_call(client, &call, &reply, fault))
        return false;
    bool done = read_status(member(reply.json, "FileStatus"), &status);
    if (done) {
        status.name = "";
        visit(context, &status);
    }
    webhdfs_reply_free(&reply);
    return done || fault_unexpected(fault, path, call.op, "is not a file's status");
}

struct listing {
    file_visitor *visit;
    void *context;
    char *after; /* the last name of the page before */
    uint64_t remaining;
};

/* A page that does not get further than the last would be asked for without end. */
static bool read_page(struct listing *listing, yajl_val json)
{
    yajl_val batch = member(json, "DirectoryListing");
    yajl_val list = member(batch ? member(batch, "partialListing") : json, "FileStatuses");
    yajl_val entries = member(list, "FileStatus");
    listing->remaining = 0;
    if (!YAJL_IS_ARRAY(entries) ||
        (batch && !member_count(batch, "remainingEntries", &listing->remaining)))
        return false;
    struct file_status status = {.name = ""};
    for (size_t i = 0; i < item_count(entries); i++) {
        if (!read_status(item_at(entries, i), &status) ||
            (listing->after && compare_hdfs_paths(status.name, listing->after) <= 0) ||
            (!*status.name && (status.type == TYPE_DIRECTORY || item_count(entries) > 1)))
            return false;
        listing->visit(listing->context, &status);
    }
    free(listing->after);
    listing->after = text_copy(status.name);
    return listing->remaining == 0 || *status.name;
}

bool webhdfs_list(struct webhdfs *client, const char *path, file_visitor *visit, void *context,
                  struct fault *fault)
{
    struct listing listing = {.visit = visit, .context = context};
    bool done;
    do {
        const struct webhdfs_call calls[] = {
            {.op = "LISTSTATUS_BATCH", .path = path, .parameters = {{"startAfter", listing.after}}},
            {.op = "LISTSTATUS", .path = path}};
        struct webhdfs_reply reply;
        done = webhdfs_call_either(client, CHOICE_OF_LISTING, calls, &reply, fault) &&
               (read_page(&listing, reply.json) ||
                fault_unexpected(fault, path, "LISTSTATUS", "is not the next page of a listing"));
        webhdfs_reply_free(&reply);
    } while (done && listing.remaining > 0);
    free(listing.after);
    return done;
}
