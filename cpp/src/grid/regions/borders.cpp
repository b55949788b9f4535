#include "grid/regions/borders.hpp"

#include <limits>

#include "common/bits.hpp"
#include "regions/patches.hpp"

namespace ddsfc::detail {
namespace {

/// Keeps the best contact for each pair of regions.
class BestContacts {
public:
    void reset(std::size_t most) {
        std::size_t table = 16;
        while (table < 2 * most) table *= 2;
        table_.assign(table, kFree);
        contacts_.clear();
        costs_.clear();
    }

    void offer(const Contact& contact, float cost) {
        const std::uint64_t pair = pair_of(contact);
        std::size_t entry = (pair * 0x9e3779b97f4a7c15U >> 32) & (table_.size() - 1);
        while (table_[entry] != kFree && pair_of(contacts_[table_[entry]]) != pair)
            entry = (entry + 1) & (table_.size() - 1);
        if (table_[entry] == kFree) {
            table_[entry] = static_cast<std::uint32_t>(contacts_.size());
            contacts_.push_back(contact);
            costs_.push_back(cost);
        } else if (cost < costs_[table_[entry]]) {
            contacts_[table_[entry]] = contact;
            costs_[table_[entry]] = cost;
        }
    }

    const std::vector<Contact>& contacts() const { return contacts_; }

private:
    static constexpr std::uint32_t kFree = std::numeric_limits<std::uint32_t>::max();

    static std::uint64_t pair_of(const Contact& contact) {
        return std::uint64_t{std::min(contact.a, contact.b)} << 32 | std::max(contact.a, contact.b);
    }

    std::vector<std::uint32_t> table_;
    std::vector<Contact> contacts_;
    std::vector<float> costs_;
};

/// The best place for a link between two regions is where each side's block is most like the region across.
class BorderScan {
public:
    BorderScan(const Features& features, const Lattice& lattice, const Metric& metric)
        : features_(features), lattice_(lattice), metric_(metric) {}

    /// The contacts from `chunk`, whose blocks are `box`, to the next chunk along an axis. In each, a is a
    /// region of `chunk`, and b is `offset` plus a region of `next`.
    const std::vector<Contact>& scan(const Box& box, int axis, const MergedChunk& chunk,
                                     const MergedChunk& next, RegionId offset) {
        const int face = face_of(axis, true);
        const std::vector<std::uint16_t>&here = chunk.borders[face], &there = next.borders[face ^ 1];
        Box layer = box.layer(face);
        costs_.assign(here.size(), 0);
        add_unlikeness(layer, there, next.graph);
        ++layer.origin[axis];
        add_unlikeness(layer, here, chunk.graph);

        best_.reset(here.size());
        for (std::size_t i = 0; i < here.size();) {
            const std::size_t first = i;
            std::size_t best = i;
            for (++i; i < here.size() && here[i] == here[first] && there[i] == there[first]; ++i)
                best = select(costs_[i] < costs_[best], i, best);
            const Index link = link_at(blocks_[best] - lattice_.block_step[axis], face);
            best_.offer({here[first], offset + there[first], link}, costs_[best]);
        }
        return best_.contacts();
    }

private:
    /// Adds to `costs_` how unlike each block of a layer is to its region among `regions`. It is
    /// Metric::compare, one term at a time, so that the loads from the grid wait for memory together.
    void add_unlikeness(const Box& layer, const std::vector<std::uint16_t>& regions,
                        const RegionGraph& graph) {
        const std::size_t count = regions.size(), width = graph.width;
        blocks_.resize(count);
        distances_.resize(count);
        differences_.assign(count, 0);
        const float* rows = graph.rows.data();
        const auto square = [](float difference) { return difference * difference; };
        const int along = layer.sides[0] > 1 ? 0 : 1,
                  across = layer.sides[0] > 1 && layer.sides[1] > 1 ? 1 : 2;
        std::size_t place = 0;
        for (Index j = 0; j < layer.sides[across]; ++j) {
            Vec3 block = layer.origin;
            block[across] += j;
            std::array<float, 3> centre{}, step{};
            for (int k = 0; k < 3; ++k) centre[k] = static_cast<float>(2 * block[k] + 1);
            step[along] = 2;
            const auto spacing = lattice_.spacing;
            const Index first = lattice_.block_index(block);
            for (Index i = 0; i < layer.sides[along]; ++i, ++place) {
                const float* centroid = rows + regions[place] * width + kCentroid;
                const auto term = [&](int k) {
                    return square((centre[k] + static_cast<float>(i) * step[k]) * spacing[k] - centroid[k]);
                };
                distances_[place] = term(0) + term(1) + term(2);
                blocks_[place] = first + i * lattice_.block_step[along];
            }
        }
        for (int k = 0; k < features_.count(); ++k) {
            const float* feature = features_[k];
            for (std::size_t i = 0; i < count; ++i)
                differences_[i] += square(feature[blocks_[i]] - rows[regions[i] * width + kFeatures + k]);
        }
        const Metric metric = metric_;
        for (std::size_t i = 0; i < count; ++i)
            costs_[i] +=
                metric.value_weight * differences_[i] + metric.position_weight * std::sqrt(distances_[i]);
    }

    const Features& features_;
    const Lattice& lattice_;
    Metric metric_;
    std::vector<Index> blocks_;
    std::vector<float> distances_, differences_, costs_;
    BestContacts best_;
};

}  // namespace

JoinedChunks join_chunks(std::vector<MergedChunk> chunks, const Chunks& chunking, const Features& features,
                         const Lattice& lattice, const Metric& metric, Runner& runner) {
    std::vector<RegionId> first{0};
    for (const MergedChunk& chunk : chunks) first.push_back(first.back() + chunk.graph.size());

    const Vec3 step{1, chunking.counts()[0], chunking.counts()[0] * chunking.counts()[1]};
    const auto add_borders = [&](Index i, BorderScan& border) {
        const Box box = chunking[i];
        for (int axis = 0; axis < lattice.ndim; ++axis) {
            if (box.end(axis) == lattice.full[axis]) continue;
            const Index next = i + step[axis];
            const auto& found = border.scan(box, axis, chunks[i], chunks[next], first[next] - first[i]);
            chunks[i].graph.contacts.insert(chunks[i].graph.contacts.end(), found.begin(), found.end());
        }
    };
    for_each_with<BorderScan>(runner, chunking.size(), add_borders, features, lattice, metric);

    JoinedChunks joined{RegionGraph(features.count()), {}};
    std::vector<float>& rows = joined.graph.rows;
    rows.reserve(std::size_t{first.back()} * joined.graph.width);
    for (std::size_t i = 0; i < chunks.size(); ++i) {
        RegionGraph part = std::move(chunks[i].graph);
        rows.insert(rows.end(), part.rows.begin(), part.rows.end());
        joined.contacts.push_back({std::move(part.contacts), first[i]});
        runner.report(1);
    }
    return joined;
}

}  // namespace ddsfc::detail
