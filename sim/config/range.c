#include "config/range.h"

#include <math.h>
#include <string.h>

enum { FIRST, LAST, STEP, TERM_COUNT };

struct term {
    double number;
    const char *unit;
};

/* All in one unit. */
struct range {
    double first, last, step;
    const char *unit;
    bool is_geometric;
};

bool is_range(const struct setting *setting, const char *text)
{
    return setting->kind != SETTING_TEXT && setting->kind != SETTING_TEXTS &&
           strspn(text, "0123456789.") > 0 && strstr(text, "..");
}

/* What is left of 1e2e3 or of "1 2" would pass for a unit, and change any number put before it. */
static bool continues_number(const char *unit)
{
    char *joined = text_format("1%s", unit), *end;
    (void)strtod(joined, &end);
    bool continues = strlen(end) < strlen(unit);
    free(joined);
    return continues;
}

static bool read_term(char *text, struct term *term)
{
    size_t length = strlen(text);
    while (length > 0 && text[length - 1] == ' ')
        text[--length] = '\0';
    char *end;
    term->number = strtod(text, &end);
    term->unit = end + strspn(end, " ");
    return end > text && term->number >= 0 && term->number < 1e15 && !continues_number(term->unit);
}

/* How many of `to` make one of `from`; NAN if they do not measure the same thing. */
static double unit_ratio(const char *from, const char *to)
{
    static const char *(*const parsers[])(const char *, double *) = {parse_time, parse_size,
                                                                     parse_rate};
    if (strcmp(from, to) == 0)
        return 1;
    char *one_from = text_format("1%s", from), *one_to = text_format("1%s", to);
    double ratio = NAN, above, below;
    for (size_t i = 0; i < COUNT_OF(parsers) && *from && *to; i++)
        if (!parsers[i](one_from, &above) && !parsers[i](one_to, &below))
            ratio = above / below;
    free(one_from);
    free(one_to);
    return ratio;
}

static double in_unit(struct term term, const char *unit)
{
    return term.number == 0 ? 0 : term.number * unit_ratio(term.unit, unit);
}

/* The range borrows its unit from the text, which is cut up. */
static const char *read_range(char *text, struct range *range)
{
    char *last = strstr(text, ".."), *step = strchr(last, ':');
    *last = '\0';
    if (step) {
        *step++ = '\0';
        step += strspn(step, " ");
    }
    range->is_geometric = step && (*step == 'x' || *step == '*');
    struct term terms[TERM_COUNT] = {[STEP] = {1, ""}};
    if (last[2] == '.' || !read_term(text, &terms[FIRST]) || !read_term(last + 2, &terms[LAST]) ||
        (step && !read_term(step + range->is_geometric, &terms[STEP])))
        return "write a range as FIRST..LAST:STEP or FIRST..LAST:xFACTOR, with numbers below 1e15";
    if (!step &&
        (*terms[LAST].unit || fmod(terms[FIRST].number, 1) > 0 || fmod(terms[LAST].number, 1) > 0))
        return "add a step, as in 1s..5s:2s, or a factor, as in 1s..8s:x2";
    range->unit = terms[*terms[FIRST].unit ? FIRST : LAST].unit;
    range->first = in_unit(terms[FIRST], range->unit);
    range->last = in_unit(terms[LAST], range->unit);
    range->step = in_unit(terms[STEP], range->is_geometric ? "" : range->unit);
    if (isnan(range->first + range->last + range->step))
        return "give both ends and the step a unit of one kind, and a factor none";
    if (range->last < range->first)
        return "put the lower end first";
    if (range->is_geometric)
        return range->first > 0 && range->step > 1 ? NULL : "start above 0, with a factor above 1";
    return range->step > 0 ? NULL : "give a step above 0";
}

static void add_values(const struct range *range, bool is_whole, uint32_t most,
                       struct texts *values)
{
    double previous = NAN;
    for (uint32_t i = 0; values->count <= most; i++) {
        double value = range->is_geometric ? range->first * pow(range->step, i)
                                           : range->first + i * range->step;
        /* Rounding must not cost the last value, nor a tolerance add one. */
        double stride = range->is_geometric ? value * (1 - 1 / range->step) : range->step;
        if (!isfinite(value) || value > range->last + 1e-9 * stride)
            return;
        if (range->is_geometric && is_whole)
            value = round(value);
        if (value == previous && i < 100 * most)
            continue;
        previous = value;
        char *text = text_format("%.*g%s", value == floor(value) ? 15 : 12, value, range->unit);
        texts_add(values, text, strlen(text));
        free(text);
    }
}

const char *range_expand(const struct setting *setting, const char *text, uint32_t most,
                         struct texts *values)
{
    char *copy = text_copy(text);
    struct range range;
    const char *advice = read_range(copy, &range);
    if (!advice)
        add_values(&range, setting->kind == SETTING_COUNT || setting->kind == SETTING_SEED, most,
                   values);
    free(copy);
    return advice;
}
