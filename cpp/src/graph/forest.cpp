#include "graph/forest.hpp"

#include "common/bits.hpp"

namespace ddsfc::detail {

void Forest::reset(const RegionGraph& leaves) {
    regions_.width = leaves.width;
    // The room is for the curve's two ends.
    regions_.rows.reserve(leaves.rows.size() + std::size_t{2} * leaves.width);
    for (std::vector<RegionId>* links : {&previous_, &next_}) links->reserve(leaves.size() + std::size_t{2});
    regions_.rows.assign(leaves.rows.begin(), leaves.rows.end());
    joins_.clear();
    joins_.reserve(leaves.size());
    before_.resize(leaves.rows.size());
    previous_.resize(leaves.size());
    next_.resize(leaves.size());
}

RegionId Forest::add(const float* row) {
    regions_.rows.insert(regions_.rows.end(), row, row + regions_.width);
    previous_.emplace_back();
    next_.emplace_back();
    return static_cast<RegionId>(next_.size() - 1);
}

void Forest::absorb_from(std::size_t first_join) {
    with_width(regions_.width, [&, rows = regions_.rows.data()](auto width) {
        for (std::size_t join = first_join; join < joins_.size(); ++join) {
            float* const kept = rows + joins_[join].kept * width;
            copy_row(kept, &before_[join * width], width);
            absorb(kept, rows + joins_[join].absorbed * width, width);
        }
    });
}

void Forest::join(RegionId kept, RegionId absorbed) {
    joins_.push_back({kept, absorbed});
    absorb_from(joins_.size() - 1);
}

void Forest::undo(std::size_t join) {
    std::copy_n(&before_[join * regions_.width], regions_.width, regions_[joins_[join].kept]);
}

/// Only the values stored depend on the choice, and not their places, so the next splits need not wait for
/// it.
template <class Width>
void Forest::split_rows(std::size_t join, const RegionStep& cost, Width width) {
    const auto [a, b] = joins_[join];
    const RegionId before = previous_[a], after = next_[a];
    const auto row = [&](RegionId region) -> const float* { return &regions_.rows[region * width]; };
    const float* const row_a = &before_[join * width];
    const auto steps = cost(std::array{row(before), row_a, row(before), row(b)},
                            std::array{row(b), row(after), row_a, row(after)}, width);
    copy_row(row_a, &regions_.rows[a * width], width);
    const bool swapped = steps[0] + steps[1] < steps[2] + steps[3];
    next_[before] = select(swapped, b, a);
    previous_[a] = select(swapped, b, before);
    next_[a] = select(swapped, after, b);
    previous_[b] = select(swapped, before, a);
    next_[b] = select(swapped, a, after);
    previous_[after] = select(swapped, a, b);
}

void Forest::split(const std::vector<std::size_t>& joins, const RegionStep& cost) {
    with_width(regions_.width, [&](auto width) {
        vectorized([&] {
            // These joins lie all over a large forest, so their rows and then their neighbours' are fetched
            // ahead.
            for (std::size_t i = joins.size(); i-- > 0;) {
                const Join far = joins_[joins[i - std::min<std::size_t>(i, 16)]];
                prefetch(&previous_[far.kept]);
                prefetch(&next_[far.kept]);
                prefetch(&regions_.rows[far.absorbed * width]);
                const RegionId near = joins_[joins[i - std::min<std::size_t>(i, 8)]].kept;
                prefetch(&regions_.rows[previous_[near] * width]);
                prefetch(&regions_.rows[next_[near] * width]);
                split_rows(joins[i], cost, width);
            }
        });
    });
}

void Forest::split_all(const RegionStep& cost) {
    with_width(regions_.width, [&](auto width) {
        vectorized([&] {
            for (std::size_t join = joins_.size(); join-- > 0;) split_rows(join, cost, width);
        });
    });
}

}  // namespace ddsfc::detail
