/* A scenario file: YAML, or JSON, that maps settings to values. What the keys mean is not known
 * here. */
#ifndef SIM_INPUT_TEXT_SCENARIO_YAML_H
#define SIM_INPUT_TEXT_SCENARIO_YAML_H

#include <stddef.h>

#include "base/message.h"
#include "base/names.h"

struct scenario_value {
    char *text; /* NULL for null */
    uint64_t line;
};

struct scenario_entry {
    char *key;
    uint64_t line;
    bool is_varied;       /* it stands in the mapping under "vary" */
    uint32_t alternative; /* under which it stands, from 1; or 0 */
    bool is_list;
    bool is_json; /* its key is in double quotes */
    struct scenario_value *values;
    size_t count, capacity;
};

/* Zeroed, it is empty. No key comes twice in one mapping, and only a list can have no value. */
struct scenario_file {
    const char *name; /* for messages */
    struct scenario_entry *entries;
    size_t count, capacity;
    struct names alternatives;
};

/* Each fills an empty file, which is to be freed whatever the result. */
bool read_scenario(const char *path, struct scenario_file *file, struct error *error);
bool parse_scenario(const char *name, const char *text, struct scenario_file *file,
                    struct error *error);

void scenario_file_free(struct scenario_file *file);

#endif
