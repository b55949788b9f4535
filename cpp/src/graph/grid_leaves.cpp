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

std::array<float, 3> GridDomain::offset_on_circles(const float* from, const float* to) const {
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
    const Index rows = !has_labels && domain_.features.reads_planes(window_) ? box.sides[1] : 1;
    vectorized([&] {
        for_each_row({box.origin, {box.sides[0], box.sides[1] / rows, box.sides[2]}}, [&](const Vec3& cell) {
            const Index to = dot(box.relative(cell), step), from = domain_.lattice.cell_index(cell);
            domain_.features.read(cell, rows * box.sides[0], &values_[to], box.cells(), &window_);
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
float GridLeaves<D>::tolerance(const GridDomain& domain, double alpha, Runner& runner) {
    const Weights& weights = domain.weights;
    const float least = tuning::kLeafVariance * weights.position / std::max(weights.value, 1e-30F);
    const auto cells = static_cast<double>(domain.features.cells());
    const double leaves = std::max(tuning::kLeastLeaves, tuning::kLeafShare * cells);
    const double thrift = std::min(alpha / CurveOptions{}.alpha, 1.0);
    if (leaves >= thrift * cells) return least;
    const double share = leaves / thrift / static_cast<double>(volume(domain.lattice.cells));
    std::vector<std::optional<GridLeaves>> readers(runner.threads());
    const auto sample = [&](const Box& box, int worker, std::vector<float>& peaks) {
        if (!readers[worker]) readers[worker].emplace(domain);
        readers[worker]->patches_.list_peaks(readers[worker]->read(box), peaks);
    };
    return std::max(least, Patches<D>::tolerance_for(domain.lattice.cells, share, sample, runner));
}

template <int D>
void GridLeaves<D>::list(const Box& chunk, float tolerance, bool with_contacts, ChunkLeaves& leaves) {
    RegionGraph& graph = leaves.graph;
    const PatchSource source = read(chunk);
    graph.width = kFeatures + domain_.features.count() + domain_.weights.plain.extra_axes;
    patches_.find(source, tolerance, graph);
    graph.contacts.clear();
    if (with_contacts) {
        const auto [contacts, count] = patches_.list_contacts();
        graph.contacts.assign(contacts, contacts + count);
    }

    kept_ = patches_.all();
    place_leaves(chunk, graph);
    leaves.labels.assign(kept_.size(), 0);
    numbers_.clear();
    if (source.labels == nullptr) return;
    for (RegionId leaf = 0; leaf < kept_.size(); ++leaf)
        leaves.labels[leaf] = labels_[dot(kept_[leaf].first(), source.step)];
    drop_borders(leaves);
}

/// Writes the leaves' centroids.
template <int D>
void GridLeaves<D>::place_leaves(const Box& chunk, RegionGraph& graph) const {
    for (int axis = 0, extra = kFeatures + domain_.features.count(); axis < 3; ++axis) {
        const float half = domain_.spacing[axis] / 2;
        const auto* const circle = domain_.periodic[axis] ? domain_.circles[axis].data() : nullptr;
        const Index first = 2 * chunk.origin[axis], width = graph.width;
        float* row = graph.rows.data();
        for (const Patch& patch : kept_) {
            const Index halves = first + patch.twice_centre(axis, D);
            row[kCentroid + axis] = circle != nullptr ? circle[halves][0] : static_cast<float>(halves) * half;
            if (circle != nullptr) row[extra] = circle[halves][1];
            row += width;
        }
        extra += int{domain_.periodic[axis]};
    }
}

template <int D>
std::optional<SavedLeaves> GridLeaves<D>::save(const Box& chunk, const RegionGraph& graph) const {
    const std::size_t count = kept_.size(), features = domain_.features.count();
    if (static_cast<Index>(count * (1 + features)) > chunk.cells()) return std::nullopt;
    SavedLeaves saved{kept_, std::vector<float>(count * features)};
    for (std::size_t k = 0; k < features; ++k) {
        for (RegionId leaf = 0; leaf < count; ++leaf)
            saved.features[k * count + leaf] = graph[leaf][kFeatures + k];
    }
    return saved;
}

template <int D>
void GridLeaves<D>::restore(const Box& chunk, SavedLeaves saved, RegionGraph& graph) {
    kept_ = std::move(saved.patches);
    const std::size_t count = kept_.size(), features = domain_.features.count();
    graph.width = kFeatures + domain_.features.count() + domain_.weights.plain.extra_axes;
    graph.rows.resize(count * graph.width);
    for (RegionId leaf = 0; leaf < count; ++leaf)
        graph[leaf][kSize] = static_cast<float>(1 << D * kept_[leaf].level);
    for (std::size_t k = 0; k < features; ++k) {
        for (RegionId leaf = 0; leaf < count; ++leaf)
            graph[leaf][kFeatures + k] = saved.features[k * count + leaf];
    }
    place_leaves(chunk, graph);
}

template <int D>
Faces GridLeaves<D>::on_faces(const std::vector<RegionId>& by_leaf) const {
    std::vector<RegionId> by_patch = numbers_;
    for (RegionId& number : by_patch) number = number == kNoRegion ? kMasked : by_leaf[number];
    Faces faces;
    for (int face = 0; face < 2 * D && !by_leaf.empty(); ++face)
        faces[face] = patches_.on_face(face, numbers_.empty() ? by_leaf.data() : by_patch.data());
    return faces;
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
    kept_.resize(leaves.graph.size());
}

template class GridLeaves<2>;
template class GridLeaves<3>;

}  // namespace ddsfc::detail
