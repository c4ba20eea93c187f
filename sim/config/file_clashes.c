#include "config/file_clashes.h"

#include <string.h>
#include <sys/stat.h>

#include "base/message.h"
#include "base/words.h"

/* A regular file, or the name that a new one would have in a directory. */
struct location {
    struct stat found;
    const char *new_name;
};

static bool locate(const char *path, struct location *location)
{
    location->new_name = "";
    if (strcmp(path, "-") == 0)
        return false;
    if (stat(path, &location->found) == 0)
        return S_ISREG(location->found.st_mode);
    const char *slash = strrchr(path, '/');
    location->new_name = slash ? slash + 1 : path;
    char *directory = text_format("%.*s.", (int)(location->new_name - path), path);
    bool exists = stat(directory, &location->found) == 0;
    free(directory);
    return exists;
}

static bool is_at(const char *path, const struct location *location)
{
    struct location named;
    return locate(path, &named) && named.found.st_dev == location->found.st_dev &&
           named.found.st_ino == location->found.st_ino &&
           strcmp(named.new_name, location->new_name) == 0;
}

void refuse_clashes(const struct command_line *line)
{
    const struct slot *end = line->slots + line->slot_count;
    for (const struct slot *output = line->slots; output < end; output++) {
        struct location location;
        if (!output->given || !output->setting->is_written || !locate(output->text, &location))
            continue;
        for (const struct slot *other = line->slots; other < end; other++)
            if (other != output && other->given &&
                setting_names_file(other->setting, other->text) && is_at(other->text, &location))
                fail_usage("--%s would replace %.400s, which is also the %s%s; choose another name",
                           output->setting->name, output->text,
                           slot_has_flag(other) ? "file of --" : "", other->setting->name);
        for (uint32_t i = 0; i < line->operand_count && !*location.new_name; i++)
            if (is_at(line->operands[i], &location))
                fail_usage(
                    "--%s would replace %.400s, which is also the input; choose another name",
                    output->setting->name, output->text);
    }
}
