#include "base/units.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include <berth/layout.h>

#include "base/decimal.h"
#include "base/memory.h"

/* Read the number at the start, and give what follows it and any spaces; NULL if there is none. */
static const char *leading_number(const char *text, double *value)
{
    text += strspn(text, " ");
    char *end;
    *value = strtod(text, &end);
    size_t length = (size_t)(end - text);
    if (length == 0 || length > strspn(text, "0123456789.eE+-") || !isfinite(*value) ||
        signbit(*value))
        return NULL;
    return end + strspn(end, " ");
}

const char *parse_number(const char *text, double *value)
{
    const char *rest = leading_number(text, value);
    return rest && !*rest ? NULL : "give a number that is not negative, such as 1.5";
}

/* Step over k, M, G, T or P, and the i that makes it binary. */
static double take_prefix(const char **unit)
{
    static const char letters[] = "kmgtp";
    const char *letter = **unit ? strchr(letters, tolower((unsigned char)**unit)) : NULL;
    if (!letter)
        return 1;
    ++*unit;
    bool binary = **unit == 'i' || **unit == 'I';
    *unit += binary;
    return pow(binary || !**unit ? 1024 : 1000, (double)(letter - letters + 1));
}

const char *parse_size(const char *text, double *bytes)
{
    const char *advice = "give a size such as 64MB, 128MiB or 128m";
    const char *unit = leading_number(text, bytes);
    if (!unit)
        return advice;
    *bytes = round(*bytes * take_prefix(&unit));
    if (*unit && strcasecmp(unit, "B") != 0)
        return advice;
    return *bytes <= (double)BERTH_MAX_BYTES ? NULL : "give a size of at most 4096PiB";
}

const char *parse_rate(const char *text, double *bytes_per_second)
{
    if (!strcasecmp(text, "unlimited") || !strcasecmp(text, "none") || !strcasecmp(text, "inf")) {
        *bytes_per_second = INFINITY;
        return NULL;
    }
    const char *advice = "give a rate with its unit, such as 117MB/s (bytes) or 10Gb/s (bits)";
    const char *unit = leading_number(text, bytes_per_second);
    if (!unit)
        return advice;
    /* Someone who writes mb/s may mean either, and the two differ eightfold. */
    bool careless = islower((unsigned char)*unit) && *unit != 'k' && *unit != 'b';
    *bytes_per_second *= take_prefix(&unit);
    if (!isfinite(*bytes_per_second))
        return "give a lower rate, or unlimited";
    if (!strcmp(unit, "B/s") || !strcmp(unit, "Bps"))
        return NULL;
    *bytes_per_second /= 8;
    bool bits = !strcmp(unit, "bps") || !strcasecmp(unit, "bit/s") || !strcasecmp(unit, "bit") ||
                (!strcmp(unit, "b/s") && !careless);
    return bits ? NULL : advice;
}

const char *parse_time(const char *text, double *seconds)
{
    /* Dividing by 1000 gives the double nearest to 0.003; multiplying by 0.001 need not. */
    static const struct {
        const char *name;
        double times, over;
    } units[] = {{"", 1, 1},     {"s", 1, 1},    {"ms", 1, 1e3}, {"us", 1, 1e6},
                 {"ns", 1, 1e9}, {"min", 60, 1}, {"h", 3600, 1}, {"d", 86400, 1}};
    const char *unit = leading_number(text, seconds);
    for (size_t i = 0; unit && i < COUNT_OF(units); i++) {
        if (strcmp(unit, units[i].name) == 0) {
            *seconds = *seconds * units[i].times / units[i].over;
            return *seconds <= MOST_SECONDS ? NULL
                                            : "give a time of at most 1e12s; a number without a "
                                              "unit, such as ms, is seconds";
        }
    }
    return "give a time such as 10ms, 3s or 2min";
}

const char *parse_share(const char *text, double *share)
{
    const char *unit = leading_number(text, share);
    bool percent = unit && strcmp(unit, "%") == 0;
    if (percent)
        *share /= 100;
    return unit && (percent || !*unit) && *share <= 1 ? NULL : "give a share such as 0.5 or 50%";
}

struct shown show_count(uint64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    struct shown shown = {0};
    for (int from = 0, to = 0; from < length; from++) {
        if (from > 0 && (length - from) % 3 == 0)
            shown.text[to++] = ',';
        shown.text[to++] = digits[from];
    }
    return shown;
}

static struct shown with_unit(double value, const char *unit)
{
    struct shown shown;
    double size = fabs(value);
    if (size < 0.09995 || size >= 1e15) {
        snprintf(shown.text, sizeof shown.text, "%.3g%s", value, unit);
    } else {
        int decimals = (size < 99.95) + (size < 9.995) + (size < 0.9995);
        snprintf(shown.text, sizeof shown.text, "%.*f%s", decimals, value, unit);
    }
    return shown;
}

struct shown show_figure(double value)
{
    return with_unit(value, "");
}

struct shown show_bytes(double bytes)
{
    static const char *const units[] = {" kB", " MB", " GB", " TB", " PB", " EB"};
    if (fabs(bytes) < 999.5) {
        struct shown shown;
        snprintf(shown.text, sizeof shown.text, "%.0f B", bytes);
        return shown;
    }
    size_t unit = 0;
    for (bytes /= 1000; fabs(bytes) >= 999.5 && unit + 1 < COUNT_OF(units); unit++)
        bytes /= 1000;
    return with_unit(bytes, units[unit]);
}

struct shown show_time(double seconds)
{
    if (seconds > 0 && seconds < 0.09995)
        return with_unit(seconds * 1000, " ms");
    return with_unit(seconds, " s");
}

struct shown show_share(double share)
{
    struct shown shown;
    if (isnan(share))
        shown = (struct shown){"n/a"};
    else if (share < 0)
        snprintf(shown.text, sizeof shown.text, "%.1f%%", 100 * share);
    else if (share == 0 || share >= 1)
        snprintf(shown.text, sizeof shown.text, "%.0f%%", 100 * share);
    else if (share < 0.0005)
        shown = (struct shown){"<0.1%"};
    else
        snprintf(shown.text, sizeof shown.text, "%.1f%%", fmin(100 * share, 99.9));
    return shown;
}

struct shown show_exact(double value)
{
    struct shown shown;
    if (fabs(value) < 1e18 && value == trunc(value)) {
        shown.text[0] = '-';
        decimal_whole(shown.text + (value < 0), (uint64_t)fabs(value));
        return shown;
    }
    if (decimal_fraction(shown.text, value))
        return shown;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(shown.text, sizeof shown.text, "%.*g", digits, value);
        if (strtod(shown.text, NULL) == value)
            break;
    }
    return shown;
}
