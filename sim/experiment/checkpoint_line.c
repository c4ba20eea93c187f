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

void entry_begin(struct draft *line, const char *kind)
{
    line->out = open_memstream(&line->bytes, &line->length);
    if (!line->out)
        out_of_memory();
    fprintf(line->out, "%*s%s", LEAD, "", kind);
}

void entry_put_text(struct draft *line, const char *name, const char *value)
{
    fprintf(line->out, " %s=", name);
    for (const unsigned char *at = (const unsigned char *)value; *at; at++)
        fprintf(line->out, *at <= ' ' || *at == '%' ? "%%%02X" : "%c", *at);
}

void entry_put_numbers(struct draft *line, const char *name, const double *numbers, size_t count)
{
    entry_put_text(line, name, "");
    for (size_t i = 0; i < count; i++)
        fprintf(line->out, "%s%.17g", i ? "," : "", numbers[i]);
}

void entry_put_number(struct draft *line, const char *name, double number)
{
    entry_put_numbers(line, name, &number, 1);
}

void entry_seal(struct draft *line)
{
    fputc('\n', line->out);
    if (ferror(line->out) || fclose(line->out) != 0)
        out_of_memory();
    memcpy(line->bytes, lead_of(line->bytes, line->length - 1).text, LEAD);
}

bool entry_read(struct entry *entry, char *line, size_t length)
{
    if (length <= LEAD || line[length - 1] != '\n')
        return false;
    length -= line[length - 2] == '\r' ? 2 : 1;
    if (length < LEAD || memcmp(line, lead_of(line, length).text, LEAD) != 0)
        return false;
    line[length] = '\0';
    char *rest = line + LEAD;
    entry->kind = strsep(&rest, " ");
    for (entry->count = 0; rest; entry->count++) {
        char *value = strsep(&rest, " "), *name = strsep(&value, "=");
        if (!value)
            return false;
        RESERVE(entry->fields, entry->capacity, entry->count + 1);
        entry->fields[entry->count] = (struct entry_field){name, value};
    }
    return true;
}

const char *entry_text(const struct entry *entry, const char *name)
{
    for (size_t i = 0; i < entry->count; i++)
        if (strcmp(entry->fields[i].name, name) == 0)
            return entry->fields[i].value;
    return NULL;
}

bool entry_number(const struct entry *entry, const char *name, double *number)
{
    const char *text = entry_text(entry, name);
    if (!text)
        return false;
    char *end;
    *number = strtod(text, &end);
    return end > text && !*end;
}

bool entry_count(const struct entry *entry, const char *name, uint32_t *count)
{
    double number;
    if (!entry_number(entry, name, &number) || number < 0 || number > UINT32_MAX ||
        number != floor(number))
        return false;
    *count = (uint32_t)number;
    return true;
}

double *entry_numbers(const struct entry *entry, const char *name, uint32_t *count)
{
    const char *text = entry_text(entry, name);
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
