/* Internal: the code behind berth/analysis.h. */
#ifndef BERTH_DETAIL_ANALYSIS_ANALYSIS_H
#define BERTH_DETAIL_ANALYSIS_ANALYSIS_H

#include "../../analysis.h"
#include "even_local.h"
#include "gamma_fit.h"

static inline berth_status berthi_law_count(berth_law *law, berthi_binomial binomial, double nodes)
{
    berth_law made = {binomial, 0, 0, nodes, 0};
    if (!law)
        return BERTH_INVALID;
    *law = made;
    return BERTH_OK;
}

static inline berth_status berth_law_binomial(berth_law *law, uint32_t trials, double chance)
{
    if (!(chance >= 0 && chance <= 1))
        return BERTH_INVALID;
    return berthi_law_count(law, berthi_binomial_of(trials, chance, 1), 1);
}

static inline berth_status berth_law_local(berth_law *law, uint32_t blocks, uint32_t nodes,
                                           uint32_t replicas)
{
    if (replicas == 0 || replicas > nodes)
        return BERTH_INVALID;
    return berthi_law_count(law, berthi_binomial_of(blocks, replicas, nodes), 1);
}

static inline berth_status berth_law_served(berth_law *law, uint32_t blocks, uint32_t nodes)
{
    if (nodes == 0)
        return BERTH_INVALID;
    return berthi_law_count(law, berthi_binomial_of(blocks, 1, nodes), nodes);
}

static inline berth_status berth_law_share(berth_law *law, uint32_t blocks, uint32_t nodes,
                                           double shape, double scale)
{
    if (!law || blocks == 0 || nodes == 0 || !(shape >= 1e-100 && shape <= 1e100) ||
        !(scale >= 1e-100 && scale <= 1e100))
        return BERTH_INVALID;
    berth_law made = {{0, 0, 0}, shape * blocks / nodes, scale, (double)nodes, 0};
    if (made.shape_ > BERTH_MAX_SHAPE)
        return BERTH_TOO_LARGE;
    *law = made;
    return BERTH_OK;
}

static inline berth_status berth_law_busiest(berth_law *busiest, const berth_law *node)
{
    if (!busiest || !node || node->nodes_ == 0)
        return BERTH_INVALID;
    berth_law made = *node;
    if (made.nodes_ > 1)
        made.largest_of_ = made.nodes_;
    made.nodes_ = 1;
    *busiest = made;
    return BERTH_OK;
}

/* The least value that can occur. The busiest node serves at least an even share. */
static inline double berthi_law_least(const berth_law *law)
{
    if (law->shape_ > 0)
        return 0;
    if (law->largest_of_ > 0)
        return ceil(law->binomial_.trials / law->largest_of_);
    return law->binomial_.miss == 0 ? law->binomial_.trials : 0;
}

static inline berthi_tails berthi_law_tails(const berth_law *law, double x)
{
    bool discrete = law->shape_ == 0;
    double least = berthi_law_least(law);
    if (x < least)
        return berthi_tails_of(0, 0, 1);
    berthi_tails tails = discrete ? berthi_binomial_tails(law->binomial_, x)
                                  : berthi_gamma_tails(law->shape_, law->scale_, x);
    if (law->largest_of_ == 0)
        return tails;
    if (!discrete && x == 0) /* there it starts as one Gamma of all the shapes does */
        return berthi_gamma_tails(law->shape_ * law->largest_of_, law->scale_, 0);
    tails = berthi_largest_tails(tails, law->largest_of_, discrete);
    if (discrete && x == least)
        tails.mass = tails.at_most;
    return tails;
}

static inline berth_chances berthi_chances_of(berthi_tails tails, double nodes)
{
    berth_chances chances = {tails.mass, tails.at_most, tails.above, nodes * tails.at_most,
                             nodes * tails.above};
    return chances;
}

static inline berth_status berth_law_at(const berth_law *law, double x, berth_chances *chances)
{
    if (!law || law->nodes_ == 0 || isnan(x) || !chances)
        return BERTH_INVALID;
    *chances = berthi_chances_of(berthi_law_tails(law, x), law->nodes_);
    return BERTH_OK;
}

/* The values of a law in rising order: counts, or the doubles by their bits. */
static inline double berthi_law_value(const berth_law *law, uint64_t rank)
{
    double value = (double)rank;
    if (law->shape_ > 0)
        memcpy(&value, &rank, sizeof value);
    return value;
}

static inline double berthi_law_search(const berth_law *law, berth_tail tail, double chance)
{
    const uint64_t infinity = UINT64_C(0x7ff0000000000000);
    uint64_t low = (uint64_t)berthi_law_least(law);
    uint64_t high = law->shape_ > 0 ? infinity : (uint64_t)law->binomial_.trials;
    if (chance == 0)
        return berthi_law_value(
            law, tail == BERTH_ABOVE && (law->shape_ > 0 || law->binomial_.hit > 0) ? high : low);
    /* A count whose tail is exactly the chance must not be missed by a rounding. */
    double slack = law->shape_ > 0 ? 0 : 1e-12 * chance;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        berthi_tails tails = berthi_law_tails(law, berthi_law_value(law, middle));
        if (tail == BERTH_ABOVE ? tails.above <= chance + slack : tails.at_most >= chance - slack)
            high = middle;
        else
            low = middle + 1;
    }
    return berthi_law_value(law, low);
}

static inline berth_status berth_law_quantile(const berth_law *law, berth_tail tail, double chance,
                                              double *x)
{
    if (!law || law->nodes_ == 0 || !(chance >= 0 && chance <= 1) || !x ||
        (tail != BERTH_AT_MOST && tail != BERTH_ABOVE))
        return BERTH_INVALID;
    berth_tail other = tail == BERTH_ABOVE ? BERTH_AT_MOST : BERTH_ABOVE;
    *x = chance > 0.5 ? berthi_law_search(law, other, 1 - chance)
                      : berthi_law_search(law, tail, chance);
    return BERTH_OK;
}

static inline berth_status berth_served_double_sum(uint32_t blocks, uint32_t nodes,
                                                   uint32_t replicas, uint32_t count,
                                                   berth_chances *chances)
{
    if (replicas == 0 || replicas > nodes || !chances)
        return BERTH_INVALID;
    berthi_binomial held = berthi_binomial_of(blocks, replicas, nodes);
    uint64_t least = berthi_binomial_reach(held, 0), most = berthi_binomial_reach(held, blocks);
    /* One more block held moves a share of the mass at `count` into the upper inner sum. Each inner
     * sum is run in the direction in which it grows, so that nothing is subtracted. */
    berthi_binomial rising = berthi_binomial_of((double)least, 1, replicas);
    berthi_binomial falling = berthi_binomial_of((double)most, 1, replicas);
    double above = berthi_binomial_tails(rising, count).above;
    double at_most = berthi_binomial_tails(falling, count).at_most;
    berthi_tails sum = {0, 0, 0};
    for (uint64_t step = least; step <= most; step++) {
        double weight = berthi_binomial_mass(held, rising.trials);
        double mass = berthi_binomial_mass(rising, count);
        sum.mass += weight * mass;
        sum.above += weight * above;
        sum.at_most += berthi_binomial_mass(held, falling.trials) * at_most;
        rising.trials++;
        falling.trials--;
        above += rising.hit * mass;
        at_most += falling.hit * berthi_binomial_mass(falling, count);
    }
    *chances = berthi_chances_of(berthi_tails_of(sum.mass, sum.at_most, sum.above), nodes);
    return BERTH_OK;
}

static inline berth_status berth_even_local_chance(uint32_t blocks, uint32_t nodes,
                                                   uint32_t replicas, double *chance)
{
    if (replicas == 0 || replicas > nodes || !chance)
        return BERTH_INVALID;
    if (blocks <= replicas) {
        *chance = 1;
    } else if (replicas > 1) {
        *chance = berthi_even_local(blocks, nodes, replicas);
    } else { /* with no choice to make, the fullest node decides */
        berth_law fullest = {berthi_binomial_of(blocks, 1, nodes), 0, 0, 1, (double)nodes};
        *chance = berthi_law_tails(&fullest, berthi_law_least(&fullest)).at_most;
    }
    return BERTH_OK;
}

static inline berth_status berth_gamma_fit(const double *sizes, size_t count, double *shape,
                                           double *scale)
{
    if (!sizes || count < 2 || !shape || !scale)
        return BERTH_INVALID;
    double mean = 0, gap = 0;
    for (size_t i = 0; i < count; i++) {
        if (!(sizes[i] >= 1e-100 && sizes[i] <= 1e100))
            return BERTH_INVALID;
        mean += (sizes[i] - mean) / (double)(i + 1);
    }
    for (size_t i = 0; i < count; i++)
        gap += berthi_deviance(1, sizes[i] / mean) / (double)count;
    if (gap < 0.5 / BERTH_MAX_SHAPE)
        return BERTH_TOO_LARGE;
    *shape = berthi_likeliest_shape(gap);
    *scale = mean / *shape;
    return BERTH_OK;
}

#endif
