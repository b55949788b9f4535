#include "segments/stretches.hpp"

#include "segments/spans.hpp"

namespace ddsfc {
namespace detail::segments {
namespace {

/// The spans of a long curve merge only roughly by cost, so they leave at least about this many segments.
constexpr Index kLeastLeft = Index{1} << 18;

Cuts cut_places(Touching touching, const Places& places, Index most, Runner& runner) {
    most = std::min(most, places.size() - 1);
    touching.prepare(runner.part(0.1));
    const Chain chain = merge_spans(places, std::max(kLeastLeft, 8 * (most + 1)), touching, runner.part(0.5));
    return cut_chain(chain, most, touching, runner.rest());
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

/// The places of a stretch that have a value in any channel.
struct KnownPlaces {
    std::vector<Index> places;
    std::vector<float> values;  ///< None is missing.

    KnownPlaces(const float* given, Index begin, Index end, Index channels) {
        // Before a channel's first number, that number fills the gap.
        std::vector<float> latest(channels);
        for (Index channel = 0; channel < channels; ++channel) {
            Index place = 0;
            while (place < end - begin && !is_number(given[place * channels + channel])) ++place;
            if (place < end - begin) latest[channel] = given[place * channels + channel];
        }
        places.reserve(end - begin + 1);
        values.reserve((end - begin) * channels);
        for (Index place = begin; place < end; ++place, given += channels) {
            if (std::none_of(given, given + channels, is_number<float>)) continue;
            places.push_back(place);
            for (Index channel = 0; channel < channels; ++channel) {
                if (is_number(given[channel])) latest[channel] = given[channel];
                values.push_back(latest[channel]);
            }
        }
    }
};

/// `cut_stretches` among the places that have a value. Every segment gets at least one of those.
Cuts cut_known_places(const CurveView& curve, const ReadValues& read, Index channels, Index most,
                      const Stretches& stretches, Runner& runner) {
    const Index length = curve.length;
    if (stretches.length >= length) {
        KnownPlaces known(read(0, length, runner.part(0.1)), 0, length, channels);
        const auto count = static_cast<Index>(known.places.size());
        if (count == 0) return {};
        known.places.front() = 0;
        known.places.push_back(length);
        Touching touching(curve);
        touching.count_in_groups(known.places);
        Cuts cuts =
            cut_places(touching, Places(known.values.data(), count, channels, {}), most, runner.rest());
        for (Index& cut : cuts.places) cut = known.places[cut];
        return cuts;
    }
    Chain pooled{channels};
    std::vector<Index> starts;  // Where each of the pooled segments begins on the curve.
    Touching all_touch(CurveView{{}, length, {}});
    for (Index begin = 0; begin < length; begin += stretches.length) {
        const Index end = std::min(begin + stretches.length, length), offset = pooled.bounds.back();
        Runner& part = runner.part(0.95 * static_cast<double>(end - begin) / static_cast<double>(length));
        const KnownPlaces known(read(begin, end, part.part(0.2)), begin, end, channels);
        if (known.places.empty()) continue;
        const Places places(known.values.data(), static_cast<Index>(known.places.size()), channels, {});
        append_segments(places, cut_places(all_touch, places, stretches.kept_cuts, part.rest()).places,
                        pooled);
        while (static_cast<Index>(starts.size()) < pooled.size())
            starts.push_back(known.places[pooled.bounds[starts.size()] - offset]);
    }
    if (starts.empty()) return {};
    Cuts cuts = cut_chain(pooled, most, all_touch, runner.rest());
    for (Index& cut : cuts.places)
        cut =
            starts[std::lower_bound(pooled.bounds.begin(), pooled.bounds.end(), cut) - pooled.bounds.begin()];
    return cuts;
}

}  // namespace

Cuts cut_stretches(const CurveView& curve, const ReadValues& read, Index channels, Index most,
                   const Stretches& stretches, Runner& runner) {
    if (curve.length < 1 || channels < 1) refuse("there are no values to cut");
    if (most < 0) refuse("most must be at least 0, got " + std::to_string(most));
    if (stretches.length < 1 || stretches.kept_cuts < 0)
        refuse("a stretch must have places, and keep 0 cuts or more");
    if (stretches.skips_missing) return cut_known_places(curve, read, channels, most, stretches, runner);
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
        return cut_places(Touching(curve), places, most, runner.rest());
    }
    Chain pooled{channels};
    Touching all_touch(CurveView{{}, length, {}});
    for (Index begin = 0; begin < length; begin += step) {
        const Index count = std::min(step, length - begin);
        Runner& part = runner.part(0.95 * static_cast<double>(count) / static_cast<double>(length));
        const Places places = places_of(begin, begin + count, part.part(0.2));
        append_segments(places, cut_places(all_touch, places, stretches.kept_cuts, part.rest()).places,
                        pooled);
    }
    return cut_chain(pooled, most, all_touch, runner.rest());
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
