#include "hdfs/document.h"

#include "input/text/json.h"

/* yajl frees a tree by recursion. */
static bool is_shallow(const char *text)
{
    long depth = 0;
    for (bool quoted = false; *text && depth <= JSON_MAX_DEPTH; text++) {
        if (*text == '\\' && text[1])
            text++;
        else if (*text == '"')
            quoted = !quoted;
        else if (!quoted && *text == '/')
            return false;
        else if (!quoted)
            depth += (*text == '[' || *text == '{') - (*text == ']' || *text == '}');
    }
    return depth == 0;
}

yajl_val document_parse(const char *text)
{
    return is_shallow(text) ? yajl_tree_parse(text, NULL, 0) : NULL;
}

yajl_val member(yajl_val object, const char *key)
{
    return yajl_tree_get(object, (const char *[]){key, NULL}, yajl_t_any);
}

static const char *text_of(yajl_val value)
{
    return YAJL_IS_STRING(value) ? value->u.string : "";
}

const char *member_text(yajl_val object, const char *key)
{
    return text_of(member(object, key));
}

bool member_is_true(yajl_val object, const char *key)
{
    yajl_val value = member(object, key);
    return YAJL_IS_TRUE(value);
}

bool member_count(yajl_val object, const char *key, uint64_t *count)
{
    yajl_val value = member(object, key);
    if (!YAJL_IS_INTEGER(value) || value->u.number.i < 0)
        return false;
    *count = (uint64_t)value->u.number.i;
    return true;
}

size_t item_count(yajl_val array)
{
    return YAJL_IS_ARRAY(array) ? array->u.array.len : 0;
}

yajl_val item_at(yajl_val array, size_t index)
{
    return index < item_count(array) ? array->u.array.values[index] : NULL;
}

const char *item_text(yajl_val array, size_t index)
{
    return text_of(item_at(array, index));
}
