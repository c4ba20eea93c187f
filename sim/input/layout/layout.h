/* Reading a layout or a topology, of whichever kind the content turns out to be.
 *
 * A path of "-" is standard input. Warnings go to standard error as they arise. After a failure the
 * catalog is only fit to be freed. */
#ifndef SIM_INPUT_LAYOUT_LAYOUT_H
#define SIM_INPUT_LAYOUT_LAYOUT_H

#include "input/text/source.h"
#include "model/select.h"

/* Read an fsck report, a layout CSV or a Rumen trace into an empty catalog. job_id picks one job of
 * a Rumen trace, is an error for the other kinds, and may be NULL. */
bool read_layout(const char *path, const char *job_id, struct catalog *catalog,
                 struct error *error);

/* The same, from a source that is open and has not been read. An fsck report's reader applies the
 * selection as it goes; after any other, that is left to the caller. */
bool read_layout_from(struct source *source, const char *job_id, struct selection *selection,
                      struct catalog *catalog);

/* Add what a topology says to a catalog: racks, aliases, states, and nodes that hold nothing. */
bool read_topology(const char *path, struct catalog *catalog, struct error *error);

#endif
