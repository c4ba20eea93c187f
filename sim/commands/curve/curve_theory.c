#include "commands/curve/curve_theory.h"

enum { MOST_CHOSEN_POINTS = 24 };

/* The share of a node that gets blocks / nodes, in units in which a block holds 1 / per_node. */
static berth_law share_law(double shape, uint32_t blocks, uint32_t nodes, double per_node)
{
    berth_law law;
    require(berth_law_share(&law, blocks, nodes, shape, 1 / (shape * per_node)));
    return law;
}

static berth_law law_of(const struct curve_request *request, uint32_t nodes)
{
    berth_law law;
    if (request->kind == CURVE_GAMMA)
        return share_law(request->shape, request->blocks, nodes, (double)request->blocks / nodes);
    if (request->kind == CURVE_LOCAL)
        require(berth_law_local(&law, request->blocks, nodes, request->replicas));
    else
        require(berth_law_served(&law, request->blocks, nodes));
    return law;
}

static berth_law one_replica_law(const struct curve_request *request, uint32_t nodes)
{
    berth_law law;
    require(berth_law_local(&law, request->blocks, nodes, 1));
    return law;
}

static berth_chances whole_blocks_at(const struct curve_request *request, uint32_t nodes,
                                     uint32_t blocks, double x)
{
    if (blocks == 0)
        return (berth_chances){.at_most = 1};
    berth_law law = share_law(request->shape, blocks, 1, (double)request->blocks / nodes);
    return law_at(&law, x);
}

berth_chances rival_at(const struct curve_request *request, uint32_t nodes, double x)
{
    if (request->kind == CURVE_LOCAL) {
        berth_law law = one_replica_law(request, nodes);
        return law_at(&law, x);
    }
    double fuller = (double)(request->blocks % nodes) / nodes;
    berth_chances few = whole_blocks_at(request, nodes, request->blocks / nodes, x);
    berth_chances more = whole_blocks_at(request, nodes, request->blocks / nodes + 1, x);
    return (berth_chances){.at_most = (1 - fuller) * few.at_most + fuller * more.at_most,
                           .above = (1 - fuller) * few.above + fuller * more.above};
}

static uint32_t add_test_cuts(const berth_law *law, bool discrete, double *cuts, uint32_t count)
{
    if (discrete) /* or values that are too low could hide below the first cut */
        cuts[count++] = law_quantile(law, test_levels[0]) - 1;
    for (int level = 0; level < TEST_LEVEL_COUNT; level++) {
        cuts[count] = law_quantile(law, test_levels[level]);
        count += discrete || cuts[count] > 1e-200; /* a draw may underflow to 0 */
    }
    return count;
}

uint32_t curve_test_cuts(const struct curve *curve, const struct curve_request *request,
                         double cuts[MOST_TEST_CUTS])
{
    uint32_t count = add_test_cuts(&curve->law, request->kind != CURVE_GAMMA, cuts, 0);
    if (request->kind == CURVE_GAMMA) {
        cuts[count++] = 1;
    } else if (curve->has_rival) {
        berth_law rival = one_replica_law(request, curve->nodes);
        count = add_test_cuts(&rival, true, cuts, count);
    }
    return tidy_cuts(cuts, count);
}

/* The least of 1, 2 and 5 times a power of ten that is not below a value. */
static double round_step(double value)
{
    double power = pow(10, floor(log10(value)));
    return power * (value <= power ? 1 : value <= 2 * power ? 2 : value <= 5 * power ? 5 : 10);
}

static void node_range(const struct curve_request *request, double *least, double *most)
{
    *least = *most = request->nodes[0];
    for (uint32_t i = 1; i < request->node_count; i++) {
        *least = fmin(*least, request->nodes[i]);
        *most = fmax(*most, request->nodes[i]);
    }
}

/* The dissertation's multiples, or closer ones where no node would come near those. */
static uint32_t choose_multiples(const struct curve_request *request, double *x)
{
    double least, most;
    node_range(request, &least, &most);
    double deviation = sqrt(most / (request->shape * request->blocks));
    double parts = round(1 / round_step(deviation));
    const double wide[] = {1.0 / 3, 0.5, 2, 3}, steps[] = {-2, -1, 1, 2};
    for (size_t i = 0; i < COUNT_OF(wide); i++)
        x[i] = deviation > 0.2 ? wide[i] : (parts + steps[i]) / parts;
    return COUNT_OF(wide);
}

/* Round counts over all but a thousandth of each tail. */
static uint32_t choose_counts(const berth_law *law, double *x)
{
    double low = law_quantile(law, 0.001), high = law_quantile(law, 0.999);
    double step = round(round_step(fmax(1, (high - low) / (MOST_CHOSEN_POINTS - 4))));
    uint32_t count = (uint32_t)(ceil(high / step) - floor(low / step)) + 1;
    for (uint32_t i = 0; i < count; i++)
        x[i] = (floor(low / step) + i) * step;
    return count;
}

static void calculate_points(struct curve *curve, const struct curve_request *request)
{
    double chosen[MOST_CHOSEN_POINTS] = {0};
    curve->point_count = request->at                    ? request->at_count
                         : request->kind == CURVE_GAMMA ? choose_multiples(request, chosen)
                                                        : choose_counts(&curve->law, chosen);
    curve->points = NEW(struct curve_point, curve->point_count);
    for (uint32_t i = 0; i < curve->point_count; i++) {
        struct curve_point *point = &curve->points[i];
        point->x = request->at ? request->at[i] : chosen[i];
        point->theory = law_at(&curve->law, point->x);
        if (curve->has_rival)
            point->rival = rival_at(request, curve->nodes, point->x);
        if (request->kind == CURVE_SERVED) {
            berth_chances sum;
            require(berth_served_double_sum(request->blocks, curve->nodes, request->replicas,
                                            (uint32_t)fmin(point->x, request->blocks), &sum));
            point->double_sum = sum.at_most;
        }
    }
}

/* A line spans the points, and the bulk of the law too if they are too few to show its shape or
 * were chosen for another law. */
static void outline_law(struct outline *outline, const struct curve *curve, const berth_law *law,
                        const struct curve_request *request)
{
    bool discrete = request->kind != CURVE_GAMMA;
    double low = curve->points[0].x, high = curve->points[curve->point_count - 1].x;
    if (curve->point_count < 5 || (!request->at && law != &curve->law)) {
        low = fmin(low, law_quantile(law, 0.001));
        high = fmax(high, law_quantile(law, discrete ? 0.999 : 0.95));
    }
    if (discrete) {
        low = floor(low);
        high = ceil(high);
    }
    outline->count = discrete ? (uint32_t)fmin(high - low + 1, OUTLINE_LENGTH) : OUTLINE_LENGTH;
    for (uint32_t i = 0; i < outline->count; i++) {
        double x = low + (high - low) * i / fmax(outline->count - 1, 1);
        outline->x[i] = discrete ? round(x) : x;
        outline->y[i] = law_at(law, outline->x[i]).at_most;
    }
}

void outline_trend(struct outline *trend, const struct curve_request *request, double multiple)
{
    double least, most;
    node_range(request, &least, &most);
    if (least == most) {
        least = ceil(fmax(least / 2, request->shape * request->blocks / BERTH_MAX_SHAPE * 1.001));
        least = fmin(least, most);
        most *= 2;
    }
    trend->count = 0;
    for (uint32_t i = 0; i < OUTLINE_LENGTH; i++) {
        double nodes = round(least * pow(most / least, i / (OUTLINE_LENGTH - 1.0)));
        if (trend->count > 0 && nodes == trend->x[trend->count - 1])
            continue;
        berth_law law = law_of(request, (uint32_t)nodes);
        berth_chances chances = law_at(&law, multiple);
        trend->x[trend->count] = nodes;
        trend->y[trend->count++] = beyond_is_above(multiple) ? chances.above : chances.at_most;
    }
}

static void calculate_moments(struct curve *curve, const struct curve_request *request)
{
    if (request->kind == CURVE_GAMMA) {
        curve->mean = 1;
        curve->deviation = sqrt(curve->nodes / (request->shape * request->blocks));
        return;
    }
    double chance = (request->kind == CURVE_LOCAL ? request->replicas : 1.0) / curve->nodes;
    curve->mean = request->blocks * chance;
    curve->deviation = sqrt(curve->mean * (1 - chance));
}

void curve_calculate(struct curve *curve, const struct curve_request *request, uint32_t nodes)
{
    *curve = (struct curve){.nodes = nodes, .law = law_of(request, nodes)};
    curve->has_rival = request->kind == CURVE_LOCAL
                           ? request->replicas > 1
                           : request->kind == CURVE_GAMMA && request->blocks % nodes != 0;
    calculate_moments(curve, request);
    calculate_points(curve, request);
    outline_law(&curve->outline, curve, &curve->law, request);
    if (request->kind == CURVE_LOCAL) {
        berth_law rival = one_replica_law(request, nodes);
        outline_law(&curve->rival_outline, curve, &rival, request);
        require(
            berth_even_local_chance(request->blocks, nodes, request->replicas, &curve->even_local));
    } else {
        require(berth_law_busiest(&curve->busiest, &curve->law));
        curve->busiest_median = law_quantile(&curve->busiest, 0.5);
        curve->busiest_high = law_quantile(&curve->busiest, 0.95);
    }
}
