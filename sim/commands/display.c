#include "commands/display.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/output.h"
#include "base/words.h"
#include "output/html.h"
#include "output/jobs.h"
#include "output/plot.h"
#include "output/sentences.h"
#include "output/text.h"

#define AT(member) offsetof(struct display, member)

static const struct setting format_settings[] = {
    {"json", NULL, SETTING_SWITCH, AT(json), .help = "write the result as JSON"},
    {"csv", NULL, SETTING_SWITCH, AT(csv), .help = "write the result as CSV"},
    {"output", "FILE", SETTING_TEXT, AT(output), "where to write it; - is standard output", "-",
     .letter = 'o', .is_written = true},
};
const struct setting_group format_group = {SETTING_GROUP("Output", format_settings)};

static const char *parse_range(const char *text, void *field)
{
    double *range = field;
    const char *dots = strstr(text, "..");
    char *low = text_format("%.*s", dots ? (int)(dots - text) : 0, text);
    bool is_good = dots && !parse_number(low, &range[0]) && !parse_number(dots + 2, &range[1]) &&
                   range[1] - range[0] > 1e-9 * range[1] && range[1] >= 1e-50 && range[1] <= 1e50;
    free(low);
    return is_good ? NULL : "give two rising numbers in the axis's unit, as in 0..250";
}

static const char *parse_pixels(const char *text, void *field)
{
    double *size = field;
    char *width = text_copy(text), *height = strchr(width, 'x');
    if (height)
        *height++ = '\0';
    bool is_good = height && !parse_number(width, &size[0]) && !parse_number(height, &size[1]) &&
                   fmin(size[0], size[1]) >= 200 && fmax(size[0], size[1]) <= 5000;
    free(width);
    return is_good ? NULL : "give a width and a height from 200 to 5000, as in 640x400";
}

static const char *const scales[] = {"auto", "linear", "log", NULL};

static const struct setting plot_settings[] = {
    {"plot", "FILE", SETTING_TEXT, AT(plot),
     .help = "draw to a .svg, .png or .pdf file, or in the terminal with -; NAME.gp gets a "
             "gnuplot script to edit, and NAME.gp.csv its data",
     .is_written = true},
    {"title", "TEXT", SETTING_TEXT, AT(style.title), .help = "the plot's title, or none"},
    {"caption", "TEXT", SETTING_TEXT, AT(style.caption), .help = "the text below it, or none"},
    {"x-label", "TEXT", SETTING_TEXT, AT(style.x.label), .help = "the name of its x axis"},
    {"y-label", "TEXT", SETTING_TEXT, AT(style.y.label), .help = "the name of its y axis"},
    {"x-range", "LOW..HIGH", SETTING_CUSTOM, AT(style.x.range), "the ends of the x axis",
     .parse = parse_range},
    {"y-range", "LOW..HIGH", SETTING_CUSTOM, AT(style.y.range), "the ends of the y axis",
     .parse = parse_range},
    {"x-scale", "NAME", SETTING_CHOICE, AT(style.x.scale), "auto, linear or log",
     .choices = scales},
    {"y-scale", "NAME", SETTING_CHOICE, AT(style.y.scale), "auto, linear or log",
     .choices = scales},
    {"plot-size", "WxH", SETTING_CUSTOM, AT(style.size),
     "in pixels, of which a PDF has 96 to the inch", .parse = parse_pixels},
};
const struct setting_group plot_group = {SETTING_GROUP("Plot", plot_settings)};

static const char *parse_metric(const char *text, void *field)
{
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        if (strcmp(text, metric_name(metric)) == 0) {
            *(uint32_t *)field = metric + 1;
            return NULL;
        }
    }
    return "give a key of the results in --json, such as makespan_seconds or local_share";
}

static const struct setting metric_settings[] = {
    {"metric", "KEY", SETTING_CUSTOM, AT(metric),
     "plot this result of each policy, named as in --json, such as local_share",
     .parse = parse_metric},
};
const struct setting_group metric_group = {SETTING_GROUP("Plot", metric_settings)};

static const struct setting samples_settings[] = {
    {"samples", NULL, SETTING_SWITCH, AT(samples),
     .help = "add each run's results to the JSON, or give the CSV a row for each run"},
};
const struct setting_group samples_group = {SETTING_GROUP("Output", samples_settings)};

static const struct setting report_settings[] = {
    {"report", "FILE.html", SETTING_TEXT, AT(report),
     .help = "write one page to hand on: the finding, the tables, the plots and the command",
     .is_written = true},
    {"question", "TEXT", SETTING_TEXT, AT(question), .help = "the title of --report's page"},
};
const struct setting_group report_group = {SETTING_GROUP("Output", report_settings)};

static const struct setting timeline_settings[] = {
    {"timeline", "FILE", SETTING_TEXT, AT(timeline),
     .help = "write what each worker did in the first run, as JSON that Perfetto opens",
     .is_written = true},
};
const struct setting_group timeline_group = {SETTING_GROUP("Output", timeline_settings)};

static const struct setting jobs_settings[] = {
    {"jobs-csv", "FILE", SETTING_TEXT, AT(jobs),
     .help = "write each job's time and locality under each policy", .is_written = true},
};
const struct setting_group jobs_group = {SETTING_GROUP("Output", jobs_settings)};

static void check_file(const char *flag, const char *path)
{
    if (path && strcmp(path, "-") == 0)
        fail_usage("--%s cannot go to standard output; give it a file", flag);
    if (path)
        output_check(path);
}

static bool is_styled(const struct axis_style *axis, char letter)
{
    if (axis->scale == SCALE_LOG && axis->range[1] > 0 && axis->range[0] <= 0)
        fail_usage("a logarithmic axis cannot reach 0; raise the low end of --%c-range", letter);
    return axis->label || axis->scale != SCALE_AS_IS || axis->range[1] > 0;
}

static void check_style(const struct display *display)
{
    const struct chart_style *style = &display->style;
    bool has_x = is_styled(&style->x, 'x'), has_y = is_styled(&style->y, 'y');
    if (!display->plot && !display->report &&
        (has_x || has_y || style->title || style->caption || style->size[0] > 0 || display->metric))
        fail_usage("the flags of a plot do nothing without --plot; add that, or drop them");
}

void display_check(const struct display *display)
{
    if (display->json && display->csv)
        fail_usage("--json and --csv both replace the table; choose one");
    if (display->samples && !display->json && !display->csv)
        fail_usage("--samples is for programs; add --json or --csv");
    check_style(display);
    output_check(display->output);
    check_file("report", display->report);
    check_file("timeline", display->timeline);
    check_file("jobs-csv", display->jobs);
    if (display->report)
        plot_check("-");
    if (!display->plot)
        return;
    if ((display->json || display->csv) && strcmp(display->plot, "-") == 0 &&
        strcmp(display->output, "-") == 0)
        fail_usage("--plot - would draw in the middle of the %s; plot to a file",
                   display->json ? "JSON" : "CSV");
    plot_check(display->plot);
}

void display_yield(struct display *display, const char *flag, const char *path)
{
    if (path)
        output_check(path);
    if (!path || strcmp(path, "-") != 0)
        return;
    bool shares = strcmp(display->output, "-") == 0;
    if ((shares && (display->json || display->csv)) ||
        (display->plot && strcmp(display->plot, "-") == 0))
        fail_usage("--%s - needs standard output to itself; give it a file", flag);
    if (shares)
        display->output = NULL;
}

char *display_command(const struct command_line *line)
{
    char *command = text_copy("berth");
    for (int i = 0; i < line->count; i++) {
        text_extend(&command, " ");
        append_word(&command, line->words[i]);
    }
    return make_printable(command);
}

struct report display_open(const struct display *display)
{
    struct report report = {.display = display, .began = clock_seconds()};
    if (display->output)
        report.out = output_open(display->output);
    if (report.out && display->json)
        report.json = json_begin(report.out);
    if (report.out && display->csv)
        *(report.csv = NEW(struct table, 1)) = table_as_csv(report.out);
    if (display->report || (report.out && !display->json && !display->csv))
        report.page = NEW(struct page, 1);
    if (display->report || display->plot)
        report.chart = NEW(struct chart, 1);
    return report;
}

static void write_report(const struct report *report, const struct command_line *line,
                         const char *title, const char *source)
{
    char *command = display_command(line);
    bool named = source && strcmp(source, "-") != 0;
    const char *question = report->display->question;
    char *heading =
        question ? text_copy(question)
                 : text_format("%s%s%s", title, named ? ": " : "", named ? basename(source) : "");
    plot_on_page(report->chart, report->page);
    FILE *out = output_open(report->display->report);
    write_html(out, report->page, make_printable(heading), command);
    output_close(out);
    free(heading);
    free(command);
}

void display_close(struct report *report, const struct command_line *line, const char *title,
                   const char *source)
{
    if (report->json)
        json_finish(report->json);
    else if (report->csv)
        table_end(report->csv);
    else if (report->out)
        print_page(report->out, report->page);
    if (report->out)
        output_close(report->out);
    double began = phase_end("write", report->began);
    if (report->chart)
        chart_restyle(report->chart, &report->display->style);
    if (report->display->plot) {
        plot_to_path(report->chart, report->display->plot);
        began = phase_end("plot", began);
    }
    if (report->display->report) {
        write_report(report, line, title, source);
        phase_end("report", began);
    }
    if (report->page)
        page_free(report->page);
    if (report->chart)
        chart_free(report->chart);
    free(report->csv);
    free(report->page);
    free(report->chart);
}

void display_findings(const struct command_line *line, const struct display *display,
                      const struct findings *findings)
{
    struct report report = display_open(display);
    if (report.json)
        findings_put_json(report.json, findings);
    if (report.json && display->samples) {
        struct table samples = table_in_json(report.json, "samples");
        findings_put_samples(&samples, findings);
        table_end(&samples);
    }
    if (report.csv)
        (display->samples ? findings_put_samples : findings_put_rows)(report.csv, findings);
    if (report.page)
        findings_describe(report.page, findings);
    if (report.chart && display->metric)
        findings_plot_metric(report.chart, findings, display->metric - 1);
    else if (report.chart)
        findings_plot(report.chart, findings);
    char *title = findings_title(findings);
    display_close(&report, line, title, findings->sweep ? NULL : findings->source);
    free(title);
    if (display->jobs) {
        FILE *out = output_open(display->jobs);
        jobs_write_csv(out, findings);
        output_close(out);
    }
}
