#include "commands/identity.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>

#include "base/words.h"
#include "experiment/record.h"

/* The files that have been read, so that each is read once. */
struct digests {
    struct names paths;
    uint64_t *of_path;
    size_t capacity;
};

/* A slot's values: the items of a list, or its one text. */
static uint32_t value_count(const struct slot *slot)
{
    return setting_repeats(slot->setting) ? ((const struct texts *)slot->field)->count
                                          : slot->text != NULL;
}

static const char *value_at(const struct slot *slot, uint32_t i)
{
    return setting_repeats(slot->setting) ? ((const struct texts *)slot->field)->items[i]
                                          : slot->text;
}

static bool is_fleeting(const char *path)
{
    struct stat file;
    return strcmp(path, "-") == 0 || strstr(path, "://") ||
           (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

const char *study_fleeting_input(const struct study *study)
{
    for (uint32_t point = 0; point < study->sweep.point_count; point++) {
        const struct command_line *line = &study->setups[point].line;
        for (const struct slot *slot = line->slots; slot < line->slots + line->slot_count; slot++)
            for (uint32_t i = 0; i < value_count(slot); i++)
                if (setting_names_file(slot->setting, value_at(slot, i)) &&
                    is_fleeting(value_at(slot, i)))
                    return value_at(slot, i);
    }
    return NULL;
}

static uint64_t digest_more(uint64_t digest, const char *bytes, size_t length)
{
    return berth_rng_derive(digest, name_hash(bytes, length));
}

static uint64_t digest_file(struct digests *digests, const char *path)
{
    uint32_t known = digests->paths.count, number = names_add(&digests->paths, path, strlen(path));
    if (number < known)
        return digests->of_path[number];
    FILE *file = fopen(path, "re");
    uint64_t digest = 0;
    char bytes[1 << 16];
    for (size_t length; file && (length = fread(bytes, 1, sizeof bytes, file)) > 0;)
        digest = digest_more(digest, bytes, length);
    if (!file || ferror(file))
        fail("cannot read %s again: %s; keep it in place during the run", path, strerror(errno));
    fclose(file);
    RESERVE(digests->of_path, digests->capacity, number + 1);
    return digests->of_path[number] = digest;
}

/* A file counts by its contents and a quantity by its number, however they were written. */
static char *canonical_text(const struct slot *slot, struct digests *digests)
{
    struct shown number = setting_number(slot->setting, slot->field);
    if (*number.text)
        return text_copy(number.text);
    if (slot->setting->kind == SETTING_CHOICE)
        return text_copy(slot->setting->choices[*(const uint32_t *)slot->field]);
    const char *separator = slot->setting->kind == SETTING_LIST ? "," : "\n";
    char *text = text_copy("");
    for (uint32_t i = 0; i < value_count(slot); i++) {
        const char *value = value_at(slot, i);
        text_extend(&text, "%s", i ? separator : "");
        if (setting_names_file(slot->setting, value))
            text_extend(&text, "contents:%016" PRIx64, digest_file(digests, value));
        else
            text_extend(&text, "%s", value);
    }
    return text;
}

static void put_point(struct draft *fields, const struct study *study, uint32_t point,
                      struct digests *digests)
{
    const struct command_line *line = &study->setups[point].line;
    entry_put_number(fields, "runs", study->sweep.points[point].comparison.runs);
    for (const struct slot *slot = line->slots; slot < line->slots + line->slot_count; slot++) {
        if (!slot->text || slot->field == &study->setups[point].runs ||
            slot->group == &hdfs_group || slot->group == &hdfs_walk_group)
            continue;
        char *text = canonical_text(slot, digests);
        entry_put_text(fields, slot->setting->name, text);
        free(text);
    }
}

char *study_header(const struct study *study)
{
    const struct sweep *sweep = &study->sweep;
    struct digests digests = {0};
    struct draft header;
    record_begin_header(&header);
    entry_put_text(&header, "version", BERTH_VERSION);
    char *varied = NULL;
    for (uint32_t i = 0; i < sweep->varied_count; i++)
        text_extend(&varied, "%s%s:%u", i ? "," : "", sweep->varied[i].name,
                    sweep->varied[i].value_count);
    if (varied)
        entry_put_text(&header, "vary", varied);
    put_point(&header, study, 0, &digests);

    uint64_t digest = 0;
    for (uint32_t point = 1; point < sweep->point_count; point++) {
        struct draft fields;
        entry_begin(&fields, "point");
        put_point(&fields, study, point, &digests);
        entry_seal(&fields);
        digest = digest_more(digest, fields.bytes, fields.length);
        free(fields.bytes);
    }
    char digits[17];
    snprintf(digits, sizeof digits, "%016" PRIx64, digest);
    entry_put_text(&header, "digest-of-later-points", digits);
    entry_seal(&header);
    free(varied);
    free(digests.of_path);
    names_free(&digests.paths);
    return header.bytes;
}
