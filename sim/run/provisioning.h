/* Provisioning: the toolkit's provisioner, and the delay of the batch system behind it. */
#ifndef SIM_RUN_PROVISIONING_H
#define SIM_RUN_PROVISIONING_H

#include <berth/provision.h>

#include "model/job.h"

/* Sets down[node] for the nodes with workers that are not there at the start. */
struct elastic *elastic_new(const struct job *job, bool *down);
void elastic_free(struct elastic *elastic);

/* To tell of the tasks that begin and end. */
berth_provisioner *elastic_provisioner(struct elastic *elastic);

/* A node that joins or leaves now, or BERTH_NONE. Those that join come first. */
uint32_t elastic_next_change(struct elastic *elastic, double now, bool *joins);

/* Ask for the nodes that this queue calls for. Gives the time of the next change, or INFINITY. */
double elastic_request(struct elastic *elastic, uint32_t waiting, double now);

/* A node fails, or joins by an incident. True if it is then the provisioner's to bring. */
bool elastic_undergo(struct elastic *elastic, struct incident incident);

#endif
