#include "config/window.h"

#include "base/memory.h"
#include "model/scenario.h"

#define AT(member) offsetof(struct scenario, window.member)

static const struct setting settings[] = {
    {"jobs-from", "TIME", SETTING_TIME, AT(from),
     .help = "keep the jobs submitted this long into the trace or later, and start the clock then"},
    {"jobs-until", "TIME", SETTING_TIME, AT(until),
     "keep the jobs submitted less than this long into the trace", .least = 1e-3},
    {"first-jobs", "N", SETTING_COUNT, AT(first_jobs), "of those, keep the first N", .least = 1},
    {"arrival-scale", "FACTOR", SETTING_NUMBER, AT(scale),
     "multiply the times of arrival: 0.5 doubles the load (default: 1)", .least = 1e-9,
     .most = 1000},
};
const struct setting_group window_group = {SETTING_GROUP("The jobs of a trace", settings)};
