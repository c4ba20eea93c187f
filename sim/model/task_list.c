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

void host_list_free(struct host_list *host_list)
{
    free(host_list->hosts);
    free(host_list->host_node);
    *host_list = (struct host_list){0};
}
