#include <math.h>

#include <berth/rng.h>

#include "base/memory.h"
#include "commands/cache/caching.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"
#include "commands/reproduce/twomark_exact.h"

enum version { AS_PRINTED, AS_CORRECTED, VERSION_COUNT };
enum { REQUESTS = 40, CASES = 60 };

static double corrected_cost(const struct small_case *small)
{
    struct cache_trial trial = {.policy = CACHE_TWOMARK, .size = small->size};
    struct caching caching = {.requests = &small->requests,
                              .store_count = small->stores,
                              .storage_cost = small->storage_cost,
                              .trials = &trial,
                              .policy_count = 1,
                              .size_count = 1};
    caching_run(&caching, 1);
    return caching_cost(&caching, &trial);
}

/* Equation 11 in its weakest form, since its v changes from phase to phase. */
static double promised_ratio(const struct small_case *small)
{
    double slots = small->stores * small->size;
    return slots + (2 * small->size + slots) / small->storage_cost;
}

/* Raise each version's worst ratio to the optimum, as a share of the promised ratio. */
static void judge(double *worst, const struct small_case *small)
{
    double allowed = promised_ratio(small) * optimal_cost(small);
    worst[AS_PRINTED] = fmax(worst[AS_PRINTED], printed_cost(small) / allowed);
    worst[AS_CORRECTED] = fmax(worst[AS_CORRECTED], corrected_cost(small) / allowed);
}

/* Two objects take turns at the first of two stores that hold one each. */
static void alternate(double *worst, double storage_cost)
{
    uint32_t object[REQUESTS], store[REQUESTS] = {0};
    for (uint32_t i = 0; i < REQUESTS; i++)
        object[i] = i % 2;
    judge(worst, &(struct small_case){.requests = {REQUESTS, 2, 2, object, store, NULL},
                                      .stores = 2,
                                      .size = 1,
                                      .storage_cost = storage_cost});
}

static void draw_cases(double *worst, double storage_cost, berth_rng *rng)
{
    static const uint32_t shapes[][2] = {{2, 1}, {3, 1}, {2, 2}};
    uint32_t object[REQUESTS], store[REQUESTS];
    for (uint32_t i = 0; i < CASES; i++) {
        const uint32_t *shape = shapes[i % COUNT_OF(shapes)];
        uint32_t objects = shape[0] * shape[1] + berth_rng_below(rng, 2);
        uint32_t asking = 1 + berth_rng_below(rng, shape[0]);
        for (uint32_t request = 0; request < REQUESTS; request++) {
            object[request] = berth_rng_below(rng, objects);
            store[request] = berth_rng_below(rng, asking);
        }
        judge(worst,
              &(struct small_case){.requests = {REQUESTS, objects, shape[0], object, store, NULL},
                                   .stores = shape[0],
                                   .size = shape[1],
                                   .storage_cost = storage_cost});
    }
}

static void run(struct lab *lab)
{
    static const double costs[] = {1, 2, 5, 10, 20};
    enum { COUNT = COUNT_OF(costs) };
    static const char *const labels[] = {"as printed", "as corrected"};
    double worst[2][COUNT][VERSION_COUNT] = {0}, overall[VERSION_COUNT] = {0};
    berth_rng rng = berth_rng_seed(lab->seed);
    for (uint32_t i = 0; i < COUNT; i++) {
        alternate(worst[0][i], costs[i]);
        draw_cases(worst[1][i], costs[i], &rng);
        for (int version = 0; version < VERSION_COUNT; version++)
            overall[version] = fmax(overall[version], worst[1][i][version]);
    }
    lab_claim(lab, exactly(worst[0][COUNT - 1][AS_PRINTED]), "printed-alternating");
    lab_claim(lab, exactly(worst[0][COUNT - 1][AS_CORRECTED]), "corrected-alternating");
    lab_claim(lab, exactly(overall[AS_PRINTED]), "printed-random");
    lab_claim(lab, exactly(overall[AS_CORRECTED]), "corrected-random");

    struct chart *chart =
        lab_figure(lab, "ratio", "2Mark against its promise (Raicu et al., equation 11)",
                   "40 requests. The cost is over the exact optimum's times the promised ratio, so "
                   "above 1 the promise is broken.");
    for (uint32_t panel = 0; panel < 2; panel++) {
        chart_panel(chart, panel ? "The worst of 60 random cases" : "Two objects in turn",
                    (struct axis){.label = "cost of a load from storage, s"},
                    (struct axis){.label = "cost over the most allowed", .high = NAN});
        for (uint32_t line = 0; line <= VERSION_COUNT; line++) {
            bool is_promise = line == VERSION_COUNT;
            chart_series(chart, is_promise ? "the promise" : labels[line],
                         is_promise ? MARK_DASHES : MARK_LINE, line);
            for (uint32_t i = 0; i < COUNT; i++)
                chart_point(chart, costs[i], is_promise ? 1 : worst[panel][i][line]);
        }
    }
}

const struct paper twomark_paper = {
    .name = "2mark",
    .covers = "the ratio against the optimum, as printed and as corrected",
    .citation = MANY_TASKS ", section 3.2",
    .method =
        "The paper proves a bound and runs no experiment, so there is no scenario. Each claim "
        "is a cost over the most that the bound allows, against the exact optimum of a small "
        "case. The corrected method is that of berth cache.",
    .run = run,
};
