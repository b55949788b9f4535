#include "regions/patches.hpp"

#include <iterator>

#include "common/bits.hpp"
#include "common/simd.hpp"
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
float Patches<D>::tolerance_for(const Vec3& sides, double share,
                                const std::function<PatchSource(const Box&)>& read) {
    const Chunks tops(sides, kTopNode);
    std::vector<float> peaks;
    Index items = 0;
    constexpr Index kSamples = 256;
    for (Index i = 0; i < kSamples; ++i) {
        const Index stratum = i * tops.size() / kSamples;
        summarize(
            read(tops[stratum + static_cast<Index>(mix(i) % std::max<Index>(tops.size() / kSamples, 1))]));
        items += volume(source_.sides);
        for (int level = 1; level <= top_level_; ++level) {
            const Box box = whole_nodes(level);
            for_each_row(box, [&](const Vec3& first) {
                std::copy_n(&levels_[level].peak[place(first, level)], box.sides[0],
                            std::back_inserter(peaks));
            });
        }
    }
    peaks.erase(std::remove(peaks.begin(), peaks.end(), kParted), peaks.end());
    // Each node that is split turns one patch into 2^D.
    const auto splits = static_cast<std::ptrdiff_t>(share * static_cast<double>(items) / ((1 << D) - 1));
    if (splits >= static_cast<std::ptrdiff_t>(peaks.size())) return 0;
    std::nth_element(peaks.begin(), peaks.begin() + splits, peaks.end(), std::greater<>());
    return peaks[splits];
}

template <int D>
template <int kLevel>
void Patches<D>::collect(const Vec3& node) {
    constexpr Index kItems = Index{1} << kLevel;
    const Vec3 origin{node[0] * kItems, node[1] * kItems, node[2] * kItems};
    const auto holds = [&](Index reach) {
        return origin[0] + reach <= source_.sides[0] && origin[1] + reach <= source_.sides[1] &&
               (D == 2 || origin[2] + reach <= source_.sides[2]);
    };
    if (!holds(1)) return;
    if constexpr (kLevel > 0) {
        if (kLevel > top_level_ || !holds(kItems) || levels_[kLevel].peak[place(node, kLevel)] > tolerance_) {
            for (int corner = 0; corner < 1 << D; ++corner) collect<kLevel - 1>(child_of(node, corner));
            return;
        }
    }

    const auto id = static_cast<std::uint16_t>(patches_.size());
    const auto narrow = [&](int axis) { return static_cast<std::uint8_t>(origin[axis]); };
    patches_.push_back({{narrow(0), narrow(1), narrow(2)}, kLevel});
    for_each_row({origin, {kItems, kItems, D == 2 ? 1 : kItems}},
                 [&](const Vec3& first) { std::fill_n(&numbers_[place(first, 0)], kItems, id); });
}

/// The smaller patch of each pair lists the contact. Its link lies at the corner nearest to the centre of
/// that patch's parent, where its links to its siblings also are, so that the patch is cut in few places.
template <int D>
void Patches<D>::list_contacts(std::vector<Contact>& contacts) const {
    constexpr Vec3 kStep{1, kSide, kSide * kSide};
    contacts.resize(D * patches_.size() * 2);
    std::size_t count = 0;
    for (RegionId id = 0; id < patches_.size(); ++id) {
        const Patch patch = patches_[id];
        const Index last = (Index{1} << patch.level) - 1;
        Vec3 corner{};
        for (int axis = 0; axis < D; ++axis) {
            corner[axis] = patch.origin[axis] + ((patch.origin[axis] >> patch.level & 1) == 0 ? last : 0);
        }
        const Index here = place(corner, 0);
        const Index item = source_.first + dot(corner, source_.step);
        for (int face = 0; face < 2 * D; ++face) {
            const int axis = face / 2;
            const bool high = face % 2 == 1;
            const Index edge = patch.origin[axis] + (high ? last : 0);
            const bool inside = high ? edge + 1 < source_.sides[axis] : edge > 0;
            const Index shift = edge - corner[axis];
            const RegionId other = numbers_[inside ? here + (shift + (high ? 1 : -1)) * kStep[axis] : here];
            contacts[count] = {id, other, link_at(item + shift * source_.step[axis], face)};
            count += inside & (patches_[other].level + (high ? 1 : 0) > patch.level);
        }
    }
    contacts.resize(count);
}

template <int D>
void Patches<D>::find(const PatchSource& source, float tolerance, RegionGraph& graph) {
    tolerance_ = std::min(tolerance, std::numeric_limits<float>::max());
    summarize(source);
    patches_.clear();
    for_each_cell({{}, Chunks(source.sides, kTopNode).counts()},
                  [&](const Vec3& node) { collect<kTopLevel>(node); });
    graph.rows.resize(patches_.size() * graph.width);
    for (RegionId id = 0; id < patches_.size(); ++id) {
        const auto [origin, level] = patches_[id];
        const Vec3 node{origin[0] >> level, origin[1] >> level, origin[2] >> level};
        graph[id][kSize] = static_cast<float>(1 << D * level);
        for (int feature = 0; feature < features_; ++feature)
            graph[id][kFeatures + feature] = *means(feature, node, level);
    }
}

template class Patches<2>;
template class Patches<3>;

}  // namespace ddsfc::detail
