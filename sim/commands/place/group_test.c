#include "commands/place/group_test.h"

#include <math.h>

#include "base/memory.h"

enum { FEWEST_JOBS = 10, MOST_JOBS = 200 };

/* Ordered pairs of blocks that two jobs both read, summed over pairs of jobs. */
struct sharing {
    double seen, expected, variance;
};

/* By chance, two jobs of a and b among n blocks share a hypergeometric number k. The variance of
 * k(k - 1) is that of a normal with the same two moments, plus a Poisson's part in the tail. */
static void add_pair(struct sharing *sharing, double shared, double a, double b, double n)
{
    double mean = a * b / n, spread = mean * (1 - a / n) * (1 - b / n);
    sharing->seen += shared * (shared - 1);
    sharing->expected += a * (a - 1) * b * (b - 1) / (n * (n - 1));
    sharing->variance += 4 * mean * mean * spread + 2 * spread * spread;
}

static double shared_blocks(const berth_grouping *grouping, const bool *marked, uint32_t pattern)
{
    uint32_t shared = 0;
    for (uint32_t i = grouping->pattern_start[pattern]; i < grouping->pattern_start[pattern + 1];
         i++) {
        const uint32_t *start = &grouping->column_start[grouping->pattern_column[i]];
        shared += marked[grouping->pattern_column[i]] ? start[1] - start[0] : 0;
    }
    return shared;
}

static void mark(const berth_grouping *grouping, bool *marked, uint32_t pattern, bool value)
{
    for (uint32_t i = grouping->pattern_start[pattern]; i < grouping->pattern_start[pattern + 1];
         i++)
        marked[grouping->pattern_column[i]] = value;
}

/* Jobs that share less than chance, such as one for each table, have groups too. So the count must
 * be near its expectation, and that far enough from 0 to tell. */
static bool looks_random(const berth_grouping *grouping)
{
    uint32_t pattern[MOST_JOBS], size[MOST_JOBS], count = 0;
    for (uint64_t job = 0; job < grouping->job_count;
         job += (grouping->job_count - 1) / MOST_JOBS + 1)
        if ((pattern[count] = grouping->pattern_of_job[job]) != BERTH_NONE) {
            size[count] = berth_grouping_pattern_size(grouping, pattern[count]);
            count++;
        }
    struct sharing sharing = {0};
    bool *marked = NEW(bool, grouping->column_count);
    for (uint32_t one = 0; one < count; one++) {
        mark(grouping, marked, pattern[one], true);
        for (uint32_t other = 0; other < one; other++)
            add_pair(&sharing, shared_blocks(grouping, marked, pattern[other]), size[one],
                     size[other], grouping->block_count);
        mark(grouping, marked, pattern[one], false);
    }
    free(marked);
    double margin = 3.5 * sqrt(sharing.variance);
    return count >= FEWEST_JOBS && sharing.expected > 2 * margin &&
           fabs(sharing.seen - sharing.expected) < margin;
}

enum grouped find_groups(const berth_grouping *grouping)
{
    uint32_t largest = 0;
    for (uint32_t pattern = 0; pattern < grouping->pattern_count; pattern++) {
        uint32_t size = berth_grouping_pattern_size(grouping, pattern);
        largest = size > largest ? size : largest;
    }
    if (largest <= 1)
        return READS_SINGLY;
    if (grouping->pattern_count == 1 && largest == grouping->block_count)
        return READS_ALL;
    return looks_random(grouping) ? READS_AT_RANDOM : HAS_GROUPS;
}
