#include "commands/index/recipe.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/words.h"

static void put(char **note, const char *name, const char *value)
{
    text_extend(note, "%s=", name);
    for (; *value; value++)
        text_extend(note, *value == '\n' ? "\\n" : *value == '\\' ? "\\\\" : "%c", *value);
    text_extend(note, "\n");
}

char *recipe_to_note(const struct index_recipe *recipe)
{
    const struct key_choice *choice = &recipe->choice;
    char *note = NULL;
    put(&note, "key", choice->key);
    if (choice->format != FORMAT_AUTO)
        put(&note, "format", record_formats[choice->format]);
    if (*choice->separator.text)
        put(&note, "separator", choice->separator.text);
    if (choice->escape != ESCAPE_AUTO)
        put(&note, "escape", escape_names[choice->escape]);
    if (choice->has_header)
        put(&note, "header", "true");
    if (choice->no_quotes)
        put(&note, "no-quotes", "true");
    if (recipe->home)
        put(&note, "home", recipe->home);
    return note;
}

static const char *unescaped(char *value)
{
    char *to = value;
    for (const char *from = value; *from; from++) {
        bool is_escape = from[0] == '\\' && from[1];
        from += is_escape;
        *to++ = (char)(is_escape && *from == 'n' ? '\n' : *from);
    }
    *to = '\0';
    return value;
}

void recipe_from_note(struct index_recipe *recipe, char *note)
{
    struct key_choice *choice = &recipe->choice;
    *recipe = (struct index_recipe){.choice.is_rescan = true};
    for (char *line; (line = strsep(&note, "\n"));) {
        const char *name = strsep(&line, "="), *value = line ? unescaped(line) : "";
        if (strcmp(name, "key") == 0)
            choice->key = value;
        if (strcmp(name, "home") == 0)
            recipe->home = value;
        if (strcmp(name, "separator") == 0)
            snprintf(choice->separator.text, sizeof choice->separator.text, "%s", value);
        choice->has_header |= strcmp(name, "header") == 0;
        choice->no_quotes |= strcmp(name, "no-quotes") == 0;
        for (uint32_t i = 0; strcmp(name, "format") == 0 && record_formats[i]; i++)
            choice->format = strcmp(value, record_formats[i]) == 0 ? i : choice->format;
        for (uint32_t i = 0; strcmp(name, "escape") == 0 && escape_names[i]; i++)
            choice->escape = strcmp(value, escape_names[i]) == 0 ? i : choice->escape;
    }
}
