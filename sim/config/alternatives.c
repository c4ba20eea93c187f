#include "config/alternatives.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "config/scenario_file.h"

/* Commas may part thousands, and nothing else. Gives what follows the number, or NULL. */
static const char *read_amount(const char *text, double *amount)
{
    char digits[32];
    size_t count = 0;
    for (; *text && strchr("0123456789.,", *text) && count + 1 < sizeof digits; text++) {
        if (*text != ',')
            digits[count++] = *text;
        else if (strspn(text + 1, "0123456789") != 3 || memchr(digits, '.', count))
            return NULL;
    }
    digits[count] = '\0';
    if (parse_number(digits, amount))
        return NULL;
    bool is_scaled = *text && strchr("kKM", *text) && !isalpha((unsigned char)text[1]);
    *amount *= !is_scaled ? 1 : *text == 'M' ? 1e6 : 1e3;
    return *amount < 1e18 ? text + is_scaled : NULL;
}

/* Such as $400,000, 1.2M EUR, or -50k for a saving. */
static bool parse_cost(const char *text, double *cost, struct currency *currency)
{
    bool saves = *text == '-';
    text += saves;
    size_t length = strcspn(text, "0123456789.,-");
    const char *rest = read_amount(text + length, cost);
    if (!rest || length >= sizeof currency->before || strlen(rest) >= sizeof currency->after ||
        strpbrk(rest, "0123456789"))
        return false;
    *currency = (struct currency){0};
    memcpy(currency->before, text, length);
    memcpy(currency->after, rest, strlen(rest));
    *cost = saves ? -*cost : *cost;
    return true;
}

static void read_cost(struct alternatives *all, const struct scenario_entry *entry)
{
    struct currency currency;
    const char *text = entry->is_list ? NULL : entry->values->text;
    if (!text || !parse_cost(text, &all->items[entry->alternative].cost, &currency))
        fail("the cost cannot be read; write it as 400000, $400,000 or 1.2M EUR, and a saving with "
             "a minus in front");
    if (!*currency.before && !*currency.after)
        return;
    if ((*all->currency.before || *all->currency.after) &&
        memcmp(&currency, &all->currency, sizeof currency) != 0)
        fail("this cost has another unit than an earlier one; write them all alike");
    all->currency = currency;
}

struct alternatives alternatives_read(const struct command_line *line,
                                      const struct command_line *model)
{
    const struct scenario_file *file = &line->scenario;
    struct alternatives all = {0};
    if (file->alternatives.count == 0)
        return all;
    all.count = file->alternatives.count + 1;
    all.items = NEW(struct alternative, all.count);
    all.items[0] = (struct alternative){"As it is", NAN};
    for (uint32_t i = 1; i < all.count; i++)
        all.items[i] = (struct alternative){names_get(&file->alternatives, i - 1), NAN};
    for (size_t i = 0; i < file->count; i++) {
        const struct scenario_entry *entry = &file->entries[i];
        if (!entry->alternative)
            continue;
        char *place = scenario_file_place(line, entry->line);
        message_context(place, EXIT_FAILURE);
        if (strcmp(entry->key, "cost") == 0)
            read_cost(&all, entry);
        else if (!line_slot(line, entry->key))
            line_refuse_name(line, entry->key);
        else if (!line_slot(model, entry->key) || strcmp(entry->key, "runs") == 0 ||
                 strcmp(entry->key, "seed") == 0)
            fail("%s must be the same for all alternatives; put it above them", entry->key);
        message_context(NULL, 0);
        free(place);
    }
    return all;
}

bool alternative_sets(const struct command_line *line, uint32_t alternative, const char *name)
{
    for (size_t i = 0; alternative > 0 && i < line->scenario.count; i++)
        if (line->scenario.entries[i].alternative == alternative &&
            strcmp(line->scenario.entries[i].key, name) == 0)
            return true;
    return false;
}

void alternative_give(const struct command_line *line, uint32_t alternative,
                      struct command_line *to)
{
    for (size_t i = 0; alternative > 0 && i < line->scenario.count; i++) {
        const struct scenario_entry *entry = &line->scenario.entries[i];
        const char *text = entry->is_list ? NULL : entry->values->text;
        if (entry->alternative == alternative && strcmp(entry->key, "cost") != 0 &&
            !(text && strcmp(text, "default") == 0))
            scenario_file_give(line, entry, line_slot(to, entry->key));
    }
}
