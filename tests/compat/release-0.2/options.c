/* Options that the older headers gained. */
#include "../release-0.1/sample.h"

static void steal(void)
{
    berth_layout layout = ring();
    const uint32_t planned[] = {3};
    layout.block_count = 1;
    ZEROED(berth_dispatch_options, options);
    options.worker_of_task = planned;
    options.owner_wait = 2;
    berth_dispatcher dispatcher;
    OK(berth_steal_open(&dispatcher, &layout, NULL, NULL, &options));
    CHECK(berth_dispatch_ask(&dispatcher, 0, 10).retry_at == 12);
    CHECK(berth_dispatch_ask(&dispatcher, 0, 12).task == 0);
    berth_dispatch_close(&dispatcher);
}

static void repair(void)
{
    berth_layout layout = ring();
    const uint32_t planned[] = {0, 1, 2, 3, 0, 1, 2, 3};
    ZEROED(berth_repair_options, options);
    options.forgets_finished = true;
    ZEROED(berth_repair, plan);
    OK(berth_repair_init(&plan, &layout, NULL, planned, &options));
    for (uint32_t task = 0; task < BLOCKS; task++)
        OK(berth_repair_finish(&plan, task));
    OK(berth_repair_add_tasks(&plan, &layout));
    CHECK(berth_repair_report(&plan).quota == BLOCKS / NODES);
    berth_repair_free(&plan);
}

int main(void)
{
    steal();
    repair();
    return 0;
}
