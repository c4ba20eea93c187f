#include "output/chart_tics.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/units.h"

double tics_step(double least, bool whole)
{
    least = (whole ? fmax(least, 1) : least) * (1 - 1e-9);
    double power = pow(10, floor(log10(least))), digit = least / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

/* Takes the label, and drops a tic that lies off the axis. */
static void add(struct scale *scale, double value, struct lines label)
{
    double at = scale_place(scale, value);
    if (!(at >= 0 && at <= 1)) {
        free(label.text);
        return;
    }
    RESERVE(scale->tics, scale->tic_capacity, scale->tic_count + 1);
    scale->tics[scale->tic_count++] = (struct tic){at, label};
}

static void clear(struct scale *scale)
{
    while (scale->tic_count)
        free(scale->tics[--scale->tic_count].label.text);
}

static struct lines number(const struct font *font, double value, double step, double largest)
{
    char text[64];
    int decimals = (int)-floor(log10(step) + 1e-9);
    if (value == 0)
        snprintf(text, sizeof text, "0");
    else if (largest >= 1e9 || largest < 1e-4)
        snprintf(text, sizeof text, "%.12g", value);
    else if (decimals > 0)
        snprintf(text, sizeof text, "%.*f", decimals, value);
    else
        snprintf(text, sizeof text, "%s%s", value < 0 ? "-" : "",
                 show_count((uint64_t)round(fabs(value))).text);
    return lines_shorten(font, text, INFINITY);
}

static struct lines power_of_ten(const struct font *font, int exponent)
{
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char plain[16], text[64] = "10", *to = text + 2;
    snprintf(plain, sizeof plain, "1e%d", exponent);
    for (const char *at = plain + 2; *at; at++)
        to = stpcpy(to, *at == '-' ? "⁻" : raised[*at - '0']);
    return lines_shorten(font, font->size > 0 ? text : plain, INFINITY);
}

static void add_multiples(struct scale *scale, const struct room *room, double spacing, double step)
{
    bool logarithmic = scale->axis->logarithmic;
    double low = logarithmic ? pow(10, scale->low) : scale->low;
    double high = logarithmic ? pow(10, scale->high) : scale->high;
    if (step == 0)
        step = tics_step((high - low) * (spacing / room->length), scale->axis->whole);
    double first = floor(low / step), largest = fmax(fabs(low), fabs(high));
    for (int i = 0; first + i <= high / step + 1; i++)
        add(scale, (first + i) * step, number(room->font, (first + i) * step, step, largest));
}

static void add_decades(struct scale *scale, const struct room *room, double spacing)
{
    double decade = room->length / (scale->high - scale->low);
    int stride = (int)tics_step(0.7 * spacing / decade, true);
    bool plain = scale->low > -4 && scale->high < 7;
    bool halves = decade * log10(2) >= 0.6 * spacing;
    for (int exponent = (int)floor(scale->low); exponent <= scale->high + 1e-6; exponent++) {
        double power = pow(10, exponent);
        if (scale->axis->whole && exponent < 0)
            continue;
        for (int digit = 1; digit < 10; digit++) {
            bool named = digit == 1 ? exponent % stride == 0 : halves && (digit == 2 || digit == 5);
            if (named && (plain || halves))
                add(scale, digit * power,
                    number(room->font, digit * power, power, plain ? 1 : power));
            else if (named)
                add(scale, power, power_of_ten(room->font, exponent));
            else if (room->font->size > 0 && decade >= (digit == 1 ? 4 : 36))
                add(scale, digit * power, (struct lines){0});
        }
    }
}

static void add_numbers(struct scale *scale, const struct room *room, double spacing, double step)
{
    if (scale->axis->logarithmic && scale->high - scale->low >= 0.8)
        add_decades(scale, room, spacing);
    else
        add_multiples(scale, room, spacing, step);
}

/* Blank each label that runs into the one before. Returns how many are left. */
static size_t part_labels(struct scale *scale, const struct room *room, bool *collided)
{
    double taken = -INFINITY;
    size_t left = 0;
    *collided = false;
    for (size_t i = 0; i < scale->tic_count; i++) {
        struct tic *tic = &scale->tics[i];
        if (!tic->label.count)
            continue;
        if (tic->at * room->length - tic->label.width / 2 < taken) {
            *collided = true;
            tic->label.count = 0;
            continue;
        }
        left++;
        taken = tic->at * room->length + tic->label.width / 2 + room->font->line;
    }
    return left;
}

/* One line each, and only every so many where there is not `needed` room for each. */
static void add_short_names(struct scale *scale, const struct room *room, double needed,
                            double width)
{
    double apart = ceil(needed * (scale->high - scale->low) / room->length);
    size_t stride = (size_t)fmax(1, fmin(apart, (double)scale->axis->name_count));
    for (size_t i = 0; i < scale->axis->name_count; i += stride)
        add(scale, (double)i, lines_shorten(room->font, scale->axis->names[i], width));
}

/* Level if they fit in three lines, else slanted, else upright. A terminal cannot turn text. */
static void add_names_across(struct scale *scale, const struct room *room)
{
    const struct font *font = room->font;
    double slot = room->length / (scale->high - scale->low), gap = font->size > 0 ? 6 : 1,
           longest = 0;
    bool level = true;
    for (size_t i = 0; i < scale->axis->name_count; i++) {
        struct lines name = lines_wrap(font, scale->axis->names[i], slot - gap);
        level &=
            font->size > 0 ? !name.split_word && name.count <= 3 : !name.split_word || slot >= 5;
        level &= name.width <= slot - gap;
        longest = fmax(longest, font_width(font, name.count ? scale->axis->names[i] : ""));
        add(scale, (double)i, name);
    }
    if (level)
        return;
    clear(scale);
    if (font->size == 0) {
        add_short_names(scale, room, fmin(longest, room->depth) + 2, room->depth);
        return;
    }
    /* A slanted name reaches left, where there is only the margin of the other axis. */
    scale->angle = slot >= 1.3 * font->line && longest * M_SQRT1_2 <= slot / 2 + 50 ? 45 : 90;
    add_short_names(scale, room, font->line, 2 * room->depth);
}

void tics_across(struct scale *scale, const struct room *room)
{
    if (scale->axis->name_count) {
        add_names_across(scale, room);
        return;
    }
    /* Spread the tics until their labels part, but one label alone would give no scale. */
    const double growth = 1.3;
    double spacing = room->spacing;
    for (;;) {
        bool collided;
        add_numbers(scale, room, spacing, 0);
        if (part_labels(scale, room, &collided) < 2 && spacing > room->spacing) {
            clear(scale);
            add_numbers(scale, room, spacing / growth, 0);
            part_labels(scale, room, &collided);
            return;
        }
        if (!collided)
            return;
        clear(scale);
        spacing *= growth;
    }
}

void tics_up(struct scale *scale, const struct room *room, double step)
{
    if (scale->axis->name_count)
        add_short_names(scale, room, room->font->line, room->depth);
    else
        add_numbers(scale, room, room->spacing, step);
}
