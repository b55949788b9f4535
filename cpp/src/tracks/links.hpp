// Linking the features of one step to those of the next.
//
// Each pair of nearby features gets the cost of the cheapest explanation for the move between them:
//
//   - the feature kept its own velocity;
//   - it went with the drift, which is the displacement that most features of the step agree on;
//   - it stayed where it was;
//   - it has no velocity yet, and the step after the next shows it going on in the same way;
//   - it leapt, and no other feature is nearly as close to either end.
//
// A change of height or size adds to the cost, and the cheapest pairs are linked first. A feature that is
// left over has merged or split if, moved as expected, it lies mostly within a feature of the other step.
#pragma once

#include "tracks/snapshot.hpp"

namespace ddsfc::detail::tracking {

/// What a track knows of its own motion.
struct Motion {
    Point velocity;
    double interval = 0;  ///< The time of its last move. It is 0 for a track that has only just begun.
};

/// Blobs are given by their numbers in the two snapshots, and -1 stands for none.
struct Links {
    std::vector<Index> successor, merged_into;   ///< For each earlier blob.
    std::vector<Index> predecessor, split_from;  ///< For each later blob, as are the rest.
    std::vector<Point> shift;                    ///< From the predecessor.
    std::vector<Motion> motions;
};

/// The blob of `other` that `blob` mostly lies in when it is moved by `shift`, or -1.
Index host_after(const Space& space, const Blob& blob, const Point& shift, const Snapshot& other);

/// `motions` are those of the earlier blobs. `following` is the snapshot after `later`, or null.
Links link_snapshots(const Space& space, const Snapshot& earlier, const std::vector<Motion>& motions,
                     const Snapshot& later, const Snapshot* following, Runner& runner);

}  // namespace ddsfc::detail::tracking
