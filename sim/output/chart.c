#include "output/chart.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/output.h"
#include "output/chart_layout.h"
#include "output/gnuplot.h"

static enum format format_of(const char *path)
{
    static const char *const extensions[] = {
        [FORMAT_SVG] = ".svg", [FORMAT_PNG] = ".png", [FORMAT_PDF] = ".pdf"};
    if (strcmp(path, "-") == 0)
        return FORMAT_TEXT;
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < COUNT_OF(extensions); i++)
        if (strcasecmp(dot, extensions[i]) == 0)
            return (enum format)i;
    fail_usage("cannot tell the format of the plot '%s'; end its name in .svg, .png or .pdf, "
               "or give - to draw in the terminal",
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

/* gnuplot pads each line with spaces, and does not end the last. */
static void run_trimmed(FILE *script, FILE *out)
{
    char *text = NULL, *rest;
    size_t size;
    FILE *padded = open_memstream(&text, &size);
    if (!padded)
        out_of_memory();
    gnuplot_run(script, padded);
    if (fclose(padded) != 0)
        out_of_memory();
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        int length = (int)strlen(line);
        while (length && line[length - 1] == ' ')
            length--;
        fprintf(out, "%.*s\n", length, line);
    }
    free(text);
}

void chart_check(const char *path)
{
    enum format format = format_of(path);
    output_check(path);
    /* A gnuplot built without cairo fails here, on choosing the terminal. */
    struct canvas canvas = {gnuplot_script(), format, 100, 100};
    canvas_choose_terminal(&canvas);
    gnuplot_run(canvas.script, NULL);
}

void chart_draw(const struct chart *chart, const char *path)
{
    enum format format = format_of(path);
    if (!chart->panel_count)
        fail("there is nothing to plot; leave out --plot");
    FILE *script = gnuplot_script();
    chart_write_script(script, chart, format, terminal_cells());
    FILE *out = output_open(path);
    if (format == FORMAT_TEXT)
        run_trimmed(script, out);
    else
        gnuplot_run(script, out);
    output_close(out);
}

void chart_show(const struct chart *chart, struct easel easel)
{
    if (easel.path) {
        chart_draw(chart, easel.path);
        return;
    }
    FILE *script = gnuplot_script();
    chart_write_script(script, chart, FORMAT_SVG, 0);
    char *svg = NULL;
    size_t size;
    FILE *out = open_memstream(&svg, &size);
    if (!out)
        out_of_memory();
    gnuplot_run(script, out);
    if (fclose(out) != 0)
        out_of_memory();
    page_figure(easel.page, svg);
}

bool easel_stands_alone(struct easel easel)
{
    return easel.path && strcmp(easel.path, "-") != 0;
}
