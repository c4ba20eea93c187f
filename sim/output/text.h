/* Text for a terminal. */
#ifndef SIM_OUTPUT_TEXT_H
#define SIM_OUTPUT_TEXT_H

#include <stdio.h>

#include "output/page.h"

/* Print words in lines of at most 100 columns, and end the last. The cursor stands at `indent`,
 * where later lines start too. Lines do not break at NO_BREAK, which prints as a space. */
void print_wrapped(FILE *out, const char *text, int indent);

/* The same as a text, in lines of any width, whose last is not ended. The caller frees it. */
char *wrap_text(const char *text, int width, int *line_count);

void print_page(FILE *out, const struct page *page);

#endif
