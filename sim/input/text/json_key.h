/* One value of a line of JSON, without parsing the rest. */
#ifndef SIM_INPUT_TEXT_JSON_KEY_H
#define SIM_INPUT_TEXT_JSON_KEY_H

#include "input/text/byte_mask.h"
#include "input/text/text.h"

/* The text of the string, number or truth value at a path such as repo.name, or an empty span. It
 * lies in `room` if it had escapes. SCAN_PADDING bytes after the line must be readable. */
struct span json_key(struct span line, const char *path, struct text *room);

#endif
