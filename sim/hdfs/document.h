/* A reply's JSON, as a tree. Each lookup takes NULL, or a value of the wrong type, as absent. */
#ifndef SIM_HDFS_DOCUMENT_H
#define SIM_HDFS_DOCUMENT_H

#include <stdbool.h>
#include <stdint.h>

#include <yajl/yajl_tree.h>

/* NULL unless the text is JSON. Release it with yajl_tree_free. */
yajl_val document_parse(const char *text);

yajl_val member(yajl_val object, const char *key);

/* "" if absent. */
const char *member_text(yajl_val object, const char *key);

bool member_is_true(yajl_val object, const char *key);

/* False, and no change, unless it is a whole number that is not negative. */
bool member_count(yajl_val object, const char *key, uint64_t *count);

size_t item_count(yajl_val array);

/* NULL past the end. */
yajl_val item_at(yajl_val array, size_t index);

/* "" if absent. */
const char *item_text(yajl_val array, size_t index);

#endif
