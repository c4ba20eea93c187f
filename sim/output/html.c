#include "output/html.h"

#include <string.h>

#include "base/memory.h"
#include "input/text/text.h"

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
    "style-src 'unsafe-inline'; img-src data:\">\n"
    "<link rel=\"icon\" href=\"data:,\">\n<style>\n"
    "body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;\n"
    "       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }\n"
    "h1 { font-size: 1.6rem; line-height: 1.25 }\n"
    "h2 { font-size: 1.1rem; margin: 2rem 0 .5rem }\n"
    ".finding { font-size: 1.1rem; background: #eef6fb; border-left: 4px solid #0072b2;\n"
    "           padding: .7rem 1rem }\n"
    ".wide { overflow-x: auto; margin: 1rem 0 }\n"
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums }\n"
    "th, td { padding: .3rem .7rem; text-align: right; white-space: pre;\n"
    "         border-bottom: 1px solid #e2e2e2 }\n"
    "th { border-bottom: 2px solid #888 }\n"
    ".text { text-align: left }\n"
    ".wide > svg { width: 100%; min-width: 40rem; height: auto }\n"
    ".lead > svg { width: 100%; max-width: 34rem; height: auto }\n"
    "pre { background: #f4f4f4; padding: .7rem 1rem; white-space: pre-wrap }\n"
    "footer { color: #5c5c5c; font-size: .85rem; margin-top: 2rem }\n"
    "@media (max-width: 40rem), print {\n"
    "  h1 { font-size: 1.35rem } table { font-size: .85rem; overflow-wrap: normal }\n"
    "  th, td { padding: .3rem .35rem } th, td.text { white-space: pre-wrap } }\n"
    "@media print {\n"
    "  html { font-size: 14px } body { font-size: 1rem; margin: 0 } h2 { break-after: avoid }\n"
    "  tr, li, svg, pre { break-inside: avoid } .wide { overflow: visible; break-inside: avoid }\n"
    "  .wide > svg { min-width: 0 } }\n"
    "</style>\n";

/* NO_BREAK becomes a space, so that flags can be copied into a shell. */
static void put_text(FILE *out, const char *text)
{
    struct text valid = {0};
    text_append_utf8(&valid, span_of(text));
    for (const char *at = valid.length ? valid.bytes : ""; *at; at++) {
        if (strncmp(at, NO_BREAK, 2) == 0)
            fputc(' ', out), at++;
        else if (strchr("<>&\"'", *at))
            fprintf(out, "&#%d;", *at);
        else
            fputc(*at, out);
    }
    free(valid.bytes);
}

static void put_element(FILE *out, const char *tag, const char *attributes, const char *text)
{
    fprintf(out, "<%s%s>", tag, attributes);
    put_text(out, text);
    fprintf(out, "</%s>\n", tag);
}

static void put_table(FILE *out, const struct section *table)
{
    fputs("<div class=\"wide\"><table>\n", out);
    for (size_t first = 0; first < table->cell_count; first += table->column_count) {
        fputs("<tr>", out);
        for (size_t column = 0; column < table->column_count; column++)
            put_element(out, first ? "td" : "th",
                        table->flush_left[column] ? " class=\"text\"" : "",
                        table->cells[first + column]);
        fputs("</tr>\n", out);
    }
    fputs("</table></div>\n", out);
}

static void put_figure(FILE *out, const struct page *page, const struct section *section)
{
    const char *svg = section->kind == SECTION_FIGURE ? strstr(section->cells[0], "<svg") : NULL;
    if (svg)
        fprintf(out, "<div class=\"%s\">%s</div>\n", page->figures_lead ? "lead" : "wide", svg);
}

static void put_figures(FILE *out, const struct page *page)
{
    for (size_t i = 0; i < page->count; i++)
        put_figure(out, page, &page->sections[i]);
}

static bool is_item(const struct page *page, size_t index)
{
    return index < page->count && page->sections[index].kind == SECTION_ITEM;
}

static void put_section(FILE *out, const struct page *page, size_t index)
{
    const struct section *section = &page->sections[index];
    if (section->kind == SECTION_TABLE) {
        put_table(out, section);
    } else if (section->kind == SECTION_ITEM) {
        fputs(index > 0 && is_item(page, index - 1) ? "" : "<ul>\n", out);
        put_element(out, "li", "", section->cells[0]);
        fputs(is_item(page, index + 1) ? "" : "</ul>\n", out);
    } else if (section->kind == SECTION_HEADING || section->kind == SECTION_PARAGRAPH) {
        put_element(out, section->kind == SECTION_HEADING ? "h2" : "p", "", section->cells[0]);
    } else if (page->figures_stay) {
        put_figure(out, page, section);
    }
}

void write_html(FILE *out, const struct page *page, const char *title, const char *command)
{
    fputs(head, out);
    put_element(out, "title", "", title);
    fputs("</head>\n<body>\n", out);
    put_element(out, "h1", "", title);
    for (size_t i = 0; i < page->count; i++)
        if (page->sections[i].kind == SECTION_FINDING)
            put_element(out, "p", " class=\"finding\"", page->sections[i].cells[0]);

    if (page->figures_lead)
        put_figures(out, page);

    /* Otherwise the figures follow the first table and what goes with it. */
    bool after_table = false, drawn = page->figures_stay || page->figures_lead;
    for (size_t i = 0; i < page->count; i++) {
        if (after_table && !drawn && page->sections[i].kind == SECTION_HEADING) {
            put_figures(out, page);
            drawn = true;
        }
        after_table |= page->sections[i].kind == SECTION_TABLE;
        put_section(out, page, i);
    }
    if (!drawn)
        put_figures(out, page);
    put_element(out, "h2", "", "To repeat this");
    put_element(out, "pre", "", command);
    fputs("<footer>Made by Berth " BERTH_VERSION ".</footer>\n</body>\n</html>\n", out);
}
