/* What balanced does only for long jobs and large clusters. */
#include <berth/balanced.h>

#include "support/test.h"

enum { IDS = 700 };

/* Times come from a few values, so that there are ties, or from many. */
static double draw_delay(berth_rng *rng, bool ties)
{
    return ties ? berth_rng_below(rng, 4) : pow(berth_rng_unit(rng), 4);
}

static void race_agenda(berthi_event_queue *agenda, berthi_heap *heap, berth_rng *rng, bool ties)
{
    for (uint32_t id = 0; id < IDS; id++) {
        double time = draw_delay(rng, ties);
        berthi_event_queue_set(agenda, id, time);
        berthi_heap_set(heap, id, time);
    }
    for (int step = 0; heap->count > 0; step++) {
        const berthi_heap_entry *first = berthi_event_queue_first(agenda);
        REQUIRE(first && first->id == heap->entry[0].id && first->key == heap->entry[0].key);
        uint32_t id = berth_rng_below(rng, 2) ? first->id : berth_rng_below(rng, IDS);
        double time = first->key + draw_delay(rng, ties);
        if (step < 20000 && berth_rng_below(rng, 8)) {
            berthi_event_queue_set(agenda, id, time);
            berthi_heap_set(heap, id, time);
        } else {
            berthi_event_queue_cancel(agenda, id);
            berthi_heap_remove(heap, id);
        }
    }
    assert_null(berthi_event_queue_first(agenda));
}

TEST(the_agenda_gives_events_in_the_order_of_a_heap)
{
    berth_rng rng = berth_rng_seed(1);
    berthi_scratch scratch = berthi_scratch_open((berth_allocator){0});
    berthi_event_queue agenda = berthi_event_queue_make(&scratch, IDS);
    berthi_heap heap = berthi_heap_make(&scratch, IDS);
    for (int trial = 0; trial < 8 && !scratch.failed; trial++) {
        berthi_event_queue_clear(&agenda, trial > 1);
        race_agenda(&agenda, &heap, &rng, trial % 2);
    }
    assert_int_equal(berthi_scratch_close(&scratch), BERTH_OK);
}

/* One worker and one disk a node, and blocks of one byte with two replicas. */
enum { NODES = 2100, BLOCKS = 24 * NODES };

static uint32_t start[BLOCKS + 1], holder[2 * BLOCKS];
static uint32_t worker[BLOCKS], replica[BLOCKS], order[BLOCKS];
static double compute[BLOCKS], speed[NODES];
static const berth_layout layout = {BLOCKS, NODES, start, holder, NULL, NULL};

/* Every other block is confined to the first `hot` nodes. */
static void draw_layout(berth_rng *rng, uint32_t hot)
{
    for (uint32_t block = 0; block < BLOCKS; block++) {
        uint32_t among = block % 2 ? hot : NODES, first = berth_rng_below(rng, among);
        start[block + 1] = start[block] + 2;
        holder[start[block]] = first;
        holder[start[block] + 1] = (first + 1 + berth_rng_below(rng, among - 1)) % among;
    }
}

/* The 25,200 confined blocks take 252 s on 100 disks. Each read takes a second, so a task starts at
 * the number of those before it on its worker. */
TEST(wings_are_merged_in_the_order_of_starting)
{
    berth_rng rng = berth_rng_seed(2);
    draw_layout(&rng, 100);
    berth_balanced_result result;
    REQUIRE(berth_assign_balanced(&layout, NULL, NULL, NULL, worker, replica, order, &result) ==
            BERTH_OK);
    assert_true(result.seconds >= 252 && result.seconds <= 252 * 1.02);
    assert_int_equal(result.local_bytes, BLOCKS);
    static bool seen[BLOCKS];
    uint32_t done[NODES] = {0}, now = 0;
    for (uint32_t place = 0; place < BLOCKS; place++) {
        uint32_t task = order[place];
        REQUIRE(task < BLOCKS && !seen[task] && replica[task] / 2 == task);
        REQUIRE(holder[replica[task]] == worker[task] && done[worker[task]] >= now);
        seen[task] = true;
        now = done[worker[task]]++;
    }
    assert_close(result.seconds, now + 1, 1e-9);
}

TEST(a_long_job_on_unequal_nodes_ends_near_its_even_share)
{
    berth_rng rng = berth_rng_seed(3);
    draw_layout(&rng, NODES);
    double work = 0, rate = 0, end[NODES] = {0}, last = 0;
    for (uint32_t task = 0; task < BLOCKS; task++)
        work += compute[task] = 1000 * berth_rng_unit(&rng);
    for (uint32_t node = 0; node < NODES; node++)
        rate += speed[node] = 0.5 + 1.5 * berth_rng_unit(&rng);
    berth_balanced_options options = {.compute = compute, .node_speed = speed};
    berth_balanced_result result;
    REQUIRE(berth_assign_balanced(&layout, NULL, NULL, &options, worker, replica, order, &result) ==
            BERTH_OK);
    for (uint32_t task = 0; task < BLOCKS; task++) {
        REQUIRE(worker[task] < NODES && replica[task] / 2 == task);
        last = fmax(last, end[worker[task]] += 1 + compute[task] / speed[worker[task]]);
    }
    assert_true(last <= result.seconds * (1 + 1e-9));
    assert_true(result.seconds <= 1.025 * work / rate);
}

enum { WIDE = BERTHI_CACHED_LOADS / 2 + 100, PAIRS = 2 * WIDE, WIDE_BLOCKS = 5 * PAIRS };

/* Two workers and two disks a node, too many for the cache. Gives the most that any disk or worker
 * has to do, as a share of the mean. */
static double wide_unevenness(bool computes)
{
    static uint32_t first[WIDE_BLOCKS + 1], node[3 * WIDE_BLOCKS], disk[3 * WIDE_BLOCKS];
    static uint32_t home[PAIRS], given[WIDE_BLOCKS], source[WIDE_BLOCKS], turn[WIDE_BLOCKS];
    static uint64_t bytes[WIDE_BLOCKS];
    static double seconds[WIDE_BLOCKS], load[PAIRS];
    berth_rng rng = berth_rng_seed(4);
    for (uint32_t pair = 0; pair < PAIRS; pair++) {
        home[pair] = pair / 2;
        load[pair] = 0;
    }
    for (uint32_t block = 0; block < WIDE_BLOCKS; block++) {
        first[block + 1] = first[block] + 3;
        for (uint32_t r = first[block]; r < first[block + 1]; r++) {
            node[r] = 3 * berth_rng_below(&rng, WIDE / 3) + r % 3;
            disk[r] = 2 * node[r] + berth_rng_below(&rng, 2);
        }
        bytes[block] = 50 + berth_rng_below(&rng, 101);
        seconds[block] = 1e5 * berth_rng_unit(&rng);
    }
    berth_balanced_options options = {
        .disk_count = PAIRS, .replica_disk = disk, .compute = computes ? seconds : NULL};
    REQUIRE(berth_assign_balanced(&(berth_layout){WIDE_BLOCKS, WIDE, first, node, bytes, NULL},
                                  NULL, &(berth_workers){PAIRS, home}, &options, given, source,
                                  turn, NULL) == BERTH_OK);
    double total = 0, most = 0;
    for (uint32_t block = 0; block < WIDE_BLOCKS; block++) {
        REQUIRE(given[block] < PAIRS && source[block] / 3 == block);
        double work = computes ? seconds[block] : (double)bytes[block];
        total += work;
        most = fmax(most, load[computes ? given[block] : disk[source[block]]] += work);
    }
    return most / (total / PAIRS);
}

TEST(a_wide_cluster_is_loaded_evenly)
{
    assert_true(wide_unevenness(false) < 1.1);
    assert_true(wide_unevenness(true) < 1.1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_agenda_gives_events_in_the_order_of_a_heap),
        cmocka_unit_test(wings_are_merged_in_the_order_of_starting),
        cmocka_unit_test(a_long_job_on_unequal_nodes_ends_near_its_even_share),
        cmocka_unit_test(a_wide_cluster_is_loaded_evenly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
