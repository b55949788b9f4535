#include "grid/tiled/survey.hpp"

namespace ddsfc::detail::tiled {

WholeScale::WholeScale(const Survey& survey, Runner& runner, const GridView* tile)
    : lattice_(survey.extremes.shape),
      // Only the logarithm changes how a Field turns values into numbers.
      field_(survey.extremes, lattice_, runner.part(0),
             survey.scale == Scale::log ? Scale::log : Scale::linear),
      news_(survey.extremes.channels),
      merged_groups_(survey.extremes.channels) {
    for (Index channel = 0; channel < field_.channels(); ++channel) {
        const std::uint64_t base = field_.base(channel);
        const Channel ends(survey.extremes, channel, base);
        std::vector<double> sample = to_numbers(survey.samples[channel], survey.extremes.scalar, base);

        const Answers& known = survey.answers[channel];
        const Channel part = tile != nullptr ? Channel(*tile, channel, base) : ends;
        const Census here = census_of(part, runner);
        Answers& news = news_[channel];
        const auto groups = [&](double centre, double radius) {
            GapHistogram histogram(centre, radius);
            histogram.add(known.groups);
            if (!known.groups.empty()) return merged_groups_[channel] = histogram.groups();
            news.groups = here.groups(centre, radius);
            return census_of(ends, runner).groups(centre, radius);  // Too few cells to raise more questions.
        };
        std::size_t asked = 0;
        const auto lead = [&](const Extremes& extremes) {
            if (asked < known.leads.size()) return known.leads[asked++];
            news.leads.push_back(here.touching_lead(extremes));
            return Index{0};  // This ends the search.
        };
        const Range range = ends.range(runner);
        const Scaling& scaling = scalings_.emplace_back(std::move(sample), Census{groups, lead},
                                                        range.empty() ? Range{0, 0} : range, survey.scale,
                                                        runner, survey.is_literal);
        field_.set_scaling(channel, scaling);
        is_linear_ = is_linear_ && scaling.is_linear();
    }
}

}  // namespace ddsfc::detail::tiled
