#include "config/setting.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/words.h"

bool setting_takes_commas(const struct setting *setting)
{
    return setting->value && strstr(setting->value, ",...");
}

bool setting_names_file(const struct setting *setting, const char *text)
{
    if (setting->slash_marks_file)
        return strchr(text, '/');
    return setting->value &&
           (!strncmp(setting->value, "FILE", 4) || !strcmp(setting->value, "DIR"));
}

bool split_list(const char *text, const char *separators, struct texts *list)
{
    do {
        text += strspn(text, " ");
        size_t length = strcspn(text, separators), kept = length;
        while (kept > 0 && text[kept - 1] == ' ')
            kept--;
        if (kept == 0)
            return false;
        texts_add(list, text, kept);
        text += length;
    } while (*text++);
    return true;
}

static char *parse_switch(const char *text, bool *is_on)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(words[i], text) == 0) {
            *is_on = i % 2;
            return NULL;
        }
    }
    return text_copy("give true or false");
}

static char *parse_choice(const char *const *choices, const char *text, uint32_t *choice)
{
    uint32_t count = 0;
    for (; choices[count]; count++) {
        if (strcasecmp(choices[count], text) == 0) {
            *choice = count;
            return NULL;
        }
    }
    char *list = join_words(choices, count, "or"), *advice = text_format("give %s", list);
    free(list);
    return advice;
}

static char *parse_seed(const char *text, uint64_t *seed)
{
    errno = 0;
    *seed = strtoull(text, NULL, 10);
    if (*text && !text[strspn(text, "0123456789")] && errno == 0)
        return NULL;
    return text_format("give a whole number from 0 to %" PRIu64, UINT64_MAX);
}

static char *parse_count(const struct setting *setting, const char *text, uint32_t *count)
{
    double value, most = setting->most > 0 ? setting->most : INT32_MAX;
    if (parse_number(text, &value) || value != floor(value) || value < setting->least ||
        value > most)
        return text_format("give a whole number from %.0f to %.0f", setting->least, most);
    *count = (uint32_t)value;
    return NULL;
}

static char *parse_quantity(const struct setting *setting, const char *text, void *field)
{
    static const struct {
        const char *(*parse)(const char *text, double *value);
        const char *unit;
    } kinds[] = {[SETTING_SIZE] = {parse_size, "B"},
                 [SETTING_NUMBER] = {parse_number, ""},
                 [SETTING_SHARE] = {parse_share, ""},
                 [SETTING_TIME] = {parse_time, "s"},
                 [SETTING_RATE] = {parse_rate, "B/s"}};
    double value, most = setting->most;
    assert(kinds[setting->kind].parse);
    const char *advice = kinds[setting->kind].parse(text, &value);
    if (advice)
        return text_copy(advice);
    if (most == 0)
        most = setting->kind == SETTING_SIZE ? 1e18 : INFINITY;
    if (value < setting->least)
        return text_format("give at least %g%s", setting->least, kinds[setting->kind].unit);
    if (value > most)
        return text_format("give at most %g%s", most, kinds[setting->kind].unit);
    if (setting->kind == SETTING_SIZE)
        *(uint64_t *)field = (uint64_t)value;
    else
        *(double *)field = value;
    return NULL;
}

char *setting_parse(const struct setting *setting, const char *text, void *field)
{
    switch (setting->kind) {
    case SETTING_SWITCH:
        return parse_switch(text, field);
    case SETTING_COUNT:
        return parse_count(setting, text, field);
    case SETTING_SEED:
        return parse_seed(text, field);
    case SETTING_CHOICE:
        return parse_choice(setting->choices, text, field);
    case SETTING_TEXT:
        *(const char **)field = text;
        return *text ? NULL : text_copy("give a value that is not empty");
    case SETTING_TEXTS:
        texts_add(field, text, strlen(text));
        return *text ? NULL : text_copy("give a value that is not empty");
    case SETTING_LIST:
        return split_list(text, ",", field)
                   ? NULL
                   : text_copy("give values parted by commas, with none empty");
    case SETTING_CUSTOM: {
        const char *advice = setting->parse(text, field);
        return advice ? text_copy(advice) : NULL;
    }
    default:
        return parse_quantity(setting, text, field);
    }
}

struct shown setting_number(const struct setting *setting, const void *field)
{
    struct shown number = {""};
    switch (setting->kind) {
    case SETTING_SWITCH:
        return *(const bool *)field ? (struct shown){"true"} : (struct shown){"false"};
    case SETTING_COUNT:
        return show_exact(*(const uint32_t *)field);
    case SETTING_SEED:
    case SETTING_SIZE:
        snprintf(number.text, sizeof number.text, "%" PRIu64, *(const uint64_t *)field);
        return number;
    case SETTING_NUMBER:
    case SETTING_SHARE:
    case SETTING_TIME:
    case SETTING_RATE:
        return isinf(*(const double *)field) ? (struct shown){"null"}
                                             : show_exact(*(const double *)field);
    default:
        return number;
    }
}
