#include "common/scale/extremes.hpp"

#include <optional>
#include <string_view>

#include "common/rank_select.hpp"

namespace ddsfc::detail {
namespace {

/// Extremes lie beyond a gap of this many times the ordinary range.
constexpr double kGap = 1;
/// Outliers are at most this share of the ordinary cells.
constexpr double kOutlierShare = 0.015;
/// Where most cells are a constant background, the others must outnumber the outliers by this factor.
/// Otherwise the brightest cells of a sparse feature would count as outliers among its faint ones.
constexpr Index kOutnumbering = 4;
/// Few cells leave gaps by chance. The gap must grow by this, times the ratio of extreme to varied cells.
constexpr double kChanceGap = 64;
/// An extreme value is a fill if more cells than this have it. Only so many of them need to be outnumbered.
constexpr Index kFillCells = 16;
/// A ground outnumbers its objects by this factor. A map's land and sea are more evenly matched.
constexpr Index kClearLead = 3;
/// More outliers than this, most of which touch another, are an object with a sharp edge and no dirt.
constexpr Index kLargestBlemish = 32;

/// An ordinary number, nearly always. A fill may be most of the sample, but is the least or greatest number.
double centre_of(std::vector<double> sample, const Range& range) {
    const auto end = std::remove_if(sample.begin(), sample.end(), [&](double number) {
        return number <= range.low || number >= range.high;
    });
    if (end == sample.begin()) return sample.empty() ? range.low : sample.front();
    const auto count = static_cast<std::size_t>(end - sample.begin());
    return number_of_rank(sample.data(), count, count / 2);
}

/// The groups from `first` to `last`, as candidates for the ordinary ones.
struct Span {
    const Groups* groups;
    std::size_t first;
    std::size_t last;

    Range range() const { return {(*groups)[first].range.low, (*groups)[last].range.high}; }
    bool is_all() const { return first == 0 && last + 1 == groups->size(); }

    /// The gap between these groups and one that is not among them, as a multiple of their range.
    double gap_to(std::size_t other) const {
        const Range own = range(), far = (*groups)[other].range;
        const Range gap = other < first ? Range{far.high, own.low} : Range{own.high, far.low};
        return own.radius() > 0 ? gap.radius() / own.radius() : kInfinity;
    }

    bool stands_apart(double gap) const {
        return (first == 0 || gap_to(first - 1) > gap) &&
               (last + 1 == groups->size() || gap_to(last + 1) > gap);
    }
};

/// The proper spans that stand apart, the narrowest first.
std::vector<Span> spans_apart(const Groups& groups) {
    std::vector<Span> spans;
    for (std::size_t first = 0; first < groups.size(); ++first) {
        for (Span span{&groups, first, first}; span.last < groups.size(); ++span.last) {
            if (first > 0 && span.gap_to(first - 1) <= kGap) break;
            if (!span.is_all() && span.stands_apart(kGap)) spans.push_back(span);
        }
    }
    std::stable_sort(spans.begin(), spans.end(),
                     [](const Span& a, const Span& b) { return a.range().radius() < b.range().radius(); });
    return spans;
}

/// Whether a span of a sample could be that of the ordinary numbers: all but a few of the sample are in it,
/// or have one value on each side. The bound is loose, since a sample's counts are rough.
bool may_be_ordinary(const Span& span) {
    const Groups& groups = *span.groups;
    Index inside = 0, outside = 0, background = 0;
    std::array<Index, 2> fills{};
    for (std::size_t i = 0; i < groups.size(); ++i) {
        const bool within = span.first <= i && i <= span.last;
        (within ? inside : outside) += groups[i].count;
        Index& fill = fills[i < span.first ? 0 : 1];
        if (!within && groups[i].is_constant()) fill = std::max(fill, groups[i].count);
        if (within && groups[i].is_constant()) background = std::max(background, groups[i].count);
    }
    return outside - fills[0] - fills[1] <= 4 + std::min(inside / 10, (inside - background) / 2);
}

/// Scattered outliers seldom have another beside them, in whatever order they are stored.
Index touching_lead(const Extremes& extremes, const Channel& channel, Runner& runner) {
    const auto is_outlier = [&](double number) {
        return (number < extremes.ordinary.low && number != extremes.fills[0]) ||
               (number > extremes.ordinary.high && number != extremes.fills[1]);
    };
    const Vec3& sides = channel.sides();
    const Index cells = volume(sides);
    std::array<double, Channel::kRun> numbers;
    const auto has_outlier = [&](Index first, Index count) {
        if (first < 0 || first >= cells) return false;
        const Index found = channel.read(first, std::min(count, cells - first), numbers.data());
        return std::any_of(numbers.data(), numbers.data() + found, is_outlier);
    };
    constexpr Index kRun = 64;
    Index lead = 0;  // Of those that touch over those that do not.
    for (Index first = 0; first < cells; first += kRun) {
        if (first % (kRun << 12) == 0) runner.report(first, cells);
        if (!has_outlier(first, kRun)) continue;
        for (Index cell = first; cell < first + kRun; ++cell) {
            const auto along = [&](Index step) {
                return has_outlier(cell - step, 1) || has_outlier(cell + step, 1);
            };
            if (has_outlier(cell, 1))
                lead += along(1) || along(sides[0]) || along(sides[0] * sides[1]) ? 1 : -1;
        }
    }
    return lead;
}

/// A run of nines, a large power of ten, a limit of a common type, or the default of NetCDF or Surfer.
bool is_marker(double number) {
    constexpr std::array<std::string_view, 12> kKnown{
        "32767",       "32768",       "65535",    "2.14748e+09", "4.29497e+09", "9.22337e+18",
        "1.84467e+19", "9.96921e+36", "9.97e+36", "1.70141e+38", "3.40282e+38", "1.79769e+308"};
    const std::string text = quote(std::abs(number), 6);  // A float holds six digits too.
    const std::string digits = text.substr(0, text.find('e'));
    const bool is_nines = digits.find_first_not_of("9.") == std::string::npos && digits.size() > 1;
    return (is_nines && std::abs(number) >= 99) || (digits == "1" && std::abs(number) >= 9999999) ||
           std::find(kKnown.begin(), kKnown.end(), text) != kKnown.end();
}

/// The extremes around a span, unless the cells outside it are too many for that, or an object.
std::optional<Extremes> extremes_around(const Span& span, const Census& all) {
    if (span.range().radius() == 0) return std::nullopt;
    const Groups& groups = *span.groups;
    Index inside = 0, background = 0;
    for (std::size_t i = span.first; i <= span.last; ++i) {
        inside += groups[i].count;
        if (groups[i].is_constant()) background = std::max(background, groups[i].count);
    }
    Extremes extremes;
    extremes.ordinary = span.range();
    Index outliers = 0, filled = 0;
    for (int side = 0; side < 2; ++side) {
        const std::size_t begin = side == 0 ? 0 : span.last + 1, end = side == 0 ? span.first : groups.size();
        Index most = kFillCells;
        for (std::size_t i = begin; i < end; ++i) {
            if (!groups[i].is_constant() || groups[i].count <= most) continue;
            most = groups[i].count;
            extremes.fills[side] = groups[i].range.low;
            extremes.fills_are_like[side] = is_marker(extremes.fills[side]) ? Likeness::none
                                            : most > kClearLead * inside    ? Likeness::ground
                                            : inside > kClearLead * most    ? Likeness::objects
                                                                            : Likeness::none;
        }
        for (std::size_t i = begin; i < end; ++i) {
            const bool is_fill = groups[i].range.low == extremes.fills[side];
            (is_fill ? filled : outliers) += groups[i].count;
            if (!is_fill) extremes.outliers[side].add(groups[i].range);
        }
    }
    const auto few = std::max<Index>(1, static_cast<Index>(kOutlierShare * static_cast<double>(inside)));
    const Index counted = outliers + std::min(filled, kFillCells), varied = inside - background;
    if (outliers > few || kOutnumbering * counted > varied) return std::nullopt;
    if (!span.stands_apart(kGap + kChanceGap * static_cast<double>(counted) / static_cast<double>(varied)))
        return std::nullopt;
    if (outliers > kLargestBlemish && all.touching_lead(extremes) > 0) return std::nullopt;
    return extremes;
}

/// A marker deserves a word even at a gap that leaves it ordinary, as -9999 among heights in metres does.
double find_marker(const Groups& groups, const Range& ordinary) {
    const std::size_t last = groups.size() - 1;
    for (std::size_t i = 0; i <= last; ++i) {
        const double number = groups[i].range.low;
        bool is_apart = number < ordinary.low || number > ordinary.high;
        if (!is_apart && last > 1 && (i == 0 || i == last))
            is_apart = Span{&groups, i == 0 ? 1U : 0U, i == 0 ? last : last - 1}.gap_to(i) > 0.5;
        if (is_apart && groups[i].is_constant() && is_marker(number)) return number;
    }
    return kNaN;
}

}  // namespace

Census census_of(const Channel& channel, Runner& runner) {
    const auto groups = [&](double centre, double radius) {
        GapHistogram histogram(centre, radius);
        for (const GapHistogram& part : channel.summarize(histogram, runner)) histogram.add(part.groups());
        return histogram.groups();
    };
    return {groups, [&](const Extremes& found) { return touching_lead(found, channel, runner.part(0)); }};
}

Extremes find_extremes(const Census& all, const Range& range, const std::vector<double>& sample) {
    Extremes extremes;
    extremes.ordinary = range;
    if (range.radius() == 0) return extremes;
    const double centre = centre_of(sample, range);
    GapHistogram histogram(centre, range.radius());
    for (const double number : sample) histogram.add(number);
    for (const double number : {range.low, range.high}) histogram.add(number);
    Groups groups = histogram.groups();

    // More numbers can only narrow a gap, so a sample without one settles the matter.
    const std::vector<Span> suspects = spans_apart(groups);
    if (std::any_of(suspects.begin(), suspects.end(), may_be_ordinary)) {
        groups = all.groups(centre, range.radius());
        for (const Span& span : spans_apart(groups)) {
            const std::optional<Extremes> found = extremes_around(span, all);
            if (!found) continue;
            extremes = *found;
            break;
        }
    }
    extremes.marker = find_marker(groups, extremes.ordinary);
    return extremes;
}

}  // namespace ddsfc::detail
