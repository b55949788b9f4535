#include "grid/regions/patches.hpp"

#include <cstring>
#include <functional>
#include <iterator>

#include "common/simd.hpp"
#include "grid/cube.hpp"

namespace ddsfc::detail {
namespace {

constexpr Vec3 child_of(const Vec3& node, int corner) {
    return {2 * node[0] + (corner & 1), 2 * node[1] + (corner >> 1 & 1), 2 * node[2] + (corner >> 2)};
}

/// The links of a cube of blocks, x first. The blocks around each node's centre are linked by a small tree.
template <int D>
std::vector<std::uint8_t> fixed_tree(int level, std::uint8_t mark) {
    const Index side = Index{1} << level;
    const Vec3 step{1, side, D == 2 ? 0 : side * side};
    std::vector<std::uint8_t> links(std::size_t{1} << D * level, mark);
    for (Index node = 2; node <= side; node *= 2) {
        const Chunks nodes({side, side, D == 2 ? 1 : side}, {node, node, node});
        for (Index i = 0; i < nodes.size(); ++i) {
            const Index centre = dot(nodes[i].origin, step) + (node / 2 - 1) * dot({1, 1, 1}, step);
            for (int corner = 1; corner < 1 << D; ++corner) {
                const Edge edge{lowest_bit(corner), corner & (corner - 1)};
                const Index block = centre + dot(child_of({}, edge.corner), step);
                links[block] |= 1 << face_of(edge.axis, true);
                links[block + step[edge.axis]] |= 1 << face_of(edge.axis, false);
            }
        }
    }
    return links;
}

}  // namespace

template <int D>
Patches<D>::Patches(const Features& features, const Lattice& lattice)
    : features_(features), lattice_(lattice), labels_(nodes(0)) {
    for (int level = 0; level <= kTopLevel; ++level) {
        levels_[level].pattern =
            fixed_tree<D>(level, volume(lattice.full) > tuning::kSmallGrid ? Links::kUniform : 0);
        if (level == 0) continue;
        levels_[level].means.resize(features.count() * nodes(level));
        levels_[level].variance.resize(nodes(level));
        levels_[level].peak.resize(nodes(level));
    }
}

/// The nodes of a level that lie wholly inside the chunk.
template <int D>
Box Patches<D>::whole_nodes(int level) const {
    return {{0, 0, 0},
            {chunk_.sides[0] >> level, chunk_.sides[1] >> level, D == 2 ? 1 : chunk_.sides[2] >> level}};
}

template <int D>
const float* Patches<D>::means(int feature, const Vec3& node, int level) const {
    if (level == 0)
        return features_[feature] + lattice_.block_index(chunk_.origin) + lattice_.block_index(node);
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
    for (int feature = 0; feature < features_.count(); ++feature) {
        for (int row = 0; row < kRows; ++row) rows[row] = means(feature, child_of(first, 2 * row), level - 1);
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

template <int D>
void Patches<D>::summarize(const Box& chunk) {
    chunk_ = chunk;
    vectorized([&] {
        for (int level = 1; level <= kTopLevel && chunk.sides[0] >> level > 0; ++level) {
            const Box box = whole_nodes(level);
            for_each_row(box, [&](const Vec3& first) { summarize_row(first, box.sides[0], level); });
        }
    });
}

template <int D>
float Patches<D>::tolerance_for(double share) {
    const Chunks tops(lattice_.full, kTopNode);
    std::vector<float> peaks;
    Index blocks = 0;
    constexpr Index kSamples = 256;
    for (Index i = 0; i < kSamples; ++i) {
        const Index stratum = i * tops.size() / kSamples;
        summarize(tops[stratum + static_cast<Index>(mix(i) % std::max<Index>(tops.size() / kSamples, 1))]);
        blocks += volume(chunk_.sides);
        for (int level = 1; level <= kTopLevel; ++level) {
            const Box box = whole_nodes(level);
            for_each_row(box, [&](const Vec3& first) {
                std::copy_n(&levels_[level].peak[place(first, level)], box.sides[0],
                            std::back_inserter(peaks));
            });
        }
    }
    // Each node that is split turns one patch into 2^D.
    const auto splits = static_cast<std::ptrdiff_t>(share * static_cast<double>(blocks) / ((1 << D) - 1));
    if (splits >= static_cast<std::ptrdiff_t>(peaks.size())) return 0;
    std::nth_element(peaks.begin(), peaks.begin() + splits, peaks.end(), std::greater<>());
    return peaks[splits];
}

template <int D>
template <int kLevel>
void Patches<D>::collect(const Vec3& node, Links& links, RegionGraph& graph) {
    constexpr Index kBlocks = Index{1} << kLevel;
    const Vec3 origin{node[0] * kBlocks, node[1] * kBlocks, node[2] * kBlocks};
    const auto holds = [&](Index reach) {
        return origin[0] + reach <= chunk_.sides[0] && origin[1] + reach <= chunk_.sides[1] &&
               (D == 2 || origin[2] + reach <= chunk_.sides[2]);
    };
    if (!holds(1)) return;
    if constexpr (kLevel > 0) {
        if (!holds(kBlocks) || levels_[kLevel].peak[place(node, kLevel)] > tolerance_) {
            for (int corner = 0; corner < 1 << D; ++corner)
                collect<kLevel - 1>(child_of(node, corner), links, graph);
            return;
        }
    }

    const auto id = static_cast<std::uint16_t>(patches_.size());
    float* region = graph[id];
    Patch& patch = patches_.emplace_back();
    patch.level = kLevel;
    region[kSize] = 1 << D * kLevel;
    for (int axis = 0; axis < 3; ++axis) {
        patch.origin[axis] = static_cast<std::uint8_t>(origin[axis]);
        region[kCentroid + axis] =
            static_cast<float>(2 * (chunk_.origin[axis] + origin[axis]) + (axis < D ? kBlocks : 1));
    }
    for (int feature = 0; feature < features_.count(); ++feature) {
        region[kFeatures + feature] = *means(feature, node, kLevel);
    }

    std::uint8_t* const chunk_links = links.data() + lattice_.block_index(chunk_.origin);
    const std::uint8_t* pattern = levels_[kLevel].pattern.data();
    for_each_row({origin, {kBlocks, kBlocks, D == 2 ? 1 : kBlocks}}, [&](const Vec3& first) {
        std::fill_n(&labels_[place(first, 0)], kBlocks, id);
        if constexpr (kLevel > 0) std::memcpy(chunk_links + lattice_.block_index(first), pattern, kBlocks);
        pattern += kBlocks;
    });
}

/// The smaller patch of each pair lists the contact. Its link lies at the corner nearest to the centre of
/// that patch's parent, where its links to its siblings also are, so that the patch is cut in few places.
template <int D>
void Patches<D>::list_contacts(std::vector<Contact>& contacts) const {
    constexpr Vec3 kStep{1, kSide, kSide * kSide};
    const Index first_block = lattice_.block_index(chunk_.origin);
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
        const Index block = first_block + lattice_.block_index(corner);
        for (int face = 0; face < 2 * D; ++face) {
            const int axis = face / 2;
            const bool high = face % 2 == 1;
            const Index edge = patch.origin[axis] + (high ? last : 0);
            const bool inside = high ? edge + 1 < chunk_.sides[axis] : edge > 0;
            const Index shift = edge - corner[axis];
            const RegionId other = labels_[inside ? here + (shift + (high ? 1 : -1)) * kStep[axis] : here];
            contacts[count] = {id, other, link_at(block + shift * lattice_.block_step[axis], face)};
            count += inside & (patches_[other].level + (high ? 1 : 0) > patch.level);
        }
    }
    contacts.resize(count);
}

template <int D>
void Patches<D>::find(const Box& chunk, float tolerance, Links& links, RegionGraph& graph) {
    tolerance_ = tolerance;
    summarize(chunk);
    patches_.clear();
    graph.rows.resize(volume(chunk.sides) * graph.width);
    const Chunks tops(chunk.sides, kTopNode);
    for_each_cell({{}, tops.counts()}, [&](const Vec3& node) { collect<kTopLevel>(node, links, graph); });
    graph.rows.resize(patches_.size() * graph.width);
    list_contacts(graph.contacts);
}

template class Patches<2>;
template class Patches<3>;

}  // namespace ddsfc::detail
