// A step's code is twice its axis, plus 1 if it goes down. The earlier step of a byte is in its low half.
#include "grid/steps.hpp"

#include <cstdlib>

#include "common/simd.hpp"

namespace ddsfc::detail {

void encode_steps(const std::int32_t* path, Index cells, const Strides& strides, std::uint8_t* steps) {
    const auto code = [x = static_cast<int>(strides[0]), y = static_cast<int>(strides[1])](int move) {
        return 2 * (int{std::abs(move) > x} + int{std::abs(move) > y}) + int{move < 0};
    };
    vectorized([code, cells, path, steps] {
        const std::int32_t* __restrict from = path;
        std::uint8_t* __restrict to = steps;
        for (Index i = 0, end = (cells - 1) / 2; i < end; ++i) {
            to[i] = static_cast<std::uint8_t>(code(from[2 * i + 1] - from[2 * i]) +
                                              16 * code(from[2 * i + 2] - from[2 * i + 1]));
        }
    });
    if (cells > 0 && cells % 2 == 0)
        steps[cells / 2 - 1] = static_cast<std::uint8_t>(code(path[cells - 1] - path[cells - 2]));
}

template <class Order>
void decode_steps(const std::uint8_t* steps, const Strides& strides, Index start, Index first, Index count,
                  Order* out, Index out_step) {
    std::array<Index, 16> move{};
    for (int code = 0; code < 6; ++code) move[code] = code % 2 == 1 ? -strides[code / 2] : strides[code / 2];
    std::array<Index, 256> both_moves{};
    for (int byte = 0; byte < 256; ++byte) both_moves[byte] = move[byte % 16] + move[byte / 16];

    Index cell = start;  // The cell at place 2 * pair.
    Index pair = 0;
    for (; pair < first / 2; ++pair) cell += both_moves[steps[pair]];
    Index written = 0;
    const auto write = [&](Index value) { out[out_step * written++] = static_cast<Order>(value); };
    if (first % 2 == 1 && count > 0) {
        write(cell + move[steps[pair] % 16]);
        cell += both_moves[steps[pair++]];
    }
    for (const Index end = pair + (count - written) / 2; pair < end; ++pair) {
        write(cell);
        write(cell + move[steps[pair] % 16]);
        cell += both_moves[steps[pair]];
    }
    if (written < count) write(cell);
}

template void decode_steps(const std::uint8_t*, const Strides&, Index, Index, Index, std::int32_t*, Index);
template void decode_steps(const std::uint8_t*, const Strides&, Index, Index, Index, std::int64_t*, Index);

}  // namespace ddsfc::detail
