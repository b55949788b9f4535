// The public entry points for graphs, and a graph's nested order. Its chunks are runs of nodes in the order
// of a k-d tree, so time and memory do not depend on how the caller numbers them.
#include <numeric>

#include "common/strays.hpp"
#include "ddsfc/graph.hpp"
#include "graph/arguments.hpp"
#include "graph/cell_features.hpp"
#include "graph/cloud.hpp"
#include "graph/hops.hpp"
#include "graph/neighbours.hpp"
#include "graph/nesting.hpp"
#include "grid/arguments.hpp"
#include "terraces/curve.hpp"

namespace ddsfc {
namespace {

using namespace detail;

constexpr Index kChunkNodes = Index{1} << 14;

/// The side of a column, from the median radius of subtrees of about as many points.
double column_side(const KdTree& tree, Index nodes, Index axes, float column) {
    Index run = 1;
    while (static_cast<float>(2 * run) <= 1.5F * column) run *= 2;
    run = std::min(run, nodes);
    std::vector<double> sides;
    for (Index first = 0; first + run <= nodes; first += run) {
        double variance = 0;
        for (Index k = 0; k < axes; ++k) {
            double sum = 0, squares = 0;
            for (Index i = first; i < first + run; ++i) {
                const double offset = tree.at(i)[k] - tree.at(first)[k];
                sum += offset;
                squares += offset * offset;
            }
            variance += (squares - sum * sum / static_cast<double>(run)) / static_cast<double>(run);
        }
        // A square's radius is 0.41 of its side, and a cube's 0.5.
        if (variance > 0) sides.push_back(std::sqrt(variance * column / static_cast<double>(run)) / 0.45);
    }
    if (sides.empty()) return 1;
    std::sort(sides.begin(), sides.end());
    return std::max(sides[sides.size() / 2], 1e-9);
}

class GraphChunks {
public:
    GraphChunks(const CellFeatures& features, const TableView& positions, const std::int32_t* labels,
                Runner& runner)
        : features_(features),
          tree_(positions, runner),
          labels_(labels),
          nodes_(positions.rows),
          axes_(positions.columns),
          side_(column_side(tree_, nodes_, axes_, Weights::column_of(nodes_))),
          inner_(size()) {}

    Index size() const { return (nodes_ + kChunkNodes - 1) / kChunkNodes; }
    int extra_axes() const { return static_cast<int>(std::max<Index>(axes_ - 3, 0)); }
    int columns() const { return features_.count() + extra_axes(); }
    RegionId node(Index chunk, RegionId leaf) const { return tree_.order()[chunk * kChunkNodes + leaf]; }

    /// Keeps the edges within chunks, and returns the others as contacts between places in the tree's order.
    std::vector<Contact> deal(const EdgeView& edges, Runner& runner) {
        std::vector<RegionId> places(nodes_);
        for (RegionId place = 0; place < nodes_; ++place) places[tree_.order()[place]] = place;
        std::vector<Contact> across;
        for (Index i = 0; i < edges.count; ++i) {
            const Index a = edges.nodes[2 * i], b = edges.nodes[2 * i + 1];
            if (i % (Index{1} << 20) == 0) runner.report(i, edges.count);
            if (a == b || label(a) != label(b)) continue;
            const auto [low, high] = std::minmax(places[a], places[b]);
            if (low / kChunkNodes != high / kChunkNodes) {
                across.push_back({low, high, 0});
            } else {
                inner_[low / kChunkNodes].push_back(low % kChunkNodes * kChunkNodes + high % kChunkNodes);
            }
        }
        return across;
    }

    void list_leaves(Index chunk, ChunkLeaves& leaves) const {
        const auto count = static_cast<RegionId>(std::min(kChunkNodes, nodes_ - chunk * kChunkNodes));
        leaves.graph.width = kFeatures + columns();
        leaves.graph.rows.assign(std::size_t{count} * leaves.graph.width, 0);
        leaves.labels.resize(count);
        for (RegionId leaf = 0; leaf < count; ++leaf) {
            float* row = leaves.graph[leaf];
            row[kSize] = 1;
            features_.read({node(chunk, leaf), 0, 0}, 1, row + kFeatures, 1);
            for (Index k = 0; k < axes_; ++k) {
                const double from_middle = tree_.at(chunk * kChunkNodes + leaf)[k] - tree_.at(nodes_ / 2)[k];
                row[kCentroid + k + (k < 3 ? 0 : features_.count())] =
                    static_cast<float>(from_middle / side_);
            }
            leaves.labels[leaf] = label(node(chunk, leaf));
        }
    }

    /// Sorted, so that the order and repeats of the caller's edges change nothing.
    void take_contacts(Index chunk, std::vector<Contact>& contacts) {
        std::vector<RegionId> pairs = std::move(inner_[chunk]);
        std::sort(pairs.begin(), pairs.end());
        pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
        contacts.clear();
        for (const RegionId pair : pairs)
            contacts.push_back({pair / RegionId{kChunkNodes}, pair % RegionId{kChunkNodes}, 0});
    }

private:
    std::int32_t label(Index node) const { return labels_ == nullptr ? 0 : labels_[node]; }

    const CellFeatures& features_;
    KdTree tree_;
    const std::int32_t* labels_;
    Index nodes_, axes_;
    double side_;
    std::vector<std::vector<RegionId>> inner_;  ///< By chunk: each edge as its two leaves in one number.
};

std::vector<Index> nested_order(const CellFeatures& features, const TableView& positions,
                                const EdgeView& edges, const GraphCurveOptions& options, Runner& runner) {
    GraphChunks chunks(features, positions, options.labels, runner.part(0.25));
    std::vector<Contact> across = chunks.deal(edges, runner.part(0.05));
    const Weights weights(positions.rows, features.channels(), chunks.extra_axes(), options.alpha);
    Nesting nesting(chunks.size(), chunks.columns(), weights);

    std::vector<RegionId> regions(positions.rows);  // By place, numbered within the chunk.
    const auto merge = [&](Index chunk, Nesting::Scratch& scratch) {
        chunks.list_leaves(chunk, scratch.leaves);
        chunks.take_contacts(chunk, scratch.leaves.graph.contacts);
        const std::vector<RegionId>& outcomes = nesting.merge_chunk(chunk, scratch);
        std::copy(outcomes.begin(), outcomes.end(), regions.begin() + chunk * kChunkNodes);
    };
    for_each_with<Nesting::Scratch>(runner.part(0.35), chunks.size(), merge, weights);

    const std::vector<RegionId> firsts = nesting.first_regions();
    for (Contact& contact : across) {
        for (RegionId* place : {&contact.a, &contact.b})
            *place = firsts[*place / kChunkNodes] + regions[*place];
    }
    drop_repeats(across);
    std::vector<ContactRun> runs(1);
    runs[0].contacts = std::move(across);
    std::vector<Index> order(nesting.merge_rest(std::move(runs), runner.part(0.2)));

    const auto write = [&](Index chunk, Nesting::Scratch& scratch) {
        chunks.list_leaves(chunk, scratch.leaves);
        nesting.order_chunk(chunk, scratch, [&](const std::vector<RegionId>& run, Index place) {
            for (std::size_t i = 1; i + 1 < run.size(); ++i) order[place++] = chunks.node(chunk, run[i]);
        });
    };
    for_each_with<Nesting::Scratch>(runner.rest(), chunks.size(), write, weights);
    return order;
}

}  // namespace

std::vector<Index> graph_curve(const TableView& values, const EdgeView& edges,
                               const GraphCurveOptions& options) {
    const Index nodes = values.rows;
    const bool has_positions = check_graph(values, edges, options.positions);
    check_share(options.alpha, "alpha");
    check_scale(options.scale);
    check_levels(options.levels);
    if (options.method == Method::terraces) {
        check_one_channel(values.columns);
    } else if (options.method != Method::nested && options.method != Method::automatic) {
        refuse("a graph's method must be nested or terraces");
    }
    const WithoutStrays given(has_positions ? options.positions : TableView{});
    TableView positions = given.positions();

    Runner runner(options.execution);
    std::vector<double> hops;
    if (!has_positions) {
        hops = hop_positions(nodes, edges, runner.part(0.2));
        positions = {hops.data(), nodes, kLandmarks};
    }
    std::vector<Index> order;
    if (options.method == Method::terraces) {
        const Terrain terrain(values, edges, nullptr, options.labels, runner.part(0.15));
        order = terraces_of_graph(terrain, positions, options, runner.rest());
    } else {
        const GridView line = grid_view(values.data, {1, nodes}, values.columns);
        const Lattice lattice(line.shape);
        const CellFeatures features(line, lattice, options.scale, runner.part(0.02));
        order = nested_order(features, positions, edges, options, runner.rest());
    }
    runner.finish();
    return order;
}

std::vector<Index> near_neighbours(const TableView& positions, const Execution& execution) {
    check_node_count(positions.rows);
    check_positions(positions, positions.rows);
    Runner runner(execution);
    std::vector<Index> edges;
    for (const auto& [a, b] : cloud_edges(positions, runner.rest())) edges.insert(edges.end(), {a, b});
    runner.finish();
    return edges;
}

}  // namespace ddsfc
