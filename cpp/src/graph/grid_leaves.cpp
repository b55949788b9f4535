#include "graph/grid_leaves.hpp"

#include "common/simd.hpp"
#include "grid/arguments.hpp"

namespace ddsfc::detail {
namespace {

constexpr double kTwoPi = 6.283185307179586;

/// The cosine and sine of `turns` of a circle by their series, since libraries differ in the last bit.
std::array<double, 2> on_circle(double turns) {
    const double angle = (turns - 0.5) * kTwoPi;
    std::array<double, 2> sums{};
    double term = 1;
    for (int power = 0; power < 30; term *= angle / ++power) sums[power % 2] += power % 4 < 2 ? term : -term;
    return sums;
}

}  // namespace

GridDomain::GridDomain(const GridView& grid, const CurveOptions& options, Runner& runner)
    : lattice(grid.shape),
      features(grid, lattice, options.scale, runner),
      mask(grid.mask),
      labels(options.labels),
      periodic(wrapping_axes(lattice, grid.shape.size(), options.periodic)),
      weights(features.cells(), features.channels(),
              static_cast<int>(std::count(periodic.begin(), periodic.end(), true)), options.alpha) {
    lattice.set_spacing(options.spacing);
    const double side = root(weights.column, std::max(lattice.ndim, 1));
    for (int axis = 0; axis < 3; ++axis) {
        spacing[axis] = static_cast<float>(lattice.spacing[axis] / side);
        const auto length = static_cast<double>(lattice.cells[axis]);
        radii_[axis] = static_cast<float>(spacing[axis] * length / kTwoPi);
        for (Index half = 0; periodic[axis] && half < 2 * lattice.cells[axis]; ++half) {
            const auto [x, y] = on_circle(static_cast<double>(half) / 2 / length);
            circles[axis].push_back(
                {static_cast<float>(radii_[axis] * x), static_cast<float>(radii_[axis] * y)});
        }
    }
    const int axes = std::max(lattice.ndim, 2),
              most = axes == 2 ? Patches<2>::kTopLevel : Patches<3>::kTopLevel;
    while (top_level < most &&
           static_cast<float>(1 << axes * (top_level + 1)) <= tuning::kLargestPatch * weights.column)
        ++top_level;
}

std::array<float, 3> GridDomain::offset(const float* from, const float* to) const {
    std::array<float, 3> result{};
    for (int axis = 0, extra = kFeatures + features.count(); axis < 3; ++axis) {
        const int k = kCentroid + axis;
        result[axis] =
            periodic[axis] ? (from[k] * to[extra] - from[extra] * to[k]) / radii_[axis] : to[k] - from[k];
        extra += int{periodic[axis]};
    }
    return result;
}

template <int D>
GridLeaves<D>::GridLeaves(const GridDomain& domain)
    : domain_(domain),
      patches_(domain.features.count(), domain.top_level),
      values_(domain.features.count() * volume(Patches<D>::kChunk)),
      labels_(domain.mask != nullptr || domain.labels != nullptr ? volume(Patches<D>::kChunk) : 0) {}

template <int D>
PatchSource GridLeaves<D>::read(const Box& box) {
    const Vec3 step{1, box.sides[0], box.sides[0] * box.sides[1]};
    domain_.features.cover(box, window_);
    bool has_labels = domain_.labels != nullptr;  // A box that lies inside the mask needs none for it.
    for_each_row(box, [&](const Vec3& cell) {
        if (has_labels || domain_.mask == nullptr) return;
        has_labels = std::memchr(domain_.mask + domain_.lattice.cell_index(cell), 0, box.sides[0]) != nullptr;
    });
    vectorized([&] {
        for_each_row(box, [&](const Vec3& cell) {
            const Index to = dot(box.relative(cell), step), from = domain_.lattice.cell_index(cell);
            domain_.features.read(cell, box.sides[0], &values_[to], box.cells(), &window_);
            if (!has_labels) return;
            const Index length = box.sides[0];
            std::int32_t* __restrict labels = &labels_[to];
            if (domain_.labels == nullptr) std::fill_n(labels, length, 0);
            if (domain_.labels != nullptr) std::copy_n(domain_.labels + from, length, labels);
            if (const std::uint8_t* mask = domain_.mask) {
                for (Index x = 0; x < length; ++x) labels[x] |= -std::int32_t{mask[from + x] == 0};
            }
        });
    });
    return {values_.data(), box.cells(), has_labels ? labels_.data() : nullptr, step, 0, box.sides};
}

template <int D>
float GridLeaves<D>::tolerance(double alpha) {
    const Weights& weights = domain_.weights;
    const float least = tuning::kLeafVariance * weights.position / std::max(weights.value, 1e-30F);
    const auto cells = static_cast<double>(domain_.features.cells());
    const double leaves = std::max(tuning::kLeastLeaves, tuning::kLeafShare * cells);
    const double thrift = std::min(alpha / CurveOptions{}.alpha, 1.0);
    if (leaves >= thrift * cells) return least;
    const double share = leaves / thrift / static_cast<double>(volume(domain_.lattice.cells));
    return std::max(least, patches_.tolerance_for(domain_.lattice.cells, share,
                                                  [&](const Box& box) { return read(box); }));
}

template <int D>
void GridLeaves<D>::list(const Box& chunk, float tolerance, bool with_contacts, ChunkLeaves& leaves) {
    RegionGraph& graph = leaves.graph;
    const PatchSource source = read(chunk);
    graph.width = kFeatures + domain_.features.count() + domain_.weights.plain.extra_axes;
    patches_.find(source, tolerance, graph);
    graph.contacts.clear();
    if (with_contacts) patches_.list_contacts(graph.contacts);

    kept_ = patches_.all();
    leaves.labels.assign(kept_.size(), 0);
    for (RegionId leaf = 0; leaf < kept_.size(); ++leaf) {
        float* const row = graph[leaf];
        float* extra = row + kFeatures + domain_.features.count();
        for (int axis = 0; axis < 3; ++axis) {
            const Index halves = kept_[leaf].twice_centre(axis, D) + 2 * chunk.origin[axis];
            row[kCentroid + axis] = static_cast<float>(halves) * (domain_.spacing[axis] / 2);
            if (!domain_.periodic[axis]) continue;
            row[kCentroid + axis] = domain_.circles[axis][halves][0];
            *extra++ = domain_.circles[axis][halves][1];
        }
        if (source.labels != nullptr) leaves.labels[leaf] = labels_[dot(kept_[leaf].first(), source.step)];
    }
    numbers_.clear();
    if (source.labels != nullptr) drop_borders(leaves);
}

/// Drops the contacts between labels, and the patches outside the mask.
template <int D>
void GridLeaves<D>::drop_borders(ChunkLeaves& leaves) {
    std::vector<Contact>& contacts = leaves.graph.contacts;
    const auto crosses = [&](const Contact& contact) {
        return leaves.labels[contact.a] != leaves.labels[contact.b];
    };
    contacts.erase(std::remove_if(contacts.begin(), contacts.end(), crosses), contacts.end());
    numbers_ = leaves.graph.keep([&](RegionId patch) { return leaves.labels[patch] >= 0; });
    for (RegionId patch = 0; patch < numbers_.size(); ++patch) {
        if (numbers_[patch] == kNoRegion) continue;
        kept_[numbers_[patch]] = kept_[patch];
        leaves.labels[numbers_[patch]] = leaves.labels[patch];
    }
}

template class GridLeaves<2>;
template class GridLeaves<3>;

}  // namespace ddsfc::detail
