#include "base/memory.h"
#include "commands/reproduce/diffusion.h"

/* The scenario varies the locality, and then the size: compressed, and not. */
enum { COMPRESSED, PLAIN, SIZES };
static const char *const stackers[] = {"first-available", "max-compute-util"};

static double reads_at(const struct sweep *sweep, uint32_t point)
{
    return read_count(result_of(sweep, point, stackers[1]));
}

static struct estimate throughput(const struct sweep *sweep, uint32_t point, const char *policy)
{
    double bytes = (double)sweep->points[point].comparison.scenario->recipe.block_bytes;
    return divided_into(GIGABITS * bytes * reads_at(sweep, point),
                        measured(sweep, point, policy, MAKESPAN));
}

static double hit_share(const struct sweep *sweep, uint32_t point)
{
    return PERCENT - share_of(result_of(sweep, point, stackers[1]), MISSES).mean;
}

static double ideal_hits(const struct sweep *sweep, uint32_t point)
{
    return PERCENT * (1 - 1 / value_at(sweep, point));
}

static void plot_astronomy(struct lab *lab, const struct sweep *sweep)
{
    const struct axis locality = {.label = "locality"};
    struct chart *chart =
        lab_figure(lab, "astronomy", "Image stacking (Raicu et al., Figures 46 and 48)",
                   "128 processors, files of 6 MB, and no compute.");
    chart_panel(chart, "Cache hits", locality, (struct axis){.label = "reads (%)", .high = 100});
    for (uint32_t line = 0; line < 2; line++) {
        chart_series(chart, line ? "ideal" : "ours", line ? MARK_DASHES : MARK_CURVE, 1 + line);
        for (uint32_t point = PLAIN; point < sweep->point_count; point += SIZES)
            chart_point(chart, value_at(sweep, point),
                        line ? ideal_hits(sweep, point) : hit_share(sweep, point));
    }
    chart_panel(chart, "Throughput", locality, (struct axis){.label = "Gb/s", .high = NAN});
    for (uint32_t line = 0; line < COUNT_OF(stackers); line++) {
        chart_series(chart, line ? "caches" : "no cache", MARK_CURVE, line);
        for (uint32_t point = PLAIN; point < sweep->point_count; point += SIZES)
            chart_estimate(chart, value_at(sweep, point), throughput(sweep, point, stackers[line]));
        open_stated(chart, line ? "caches" : "no cache", line);
        plot_stated(chart, 30, lab_claimed(lab, line ? "stack-rate" : "stack-rate-fa"));
    }
}

static void claim_model(struct lab *lab, const struct sweep *sweep)
{
    uint32_t count = sweep->point_count * COUNT_OF(stackers);
    double *errors = NEW(double, count), worst = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct result *result = result_of(sweep, i / 2, stackers[i % 2]);
        errors[i] = PERCENT * fabs(per(result, MODEL_TIME, MAKESPAN).mean - 1);
        worst = fmax(worst, errors[i]);
    }
    lab_claim(lab, exactly(estimate_mean(errors, count).mean), "model-mean-error");
    lab_claim(lab, exactly(worst), "model-worst-error");
    free(errors);
}

/* Perfect scaling keeps the time of a stack on each processor the same. */
static void scaling(struct lab *lab)
{
    const struct sweep *sweep =
        lab_run(lab, "astronomy", "locality=30 block-size=6MB vary=nodes=1..64:x2 " MCU_WINDOW);
    struct chart *chart = lab_figure(
        lab, "scaling", "Image stacking as processors are added (Raicu et al., Figure 45)",
        "Locality 30, files of 6 MB, and no compute.");
    chart_panel(chart, NULL, (struct axis){.label = "processors", .logarithmic = true},
                (struct axis){.label = "time of a stack on a processor (ms)", .high = NAN});
    struct estimate growth[COUNT_OF(stackers)];
    for (uint32_t line = 0; line < COUNT_OF(stackers); line++) {
        chart_series(chart, line ? "caches" : "no cache", MARK_CURVE, line);
        for (uint32_t point = 0; point < sweep->point_count; point++) {
            const struct scenario *scenario = sweep->points[point].comparison.scenario;
            double processors =
                (double)scenario->recipe.nodes * scenario->hardware.workers_per_node;
            chart_estimate(chart, processors,
                           scaled(measured(sweep, point, stackers[line], MAKESPAN),
                                  1e3 * processors / reads_at(sweep, point)));
        }
        growth[line] = compared(result_of(sweep, sweep->point_count - 1, stackers[line]),
                                result_of(sweep, 0, stackers[line]), MAKESPAN);
    }
    lab_claim(lab, quotient(growth[0], growth[1]), "stack-scaling");
}

void reproduce_stacking(struct lab *lab)
{
    const struct sweep *sweep = lab_run(lab, "astronomy", MCU_WINDOW);
    double least = INFINITY;
    for (uint32_t point = point_at(sweep, 1) + SIZES; point < sweep->point_count; point++)
        least = fmin(least, PERCENT * hit_share(sweep, point) / ideal_hits(sweep, point));
    lab_claim(lab, exactly(least), "stack-hits");
    uint32_t best = point_at(sweep, 30);
    lab_claim(lab, throughput(sweep, best + PLAIN, stackers[0]), "stack-rate-fa");
    lab_claim(lab, throughput(sweep, best + PLAIN, stackers[1]), "stack-rate");
    lab_claim(lab,
              compared(result_of(sweep, best + PLAIN, stackers[0]),
                       result_of(sweep, best + PLAIN, stackers[1]), MAKESPAN),
              "stack-gain");
    for (uint32_t locality = 1; locality <= 30; locality += 29) {
        uint32_t point = point_at(sweep, locality) + COMPRESSED;
        double each = IN_MB / reads_at(sweep, point);
        lab_claim(lab, scaled(measured(sweep, point, stackers[1], STORAGE_BYTES), each),
                  "stack-storage-%u", locality);
        if (point == best)
            lab_claim(lab, scaled(measured(sweep, point, stackers[1], PEER_BYTES), each),
                      "stack-network-30");
    }
    claim_model(lab, sweep);
    plot_astronomy(lab, sweep);
    scaling(lab);
}
