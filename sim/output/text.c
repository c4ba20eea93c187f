#include "output/text.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"

/* Fixed, so that a command gives the same bytes in any window. */
enum { LINE_WIDTH = 100 };

static int width_of(const char *text, size_t length)
{
    int width = 0;
    for (size_t i = 0; i < length; i++)
        width += ((unsigned char)text[i] & 0xc0) != 0x80;
    return width;
}

static void print_word(FILE *out, const char *word, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        bool glued = strncmp(word + i, NO_BREAK, 2) == 0;
        fputc(glued ? ' ' : word[i], out);
        i += glued;
    }
}

/* A number and its unit are one word. */
static size_t word_length(const char *text)
{
    static const char *const units[] = {"s", "ms", "B", "kB", "MB", "GB", "TB", "PB"};
    size_t length = strcspn(text, " ");
    if (length == 0 || !text[length] || !isdigit((unsigned char)text[length - 1]))
        return length;
    const char *next = text + length + 1;
    size_t letters = strcspn(next, " .,;:)");
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strlen(units[i]) == letters && strncmp(next, units[i], letters) == 0)
            return length + 1 + strcspn(next, " ");
    return length;
}

static void print_within(FILE *out, const char *text, int indent, int line_width)
{
    for (int column = indent; *text; text += strspn(text, " ")) {
        size_t length = word_length(text);
        int width = width_of(text, length);
        if (column > indent && column + 1 + width > line_width)
            column = fprintf(out, "\n%*s", indent, "") - 1;
        else if (column > indent)
            column += fprintf(out, " ");
        print_word(out, text, length);
        column += width;
        text += length;
    }
}

void print_wrapped(FILE *out, const char *text, int indent)
{
    print_within(out, text, indent, LINE_WIDTH);
    fputc('\n', out);
}

char *wrap_text(const char *text, int width, int *line_count)
{
    char *lines;
    size_t length;
    FILE *out = open_text(&lines, &length);
    print_within(out, text, 0, width);
    close_text(out);
    *line_count = length > 0;
    for (size_t i = 0; i < length; i++)
        *line_count += lines[i] == '\n';
    return lines;
}

static void print_row(FILE *out, const struct section *table, char *const *cells, const int *widths)
{
    int owed = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        size_t length = strlen(cells[column]);
        int spare = widths[column] - width_of(cells[column], length);
        int before = table->flush_left[column] ? 0 : spare;
        owed += before;
        if (length > 0) {
            fprintf(out, "%*s", owed, "");
            print_word(out, cells[column], length);
            owed = 0;
        }
        owed += spare - before + 2;
    }
    fputc('\n', out);
}

static void print_table(FILE *out, const struct section *table)
{
    int *widths = NEW(int, table->column_count);
    for (size_t cell = 0; cell < table->cell_count; cell++) {
        int width = width_of(table->cells[cell], strlen(table->cells[cell]));
        if (width > widths[cell % table->column_count])
            widths[cell % table->column_count] = width;
    }
    for (size_t cell = 0; cell < table->cell_count; cell += table->column_count)
        print_row(out, table, table->cells + cell, widths);
    free(widths);
}

void print_page(FILE *out, const struct page *page)
{
    for (size_t i = 0; i < page->count; i++) {
        const struct section *section = &page->sections[i];
        if (section->kind == SECTION_FIGURE)
            continue;
        bool continues =
            i > 0 && (section[-1].kind == SECTION_HEADING ||
                      (section[-1].kind == SECTION_ITEM && section->kind == SECTION_ITEM));
        if (i > 0 && !continues)
            fputc('\n', out);
        if (section->kind == SECTION_TABLE)
            print_table(out, section);
        else
            print_wrapped(out, section->cells[0],
                          section->kind == SECTION_ITEM ? fprintf(out, "- ") : 0);
    }
}
