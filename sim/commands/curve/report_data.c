#include "commands/curve/report.h"

const char *const curve_names[] = {"local", "served", "gamma", NULL};
const char *const rule_names[] = {"any", "nearest", "racks"};

void curves_put_rows(struct table *table, const struct curves *curves)
{
    for (uint32_t index = 0; index < curves->request.node_count; index++) {
        const struct curve *curve = &curves->items[index];
        for (uint32_t i = 0; i < curve->point_count; i++) {
            const struct curve_point *point = &curve->points[i];
            table_row(table);
            put_count(table, "nodes", curve->nodes);
            put_number(table, "x", point->x);
            put_number(table, "cdf", point->theory.at_most);
            put_number(table, "tail", point->theory.above);
            put_number(table, "simulated", curve->trial_count ? point->simulated[0].mean : NAN);
        }
    }
}

static void put_verdict(yajl_gen json, const char *key, const struct verdict *verdict)
{
    json_object(json, key);
    json_put_truth(json, "agrees", verdict->agrees);
    json_put_number(json, "p_value", verdict->p_value);
    json_put_number(json, "gap", verdict->gap);
    json_end_object(json);
}

static void put_point(yajl_gen json, enum curve_kind kind, const struct curve *curve,
                      const struct curve_point *point)
{
    json_object(json, NULL);
    json_put_number(json, "x", point->x);
    json_put_number(json, kind == CURVE_GAMMA ? "density" : "mass", point->theory.mass);
    json_put_number(json, "cdf", point->theory.at_most);
    json_put_number(json, "tail", point->theory.above);
    if (kind != CURVE_LOCAL) {
        json_put_number(json, "nodes_at_most", point->theory.nodes_at_most);
        json_put_number(json, "nodes_above", point->theory.nodes_above);
        json_put_number(json, "busiest_tail", law_at(&curve->busiest, point->x).above);
    }
    if (kind == CURVE_SERVED)
        json_put_number(json, "double_sum_cdf", point->double_sum);
    if (curve->has_rival) {
        json_put_number(json, "rival_cdf", point->rival.at_most);
        json_put_number(json, "rival_tail", point->rival.above);
    }
    for (uint32_t i = 0; i < curve->trial_count; i++) {
        char *key = i ? text_format("simulated_%s", rule_names[curve->trials[i].rule]) : NULL;
        json_put_estimate(json, i ? key : "simulated", point->simulated[i]);
        free(key);
    }
    json_end_object(json);
}

static void put_trial(yajl_gen json, enum curve_kind kind, const struct curve *curve,
                      const struct trial *trial)
{
    json_object(json, NULL);
    if (kind != CURVE_GAMMA)
        json_put_text(json, "rule", rule_names[trial->rule]);
    json_put_number(json, "mean", trial->mean);
    json_put_number(json, "deviation", trial->deviation);
    put_verdict(json, "verdict", &trial->verdict);
    if (curve->has_rival)
        put_verdict(json, "rival_verdict", &trial->rival_verdict);
    if (kind != CURVE_LOCAL) {
        json_put_number(json, "busiest_median", trial->busiest_median);
        json_put_number(json, "busiest_p95", trial->busiest_high);
        json_put_number(json, "busiest_gap", trial->busiest_gap);
    }
    json_end_object(json);
}

static void put_curve(yajl_gen json, enum curve_kind kind, const struct curve *curve)
{
    json_object(json, NULL);
    json_put_count(json, "nodes", curve->nodes);
    json_put_number(json, "mean", curve->mean);
    json_put_number(json, "deviation", curve->deviation);
    if (kind == CURVE_LOCAL) {
        json_put_number(json, "even_local", curve->even_local);
        if (curve->trial_count > 0)
            json_put_estimate(json, "even_local_simulated", curve->even_local_runs);
    } else {
        json_put_number(json, "busiest_median", curve->busiest_median);
        json_put_number(json, "busiest_p95", curve->busiest_high);
    }
    const char *rival = kind == CURVE_LOCAL ? "one replica" : "whole blocks";
    json_put_text(json, "rival", curve->has_rival ? rival : NULL);
    json_array(json, "simulations");
    for (uint32_t i = 0; i < curve->trial_count; i++)
        put_trial(json, kind, curve, &curve->trials[i]);
    json_end_array(json);
    json_array(json, "points");
    for (uint32_t i = 0; i < curve->point_count; i++)
        put_point(json, kind, curve, &curve->points[i]);
    json_end_array(json);
    json_end_object(json);
}

void curves_put_json(yajl_gen json, const struct curves *curves, const struct size_fit *fit,
                     const struct statement *settings)
{
    json_put_text(json, "curve", curve_names[curves->request.kind]);
    json_put_settings(json, settings);
    if (fit) {
        json_object(json, "fit");
        json_put_count(json, "sizes", fit->count);
        json_put_number(json, "shape", fit->shape);
        json_put_number(json, "scale", fit->scale);
        put_verdict(json, "verdict", &fit->verdict);
        json_end_object(json);
    }
    json_array(json, "curves");
    for (uint32_t i = 0; i < curves->request.node_count; i++)
        put_curve(json, curves->request.kind, &curves->items[i]);
    json_end_array(json);
}
