/* One typed table behind text, HTML, CSV and JSON. Each cell is put with its column's name, so the
 * first row makes the header, and every row must have the same columns.
 *
 *     struct table table = table_on_page(page);
 *     for (...) {
 *         table_row(&table);
 *         put_text(&table, "policy", name);
 *         put_seconds(&table, "time", time);
 *     }
 *     table_end(&table); // which a page does not need
 *
 * A page shows a quantity rounded and with its unit; CSV and JSON have the digits to read it back
 * exactly. NULL text and a number that is not finite are missing: a dash, nothing, or null. */
#ifndef SIM_OUTPUT_TABLE_H
#define SIM_OUTPUT_TABLE_H

#include "base/units.h"
#include "experiment/estimate.h"
#include "output/json_writer.h"
#include "output/page.h"

struct table {
    /* One of these three. CSV and JSON are written as they come. */
    struct page *page;
    FILE *csv;
    yajl_gen json;

    const char *empty_header; /* for the caller to set, if its CSV can have no rows */
    size_t rows, cells;       /* so far, and in this row */
    struct held_row {
        FILE *stream;
        char *bytes;
        size_t length;
    } * first_row; /* of CSV, until the header is whole */
};

struct table table_on_page(struct page *page);
struct table table_as_csv(FILE *out);

/* An array of objects, under this key. */
struct table table_in_json(yajl_gen json, const char *key);

void table_row(struct table *table);
void table_end(struct table *table);

void put_text(struct table *table, const char *name, const char *text);
void put_truth(struct table *table, const char *name, bool truth);
void put_count(struct table *table, const char *name, uint64_t count);

/* `show` is how a page shows it. */
void put_quantity(struct table *table, const char *name, double value,
                  struct shown (*show)(double));

#define put_number(table, name, value) put_quantity(table, name, value, show_exact)
#define put_figure(table, name, value) put_quantity(table, name, value, show_figure)
#define put_seconds(table, name, value) put_quantity(table, name, value, show_time)
#define put_bytes(table, name, value) put_quantity(table, name, value, show_bytes)
#define put_share(table, name, value) put_quantity(table, name, value, show_share)

/* In CSV the columns NAME, NAME_low and NAME_high; in JSON an object of mean, low and high. */
void put_estimate(struct table *table, const char *name, struct estimate estimate);

/* Only for a page: a row that stands for so many others, after the first. */
void table_skip(struct table *table, uint64_t rows);

/* Only for a page: a number that the caller words, flush right. page_more goes on with any cell. */
PRINTF_LIKE(3) void put_shown(struct table *table, const char *name, const char *format, ...);

#endif
