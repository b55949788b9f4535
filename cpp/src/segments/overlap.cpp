// How well one brush can select a feature: its runs along the curve, and the best stretch of whole runs.
#include <algorithm>
#include <array>

#include "common/bits.hpp"
#include "common/checks.hpp"
#include "common/runner.hpp"
#include "segments/neighbours.hpp"

namespace ddsfc {
namespace detail::segments {
namespace {

constexpr Index kTaskSize = Index{1} << 18;
constexpr Index kRun = 2048;
constexpr int kBits = 32;

/// By feature, the places at which its runs begin and end, in turn. They count from the task's first.
using Ends = std::array<std::vector<std::int32_t>, kBits>;

Ends find_ends(const Neighbours& items, const std::uint32_t* marks, Index begin, Index end) {
    Ends ends;
    std::uint32_t open = 0;
    const auto move_to = [&](std::uint32_t now, Index place) {
        for (std::uint32_t changed = open ^ now; changed != 0; changed &= changed - 1) {
            ends[lowest_bit(changed)].push_back(static_cast<std::int32_t>(place - begin));
        }
        open = now;
    };
    // Without a branch between them, the look-ups of a run wait for memory together.
    std::array<std::uint32_t, kRun> own;
    std::array<std::uint16_t, kRun> changes;
    for (Index first = begin; first < end; first += kRun) {
        const Index count = std::min(kRun, end - first);
        for (Index i = 0; i < count; ++i) own[i] = marks[items.item_at(first + i)];
        Index changed = 0;
        for (Index i = 0; i < count; ++i) {
            changes[changed] = static_cast<std::uint16_t>(i);
            changed += own[i] != (i == 0 ? open : own[i - 1]) ? 1 : 0;
        }
        for (Index k = 0; k < changed; ++k) move_to(own[changes[k]], first + changes[k]);
    }
    move_to(0, end);
    return ends;
}

/// The greatest ratio, by Dinkelbach's method (1967): a stretch beats the ratio r exactly if it scores more
/// than r times the feature's size, at 1 for each of the feature's places in it and -r for each other place.
double best_overlap(const std::vector<Ends>& tasks, int bit) {
    const auto each_run = [&](const auto& action) {
        Index first = 0;
        for (const Ends& task : tasks) {
            const std::vector<std::int32_t>& ends = task[bit];
            for (std::size_t i = 0; i < ends.size(); i += 2) action(first + ends[i], first + ends[i + 1]);
            first += kTaskSize;
        }
    };
    Index size = 0;
    each_run([&](Index begin, Index end) { size += end - begin; });
    for (double best = 0; size > 0;) {
        double score = 0, top_score = 0, ratio = 0;
        Index first = 0, last = 0, hits = 0;
        each_run([&](Index begin, Index end) {
            score -= best * static_cast<double>(begin - last);
            if (score <= 0) score = 0, first = begin, hits = 0;
            score += static_cast<double>(end - begin);
            hits += end - begin;
            last = end;
            if (score <= top_score) return;
            top_score = score;
            ratio = static_cast<double>(hits) / static_cast<double>(size + end - first - hits);
        });
        if (ratio <= best) return best;
        best = ratio;
    }
    return 0;
}

}  // namespace
}  // namespace detail::segments

std::vector<double> best_overlaps(const CurveView& curve, const std::uint32_t* marks,
                                  const Execution& execution) {
    using namespace detail::segments;
    if (!marks) detail::refuse("the marks are missing");
    detail::Runner runner(execution);
    const Neighbours items(curve);
    std::vector<Ends> tasks((curve.length + kTaskSize - 1) / kTaskSize);
    runner.part(0.7).for_ranges(curve.length, kTaskSize, [&](Index begin, Index end) {
        tasks[begin / kTaskSize] = find_ends(items, marks, begin, end);
    });
    std::vector<double> overlaps(kBits);
    runner.for_each(kBits,
                    [&](Index bit, int) { overlaps[bit] = best_overlap(tasks, static_cast<int>(bit)); });
    overlaps.erase(std::remove(overlaps.begin(), overlaps.end(), 0.0), overlaps.end());
    runner.finish();
    return overlaps;
}

}  // namespace ddsfc
