// Algorithm 3 of the paper, for a whole level at once.
//
// A node is entered at a child that touches what came before and left at one that touches what comes next,
// and some path through its children always joins the two. The paper picks each entry greedily. Here dynamic
// programming along the walk, with the exit child as the state, picks all entries and paths together.
//
// Among the finest cells an entry must also have the opposite colour to the last cell before it. Otherwise
// no path through the cells of the larger leaves in between could join the two, and `to_grid` would jump.
#include "tree/order/stages.hpp"

#include <utility>

#include "tree/order/routes.hpp"

namespace ddsfc::detail::tree {
namespace {

/// The cheapest way found to leave a node at one of its children.
struct Choice {
    std::uint8_t route = 0;
    /// The child at which the refined node before this one was left.
    std::uint8_t previous_exit = 0;
};

/// A way to refine the walk so far.
struct State {
    std::uint8_t exit = 0;
    double cost = 0;
    /// The last node, and the colour of its last cell.
    Box32 box{};
    int colour = 1;
    /// The last node that is not empty, or the root if there is none yet.
    NodeId anchor = Nodes::kRoot;
};

enum class Demand { touch_and_colour, touch, nothing };

class Refiner {
public:
    Refiner(const Nodes& tree, const Features& features)
        : tree_(tree), features_(features), width_(features.width()), scratch_(9 * width_), states_(1) {}

    void pass_leaf(NodeId leaf) {
        const Box32 box = tree_.box(leaf);
        const bool filled = tree_.counts[leaf] > 0;
        const bool decides = filled && std::exchange(anchors_differ_, false);
        if (decides) features_.write(leaf, feature(0));
        for (State& state : states_) {
            if (decides && load_anchor(state)) state.cost += distance(kAnchor, 0);
            if (filled) state.anchor = leaf;
            state.box = box;
            state.colour ^= static_cast<int>(box.cells() & 1);
        }
    }

    /// Extends the states through a node, and returns how each of its children is best reached as the exit.
    std::array<Choice, 8> pass_node(NodeId id, const Box32* next) {
        load_children(id);
        unsigned exits = 0;
        for (int child = 0; child < node_.children; ++child) {
            if (next == nullptr || touch(boxes_[child], *next)) exits |= 1U << child;
        }
        Demand demand = node_.level == 1 ? Demand::touch_and_colour : Demand::touch;
        while (!find_entries(demand))
            demand = demand == Demand::touch_and_colour ? Demand::touch : Demand::nothing;
        if (!find_routes(exits)) find_routes(~0U);

        anchors_differ_ = true;
        states_.clear();
        for (int exit = 0; exit < node_.children; ++exit) {
            if (reached_[exit].cost < kInfinity) states_.push_back(reached_[exit]);
        }
        return choices_;
    }

    int best_exit() const {
        return std::min_element(states_.begin(), states_.end(),
                                [](const State& a, const State& b) { return a.cost < b.cost; })
            ->exit;
    }

private:
    static constexpr int kAnchor = 8;

    double* feature(int row) { return &scratch_[row * width_]; }

    double distance(int a, int b) {
        double sum = 0;
        for (std::size_t i = 0; i < width_; ++i)
            sum += (feature(a)[i] - feature(b)[i]) * (feature(a)[i] - feature(b)[i]);
        return std::sqrt(sum);
    }

    bool load_anchor(const State& state) {
        if (state.anchor != Nodes::kRoot) features_.write(state.anchor, feature(kAnchor));
        return state.anchor != Nodes::kRoot;
    }

    bool filled(int child) const { return (filled_ >> child & 1) != 0; }

    void load_children(NodeId id) {
        node_ = tree_.nodes[id];
        filled_ = 0;
        for (int child = 0; child < node_.children; ++child) {
            boxes_[child] = tree_.box(node_.first_child + child);
            if (tree_.counts[node_.first_child + child] == 0) continue;
            features_.write(node_.first_child + child, feature(child));
            for (int other = 0; other < child; ++other) {
                if (filled(other)) steps_[child][other] = steps_[other][child] = distance(child, other);
            }
            filled_ |= 1U << child;
        }
    }

    /// Finds the cheapest state before each entry, for each child that might be the first to hold anything.
    bool find_entries(Demand demand) {
        entries_ = 0;
        for (const State& state : states_) {
            const bool anchored = load_anchor(state);
            std::array<double, 8> costs{};
            for (int first = 0; first < node_.children; ++first) {
                costs[first] = state.cost + (anchored && filled(first) ? distance(kAnchor, first) : 0);
            }
            const bool at_start = state.box.cells() == 0;
            for (int entry = 0; entry < node_.children; ++entry) {
                if (demand != Demand::nothing && !at_start && !touch(state.box, boxes_[entry])) continue;
                if (demand == Demand::touch_and_colour && colour(boxes_[entry].origin) == state.colour)
                    continue;
                for (int first = 0; first < node_.children; ++first) {
                    Arrival& arrival = arrivals_[entry][first];
                    if ((entries_ >> entry & 1) == 0 || costs[first] < arrival.cost)
                        arrival = {costs[first], state.exit};
                }
                entries_ |= 1U << entry;
            }
        }
        return entries_ != 0;
    }

    bool find_routes(unsigned exits) {
        for (State& state : reached_) state.cost = kInfinity;
        bool found = false;
        for (std::uint8_t entry = 0; entry < node_.children; ++entry) {
            if ((entries_ >> entry & 1) == 0) continue;
            for (const Route& route : routes(node_.children, filled_, entry)) {
                const std::uint8_t exit = route.exit;
                if ((exits >> exit & 1) == 0) continue;
                const Arrival& arrival = arrivals_[entry][route.stops[0]];
                double cost = arrival.cost;
                for (int i = 1; i < route.stop_count; ++i) cost += steps_[route.stops[i - 1]][route.stops[i]];
                if (cost >= reached_[exit].cost) continue;
                reached_[exit] = {exit, cost, boxes_[exit], colour(boxes_[exit].origin),
                                  node_.first_child + route.stops[route.stop_count - 1]};
                choices_[exit] = {route.number, arrival.previous_exit};
                found = true;
            }
        }
        return found;
    }

    struct Arrival {
        double cost;
        std::uint8_t previous_exit;
    };

    const Nodes& tree_;
    const Features& features_;
    std::size_t width_;
    std::vector<double> scratch_;
    std::vector<State> states_;
    /// Once all states have the same anchor, further leaves add the same cost to each.
    bool anchors_differ_ = false;

    // The node being passed. Sets of its children are bits.
    Node node_;
    unsigned filled_ = 0;
    unsigned entries_ = 0;
    std::array<Box32, 8> boxes_{};
    std::array<std::array<double, 8>, 8> steps_{};
    std::array<std::array<Arrival, 8>, 8> arrivals_{};
    std::array<State, 8> reached_{};
    std::array<Choice, 8> choices_{};
};

}  // namespace

Walk refine(const Nodes& tree, const Features& features, const Walk& walk, Runner& runner) {
    Refiner refiner(tree, features);
    std::vector<std::array<Choice, 8>> choices;
    std::size_t length = 0;
    for (std::size_t i = 0; i < walk.size(); ++i) {
        if (i % 4096 == 0) runner.report(static_cast<double>(i) / static_cast<double>(walk.size()));
        const std::size_t children = tree.nodes[walk[i]].children;
        length += std::max<std::size_t>(children, 1);
        if (children == 0) {
            refiner.pass_leaf(walk[i]);
        } else {
            const bool last = i + 1 == walk.size();
            const Box32 next = tree.box(walk[last ? i : i + 1]);
            choices.push_back(refiner.pass_node(walk[i], last ? nullptr : &next));
        }
    }

    Walk refined(length);
    int exit = refiner.best_exit();
    for (auto id = walk.rbegin(); id != walk.rend(); ++id) {
        const Node& node = tree.nodes[*id];
        if (node.children == 0) {
            refined[--length] = *id;
            continue;
        }
        const Choice choice = choices.back()[exit];
        choices.pop_back();
        const ChildOrder& route = child_orders(node.children)[choice.route];
        for (int i = node.children - 1; i >= 0; --i) refined[--length] = node.first_child + route[i];
        exit = choice.previous_exit;
    }
    return refined;
}

}  // namespace ddsfc::detail::tree
