/* The LAYOUT argument, with the flags that go with it. */
#ifndef SIM_COMMANDS_LAYOUT_H
#define SIM_COMMANDS_LAYOUT_H

#include "base/message.h"
#include "commands/hdfs_flags.h"
#include "config/command.h"
#include "input/history/history.h"
#include "model/dataset.h"
#include "model/sample.h"

#define LAYOUT_HELP                                                                            \
    "LAYOUT is the output of \"hdfs fsck PATH -files -blocks -locations\", a layout CSV or a " \
    "Rumen "                                                                                   \
    "trace, gzipped or not, or - for standard input; or a running HDFS, as "                   \
    "webhdfs://NAMENODE:PORT/PATH. With fsck's report, give --topology the output of \"hdfs "  \
    "dfsadmin -report\", for the racks."

struct layout_input {
    const char *topology, *job, *tasks_path, *workers_path;
    const char *index_path, *key;
    const char *history_path;
    struct audit_rules rules;
    struct texts paths;
    uint32_t sample;        /* --sample */
    struct sampler sampler; /* zeroed unless sampling_settle allows one */
    struct hdfs_access hdfs;
    struct catalog catalog;
    struct task_list tasks;
    struct history history;
    bool is_audit_log;
    struct host_list host_list;
    struct dataset data;

    struct source *source; /* from layout_peek until it has been read */
    struct error error;
    bool is_swim;
    struct job_log swim;
};

/* Each fills a struct layout_input. */
extern const struct setting_group topology_group, selection_group, history_group;

void layout_bind(struct command_line *line, struct layout_input *input);

/* For a command that can generate a layout, before layout_load: find out whether the operand or,
 * without one, --tasks is a SWIM trace. Gives that trace's path, or else the operand. */
const char *layout_peek(struct layout_input *input, const char *operand);

/* After layout_peek: whether the layout comes from the path, and not from the recipe. */
static inline bool layout_is_given(const struct layout_input *input, const char *path)
{
    return path && !input->is_swim;
}

/* Read the layout and its topology, keep the files asked for, and warn of what is missing. With a
 * NULL path nothing is read, and the flags that need a layout are refused. */
void layout_load(const struct command_line *line, struct layout_input *input, const char *path);

/* After layout_load, for a command that has bound history_group. */
void layout_load_history(const struct command_line *line, struct layout_input *input);

/* Make the history's reads the tasks, if there is one. */
void layout_run_history(struct layout_input *input);

/* Which files match --path, for the caller to free. A pattern that matches none ends the run. */
bool *layout_match_paths(const struct catalog *catalog, const struct texts *patterns,
                         const char *path);

/* End the run unless a job could run on the layout. */
void layout_require_work(const struct layout_input *input, const char *path);

/* About how many reads the job makes. */
uint32_t layout_read_count(const struct layout_input *input, const struct scenario *scenario);

/* Add the flags that were given to a statement. */
void layout_state(const struct command_line *line, struct statement *statement);

void layout_free(struct layout_input *input);

#endif
