// A jump is moved by Posa's rotations until it closes.
//
// Join one end of the jump to a neighbour of that end, and reverse the stretch between them: the walk then
// jumps from the other end to a new vertex instead. A best-first search, which prefers short reversals, goes
// on until the two ends touch, the jump merges with another, or it falls off an end of the walk.
#include "tree/mend.hpp"

#include <functional>
#include <queue>
#include <unordered_set>
#include <utility>

namespace ddsfc::detail::tree {
namespace {

/// The most rotations tried in one search.
constexpr std::size_t kMostRotations = 4096;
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

    Index map(Index place) const { return begin <= place && place < end ? begin + end - 1 - place : place; }
};

class Mender {
public:
    Mender(const Graph& graph, std::vector<Vertex>& order)
        : graph_(graph), order_(order), size_(static_cast<Index>(order.size())), place_(order.size()) {
        for (Index place = 0; place < size_; ++place) place_[order[place]] = place;
    }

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

            Vertex moving = at(now.jump - 1), fixed = at(now.jump);
            if (now.moves_later) std::swap(moving, fixed);
            if (!visited.insert(std::uint64_t{moving} << 32 | fixed).second) continue;
            const auto add = [&](const Rotation& next) {
                queue.emplace(best.first + kRotationCost + next.end - next.begin, rotations_.size());
                rotations_.push_back(next);
            };
            const auto rotate_to = [&](Index link) {
                const auto [begin, end] = std::minmax(link, now.jump);
                if (end - begin > 1)
                    add({best.second, begin, end, now.moves_later ? begin : end, link > now.jump});
            };
            for (const Vertex neighbour : graph_.neighbours(moving))
                rotate_to(place_of(neighbour) + (now.moves_later ? 0 : 1));
            if (!in_turns) continue;
            rotate_to(now.moves_later ? size_ : 0);  // The moving end trades places with the walk's own.
            add({best.second, 0, 0, now.jump, !now.moves_later});
        }
        return false;
    }

private:
    /// Makes `at` and `place_of` see the walk as it would be after a rotation and its ancestors.
    void load_chain(std::size_t index) {
        chain_.clear();
        for (; index != 0; index = rotations_[index].parent) chain_.push_back(rotations_[index]);
    }

    Vertex at(Index place, std::size_t undone = 0) const {
        for (std::size_t i = undone; i < chain_.size(); ++i) place = chain_[i].map(place);
        return order_[place];
    }

    Index place_of(Vertex vertex) const {
        Index place = place_[vertex];
        for (auto rotation = chain_.rbegin(); rotation != chain_.rend(); ++rotation)
            place = rotation->map(place);
        return place;
    }

    bool is_jump(Index link, std::size_t undone = 0) const {
        return link > 0 && link < size_ && !graph_.touch(at(link - 1, undone), at(link, undone));
    }

    /// Whether both links that the last rotation replaced were jumps.
    bool merged(const Rotation& last) const {
        return !chain_.empty() && is_jump(last.begin, 1) && is_jump(last.end, 1);
    }

    bool apply_chain() {
        for (auto rotation = chain_.rbegin(); rotation != chain_.rend(); ++rotation) {
            std::reverse(order_.begin() + rotation->begin, order_.begin() + rotation->end);
            for (Index place = rotation->begin; place < rotation->end; ++place) place_[order_[place]] = place;
        }
        return true;
    }

    const Graph& graph_;
    std::vector<Vertex>& order_;
    Index size_;
    std::vector<Index> place_;
    std::vector<Rotation> rotations_;
    /// Newest first.
    std::vector<Rotation> chain_;
};

}  // namespace

void mend(const Graph& graph, std::vector<Vertex>& order, Runner& runner) {
    Mender mender(graph, order);
    for (bool improved = true; improved;) {
        improved = false;
        for (Index link = 1; link < static_cast<Index>(order.size()); ++link) {
            if (graph.touch(order[link - 1], order[link])) continue;
            runner.report(0);
            if (mender.close(link, false, false) || mender.close(link, true, false) ||
                mender.close(link, false, true))
                improved = true;
        }
    }
}

}  // namespace ddsfc::detail::tree
