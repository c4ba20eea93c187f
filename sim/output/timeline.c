#include "output/timeline.h"

#include <math.h>

#include "base/memory.h"
#include "base/words.h"

/* One run. Its names come from the job or else from the plan's file. */
struct run_view {
    const char *name;
    const struct dataset *data;
    const struct cluster *cluster;
    const struct trace *trace;
    const struct job *job;
    const struct plan_file *file;
};

struct timeline timeline_begin(FILE *out)
{
    struct timeline timeline = {json_begin(out), 0, 0};
    yajl_gen_config(timeline.json, yajl_gen_beautify, 0);
    json_array(timeline.json, "traceEvents");
    return timeline;
}

void timeline_finish(struct timeline *timeline)
{
    json_end_array(timeline->json);
    json_finish(timeline->json);
}

/* Perfetto takes a thread whose number is a process's for its main one, so theirs lie apart. */
static void open_event(const struct timeline *timeline, const char *phase, const char *name,
                       uint32_t worker)
{
    enum { FIRST_THREAD = 1000000 };
    json_object(timeline->json, NULL);
    json_put_text(timeline->json, "ph", phase);
    json_put_text(timeline->json, "name", name);
    json_put_count(timeline->json, "pid", timeline->processes);
    if (worker != BERTH_NONE)
        json_put_count(timeline->json, "tid", (uint64_t)FIRST_THREAD + timeline->threads + worker);
}

static void put_label(const struct timeline *timeline, const char *kind, uint32_t worker,
                      const char *label)
{
    open_event(timeline, "M", kind, worker);
    json_object(timeline->json, "args");
    json_put_text(timeline->json, "name", label);
    json_end_object(timeline->json);
    json_end_object(timeline->json);
}

/* Whole microseconds, so that a slice never overlaps the next by rounding. */
static void open_slice(const struct timeline *timeline, const char *name, uint32_t worker,
                       struct period span)
{
    open_event(timeline, "X", name, worker);
    json_put_number(timeline->json, "ts", round(span.start * 1e6));
    json_put_number(timeline->json, "dur", round(span.finish * 1e6) - round(span.start * 1e6));
}

static void put_names(yajl_gen json, const struct run_view *run, const struct read *read)
{
    struct name_buffer room;
    if (run->job) {
        json_put_text(json, "task", job_task_name(run->job, read->task, &room));
        json_put_text(json, "block", dataset_block_name(run->data, read->block, &room));
        if (run->job->batch_count > 1)
            json_put_text(json, "job",
                          job_batch_name(run->job, job_batch_of(run->job, read->task)));
        return;
    }
    if (read->task != BERTH_NONE)
        json_put_text(json, "task", names_get(&run->file->task_names, read->task));
    if (read->block != BERTH_NONE)
        json_put_text(json, "block", names_get(&run->file->block_names, read->block));
}

static void put_read(const struct timeline *timeline, const struct run_view *run, uint32_t index)
{
    static const char *const kinds[] = {"local read", "remote read", "cross-rack read"};
    const struct read *read = &run->trace->plan.reads[index];
    struct period span = run->trace->spans[index];
    uint32_t source = run->cluster->disk_node[read->disk];
    uint32_t node = run->cluster->worker_node[read->worker];
    struct name_buffer room;
    yajl_gen json = timeline->json;
    open_slice(timeline, kinds[berth_node_distance(&run->data->layout, node, source)], read->worker,
               span);
    json_object(json, "args");
    put_names(json, run, read);
    json_put_text(json, "source", dataset_node_name(run->data, source, &room));
    json_put_count(json, "disk", read->disk - run->cluster->first_disk[source]);
    json_put_count(json, "bytes", read->bytes);
    json_end_object(json);
    json_end_object(json);
    if (read->compute > 0) {
        open_slice(timeline, "compute", read->worker,
                   (struct period){span.finish, span.finish + read->compute});
        json_end_object(json);
    }
}

/* The slice is the time for which the worker waits. */
static void put_write(const struct timeline *timeline, const struct job *job,
                      const struct write *write)
{
    struct name_buffer room;
    double compute = task_compute(&job->work, write->task) /
                     job->cluster.node_speed[job->cluster.worker_node[write->worker]];
    /* There is no read to carry it. */
    if (job->scenario->writing.only && compute > 0) {
        open_slice(timeline, "compute", write->worker,
                   (struct period){write->start - compute, write->start});
        json_end_object(timeline->json);
    }
    uint32_t thread = write->worker + (write->is_of_reducer ? job->cluster.worker_count : 0);
    open_slice(timeline, "write", thread, (struct period){write->start, write->closed});
    json_object(timeline->json, "args");
    json_put_text(timeline->json, "task", job_task_name(job, write->task, &room));
    json_put_count(timeline->json, "bytes", write->bytes);
    if (write->durable > 0)
        json_put_number(timeline->json, "durable_seconds", write->durable);
    json_end_object(timeline->json);
    json_end_object(timeline->json);
}

/* The reducers' slots are threads after the workers. */
static void put_shuffle(const struct timeline *timeline, const struct shuffled *shuffled,
                        uint32_t workers)
{
    for (uint32_t i = 0; i < shuffled->reducer_count; i++) {
        struct reduce_span span = shuffled->reducers[i];
        open_slice(timeline, "fetch", workers + span.worker,
                   (struct period){span.start, span.fetched});
        json_end_object(timeline->json);
        open_slice(timeline, "reduce", workers + span.worker,
                   (struct period){span.fetched, span.finish});
        json_end_object(timeline->json);
    }
}

static void put_incident(const struct timeline *timeline, const struct job *job,
                         struct incident incident)
{
    static const char *const verbs[] = {"fails", "joins", "has a disk slow down"};
    struct name_buffer room;
    uint32_t node =
        incident.kind == INCIDENT_SLOW ? job->cluster.disk_node[incident.id] : incident.id;
    char *name =
        text_format("%s %s", dataset_node_name(job->data, node, &room), verbs[incident.kind]);
    open_event(timeline, "i", name, BERTH_NONE);
    json_put_number(timeline->json, "ts", round(incident.time * 1e6));
    json_put_text(timeline->json, "s", "p");
    json_end_object(timeline->json);
    free(name);
}

static void add_run(struct timeline *timeline, const struct run_view *run)
{
    timeline->processes++;
    put_label(timeline, "process_name", BERTH_NONE, run->name);
    bool reduces = run->trace->shuffled.reducer_count > 0;
    uint32_t *slots = NEW(uint32_t, run->cluster->node_count);
    for (uint32_t worker = 0; worker < run->cluster->worker_count; worker++) {
        struct name_buffer room;
        uint32_t node = run->cluster->worker_node[worker];
        char *label =
            text_format("%s #%u", dataset_node_name(run->data, node, &room), slots[node]++);
        put_label(timeline, "thread_name", worker, label);
        text_extend(&label, " reducer");
        if (reduces)
            put_label(timeline, "thread_name", run->cluster->worker_count + worker, label);
        free(label);
    }
    free(slots);
    for (uint32_t index = 0; index < run->trace->plan.count; index++)
        put_read(timeline, run, index);
    put_shuffle(timeline, &run->trace->shuffled, run->cluster->worker_count);
    for (uint32_t index = 0; run->job && index < run->trace->written.count; index++)
        put_write(timeline, run->job, &run->trace->written.writes[index]);
    for (uint32_t i = 0; run->job && i < run->job->incident_count; i++)
        if (run->job->incidents[i].time <= run->trace->makespan)
            put_incident(timeline, run->job, run->job->incidents[i]);
    timeline->threads += run->cluster->worker_count * (reduces ? 2 : 1);
}

void timeline_add_job(struct timeline *timeline, const char *name, const struct job *job,
                      const struct trace *trace)
{
    add_run(timeline, &(struct run_view){name, job->data, &job->cluster, trace, job, NULL});
}

void timeline_add_plan(struct timeline *timeline, const struct plan_file *file,
                       const struct playback *playback)
{
    add_run(timeline, &(struct run_view){"plan", &playback->data, &playback->cluster,
                                         &playback->trace, NULL, file});
}
