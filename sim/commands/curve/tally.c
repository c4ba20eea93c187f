#include "commands/curve/tally.h"

#include "base/order.h"
#include "experiment/law.h"

const double test_levels[] = {0.001, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 0.999};

uint32_t tidy_cuts(double *cuts, uint32_t count)
{
    sort_rising(cuts, count);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++)
        if (kept == 0 || cuts[i] != cuts[kept - 1])
            cuts[kept++] = cuts[i];
    return kept;
}

void tally_open(struct tally *tally, const double *cuts, uint32_t cut_count, uint32_t width)
{
    *tally = (struct tally){cuts,
                            cut_count,
                            width,
                            .sum = NEW(double, cut_count),
                            .squares = NEW(double, cut_count),
                            .between = NEW(uint32_t, cut_count + 1)};
}

static uint32_t cuts_below(const struct tally *tally, double value)
{
    uint32_t low = 0, high = tally->cut_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (tally->cuts[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void tally_add_run(struct tally *tally, const double *values)
{
    memset(tally->between, 0, (tally->cut_count + 1) * sizeof *tally->between);
    for (uint32_t i = 0; i < tally->width; i++)
        tally->between[cuts_below(tally, values[i])]++;
    double count = 0;
    for (uint32_t cut = 0; cut < tally->cut_count; cut++) {
        count += tally->between[cut];
        tally->sum[cut] += count;
        tally->squares[cut] += count * count;
    }
    tally->runs++;
}

void tally_merge(struct tally *tally, const struct tally *other)
{
    for (uint32_t cut = 0; cut < tally->cut_count; cut++) {
        tally->sum[cut] += other->sum[cut];
        tally->squares[cut] += other->squares[cut];
    }
    tally->runs += other->runs;
}

void tally_free(struct tally *tally)
{
    free(tally->sum);
    free(tally->squares);
    free(tally->between);
}

static double observed_share(const struct tally *tally, uint32_t cut)
{
    return tally->sum[cut] / ((double)tally->runs * tally->width);
}

/* How many values it takes to tell as much as one independent value does. */
static double design_effect(const struct tally *tally, uint32_t cut)
{
    double share = observed_share(tally, cut), runs = tally->runs, sum = tally->sum[cut];
    if (runs < 2 || share == 0 || share == 1)
        return 1;
    double variance = (tally->squares[cut] - sum * sum / runs) / (runs - 1);
    return fmin(fmax(variance / (tally->width * share * (1 - share)), 1), tally->width);
}

static uint32_t effective_size(const struct tally *tally, double effect)
{
    return (uint32_t)fmin((double)tally->runs * tally->width / effect, UINT32_MAX);
}

struct estimate estimate_share(double share, double size)
{
    const double z = 1.959963984540054;
    double weight = size + z * z, middle = (size * share + z * z / 2) / weight;
    double margin = z * sqrt(size * share * (1 - share) + z * z / 4) / weight;
    return (struct estimate){share, share == 0 ? 0 : middle - margin,
                             share == 1 ? 1 : middle + margin};
}

struct estimate tally_share(const struct tally *tally, uint32_t cut)
{
    return estimate_share(observed_share(tally, cut),
                          effective_size(tally, design_effect(tally, cut)));
}

/* A cut with nothing on one side says nothing of how the values go together, so it takes the most
 * cautious effect of all the cuts. */
static double judged_effect(const struct tally *tally, uint32_t cut)
{
    double share = observed_share(tally, cut), effect = design_effect(tally, cut);
    for (uint32_t other = 0; (share == 0 || share == 1) && other < tally->cut_count; other++)
        effect = fmax(effect, design_effect(tally, other));
    return effect;
}

struct verdict tally_judge(const struct tally *tally, const double *at_most)
{
    double least = 1, gap = 0;
    for (uint32_t cut = 0; cut < tally->cut_count; cut++) {
        uint32_t size = effective_size(tally, judged_effect(tally, cut));
        double hits = tally->sum[cut] * (size / ((double)tally->runs * tally->width));
        least = fmin(least, chance_of_at_least(hits, size, at_most[cut]));
        least = fmin(least, chance_of_at_most(hits, size, at_most[cut]));
        gap = fmax(gap, fabs(observed_share(tally, cut) - at_most[cut]));
    }
    double p_value = fmin(1, 2 * least * fmax(tally->cut_count, 1));
    return (struct verdict){p_value, gap, p_value >= SIGNIFICANCE};
}
