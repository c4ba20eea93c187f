#include "output/plot.h"

#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/output.h"
#include "output/gnuplot.h"
#include "output/plot_script.h"
#include "output/text.h"

static bool ends_in(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static enum plot_format format_of(const char *path)
{
    static const char *const extensions[] = {
        [PLOT_SVG] = ".svg", [PLOT_PNG] = ".png", [PLOT_PDF] = ".pdf"};
    if (strcmp(path, "-") == 0)
        return PLOT_TEXT;
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if (ends_in(path, extensions[i]))
            return (enum plot_format)i;
    fail_usage("cannot tell the format of the plot '%s'; end its name in .svg, .png or .pdf, or in "
               ".gp for gnuplot's script, or give - to draw in the terminal",
               path);
}

/* One short of the width, since some terminals wrap a full line. */
static unsigned terminal_cells(void)
{
    const char *wanted = getenv("COLUMNS");
    long cells = wanted ? strtol(wanted, NULL, 10) : 0;
    struct winsize size;
    if (cells <= 0)
        cells = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
    return (unsigned)(cells < 40 ? 40 : cells > 160 ? 160 : cells) - 1;
}

void plot_check(const char *path)
{
    if (ends_in(path, ".gp")) {
        output_check(path);
        return;
    }
    struct script script = {.format = format_of(path)};
    output_check(path);
    /* A gnuplot built without cairo fails here, on choosing the terminal. */
    script.out = gnuplot_file();
    script_set_terminal(&script, 100, 100);
    gnuplot_run(script.out, gnuplot_file(), NULL);
}

static void draw(const struct chart *chart, enum plot_format format, bool stands_alone, FILE *out)
{
    struct script script = {gnuplot_file(), format, GNUPLOT_DATA, stands_alone, terminal_cells()};
    FILE *data = gnuplot_file();
    chart_write_csv(data, chart);
    script_write(&script, chart);
    gnuplot_run(script.out, data, out);
}

static char *draw_in_memory(const struct chart *chart, enum plot_format format)
{
    char *picture;
    size_t length;
    FILE *out = open_text(&picture, &length);
    draw(chart, format, false, out);
    close_text(out);
    return picture;
}

static void print_caption(FILE *out, const char *text)
{
    int line_count;
    char *lines = wrap_text(text ? text : "", (int)terminal_cells(), &line_count);
    fprintf(out, "%s%s", lines, line_count ? "\n" : "");
    free(lines);
}

/* gnuplot pads each line with spaces, and parts the plots with a form feed. */
static void draw_in_terminal(const struct chart *chart, FILE *out)
{
    char *picture = draw_in_memory(chart, PLOT_TEXT), *rest;
    print_caption(out, chart->title);
    bool after_blank = false;
    for (char *line = strtok_r(picture, "\n\f", &rest); line;
         line = strtok_r(NULL, "\n\f", &rest)) {
        int length = (int)strlen(line);
        while (length && line[length - 1] == ' ')
            length--;
        if (length > 0 || !after_blank)
            fprintf(out, "%.*s\n", length, line);
        after_blank = length == 0;
    }
    print_caption(out, chart->caption);
    free(picture);
}

void plot_to_script(const struct chart *chart, const char *script_path, const char *csv_path)
{
    FILE *data = output_open(csv_path);
    struct script script = {output_open(script_path), PLOT_SVG, basename(csv_path),
                            .stands_alone = true};
    chart_write_csv(data, chart);
    fputs("# Run this with gnuplot, which writes the picture to standard output.\n", script.out);
    script_write(&script, chart);
    output_close(data);
    output_close(script.out);
}

void plot_to_path(const struct chart *chart, const char *path)
{
    if (ends_in(path, ".gp")) {
        char *csv_path = text_format("%s.csv", path);
        plot_to_script(chart, path, csv_path);
        free(csv_path);
        return;
    }
    enum plot_format format = format_of(path);
    FILE *out = output_open(path);
    if (format == PLOT_TEXT)
        draw_in_terminal(chart, out);
    else
        draw(chart, format, true, out);
    output_close(out);
}

void plot_on_page(const struct chart *chart, struct page *page)
{
    page_figure(page, draw_in_memory(chart, PLOT_SVG));
}
