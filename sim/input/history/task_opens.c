#include "input/history/task_opens.h"

#include <math.h>

#include "input/history/audit_forms.h"
#include "input/layout/lookup.h"
#include "input/text/source.h"

struct opens_reader {
    const char *application;
    struct task_opens *opens;
    struct lookup files;
    struct names pairs; /* of a task and a file */
    struct text path;
    uint64_t calls, of_tasks, of_application;
};

/* The context is SPARK_TASK[_APP[_ATTEMPT]]_JId_N_SId_N_N_TId_N_N, perhaps among other items. */
static bool find_task(struct span context, struct span *application, uint64_t *task)
{
    if (span_is_empty(context) || !(context.at = span_find(context, "SPARK_TASK_")))
        return false;
    context.at += strlen("SPARK_TASK");
    const char *job = span_find(context, "_JId_"), *id = span_find(context, "_TId_");
    if (!job || !id)
        return false;
    *application = (struct span){context.at, job};
    take(application, "_");
    context.at = id + strlen("_TId_");
    return take_number(&context, task) && take(&context, "_"); /* or the NameNode cut it short */
}

static void read_call(struct opens_reader *reader, const struct audit_line *line)
{
    struct span application;
    uint64_t pair[2];
    reader->calls++;
    if (line->is_denied || !span_equals(line->command, "open") ||
        !find_task(line->context, &application, &pair[0]))
        return;
    reader->of_tasks++;
    if (reader->application && !span_is_empty(application) &&
        !span_equals(application, reader->application))
        return;
    reader->of_application++;
    unescape_java(&reader->path, line->source);
    pair[1] = lookup_file(&reader->files, text_span(&reader->path));
    struct task_opens *opens = reader->opens;
    if (pair[1] >= LOOKUP_AMBIGUOUS ||
        names_add(&reader->pairs, (const char *)pair, sizeof pair) < opens->count)
        return;
    RESERVE(opens->items, opens->capacity, opens->count + 1);
    double near = opens->count > 0 ? fmax(opens->items->time, 0) : 0;
    opens->items[opens->count++] =
        (struct task_open){pair[0], (uint32_t)pair[1], audit_line_time(line, near)};
}

static void refuse_if_empty(const struct opens_reader *reader, struct source *source)
{
    if (reader->calls == 0)
        source_refuse(source, "this is not a NameNode's audit log; give its hdfs-audit.log");
    else if (reader->of_tasks == 0)
        source_refuse(source, "no open in it names a Spark task; set hadoop.caller.context.enabled "
                              "for the NameNode and for Spark, and run the job again");
    else if (reader->of_application == 0)
        source_refuse(source, "no open in it is by %.200s; give the log of the time when that ran",
                      reader->application);
    else if (reader->opens->count == 0)
        source_refuse(source,
                      "the layout has no file that the tasks opened, such as %.*s; run fsck on "
                      "their directories",
                      SHOWN(text_span(&reader->path)));
}

static int by_task_and_time(const void *left, const void *right)
{
    const struct task_open *a = left, *b = right;
    if (a->task != b->task)
        return a->task > b->task ? 1 : -1;
    double first = fmax(a->time, -INFINITY), second = fmax(b->time, -INFINITY);
    return first != second ? (first > second ? 1 : -1) : (a->file > b->file) - (a->file < b->file);
}

bool read_task_opens(const char *path, const char *application, const struct catalog *catalog,
                     struct task_opens *opens, struct error *error)
{
    struct opens_reader reader = {application, opens, .files.names = &catalog->file_names};
    struct audit_room room = {0};
    struct source source;
    source_open(&source, path, error);
    for (struct span text; !source.failed && source_line(&source, &text);) {
        struct audit_line line;
        if (audit_line_read(text, &room, &line) == AUDIT_WHOLE)
            read_call(&reader, &line);
    }
    refuse_if_empty(&reader, &source);
    if (opens->count > 0)
        qsort(opens->items, opens->count, sizeof *opens->items, by_task_and_time);
    bool is_read = !source.failed;
    source_close(&source);
    audit_room_free(&room);
    lookup_free(&reader.files);
    names_free(&reader.pairs);
    free(reader.path.bytes);
    return is_read;
}

const struct task_open *task_opens_of(const struct task_opens *opens, uint64_t task, size_t *count)
{
    size_t low = 0, high = opens->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (opens->items[middle].task < task)
            low = middle + 1;
        else
            high = middle;
    }
    for (*count = 0; low + *count < opens->count && opens->items[low + *count].task == task;)
        ++*count;
    return *count > 0 ? &opens->items[low] : NULL;
}
