/* Lines of a report that a web page has run together, or that a log has put its own words round. */
#ifndef SIM_INPUT_LAYOUT_FSCK_JOINED_H
#define SIM_INPUT_LAYOUT_FSCK_JOINED_H

#include "input/text/span.h"

/* If the line holds a block line and more, hand `use` each of the lines that it was made of. */
bool split_joined_line(struct span line, void (*use)(void *context, struct span line),
                       void *context);

#endif
