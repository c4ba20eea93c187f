/* A page as one HTML file that needs nothing else: no script, no font, no link to follow. */
#ifndef SIM_OUTPUT_HTML_H
#define SIM_OUTPUT_HTML_H

#include <stdio.h>

#include "output/page.h"

/* `command` is the line that makes the page again. */
void write_html(FILE *out, const struct page *page, const char *title, const char *command);

#endif
