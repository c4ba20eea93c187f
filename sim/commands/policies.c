#include "commands/policies.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/message.h"
#include "base/words.h"
#include "commands/plugin.h"
#include "config/help.h"

static struct policy policy_named(const char *name)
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

/* Where :NAME=VALUE first follows, unless all of it names a file; else NULL. */
static const char *find_parameters(const char *name)
{
    const char *colon = access(name, F_OK) == 0 ? NULL : strchr(name, ':');
    while (colon && colon[1 + strcspn(colon + 1, ":/=")] != '=')
        colon = strchr(colon + 1, ':');
    return colon;
}

struct policy find_policy(const char *name)
{
    const char *parameters = find_parameters(name);
    if (!parameters)
        return policy_named(name);
    char bare[PATH_MAX];
    snprintf(bare, sizeof bare, "%.*s", (int)(parameters - name), name);
    struct policy policy = policy_named(bare);
    if (!policy.start)
        fail_usage("policy %.200s takes no parameters; drop \"%.200s\"", bare, parameters);
    policy.name = name;
    policy.parameters = parameters;
    return policy;
}

void explain_policies(void)
{
    putchar('\n');
    for (size_t i = 0; i < policy_count; i++) {
        char *term = text_format("  %s", policies[i].name);
        print_term(term, policies[i].summary);
        free(term);
    }
    print_term("  ./FILE.so", "your own, compiled against berth/policy.h or berth/dispatch.h; "
                              "parameters follow as :NAME=VALUE");
}
