#include "grid/regions/borders.hpp"

#include <limits>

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
        : features_(features), lattice_(lattice), metric_(metric), probe_(kFeatures + features.count()) {}

    /// The contacts from `chunk`, whose blocks are `box`, to the next chunk along an axis. In each, a is a
    /// region of `chunk`, and b is `offset` plus a region of `next`.
    const std::vector<Contact>& scan(const Box& box, int axis, const MergedChunk& chunk,
                                     const MergedChunk& next, RegionId offset) {
        const int face = face_of(axis, true);
        best_.reset(chunk.borders[face].size());
        std::size_t i = 0;
        for_each_cell(box.layer(face), [&](Vec3 block) {
            const RegionId a = chunk.borders[face][i];
            const RegionId b = next.borders[face ^ 1][i++];
            const Index link = link_at(lattice_.block_index(block), face);
            const float near = unlikeness(block, next.graph[b]);
            ++block[axis];
            best_.offer({a, offset + b, link}, near + unlikeness(block, chunk.graph[a]));
        });
        return best_.contacts();
    }

private:
    float unlikeness(const Vec3& block, const float* region) {
        const Index index = lattice_.block_index(block);
        for (int k = 0; k < 3; ++k)
            probe_[kCentroid + k] = static_cast<float>(2 * block[k] + 1) * lattice_.spacing[k];
        for (int k = 0; k < features_.count(); ++k) probe_[kFeatures + k] = features_[k][index];
        return metric_.compare(probe_.data(), region, probe_.size()).unlikeness();
    }

    const Features& features_;
    const Lattice& lattice_;
    Metric metric_;
    std::vector<float> probe_;
    BestContacts best_;
};

}  // namespace

RegionGraph join_chunks(std::vector<MergedChunk> chunks, const Chunks& chunking, const Features& features,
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

    RegionGraph graph(features.count());
    std::size_t contacts = 0;
    for (const MergedChunk& chunk : chunks) contacts += chunk.graph.contacts.size();
    graph.rows.reserve(std::size_t{first.back()} * graph.width);
    graph.contacts.reserve(contacts);
    for (std::size_t i = 0; i < chunks.size(); ++i) {
        const RegionGraph part = std::move(chunks[i].graph);
        graph.rows.insert(graph.rows.end(), part.rows.begin(), part.rows.end());
        for (const auto& [a, b, link] : part.contacts)
            graph.contacts.push_back({first[i] + a, first[i] + b, link});
        runner.report(1);
    }
    return graph;
}

}  // namespace ddsfc::detail
