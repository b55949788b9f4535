#include "tracks/links.hpp"

#include <cmath>
#include <tuple>

#include "common/values.hpp"

namespace ddsfc::detail::tracking {
namespace {

using namespace tuning;

/// Finds the hills, or the hollows, of a snapshot that are nearest to a place.
class BlobSearch {
public:
    BlobSearch(const Space& space, const Snapshot& snapshot) {
        std::array<std::vector<Point>, 2> centres;
        for (std::size_t i = 0; space.axes() > 0 && i < snapshot.blobs.size(); ++i) {
            centres[side(snapshot.blobs[i].sign)].push_back(snapshot.blobs[i].centre);
            numbers_[side(snapshot.blobs[i].sign)].push_back(static_cast<Index>(i));
        }
        for (const auto& own : centres) searches_.emplace_back(own, space.periods());
    }

    std::vector<Index> nearest(int sign, const Point& place, std::size_t count = kCandidates) const {
        std::vector<Index> found = searches_[side(sign)].nearest(place, count);
        for (Index& number : found) number = numbers_[side(sign)][number];
        return found;
    }

private:
    static std::size_t side(int sign) { return sign > 0 ? 1 : 0; }

    std::array<std::vector<Index>, 2> numbers_;
    std::vector<PointSearch> searches_;
};

/// The cost of the change in height and size from one blob to another.
double change_cost(const Blob& a, const Blob& b) {
    const double growth = static_cast<double>(a.size) / static_cast<double>(b.size);
    return std::min(
        kHeightCost * std::abs(std::log(a.height / b.height)) + kSizeCost * std::abs(std::log(growth)),
        kMostChangeCost);
}

/// The blobs of `snapshot` that the probes of a moved blob land in, if they have its sign.
std::vector<Index> landings(const Space& space, const Blob& blob, const Point& shift,
                            const Snapshot& snapshot) {
    std::vector<Index> found;
    for (const Index probe : blob.probes) {
        const Index other = snapshot.blob_at(space.moved(probe, shift));
        if (other >= 0 && snapshot.blobs[other].sign == blob.sign) found.push_back(other);
    }
    return found;
}

double share_of(const std::vector<Index>& landed, Index blob) {
    return static_cast<double>(std::count(landed.begin(), landed.end(), blob)) / kProbes;
}

/// The blob that most of the probes landed in, or -1.
Index host_of(const std::vector<Index>& landed) {
    const auto host = std::find_if(landed.begin(), landed.end(),
                                   [&](Index blob) { return share_of(landed, blob) >= kLeastShare; });
    return host == landed.end() ? -1 : *host;
}

using Matrix = std::array<Point, 3>;

/// Half the squared Mahalanobis length of `miss`. Gaussian elimination turns it into a sum of squares.
double miss_cost(Point miss, Matrix covariance) {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis) {
        sum += miss[axis] * miss[axis] / covariance[axis][axis];
        for (int other = axis + 1; other < 3; ++other) {
            const double factor = covariance[other][axis] / covariance[axis][axis];
            covariance[other] = covariance[other] - covariance[axis] * factor;
            miss[other] -= miss[axis] * factor;
        }
    }
    return sum >= 0 ? sum / 2 : kInfinity;  // Absurd times may have overflowed a displacement.
}

/// How well a predicted displacement takes one blob to another.
struct Fit {
    double cost;
    double peak_cost;  ///< The part of the cost that is for the peaks' distance alone.
    Point shift;       ///< The true displacement. It is the one nearest to the prediction, across seams.
};

class Linker {
public:
    Linker(const Space& space, const Snapshot& earlier, const std::vector<Motion>& motions,
           const Snapshot& later, const Snapshot* following)
        : space_(space),
          earlier_(earlier),
          later_(later),
          following_(following),
          motions_(motions),
          interval_(later.time - earlier.time),
          in_earlier_(space, earlier),
          in_later_(space, later),
          in_following_(space, following != nullptr ? *following : later),
          drift_(vote_on_drift()) {}

    Links run(Runner& runner) const {
        Links links = match(candidates(runner));
        find_events(links);
        return links;
    }

private:
    struct Candidate {
        double rank;  ///< The lowest is linked first.
        Index from, to;
        Point shift;
    };

    bool is_new(Index from) const { return motions_[from].interval == 0; }

    /// The best guess at an earlier blob's displacement.
    Point expected_shift(Index from) const {
        return is_new(from) ? drift_.value_or(Point{}) : motions_[from].velocity * interval_;
    }

    /// The share by which that guess may be wrong. It grows where a gap in time is longer than the last.
    double error_of(Index from) const {
        return kMotionError *
               (is_new(from) ? 1 : std::sqrt(std::max(interval_ / motions_[from].interval, 1.0)));
    }

    /// How near to `b` the blob `a` comes if it is moved by `shift`, which may be wrong by the share `error`
    /// of itself. Centres may miss each other by the widths of both blobs, and peaks by that of the smaller.
    Fit fit(const Blob& a, const Blob& b, const Point& shift, double error) const {
        const Blob& smaller = a.size < b.size ? a : b;
        Matrix both, narrow;
        double vagueness = 0;
        for (int axis = 0; axis < 3; ++axis) {
            const double item = std::pow(space_.item_size()[axis], 2),
                         doubt = error * error * shift.squared();
            both[axis] = a.covariance[axis] + b.covariance[axis];
            narrow[axis] = smaller.covariance[axis] * 2;
            vagueness += axis < space_.axes() ? doubt / (both[axis][axis] + item) : 0;
            both[axis][axis] += item / 2 + doubt;
            narrow[axis][axis] += item + doubt;
        }
        const Point centres = space_.offset(a.centre + shift, b.centre);
        const Point peaks = space_.offset(a.top + shift, b.top);
        const double by_centres = miss_cost(centres, both), by_peaks = miss_cost(peaks, narrow);
        const double peak_cost = std::min(by_peaks, kMostPeakCost);
        return {std::min(by_centres, by_peaks) + peak_cost + kVaguenessCost * std::log1p(vagueness),
                peak_cost, shift + (by_peaks + kCentreLead < by_centres ? peaks : centres)};
    }

    /// How many of the most prominent blobs find a match when they are moved by `shift`.
    double votes_for(const Point& shift) const {
        double votes = 0;
        for (std::size_t from = 0; from < std::min(earlier_.blobs.size(), kDriftVoters); ++from) {
            const Blob& a = earlier_.blobs[from];
            for (const Index to : in_later_.nearest(a.sign, a.centre + shift, 1)) {
                const Blob& b = later_.blobs[to];
                votes += std::exp(-(fit(a, b, shift, 0).cost + change_cost(a, b)) / 2);
            }
        }
        return votes;
    }

    /// The displacement that most blobs agree on, if there is one. A regular pattern also matches itself a
    /// period farther on, so a displacement loses votes for each nearer blob that it passes over.
    std::optional<Point> vote_on_drift() const {
        std::optional<Point> drift;
        double most = kLeastDriftVotes;
        for (std::size_t from = 0; from < std::min(earlier_.blobs.size(), kDriftProposers); ++from) {
            const Blob& a = earlier_.blobs[from];
            const Point known = motions_[from].velocity * interval_;
            double discount = 1;
            for (const Index to : in_later_.nearest(a.sign, a.centre + known)) {
                const Point shift = known + space_.offset(a.centre + known, later_.blobs[to].centre);
                if (const double votes = votes_for(shift) * discount; votes > most) {
                    most = votes;
                    drift = shift;
                }
                discount *= kPassedOverDiscount;
            }
        }
        return drift;
    }

    /// The cost of the best continuation of a move from `a` to `b` in the following snapshot.
    double continuation_cost(const Blob& a, const Blob& b) const {
        double least = kInfinity;
        if (following_ == nullptr) return least;
        const Point shift =
            space_.offset(a.centre, b.centre) * ((following_->time - later_.time) / interval_);
        for (const Index next : in_following_.nearest(b.sign, b.centre + shift, 2)) {
            const Blob& c = following_->blobs[next];
            least = std::min(least, fit(b, c, shift, kMotionError / 2).cost + change_cost(b, c));
        }
        return least;
    }

    /// Whether two blobs are each other's nearest by far, at a distance that the track's speed allows.
    bool is_clear_leap(Index from, Index to) const {
        const Blob &a = earlier_.blobs[from], &b = later_.blobs[to];
        const double squared = space_.offset(a.centre, b.centre).squared();
        if (!is_new(from) && squared > (expected_shift(from) * kLongestLeap).squared()) return false;
        const auto is_unrivalled = [&](const Blob& blob, const BlobSearch& search, const Snapshot& snapshot,
                                       Index own) {
            const std::vector<Index> near = search.nearest(blob.sign, blob.centre, 2);
            return near.front() == own &&
                   (near.size() == 1 || space_.offset(blob.centre, snapshot.blobs[near[1]].centre).squared() >
                                            kRivalDistance * kRivalDistance * squared);
        };
        return is_unrivalled(a, in_later_, later_, to) && is_unrivalled(b, in_earlier_, earlier_, from);
    }

    /// The cost of the cheapest explanation of a move, and the displacement. `landed` are the landings of the
    /// earlier blob at its expected place.
    std::pair<double, Point> explain(Index from, Index to, const std::vector<Index>& landed) const {
        const Blob &a = earlier_.blobs[from], &b = later_.blobs[to];
        const Point expected = expected_shift(from);
        const Fit as_expected = fit(a, b, expected, error_of(from)), as_still = fit(a, b, {}, 0);
        std::pair<double, Point> best{kInfinity, {}};
        const auto consider = [&](double cost, const Fit& how) {
            if (cost < best.first) best = {cost, how.shift};
        };
        // Overlap needs no positions, and holds for shapes that a centre describes badly.
        if (const double share = share_of(landed, to); share > 0) {
            const double back = share_of(landings(space_, b, expected * -1, earlier_), from);
            consider(kSurpriseCost - std::log(share * back) + as_expected.peak_cost, as_expected);
        }
        if (space_.axes() > 0) {
            consider(as_expected.cost, as_expected);
            consider(kSurpriseCost + as_still.cost, as_still);
            if (drift_) {
                const Fit as_drifted = fit(a, b, *drift_, kMotionError);
                consider(kSurpriseCost + as_drifted.cost, as_drifted);
            }
            const Fit as_leapt{0, 0, space_.offset(a.centre, b.centre)};
            if (is_new(from))
                consider(kConfirmedCost + (drift_ ? kSurpriseCost : 0) + continuation_cost(a, b), as_leapt);
            if (best.first > kLeapCost && !drift_ && is_clear_leap(from, to)) consider(kLeapCost, as_leapt);
        }
        return {best.first + change_cost(a, b), best.second};
    }

    std::vector<Candidate> candidates(Runner& runner) const {
        double highest = std::numeric_limits<double>::min();
        for (const Blob& blob : earlier_.blobs) highest = std::max(highest, blob.prominence);
        std::vector<std::vector<Candidate>> by_blob(earlier_.blobs.size());
        runner.for_ranges(static_cast<Index>(by_blob.size()), 256, [&](Index first, Index last) {
            for (Index from = first; from < last; ++from) {
                const Blob& a = earlier_.blobs[from];
                const std::vector<Index> landed = landings(space_, a, expected_shift(from), later_);
                std::vector<Index> near = landed;
                for (const Point& shift : {expected_shift(from), drift_.value_or(Point{}), Point{}}) {
                    for (const Index to : in_later_.nearest(a.sign, a.centre + shift)) near.push_back(to);
                }
                std::sort(near.begin(), near.end());
                near.erase(std::unique(near.begin(), near.end()), near.end());
                for (const Index to : near) {
                    const Blob& b = later_.blobs[to];
                    const auto [cost, shift] = explain(from, to, landed);
                    if (cost > kMostCost) continue;
                    const double priority =
                        kProminencePriority * std::min(1.0, std::min(a.prominence, b.prominence) / highest);
                    const double doubt = is_new(from) && following_ != nullptr
                                             ? std::min(continuation_cost(a, b), kMostDoubt)
                                             : 0;
                    by_blob[from].push_back({cost + doubt - priority, from, to, shift});
                }
            }
        });
        std::vector<Candidate> all;
        for (const auto& own : by_blob) all.insert(all.end(), own.begin(), own.end());
        return all;
    }

    void connect(Links& links, Index from, Index to, const Point& shift) const {
        const double weight = is_new(from) ? 1 : kNewestWeight;
        links.successor[from] = to;
        links.predecessor[to] = from;
        links.shift[to] = shift;
        links.motions[to] = {shift * (weight / interval_) + motions_[from].velocity * (1 - weight),
                             interval_};
    }

    Links match(std::vector<Candidate> all) const {
        const std::vector<Index> no_earlier(earlier_.blobs.size(), -1), no_later(later_.blobs.size(), -1);
        Links links{no_earlier, no_earlier, no_later, no_later, {}, {}};
        links.shift.resize(no_later.size());
        links.motions.resize(no_later.size());
        std::sort(all.begin(), all.end(), [](const Candidate& a, const Candidate& b) {
            return std::tie(a.rank, a.from, a.to) < std::tie(b.rank, b.from, b.to);
        });
        for (const Candidate& one : all) {
            if (links.successor[one.from] < 0 && links.predecessor[one.to] < 0)
                connect(links, one.from, one.to, one.shift);
        }
        return links;
    }

    /// The earlier blob that a later one mostly lies in when it is moved back as that blob is expected to
    /// move, or -1.
    Index source_of(Index to) const {
        const Blob& b = later_.blobs[to];
        const Point drift = drift_.value_or(Point{});
        std::vector<Index> near = in_earlier_.nearest(b.sign, b.centre - drift);
        for (const Index from : landings(space_, b, drift * -1, earlier_)) {
            if (std::find(near.begin(), near.end(), from) == near.end()) near.push_back(from);
        }
        for (const Index from : near) {
            if (share_of(landings(space_, b, expected_shift(from) * -1, earlier_), from) >= kLeastShare)
                return from;
        }
        return -1;
    }

    /// Where the blob that holds a leftover one is left over too, the two are one track.
    void find_events(Links& links) const {
        for (Index from = 0; from < static_cast<Index>(earlier_.blobs.size()); ++from) {
            if (links.successor[from] >= 0) continue;
            const Blob& a = earlier_.blobs[from];
            const Index to = host_after(space_, a, expected_shift(from), later_);
            if (to >= 0 && links.predecessor[to] < 0)
                connect(links, from, to, fit(a, later_.blobs[to], expected_shift(from), 0).shift);
            else
                links.merged_into[from] = to;
        }
        for (Index to = 0; to < static_cast<Index>(later_.blobs.size()); ++to) {
            const Index from = links.predecessor[to] < 0 ? source_of(to) : -1;
            if (from < 0) continue;
            if (links.successor[from] >= 0)
                links.split_from[to] = from;
            else if (links.merged_into[from] < 0)
                connect(links, from, to,
                        fit(earlier_.blobs[from], later_.blobs[to], expected_shift(from), 0).shift);
        }
    }

    const Space& space_;
    const Snapshot &earlier_, &later_;
    const Snapshot* following_;
    const std::vector<Motion>& motions_;
    double interval_;
    BlobSearch in_earlier_, in_later_, in_following_;
    std::optional<Point> drift_;
};

}  // namespace

Index host_after(const Space& space, const Blob& blob, const Point& shift, const Snapshot& other) {
    return host_of(landings(space, blob, shift, other));
}

Links link_snapshots(const Space& space, const Snapshot& earlier, const std::vector<Motion>& motions,
                     const Snapshot& later, const Snapshot* following, Runner& runner) {
    return Linker(space, earlier, motions, later, following).run(runner);
}

}  // namespace ddsfc::detail::tracking
