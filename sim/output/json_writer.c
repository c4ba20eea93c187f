#include "output/json_writer.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "input/text/text.h"

static void print_to_file(void *out, const char *text, size_t length)
{
    fwrite(text, 1, length, out);
}

yajl_gen json_begin(FILE *out)
{
    yajl_gen json = yajl_gen_alloc(NULL);
    if (!json)
        out_of_memory();
    yajl_gen_config(json, yajl_gen_beautify, 1);
    yajl_gen_config(json, yajl_gen_indent_string, "  ");
    yajl_gen_config(json, yajl_gen_print_callback, print_to_file, out);
    yajl_gen_map_open(json);
    return json;
}

void json_finish(yajl_gen json)
{
    yajl_gen_map_close(json);
    yajl_gen_free(json);
}

static void put_string(yajl_gen json, const char *text)
{
    struct text valid = {0};
    text_append_utf8(&valid, span_of(text));
    yajl_gen_string(json, (const unsigned char *)text_span(&valid).at, valid.length);
    free(valid.bytes);
}

static void put_key(yajl_gen json, const char *key)
{
    if (key)
        put_string(json, key);
}

static void put_digits(yajl_gen json, const char *key, const char *digits)
{
    put_key(json, key);
    yajl_gen_number(json, digits, strlen(digits));
}

void json_object(yajl_gen json, const char *key)
{
    put_key(json, key);
    yajl_gen_map_open(json);
}

void json_end_object(yajl_gen json)
{
    yajl_gen_map_close(json);
}

void json_array(yajl_gen json, const char *key)
{
    put_key(json, key);
    yajl_gen_array_open(json);
}

void json_end_array(yajl_gen json)
{
    yajl_gen_array_close(json);
}

void json_put_text(yajl_gen json, const char *key, const char *text)
{
    put_key(json, key);
    if (text)
        put_string(json, text);
    else
        yajl_gen_null(json);
}

void json_put_number(yajl_gen json, const char *key, double number)
{
    put_digits(json, key, isfinite(number) ? show_exact(number).text : "null");
}

void json_put_count(yajl_gen json, const char *key, uint64_t count)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIu64, count);
    put_digits(json, key, digits);
}

void json_put_truth(yajl_gen json, const char *key, bool truth)
{
    put_key(json, key);
    yajl_gen_bool(json, truth);
}

void json_put_estimate(yajl_gen json, const char *key, struct estimate estimate)
{
    json_object(json, key);
    json_put_number(json, "mean", estimate.mean);
    json_put_number(json, "low", estimate.low);
    json_put_number(json, "high", estimate.high);
    json_end_object(json);
}

void json_put_settings(yajl_gen json, const struct statement *settings)
{
    json_object(json, "settings");
    for (size_t i = 0; i < settings->count; i++) {
        const struct stated *stated = &settings->items[i];
        if (stated->repeats) {
            json_array(json, stated->name);
            for (uint32_t item = 0; item < stated->repeats->count; item++)
                json_put_text(json, NULL, stated->repeats->items[item]);
            json_end_array(json);
        } else if (*stated->number.text) {
            put_digits(json, stated->name, stated->number.text);
        } else {
            json_put_text(json, stated->name, stated->text);
        }
    }
    json_end_object(json);
}
