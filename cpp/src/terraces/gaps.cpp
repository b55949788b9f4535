#include "terraces/gaps.hpp"

#include <numeric>

#include "common/values.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

/// The parts of a path that no gap has taken yet.
class FreePath {
public:
    explicit FreePath(const std::vector<PathPiece>& path)
        : path_(path), stride_(1 + static_cast<Index>(path.size() / tuning::kNearestTries)) {
        if (!path.empty()) runs_.push_back({0, static_cast<Index>(path.size())});
    }

    /// Takes pieces with about so many items, and returns their places in the path. It follows the path from
    /// the free piece nearest to a point, and goes on at the nearest free piece whenever it meets a taken
    /// one.
    std::vector<Index> take(Point3 point, double items) {
        std::vector<Index> taken;
        while (items > 0 && !runs_.empty()) {
            const auto [index, first] = nearest(point);
            const Run run = runs_[index];
            const Index step = run.end - first > first - run.begin ? 1 : -1;
            Index last = first - step;
            while (items > 0 && run.begin <= last + step && last + step < run.end) {
                last += step;
                items -= path_[last].items;
                taken.push_back(last);
            }
            point = path_[last].centre;
            runs_.erase(runs_.begin() + static_cast<std::ptrdiff_t>(index));
            for (const Run& rest :
                 {Run{run.begin, std::min(first, last)}, Run{std::max(first, last) + 1, run.end}}) {
                if (rest.begin < rest.end) runs_.push_back(rest);
            }
        }
        excess_ = -items;
        return taken;
    }

    /// The items that the latest `take` took beyond those asked for, since pieces stay whole.
    double excess() const { return excess_; }

private:
    struct Run {
        Index begin, end;
    };

    /// The run, and the place in the path, of about the nearest free piece.
    std::pair<std::size_t, Index> nearest(const Point3& point) const {
        std::pair<std::size_t, Index> best{0, runs_[0].begin};
        float least = std::numeric_limits<float>::infinity();
        for (std::size_t index = 0; index < runs_.size(); ++index) {
            for (Index k = runs_[index].begin; k < runs_[index].end - 1 + stride_; k += stride_) {
                const Index place = std::min(k, runs_[index].end - 1);
                const float distance = squared_distance(path_[place].centre, point);
                if (distance >= least) continue;
                least = distance;
                best = {index, place};
            }
        }
        return best;
    }

    const std::vector<PathPiece>& path_;
    Index stride_;
    std::vector<Run> runs_;
    double excess_ = 0;
};

}  // namespace

std::vector<Index> fill_gaps(const std::vector<PathPiece>& path, const std::vector<Stop>& stops) {
    double items = 0;
    for (const PathPiece& piece : path) items += piece.items;
    // Flank 2k leads up to stop k, and flank 2k + 1 away from it. Two flanks share each inner gap.
    std::vector<double> lengths{stops.front().after};
    for (std::size_t k = 1; k < stops.size(); ++k)
        lengths.insert(lengths.end(), 2, (stops[k].after - stops[k - 1].after) / 2);
    lengths.push_back(items - stops.back().after);

    // Short flanks choose first, as a long one can step over what they have taken. The longest gets the rest.
    std::vector<std::size_t> turns(lengths.size());
    std::iota(turns.begin(), turns.end(), 0);
    std::stable_sort(turns.begin(), turns.end(),
                     [&](std::size_t a, std::size_t b) { return lengths[a] < lengths[b]; });
    lengths[turns.back()] = kInfinity;
    FreePath free(path);
    std::vector<std::vector<Index>> flanks(lengths.size());
    for (const std::size_t flank : turns) {
        const Stop& stop = stops[flank / 2];
        flanks[flank] = free.take(flank % 2 == 0 ? stop.entry : stop.exit, lengths[flank] - free.excess());
        if (flank % 2 == 0) std::reverse(flanks[flank].begin(), flanks[flank].end());
    }

    // The two flanks of each gap are joined to a short way from the stop before it to the stop after it.
    std::vector<Index> numbers;
    numbers.reserve(path.size());
    for (std::size_t gap = 0; gap <= stops.size(); ++gap) {
        std::vector<Index> places = gap > 0 ? std::move(flanks[2 * gap - 1]) : std::vector<Index>{};
        if (gap < stops.size()) places.insert(places.end(), flanks[2 * gap].begin(), flanks[2 * gap].end());
        if (places.empty()) continue;
        std::vector<Point3> points{gap > 0 ? stops[gap - 1].exit : path[places.front()].centre};
        for (const Index place : places) points.push_back(path[place].centre);
        points.push_back(gap < stops.size() ? stops[gap].entry : points.back());
        const Index breaks =
            std::min(tuning::kLeastGapBreaks + static_cast<Index>(places.size()) / tuning::kPiecesAGapBreak,
                     tuning::kMostGapBreaks);
        const std::vector<Index> way = short_path(points, breaks);
        for (std::size_t k = 1; k + 1 < way.size(); ++k) numbers.push_back(path[places[way[k] - 1]].number);
    }
    return numbers;
}

}  // namespace ddsfc::detail
