/* Which release made a recorded run, and how the model has changed since. */
#ifndef SIM_EXPERIMENT_RELEASES_H
#define SIM_EXPERIMENT_RELEASES_H

#include <stdint.h>

/* Raise it, and add to the changes, whenever a release gives other numbers for the same settings.
 */
enum { MODEL_NUMBER = 2 };

struct release {
    uint32_t model; /* from 1, which is that of release 0.1 */
    char version[24];
};

struct model_change {
    uint32_t model; /* the first that has it */
    const char *text;
};

/* Ends with a zeroed row. */
extern const struct model_change model_changes[];

#endif
