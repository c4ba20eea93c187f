#include "input/layout/seen_ids.h"

#include <limits.h>
#include <sys/mman.h>

#include "base/memory.h"

enum { ID_BITS = 1 << 28 };

/* Hadoop counts blocks up one by one, and erasure-coded groups, which are negative, by sixteen. */
static uint64_t count_of(uint64_t id)
{
    return id > INT64_MAX ? id / 16 + ID_BITS / 2 : id;
}

static uint64_t bit_of(uint64_t id)
{
    return count_of(id) % ID_BITS;
}

bool ids_have_own_bits(const struct seen_ids *seen)
{
    return seen->most - seen->least < ID_BITS;
}

void expect_id(const struct seen_ids *seen, uint64_t id)
{
    if (seen->ids)
        __builtin_prefetch(&seen->ids[bit_of(id) / 64]);
}

bool is_surely_new_id(struct seen_ids *seen, uint64_t id)
{
    if (!seen->ids) {
        /* Mapped, so that only the pages in use cost anything. */
        void *ids = mmap(NULL, ID_BITS / CHAR_BIT, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (ids == MAP_FAILED)
            out_of_memory();
        seen->ids = ids;
        seen->least = UINT64_MAX;
    }
    seen->least = count_of(id) < seen->least ? count_of(id) : seen->least;
    seen->most = count_of(id) > seen->most ? count_of(id) : seen->most;
    uint64_t *word = &seen->ids[bit_of(id) / 64], before = *word;
    *word |= UINT64_C(1) << bit_of(id) % 64;
    return *word != before;
}

/* Names are compared as Java's signed bytes, and a directory's entries follow it directly. */
static int rank_of(struct span rest)
{
    return span_is_empty(rest) ? SCHAR_MIN - 2
           : *rest.at == '/'   ? SCHAR_MIN - 1
                               : (signed char)*rest.at;
}

int compare_listed_paths(struct span left, struct span right)
{
    enum { WORD = 8 };
    size_t same = 0, shorter = span_length(span_length(left) < span_length(right) ? left : right);
    for (; same + WORD <= shorter; same += WORD) {
        uint64_t differences = le64toh(word_at(left.at + same) ^ word_at(right.at + same));
        if (differences) {
            same += (size_t)__builtin_ctzll(differences) / CHAR_BIT;
            break;
        }
    }
    while (same < shorter && left.at[same] == right.at[same])
        same++;
    left.at += same;
    right.at += same;
    return rank_of(left) - rank_of(right);
}

uint32_t add_listed_file(struct seen_ids *seen, struct names *files, struct span path)
{
    int order = 1;
    if (files->count > 0) {
        const char *last = names_get(files, seen->last_file);
        order = compare_listed_paths(
            path, (struct span){last, last + names_length(files, seen->last_file)});
    }
    if (order < 0)
        return names_add(files, path.at, span_length(path));
    if (order > 0)
        seen->last_file = names_append(files, path.at, span_length(path));
    return seen->last_file;
}

void seen_ids_free(struct seen_ids *seen)
{
    if (seen->ids)
        munmap(seen->ids, ID_BITS / CHAR_BIT);
}
