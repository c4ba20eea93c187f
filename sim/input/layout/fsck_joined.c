#include "input/layout/fsck_joined.h"

#include "input/layout/fsck_lines.h"

/* The word that ends at `end`. */
static struct span word_before(struct span line, const char *end)
{
    const char *at = end;
    while (at > line.at && !strchr(" \t`\"", at[-1]))
        at--;
    return (struct span){at, end};
}

/* Where the first block line starts, with its number. The line's end if there is none. */
static const char *find_block(struct span line)
{
    struct block_line block;
    for (const char *mark; (mark = span_find(line, " len=")); line.at = mark + 1) {
        struct span name = word_before(line, mark), rest = {name.at, line.end};
        if (!span_find(name, "blk_") || !take_block_head(&rest, &block))
            continue;
        if (name.at == line.at)
            return name.at;
        struct span number = word_before(line, name.at - 1);
        return take_last(&number, ".") && take_last_number(&number, &block.head.index) ? number.end
                                                                                       : name.at;
    }
    return line.end;
}

/* Past the bracket that closes the list, if the block has one. */
static const char *block_end(struct span line)
{
    struct block_line block;
    if (!take_block_head(&line, &block))
        return line.end;
    if (!span_starts(line, "["))
        return line.at;
    for (size_t depth = 0; line.at < line.end; line.at++) {
        depth += *line.at == '[';
        if (*line.at == ']' && --depth == 0)
            return line.at + 1;
    }
    return line.end;
}

/* A path starts a line after a directory, a verdict, or the year that ends the header. */
static const char *other_end(struct span line)
{
    for (struct span rest = line; (rest.at = span_find(rest, " /")); rest.at++) {
        struct span word = word_before(line, rest.at);
        uint64_t year;
        if (span_equals(word, "<dir>") || span_equals(word, "<symlink>") ||
            span_equals(word, "OK") ||
            (*line.at != '/' && span_length(word) == 4 && take_number(&word, &year) &&
             span_is_empty(word)))
            return rest.at;
    }
    return line.end;
}

static struct span take_up_to(struct span *line, const char *end)
{
    struct span piece = span_trim((struct span){line->at, end});
    line->at = end;
    skip_blanks(line);
    return piece;
}

bool split_joined_line(struct span line, void (*use)(void *context, struct span line),
                       void *context)
{
    const char *block = find_block(line);
    if (block == line.end || (block == line.at && block_end(line) == line.end))
        return false;
    while (!span_is_empty(line)) {
        for (struct span other = take_up_to(&line, find_block(line)); !span_is_empty(other);)
            use(context, take_up_to(&other, other_end(other)));
        if (!span_is_empty(line))
            use(context, take_up_to(&line, block_end(line)));
    }
    return true;
}
