#include "output/chart_text.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/memory.h"

enum { REPLACEMENT = 0xfffd };

/* Step over one character. An ill-formed byte, or what XML forbids, reads as REPLACEMENT. */
static uint32_t next_character(const char **text)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *at = (const unsigned char *)(*text)++;
    if (*at < 0x80)
        return *at;
    if (*at < 0xc0 || *at > 0xf4)
        return REPLACEMENT;
    int more = *at < 0xe0 ? 1 : *at < 0xf0 ? 2 : 3;
    uint32_t code = *at & (0x3fU >> more);
    for (int i = 1; i <= more; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return REPLACEMENT;
        code = code << 6 | (at[i] & 0x3fU);
    }
    *text += more;
    bool surrogate = code >= 0xd800 && code < 0xe000;
    bool unassigned = code > 0x10ffff || (code & 0xfffe) == 0xfffe;
    return code < least[more] || surrogate || unassigned ? REPLACEMENT : code;
}

static char *repair(const char *text)
{
    char *repaired = NEW(char, 3 * strlen(text) + 1), *to = repaired;
    while (*text) {
        const char *start = text;
        uint32_t code = next_character(&text);
        if ((code >= '\t' && code <= '\r') || code == 0x2028 || code == 0x2029)
            *to++ = ' ';
        else if (code < ' ' || (code >= 0x7f && code < 0xa0) || code == REPLACEMENT)
            to = stpcpy(to, "\ufffd");
        else
            to = mempcpy(to, start, (size_t)(text - start));
    }
    return repaired;
}

/* In ems: close to DejaVu Sans, which is the widest of the usual sans-serif fonts. */
static double ems(uint32_t code)
{
    static const struct {
        const char *characters;
        double ems;
    } classes[] = {{" ',.IJijl", 0.32},   {"!()-/:;[\\]|frt", 0.41},
                   {"*?_`cksvxyz", 0.57}, {"#+<=>^w~", 0.84},
                   {"%@MWm", 1},          {"&ABCDGHKNOQRUVXZ", 0.77}};
    if (code == 0xa0)
        code = ' ';
    if (code >= 0x80)
        return code < 0x530 ? 0.8 : code >= 0x2070 && code < 0x20a0 ? 0.53 : 1.05;
    for (size_t i = 0; i < COUNT_OF(classes); i++)
        if (strchr(classes[i].characters, (int)code))
            return classes[i].ems;
    return 0.64;
}

static double advance(const struct font *font, const char **text)
{
    uint32_t code = next_character(text);
    if (font->size == 0)
        return (code >= 0x2e80 && code < 0xd7a4) || code >= 0x1f300 ? 2 : 1;
    return ems(code) * font->size * (font->bold ? 1.14 : 1);
}

double font_width(const struct font *font, const char *text)
{
    double width = 0;
    while (*text)
        width += advance(font, &text);
    return width;
}

/* The end of the longest start that fits, which has at least one character. */
static const char *fitting(const struct font *font, const char *text, double width)
{
    const char *end = text;
    for (const char *at = text; *at; end = at) {
        width -= advance(font, &at);
        if (width < 0 && end > text)
            break;
    }
    return end;
}

/* The last place up to `end` where a line may break, at a space or else within a path or a name. */
static const char *last_break(const char *text, const char *end)
{
    for (const char *at = end; at > text; at--)
        if (*at == ' ' || !*at)
            return at;
    for (const char *at = end; at > text + 1; at--)
        if (strchr("/-_", at[-1]))
            return at;
    return NULL;
}

struct lines lines_wrap(const struct font *font, const char *text, double width)
{
    char *repaired = repair(text ? text : "");
    struct lines lines = {.text = NEW(char, 2 * strlen(repaired) + 1)};
    char *to = lines.text;
    for (const char *at = repaired; *(at += strspn(at, " ")); lines.count++) {
        const char *end = fitting(font, at, width), *gap = last_break(at, end);
        lines.split_word |= !gap;
        end = gap ? gap : end;
        char *line = to;
        to = (char *)mempcpy(to, at, (size_t)(end - at)) + 1;
        lines.width = fmax(lines.width, font_width(font, line));
        at = end;
    }
    free(repaired);
    return lines;
}

struct lines lines_shorten(const struct font *font, const char *text, double width)
{
    char *whole = repair(text ? text : "");
    double excess = font_width(font, whole) - width;
    if (excess > 0) {
        const char *head = fitting(font, whole, width / 2), *tail = head;
        for (excess += font_width(font, "…"); excess > 0 && *tail;)
            excess -= advance(font, &tail);
        char *shorter = text_format("%.*s…%s", (int)(head - whole), whole, tail);
        free(whole);
        whole = shorter;
    }
    return (struct lines){.text = whole, .count = *whole != '\0', .width = font_width(font, whole)};
}
