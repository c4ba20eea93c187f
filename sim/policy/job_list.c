#include "policy/job_list.h"

#include <string.h>

#include "base/memory.h"

void job_list_add(struct job_list *list, uint32_t job)
{
    uint32_t at = list->count;
    while (at > 0 && list->jobs[at - 1] > job)
        at--;
    if (at > 0 && list->jobs[at - 1] == job)
        return;
    RESERVE(list->jobs, list->capacity, list->count + 1);
    memmove(list->jobs + at + 1, list->jobs + at, (list->count++ - at) * sizeof *list->jobs);
    list->jobs[at] = job;
}

void job_list_remove(struct job_list *list, uint32_t job)
{
    uint32_t *at = list->jobs, *last = at + --list->count;
    while (*at != job)
        at++;
    memmove(at, at + 1, (size_t)(last - at) * sizeof *at);
}
