// The constants of linking, each with its reason. A cost is roughly a negative log-likelihood.
#pragma once

#include <cstddef>

namespace ddsfc::detail::tuning {

/// The values of each step from which a survey takes the step's median.
constexpr int kSurveySample = 2048;
/// The items that stand for a feature when its overlap with another is measured.
constexpr int kProbes = 16;
/// The features around each expected place that are considered as successors.
constexpr std::size_t kCandidates = 6;

/// No link costs more. Alike features reach it at about three times their width from the expected place.
constexpr double kMostCost = 6.5;
/// The deviation of a feature from its expected place, as a share of the way that it is expected to go.
constexpr double kMotionError = 0.25;
/// A vague prediction fits by chance. This is the cost of widening its variance by a factor of e.
constexpr double kVaguenessCost = 0.4;
/// A track should stay with its peak when a wide skirt passes to a neighbour. But the peak of a flat top may
/// lie anywhere, so it costs no more than this.
constexpr double kMostPeakCost = 1.2;
/// Centres move more smoothly than peaks, and give the displacement unless they fit worse by this much.
constexpr double kCentreLead = 1;
/// The weight of the newest displacement in a track's velocity. The rest damps the jumps of its centre.
constexpr double kNewestWeight = 0.6;

/// The cost of a change of height, and of size, by a factor of e. Size counts less, as a feature shrinks to
/// its top whenever a neighbour touches it.
constexpr double kHeightCost = 1.5, kSizeCost = 0.2;
/// A feature that is just where it was expected may have changed in any way.
constexpr double kMostChangeCost = 3;
/// The most prominent features choose first by this much, so that a fragment does not take over a main track.
constexpr double kProminencePriority = 1.5;

/// The cost of any other explanation than the best guess, which is a track's own velocity, or else the drift.
constexpr double kSurpriseCost = 1;
/// The cost of a new velocity that only the step after the next confirms.
constexpr double kConfirmedCost = 1.5;
/// A first move that the step after does not confirm chooses later, by up to this much. Otherwise a fast
/// feature would be linked to another that happens to arrive where it was.
constexpr double kMostDoubt = 3.5;
/// The cost of a leap to a feature that has no rival within `kRivalDistance` times the leap. A track that has
/// a velocity may leap `kLongestLeap` times as far as that would take it.
constexpr double kLeapCost = 5, kRivalDistance = 2, kLongestLeap = 2;

/// The most prominent features that propose a drift, and those that vote on it.
constexpr std::size_t kDriftProposers = 8, kDriftVoters = 32;
/// The votes that a drift needs. A perfect match gives 1, and two features may agree by chance.
constexpr double kLeastDriftVotes = 2.2;
/// The factor on the votes for each nearer feature that a drift passes over.
constexpr double kPassedOverDiscount = 0.9;

/// The share of a feature that must lie in another for a merge or a split.
constexpr double kLeastShare = 0.5;

}  // namespace ddsfc::detail::tuning
