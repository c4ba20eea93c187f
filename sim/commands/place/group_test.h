/* Whether a history shows groups: blocks that are read together, and apart from the rest. */
#ifndef SIM_COMMANDS_PLACE_GROUP_TEST_H
#define SIM_COMMANDS_PLACE_GROUP_TEST_H

#include <berth/history.h>

enum grouped {
    HAS_GROUPS,
    READS_SINGLY,    /* no job reads two blocks */
    READS_ALL,       /* every job reads every block */
    READS_AT_RANDOM, /* jobs share pairs of blocks as often as random choices would */
};

enum grouped find_groups(const berth_grouping *grouping);

#endif
