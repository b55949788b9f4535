// The passes over all items that make a curve of a tree: counting the islands' items along a base order, and
// writing each item to its place.
//
// The base order is cut into short spans. The items of one island in one span are a *piece*, which stays
// together and in the base order. All choices between the two passes are made on pieces alone.
#pragma once

#include <functional>

#include "terraces/islands.hpp"
#include "terraces/tour.hpp"

namespace ddsfc::detail {

/// An order of all items that keeps neighbours near each other, such as Hilbert's curve.
template <class Order>
struct BaseOrder {
    Index items;
    /// Writes the `count` items from rank `first` on. Several threads call it at once.
    std::function<void(Index first, Index count, Order* out)> read;
    /// The position in space of the item of a rank.
    std::function<Point3(Index rank)> position;
};

struct IslandPiece {
    IslandId island;
    std::int32_t count;
    std::int32_t span;
};

/// The pieces of each span follow those of the span before.
struct PieceList {
    Index span_length = 1;
    std::vector<IslandPiece> pieces;
};

/// Visits the spans in parallel, in tasks of consecutive spans. `visit(task, span, items, count, by_island)`
/// gets a thread's own array of a number for each island, which starts as zeros.
template <class Order, class Visit>
void for_each_span(const BaseOrder<Order>& base, Index span_length, Index spans_a_task, std::size_t islands,
                   Runner& runner, const Visit& visit) {
    std::vector<std::vector<Index>> numbers(runner.threads());
    const Index task_length = span_length * spans_a_task;
    runner.for_each((base.items + task_length - 1) / task_length, [&](Index task, int worker) {
        numbers[worker].resize(islands);
        Buffer<Order> buffer(span_length);
        for (Index span = task * spans_a_task; span < (task + 1) * spans_a_task; ++span) {
            const Index count = std::min(span_length, base.items - span * span_length);
            if (count <= 0) break;
            Order* const items = buffer.data();
            base.read(span * span_length, count, items);
            visit(task, span, items, count, numbers[worker].data());
        }
    });
}

inline Index spans_a_task(Index span_length) { return 1 + (Index{1} << 16) / span_length; }

/// `ids` holds each item's island.
template <class Order, class Id>
PieceList count_pieces(const BaseOrder<Order>& base, const Id* ids, std::size_t islands, Index span_length,
                       Runner& runner) {
    const Index spans = spans_a_task(span_length);
    std::vector<std::vector<IslandPiece>> by_task(base.items / (span_length * spans) + 1);
    const auto count_span = [&](Index task, Index span, const Order* items, Index count, Index* counts) {
        std::vector<IslandPiece>& pieces = by_task[task];
        const std::size_t first = pieces.size();
        const auto add = [&](Id id, Index more) {
            if (counts[id] == 0)
                pieces.push_back({static_cast<IslandId>(id), 0, static_cast<std::int32_t>(span)});
            counts[id] += more;
        };
        // Most bursts lie in one island, and counting their items one by one would wait on the counter.
        constexpr Index kBurst = 16;
        Index i = 0;
        for (; i + kBurst <= count; i += kBurst) {
            std::array<Id, kBurst> burst;
            Id differences = 0;
            for (Index k = 0; k < kBurst; ++k) differences |= (burst[k] = ids[items[i + k]]) ^ ids[items[i]];
            if (differences == 0) {
                add(burst[0], kBurst);
            } else {
                for (const Id id : burst) add(id, 1);
            }
        }
        for (; i < count; ++i) add(ids[items[i]], 1);
        for (std::size_t k = first; k < pieces.size(); ++k)
            pieces[k].count = static_cast<std::int32_t>(std::exchange(counts[pieces[k].island], 0));
    };
    for_each_span(base, span_length, spans, islands, runner, count_span);
    PieceList list{span_length, {}};
    for (const auto& pieces : by_task) list.pieces.insert(list.pieces.end(), pieces.begin(), pieces.end());
    return list;
}

/// About the middle in space of each span.
template <class Order>
std::vector<Point3> span_centres(const BaseOrder<Order>& base, Index span_length, Runner& runner) {
    constexpr Index kSamples = 4;
    std::vector<Point3> centres((base.items + span_length - 1) / span_length);
    runner.for_ranges(static_cast<Index>(centres.size()), 1024, [&](Index begin, Index end) {
        for (Index span = begin; span < end; ++span) {
            const Index first = span * span_length, count = std::min(span_length, base.items - first);
            for (Index sample = 0; sample < kSamples; ++sample) {
                const Point3 point = base.position(first + count * (2 * sample + 1) / (2 * kSamples));
                for (int axis = 0; axis < 3; ++axis) centres[span][axis] += point[axis] / kSamples;
            }
        }
    });
    return centres;
}

/// Writes the curve. `list` holds the pieces of the terraces, `places` where each begins on the curve or else
/// -1 if it is left out, and `terrace_of` the terrace of each island that `ids` names.
template <class Order, class Id>
void place_items(const BaseOrder<Order>& base, const Id* ids, const std::vector<IslandId>& terrace_of,
                 const PieceList& list, const std::vector<Index>& places, Order* order, Runner& runner) {
    const auto place_span = [&](Index, Index span, const Order* items, Index count, Index* next) {
        const auto is_before = [](const IslandPiece& piece, Index bound) { return piece.span < bound; };
        const std::size_t first =
            std::lower_bound(list.pieces.begin(), list.pieces.end(), span, is_before) - list.pieces.begin();
        if (list.pieces[first].count == count) {
            if (places[first] >= 0) std::copy_n(items, count, order + places[first]);
            return;
        }
        for (std::size_t k = first; k < list.pieces.size() && list.pieces[k].span == span; ++k)
            next[list.pieces[k].island] = places[k];
        const IslandId* const terraces = terrace_of.data();
        for (Index i = 0; i < count; ++i) {
            Index& place = next[terraces[ids[items[i]]]];
            if (place >= 0) order[place++] = items[i];
        }
    };
    for_each_span(base, list.span_length, spans_a_task(list.span_length), terrace_of.size(), runner,
                  place_span);
}

}  // namespace ddsfc::detail
