// Local search on a walk, with the moves known from the travelling salesman problem.
//
// Wherever a node touches one further along, the stretch between them can be reversed, or taken out and put
// back between two other neighbours. If the stretch's own ends touch it is a loop, which can be opened
// anywhere. A move is made if it raises the coherence. Long walks are improved in sections, in parallel.
#include "tree/order/stages.hpp"

#include "tree/order/coherence.hpp"

namespace ddsfc::detail::tree {
namespace {

constexpr Index kSection = 16384;
/// The most places at which one pass tries to open a loop.
constexpr int kOpenings = 16;
/// A move must gain this much, and as much again for every kCostlySpan places that it shifts.
constexpr double kLeastGain = 0.01;
constexpr double kCostlySpan = 2000;
/// The scales of coherence, in blocks of 2x2 or 2x2x2 of the smallest nodes.
constexpr Scales kScalesInBlocks{2, 16};

struct Level {
    const Nodes& tree;
    const Features& features;
    const Graph& graph;
    Scales scales;
    /// Whether the walk has single cells, whose colours must go on alternating.
    bool has_cells;
    /// Each vertex's place in the whole walk when the pass began.
    std::vector<Vertex> places;
};

Coherence coherence_of(const Level& level, const std::vector<Vertex>& vertices) {
    const std::size_t width = level.features.width();
    std::vector<double> features(vertices.size() * width), counts(vertices.size());
    for (std::size_t item = 0; item < vertices.size(); ++item) {
        const NodeId id = level.graph.node(vertices[item]);
        level.features.write(id, &features[item * width]);
        counts[item] = static_cast<double>(level.tree.counts[id]);
    }
    return {std::move(features), width, counts, level.scales};
}

class Section {
public:
    Section(const Level& level, std::vector<Vertex> vertices)
        : level_(level),
          vertices_(std::move(vertices)),
          size_(static_cast<int>(vertices_.size())),
          first_place_(level.places[vertices_[0]]),
          line_(coherence_of(level, vertices_)),
          odd_before_(vertices_.size() + 1) {
        count_odd(0, size_);
    }

    Vertex at(int place) const { return vertices_[line_.item_at(place)]; }

    void sweep(int pass) {
        pass_ = pass;
        for (int begin = 1; begin < size_; ++begin) {
            best_gain_ = 0;
            for_each_neighbour(begin - 1, [&](int other) {
                if (other <= begin) return;
                if (other + 1 < size_ && touch(begin, other + 1)) {
                    consider({begin, other + 1, 1, {Piece{begin, other + 1, true}}});
                }
                if (line_.loop_gain(begin, other) > kLeastGain + best_gain_) relocate(begin, other);
            });
            if (best_gain_ == 0) continue;
            line_.apply(best_);
            count_odd(best_.begin, best_.end);
        }
    }

private:
    bool touch(int a, int b) const { return level_.graph.touch(at(a), at(b)); }

    /// Visits the places in this section of the nodes that touch the one at `place`.
    template <class Visit>
    void for_each_neighbour(int place, const Visit& visit) const {
        for (const Vertex neighbour : level_.graph.neighbours(at(place))) {
            const Vertex item = level_.places[neighbour] - first_place_;  // Wraps round before the section.
            if (item < vertices_.size()) visit(line_.place_of(static_cast<int>(item)));
        }
    }

    /// Looks for a better place for the stretch [begin, end), whose outer neighbours touch.
    void relocate(int begin, int end) {
        open_at(begin, end, begin);
        if (end - begin < 3 || !touch(begin, end - 1)) return;
        const int stride = (end - begin + kOpenings - 1) / kOpenings;
        for (int opening = begin + 1 + pass_ % stride; opening < end; opening += stride)
            open_at(begin, end, opening);
    }

    /// Tries every step that could take the stretch as [opening, end) followed by [begin, opening).
    void open_at(int begin, int end, int opening) {
        int known = opening, other = (opening == begin ? end : opening) - 1;
        const auto degree = [&](int place) {
            const auto neighbours = level_.graph.neighbours(at(place));
            return neighbours.end() - neighbours.begin();
        };
        if (degree(other) < degree(known)) std::swap(known, other);
        for_each_neighbour(known, [&](int neighbour) {
            for (const bool before : {true, false}) {
                const int step = before ? neighbour + 1 : neighbour;
                if (step == 0 || step == size_ || (begin <= step && step <= end)) continue;
                if (!touch(other, before ? step : step - 1)) continue;
                const bool reversed = before != (known == opening);
                Move move{std::min(begin, step), std::max(end, step)};
                move.add(end, step, false);
                move.add(reversed ? begin : opening, reversed ? opening : end, reversed);
                move.add(reversed ? opening : begin, reversed ? end : opening, reversed);
                move.add(step, begin, false);
                consider(move);
            }
        });
    }

    void consider(const Move& move) {
        if (level_.has_cells && !keeps_colours(move)) return;
        const double gain = line_.gain(move) - kLeastGain * (1 + (move.end - move.begin) / kCostlySpan);
        if (gain <= best_gain_) return;
        best_gain_ = gain;
        best_ = move;
    }

    /// A cell's colour is the parity of its place among all cells, which a move must not change.
    bool keeps_colours(const Move& move) const {
        int before = odd_before_[move.begin];
        for (int i = 0; i < move.count; ++i) {
            const Piece& piece = move.pieces[i];
            const int odd = odd_before_[piece.end] - odd_before_[piece.begin];
            const int was = piece.reversed ? odd_before_[piece.end] + 1 : odd_before_[piece.begin];
            if (odd > 0 && (before + was) % 2 == 1) return false;
            before += odd;
        }
        return true;
    }

    void count_odd(int begin, int end) {
        for (int place = begin; level_.has_cells && place < end; ++place) {
            odd_before_[place + 1] =
                odd_before_[place] + static_cast<int>(level_.graph.box(at(place)).cells() & 1);
        }
    }

    const Level& level_;
    std::vector<Vertex> vertices_;
    int size_;
    Vertex first_place_;
    Coherence line_;
    /// For each place, how many nodes before it have an odd number of cells.
    std::vector<int> odd_before_;

    int pass_ = 0;
    double best_gain_ = 0;
    Move best_;
};

/// The mean count of the smallest nodes that are not empty.
double typical_count(const Nodes& tree, const Graph& graph, const std::vector<Vertex>& order, int level) {
    Mean mean;
    for (const Vertex vertex : order) {
        const NodeId id = graph.node(vertex);
        if (tree.nodes[id].level == level && tree.counts[id] > 0)
            mean.add(static_cast<double>(tree.counts[id]));
    }
    return mean.get();
}

}  // namespace

void regroup(const Nodes& tree, const Features& features, const Graph& graph, int level, int pass,
             std::vector<Vertex>& order, Runner& runner) {
    const double block = typical_count(tree, graph, order, level) * (1 << tree.dimensions);
    Level shared{tree,       features,
                 graph,      {kScalesInBlocks[0] * block, kScalesInBlocks[1] * block},
                 level == 0, std::vector<Vertex>(order.size())};
    for (Vertex place = 0; place < order.size(); ++place) shared.places[order[place]] = place;

    // Every other pass shifts the borders between sections.
    const auto size = static_cast<Index>(order.size());
    const Index shift = size > kSection && pass % 2 == 1 ? kSection / 2 : 0;
    runner.for_ranges(size + shift, kSection, [&](Index from, Index to) {
        const Index begin = std::max<Index>(from - shift, 0), end = to - shift;
        Section section(shared, {order.begin() + begin, order.begin() + end});
        section.sweep(pass);
        for (Index place = begin; place < end; ++place)
            order[place] = section.at(static_cast<int>(place - begin));
    });
}

}  // namespace ddsfc::detail::tree
