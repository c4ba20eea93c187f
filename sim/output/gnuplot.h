/* Running gnuplot. It is given no arguments of the user's and opens no files: the script is its
 * standard input and the picture its standard output. */
#ifndef SIM_OUTPUT_GNUPLOT_H
#define SIM_OUTPUT_GNUPLOT_H

#include <stdio.h>

/* An empty script, to write and then hand to gnuplot_run. */
FILE *gnuplot_script(void);

/* Write a string constant that gnuplot reads back byte for byte and never runs. */
void gnuplot_quote(FILE *script, const char *text);

/* Run the script and close it. The picture is appended to `out`, or dropped if that is NULL.
 * Ends the run if gnuplot is missing or fails; what it says is shown only then. */
void gnuplot_run(FILE *script, FILE *out);

#endif
