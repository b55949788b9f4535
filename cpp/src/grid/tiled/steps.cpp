// A step's code is twice its axis, plus 1 if it goes down. The earlier step of a byte is in its low half.
#include "grid/tiled/steps.hpp"

#include <cstdlib>
#include <unordered_map>

#include "common/simd.hpp"

namespace ddsfc::detail::tiled {
namespace {

/// The function from a change in flat index to its code.
auto coder(const Strides& strides) {
    return [x = static_cast<int>(strides[0]), y = static_cast<int>(strides[1])](int move) {
        return 2 * (int{std::abs(move) > x} + int{std::abs(move) > y}) + int{move < 0};
    };
}

}  // namespace

void encode_steps(const std::int32_t* path, Index cells, const Strides& strides, std::uint8_t* steps) {
    const auto code = coder(strides);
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

// The path goes round the spanning tree of the blocks, so its steps between blocks pair up like brackets.
std::vector<Branch> find_branches(const std::int32_t* path, Index cells, const Strides& strides,
                                  Index least) {
    struct Entry {
        int code;
        std::int32_t place;
    };
    std::vector<Entry> open;
    std::vector<Branch> branches;
    int odd_axes = 0;  // The first cell is even along every axis, also where it is the leftover corner.
    for (std::int32_t place = 1; place < cells; ++place) {
        const int code = coder(strides)(path[place] - path[place - 1]);
        const bool leaves_block = (odd_axes >> code / 2) % 2 != code % 2;
        odd_axes ^= 1 << code / 2;
        if (!leaves_block || place <= cells % 2) continue;
        if (open.empty() || open.back().code != (code ^ 1)) {
            open.push_back({code, place});
            continue;
        }
        if (place - open.back().place >= least) branches.push_back({open.back().place, place});
        open.pop_back();
    }
    return branches;
}

std::vector<std::int32_t> places_on_path(const std::int32_t* path, Index cells,
                                         const std::vector<std::int32_t>& wanted) {
    // A filter small enough for the cache spares nearly all cells the look-up.
    const auto hash = [](std::int32_t cell) { return static_cast<std::uint32_t>(cell) * 0x9e3779b1U >> 16U; };
    std::vector<std::uint8_t> filter(std::size_t{1} << 16U);
    std::unordered_map<std::int32_t, std::int32_t> found;
    for (const std::int32_t cell : wanted) {
        filter[hash(cell)] = 1;
        found[cell] = -1;
    }
    const auto look_up = [&](Index begin, Index end) {
        for (Index place = begin; place < end; ++place) {
            if (filter[hash(path[place])] == 0) continue;
            if (const auto match = found.find(path[place]); match != found.end())
                match->second = static_cast<std::int32_t>(place);
        }
    };
    constexpr Index kBatch = 8;
    for (Index place = 0; place + kBatch <= cells; place += kBatch) {
        unsigned any = 0;
        for (Index i = 0; i < kBatch; ++i) any |= filter[hash(path[place + i])];
        if (any != 0) look_up(place, place + kBatch);
    }
    look_up(cells - cells % kBatch, cells);
    std::vector<std::int32_t> places;
    places.reserve(wanted.size());
    for (const std::int32_t cell : wanted) places.push_back(found[cell]);
    return places;
}

}  // namespace ddsfc::detail::tiled
