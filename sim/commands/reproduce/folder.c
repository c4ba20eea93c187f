#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/words.h"
#include "commands/reproduce/verdicts.h"
#include "output/html.h"
#include "output/plot.h"

static void make_directories(const char *directory)
{
    char *path = text_format("%s/", directory);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            fail("cannot make the directory %s: %s; give --out another", path, strerror(errno));
        *slash = '/';
    }
    free(path);
}

void folder_prepare(const char *directory)
{
    plot_check("-");
    make_directories(directory);
    char *path = text_format("%s/index.html", directory);
    output_check(path);
    free(path);
}

static FILE *open_in(const char *directory, const char *name, const char *extension)
{
    char *path = text_format("%s/%s.%s", directory, name, extension);
    FILE *out = output_open(path);
    free(path);
    return out;
}

static void write_figure(const char *directory, const struct figure *figure)
{
    char *stem = text_format("%s/%s-%s", directory, figure->paper, figure->name);
    char *script = text_format("%s.gp", stem), *csv = text_format("%s.csv", stem);
    text_extend(&stem, ".svg");
    plot_to_script(&figure->chart, script, csv);
    plot_to_path(&figure->chart, stem);
    free(stem);
    free(script);
    free(csv);
}

void folder_write(const char *directory, const struct lab *lab, const char *command)
{
    for (size_t i = 0; i < lab->figure_count; i++)
        write_figure(directory, &lab->figures[i]);
    for (size_t i = 0; i < lab->run_count; i++) {
        FILE *out = open_in(directory, lab->runs[i].scenario->name, "yaml");
        fputs(lab->runs[i].scenario->text, out);
        output_close(out);
    }
    FILE *out = open_in(directory, "claims", "csv");
    struct table claims = table_as_csv(out);
    verdicts_put_rows(&claims, lab);
    table_end(&claims);
    output_close(out);

    struct page page = {.figures_stay = true};
    verdicts_describe(&page, lab, true);
    out = open_in(directory, "index", "html");
    write_html(out, &page, "The papers' results beside ours", command);
    output_close(out);
    page_free(&page);
}
