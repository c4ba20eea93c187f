#include "commands/inspect/diagnosis.h"

#include "experiment/law.h"

/* A cause is named when the nodes that it does not touch look random without it. Racks of unequal
 * sizes get some leeway, since the cause also moves replicas between them. */
static bool looks_random(const struct dataset *data, const bool *counted)
{
    const double rack_departure = 0.25;
    struct replica_counts counts;
    replica_counts_take(&counts, data, counted, 0);
    replica_counts_free(&counts);
    return counts.p_value >= SIGNIFICANCE || counts.worst_departure <= SLIGHT_DEPARTURE ||
           (counts.unequal_racks && counts.uneven_p_value >= SIGNIFICANCE &&
            counts.worst_rack_departure <= rack_departure);
}

/* A writer keeps the first replica and sends the others off its rack, so its rack's other nodes
 * and all the rest are judged apart. */
static bool others_look_random(const struct diagnosis *diagnosis, const struct dataset *data)
{
    const berth_layout *layout = &data->layout;
    uint32_t rack = berth_node_rack(layout, diagnosis->fullest);
    bool *counted = NEW(bool, layout->node_count), random = true;
    for (int beside = 0; beside <= 1 && random; beside++) {
        for (uint32_t node = 0; node < layout->node_count; node++)
            counted[node] = diagnosis->counts.nodes[node].counted && node != diagnosis->fullest &&
                            (berth_node_rack(layout, node) == rack) == beside;
        random = looks_random(data, counted);
    }
    free(counted);
    return random;
}

static bool has_one_writer(const struct diagnosis *diagnosis, const struct dataset *data)
{
    const struct replica_counts *counts = &diagnosis->counts;
    const struct node_replicas *top = &counts->nodes[diagnosis->fullest];
    if (top->departure <= 0)
        return false;
    double runner_up = 0;
    for (uint32_t node = 0; node < data->layout.node_count; node++)
        if (node != diagnosis->fullest)
            runner_up = fmax(runner_up, counts->nodes[node].held);
    bool holds_all = top->held == counts->blocks;
    if (holds_all && top->held >= 2 * runner_up)
        return true;
    return (holds_all || top->held >= 1.5 * runner_up) && others_look_random(diagnosis, data);
}

/* The nodes with at most this share of their expected count, if the others look random; else 0. */
static uint32_t count_new_nodes(const struct diagnosis *diagnosis, const struct dataset *data,
                                double share)
{
    bool *old = NEW(bool, data->layout.node_count);
    uint32_t count = diagnosis->unseen;
    for (uint32_t node = 0; node < data->layout.node_count; node++) {
        const struct node_replicas *entry = &diagnosis->counts.nodes[node];
        old[node] = entry->counted && entry->held > share * entry->expected;
        count += entry->counted && !old[node];
    }
    if (count > 0 && !looks_random(data, old))
        count = 0;
    free(old);
    return count;
}

/* Whether even a node that held every block would pass for chance. */
static bool is_too_small(const struct replica_counts *counts)
{
    if (counts->blocks == 0)
        return true;
    double chance = (double)counts->replicas / counts->blocks / counts->node_count;
    return counts->node_count * pow(chance, counts->blocks) >= SIGNIFICANCE;
}

static enum skew_cause find_cause(struct diagnosis *diagnosis, const struct dataset *data)
{
    const struct replica_counts *counts = &diagnosis->counts;
    if (counts->p_value >= SIGNIFICANCE)
        return is_too_small(counts)                  ? SKEW_UNTESTED
               : counts->even_p_value < SIGNIFICANCE ? SKEW_BALANCED
                                                     : SKEW_RANDOM;
    if (counts->worst_departure <= SLIGHT_DEPARTURE && diagnosis->unseen == 0)
        return SKEW_SLIGHT;
    if (has_one_writer(diagnosis, data))
        return SKEW_WRITER;
    static const double shares[] = {0, 0.5, 0.75};
    for (size_t i = 0; i < COUNT_OF(shares) && counts->low_p_value < SIGNIFICANCE; i++) {
        diagnosis->new_nodes = count_new_nodes(diagnosis, data, shares[i]);
        if (diagnosis->new_nodes > 0)
            return SKEW_NEW_NODES;
    }
    return SKEW_UNEXPLAINED;
}

static berth_law node_law(const struct replica_counts *counts, uint32_t node)
{
    return binomial_law(counts->blocks, counts->nodes[node].expected / counts->blocks);
}

/* As berth_law_busiest would give it, for nodes that are not all alike. */
static uint32_t median_of_fullest(const struct replica_counts *counts, uint32_t node_count)
{
    uint32_t low = 0, high = counts->blocks;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        double all = 1, one = 1, expected = -1;
        for (uint32_t node = 0; node < node_count && all >= 0.5; node++) {
            if (counts->nodes[node].expected != expected) {
                berth_law law = node_law(counts, node);
                one = law_at(&law, middle).at_most;
                expected = counts->nodes[node].expected;
            }
            all *= one;
        }
        if (all >= 0.5)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void describe_counts(struct diagnosis *diagnosis, uint32_t node_count)
{
    const struct replica_counts *counts = &diagnosis->counts;
    double mean = (double)counts->replicas / counts->node_count;
    double squares = 0, expected_squares = 0, most_excess = -INFINITY;
    for (uint32_t node = 0; node < node_count; node++) {
        const struct node_replicas *entry = &counts->nodes[node];
        if (!entry->counted)
            continue;
        squares += pow(entry->held - mean, 2);
        expected_squares += pow(entry->expected - mean, 2) +
                            entry->expected * (1 - entry->expected / counts->blocks);
        diagnosis->empty_nodes += entry->held == 0;
        diagnosis->high_nodes += entry->departure > 0;
        diagnosis->low_nodes += entry->departure < 0;
        if (entry->held > diagnosis->most_held)
            diagnosis->most_held = entry->held;
        if (entry->held - entry->expected > most_excess) {
            most_excess = entry->held - entry->expected;
            diagnosis->fullest = node;
        }
    }
    diagnosis->deviation = sqrt(squares / counts->node_count);
    diagnosis->expected_deviation = sqrt(expected_squares / counts->node_count);
    diagnosis->expected_most = median_of_fullest(counts, node_count);
}

void diagnose(struct diagnosis *diagnosis, const struct dataset *data)
{
    const struct catalog *catalog = data->catalog;
    uint32_t node_count = data->layout.node_count;
    *diagnosis = (struct diagnosis){0};
    if (catalog && catalog->reported_nodes > catalog->node_names.count)
        diagnosis->unseen = catalog->reported_nodes - catalog->node_names.count;
    bool *counted = NEW(bool, node_count);
    for (uint32_t node = 0; node < node_count; node++)
        counted[node] = !catalog || catalog->nodes[data->node_origin[node]].state == NODE_LIVE;
    replica_counts_take(&diagnosis->counts, data, counted, diagnosis->unseen);
    free(counted);
    if (diagnosis->counts.blocks > 0)
        describe_counts(diagnosis, node_count);
    diagnosis->cause = find_cause(diagnosis, data);
    /* Unseen empty nodes would overturn these, but not a skew among the others. */
    if (catalog && catalog->may_lack_nodes && diagnosis->cause <= SKEW_SLIGHT)
        diagnosis->cause = SKEW_UNTESTED;
}

void diagnosis_range(const struct diagnosis *diagnosis, uint32_t node, double *low, double *high)
{
    berth_law law = node_law(&diagnosis->counts, node);
    double chance = 0.005 / diagnosis->counts.node_count;
    *low = law_quantile(&law, chance);
    *high = law_quantile(&law, 1 - chance);
}

void diagnosis_free(struct diagnosis *diagnosis)
{
    replica_counts_free(&diagnosis->counts);
}
