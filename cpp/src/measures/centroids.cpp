// The centroids of a curve's segments. Along a periodic axis, each is also taken with the seam turned to the
// far side of the axis, and the way in which the segment is narrower counts.
#include "measures/pieces.hpp"
#include "measures/whole.hpp"

namespace ddsfc::detail::measures {
namespace {

/// The sums over one segment's coordinates along one axis.
class AxisSums {
public:
    /// `period` is the side of a periodic axis, or 0.
    void add(const double* coordinates, Index count, double period) {
        count_ += static_cast<double>(count);
        plain_ += sum(count, [&](Index i) { return coordinates[i]; });
        if (period == 0) return;
        const double half = std::floor(period / 2);
        const auto turned = [&](Index i) {
            return coordinates[i] + (coordinates[i] + half < period ? half : half - period);
        };
        plain_squares_ += sum(count, [&](Index i) { return coordinates[i] * coordinates[i]; });
        turned_ += sum(count, turned);
        turned_squares_ += sum(count, [&](Index i) { return turned(i) * turned(i); });
    }

    double centroid(double period) const {
        const double plain = plain_ / count_, turned = turned_ / count_;
        const double narrowing =
            (plain_squares_ / count_ - plain * plain) - (turned_squares_ / count_ - turned * turned);
        if (period == 0 || !(narrowing > 1e-9 * period * period)) return plain;  // Less may be rounding.
        const double centroid = turned - std::floor(period / 2);
        return centroid < -0.5 ? centroid + period : centroid;
    }

private:
    double count_ = 0, plain_ = 0, plain_squares_ = 0, turned_ = 0, turned_squares_ = 0;
};

/// For each axis, its side if it is periodic, or else 0.
std::vector<double> periods_of(const Path& path) {
    const auto* cells = std::get_if<Cells>(&path.places);
    if (cells == nullptr) return std::vector<double>(std::get<Coordinates>(path.places).axes);
    std::vector<double> periods(cells->shape.size());
    for (const Index axis : cells->periodic) periods[axis] = static_cast<double>(cells->shape[axis]);
    return periods;
}

}  // namespace

std::vector<double> segment_centroids(const Long<Path>& path, const std::vector<Index>& bounds,
                                      const Index* labels, Index segments, Runner& runner) {
    const std::vector<double> periods = periods_of(path.read(0, 1));
    const std::size_t axes = periods.size();
    std::vector<AxisSums> sums(segments * axes);
    std::size_t run = 0;
    for (Index begin = 0; begin < path.length; begin += path.most_held) {
        runner.report(begin, path.length);
        const Path stretch = path.read(begin, std::min(begin + path.most_held, path.length));
        for (Index done = 0; done < stretch.length;) {
            while (bounds[run + 1] <= begin + done) ++run;
            const Index count = std::min({kPieceSize, stretch.length - done, bounds[run + 1] - begin - done});
            if (labels[run] >= 0) {
                const auto coordinates = coordinates_of(stretch, done, count);
                for (std::size_t axis = 0; axis < axes; ++axis)
                    sums[labels[run] * axes + axis].add(coordinates[axis].data(), count, periods[axis]);
            }
            done += count;
        }
    }
    std::vector<double> centroids(sums.size());
    for (std::size_t i = 0; i < sums.size(); ++i) centroids[i] = sums[i].centroid(periods[i % axes]);
    return centroids;
}

}  // namespace ddsfc::detail::measures
