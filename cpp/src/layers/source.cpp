#include "layers/source.hpp"

#include <numeric>

namespace ddsfc::detail::layers {
namespace {

/// The source may have to copy what it is asked for, so it is asked for only so many values at once.
constexpr Index kValuesARead = Index{1} << 21;
constexpr Index kValuesATask = Index{1} << 17;

/// How many places, in whole batches, hold about so many values.
Index places_for(Index values, const Source& source) {
    return std::max<Index>(values / source.count / kBatch, 1) * kBatch;
}

/// Fills the batch with the table's places `place(0)` to `place(count - 1)`.
template <class Place>
void read_places(const Table& table, Index count, const Place& place, Batch& batch) {
    with_type(table.scalar, [&](auto type) {
        vectorized([&] {
            for (Index layer = 0; layer < static_cast<Index>(batch.size()); ++layer) {
                const auto* values =
                    static_cast<const decltype(type)*>(table.data) + layer * table.layer_stride;
                Row& row = batch[layer];
                for (Index i = 0; i < count; ++i) {
                    const auto value = static_cast<double>(values[place(i) * table.place_stride]);
                    row[i] = is_number(value) ? value : kNaN;
                }
                std::fill(row.begin() + count, row.end(), kNaN);
            }
        });
    });
}

/// `transform_stretch` for one task's places of a table. `kept` and `results` begin with the table.
template <class Float>
void transform_places(const Table& table, Index layers, Index begin, Index end, const Transform& transform,
                      const std::uint8_t* kept, Float* results) {
    const Index width = transform.width;
    if (kept != nullptr) std::fill(results + begin * width, results + end * width, Float{0});
    Batch batch(layers);
    std::array<Index, kBatch> places{};
    for (Index next = begin; next < end;) {
        Index count = 0;
        if (kept == nullptr) {
            count = std::min(kBatch, end - next);
            std::iota(places.begin(), places.end(), next);
            read_batch(table, next, count, batch);
            next += count;
        } else {
            for (; next < end && count < kBatch; ++next) {
                if (kept[next] != 0) places[count++] = next;
            }
            if (count == 0) return;
            read_places(table, count, [&](Index i) { return places[i]; }, batch);
        }
        transform.apply(batch);
        for (Index k = 0; k < width; ++k) {
            for (Index i = 0; i < count; ++i)
                results[places[i] * width + k] = static_cast<Float>(batch[k][i]);
        }
    }
}

}  // namespace

void read_batch(const Table& table, Index first, Index count, Batch& batch) {
    read_places(table, count, [first](Index i) { return first + i; }, batch);
}

template <class Float>
void transform_stretch(const Source& source, Index begin, Index end, const Transform& transform,
                       const std::uint8_t* kept, Float* results, Runner& runner) {
    const Index step = places_for(kValuesARead, source);
    for (Index first = begin; first < end; first += step) {
        const Index count = std::min(step, end - first);
        const Table table = source.stretch(first, first + count);
        Runner& part = runner.part(static_cast<double>(count) / static_cast<double>(end - begin));
        part.for_ranges(count, places_for(kValuesATask, source), [&](Index from, Index to) {
            transform_places(table, source.count, from, to, transform,
                             kept != nullptr ? kept + first : nullptr,
                             results + (first - begin) * transform.width);
        });
    }
}

template void transform_stretch(const Source&, Index, Index, const Transform&, const std::uint8_t*, float*,
                                Runner&);
template void transform_stretch(const Source&, Index, Index, const Transform&, const std::uint8_t*, double*,
                                Runner&);

std::vector<Range> ranges_of(const Source& source) {
    std::vector<Range> ranges(source.count);
    Batch batch(source.count);
    const Index step = places_for(kValuesARead, source);
    for (Index begin = 0; begin < source.length; begin += step) {
        const Index count = std::min(step, source.length - begin);
        const Table table = source.stretch(begin, begin + count);
        for (Index first = 0; first < count; first += kBatch) {
            read_batch(table, first, std::min(kBatch, count - first), batch);
            for (Index layer = 0; layer < source.count; ++layer) {
                Range& range = ranges[layer];
                for (const double value : batch[layer]) {
                    if (value < range.low || value > range.high) range.add(value);
                }
            }
        }
    }
    return ranges;
}

}  // namespace ddsfc::detail::layers
