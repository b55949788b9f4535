// A jump is moved by Posa's rotations until it closes.
//
// Join one end of the jump to a neighbour of that end, and reverse the stretch between them: the walk then
// jumps from the other end to a new vertex instead. A best-first search, which prefers short reversals, goes
// on until the two ends meet, the jump merges with another, or it falls off an end of the walk.
#include "tree/mend.hpp"

#include <functional>
#include <queue>
#include <unordered_set>
#include <utility>

#include "tree/ports.hpp"

namespace ddsfc::detail::tree {
namespace {

/// The most rotations tried in one search, and the most jumps on which the searches may fail.
constexpr std::size_t kMostRotations = 32768;
constexpr int kMostFailures = 64;
/// A reversal of this many vertices counts as much as one more rotation.
constexpr Index kRotationCost = 64;

/// Link i of a walk joins its places i - 1 and i.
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

/// One end of a link.
struct End {
    Vertex vertex;
    int port;

    std::uint64_t number() const { return std::uint64_t{vertex} * 2 + static_cast<std::uint64_t>(port); }
};

class Mender {
public:
    /// With `entries`, the port through which each vertex is entered, a link whose ports do not fit is a
    /// jump.
    Mender(const Graph& graph, std::vector<Vertex>& order, std::vector<std::uint8_t> entries = {})
        : graph_(graph),
          order_(order),
          size_(static_cast<Index>(order.size())),
          place_(order.size()),
          entries_(std::move(entries)) {
        for (Index place = 0; place < size_; ++place) place_[order[place]] = place;
    }

    void run(Runner& runner) {
        int failures = 0;
        for (bool improved = true; std::exchange(improved, false);) {
            for (Index link = 1; link < size_ && failures < kMostFailures; ++link) {
                if (!is_jump(link)) continue;
                runner.report(0);
                if (close(link, false, false) || close(link, true, false) || close(link, false, true)) {
                    improved = true;
                } else {
                    ++failures;
                }
                chain_.clear();
            }
        }
    }

private:
    /// Tries to remove the jump at a link by moving one of its ends, or both in turns.
    bool close(Index jump, bool moves_later, bool in_turns) {
        rotations_ = {{0, 0, 0, jump, moves_later}};
        std::unordered_set<std::uint64_t> visited;
        using Ranked = std::pair<Index, std::size_t>;
        std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>> queue;
        for (queue.emplace(0, 0); !queue.empty() && rotations_.size() < kMostRotations;) {
            const Ranked best = queue.top();
            queue.pop();
            load_chain(best.second);
            const Rotation now = rotations_[best.second];
            if (!is_jump(now.jump) || merged(now)) return apply_chain();

            const End moving = end_of(now.jump, now.moves_later), fixed = end_of(now.jump, !now.moves_later);
            if (!visited.insert(moving.number() << 32 ^ fixed.number()).second) continue;
            const auto add = [&](const Rotation& next) {
                queue.emplace(best.first + kRotationCost + next.end - next.begin, rotations_.size());
                rotations_.push_back(next);
            };
            const auto rotate_to = [&](Index link) {
                const auto [begin, end] = std::minmax(link, now.jump);
                if (begin < end)
                    add({best.second, begin, end, now.moves_later ? begin : end, link > now.jump});
            };
            for (const Vertex neighbour : graph_.neighbours(moving.vertex)) {
                const Index link = place_of(neighbour) + (now.moves_later ? 0 : 1);
                if (meet(moving, end_of(link, now.moves_later))) rotate_to(link);
            }
            if (!in_turns) continue;
            rotate_to(now.moves_later ? size_ : 0);  // The moving end trades places with the walk's own.
            add({best.second, 0, 0, now.jump, !now.moves_later});
        }
        return false;
    }

    /// Makes `end_of` and `place_of` see the walk as it would be after a rotation and its ancestors.
    void load_chain(std::size_t index) {
        chain_.clear();
        for (; index != 0; index = rotations_[index].parent) chain_.push_back(rotations_[index]);
    }

    /// The earlier or later end of a link, as it was before the newest `undone` rotations.
    End end_of(Index link, bool later, std::size_t undone = 0) const {
        Index place = later ? link : link - 1;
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
        return fit(port_of(graph_.box(a.vertex), a.port), port_of(graph_.box(b.vertex), b.port));
    }

    bool is_jump(Index link, std::size_t undone = 0) const {
        return link > 0 && link < size_ && !meet(end_of(link, false, undone), end_of(link, true, undone));
    }

    /// Whether both links that the last rotation replaced were jumps.
    bool merged(const Rotation& last) const { return is_jump(last.begin, 1) && is_jump(last.end, 1); }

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
    std::vector<Rotation> rotations_;
    /// Newest first.
    std::vector<Rotation> chain_;
};

Index count_jumps(const Graph& graph, const std::vector<Vertex>& order) {
    Index jumps = 0;
    for (std::size_t link = 1; link < order.size(); ++link)
        jumps += graph.touch(order[link - 1], order[link]) ? 0 : 1;
    return jumps;
}

}  // namespace

void mend(const Graph& graph, std::vector<Vertex>& order, Runner& runner) {
    Mender(graph, order).run(runner);
}

void mend_cells(const Nodes& tree, Walk& walk, Runner& runner) {
    Orientation orientation = orient(tree, walk);
    if (orientation.misfits == 0) return;
    const Graph graph(tree, walk, 0);
    std::vector<Vertex> order = graph.vertices();
    const Index jumps = count_jumps(graph, order);
    Mender(graph, order, std::move(orientation.entries)).run(runner);
    mend(graph, order, runner);  // Two misfits may have merged into a jump between leaves.
    if (count_jumps(graph, order) <= jumps) walk = graph.walk(order);
}

}  // namespace ddsfc::detail::tree
