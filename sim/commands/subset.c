#include "commands/subset.h"

static const struct setting key_settings[] = {
    {"index", "FILE", SETTING_TEXT, offsetof(struct layout_input, index_path),
     .help = "an index of the layout's files, from berth index build"},
    {"key", "KEY", SETTING_TEXT, offsetof(struct layout_input, key),
     .help = "skip the blocks without this key, and let --compute follow its bytes"},
};
const struct setting_group key_group = {SETTING_GROUP("A sub-dataset", key_settings)};

static const struct setting subset_settings[] = {
    {"gamma-shape", "K", SETTING_NUMBER, offsetof(struct scenario, subset.shape),
     "without an index: draw its bytes in each task from a Gamma distribution of this shape, as "
     "berth curve gamma assumes (default: 1.2)",
     .least = 1e-3, .most = 1e6},
    {"gamma-scale", "SIZE", SETTING_SIZE, offsetof(struct scenario, subset.scale_bytes),
     "and of this scale (default: 7MB)", .least = 1},
};
const struct setting_group subset_group = {SETTING_GROUP("A sub-dataset", subset_settings)};

void subset_bind(struct command_line *line, struct layout_input *input, struct scenario *scenario)
{
    line_bind(line, &key_group, input);
    line_bind(line, &subset_group, scenario);
}

void subset_settle(struct command_line *line, bool has_layout)
{
    const char *drawn = line_given_in(line, &subset_group);
    bool is_indexed = line_given(line, "index");
    if (is_indexed != line_given(line, "key"))
        fail_usage("--index and --key go together; give --%s too", is_indexed ? "key" : "index");
    if (is_indexed && drawn)
        fail_usage("--index and --%s both give the sub-dataset; drop one", drawn);
    if (is_indexed && !has_layout)
        fail_usage("--index needs the layout of its files; give a LAYOUT, or draw a sub-dataset "
                   "with --gamma-shape");
    if (drawn) {
        line_suggest(line, "gamma-shape", "1.2");
        line_suggest(line, "gamma-scale", "7MB");
    }
}
