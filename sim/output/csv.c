#include "output/csv.h"

#include "model/formula.h"

/* Readers trim what is not quoted, and some take a semicolon or a bar for the separator. */
static bool needs_quotes(const char *text)
{
    const char *at = text;
    bool is_ascii = true;
    for (; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == ',' || *at == '"' || *at == ';' || *at == '|')
            return true;
        is_ascii &= (unsigned char)*at < 0x80;
    }
    return (at > text && (text[0] == ' ' || at[-1] == ' ')) ||
           (!is_ascii && (strstr(text, "\u00a0") || strstr(text, "\ufeff")));
}

void csv_put_text(FILE *out, const char *text)
{
    bool quoted = needs_quotes(text);
    if (quoted)
        putc('"', out);
    if (needs_apostrophe(text))
        putc('\'', out);
    for (; *text; text++) {
        if (*text == '"')
            putc('"', out);
        putc_unlocked(*text, out);
    }
    if (quoted)
        putc('"', out);
}
