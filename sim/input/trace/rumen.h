/* What Rumen's traces and topologies have in common. */
#ifndef SIM_INPUT_TRACE_RUMEN_H
#define SIM_INPUT_TRACE_RUMEN_H

#include "input/text/text.h"

/* Append a host's or rack's name. Rumen writes the dots in it with a backslash. */
static inline void append_rumen_name(struct text *text, struct span name)
{
    for (const char *escape; (escape = span_find(name, "\\.")); name.at = escape + 1)
        text_append(text, (struct span){name.at, escape});
    text_append(text, name);
}

#endif
