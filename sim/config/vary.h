/* The settings that a sweep varies, from --vary and from a scenario's vary. */
#ifndef SIM_CONFIG_VARY_H
#define SIM_CONFIG_VARY_H

#include "config/command.h"

enum { MOST_POINTS = 10000 };

struct dimension {
    const struct setting *setting;
    struct texts values; /* as they would be typed; "default" leaves the setting out */
    char *place;         /* "FILE:LINE", or NULL for a flag */
};

/* Every combination of the dimensions' values is a point, and the last changes fastest. With no
 * dimension there is one point. */
struct grid {
    struct dimension *dimensions;
    uint32_t dimension_count, point_count;
};

/* `flags` holds the texts of --vary. A setting can be varied if `model` has bound it. Bad usage
 * ends the run. */
void grid_read(struct grid *grid, const struct command_line *line, const struct texts *flags,
               const struct command_line *model);

const char *grid_value(const struct grid *grid, uint32_t point, uint32_t dimension);

/* Give a line that has only been bound the settings of the parsed `line`, with a point's values,
 * and over them an alternative's; 0 is none. */
void grid_give(const struct grid *grid, uint32_t point, const struct command_line *line,
               uint32_t alternative, struct command_line *to);

void grid_free(struct grid *grid);

#endif
