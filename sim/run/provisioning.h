/* Provisioning: the toolkit's provisioner, and the delay of the batch system behind it. */
#ifndef SIM_RUN_PROVISIONING_H
#define SIM_RUN_PROVISIONING_H

#include <berth/provision.h>

#include "model/job.h"

/* Sets down[node] for the nodes with workers that are not there at the start. */
struct node_pool *node_pool_new(const struct job *job, bool *down);
void node_pool_free(struct node_pool *pool);

/* To tell of the tasks that begin and end. */
berth_provisioner *node_pool_provisioner(struct node_pool *pool);

/* A node that joins or leaves now, or BERTH_NONE. Those that join come first. */
uint32_t node_pool_next_change(struct node_pool *pool, double now, bool *joins);

/* Ask for the nodes that this queue calls for. Gives the time of the next change, or INFINITY. */
double node_pool_request(struct node_pool *pool, uint32_t waiting, double now);

/* A node fails, or joins by an incident. True if it is then the provisioner's to bring. */
bool node_pool_undergo(struct node_pool *pool, struct incident incident);

#endif
