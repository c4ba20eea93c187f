#include "experiment/checkpoint_line.h"

#include <math.h>
#include <string.h>

#include <zlib.h>

#include "base/memory.h"

/* The checksum and the space after it. */
enum { LEAD = 9 };

struct lead {
    char text[LEAD + 1];
};

static struct lead lead_of(const char *line, size_t end)
{
    struct lead lead;
    snprintf(lead.text, sizeof lead.text, "%08x ",
             (unsigned)crc32_z(0, (const Bytef *)line + LEAD, end - LEAD));
    return lead;
}

void checkpoint_begin(struct checkpoint_draft *line, const char *kind)
{
    line->out = open_text(&line->bytes, &line->length);
    fprintf(line->out, "%*s%s", LEAD, "", kind);
}

void checkpoint_put_text(struct checkpoint_draft *line, const char *name, const char *value)
{
    fprintf(line->out, " %s=", name);
    for (const unsigned char *at = (const unsigned char *)value; *at; at++)
        fprintf(line->out, *at <= ' ' || *at == '%' ? "%%%02X" : "%c", *at);
}

void checkpoint_put_numbers(struct checkpoint_draft *line, const char *name, const double *numbers,
                            size_t count)
{
    checkpoint_put_text(line, name, "");
    for (size_t i = 0; i < count; i++)
        fprintf(line->out, "%s%.17g", i ? "," : "", numbers[i]);
}

void checkpoint_put_number(struct checkpoint_draft *line, const char *name, double number)
{
    checkpoint_put_numbers(line, name, &number, 1);
}

void checkpoint_seal(struct checkpoint_draft *line)
{
    fputc('\n', line->out);
    close_text(line->out);
    memcpy(line->bytes, lead_of(line->bytes, line->length - 1).text, LEAD);
}

bool checkpoint_read(struct checkpoint *checkpoint, char *line, size_t length)
{
    if (length <= LEAD || line[length - 1] != '\n')
        return false;
    length -= line[length - 2] == '\r' ? 2 : 1;
    if (length < LEAD || memcmp(line, lead_of(line, length).text, LEAD) != 0)
        return false;
    line[length] = '\0';
    char *rest = line + LEAD;
    checkpoint->kind = strsep(&rest, " ");
    for (checkpoint->count = 0; rest; checkpoint->count++) {
        char *value = strsep(&rest, " "), *name = strsep(&value, "=");
        if (!value)
            return false;
        RESERVE(checkpoint->fields, checkpoint->capacity, checkpoint->count + 1);
        checkpoint->fields[checkpoint->count] = (struct checkpoint_field){name, value};
    }
    return true;
}

const char *checkpoint_text(const struct checkpoint *checkpoint, const char *name)
{
    for (size_t i = 0; i < checkpoint->count; i++)
        if (strcmp(checkpoint->fields[i].name, name) == 0)
            return checkpoint->fields[i].value;
    return NULL;
}

bool checkpoint_number(const struct checkpoint *checkpoint, const char *name, double *number)
{
    const char *text = checkpoint_text(checkpoint, name);
    if (!text)
        return false;
    char *end;
    *number = strtod(text, &end);
    return end > text && !*end;
}

bool checkpoint_count(const struct checkpoint *checkpoint, const char *name, uint32_t *count)
{
    double number;
    if (!checkpoint_number(checkpoint, name, &number) || number < 0 || number > UINT32_MAX ||
        number != floor(number))
        return false;
    *count = (uint32_t)number;
    return true;
}

double *checkpoint_numbers(const struct checkpoint *checkpoint, const char *name, uint32_t *count)
{
    const char *text = checkpoint_text(checkpoint, name);
    if (!text)
        return NULL;
    *count = *text != '\0';
    for (const char *at = text; *at; at++)
        *count += *at == ',';
    double *numbers = NEW(double, *count);
    for (uint32_t i = 0; i < *count; i++) {
        char *end;
        numbers[i] = strtod(text, &end);
        if (end == text || (*end && *end != ',')) {
            free(numbers);
            return NULL;
        }
        text = end + 1;
    }
    return numbers;
}
