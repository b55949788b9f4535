#include "grid/tiled/sample.hpp"

#include "common/scale/scaling.hpp"

namespace ddsfc::detail::tiled {
namespace {

template <class T>
std::uint64_t to_word(T value) {
    std::uint64_t word = 0;
    std::memcpy(&word, &value, sizeof value);
    return word;
}

}  // namespace

std::vector<double> to_numbers(const Words& words, Scalar scalar, std::uint64_t base) {
    std::vector<double> numbers(words.size());
    with_type(scalar, [&](auto value) {
        for (std::size_t i = 0; i < words.size(); ++i) {
            std::memcpy(&value, &words[i], sizeof value);
            numbers[i] = to_number(value, base);
        }
    });
    return numbers;
}

std::vector<Drawn> draw_from_tile(const GridView& tile, const std::vector<Index>& cells) {
    const auto count = static_cast<Index>(cells.size());
    if (!are_all_below(cells.data(), count, check_grid(tile))) refuse("a drawn cell is not in the tile");
    std::vector<Drawn> by_channel;
    for (Index number = 0; number < tile.channels; ++number) {
        const Channel channel(tile, number);
        Drawn drawn{channel.count_numbers(), {}, {}};
        std::int32_t draw = 0;
        channel.visit_cells(cells.data(), count, [&](auto value, bool is_known) {
            if (is_known) {
                drawn.hits.push_back(draw);
                drawn.values.push_back(to_word(value));
            }
            ++draw;
        });
        by_channel.push_back(std::move(drawn));
    }
    return by_channel;
}

std::vector<Words> thin_tile(const GridView& tile, const std::vector<Thinning>& thinnings) {
    const Index cells = check_grid(tile);
    if (static_cast<Index>(thinnings.size()) != tile.channels) refuse("each channel needs its thinning");
    std::vector<Words> taken(tile.channels);
    for (Index channel = 0; channel < tile.channels; ++channel) {
        const Index stride = thinnings[channel].stride;
        if (stride == 0) continue;
        Index to_skip = thinnings[channel].first;
        Channel(tile, channel).visit_run(0, cells, [&](auto value, bool is_known) {
            to_skip -= static_cast<Index>(is_known);
            if (to_skip >= 0) return;
            taken[channel].push_back(to_word(value));
            to_skip += stride;
        });
    }
    return taken;
}

Sampler::Sampler(const std::vector<Index>& shape, const std::vector<Index>& tile,
                 const std::vector<Index>& counts, Scale scale) {
    constexpr Index kMost = std::numeric_limits<Index>::max();
    const Index cells = check_shape(shape, kMost);
    check_shape(tile, kMost);
    if (tile.size() != shape.size() || counts.size() != shape.size()) refuse("the tiles are of another grid");
    sampling_ = {cells, sample_size(scale, cells)};
    cells_.resize(check_shape(counts, cells));
    const std::vector<Index> strides = c_strides(shape);
    for (Index draw = 0; draw < sampling_.draws(); ++draw) {
        Index rest = sampling_.drawn_cell(draw), number = 0, within = 0;
        for (std::size_t axis = 0; axis < shape.size(); ++axis) {
            const Index coordinate = rest / strides[axis];
            rest %= strides[axis];
            const Index place = std::min(coordinate / tile[axis], counts[axis] - 1),
                        origin = place * tile[axis];
            const Index side = place == counts[axis] - 1 ? shape[axis] - origin : tile[axis];
            number = number * counts[axis] + place;
            within = within * side + coordinate - origin;
        }
        tiles_.push_back(number);
        cells_[number].push_back(within);
    }
}

/// The numbers that the earliest draws hit, up to the size of the sample.
Words Sampler::first_hits(const ByTile<Drawn>& drawn, std::size_t channel) const {
    Words sample;
    std::vector<std::int32_t> draws_seen(drawn.size());
    std::vector<std::size_t> hits_seen(drawn.size());
    for (const Index tile : tiles_) {
        if (static_cast<Index>(sample.size()) == sampling_.size) break;
        const Drawn& own = drawn[tile].at(channel);
        const std::int32_t draw = draws_seen[tile]++;
        std::size_t& hit = hits_seen[tile];
        if (hit < own.hits.size() && own.hits[hit] == draw) sample.push_back(own.values.at(hit++));
    }
    return sample;
}

std::vector<Words> Sampler::samples(const ByTile<Drawn>& drawn, const Thin& thin) const {
    if (drawn.size() != cells_.size()) refuse("the draws are of another grid");
    const std::size_t channels = drawn[0].size();
    std::vector<Words> samples(channels);
    ByTile<Thinning> thinnings(drawn.size(), std::vector<Thinning>(channels));
    bool must_thin = false;
    for (std::size_t channel = 0; channel < channels; ++channel) {
        samples[channel] = first_hits(drawn, channel);
        Index numbers = 0;
        for (const auto& tile : drawn) numbers += tile.at(channel).numbers;
        if (static_cast<Index>(samples[channel].size()) == sampling_.size || numbers == 0) continue;

        must_thin = true;
        samples[channel].clear();
        Index stride = 1, before = 0;
        while (sampling_.is_too_many(numbers / stride)) stride *= 2;
        for (std::size_t tile = 0; tile < drawn.size(); ++tile) {
            thinnings[tile][channel] = {(stride - before % stride) % stride, stride};
            before += drawn[tile][channel].numbers;
        }
    }
    if (!must_thin) return samples;
    for (const std::vector<Words>& taken : thin(thinnings)) {
        for (std::size_t channel = 0; channel < channels; ++channel)
            samples[channel].insert(samples[channel].end(), taken.at(channel).begin(), taken[channel].end());
    }
    return samples;
}

}  // namespace ddsfc::detail::tiled
