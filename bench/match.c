/* Time berth_match: match SHAPE BLOCKS NODES [SPREAD]. With SPREAD, sizes vary by that share. */
#include <berth/match.h>

#include "support.h"

int main(int argc, char **argv)
{
    if (argc != 4 && argc != 5)
        bench_fail("usage: match SHAPE BLOCKS NODES [SPREAD]");
    berth_layout layout = bench_layout(argv[1], bench_count(argv[2]), bench_count(argv[3]));
    if (argc == 5)
        bench_size_blocks(&layout, (const double[]){1 << 27}, 1, strtod(argv[4], NULL));
    bench_save_layout(&layout);
    uint32_t *worker_of_block = BENCH_NEW(uint32_t, layout.block_count);

    bench_meter meter = {0};
    berth_match_options options = {.allocator = bench_meter_allocator(&meter)};
    bench_timer timer = bench_timer_make();
    while (bench_again(&timer)) {
        bench_start(&timer);
        bench_require(berth_match(&layout, NULL, &options, worker_of_block, NULL));
        bench_stop(&timer);
    }

    uint64_t local_bytes = 0;
    for (uint32_t block = 0; block < layout.block_count; block++)
        if (berth_node_holds(&layout, worker_of_block[block], block))
            local_bytes += berth_block_bytes(&layout, block);
    bench_report(&timer, local_bytes);
    bench_figure("scratch_bytes", (double)meter.peak);
    free(worker_of_block);
    bench_layout_free(&layout);
    return 0;
}
