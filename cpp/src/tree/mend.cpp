// A jump is moved by Posa's rotations until it closes.
//
// Join one end of the jump to a neighbour of that end, and reverse the stretch between them: the walk then
// jumps from the other end to a new vertex instead. A best-first search, which prefers short reversals, goes
// on until the two ends touch, the jump merges with another, or it falls off an end of the walk.
#include "tree/mend.hpp"

#include <functional>
#include <queue>
#include <utility>

namespace ddsfc::detail::tree {
namespace {

/// The most rotations tried for each end of a jump.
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
        : graph_(graph),
          order_(order),
          size_(static_cast<Index>(order.size())),
          place_(order.size()),
          visited_(order.size()) {
        for (Index place = 0; place < size_; ++place) place_[order[place]] = place;
    }

    /// Tries to remove the jump at a link by moving one of its ends.
    bool close(Index jump, bool moves_later) {
        ++search_;
        rotations_ = {{0, 0, 0, jump, moves_later}};
        using Ranked = std::pair<Index, std::size_t>;
        std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>> queue;
        for (queue.emplace(0, 0); !queue.empty() && rotations_.size() < kMostRotations;) {
            const auto [cost, index] = queue.top();
            queue.pop();
            load_chain(index);
            const Rotation now = rotations_[index];
            if (!is_jump(now.jump) || merged(now)) return apply_chain();

            const Vertex moving = at(now.moves_later ? now.jump : now.jump - 1);
            if (std::exchange(visited_[moving], search_) == search_) continue;
            for (const Vertex neighbour : graph_.neighbours(moving)) {
                const Index link = place_of(neighbour) + (now.moves_later ? 0 : 1);
                const auto [begin, end] = std::minmax(link, now.jump);
                if (end - begin < 2) continue;
                queue.emplace(cost + kRotationCost + end - begin, rotations_.size());
                rotations_.push_back({index, begin, end, now.moves_later ? begin : end, link > now.jump});
            }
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
    std::vector<Index> visited_;
    Index search_ = 0;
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
            if (mender.close(link, false) || mender.close(link, true)) improved = true;
        }
    }
}

}  // namespace ddsfc::detail::tree
