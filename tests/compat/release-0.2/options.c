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

static void relocate(void)
{
    const uint32_t start[] = {0, 2, 4, 6}, holders[] = {0, 1, 0, 1, 0, 1}, racks[] = {0, 0, 1};
    berth_layout layout = {3, 3, start, holders, NULL, racks};
    berth_move moves[3];
    ZEROED(berth_move_result, result);
    ZEROED(berth_move_options, options);
    options.reversible = true;
    OK(berth_relocate(&layout, NULL, NULL, &options, moves, &result));
    CHECK(result.move_count == 0 && result.forgone == 1);
}

int main(void)
{
    steal();
    repair();
    relocate();
    return 0;
}
