/* Time a multi-input assignment: assign optimal|stable SHAPE TASKS NODES SPREAD. */
#include <berth/optimal.h>
#include <berth/stable.h>

#include "multi_input.h"

int main(int argc, char **argv)
{
    if (argc != 6)
        bench_fail("usage: assign optimal|stable SHAPE TASKS NODES SPREAD");
    bool stable = strcmp(argv[1], "stable") == 0;
    bench_job job = bench_job_make(argv + 2);
    bench_save_layout(&job.layout);
    uint32_t *worker_of_task = BENCH_NEW(uint32_t, job.tasks.count);
    berth_assign_result result = {0};
    bench_meter meter = {0};
    berth_assign_options options = {.allocator = bench_meter_allocator(&meter)};
    bench_timer timer = bench_timer_make();
    while (bench_again(&timer)) {
        bench_start(&timer);
        bench_require((stable ? berth_assign_stable : berth_assign_optimal)(
            &job.layout, &job.tasks, NULL, &options, worker_of_task, &result));
        bench_stop(&timer);
    }
    bench_report(&timer, result.local_bytes);
    bench_figure("scratch_bytes", (double)meter.peak);
    free(worker_of_task);
    bench_job_free(&job);
    return 0;
}
