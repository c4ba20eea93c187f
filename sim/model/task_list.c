#include "model/task_list.h"

#include <stdlib.h>

void task_list_free(struct task_list *tasks)
{
    names_free(&tasks->task_names);
    names_free(&tasks->job_names);
    free(tasks->jobs);
    free(tasks->shuffles);
    free(tasks->tasks);
    free(tasks->input_start);
    free(tasks->input_block);
    free(tasks->key_bytes);
    free(tasks->true_key_bytes);
    *tasks = (struct task_list){0};
}

void roster_free(struct roster *roster)
{
    free(roster->hosts);
    free(roster->host_node);
    *roster = (struct roster){0};
}
