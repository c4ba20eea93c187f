/* The columns of a layout CSV, for its reader and its writer. */
#ifndef SIM_INPUT_LAYOUT_LAYOUT_COLUMNS_H
#define SIM_INPUT_LAYOUT_LAYOUT_COLUMNS_H

#include "input/layout/readers.h"

/* In the order of layout_format.columns, which has their titles. */
enum column {
    BLOCK,
    BYTES,
    NODE,
    FILE_NAME,
    OFFSET,
    RACK,
    DISK,
    STATE,
    EC,
    PART,
    ALIAS,
    CAPACITY,
    USED,
    NODE_INDEX,
    CLUSTER_NODES,
    COLUMN_COUNT,
};

#endif
