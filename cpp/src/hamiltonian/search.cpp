// Branch and bound on an explicit stack, with sets of cells as bits (section 5.1 of the paper).
//
// A partial path is dropped when the cells left are in several pieces or hold a dead end that is no exit,
// when a lower bound says that it cannot beat the best path so far, or when the same cells have already
// been covered more cheaply with the same last cell.
#include "hamiltonian/search.hpp"

#include <cstdint>

#include "common/bits.hpp"
#include "common/values.hpp"
#include "ddsfc/hamiltonian.hpp"

namespace ddsfc::detail {
namespace {

using Set = std::uint32_t;

constexpr Set only(int cell) { return Set{1} << cell; }

class Search {
public:
    Search(const Box32& box, const StepCost& cost) : box_(box), count_(static_cast<int>(box.cells())) {
        for (int from = 0; from < count_; ++from) {
            const Cell cell = box.cell_at(from);
            by_colour_[colour(cell)] |= only(from);
            for (int axis = 2; axis >= 0; --axis) {
                Cell next = cell;
                if (++next[axis] == box.end(axis)) continue;
                const int to = static_cast<int>(box.index_of(next));
                const double step = cost ? cost(cell, next) : 0;
                add_edge(from, {only(to), step});
                add_edge(to, {only(from), step});
                below_top_[axis] |= only(from);
                stride_[axis] = to - from;
            }
        }
    }

    /// Improves on the best path so far with those from `entry`.
    void run(const Cell& entry, const std::vector<Cell>& exits) {
        exits_ = 0;
        for (const Cell& exit : exits) {
            if (!connectable(box_, entry, exit)) continue;
            exits_ |= only(static_cast<int>(box_.index_of(exit)));
        }
        if (exits_ == 0) return;
        seen_.clear();
        expanded_ = 0;

        const int first = static_cast<int>(box_.index_of(entry));
        stack_[0] = {first, 0, (by_colour_[0] | by_colour_[1]) & ~only(first), 0};
        for (int depth = 0; depth >= 0;) {
            Frame& top = stack_[depth];
            if (top.left == 0) keep_path();
            if (top.left == 0 || top.next_edge == degree_[top.head]) {
                --depth;
                continue;
            }
            const Edge& edge = edges_[top.head][top.next_edge++];
            if ((edge.to & top.left) == 0) continue;
            const Frame next{lowest_bit(edge.to), 0, top.left & ~edge.to, top.cost + edge.cost};
            if (promising(next)) stack_[++depth] = next;
        }
    }

    const Path& best() const { return best_; }

private:
    struct Edge {
        Set to;
        double cost;
    };

    struct Frame {
        int head;
        int next_edge;
        Set left;
        double cost;
    };

    struct Seen {
        Set left = 0;
        int head = -1;
        double cost = 0;
    };

    /// Sums of the same steps in another order differ in their last bits; they must still count as ties.
    static constexpr double kTie = 1 - 1e-14;
    static constexpr int kSeenBits = 17;
    /// Small searches end before they could earn back the clearing of the table.
    static constexpr Index kRememberAfter = 2000;

    /// Keeps each cell's edges cheapest first.
    void add_edge(int cell, const Edge& edge) {
        int place = degree_[cell]++;
        for (; place > 0 && edges_[cell][place - 1].cost > edge.cost; --place) {
            edges_[cell][place] = edges_[cell][place - 1];
        }
        edges_[cell][place] = edge;
    }

    void keep_path() {
        best_cost_ = stack_[count_ - 1].cost;
        best_.clear();
        for (int depth = 0; depth < count_; ++depth) best_.push_back(box_.cell_at(stack_[depth].head));
    }

    bool promising(const Frame& frame) {
        if (frame.left == 0) return (only(frame.head) & exits_) != 0 && frame.cost < best_cost_ * kTie;
        return (frame.left & exits_) != 0 && connected(frame.left) && !seen_cheaper(frame) &&
               frame.cost + least_cost_left(frame) < best_cost_ * kTie;
    }

    bool connected(Set cells) const {
        for (Set reached = only(lowest_bit(cells)), before = 0; reached != cells;) {
            if (reached == before) return false;
            before = reached;
            for (int axis = 0; axis < 3; ++axis) {
                const Set up = (reached & below_top_[axis]) << stride_[axis];
                const Set down = (reached >> stride_[axis]) & below_top_[axis];
                reached |= (up | down) & cells;
            }
        }
        return true;
    }

    bool seen_cheaper(const Frame& frame) {
        if (++expanded_ < kRememberAfter) return false;
        seen_.resize(std::size_t{1} << kSeenBits);
        const std::uint64_t key = (std::uint64_t{frame.left} << 5) | static_cast<std::uint64_t>(frame.head);
        Seen& seen = seen_[mix(key) >> (64 - kSeenBits)];
        if (seen.left == frame.left && seen.head == frame.head && seen.cost * kTie <= frame.cost) return true;
        seen = {frame.left, frame.head, frame.cost};
        return false;
    }

    /// The costs of the cell's two cheapest edges into `open`; infinite where there are fewer.
    std::array<double, 2> two_cheapest(int cell, Set open) const {
        std::array<double, 2> costs{kInfinity, kInfinity};
        for (int i = 0, found = 0; i < degree_[cell] && found < 2; ++i) {
            if ((edges_[cell][i].to & open) != 0) costs[found++] = edges_[cell][i].cost;
        }
        return costs;
    }

    /// Every step has one end of each colour. So the rest of the path costs at least the two cheapest
    /// edges of all the cells of either colour, with only one for the head and for the exit.
    double least_cost_left(const Frame& frame) const {
        const Set open = frame.left | only(frame.head);
        double bound = 0;
        for (int shade = 0; shade < 2; ++shade) {
            double sum = (by_colour_[shade] & only(frame.head)) != 0 ? two_cheapest(frame.head, open)[0] : 0;
            double spared = 0;  // The dearest second edge of an exit, kept out of the sum.
            for (Set cells = frame.left & by_colour_[shade]; cells != 0; cells &= cells - 1) {
                const int cell = lowest_bit(cells);
                auto [first, second] = two_cheapest(cell, open);
                if ((only(cell) & exits_) != 0 && second > spared) std::swap(second, spared);
                sum += first + second;
            }
            bound = std::max(bound, sum);
        }
        return bound;
    }

    Box32 box_;
    int count_;
    std::array<std::array<Edge, 6>, kExactCells> edges_{};
    std::array<int, kExactCells> degree_{};
    std::array<Set, 2> by_colour_{};
    std::array<Set, 3> below_top_{};
    std::array<int, 3> stride_{};

    Set exits_ = 0;
    std::array<Frame, kExactCells> stack_{};
    std::vector<Seen> seen_;
    Index expanded_ = 0;
    double best_cost_ = kInfinity;
    Path best_;
};

}  // namespace

Path cheapest_path(const Box32& box, const std::vector<Cell>& entries, const std::vector<Cell>& exits,
                   const StepCost& cost) {
    Search search(box, cost);
    for (const Cell& entry : entries) search.run(entry, exits);
    return search.best();
}

}  // namespace ddsfc::detail
