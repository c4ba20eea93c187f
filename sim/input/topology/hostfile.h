/* One line of an MPI hostfile, or of a plain list of hosts. */
#ifndef SIM_INPUT_TOPOLOGY_HOSTFILE_H
#define SIM_INPUT_TOPOLOGY_HOSTFILE_H

#include "input/text/source.h"

enum { MAX_SLOTS = 65535 };

struct host_line {
    struct span name; /* empty if the line has no host. Any ":N" is still part of it */
    uint32_t slots;   /* BERTH_NONE when the line does not say */
    double speed;     /* NAN when the line does not say */
};

/* Fails through the source. */
bool parse_host_line(struct source *source, struct span line, struct host_line *host);

/* Remove the ":N" from a name that ends in one. An IPv6 address has one only after brackets. */
bool take_host_number(struct span *name, uint64_t *number);

#endif
