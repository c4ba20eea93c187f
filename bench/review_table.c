#include "review_table.h"

#include <math.h>

#include <berth/rng.h>

#include "base/decimal.h"
#include "base/memory.h"

/* Interest is steady within a period. After a film's release it fades by a power law. */
enum { PERIODS = 512, FADING_PERIODS = 8, LETTERS = 1 << 12 };

struct film_list {
    uint32_t count;
    double *release;  /* by film, in periods; some are before the log starts */
    double *interest; /* by film: the sum up to and with it, in the present period */
};

static struct film_list make_films(uint32_t films, berth_rng *rng)
{
    struct film_list list = {films, NEW(double, films), NEW(double, films)};
    list.release[0] = PERIODS / 5.0;
    for (uint32_t film = 1; film < films; film++)
        list.release[film] = PERIODS * (1.25 * berth_rng_unit(rng) - 0.25);
    return list;
}

/* Gives the interest in all films together. */
static double open_period(struct film_list *list, uint32_t period)
{
    double sum = 0;
    for (uint32_t film = 0; film < list->count; film++) {
        double age = 1 + (period - list->release[film]) / FADING_PERIODS;
        list->interest[film] = sum += age >= 1 ? 1 / (age * sqrt(age) * (film + 1)) : 0;
    }
    return sum;
}

static uint32_t draw_film(const struct film_list *list, berth_rng *rng)
{
    double point = berth_rng_unit(rng) * list->interest[list->count - 1];
    uint32_t film = 0;
    for (uint32_t span = list->count; span > 1; span -= span / 2)
        film += list->interest[film + span / 2 - 1] <= point ? span / 2 : 0;
    return film + 1;
}

/* What stands before each field, and after the last. */
static const char *const *marks_of(enum record_format format)
{
    static const char *const csv[] = {"", ",", ",", ",", ",", "\n"};
    static const char *const tsv[] = {"", "\t", "\t", "\t", "\t", "\n"};
    static const char *const plain[] = {"", " ", " ", " ", " ", "\n"};
    static const char *const json[] = {
        "{\"time\":", ",\"film\":", ",\"user\":", ",\"rating\":", ",\"review\":\"", "\"}\n"};
    return format == FORMAT_JSONL ? json
           : format == FORMAT_LOG ? plain
           : format == FORMAT_TSV ? tsv
                                  : csv;
}

struct press {
    FILE *out;
    const char *const *marks;
    uint32_t text_bytes;
    char *letters, *line;
    uint64_t written;
};

static void put_review(struct press *press, uint32_t film, berth_rng *rng)
{
    uint64_t user = 1 + berth_rng_below(rng, 1000000), rating = 1 + berth_rng_below(rng, 5);
    const uint64_t numbers[] = {1000000000 + press->written / 64, film, user, rating};
    char *at = press->line;
    for (size_t field = 0; field < COUNT_OF(numbers); field++)
        at = decimal_whole(stpcpy(at, press->marks[field]), numbers[field]);
    const char *text = press->letters + berth_rng_below(rng, LETTERS);
    at =
        mempcpy(stpcpy(at, press->marks[4]), text, berth_rng_below(rng, 2 * press->text_bytes + 1));
    size_t length = (size_t)(stpcpy(at, press->marks[5]) - press->line);
    fwrite(press->line, 1, length, press->out);
    press->written += length;
}

void write_reviews(FILE *out, const struct review_recipe *recipe)
{
    berth_rng rng = berth_rng_seed(recipe->seed);
    struct film_list list = make_films(recipe->films ? recipe->films : 1, &rng);
    size_t room = LETTERS + 2 * (size_t)recipe->text_bytes;
    struct press press = {
        out, marks_of(recipe->format), recipe->text_bytes, NEW(char, room), NEW(char, room), 0};
    for (size_t i = 0; i < room; i++)
        press.letters[i] = (char)(berth_rng_below(&rng, 6) ? 'a' + berth_rng_below(&rng, 26) : ' ');
    if (recipe->format != FORMAT_JSONL && recipe->format != FORMAT_LOG) {
        const char *mark = press.marks[1];
        press.written =
            (uint64_t)fprintf(out, "time%sfilm%suser%srating%sreview\n", mark, mark, mark, mark);
    }
    double all = 0, past = 0;
    for (uint32_t period = 0; period < PERIODS; period++)
        all += open_period(&list, period);
    for (uint32_t period = 0; period < PERIODS && !ferror(out); period++) {
        double interest = open_period(&list, period);
        past += interest;
        while (interest > 0 && (double)press.written < past / all * (double)recipe->bytes)
            put_review(&press, draw_film(&list, &rng), &rng);
    }
    free(press.letters);
    free(press.line);
    free(list.release);
    free(list.interest);
}
