#include "hdfs/wire.h"

#include <stdlib.h>

enum { VARINT = 0, FIXED_64 = 1, DELIMITED = 2, FIXED_32 = 5 };

void wire_put_varint(struct text *message, uint64_t number)
{
    do {
        char byte = (char)((number & 0x7f) | (number > 0x7f ? 0x80 : 0));
        text_append(message, (struct span){&byte, &byte + 1});
    } while (number >>= 7);
}

void wire_put_number(struct text *message, unsigned field, uint64_t number)
{
    wire_put_varint(message, field << 3 | VARINT);
    wire_put_varint(message, number);
}

static void put_bytes(struct text *message, unsigned field, struct span bytes)
{
    wire_put_varint(message, field << 3 | DELIMITED);
    wire_put_varint(message, span_length(bytes));
    text_append(message, bytes);
}

void wire_put_text(struct text *message, unsigned field, const char *text)
{
    put_bytes(message, field, span_of(text));
}

void wire_put_message(struct text *message, unsigned field, struct text *inner)
{
    put_bytes(message, field, text_span(inner));
    free(inner->bytes);
    *inner = (struct text){0};
}

bool wire_take_varint(struct span *bytes, uint64_t *number)
{
    uint64_t value = 0;
    for (size_t i = 0; i < span_length(*bytes) && i < 10; i++) {
        value |= (uint64_t)(bytes->at[i] & 0x7f) << 7 * i;
        if (!(bytes->at[i] & 0x80)) {
            bytes->at += i + 1;
            *number = value;
            return true;
        }
    }
    return false;
}

static bool take_value(struct span *message, uint64_t type, struct wire_field *value)
{
    uint64_t length = type == FIXED_64 ? 8 : 4;
    *value = (struct wire_field){0, span_of("")};
    if (type == VARINT)
        return wire_take_varint(message, &value->number);
    bool is_known = type == DELIMITED ? wire_take_varint(message, &length)
                                      : type == FIXED_64 || type == FIXED_32;
    if (!is_known || length > span_length(*message))
        return false;
    if (type == DELIMITED)
        value->bytes = (struct span){message->at, message->at + length};
    message->at += length;
    return true;
}

bool wire_find(struct span message, unsigned field, struct wire_field *found)
{
    uint64_t key;
    while (wire_take_varint(&message, &key) && take_value(&message, key & 7, found))
        if (key >> 3 == field)
            return true;
    return false;
}
