#include "output/page.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/words.h"

static void open_section(struct page *page, enum section_kind kind)
{
    RESERVE(page->sections, page->capacity, page->count + 1);
    page->sections[page->count++] = (struct section){.kind = kind};
}

static void open_cell(struct page *page)
{
    struct section *section = &page->sections[page->count - 1];
    RESERVE(section->cells, section->cell_capacity, section->cell_count + 1);
    section->cells[section->cell_count++] = NULL;
}

__attribute__((format(printf, 2, 0))) static void add_text(struct page *page, const char *format,
                                                           va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        out_of_memory();
    struct section *section = &page->sections[page->count - 1];
    text_extend(&section->cells[section->cell_count - 1], "%s", make_printable(text));
    free(text);
}

#define ADD_TEXT(page, format)             \
    do {                                   \
        va_list arguments;                 \
        va_start(arguments, format);       \
        add_text(page, format, arguments); \
        va_end(arguments);                 \
    } while (0)

void page_heading(struct page *page, const char *format, ...)
{
    open_section(page, SECTION_HEADING);
    open_cell(page);
    ADD_TEXT(page, format);
}

void page_paragraph(struct page *page, const char *format, ...)
{
    open_section(page, SECTION_PARAGRAPH);
    open_cell(page);
    ADD_TEXT(page, format);
}

void page_item(struct page *page, const char *format, ...)
{
    open_section(page, SECTION_ITEM);
    open_cell(page);
    ADD_TEXT(page, format);
}

void page_more(struct page *page, const char *format, ...)
{
    ADD_TEXT(page, format);
}

void page_mark_finding(struct page *page)
{
    page->sections[page->count - 1].kind = SECTION_FINDING;
}

void page_figure(struct page *page, char *svg)
{
    open_section(page, SECTION_FIGURE);
    open_cell(page);
    page->sections[page->count - 1].cells[0] = svg;
}

void page_table(struct page *page)
{
    open_section(page, SECTION_TABLE);
}

void page_cell(struct page *page, const char *text)
{
    open_cell(page);
    page_more(page, "%s", text);
}

void page_column(struct page *page, const char *heading, bool flush_left)
{
    struct section *table = &page->sections[page->count - 1];
    size_t at = table->column_count++;
    table->flush_left = reallocate(table->flush_left, at + 1, sizeof(bool));
    table->flush_left[at] = flush_left;
    page_cell(page, heading);
    char *made = table->cells[2 * at];
    memmove(table->cells + at + 1, table->cells + at, at * sizeof *table->cells);
    table->cells[at] = made;
}

void page_free(struct page *page)
{
    for (size_t i = 0; i < page->count; i++) {
        for (size_t cell = 0; cell < page->sections[i].cell_count; cell++)
            free(page->sections[i].cells[cell]);
        free(page->sections[i].cells);
        free(page->sections[i].flush_left);
    }
    free(page->sections);
    *page = (struct page){0};
}
