// Algorithm 2 of Zhou, Johnson and Weiskopf 2021: order the top level, then refine down to the leaves.
#include <numeric>

#include "tree/order/stages.hpp"

namespace ddsfc {
namespace {

using namespace detail;
using namespace detail::tree;

constexpr Index kMostPasses = 6;
/// Regrouping may visit this many nodes in all, and this many more for each leaf that is not a particle's.
constexpr Index kFreeVisits = 500'000;
constexpr Index kVisitsPerLeaf = 3;
/// The time of a visit in regrouping, as a multiple of one in refinement.
constexpr Index kVisitTime = 8;

/// The work at one level of the tree.
struct LevelPlan {
    int level;
    /// Of the walk, once it is refined to this level.
    Index length;
    Index passes;

    double visit_time() const { return static_cast<double>(1 + kVisitTime * passes); }
    double time() const { return static_cast<double>(length) * visit_time(); }
};

/// The work from the top level down. Coarse levels, where a move does the most good, are regrouped first.
std::vector<LevelPlan> plan(const Nodes& tree, bool regroup) {
    std::array<Index, kMostLevels + 1> nodes{}, leaves{};
    const int top = top_level(tree);
    for (const Node& node : tree.nodes) {
        const int level = node.children == 0 ? std::min<int>(node.level, top) : node.level;
        ++nodes[level];
        if (node.children == 0) ++leaves[level];
    }
    Index visits = kFreeVisits;
    if (!tree.has_particles())
        visits += kVisitsPerLeaf * std::accumulate(leaves.begin(), leaves.end(), Index{0});

    std::vector<LevelPlan> levels;
    Index larger_leaves = 0, fresh = 0;
    for (int level = top; level >= 0 && nodes[level] > 0; --level) {
        LevelPlan work{level, nodes[level] + larger_leaves, 0};
        fresh += nodes[level];
        if (regroup && fresh * 8 >= work.length) {  // Else too little has changed since the last passes.
            work.passes = std::min(kMostPasses, visits / work.length);
            visits -= work.passes * work.length;
            fresh = 0;
        }
        levels.push_back(work);
        larger_leaves += leaves[level];
    }
    return levels;
}

bool has_jump(const Nodes& tree, const Walk& walk) {
    const auto apart = [&](NodeId a, NodeId b) { return !touch(tree.box(a), tree.box(b)); };
    return !tree.has_particles() && std::adjacent_find(walk.begin(), walk.end(), apart) != walk.end();
}

void improve(const Nodes& tree, const Features& features, const LevelPlan& work, Walk& walk, Runner& runner) {
    const bool jumps = has_jump(tree, walk);
    if (!jumps && work.passes == 0) return;
    const Graph graph(tree, walk, work.level);
    std::vector<Vertex> order = graph.vertices();
    if (jumps) mend(graph, order, runner.part(0));
    for (int pass = 0; pass < work.passes; ++pass) {
        regroup(tree, features, graph, work.level, pass, order,
                runner.part(1 / static_cast<double>(work.passes)));
    }
    walk = graph.walk(std::move(order));
}

TreeCurve record(const Nodes& tree, const Walk& walk, Runner& runner) {
    TreeCurve curve;
    curve.channels = tree.channels;
    curve.frame = tree.frame;
    curve.leaves.shape = to_coordinates(tree.grid.sides, tree.dimensions);
    curve.leaves.origins.resize(walk.size() * tree.dimensions);
    curve.leaves.sizes.resize(walk.size());
    curve.values.resize(walk.size() * tree.channels);
    curve.counts.resize(walk.size());
    runner.for_ranges(static_cast<Index>(walk.size()), 1 << 16, [&](Index begin, Index end) {
        for (Index i = begin; i < end; ++i) {
            const Node& leaf = tree.nodes[walk[i]];
            std::reverse_copy(leaf.origin.data(), leaf.origin.data() + tree.dimensions,
                              &curve.leaves.origins[i * tree.dimensions]);
            std::copy_n(tree.values_of(walk[i]), tree.channels, &curve.values[i * tree.channels]);
            curve.leaves.sizes[i] = Index{1} << leaf.level;
            curve.counts[i] = tree.counts[walk[i]];
        }
    });
    curve.input_order.reserve(tree.rows.size());
    for (std::size_t i = 0; i < walk.size() && !tree.rows.empty(); ++i) {
        const auto first = tree.rows.begin() + tree.first_row[walk[i]];
        curve.input_order.insert(curve.input_order.end(), first,
                                 first + (tree.has_particles() ? curve.counts[i] : 1));
    }
    return curve;
}

}  // namespace

TreeCurve tree_curve(const Tree& source, const TreeCurveOptions& options) {
    check_share(options.alpha, "alpha");
    const Nodes& tree = *source.nodes_;
    Runner runner(options.execution);
    const Features features(tree, options.alpha);
    const std::vector<LevelPlan> levels = plan(tree, options.regroup);

    auto [walk, method] = order_top_level(tree, features, levels.front().level, options, runner.part(0.02));
    double time = 0;
    for (const LevelPlan& work : levels) time += work.time();
    for (const LevelPlan& work : levels) {
        Runner& part = runner.part(0.93 * work.time() / time);
        if (work.level < levels.front().level)
            walk = refine(tree, features, walk, part.part(1 / work.visit_time()));
        improve(tree, features, work, walk, part.rest());
    }
    if (!tree.has_particles()) mend_cells(tree, walk, runner.part(0));
    TreeCurve curve = record(tree, walk, runner.rest());
    curve.method = method;
    runner.finish();
    return curve;
}

}  // namespace ddsfc
