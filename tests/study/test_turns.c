/* Walks through the jobs, against a search of them all. */
#include <berth/rng.h>

#include "policy/turns.h"
#include "support/test.h"

enum { JOBS = 40, PLACES = 6, STEPS = 4000 };

struct plain_job {
    uint32_t waiting, running;
    unsigned places; /* a bit for each */
    double aside_until;
    bool is_passed;
};

static uint32_t plain_next(const struct plain_job *jobs, bool is_fair, uint32_t place)
{
    uint32_t first = BERTH_NONE;
    for (uint32_t at = 0; at < JOBS; at++) {
        const struct plain_job *job = &jobs[at];
        if (job->waiting == 0 || job->is_passed ||
            (job->aside_until > 0 && !(job->places >> place & 1)))
            continue;
        if (first == BERTH_NONE || (is_fair && job->running < jobs[first].running))
            first = at;
    }
    return first;
}

/* Gives the number of jobs that it met though they were set aside. */
static uint32_t walk(struct turns *turns, struct plain_job *jobs, bool is_fair, berth_rng *rng,
                     double now)
{
    uint32_t place = berth_rng_below(rng, 30) ? berth_rng_below(rng, PLACES) : BERTH_NONE, met = 0;
    for (uint32_t at = 0; at < JOBS; at++) {
        jobs[at].is_passed = false;
        if (jobs[at].aside_until <= now || place == BERTH_NONE)
            jobs[at].aside_until = 0;
    }
    turns_begin(turns, place, now);
    for (uint32_t job; berth_rng_below(rng, 10);) {
        assert_int_equal(job = turns_next(turns), plain_next(jobs, is_fair, place));
        if (job == BERTH_NONE)
            break;
        double until = berth_rng_below(rng, 4) ? now + 1 + berth_rng_below(rng, 20) : 0;
        turns_pass(turns, job, until);
        met += jobs[job].aside_until > 0;
        jobs[job].is_passed = true;
        jobs[job].aside_until = jobs[job].places ? until : 0;
    }
    turns_end(turns);
    double recall = INFINITY;
    for (uint32_t at = 0; at < JOBS; at++)
        recall = jobs[at].aside_until > 0 ? fmin(recall, jobs[at].aside_until) : recall;
    assert_true(turns_next_recall(turns) == recall);
    return met;
}

TEST(a_walk_meets_in_turn_every_job_that_is_not_set_aside_elsewhere)
{
    for (int is_fair = 0; is_fair < 2; is_fair++) {
        berth_rng rng = berth_rng_seed(1);
        struct turns *turns =
            turns_new(&(struct cluster_view){.job_count = JOBS, .is_fair = is_fair}, PLACES);
        struct plain_job jobs[JOBS] = {0};
        for (uint32_t job = 0; job < JOBS; job++) {
            for (uint32_t count = berth_rng_below(&rng, 4); count > 0; count--) {
                uint32_t place = berth_rng_below(&rng, PLACES);
                turns_add_place(turns, job, place);
                jobs[job].places |= 1U << place;
            }
        }
        uint32_t met = 0;
        for (uint32_t step = 0; step < STEPS; step++) {
            uint32_t number = berth_rng_below(&rng, JOBS);
            struct plain_job *job = &jobs[number];
            *job = (struct plain_job){berth_rng_below(&rng, 3), berth_rng_below(&rng, 3),
                                      .places = job->places};
            turns_update(turns, number, job->waiting, job->running);
            if (step % 200 == 199) {
                turns_remove_places(turns, number);
                job->places = 0;
            }
            met += walk(turns, jobs, is_fair, &rng, step);
        }
        assert_true(met > STEPS / 2);
        turns_free(turns);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_walk_meets_in_turn_every_job_that_is_not_set_aside_elsewhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
