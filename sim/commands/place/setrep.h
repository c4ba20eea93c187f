/* More replicas for hot files, and what they buy. */
#ifndef SIM_COMMANDS_PLACE_SETREP_H
#define SIM_COMMANDS_PLACE_SETREP_H

#include "commands/place/relayout.h"
#include "model/heat.h"
#include "output/table.h"

struct setrep {
    struct heat heat;
    uint32_t *replicas; /* by file; 0 for one that stays as it is */
    uint32_t hot_files, file_count;
    double added_bytes, budget;

    const struct policy *policy;
    uint32_t reads;        /* that were simulated; 0 if there was nothing to try */
    double seconds[SIDES]; /* from a read's arrival to its end, on average */
};

/* For a relayout that has a history. No file gets any unless that saves LEAST_GAIN. */
void setrep_find(struct setrep *setrep, const struct relayout *relayout, struct amount budget);
void setrep_free(struct setrep *setrep);

static inline double setrep_gain(const struct setrep *setrep)
{
    return setrep->seconds[BEFORE] > 0 ? 1 - setrep->seconds[AFTER] / setrep->seconds[BEFORE] : 0;
}

/* Go on with the page's last paragraph. Some file is hot. */
void setrep_conclude(struct page *page, const struct setrep *setrep);

void setrep_describe(struct page *page, const struct setrep *setrep);
void setrep_put_json(yajl_gen json, const struct setrep *setrep);

/* A command a line, for a shell. */
void setrep_write(FILE *out, const struct setrep *setrep);

#endif
