/* Time LEMON on assign.c's problem: assign_lemon METHOD SIDE SHAPE TASKS NODES SPREAD.
 * SIDE is where the flow starts, at the `tasks` or at the `nodes`. */
#include <algorithm>
#include <map>
#include <numeric>
#include <string>
#include <vector>

#include <lemon/cost_scaling.h>
#include <lemon/network_simplex.h>
#include <lemon/static_graph.h>

#include "multi_input.h"

namespace
{

using Graph = lemon::StaticDigraph;
using Simplex = lemon::NetworkSimplex<Graph, int, long long>;
using Scaling = lemon::CostScaling<Graph, int, long long>;

struct Arc {
    int tail, head, capacity;
    long long cost;
};

/* Tasks come first, then nodes, then the hub. A leftover goes straight to the hub. A cost is
 * the bytes lost against the task's best node, and ceiling becomes the sum of those bests. */
std::vector<Arc> list_arcs(const bench_job &job, long long &ceiling)
{
    const berth_layout &layout = job.layout;
    int tasks = int(job.tasks.count), nodes = int(layout.node_count), hub = tasks + nodes;
    std::vector<Arc> arcs;
    for (int task = 0; task < tasks; task++) {
        std::map<int, long long> local;
        for (uint32_t b = job.tasks.input_start[task]; b < job.tasks.input_start[task + 1]; b++)
            for (uint32_t r = layout.replica_start[b]; r < layout.replica_start[b + 1]; r++)
                local[int(layout.replica_node[r])] += (long long)layout.block_bytes[b];
        long long most = 0;
        for (auto [node, bytes] : local)
            most = std::max(most, bytes);
        for (auto [node, bytes] : local)
            arcs.push_back({task, tasks + node, 1, most - bytes});
        arcs.push_back({task, hub, 1, most});
        ceiling += most;
    }
    for (int node = 0; node < nodes; node++)
        arcs.push_back({tasks + node, hub, (tasks - 1) / nodes + 1, 0});
    return arcs;
}

/* Costs are divided by their common unit, which saves cost scaling most of its phases. */
struct Network {
    Graph graph;
    Graph::ArcMap<int> capacity{graph};
    Graph::ArcMap<long long> cost{graph};
    Graph::NodeMap<int> supply{graph};
    long long unit = 0, ceiling = 0;

    Network(const bench_job &job, bool from_nodes)
    {
        std::vector<Arc> arcs = list_arcs(job, ceiling);
        for (Arc &arc : arcs) {
            unit = std::gcd(unit, arc.cost);
            if (from_nodes)
                std::swap(arc.tail, arc.head);
        }
        std::stable_sort(arcs.begin(), arcs.end(), [](Arc a, Arc b) { return a.tail < b.tail; });
        std::vector<std::pair<int, int>> ends;
        for (const Arc &arc : arcs)
            ends.emplace_back(arc.tail, arc.head);
        int tasks = int(job.tasks.count), hub = tasks + int(job.layout.node_count);
        graph.build(hub + 1, ends.begin(), ends.end());
        for (size_t at = 0; at < arcs.size(); at++) {
            capacity[Graph::arc(int(at))] = arcs[at].capacity;
            cost[Graph::arc(int(at))] = arcs[at].cost / unit;
        }
        int sign = from_nodes ? -1 : 1;
        for (int vertex = 0; vertex <= hub; vertex++)
            supply[Graph::node(vertex)] = sign * (vertex < tasks ? 1 : vertex == hub ? -tasks : 0);
    }
};

template <typename Solver, typename Variant> void measure(const Network &network, Variant variant)
{
    bench_timer timer = bench_timer_make();
    long long bytes = 0;
    while (bench_again(&timer)) {
        Solver solver(network.graph);
        solver.upperMap(network.capacity).costMap(network.cost).supplyMap(network.supply);
        bench_start(&timer);
        if (solver.run(variant) != Solver::OPTIMAL)
            bench_fail("LEMON found no optimum");
        bench_stop(&timer);
        bytes = network.ceiling - solver.totalCost() * network.unit;
    }
    bench_report(&timer, uint64_t(bytes));
}

} // namespace

int main(int argc, char **argv)
{
    if (argc != 7)
        bench_fail("usage: assign_lemon METHOD tasks|nodes SHAPE TASKS NODES SPREAD");
    const std::map<std::string, Simplex::PivotRule> rules{{"first", Simplex::FIRST_ELIGIBLE},
                                                          {"block", Simplex::BLOCK_SEARCH},
                                                          {"candidate", Simplex::CANDIDATE_LIST},
                                                          {"altering", Simplex::ALTERING_LIST}};
    const std::map<std::string, Scaling::Method> methods{{"push", Scaling::PUSH},
                                                         {"augment", Scaling::AUGMENT},
                                                         {"partial", Scaling::PARTIAL_AUGMENT}};
    bench_job job = bench_job_make(argv + 3);
    Network network(job, std::string(argv[2]) == "nodes");
    if (rules.count(argv[1]))
        measure<Simplex>(network, rules.at(argv[1]));
    else if (methods.count(argv[1]))
        measure<Scaling>(network, methods.at(argv[1]));
    else
        bench_fail(
            "the method must be first, block, candidate, altering, push, augment or partial");
    bench_job_free(&job);
}
