#include "graph/forest.hpp"

namespace ddsfc::detail {

void Forest::reset(const RegionGraph& leaves) {
    regions_.width = leaves.width;
    regions_.rows = leaves.rows;
    joins_.clear();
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

void Forest::join(RegionId kept, RegionId absorbed) {
    std::copy_n(regions_[kept], regions_.width, &before_[joins_.size() * regions_.width]);
    absorb(regions_[kept], regions_[absorbed], regions_.width);
    joins_.push_back({kept, absorbed});
}

void Forest::undo(std::size_t join) {
    std::copy_n(&before_[join * regions_.width], regions_.width, regions_[joins_[join].kept]);
}

void Forest::split(std::size_t join, const RegionStep& cost) {
    undo(join);
    const auto [a, b] = joins_[join];
    const RegionId before = previous_[a], after = next_[a];
    const auto step = [&](RegionId from, RegionId to) { return cost(regions_[from], regions_[to]); };
    const bool swapped = step(before, b) + step(a, after) < step(before, a) + step(b, after);
    const RegionId first = swapped ? b : a, second = swapped ? a : b;
    chain(before, first);
    chain(first, second);
    chain(second, after);
}

}  // namespace ddsfc::detail
