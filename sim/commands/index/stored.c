#include "commands/index/stored.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/words.h"
#include "commands/index/data_file.h"
#include "input/text/text.h"

void index_require(const struct stored_index *index, berth_status status)
{
    if (status == BERTH_INVALID)
        fail("%s: this is not an index; make one with berth index build", index->path);
    if (status == BERTH_UNKNOWN_VERSION)
        fail("%s: the index is damaged, or in a later release's format; build it again, or upgrade",
             index->path);
    if (status == BERTH_DAMAGED)
        fail("%s: the index is damaged or cut short; build it again", index->path);
    require(status);
}

void index_open(struct stored_index *index, const char *path)
{
    *index = (struct stored_index){.path = path};
    struct stat status = {0};
    bool is_piped = strcmp(path, "-") == 0;
    if (!is_piped && stat(path, &status) != 0)
        fail("%s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        fail("%s: an index is read in place, so it must be a file; name one",
             is_piped ? "standard input" : path);
    size_t length = (size_t)status.st_size;
    if (length == 0)
        index_require(index, BERTH_INVALID);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0 ||
        (index->mapping = mmap(NULL, length, PROT_READ, MAP_PRIVATE, descriptor, 0)) == MAP_FAILED)
        fail("%s: %s", path, strerror(errno));
    close(descriptor);
    index_require(index, berth_elastic_view(&index->map, index->mapping, length));
    index->note = text_copy(index->map.note);
    recipe_from_note(&index->recipe, index->note);
}

void index_close(struct stored_index *index)
{
    munmap(index->mapping, (size_t)index->map.bytes);
    free(index->note);
}

/* Without links, and ending in a slash. The file need not exist yet. */
static char *directory_of(const char *path)
{
    char *file = realpath(path, NULL);
    file = file ? file : text_copy(path);
    char *real = realpath(dirname(file), NULL);
    char *directory = real ? text_format("%s%s", real, real[1] ? "/" : "") : text_copy("./");
    free(real);
    free(file);
    return directory;
}

char *index_home(const char *path)
{
    char *from = directory_of(path), *real = realpath(".", NULL), *home = NULL;
    char *to = real ? text_format("%s%s", real, real[1] ? "/" : "") : text_copy(from);
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        shared = from[i] == '/' ? i + 1 : shared;
    for (const char *at = from + shared; (at = strchr(at, '/')); at++)
        text_extend(&home, "../");
    if (to[shared])
        text_extend(&home, "%s", to + shared);
    free(from);
    free(real);
    free(to);
    return home;
}

/* An index that was moved without its files is still of use from where it was built. */
char *index_source_path(const struct stored_index *index, uint32_t file)
{
    const char *name = berth_elastic_file_at(&index->map, file).name;
    if (*name == '/')
        return text_copy(name);
    char *path = directory_of(index->path);
    text_extend(&path, "%s%s", index->recipe.home ? index->recipe.home : "", name);
    if (access(path, F_OK) == 0)
        return path;
    free(path);
    return text_copy(name);
}

enum fate { SAME, TOUCHED, CHANGED, GONE };

static enum fate fate_of(const struct stored_index *index, uint32_t file)
{
    berth_elastic_file then = berth_elastic_file_at(&index->map, file), now;
    char *path = index_source_path(index, file);
    bool is_there = data_file_stamp(path, &now);
    free(path);
    if (!is_there)
        return GONE;
    if (now.bytes != then.bytes || now.fingerprint != then.fingerprint)
        return CHANGED;
    return now.modified == then.modified ? SAME : TOUCHED;
}

bool index_check_sources(const struct stored_index *index, bool are_needed)
{
    static const char *const news[] = {
        [TOUCHED] = "may have changed since the index was built, as the time of last change "
                    "differs; build it again, unless this is a plain copy",
        [CHANGED] =
            "changed since the index was built, so its answers may be wrong; build it again",
        [GONE] = "cannot be read, and may have changed since the index was built; keep an index "
                 "and its files together when you move them"};
    uint32_t count[GONE + 1] = {0}, first[GONE + 1] = {0};
    for (uint32_t file = 0; file < index->map.file_count; file++) {
        enum fate fate = fate_of(index, file);
        first[fate] = count[fate]++ ? first[fate] : file;
    }
    for (enum fate fate = TOUCHED; fate <= (are_needed ? GONE : CHANGED); fate++) {
        if (count[fate] == 0)
            continue;
        char *who = text_format("%.400s", berth_elastic_file_at(&index->map, first[fate]).name);
        if (count[fate] > 1)
            text_extend(&who, " and %u more file%s", count[fate] - 1, plural(count[fate] - 1));
        warn("%s %s%s", who, fate != CHANGED ? "" : count[fate] > 1 ? "have " : "has ", news[fate]);
        free(who);
    }
    return count[CHANGED] + count[GONE] == 0;
}

struct key_hits index_query(const struct stored_index *index, const char *key,
                            berth_estimator estimator)
{
    const berth_elastic_map *map = &index->map;
    struct text text = {0};
    text_append_utf8(&text, span_of(key));
    struct key_hits found = {.key = text.bytes};
    berth_elastic_size *sizes = NEW(berth_elastic_size, map->block_count);
    index_require(index,
                  berth_elastic_total(map, text.bytes, text.length, estimator, &found.total));
    index_require(index, berth_elastic_sizes(map, text.bytes, text.length, estimator, 0,
                                             map->block_count, sizes));
    size_t capacity = 0;
    for (uint32_t block = 0; block < map->block_count; block++) {
        if (sizes[block].bytes == 0)
            continue;
        berth_elastic_block facts = {0};
        index_require(index, berth_elastic_block_at(map, block, &facts));
        RESERVE(found.hits, capacity, found.count + 1);
        found.hits[found.count++] =
            (struct key_hit){facts.file,           facts.offset,         facts.length,
                             facts.records_offset, facts.records_length, sizes[block]};
    }
    free(sizes);
    return found;
}

void key_hits_free(struct key_hits *found)
{
    free(found->key);
    free(found->hits);
}
