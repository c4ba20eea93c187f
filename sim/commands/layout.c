#include "commands/layout.h"

#include <string.h>

#include "base/clock.h"
#include "base/words.h"
#include "commands/event_log.h"
#include "commands/index/subset.h"
#include "commands/sampling.h"
#include "commands/subset.h"
#include "input/layout/layout.h"
#include "input/layout/lookup.h"
#include "input/trace/swim.h"
#include "input/trace/tasks_csv.h"
#include "model/select.h"
#include "model/tasks.h"
#include "model/timetable.h"

#define AT(member) offsetof(struct layout_input, member)

static const struct setting topology_settings[] = {
    {"topology", "FILE", SETTING_TEXT, AT(topology),
     .help = "add racks, host names and empty nodes from a CSV, hdfs dfsadmin -printTopology or "
             "-report, or a Rumen topology"},
};
const struct setting_group topology_group = {SETTING_GROUP("Input", topology_settings)};

static const struct setting selection_settings[] = {
    {"path", "GLOB", SETTING_TEXTS, AT(paths),
     .help = "keep only the files that match, or lie under a directory that does; may be repeated"},
    {"job", "ID", SETTING_TEXT, AT(job), .help = "keep only this job of a Rumen trace"},
    {"tasks", "FILE", SETTING_TEXT, AT(tasks_path),
     .help = "a CSV of task and block or file, and optionally compute, arrival and job; a Spark "
             "event log; or, "
             "without a LAYOUT, a SWIM trace (default: a task for each block)"},
    {"workers", "FILE", SETTING_TEXT, AT(workers_path),
     .help = "a CSV of node, and optionally slots and speed, an MPI hostfile or a Spark event log "
             "(default: "
             "--workers-per-node on every node)"},
};
const struct setting_group selection_group = {SETTING_GROUP("Input", selection_settings)};

static const char *parse_start(const char *text, void *field)
{
    return parse_since(text, field);
}

static const struct setting history_settings[] = {
    {"history", "FILE", SETTING_TEXT, AT(history_path),
     .help = "what past jobs read: a NameNode's audit log, or a CSV of job and block or file"},
    {"since", "TIME", SETTING_CUSTOM, AT(rules),
     "keep an audit log's opens from this time on, such as \"2024-05-01 08:30\", or from so long "
     "before its end, such as 7d",
     .parse = parse_start},
    {"gap", "TIME", SETTING_TIME, AT(rules.gap),
     .help = "without a caller context, a longer pause in a user's opens starts a new job "
             "(default: 60s)"},
};
const struct setting_group history_group = {SETTING_GROUP("A history", history_settings)};

void layout_bind(struct command_line *line, struct layout_input *input)
{
    line_bind(line, &topology_group, input);
    line_bind(line, &selection_group, input);
    line_bind(line, &hdfs_group, &input->hdfs);
    line_bind(line, &hdfs_walk_group, &input->hdfs);
}

static const char *shown_path(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

/* ends[i] is where the plain patterns of the i-th --path end. The caller frees it. */
static uint32_t *select_paths(struct selection *selection, const struct texts *patterns)
{
    uint32_t *ends = NEW(uint32_t, patterns->count);
    for (uint32_t i = 0; i < patterns->count; i++) {
        struct texts plain = {0};
        if (!lookup_patterns(patterns->items[i], &plain))
            fail_usage("--path \"%.300s\" has too many choices in braces; use * or [0-9]",
                       patterns->items[i]);
        for (uint32_t at = 0; at < plain.count; at++)
            texts_add(&selection->paths, plain.items[at], strlen(plain.items[at]));
        texts_free(&plain);
        ends[i] = selection->paths.count;
    }
    selection->has_matched = NEW(bool, selection->paths.count);
    return ends;
}

static void require_matches(const struct selection *selection, const struct texts *patterns,
                            const uint32_t *ends, const char *path)
{
    for (uint32_t i = 0, first = 0; i < patterns->count; first = ends[i++]) {
        if (!selection->example)
            fail("%s: the layout names no files; drop --path", shown_path(path));
        if (!memchr(selection->has_matched + first, true, ends[i] - first))
            fail("%s: no file matches --path \"%.300s\"; its files have names such as %.300s",
                 shown_path(path), patterns->items[i], selection->example);
    }
}

bool *layout_match_paths(const struct catalog *catalog, const struct texts *patterns,
                         const char *path)
{
    const struct names *files = &catalog->file_names;
    struct selection selection = {.example = files->count ? text_copy(names_get(files, 0)) : NULL};
    uint32_t *ends = select_paths(&selection, patterns);
    bool *keep = NEW(bool, files->count);
    for (uint32_t file = 0; file < files->count; file++)
        keep[file] = selection_has(&selection, names_get(files, file));
    require_matches(&selection, patterns, ends, path);
    selection_free(&selection);
    free(ends);
    return keep;
}

static void warn_of_missing_blocks(const struct catalog *catalog, const char *path)
{
    enum { MOST_NAMED = 5 };
    uint32_t missing = 0;
    char *names = NULL;
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        if (!catalog_block_is_missing(catalog, block) || ++missing > MOST_NAMED)
            continue;
        text_extend(&names, "%s%.100s", names ? ", " : "", names_get(&catalog->block_names, index));
        if (block->file != BERTH_NONE)
            text_extend(&names, " of %.200s", names_get(&catalog->file_names, block->file));
    }
    if (missing > MOST_NAMED)
        text_extend(&names, " and %u more, which berth inspect --json lists", missing - MOST_NAMED);
    if (names)
        warn("%s: %u missing block%s cannot be read and %s left out: %s", path, missing,
             plural(missing), missing == 1 ? "is" : "are", names);
    free(names);
}

static void refuse_shared_input(const struct layout_input *input, const char *path)
{
    const char *paths[] = {path, input->topology, input->tasks_path, input->workers_path,
                           input->history_path};
    int piped = 0;
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        piped += paths[i] && strcmp(paths[i], "-") == 0;
    if (piped > 1)
        fail_usage("two inputs cannot both be standard input; save one to a file");
}

static void load_workers_and_tasks(struct layout_input *input)
{
    const char *workers = input->workers_path, *tasks = input->tasks_path;
    struct application app = {0};
    struct error error;
    if (names_event_log(workers)) {
        event_log_load(&input->hdfs, workers, &app);
        free(event_log_workers(&app, workers, &input->catalog, &input->host_list));
    } else if (workers && !read_workers(workers, &input->catalog, &input->host_list, &error)) {
        fail("%s", error.text);
    }
    if (names_event_log(tasks)) {
        if (!workers || strcmp(workers, tasks) != 0) {
            application_free(&app);
            event_log_load(&input->hdfs, tasks, &app);
        }
        event_log_tasks(&app, tasks, &input->catalog, &input->tasks);
    } else if (tasks && !read_tasks(tasks, &input->catalog, &input->tasks, &error)) {
        fail("%s", error.text);
    }
    application_free(&app);
}

static void use_tasks(struct layout_input *input, const char *lister)
{
    input->data.tasks = &input->tasks;
    uint32_t lost = unreadable_tasks(&input->data);
    if (lost == input->tasks.task_names.count)
        fail("%s: no task has a block that can be read; name files that hold data",
             shown_path(lister));
    if (lost > 0)
        warn("%s: %u task%s no block that can be read, and %s left out", shown_path(lister), lost,
             lost == 1 ? " has" : "s have", lost == 1 ? "is" : "are");
}

static void load_workload(struct layout_input *input)
{
    load_workers_and_tasks(input);
    dataset_from_catalog(&input->data, &input->catalog,
                         input->workers_path ? &input->host_list : NULL);
    if (input->index_path)
        tasks_keep_key(&input->tasks, &input->catalog, input->index_path, input->key);
    const char *lister = input->tasks_path ? input->tasks_path : input->index_path;
    if (lister)
        use_tasks(input, lister);
    else
        input->data.log = input->catalog.log.names.count > 0 ? &input->catalog.log : NULL;
}

static void open_source(struct layout_input *input, const char *path)
{
    if (input->source)
        return;
    input->source = NEW(struct source, 1);
    source_open(input->source, path, &input->error);
}

static void close_source(struct layout_input *input)
{
    bool failed = input->source->failed;
    source_close(input->source);
    free(input->source);
    input->source = NULL;
    if (failed)
        fail("%s", input->error.text);
}

/* A pipe cannot be opened twice, so the source stays open. */
const char *layout_peek(struct layout_input *input, const char *operand)
{
    const char *path = operand ? operand : input->tasks_path;
    if (!path || is_webhdfs_url(path) || (!operand && names_event_log(path)))
        return operand;
    if (names_event_log(path))
        fail("%s: this is a Spark event log, and not a layout; give it to berth explain, or to "
             "--tasks and --workers",
             path);
    open_source(input, path);
    input->is_swim = !input->source->failed && is_swim(input->source);
    if (input->source->failed || (!operand && !input->is_swim))
        close_source(input);
    return input->is_swim ? path : operand;
}

static void load_swim(const struct command_line *line, struct layout_input *input, const char *path)
{
    static const char *const idle[] = {"topology", "path",        "job",     "workers", "blocks",
                                       "inputs",   "size-spread", "history", "sample"};
    for (size_t i = 0; i < COUNT_OF(idle); i++)
        if (line_given(line, idle[i]))
            fail_usage("--%s does not go with a SWIM trace, whose files are cut by --block-size "
                       "and placed on generated nodes; drop it",
                       idle[i]);
    if (input->tasks_path && input->tasks_path != path)
        fail_usage("the SWIM trace and --tasks both give the tasks; drop one");
    double began = clock_seconds();
    read_swim(input->source, &input->swim);
    close_source(input);
    input->data.log = &input->swim;
    phase_end("read", began);
}

static bool is_named_yaml(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0);
}

static void read_catalog(struct layout_input *input, const char *path, struct selection *selection)
{
    if (is_webhdfs_url(path)) {
        if (input->job)
            fail_usage("--job picks a job of a Rumen trace, and this is not one; pick files with "
                       "--path");
        hdfs_read_layout(&input->hdfs, path, &input->catalog);
        return;
    }
    open_source(input, path);
    if (!input->source->failed &&
        !read_layout_from(input->source, input->job, selection, &input->catalog) &&
        is_named_yaml(path))
        fail("%.400s: this is no layout; if it is a scenario, put --scenario before it", path);
    close_source(input);
}

static void load_catalog(struct layout_input *input, const char *path)
{
    struct selection selection = {.sampler = input->sampler};
    uint32_t *ends = select_paths(&selection, &input->paths);
    read_catalog(input, path, &selection);
    if (input->topology && !read_topology(input->topology, &input->catalog, &input->error))
        fail("%s", input->error.text);
    if (!selection.is_applied)
        selection_apply(&selection, &input->catalog);
    require_matches(&selection, &input->paths, ends, path);
    selection_free(&selection);
    free(ends);
}

void layout_load(const struct command_line *line, struct layout_input *input, const char *path)
{
    if (!path) {
        const char *flag = input->topology       ? "topology"
                           : input->history_path ? "history"
                                                 : line_given_in(line, &selection_group);
        flag = input->sample ? "sample" : flag;
        if (flag)
            fail_usage("--%s needs a layout to act on; give a LAYOUT, or drop the flag", flag);
        return;
    }
    if (input->is_swim) {
        load_swim(line, input, path);
        return;
    }
    refuse_shared_input(input, path);
    double began = clock_seconds();
    load_catalog(input, path);
    warn_of_missing_blocks(&input->catalog, shown_path(path));
    load_workload(input);
    phase_end("read", began);
}

void layout_load_history(const struct command_line *line, struct layout_input *input)
{
    double began = clock_seconds();
    if (input->history_path && (input->tasks_path || input->index_path))
        fail_usage("--history and --%s both give the jobs; drop one",
                   input->tasks_path ? "tasks" : "key");
    input->rules.gap = line_given(line, "gap") ? input->rules.gap : 60;
    if (input->history_path && !read_history(input->history_path, &input->catalog, &input->rules,
                                             &input->history, &input->is_audit_log, &input->error))
        fail("%s", input->error.text);
    if (!input->is_audit_log && (line_given(line, "since") || line_given(line, "gap")))
        fail_usage("--%s needs the times of an audit log; give one as --history, or drop the flag",
                   line_given(line, "since") ? "since" : "gap");
    if (input->history_path)
        phase_end("read", began);
}

void layout_run_history(struct layout_input *input)
{
    const struct period always = {-INFINITY, INFINITY};
    if (!input->history_path)
        return;
    struct file_blocks blocks = file_blocks_make(&input->catalog);
    double count = history_task_count(&input->history, &blocks, always);
    if (count > MOST_HISTORY_TASKS)
        fail(
            "%s: the history reads %s blocks, over the limit of 20 million; keep less with --since",
            shown_path(input->history_path), show_count((uint64_t)fmin(count, 1e18)).text);
    history_tasks(&input->tasks, &input->history, &blocks, always);
    file_blocks_free(&blocks);
    input->data.log = NULL;
    use_tasks(input, input->history_path);
}

void layout_require_work(const struct layout_input *input, const char *path)
{
    const berth_layout *layout = &input->data.layout;
    if (input->is_swim)
        return;
    if (layout->block_count == 0)
        fail("%s: no block can be read, so there is no job to run; choose files that hold data",
             shown_path(path));
    for (uint32_t node = 0; node < layout->node_count; node++)
        if (input->workers_path || dataset_node_works(&input->data, node))
            return;
    fail("%s: every node is decommissioned, so there are no workers; add live nodes with "
         "--topology",
         shown_path(path));
}

uint32_t layout_read_count(const struct layout_input *input, const struct scenario *scenario)
{
    if (input->is_swim)
        return timetable_reads(&input->swim, scenario, OR_EXIT);
    const struct task_list *tasks = input->data.tasks;
    return tasks ? tasks->input_start[tasks->task_names.count] : input->data.layout.block_count;
}

void layout_state(const struct command_line *line, struct statement *statement)
{
    line_state(line, &topology_group, statement);
    line_state(line, &selection_group, statement);
    line_state(line, &sampling_group, statement);
    line_state(line, &history_group, statement);
    line_state(line, &key_group, statement);
}

void layout_free(struct layout_input *input)
{
    dataset_free(&input->data);
    task_list_free(&input->tasks);
    history_free(&input->history);
    host_list_free(&input->host_list);
    job_log_free(&input->swim);
    catalog_free(&input->catalog);
}
