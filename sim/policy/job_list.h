/* Some jobs' numbers, in rising order. Zeroed, it is empty. */
#ifndef SIM_POLICY_JOB_LIST_H
#define SIM_POLICY_JOB_LIST_H

#include <stddef.h>
#include <stdint.h>

struct job_list {
    uint32_t *jobs, count;
    size_t capacity;
};

/* The first does nothing if the job is there, and the second needs it to be. */
void job_list_add(struct job_list *list, uint32_t job);
void job_list_remove(struct job_list *list, uint32_t job);

#endif
