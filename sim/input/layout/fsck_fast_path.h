/* The short way through an fsck report. Nearly all of its block lines are exactly as Hadoop prints
 * them, in the same pool as the last, with live replicas in places that have been seen before.
 * Those are scanned a batch at a time, so that their trips to memory overlap. A line that is not
 * found here is left to fsck_lines.h, which makes the same of those that are. */
#ifndef SIM_INPUT_LAYOUT_FSCK_FAST_PATH_H
#define SIM_INPUT_LAYOUT_FSCK_FAST_PATH_H

#include "input/layout/fsck_lines.h"
#include "input/layout/fsck_places.h"

enum { USUAL_LINES = 96, USUAL_REPLICAS = 4 * USUAL_LINES };

struct usual_replica {
    struct span text;
    uint64_t hash;
    struct known_place place;
};

struct usual_line {
    struct span text; /* up to its "\n" */
    /* Whether it is I. POOL:blk_ID_GENERATION len=N [Live_]repl=K [PLACE, ...], with K known
     * places. The rest is set only then. */
    bool is_block;
    struct block_head head;
    struct usual_replica *replicas, *replicas_end;
};

struct usual_lines {
    struct usual_line lines[USUAL_LINES];
    struct usual_replica replicas[USUAL_REPLICAS];
    size_t count;
};

/* Scan the first few whole lines of the text. */
void scan_usual_lines(struct span text, struct span pool, const struct places *places,
                      struct usual_lines *batch);

#endif
