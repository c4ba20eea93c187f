/* The cluster that an application ran on. */
#ifndef SIM_COMMANDS_EXPLAIN_SITE_H
#define SIM_COMMANDS_EXPLAIN_SITE_H

#include "input/history/task_opens.h"
#include "model/application.h"
#include "model/dataset.h"

struct site {
    const struct application *app;
    const struct catalog *catalog;
    const struct host_list *host_list; /* every host of the application */
    const uint32_t *host_node;         /* [the application's hosts]; BERTH_NONE for a dead one */
    const struct task_opens *opens;    /* empty without an audit log */
    struct hardware hardware;          /* where the log says nothing */
    const char *moves_path;            /* may be NULL */
    bool is_narrowed;                  /* by --path, so the catalog lacks some files */
    uint32_t threads;
};

#endif
