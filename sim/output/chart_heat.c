#include "output/chart_heat.h"

#include <math.h>

#include "base/memory.h"
#include "base/units.h"

static const char characters[] = ".:+*#";

enum { SHADES = sizeof characters - 1 };

/* From a pale blue, which still shows on white, to a dark one. */
static unsigned colour_of(double share)
{
    static const double pale[] = {0xd6, 0xe8, 0xf5}, dark[] = {0x08, 0x30, 0x6b};
    unsigned colour = 0;
    for (size_t i = 0; i < COUNT_OF(pale); i++)
        colour = colour << 8 | (unsigned)lround(pale[i] + share * (dark[i] - pale[i]));
    return colour;
}

/* Equal neighbours are one box, and boxes overlap a little, or seams would show between them. */
static void write_boxes(FILE *script, const struct heat *heat)
{
    double step = 1 / (double)heat->side, lap = 0.002;
    fputs("$heat << END\n-2 -2 -2 -1 -2 -1 0\n", script);
    for (size_t row = 0; row < heat->side; row++) {
        const double *values = heat->values + row * heat->side;
        for (size_t first = 0, end = 0; first < heat->side; first = end) {
            while (++end < heat->side && values[end] == values[first])
                continue;
            if (values[first] > 0)
                fprintf(script, "0 0 %.4f %.4f %.4f %.4f %u\n", (double)first * step,
                        fmin(1, (double)end * step + lap), (double)row * step,
                        fmin(1, (double)(row + 1) * step + lap),
                        colour_of(values[first] / heat->most));
        }
    }
    fputs("END\n", script);
}

static void write_characters(FILE *script, const struct heat *heat, const struct frame *frame,
                             int shade)
{
    int width = (int)frame->x.length, height = (int)frame->y.length;
    fprintf(script, "$heat%d << END\n-1 -1\n", shade);
    for (int cell = 0; cell < width * height; cell++) {
        int across = cell % width, up = cell / width;
        size_t column = (size_t)((across + 0.999) / width * (double)heat->side);
        size_t row = (size_t)((up + 0.999) / height * (double)heat->side);
        if ((int)ceil(SHADES * heat->values[row * heat->side + column] / heat->most) == shade + 1)
            fprintf(script, "%.5f %.5f\n", (across + 1.0) / width, (up + 1.0) / height);
    }
    fputs("END\n", script);
}

void heat_write(const struct canvas *canvas, const struct heat *heat, const struct frame *frame)
{
    if (canvas->format != FORMAT_TEXT)
        write_boxes(canvas->script, heat);
    for (int shade = 0; canvas->format == FORMAT_TEXT && shade < SHADES; shade++)
        write_characters(canvas->script, heat, frame, shade);
}

void heat_plot(const struct canvas *canvas)
{
    if (canvas->format != FORMAT_TEXT)
        fputs(", $heat using 1:2:3:4:5:6:7 with boxxyerror fc rgb variable fs solid 1 noborder",
              canvas->script);
    for (int shade = 0; canvas->format == FORMAT_TEXT && shade < SHADES; shade++)
        fprintf(canvas->script, ", $heat%d with points pt '%c'", shade, characters[shade]);
}

char *heat_key(const struct heat *heat, bool as_text)
{
    if (as_text)
        return text_format("blank is 0, and %s rise to %s", characters,
                           show_exact(heat->most).text);
    return text_format("white is 0, and the darkest is %s", show_exact(heat->most).text);
}
