/* Running gnuplot. It is given no arguments or paths of the user's: the script is its standard
 * input and the picture its standard output. */
#ifndef SIM_OUTPUT_GNUPLOT_H
#define SIM_OUTPUT_GNUPLOT_H

#include <stdio.h>

/* Where a script finds its data. */
#define GNUPLOT_DATA "/dev/fd/3"

/* An empty file without a name, to write and then hand to gnuplot_run. */
FILE *gnuplot_file(void);

/* Run the script, and close it and the data. The picture is appended to `out`, or dropped if that
 * is NULL. Ends the run if gnuplot is missing or fails; what it says is shown only then. */
void gnuplot_run(FILE *script, FILE *data, FILE *out);

#endif
