/* Writing JSON. A key is NULL inside an array. Numbers have the digits to read back exactly. */
#ifndef SIM_OUTPUT_JSON_WRITER_H
#define SIM_OUTPUT_JSON_WRITER_H

#include <stdint.h>
#include <stdio.h>

#include <yajl/yajl_gen.h>

#include "experiment/estimate.h"
#include "model/stated.h"

/* Start, and end, a document that is one object. */
yajl_gen json_begin(FILE *out);
void json_finish(yajl_gen json);

void json_object(yajl_gen json, const char *key);
void json_end_object(yajl_gen json);
void json_array(yajl_gen json, const char *key);
void json_end_array(yajl_gen json);

/* NULL text, and a number that is not finite, are written as null. */
void json_put_text(yajl_gen json, const char *key, const char *text);
void json_put_number(yajl_gen json, const char *key, double number);
void json_put_count(yajl_gen json, const char *key, uint64_t count);
void json_put_truth(yajl_gen json, const char *key, bool truth);
void json_put_estimate(yajl_gen json, const char *key, struct estimate estimate);

/* The key "settings". */
void json_put_settings(yajl_gen json, const struct statement *settings);

#endif
