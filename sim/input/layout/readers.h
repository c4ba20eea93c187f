/* The reader of each format. layout.c picks one by the content. Each fails through its source. */
#ifndef SIM_INPUT_LAYOUT_READERS_H
#define SIM_INPUT_LAYOUT_READERS_H

#include "input/text/csv_table.h"
#include "input/topology/topology.h"
#include "model/select.h"

#define FSCK_COMMAND "hdfs fsck PATH -files -blocks -locations"

/* HDFS allows 512. Repeats are found by comparing each replica with all those before it. */
enum { MAX_LISTED_REPLICAS = 4096 };

extern const struct csv_format layout_format, topology_format;

bool read_fsck(struct source *source, struct selection *selection, struct catalog *catalog);
bool read_layout_csv(struct source *source, struct catalog *catalog);
bool read_rumen_trace(struct source *source, const char *job_id, struct catalog *catalog);

bool read_dfsadmin(struct source *source, struct topology *topology);
bool read_topology_csv(struct source *source, struct topology *topology);
bool read_host_table(struct source *source, struct topology *topology);
bool read_topology_json(struct source *source, struct topology *topology);

#endif
