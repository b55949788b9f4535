// A jump is moved by Posa's rotations until it closes.
//
// Join one end of the jump to a neighbour of that end, and reverse the stretch between them: the walk then
// jumps from the other end to a new vertex instead. A best-first search, which prefers short reversals, goes
// on until the two ends meet, the jump merges with another, or it falls off an end of the walk.
#include "tree/order/stages.hpp"

#include <functional>
#include <queue>
#include <set>
#include <unordered_set>
#include <utility>

#include "tree/order/doors.hpp"
#include "tree/output/to_grid.hpp"

namespace ddsfc::detail::tree {
namespace {

/// The most rotations tried in one search, and the most jumps on which the searches may fail.
constexpr std::size_t kMostRotations = 32768;
constexpr int kMostFailures = 64;
/// A reversal of this many vertices counts as much as one more rotation.
constexpr Index kRotationCost = 64;
/// Mending cells starts again from its own result, so many times at most, while few jumps are left.
/// On a long walk that is slow, and seldom helps.
constexpr int kMostRounds = 6;
constexpr std::size_t kMostJumpsToRetry = 16;
constexpr std::size_t kLongestWalkToRetry = 8192;

/// Step i of a walk joins its places i - 1 and i.
struct Rotation {
    std::size_t parent;
    /// The places that are reversed.
    Index begin;
    Index end;
    /// Where the jump is afterwards, and whether its moving end is the later one.
    Index jump;
    bool moves_later;

    bool covers(Index place) const { return begin <= place && place < end; }
    Index map(Index place) const { return covers(place) ? begin + end - 1 - place : place; }
};

/// One end of a step.
struct End {
    Vertex vertex;
    int door;

    std::uint64_t number() const { return std::uint64_t{vertex} * 2 + static_cast<std::uint64_t>(door); }
};

/// Pairs of vertices, the lower first, whose step counts as a jump although their doors fit.
using Bans = std::set<std::pair<Vertex, Vertex>>;

class Mender {
public:
    /// With `entries`, the door through which each vertex is entered, a step whose doors do not fit is a
    /// jump.
    Mender(const Graph& graph, std::vector<Vertex>& order, std::vector<std::uint8_t> entries = {},
           Bans bans = {})
        : graph_(graph),
          order_(order),
          size_(static_cast<Index>(order.size())),
          place_(order.size()),
          entries_(std::move(entries)),
          bans_(std::move(bans)) {
        for (Index place = 0; place < size_; ++place) place_[order[place]] = place;
    }

    /// `chasing` adds a last resort, which disturbs more of the walk.
    void run(Runner& runner, bool chasing = false) {
        int failures = 0;
        for (bool improved = true; std::exchange(improved, false);) {
            for (Index step = 1; step < size_ && failures < kMostFailures; ++step) {
                if (!is_jump(step)) continue;
                runner.report(0);
                if (close(step, false, false) || close(step, true, false) || close(step, false, true) ||
                    (chasing && chase(step))) {
                    improved = true;
                } else {
                    ++failures;
                }
                chain_.clear();
            }
        }
    }

private:
    /// Tries to remove the jump at a step by moving one of its ends, or both in turns.
    bool close(Index jump, bool moves_later, bool in_turns) {
        return search({0, 0, 0, jump, moves_later}, in_turns, false);
    }

    /// Searches on from a first rotation, which may be empty. `homing` prefers ends that are close together.
    bool search(const Rotation& first, bool in_turns, bool homing) {
        rotations_ = {Rotation{}, first};
        std::unordered_set<std::uint64_t> visited;
        using Ranked = std::pair<Index, std::size_t>;
        std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>> queue;
        for (queue.emplace(0, 1); !queue.empty() && rotations_.size() <= kMostRotations;) {
            const Ranked best = queue.top();
            queue.pop();
            load_chain(best.second);
            const Rotation now = rotations_[best.second];
            if (!is_jump(now.jump) || merged(now)) return apply_chain();

            const End moving = end_of(now.jump, now.moves_later), fixed = end_of(now.jump, !now.moves_later);
            if (!visited.insert(moving.number() << 32 ^ fixed.number()).second) continue;
            const Index cost = homing ? gap(moving, fixed) * size_ : best.first;
            const auto add = [&](const Rotation& next) {
                queue.emplace(cost + kRotationCost + next.end - next.begin, rotations_.size());
                rotations_.push_back(next);
            };
            const auto rotate_to = [&](Index step) {
                const auto [begin, end] = std::minmax(step, now.jump);
                if (begin < end)
                    add({best.second, begin, end, now.moves_later ? begin : end, step > now.jump});
            };
            for (const Vertex neighbour : graph_.neighbours(moving.vertex)) {
                const Index step = place_of(neighbour) + (now.moves_later ? 0 : 1);
                if (meet(moving, end_of(step, now.moves_later))) rotate_to(step);
            }
            if (!in_turns) continue;
            rotate_to(now.moves_later ? size_ : 0);  // The moving end trades places with the walk's own.
            add({best.second, 0, 0, now.jump, !now.moves_later});
        }
        return false;
    }

    /// Tries to join an end of the jump to an end of the walk, however far apart. In a grid with an odd
    /// number of cells, their colours may allow nothing else.
    bool chase(Index jump) {
        for (const bool later : {false, true}) {
            const Rotation trade{0, later ? jump : 0, later ? size_ : jump, jump, later};
            if (search(trade, false, true)) return true;
        }
        return false;
    }

    /// The cells between the boxes of two ends, summed over the axes.
    Index gap(const End& a, const End& b) const {
        Index sum = 0;
        for (int axis = 0; axis < 3; ++axis)
            sum += std::max(0, -overlap(graph_.box(a.vertex), graph_.box(b.vertex), axis));
        return sum;
    }

    /// Makes `end_of` and `place_of` see the walk as it would be after a rotation and its ancestors.
    void load_chain(std::size_t index) {
        chain_.clear();
        for (; index != 0; index = rotations_[index].parent) chain_.push_back(rotations_[index]);
    }

    /// The earlier or later end of a step, as it was before the newest `undone` rotations.
    End end_of(Index step, bool later, std::size_t undone = 0) const {
        Index place = later ? step : step - 1;
        bool entering = later;
        for (std::size_t i = undone; i < chain_.size(); ++i) {
            entering ^= chain_[i].covers(place);
            place = chain_[i].map(place);
        }
        const Vertex vertex = order_[place];
        return {vertex, entries_.empty() ? 0 : entries_[vertex] ^ (entering ? 0 : 1)};
    }

    Index place_of(Vertex vertex) const {
        Index place = place_[vertex];
        for (auto rotation = chain_.rbegin(); rotation != chain_.rend(); ++rotation)
            place = rotation->map(place);
        return place;
    }

    bool meet(const End& a, const End& b) const {
        if (entries_.empty()) return graph_.touch(a.vertex, b.vertex);
        if (bans_.count(std::minmax(a.vertex, b.vertex)) != 0) return false;
        return fit(door_of(graph_.box(a.vertex), a.door), door_of(graph_.box(b.vertex), b.door));
    }

    bool is_jump(Index step, std::size_t undone = 0) const {
        return step > 0 && step < size_ && !meet(end_of(step, false, undone), end_of(step, true, undone));
    }

    /// Whether both steps that the last rotation replaced were jumps.
    bool merged(const Rotation& last) const {
        return last.begin < last.end && is_jump(last.begin, 1) && is_jump(last.end, 1);
    }

    bool apply_chain() {
        for (auto rotation = chain_.rbegin(); rotation != chain_.rend(); ++rotation) {
            std::reverse(order_.begin() + rotation->begin, order_.begin() + rotation->end);
            for (Index place = rotation->begin; place < rotation->end; ++place) {
                place_[order_[place]] = place;
                if (!entries_.empty()) entries_[order_[place]] ^= 1U;
            }
        }
        return true;
    }

    const Graph& graph_;
    std::vector<Vertex>& order_;
    Index size_;
    std::vector<Index> place_;
    std::vector<std::uint8_t> entries_;
    Bans bans_;
    std::vector<Rotation> rotations_;
    /// Newest first.
    std::vector<Rotation> chain_;
};

Index count_jumps(const Graph& graph, const std::vector<Vertex>& order) {
    Index jumps = 0;
    for (std::size_t step = 1; step < order.size(); ++step)
        jumps += graph.touch(order[step - 1], order[step]) ? 0 : 1;
    return jumps;
}

/// The steps at which the path through the walk's cells jumps.
std::vector<std::size_t> cell_jumps(const Nodes& tree, const Walk& walk, Runner& runner) {
    std::vector<Box32> boxes(walk.size());
    std::transform(walk.begin(), walk.end(), boxes.begin(), [&](NodeId id) { return tree.box(id); });
    return leaves_after_jumps(boxes, runner);
}

}  // namespace

void mend(const Graph& graph, std::vector<Vertex>& order, Runner& runner) {
    Mender(graph, order).run(runner);
}

void mend_cells(const Nodes& tree, Walk& walk, Runner& runner) {
    const auto overhangs = [&](NodeId id) {
        const Cell sides = tree.box(id).sides;
        const auto cut = [&](std::int32_t side) { return side < std::int32_t{1} << tree.nodes[id].level; };
        return std::any_of(sides.data(), sides.data() + tree.dimensions, cut);
    };
    if (std::none_of(walk.begin(), walk.end(), overhangs) && orient(tree, walk).mismatches == 0) return;
    std::vector<std::size_t> jumps = cell_jumps(tree, walk, runner);
    if (jumps.empty()) return;

    const Graph graph(tree, walk, 0);
    std::vector<Vertex> order = graph.vertices();
    std::pair fewest(count_jumps(graph, order), jumps.size());
    Bans bans;
    for (int round = 0; round < kMostRounds; ++round) {
        auto [entries, mismatches] = orient(tree, graph.walk(order));
        if (mismatches == 0) {
            // Doors do not know that two ends can cut off a part of a leaf that is 2 or 3 cells wide.
            for (const std::size_t step : jumps) bans.insert(std::minmax(order[step - 1], order[step]));
        }
        Mender(graph, order, std::move(entries), bans).run(runner, round > 0);
        mend(graph, order, runner);  // Two mismatches may have merged into a jump between leaves.
        jumps = cell_jumps(tree, graph.walk(order), runner);
        if (const std::pair left(count_jumps(graph, order), jumps.size()); left < fewest) {
            fewest = left;
            walk = graph.walk(order);
        }
        if (jumps.empty() || jumps.size() > kMostJumpsToRetry || walk.size() > kLongestWalkToRetry) return;
        // From its other end, the walk shows its mismatches at other steps.
        std::reverse(order.begin(), order.end());
        for (std::size_t& step : jumps) step = order.size() - step;
    }
}

}  // namespace ddsfc::detail::tree
