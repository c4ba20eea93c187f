#include "output/table.h"

#include <math.h>
#include <stdarg.h>

#include "base/decimal.h"
#include "model/csv_formula.h"

struct table table_on_page(struct page *page)
{
    return (struct table){.page = page};
}

struct table table_as_csv(FILE *out)
{
    return (struct table){.csv = out};
}

struct table table_in_json(yajl_gen json, const char *key)
{
    json_array(json, key);
    return (struct table){.json = json};
}

/* Readers trim what is not quoted, and some take a semicolon or a bar for the separator. */
static bool needs_quotes(const char *text)
{
    const char *at = text;
    bool is_ascii = true;
    for (; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == ',' || *at == '"' || *at == ';' || *at == '|')
            return true;
        is_ascii &= (unsigned char)*at < 0x80;
    }
    return (at > text && (text[0] == ' ' || at[-1] == ' ')) ||
           (!is_ascii && (strstr(text, "\u00a0") || strstr(text, "\ufeff")));
}

/* Text that a spreadsheet would run as a formula gets a leading apostrophe, which our readers take
 * off again. */
static void write_csv_text(FILE *out, const char *text)
{
    bool quoted = needs_quotes(text);
    if (quoted)
        putc_unlocked('"', out);
    if (needs_apostrophe(text))
        putc_unlocked('\'', out);
    for (; *text; text++) {
        if (*text == '"')
            putc_unlocked('"', out);
        putc_unlocked(*text, out);
    }
    if (quoted)
        putc_unlocked('"', out);
}

/* The stream for a cell's value. The first row's wait in memory while their names are written. */
static FILE *open_csv_cell(struct table *table, const char *name)
{
    FILE *out = table->rows == 1 ? table->first_row->stream : table->csv;
    if (table->rows == 1)
        fprintf(table->csv, "%s%s", table->cells ? "," : "", name);
    if (table->cells++)
        putc_unlocked(',', out);
    return out;
}

static void end_row(struct table *table)
{
    if (table->json)
        json_end_object(table->json);
    if (table->csv && table->rows == 1) {
        close_text(table->first_row->stream);
        fprintf(table->csv, "\n%s", table->first_row->bytes);
        free(table->first_row->bytes);
        free(table->first_row);
    }
    if (table->csv)
        putc_unlocked('\n', table->csv);
}

void table_row(struct table *table)
{
    if (table->rows > 0) {
        end_row(table);
    } else if (table->page) {
        page_table(table->page);
    } else if (table->csv) {
        struct held_row *row = table->first_row = NEW(struct held_row, 1);
        row->stream = open_text(&row->bytes, &row->length);
    }
    if (table->json)
        json_object(table->json, NULL);
    table->rows++;
    table->cells = 0;
}

void table_end(struct table *table)
{
    if (table->rows > 0)
        end_row(table);
    else if (table->csv && table->empty_header)
        fprintf(table->csv, "%s\n", table->empty_header);
    if (table->json)
        json_end_array(table->json);
}

static void put_on_page(struct table *table, const char *name, const char *text, bool flush_left)
{
    if (table->rows == 1)
        page_column(table->page, name, flush_left);
    page_cell(table->page, text);
}

void table_skip(struct table *table, uint64_t rows)
{
    struct page *page = table->page;
    table_row(table);
    page_cell(page, "");
    page_more(page, "(%s more)", show_count(rows).text);
    for (size_t i = 1; i < page->sections[page->count - 1].column_count; i++)
        page_cell(page, "");
}

void put_text(struct table *table, const char *name, const char *text)
{
    if (table->json)
        json_put_text(table->json, name, text);
    else if (table->csv)
        write_csv_text(open_csv_cell(table, name), text ? text : "");
    else
        put_on_page(table, name, text ? text : "-", true);
}

void put_truth(struct table *table, const char *name, bool truth)
{
    if (table->json)
        json_put_truth(table->json, name, truth);
    else
        put_text(table, name, truth ? "true" : "false");
}

void put_count(struct table *table, const char *name, uint64_t count)
{
    if (table->json) {
        json_put_count(table->json, name, count);
    } else if (table->csv) {
        char digits[DECIMAL_ROOM]; /* a plan can have millions of rows, and printf is slow */
        decimal_whole(digits, count);
        fputs_unlocked(digits, open_csv_cell(table, name));
    } else {
        put_on_page(table, name, show_count(count).text, false);
    }
}

void put_quantity(struct table *table, const char *name, double value, struct shown (*show)(double))
{
    if (table->json)
        json_put_number(table->json, name, value);
    else if (table->csv)
        fputs_unlocked(isfinite(value) ? show_exact(value).text : "", open_csv_cell(table, name));
    else
        put_on_page(table, name, isnan(value) ? "-" : show(value).text, false);
}

void put_estimate(struct table *table, const char *name, struct estimate estimate)
{
    if (table->json) {
        json_put_estimate(table->json, name, estimate);
        return;
    }
    char low[100], high[100];
    snprintf(low, sizeof low, "%s_low", name);
    snprintf(high, sizeof high, "%s_high", name);
    put_number(table, name, estimate.mean);
    put_number(table, low, estimate.low);
    put_number(table, high, estimate.high);
}

void put_shown(struct table *table, const char *name, const char *format, ...)
{
    char text[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    put_on_page(table, name, text, false);
}
