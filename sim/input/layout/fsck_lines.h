/* The grammar of the lines in which `hdfs fsck` describes files and blocks, Hadoop 1 to 3. These
 * functions only scan: each is false, with its result undefined, for any other text. */
#ifndef SIM_INPUT_LAYOUT_FSCK_LINES_H
#define SIM_INPUT_LAYOUT_FSCK_LINES_H

#include "input/text/span.h"
#include "model/catalog.h"

/* PATH N bytes, [KIND, ]K block(s)[, OPENFORWRITE]: VERDICT */
struct file_line {
    struct span path;
    struct span policy; /* empty unless the file is erasure-coded */
    uint64_t bytes, blocks;
    bool is_open;
};

/* [blk_ID:]NODE[(ud=DOMAIN)][(DETAIL)] */
struct listed_replica {
    struct span place; /* NODE, which scan_place takes apart */
    uint64_t id;       /* of the internal block, modulo 2^64 */
    bool has_id;
    uint8_t state;
};

/* I. [POOL:]blk_ID_GENERATION len=N */
struct block_head {
    struct span pool, name; /* the name is blk_ID */
    uint64_t index;         /* UINT64_MAX if the line has lost it */
    uint64_t id, bytes;
};

/* HEAD STATE [[REPLICA, ...]] */
struct block_line {
    struct block_head head;
    uint64_t live;
    bool is_missing, is_open, has_list;
    struct listed_replica *replicas; /* kept from line to line; the caller frees it */
    size_t replica_count, replica_capacity;
};

/* ADDRESS, /RACK/ADDRESS or DatanodeInfoWithStorage[ADDRESS,STORAGE,TYPE] */
struct place {
    struct span node, rack, disk;
};

bool scan_file_line(struct span line, struct file_line *file);

/* A report's first and last lines repeat the path that was checked, which may spell anything. Such
 * a line up to that path; any other, whole. */
struct span before_checked_path(struct span line);

/* Whether the line starts as a block line does, whatever follows. */
bool starts_block_line(struct span line);

/* A block line is its head, which goes up to the list, and then the rest: a whole list or none. */
bool take_block_head(struct span *line, struct block_line *block);
bool scan_block_rest(struct span rest, struct block_line *block);

bool scan_place(struct span text, struct place *place);

/* PATH: CORRUPT [blockpool POOL ]block blk_ID */
bool scan_corrupt_line(struct span line, struct span *block_name);

#endif
