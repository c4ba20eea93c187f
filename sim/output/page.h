/* A report for a person, apart from how it is shown: headings, paragraphs, lists and tables.
 * Zeroed, a page is empty. Control characters in its text become '?'. */
#ifndef SIM_OUTPUT_PAGE_H
#define SIM_OUTPUT_PAGE_H

#include <stddef.h>

#include "base/message.h"

#define NO_BREAK "\xc2\xa0"

enum section_kind {
    SECTION_HEADING,
    SECTION_PARAGRAPH,
    SECTION_FINDING, /* the paragraph that matters most, which HTML moves to the top */
    SECTION_ITEM,
    SECTION_TABLE,
    SECTION_FIGURE, /* SVG, which only HTML shows */
};

struct section {
    enum section_kind kind;
    char **cells; /* a table's, by row with its headings first; else one, with the text */
    size_t cell_count, cell_capacity;
    bool *flush_left; /* [column_count] */
    size_t column_count;
};

struct page {
    struct section *sections;
    size_t count, capacity;
    bool figures_lead; /* HTML puts them right after the finding */
    bool figures_stay; /* where they were put; else HTML gathers them after the first table */
};

PRINTF_LIKE(2) void page_heading(struct page *page, const char *format, ...);
PRINTF_LIKE(2) void page_paragraph(struct page *page, const char *format, ...);
PRINTF_LIKE(2) void page_item(struct page *page, const char *format, ...);

/* Make the last paragraph the page's finding. */
void page_mark_finding(struct page *page);

/* The page takes the text over. */
void page_figure(struct page *page, char *svg);

/* Go on with the last text or cell. */
PRINTF_LIKE(2) void page_more(struct page *page, const char *format, ...);

/* For table.h, through which tables are made. Each cell of the first row follows its column. */
void page_table(struct page *page);
void page_column(struct page *page, const char *heading, bool flush_left);
void page_cell(struct page *page, const char *text);

void page_free(struct page *page);

#endif
