// The scaling of a grid that is read in tiles. Every task makes it anew, from the same few numbers.
#pragma once

#include "grid/field.hpp"
#include "grid/tiled/sample.hpp"

namespace ddsfc::detail::tiled {

/// What the tiles have told a channel's Census so far.
struct Answers {
    Groups groups;
    std::vector<Index> leads;  ///< In the order of asking.
};

/// What a Scaling asks of each of the grid's channels.
struct Survey {
    GridView extremes;           ///< As statistics.hpp describes them.
    std::vector<Words> samples;  ///< By channel.
    std::vector<Answers> answers;
    Scale scale;
    bool is_literal;
};

class WholeScale {
public:
    /// The survey must outlive it. A likely fill value is reported to `runner`. The scale holds only if
    /// no question is left open. Each channel's first open one is put to `tile`, or else to the extremes.
    WholeScale(const Survey& survey, Runner& runner, const GridView* tile = nullptr);
    WholeScale(const WholeScale&) = delete;
    WholeScale& operator=(const WholeScale&) = delete;

    /// For `Field::scale_as`.
    const Field& field() const { return field_; }

    const Scaling& scaling(Index channel) const { return scalings_[channel]; }

    bool is_linear() const { return is_linear_; }

    /// By channel, the answer to that question, if there is one.
    const std::vector<Answers>& news() const { return news_; }

    /// By channel, the survey's groups in as few as mean the same. Their number does not grow with the tiles.
    const std::vector<Groups>& merged_groups() const { return merged_groups_; }

private:
    Lattice lattice_;
    Field field_;
    std::vector<Scaling> scalings_;
    std::vector<Answers> news_;
    std::vector<Groups> merged_groups_;
    bool is_linear_ = true;
};

}  // namespace ddsfc::detail::tiled
