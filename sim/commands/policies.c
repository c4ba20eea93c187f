#include "commands/policies.h"

#include <string.h>

#include "base/message.h"
#include "base/words.h"
#include "commands/plugin.h"
#include "config/help.h"

struct policy find_policy(const char *name)
{
    if (strchr(name, '/'))
        return load_policy(name);
    if (strchr(name, '.'))
        fail_usage("there is no policy \"%.200s\"; to load a file, write ./%.200s", name, name);
    for (size_t i = 0; i < policy_count; i++)
        if (strcasecmp(policies[i].name, name) == 0)
            return policies[i];
    const char **names = NEW(const char *, policy_count);
    for (size_t i = 0; i < policy_count; i++)
        names[i] = policies[i].name;
    char known[512], *joined = join_words(names, policy_count, "or");
    snprintf(known, sizeof known, "%s", joined);
    free(joined);
    free(names);
    fail_usage("there is no policy \"%.200s\"; give %s", name, known);
}

void explain_policies(void)
{
    putchar('\n');
    for (size_t i = 0; i < policy_count; i++) {
        char *term = text_format("  %s", policies[i].name);
        print_term(term, policies[i].summary);
        free(term);
    }
    print_term("  ./FILE.so", "your own, compiled against berth/dispatch.h");
}
