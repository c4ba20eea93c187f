/* What the build takes from data/, so that the program runs from anywhere. scripts/embed writes
 * both tables, and each ends with a zeroed row. */
#ifndef SIM_COMMANDS_REPRODUCE_BUILT_IN_H
#define SIM_COMMANDS_REPRODUCE_BUILT_IN_H

struct built_in {
    const char *name; /* the file's, without .yaml */
    const char *text;
};

enum basis { BASIS_TESTED, BASIS_FITTED, BASIS_GIVEN, BASIS_UNTESTED };

/* A number that a paper states: a row of data/papers/NAME.csv, whose columns data/README.md
 * describes. No text is NULL. */
struct printed {
    const char *name, *id, *source, *what, *paper, *unit, *note, *cause, *headline;
    double low, high; /* what `paper` allows; equal for a single value */
    double corrected; /* NAN unless the paper's arithmetic is wrong */
    double even;      /* of a comparison, the value at which neither side wins; or NAN */
    enum basis basis;
};

extern const struct built_in built_in_scenarios[];
extern const struct printed printed_numbers[];

#endif
