#include "base/words.h"
#include "commands/place/setrep.h"
#include "output/heat.h"
#include "output/sentences.h"

enum { MOST_SHOWN = 10 };

/* Two readers stand between us and the file: the shell, and then Hadoop, which takes the word for
 * a pattern. The caller frees the text. */
static char *command_for(const struct setrep *setrep, uint32_t file)
{
    char *pattern = text_copy("");
    for (const char *at = names_get(&setrep->heat.catalog->file_names, file); *at; at++)
        text_extend(&pattern, strchr("\\*?[]{}", *at) ? "\\%c" : "%c", *at);
    char *command = text_format("hdfs dfs -setrep %u ", setrep->replicas[file]);
    append_word(&command, pattern);
    free(pattern);
    return command;
}

void setrep_conclude(struct page *page, const struct setrep *setrep)
{
    uint32_t first = 0;
    while (setrep->file_count > 0 && !setrep->replicas[first])
        first++;
    if (setrep->file_count == 1)
        page_more(page, "%s is hot. With %u replicas",
                  names_get(&setrep->heat.catalog->file_names, first), setrep->replicas[first]);
    else if (setrep->file_count > 1)
        page_more(page, "With more replicas of %s hot files", show_count(setrep->file_count).text);
    if (setrep->file_count > 0)
        page_more(page, " (%s more), reads take %s less time under %s.",
                  show_bytes(setrep->added_bytes).text, show_share(setrep_gain(setrep)).text,
                  setrep->policy->name);
    else if (setrep->added_bytes == 0)
        page_more(page,
                  "No hot file can have another replica, with these nodes' room and a "
                  "--replica-budget of %s.",
                  show_bytes(setrep->budget).text);
    else if (setrep->reads == 0)
        page_more(page, "The history has too many reads at once to try more replicas.");
    else
        page_more(page,
                  "More replicas of the hot files would save under %.0f%% of the reads' time.",
                  100 * LEAST_GAIN);
}

void setrep_describe(struct page *page, const struct setrep *setrep)
{
    page_heat(page, &setrep->heat);
    if (setrep->file_count == 0)
        return;
    page_heading(page, "More replicas");
    page_paragraph(
        page,
        "%s of the history's reads were simulated together. From its arrival, one "
        "takes %s on average, and %s after these commands, which use %s of a budget of %s.",
        show_count(setrep->reads).text, show_time(setrep->seconds[BEFORE]).text,
        show_time(setrep->seconds[AFTER]).text, show_bytes(setrep->added_bytes).text,
        show_bytes(setrep->budget).text);
    struct table table = table_on_page(page);
    uint32_t shown = 0;
    for (uint32_t file = 0; file < setrep->heat.catalog->file_names.count && shown < MOST_SHOWN;
         file++) {
        if (!setrep->replicas[file])
            continue;
        /* A page would put ? for a control character, and make that another file's command. */
        char *command = command_for(setrep, file), *printable = make_printable(text_copy(command));
        if (strcmp(command, printable) == 0 && !strstr(command, NO_BREAK)) {
            table_row(&table);
            put_text(&table, "command", command);
            shown++;
        }
        free(printable);
        free(command);
    }
    if (shown < setrep->file_count)
        page_paragraph(page, "--setrep FILE writes all %s.", show_count(setrep->file_count).text);
}

void setrep_put_json(yajl_gen json, const struct setrep *setrep)
{
    json_put_heat(json, &setrep->heat);
    json_object(json, "setrep");
    json_put_number(json, "added_bytes", setrep->file_count ? setrep->added_bytes : 0);
    json_put_number(json, "gain", setrep->reads ? setrep_gain(setrep) : NAN);
    json_put_number(json, "seconds_before", setrep->reads ? setrep->seconds[BEFORE] : NAN);
    json_put_number(json, "seconds_after", setrep->reads ? setrep->seconds[AFTER] : NAN);
    struct table table = table_in_json(json, "files");
    for (uint32_t file = 0; file < setrep->heat.catalog->file_names.count; file++) {
        if (!setrep->replicas[file])
            continue;
        char *command = command_for(setrep, file);
        table_row(&table);
        put_text(&table, "file", names_get(&setrep->heat.catalog->file_names, file));
        put_count(&table, "replicas", setrep->replicas[file]);
        put_text(&table, "command", command);
        free(command);
    }
    table_end(&table);
    json_end_object(json);
}

void setrep_write(FILE *out, const struct setrep *setrep)
{
    for (uint32_t file = 0; file < setrep->heat.catalog->file_names.count; file++) {
        char *command = setrep->replicas[file] ? command_for(setrep, file) : NULL;
        if (command)
            fprintf(out, "%s\n", command);
        free(command);
    }
}
