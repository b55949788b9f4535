#include "regions/patches.hpp"

#include <cstring>
#include <iterator>

#include "common/bits.hpp"
#include "common/rank_select.hpp"
#include "common/simd.hpp"
#include "common/unroll.hpp"
#include "grid/lattice.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kLineFloats = 16;  ///< In a cache line.

/// The peak of a node that has two labels.
constexpr float kParted = std::numeric_limits<float>::infinity();

constexpr Vec3 child_of(const Vec3& node, int corner) {
    return {2 * node[0] + (corner & 1), 2 * node[1] + (corner >> 1 & 1), 2 * node[2] + (corner >> 2)};
}

}  // namespace

template <int D>
Patches<D>::Patches(int features, int top_level)
    : features_(features), top_level_(top_level), numbers_(nodes(0)) {
    for (int level = 1; level <= kTopLevel; ++level) {
        levels_[level].means.resize(features * nodes(level));
        levels_[level].variance.resize(nodes(level));
        levels_[level].peak.resize(nodes(level));
    }
}

/// The nodes of a level that lie wholly inside the chunk.
template <int D>
Box Patches<D>::whole_nodes(int level) const {
    return {{0, 0, 0},
            {source_.sides[0] >> level, source_.sides[1] >> level, D == 2 ? 1 : source_.sides[2] >> level}};
}

template <int D>
const float* Patches<D>::means(int feature, const Vec3& node, int level) const {
    if (level == 0)
        return source_.features + feature * source_.feature_step + source_.first + dot(node, source_.step);
    return &levels_[level].means[feature * nodes(level) + place(node, level)];
}

template <int D>
void Patches<D>::summarize_row(const Vec3& first, Index width, int level) {
    constexpr int kRows = 1 << (D - 1);
    std::array<const float*, kRows> rows{};
    const auto average = [&](Index x, const auto& term) {
        float sum = 0;
        for (const float* row : rows) sum += term(row[2 * x]) + term(row[2 * x + 1]);
        return sum / (2 * kRows);
    };
    const auto itself = [](float value) { return value; };

    std::array<float, kSide / 2> variance{};
    std::array<float, kSide / 2> peak{};
    if (level > 1) {
        for (int row = 0; row < kRows; ++row) {
            const Index children = place(child_of(first, 2 * row), level - 1);
            rows[row] = &levels_[level - 1].variance[children];
            const float* peaks = &levels_[level - 1].peak[children];
            for (Index x = 0; x < width; ++x) peak[x] = std::max({peak[x], peaks[2 * x], peaks[2 * x + 1]});
        }
        for (Index x = 0; x < width; ++x) variance[x] = average(x, itself);
    }
    for (int feature = 0; feature < features_; ++feature) {
        for (int row = 0; row < kRows; ++row) rows[row] = means(feature, child_of(first, 2 * row), level - 1);
        // A chunk's rows are too short for the processor to see the next ones coming.
        if (level == 1 && D == 3 && 2 * first[2] + 3 < source_.sides[2]) {
            for (const float* row : rows) {
                for (Index x = 0; x < 2 * width; x += kLineFloats) prefetch(row + 2 * source_.step[2] + x);
            }
        }
        float* __restrict out = &levels_[level].means[feature * nodes(level) + place(first, level)];
        for (Index x = 0; x < width; ++x) {
            const float mean = average(x, itself);
            variance[x] += average(x, [mean](float value) { return (value - mean) * (value - mean); });
            out[x] = mean;
        }
    }
    float* __restrict variances = &levels_[level].variance[place(first, level)];
    float* __restrict peaks = &levels_[level].peak[place(first, level)];
    for (Index x = 0; x < width; ++x) {
        variances[x] = variance[x];
        peaks[x] = std::max(peak[x], variance[x]);
    }
}

/// Each child's first item stands for it: a child with two labels has passed its peak on already.
template <int D>
void Patches<D>::part_labels(const Vec3& first, Index width, int level) {
    const std::int32_t* labels = source_.labels + source_.first + (dot(first, source_.step) << level);
    float* peaks = &levels_[level].peak[place(first, level)];
    for (int corner = 1; corner < 1 << D; ++corner) {
        const std::int32_t* others = labels + (dot(child_of({}, corner), source_.step) << (level - 1));
        for (Index x = 0; x < width; ++x)
            peaks[x] = labels[x << level] == others[x << level] ? peaks[x] : kParted;
    }
}

template <int D>
void Patches<D>::summarize(const PatchSource& source) {
    source_ = source;
    vectorized([&] {
        for (int level = 1; level <= top_level_ && source.sides[0] >> level > 0; ++level) {
            const Box box = whole_nodes(level);
            for_each_row(box, [&](const Vec3& first) {
                summarize_row(first, box.sides[0], level);
                if (source.labels != nullptr) part_labels(first, box.sides[0], level);
            });
        }
    });
}

template <int D>
void Patches<D>::list_peaks(const PatchSource& source, std::vector<float>& peaks) {
    summarize(source);
    for (int level = 1; level <= top_level_; ++level) {
        const Box box = whole_nodes(level);
        for_each_row(box, [&](const Vec3& first) {
            const float* row = &levels_[level].peak[place(first, level)];
            std::remove_copy(row, row + box.sides[0], std::back_inserter(peaks), kParted);
        });
    }
}

template <int D>
float Patches<D>::tolerance_for(const Vec3& sides, double share, const Sample& sample, Runner& runner) {
    constexpr Index kSamples = 256, kTasks = 8;
    const Chunks tops(sides, kTopNode);
    const auto box_of = [&](Index i) {
        const Index stratum = i * tops.size() / kSamples;
        return tops[stratum + static_cast<Index>(mix(i) % std::max<Index>(tops.size() / kSamples, 1))];
    };
    std::array<std::vector<float>, kTasks> parts;
    runner.for_each(kTasks, [&](Index task, int worker) {
        for (Index i = task; i < kSamples; i += kTasks) sample(box_of(i), worker, parts[task]);
    });
    std::vector<float> peaks;
    for (const std::vector<float>& part : parts) peaks.insert(peaks.end(), part.begin(), part.end());
    Index items = 0;
    for (Index i = 0; i < kSamples; ++i) items += box_of(i).cells();
    // Each node that is split turns one patch into 2^D.
    const auto splits = static_cast<std::ptrdiff_t>(share * static_cast<double>(items) / ((1 << D) - 1));
    if (splits >= static_cast<std::ptrdiff_t>(peaks.size())) return 0;
    return number_of_rank(peaks.data(), peaks.size(), peaks.size() - 1 - splits);
}

/// For a node that lies wholly inside the chunk. Returns the end of the patches written.
template <int D>
template <int kLevel>
Patch* Patches<D>::collect_whole(Index x, Index y, Index z, Patch* out) {
    if constexpr (kLevel > 0) {
        if (kLevel > top_level_ || levels_[kLevel].peak[place({x, y, z}, kLevel)] > tolerance_) {
            unroll<1 << D>([&](auto corner) {
                const Vec3 child = child_of({x, y, z}, corner);
                out = collect_whole<kLevel - 1>(child[0], child[1], child[2], out);
            });
            return out;
        }
    }
    constexpr Index kItems = Index{1} << kLevel;
    std::array<std::uint16_t, kItems> row;
    row.fill(static_cast<std::uint16_t>(out - found_.data()));
    std::uint16_t* const first = &numbers_[place({x, y, z}, 0) * kItems];
    for (Index k = 0; k < (D == 2 ? 1 : kItems); ++k) {
        for (Index j = 0; j < kItems; ++j) std::memcpy(first + place({0, j, k}, 0), row.data(), sizeof row);
    }
    const auto narrow = [](Index node) { return static_cast<std::uint8_t>(node * kItems); };
    *out = {{narrow(x), narrow(y), narrow(z)}, kLevel};
    return out + 1;
}

template <int D>
template <int kLevel>
void Patches<D>::collect(const Vec3& node) {
    const auto holds = [&](Index reach) {
        const auto along = [&](int axis) { return (node[axis] << kLevel) + reach <= source_.sides[axis]; };
        return along(0) && along(1) && (D == 2 || along(2));
    };
    if (holds(Index{1} << kLevel)) {
        found_end_ = collect_whole<kLevel>(node[0], node[1], node[2], found_end_);
    } else if constexpr (kLevel > 0) {
        for (int corner = 0; corner < 1 << D && holds(1); ++corner)
            collect<kLevel - 1>(child_of(node, corner));
    }
}

/// The smaller patch of each pair lists the contact. Its link lies at the corner nearest to the centre of
/// that patch's parent, where its links to its siblings also are, so that the patch is cut in few places.
template <int D>
std::pair<const Contact*, std::size_t> Patches<D>::list_contacts() {
    // There is at most one for each pair of items, and room for one more.
    if (listed_.data() == nullptr) listed_ = Buffer<Contact>(D * volume(kChunk) + 1);
    Contact* out = listed_.data();
    const Patch* const patches = patches_.data();
    const std::uint16_t* const numbers = numbers_.data();
    const PatchSource source = source_;
    for (RegionId id = 0, count = static_cast<RegionId>(patches_.size()); id < count; ++id) {
        const Patch patch = patches[id];
        const Index last = (Index{1} << patch.level) - 1;
        Vec3 corner{}, inward{};
        unroll<D>([&](auto axis) {
            inward[axis] = last & ((patch.origin[axis] >> patch.level & 1) - 1);
            corner[axis] = patch.origin[axis] + inward[axis];
        });
        const Index here = place(corner, 0), item = source.first + dot(corner, source.step);
        unroll<2 * D>([&](auto face) {
            constexpr int kAxis = face / 2;
            constexpr bool kHigh = face % 2 == 1;
            constexpr Index kStep = kAxis == 0 ? 1 : kAxis == 1 ? kSide : kSide * kSide;
            const Index shift = (kHigh ? last : 0) - inward[kAxis], beyond = shift + (kHigh ? 1 : -1);
            const bool inside =
                kHigh ? corner[kAxis] + beyond < source.sides[kAxis] : patch.origin[kAxis] > 0;
            const RegionId other = numbers[here + (beyond * kStep & -Index{inside})];
            *out = {id, other, link_at(item + shift * source.step[kAxis], face)};
            out += inside & (patches[other].level + (kHigh ? 1 : 0) > patch.level);
        });
    }
    return {listed_.data(), out - listed_.data()};
}

template <int D>
std::vector<std::uint16_t> Patches<D>::on_face(int face, const RegionId* by_patch) const {
    const Box layer = Box{{}, source_.sides}.layer(face);
    const int along = face < 2 ? 1 : 0, across = face < 4 ? 2 : 1;
    const Vec3 step{1, kSide, kSide * kSide};
    std::vector<std::uint16_t> found(layer.cells());
    std::uint16_t* out = found.data();
    for (Index j = 0; j < layer.sides[across]; ++j) {
        const std::uint16_t* row = &numbers_[place(layer.origin, 0) + j * step[across]];
        for (Index i = 0; i < layer.sides[along]; ++i)
            *out++ = static_cast<std::uint16_t>(by_patch[row[i * step[along]]]);
    }
    return found;
}

template <int D>
void Patches<D>::find(const PatchSource& source, float tolerance, RegionGraph& graph) {
    tolerance_ = std::min(tolerance, std::numeric_limits<float>::max());
    summarize(source);
    found_end_ = found_.data();
    for_each_cell({{}, Chunks(source.sides, kTopNode).counts()},
                  [&](const Vec3& node) { collect<kTopLevel>(node); });
    patches_.assign(found_.data(), found_end_);
    graph.rows.resize(patches_.size() * graph.width);
    // With a table for each level, the loop has no branch.
    std::array<const float*, kTopLevel + 1> firsts{};
    std::array<Vec3, kTopLevel + 1> steps{source.step};
    for (int level = 1; level <= kTopLevel; ++level)
        steps[level] = {1, place({0, 1, 0}, level), place({0, 0, 1}, level)};
    for (int feature = 0; feature < features_; ++feature) {
        for (int level = 0; level <= kTopLevel; ++level) firsts[level] = means(feature, {}, level);
        float* row = graph.rows.data();
        for (const auto& [origin, level] : patches_) {
            row[kSize] = static_cast<float>(1 << D * level);
            row[kFeatures + feature] =
                firsts[level][dot({origin[0], origin[1], origin[2]}, steps[level]) >> level];
            row += graph.width;
        }
    }
}

template class Patches<2>;
template class Patches<3>;

}  // namespace ddsfc::detail
