/* The readers of text. A refusal must name the file, and a result must hold together. */
#include <math.h>

#include "commands/explain/breakdown.h"
#include "fuzz/targets.h"
#include "input/history/history.h"
#include "input/history/task_opens.h"
#include "input/layout/layout.h"
#include "input/layout/moves_csv.h"
#include "input/layout/plan_csv.h"
#include "input/text/scenario_yaml.h"
#include "input/trace/event_log.h"
#include "input/trace/requests.h"
#include "input/trace/sizes.h"
#include "input/trace/swim.h"
#include "input/trace/tasks_csv.h"
#include "output/layout_csv.h"

static bool accepted(bool is_read, const struct error *error)
{
    CHECK(is_read || span_starts(span_of(error->text), "/proc/self/fd/"));
    return is_read;
}

static void check_catalog(const struct catalog *catalog)
{
    for (uint32_t i = 0; i < catalog->replica_count; i++)
        CHECK(catalog->replicas[i].node < catalog->node_names.count);
    for (uint32_t i = 0; i < catalog->alias_count; i++)
        CHECK(catalog->aliases[i].node < catalog->node_names.count);
    for (uint32_t i = 0; i < catalog->block_names.count; i++) {
        const struct block *block = &catalog->blocks[i];
        const char *name = names_get(&catalog->block_names, i);
        CHECK(names_find(&catalog->block_names, name, strlen(name)) == i);
        CHECK(block->first_replica + block->replica_count <= catalog->replica_count);
        CHECK(block->file == BERTH_NONE || block->file < catalog->file_names.count);
        CHECK(block->replica_count > 0 || catalog_block_is_missing(catalog, block));
    }
}

static struct sample as_csv(const struct catalog *catalog)
{
    struct sample csv;
    FILE *out = open_memstream(&csv.bytes, &csv.size);
    CHECK(out);
    write_layout_csv(out, catalog);
    fclose(out);
    return csv;
}

/* Whatever was read can be saved, and read again with the same blocks. */
static void check_round_trip(const struct catalog *catalog)
{
    struct sample csv = as_csv(catalog);
    struct catalog again = {0};
    struct error error;
    bool is_read_back = read_layout(sample_path(csv), NULL, &again, &error);
    if (!is_read_back)
        printf("%s\n%s", error.text, csv.bytes);
    CHECK(is_read_back);
    CHECK(again.block_names.count == catalog->block_names.count);
    CHECK(again.replica_count == catalog->replica_count);
    for (uint32_t i = 0; i < again.block_names.count; i++)
        CHECK(again.blocks[i].bytes == catalog->blocks[i].bytes);
    catalog_free(&again);
    free(csv.bytes);
}

void fuzz_layout(struct sample sample)
{
    struct catalog catalog = {0};
    struct error error = {0};
    if (accepted(read_layout(sample_path(sample), NULL, &catalog, &error), &error)) {
        check_catalog(&catalog);
        check_round_trip(&catalog);
    }
    catalog_free(&catalog);
}

/* What the names in the other seeds refer to. */
static struct catalog small_layout(void)
{
    static const char *const nodes[] = {"10.0.0.1:9866", "10.0.0.1:9867", "n2.a.test", "n2.b.test"};
    static const char *const files[] = {"/d/a", "/d/b"};
    static const char *const blocks[] = {"blk_1", "blk_2", "BP-2:blk_2", "b4"};
    struct catalog catalog = {0};
    for (uint32_t i = 0; i < COUNT_OF(blocks); i++) {
        uint32_t file = names_add(&catalog.file_names, files[i / 2], strlen(files[i / 2]));
        uint32_t node = catalog_add_node(&catalog, nodes[i], strlen(nodes[i]));
        catalog_add_block(&catalog, blocks[i], strlen(blocks[i]),
                          (struct block){.bytes = 100, .file = file, .codec = BERTH_NONE});
        catalog_add_replica(&catalog, (struct replica){.node = node, .disk = BERTH_NONE});
    }
    catalog_set_rack(&catalog, 0, "/r1", strlen("/r1"));
    return catalog;
}

void fuzz_topology(struct sample sample)
{
    struct catalog catalog = small_layout();
    struct error error = {0};
    if (accepted(read_topology(sample_path(sample), &catalog, &error), &error))
        check_catalog(&catalog);
    catalog_free(&catalog);
}

void fuzz_plan(struct sample sample)
{
    struct plan_file file = {0};
    struct error error = {0};
    if (accepted(read_plan(sample_path(sample), &file, &error), &error)) {
        for (uint32_t i = 0; i < file.plan.count; i++)
            CHECK(file.source[i] < file.catalog.node_names.count);
        for (uint32_t i = 0; i < file.worker_names.count; i++)
            CHECK(file.worker_node[i] < file.catalog.node_names.count);
    }
    plan_file_free(&file);
}

void fuzz_moves(struct sample sample)
{
    struct moves_file file = {0};
    struct error error = {0};
    if (accepted(read_moves(sample_path(sample), &file, &error), &error))
        for (uint32_t i = 0; i < file.count; i++)
            CHECK(file.moves[i].block < file.names.count && file.moves[i].from < file.names.count &&
                  file.moves[i].to < file.names.count);
    moves_file_free(&file);
}

void fuzz_tasks(struct sample sample)
{
    struct catalog catalog = small_layout();
    struct task_list tasks = {0};
    struct error error = {0};
    if (accepted(read_tasks(sample_path(sample), &catalog, &tasks, &error), &error)) {
        for (uint32_t i = 0; i < tasks.task_names.count; i++)
            CHECK(isfinite(tasks.tasks[i].arrival) && !isinf(tasks.tasks[i].compute));
        for (uint32_t i = 0; i < tasks.input_start[tasks.task_names.count]; i++)
            CHECK(tasks.input_block[i] < catalog.block_names.count);
    }
    task_list_free(&tasks);
    catalog_free(&catalog);
}

void fuzz_workers(struct sample sample)
{
    struct catalog catalog = small_layout();
    struct host_list host_list = {0};
    struct error error = {0};
    if (accepted(read_workers(sample_path(sample), &catalog, &host_list, &error), &error)) {
        CHECK(host_list.host_count > 0);
        for (uint32_t i = 0; i < host_list.host_count; i++) {
            const struct host *host = &host_list.hosts[i];
            CHECK(host->node < catalog.node_names.count && host->slots > 0);
            CHECK(isnan(host->speed) || (host->speed > 0 && isfinite(host->speed)));
        }
    }
    host_list_free(&host_list);
    catalog_free(&catalog);
}

void fuzz_swim(struct sample sample)
{
    struct source source;
    struct job_log log = {0};
    struct error error = {0};
    if (source_open(&source, sample_path(sample), &error) && is_swim(&source) &&
        accepted(read_swim(&source, &log), &error))
        for (uint32_t i = 0; i < log.names.count; i++)
            CHECK(log.jobs[i].file < log.file_count && log.jobs[i].bytes > 0 &&
                  isfinite(log.jobs[i].submit));
    source_close(&source);
    job_log_free(&log);
}

void fuzz_scenario(struct sample sample)
{
    struct scenario_file file = {0};
    struct error error = {0};
    if (accepted(read_scenario(sample_path(sample), &file, &error), &error))
        for (size_t i = 0; i < file.count; i++)
            CHECK(file.entries[i].key && (file.entries[i].is_list || file.entries[i].count == 1));
    scenario_file_free(&file);
}

void fuzz_task_opens(struct sample sample)
{
    struct catalog catalog = small_layout();
    struct task_opens opens = {0};
    struct error error = {0};
    const char *application = sample.size % 2 ? "app-1" : NULL;
    if (accepted(read_task_opens(sample_path(sample), application, &catalog, &opens, &error),
                 &error)) {
        for (size_t i = 0, count; i < opens.count; i++) {
            const struct task_open *first = task_opens_of(&opens, opens.items[i].task, &count);
            CHECK(opens.items[i].file < catalog.file_names.count);
            CHECK(first && first <= opens.items + i && opens.items + i < first + count);
        }
    }
    free(opens.items);
    catalog_free(&catalog);
}

void fuzz_history(struct sample sample)
{
    struct catalog catalog = small_layout();
    struct audit_rules rules = {.gap = 60, .last = sample.size % 2 ? 3600 : 0};
    struct history history = {0};
    struct error error = {0};
    bool is_log;
    if (accepted(read_history(sample_path(sample), &catalog, &rules, &history, &is_log, &error),
                 &error)) {
        for (size_t i = 0; i < history.count; i++) {
            struct access access = history.accesses[i];
            CHECK(access.job < history.job_names.count);
            CHECK(access.item < (access.is_block ? catalog.block_names : catalog.file_names).count);
        }
    }
    history_free(&history);
    catalog_free(&catalog);
}

void fuzz_requests(struct sample sample)
{
    struct requests requests = {0};
    struct error error = {0};
    if (accepted(read_requests(sample_path(sample), NULL, &requests, &error), &error)) {
        CHECK(requests.count > 0);
        for (uint32_t i = 0; i < requests.count; i++)
            CHECK(requests.object[i] < requests.object_count &&
                  (!requests.store || requests.store[i] < requests.named_stores));
    }
    requests_free(&requests);
}

void fuzz_sizes(struct sample sample)
{
    struct sizes sizes = {0};
    struct error error = {0};
    const char *column = strstr(sample.bytes, "length") ? "length" : NULL;
    if (accepted(read_sizes(sample_path(sample), column, &sizes, &error), &error))
        for (uint32_t i = 0; i < sizes.count; i++)
            CHECK(sizes.values[i] > 0 && isfinite(sizes.values[i]));
    free(sizes.values);
}

void fuzz_event_log(struct sample sample)
{
    struct application app = {0};
    struct error error = {0};
    if (accepted(read_event_log(sample_path(sample), NULL, &app, &error), &error)) {
        for (uint32_t i = 0; i < app.task_count; i++) {
            const struct spark_task *task = &app.tasks[i];
            CHECK(task->host < app.hosts.count && task->stage < app.stage_count);
            CHECK(i - app.stages[task->stage].first_task < app.stages[task->stage].task_count);
        }
        struct breakdown breakdown;
        breakdown_make(&breakdown, &app);
        CHECK(breakdown.tasks <= app.task_count && isfinite(breakdown.busy_seconds));
        breakdown_free(&breakdown);
    }
    application_free(&app);
}
