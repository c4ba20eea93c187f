/* However a file was saved, it reads like the clean one. */
#include <iconv.h>
#include <unistd.h>
#include <zlib.h>

#include "input/text/source.h"
#include "reading.h"

#define TABLE "block,bytes,node\ncafé€,5,n1\n"

static void append_converted(struct text *out, const char *text, const char *encoding)
{
    size_t left = strlen(text), size = 4 * left, room = size;
    char *in = (char *)text, *bytes = NEW(char, size), *at = bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    REQUIRE(iconv(converter, &in, &left, &at, &room) == 0);
    iconv_close(converter);
    text_append(out, (struct span){bytes, at});
    free(bytes);
}

static void append_gzip(struct text *out, struct span plain)
{
    z_stream packer = {.next_in = (Bytef *)plain.at, .avail_in = (uInt)span_length(plain)};
    REQUIRE(deflateInit2(&packer, 9, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    packer.avail_out = (uInt)deflateBound(&packer, packer.avail_in);
    char *bytes = NEW(char, packer.avail_out);
    packer.next_out = (Bytef *)bytes;
    REQUIRE(deflate(&packer, Z_FINISH) == Z_STREAM_END);
    text_append(out, (struct span){bytes, bytes + packer.total_out});
    deflateEnd(&packer);
    free(bytes);
}

/* Longer than all the buffers, with rows of every length so that each thing meets their edges. */
static struct text long_table(const char *ending)
{
    struct text table = {0};
    text_append(&table, span_of("block,bytes,node"));
    for (unsigned i = 0; i < 30000; i++) {
        char *row = text_format("%sé𝄞%u,%u,n%u", ending, i, i * 7919 % 100003, i % 13);
        text_append(&table, span_of(row));
        free(row);
    }
    text_append(&table, span_of(ending));
    return table;
}

TEST(encodings_are_found_from_the_content)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    struct text clean = long_table("\n"), windows = long_table("\r\n");
    for (unsigned i = 0; i < 2 * COUNT_OF(encodings); i++) {
        struct text saved = {0}, packed = {0};
        if (i % 2)
            append_converted(&saved, "\ufeff", encodings[i / 2]);
        append_converted(&saved, windows.bytes, encodings[i / 2]);
        if (i % 3 == 0)
            append_gzip(&packed, text_span(&saved));
        const struct text *file = packed.length ? &packed : &saved;
        assert_gives(read_bytes(file->bytes, file->length), clean.bytes, NULL);
        free(saved.bytes);
        free(packed.bytes);
    }
    free(clean.bytes);
    free(windows.bytes);
}

TEST(old_code_pages_endings_and_colours_are_mended)
{
    assert_gives(read_text("block,bytes,node\ncaf\xe9\x80,5,n1\n"), TABLE,
                 ":2: the text is not UTF-8");
    assert_gives(read_text("block,bytes,node\rcafé€,5,n1\r"), TABLE, NULL);
    assert_gives(read_text("block,bytes,node\r\r\ncafé€,5,n1"), TABLE, NULL);
    assert_gives(read_text("    block,bytes,node\n\tcafé€,5,n1\n"), TABLE, NULL);
    assert_gives(read_text("\033]0;title\a\033[1mblock,bytes,node\033[0m\n"
                           "\033[01;31m\033[Kcafé€\033[m\033[K,5,n1\n"),
                 TABLE, NULL);
}

TEST(a_dash_is_standard_input)
{
    int ends[2], kept = dup(STDIN_FILENO);
    REQUIRE(pipe(ends) == 0 && write(ends[1], TABLE, strlen(TABLE)) == strlen(TABLE));
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);
    assert_gives(read_paths("-", NULL, NULL), TABLE, NULL);
    assert_refused(read_paths("-", NULL, NULL), "standard input: the input is empty");
    dup2(kept, STDIN_FILENO);
    close(kept);
    close(ends[0]);
}

TEST(gzip_members_follow_one_another)
{
    struct text packed = {0};
    append_gzip(&packed, span_of("block,bytes,node\nca"));
    append_gzip(&packed, span_of("fé€,5,n1\n"));
    assert_gives(read_bytes(packed.bytes, packed.length + 1), TABLE, NULL);
    free(packed.bytes);
}

TEST(gzip_that_is_cut_or_damaged_is_refused)
{
    struct text packed = {0}, table = long_table("\n");
    append_gzip(&packed, span_of(TABLE));
    for (size_t size = 2; size < packed.length; size++)
        assert_refused(read_bytes(packed.bytes, size), "gzip file is cut short");
    packed.length = 0;
    append_gzip(&packed, text_span(&table));
    assert_refused(read_bytes(packed.bytes, packed.length - 1000), "gzip file is cut short");
    packed.bytes[packed.length - 6] ^= 1;
    assert_refused(read_bytes(packed.bytes, packed.length), "gzip file is damaged");
    free(packed.bytes);
    free(table.bytes);
}

TEST(gzip_that_expands_without_end_is_refused)
{
    enum { SIZE = 1 << 20 };
    char *line = memset(NEW(char, SIZE), 'x', SIZE - 1);
    struct text member = {0}, packed = {0};
    line[SIZE - 1] = '\n';
    append_gzip(&member, (struct span){line, line + SIZE});
    for (unsigned i = 0; i < 200; i++)
        text_append(&packed, text_span(&member));
    struct source source;
    struct error error;
    REQUIRE(source_open(&source, scratch_file(packed.bytes, packed.length), &error));
    for (struct span piece; source_piece(&source, &piece);)
        continue;
    REQUIRE(source.failed);
    assert_says(error.text, "expands more than");
    source_close(&source);
    free(line);
    free(member.bytes);
    free(packed.bytes);
}

TEST(a_line_may_be_one_mebibyte)
{
    char *fits = text_format("block,bytes,node\nb,5,%0*d\n", MAX_LINE_BYTES - 4, 1);
    char *too_long = text_format("block,bytes,node\nb,5,%0*d\n", MAX_LINE_BYTES - 3, 1);
    assert_gives(read_text(fits), fits, NULL);
    assert_refused(read_text(too_long), ":2: the line is longer than 1 MiB");
    free(fits);
    free(too_long);
}

TEST(what_is_no_text_is_named)
{
    assert_refused(read_text(" \r\n"), "the input is empty");
    assert_refused(read_bytes("PK\3\4\0\0xl/workbook", 17), "save the spreadsheet as CSV");
    assert_refused(read_bytes("BZh9\0\0ab", 8), "only gzip and zstd");
    assert_refused(read_bytes("\x28\xb5\x2f\xfd\0\0ab", 8), "the zstd file is");
    assert_refused(read_paths(".", NULL, NULL), "this is a directory");
    assert_refused(read_paths("no-such-layout", NULL, NULL), "no-such-layout: cannot open");
}

TEST(numbers_of_every_length_are_exact)
{
    static const char digits[] = "98765432109876543210";
    for (int length = 1; length <= 20; length++) {
        for (const char *after = "/:. x\xff"; *after; after++) {
            char *text = text_format("%.*s%c12345678", length, digits, *after);
            struct span span = span_of(text);
            uint64_t number = 0;
            assert_int_equal(take_number(&span, &number), length < 20);
            assert_int_equal(number, length < 20 ? strtoull(text, NULL, 10) : 0);
            free(text);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_are_found_from_the_content),
        cmocka_unit_test(old_code_pages_endings_and_colours_are_mended),
        cmocka_unit_test(a_dash_is_standard_input),
        cmocka_unit_test(gzip_members_follow_one_another),
        cmocka_unit_test(gzip_that_is_cut_or_damaged_is_refused),
        cmocka_unit_test(gzip_that_expands_without_end_is_refused),
        cmocka_unit_test(a_line_may_be_one_mebibyte),
        cmocka_unit_test(what_is_no_text_is_named),
        cmocka_unit_test(numbers_of_every_length_are_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
