/* libFuzzer's entry points. $BERTH_FUZZ names the target, and so does a directory of seeds/. */
#include "fuzz/targets.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz/entry.h"

/* Formats that share a reader differ in their seeds, and each keeps its own corpus. */
static const struct {
    const char *name;
    fuzz_target *run;
} targets[] = {
    {"fsck", fuzz_layout},       {"layout-csv", fuzz_layout},   {"rumen", fuzz_layout},
    {"topology", fuzz_topology}, {"plan", fuzz_plan},           {"tasks", fuzz_tasks},
    {"workers", fuzz_workers},   {"swim", fuzz_swim},           {"scenario", fuzz_scenario},
    {"history", fuzz_history},   {"audit-log", fuzz_history},   {"requests", fuzz_requests},
    {"sizes", fuzz_sizes},       {"records", fuzz_records},     {"elastic-map", fuzz_elastic_map},
    {"runs", fuzz_runs},         {"chunks", fuzz_chunks},       {"part", fuzz_part},
    {"webhdfs", fuzz_webhdfs},   {"flags", fuzz_flags},         {"wire", fuzz_wire},
    {"moves", fuzz_moves},       {"event-log", fuzz_event_log}, {"task-opens", fuzz_task_opens},
};

static fuzz_target *chosen;

void choose_target(const char *name)
{
    chosen = NULL;
    for (size_t i = 0; name && i < COUNT_OF(targets); i++)
        if (strcmp(name, targets[i].name) == 0)
            chosen = targets[i].run;
    if (chosen)
        return;
    puts("there is no such target; set BERTH_FUZZ to the name of a directory in tests/fuzz/seeds");
    exit(EXIT_USAGE);
}

const char *sample_path(struct sample sample)
{
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("sample", MFD_CLOEXEC);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    CHECK(pwrite(descriptor, sample.bytes, sample.size, 0) == (ssize_t)sample.size);
    CHECK(ftruncate(descriptor, (off_t)sample.size) == 0);
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (!chosen)
        choose_target(getenv("BERTH_FUZZ"));
    struct sample sample = {NEW(char, size + 1), size};
    if (size > 0)
        memcpy(sample.bytes, bytes, size);
    chosen(sample);
    free(sample.bytes);
    return 0;
}
