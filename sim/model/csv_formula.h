/* The rule that keeps a name from being run by a spreadsheet, which CSV's writer and reader share.
 */
#ifndef SIM_MODEL_CSV_FORMULA_H
#define SIM_MODEL_CSV_FORMULA_H

#include <stdbool.h>
#include <string.h>

/* Whether the text is written with an apostrophe before it. Text that would look as if it had been
 * given one needs one too, or reading could not tell the two apart. */
static inline bool needs_apostrophe(const char *text)
{
    while (*text == '\'')
        text++;
    if (*text != '+' && *text != '-')
        return *text == '=' || *text == '@' || *text == '\t' || *text == '\r';
    size_t digits = strspn(++text, "0123456789");
    if (digits && text[digits] == '.')
        digits += 1 + strspn(text + digits + 1, "0123456789");
    return !digits || text[digits];
}

#endif
