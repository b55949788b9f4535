#include "segments/stretches.hpp"

#include "segments/chain.hpp"

namespace ddsfc {
namespace detail::segments {
namespace {

Cuts cut_places(const CurveView& curve, const Places& places, Index most, Runner& runner) {
    most = std::min(most, places.size() - 1);
    Touching touching(curve);
    Chain chain = first_chain(places, most + 1, touching, runner.part(0.8));
    return cut_chain(std::move(chain), most, touching, runner.rest());
}

/// Appends to `chain` the segments into which `cuts` divide the places of the next stretch.
void append_segments(const Places& places, std::vector<Index> cuts, Chain& chain) {
    std::sort(cuts.begin(), cuts.end());
    cuts.push_back(places.size());
    const Index offset = chain.bounds.back();
    Index begin = 0;
    for (const Index end : cuts) {
        for (Index channel = 0; channel < chain.channels; ++channel) {
            double sum = 0;
            for (Index place = begin; place < end; ++place) sum += places.at(place, channel);
            chain.means.push_back(sum / static_cast<double>(end - begin));
        }
        chain.bounds.push_back(offset + end);
        begin = end;
    }
}

}  // namespace

Cuts cut_stretches(const CurveView& curve, const ReadValues& read, Index channels, Index most,
                   const Stretches& stretches, Runner& runner) {
    if (curve.length < 1 || channels < 1) refuse("there are no values to cut");
    if (most < 0) refuse("most must be at least 0, got " + std::to_string(most));
    if (stretches.length < 1 || stretches.kept_cuts < 0)
        refuse("a stretch must have places, and keep 0 cuts or more");
    const Index length = curve.length, step = std::min(stretches.length, length);

    // What a missing value counts as depends on the whole curve. That is read only if one turns up.
    std::vector<Range> ranges;
    const auto places_of = [&](Index begin, Index end, Runner& part) {
        const float* values = read(begin, end, part.part(0.8));
        if (ranges.empty() && has_missing(values, (end - begin) * channels, part.rest())) {
            ranges.resize(channels);
            add_to_ranges(values, end - begin, ranges);
            for (Index other = 0; other < length; other += step) {
                const Index count = std::min(step, length - other);
                if (other != begin) add_to_ranges(read(other, other + count, part.part(0)), count, ranges);
            }
            if (step < length) values = read(begin, end, part.part(0));
        }
        return Places(values, end - begin, channels, ranges);
    };

    if (step == length) {
        const Places places = places_of(0, length, runner.part(0.1));
        return cut_places(curve, places, most, runner.rest());
    }
    Chain pooled{channels};
    for (Index begin = 0; begin < length; begin += step) {
        const Index count = std::min(step, length - begin);
        Runner& part = runner.part(0.95 * static_cast<double>(count) / static_cast<double>(length));
        const Places places = places_of(begin, begin + count, part.part(0.2));
        append_segments(places, cut_places({{}, count, {}}, places, stretches.kept_cuts, part.rest()).places,
                        pooled);
    }
    Touching all_touch(CurveView{{}, length, {}});
    return cut_chain(std::move(pooled), most, all_touch, runner.rest());
}

}  // namespace detail::segments

Cuts cut_curve(const CurveView& curve, const float* values, Index channels, Index most,
               const Execution& execution) {
    using namespace detail;
    if (!values) refuse("there are no values to cut");
    Runner runner(execution);
    const auto whole = [values](Index, Index, Runner&) { return values; };
    Cuts cuts = segments::cut_stretches(curve, whole, channels, most, {curve.length, 0}, runner);
    runner.finish();
    return cuts;
}

}  // namespace ddsfc
