/* The things that could be done about a scan: what each changes in the model, and how it is done.
 */
#ifndef SIM_COMMANDS_EXPLAIN_ACTIONS_H
#define SIM_COMMANDS_EXPLAIN_ACTIONS_H

#include "commands/explain/moves.h"
#include "commands/explain/scan.h"

struct action {
    const char *name;
    struct estimate speedup;       /* of the whole application */
    struct estimate stage_speedup; /* of the time in which some stage ran */
    double saved_seconds;
    char *how, *cost;
    struct task_spans simulated; /* one run of the longest scan, if the action applies to it */
};

/* An action being tried on one scan after another. */
struct what_if {
    const struct site *site;
    double setting;
    const struct moved *moves, *balanced;
    bool has_small_blocks; /* which the Balancer leaves unless told */

    /* The scan as it was, until the action changes it. */
    const struct scan *scan;
    struct stage_input input;
    struct scenario scenario;
    const char *policy;

    /* What it takes, gathered over the scans. */
    double bytes;
    struct texts names;
    uint32_t replicas;
};

/* Of a kind's settings, only the best is advised. */
struct action_kind {
    const char *name;
    bool (*take)(struct what_if *what_if); /* false if it does not apply to this scan */
    void (*word)(struct action *action, const struct what_if *what_if);
    unsigned setting_count;
    double settings[4];
};

enum { ACTION_KINDS = 7 };

/* The cheapest first. */
extern const struct action_kind action_kinds[ACTION_KINDS];

#endif
