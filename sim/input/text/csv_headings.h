/* What people call Berth's columns. */
#ifndef SIM_INPUT_TEXT_CSV_HEADINGS_H
#define SIM_INPUT_TEXT_CSV_HEADINGS_H

#include "input/text/span.h"

/* Whether the text is this lower-case word, apart from case, blanks, '_', '-' and '#'. */
bool csv_is_word(struct span text, const char *word);

enum likeness {
    UNLIKE,
    NEARLY,    /* it may be meant: "compute_cost" or "comptue" for compute */
    MEANS,     /* "Hostname" for node, or "compute time (ms)" for compute */
    SPELLS_IT, /* as csv_is_word has it */
};

/* "ms" or "MiB", as units.h reads them; empty for seconds and bytes. */
struct unit {
    char text[4];
};

/* The unit is set if the heading MEANS the column, and names one. */
enum likeness heading_likeness(struct span heading, const char *name, struct unit *unit);

/* Whether a cell under the heading is a unit that the column can have, which is then set. */
bool is_unit_of(struct span cell, const char *column, struct unit *unit);

bool is_numeric_column(const char *column);

#endif
