/* Ranges with units: 1..5, 10Gb/s..40Gb/s:10Gb/s, and 64MiB..1GiB:x2. */
#ifndef SIM_CONFIG_RANGE_H
#define SIM_CONFIG_RANGE_H

#include "config/setting.h"

bool is_range(const struct setting *setting, const char *text);

/* Add a range's values as they would be typed, but stop once the list has more than `most`. Gives
 * NULL, or what to write instead. */
const char *range_expand(const struct setting *setting, const char *text, uint32_t most,
                         struct texts *values);

#endif
