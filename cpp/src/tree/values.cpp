#include "tree/values.hpp"

namespace ddsfc::detail::tree {
namespace {

template <class T>
double read(const void* data, Index offset) {
    return static_cast<double>(static_cast<const T*>(data)[offset]);
}

/// In the order of `Scalar`.
constexpr std::array kReaders{&read<std::int8_t>,   &read<std::uint8_t>,  &read<std::int16_t>,
                              &read<std::uint16_t>, &read<std::int32_t>,  &read<std::uint32_t>,
                              &read<std::int64_t>,  &read<std::uint64_t>, &read<float>,
                              &read<double>};

}  // namespace

GridValues::GridValues(const GridView& grid)
    : box_(grid_box(grid.shape)),
      data_(grid.data),
      mask_(grid.mask),
      read_(kReaders.at(static_cast<std::size_t>(grid.scalar))),
      channels_(grid.channels),
      channel_stride_(grid.channel_stride) {
    check_grid(grid);
    if (grid.strides.empty()) {
        strides_ = {channels_ * box_.side(2) * box_.side(1), channels_ * box_.side(2), channels_};
    } else {
        std::copy_backward(grid.strides.begin(), grid.strides.end(), strides_.end());
    }
}

std::vector<Range> GridValues::ranges(Runner& runner) const {
    std::vector<Range> result(channels_);
    Index done = 0;
    for_each_cell(box_, [&](const Cell& cell) {
        for (Index channel = 0; channel < channels_; ++channel) result[channel].add(at(cell, channel));
        if (++done % 65536 == 0) runner.report(done, box_.cells());
    });
    return result;
}

}  // namespace ddsfc::detail::tree
