/* Writing CSV. */
#ifndef SIM_OUTPUT_CSV_H
#define SIM_OUTPUT_CSV_H

#include <stdio.h>

/* Write one field, quoted if it needs to be. Text that a spreadsheet would run as a formula gets a
 * leading apostrophe, which our readers take off again. */
void csv_put_text(FILE *out, const char *text);

#endif
