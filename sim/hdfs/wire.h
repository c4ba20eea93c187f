/* The little of Protocol Buffers that a DataNode needs from us: numbers, and strings of bytes.
 * Those messages' fields are fixed by Hadoop's promise of wire compatibility, so a library, its
 * compiler and a copy of Hadoop's schemas would be a great deal more than this for no gain. */
#ifndef SIM_HDFS_WIRE_H
#define SIM_HDFS_WIRE_H

#include "input/text/text.h"

void wire_put_varint(struct text *message, uint64_t number);
void wire_put_number(struct text *message, unsigned field, uint64_t number);
void wire_put_text(struct text *message, unsigned field, const char *text);

/* The inner message is freed and left empty. */
void wire_put_message(struct text *message, unsigned field, struct text *inner);

/* False, and no change, if the number is cut short or too long. */
bool wire_take_varint(struct span *bytes, uint64_t *number);

struct wire_field {
    uint64_t number;
    struct span bytes; /* empty unless the field is a string or a message */
};

/* False if the message lacks the field, or is damaged before it. */
bool wire_find(struct span message, unsigned field, struct wire_field *found);

#endif
