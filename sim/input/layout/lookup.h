/* Finding a block or a file of a catalog by a name as people paste it. */
#ifndef SIM_INPUT_LAYOUT_LOOKUP_H
#define SIM_INPUT_LAYOUT_LOOKUP_H

#include "base/names.h"
#include "base/texts.h"
#include "input/text/text.h"

/* What a search gives when the name fits several and spells none. */
#define LOOKUP_AMBIGUOUS (BERTH_NONE - 1)

/* Set `names` and zero the rest. One lookup serves either blocks or files. */
struct lookup {
    const struct names *names;
    struct names keys; /* the names without what people add or leave out; made when first needed */
    uint32_t *number;  /* [keys.count] */
    struct text key;
};

/* With or without blk_, a pool and a generation stamp. BERTH_NONE if there is no such block. */
uint32_t lookup_block(struct lookup *lookup, struct span name);

/* As a path or a URL. BERTH_NONE if there is no such file. */
uint32_t lookup_file(struct lookup *lookup, struct span name);

/* Add the plain patterns that a pasted one may stand for: each choice of {a,b}, and the path of a
 * URL. False if they are too many. */
bool lookup_patterns(const char *pasted, struct texts *patterns);

void lookup_free(struct lookup *lookup);

#endif
