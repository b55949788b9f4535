// Layers in any units as the floats on one scale that Ward's cost compares. A value that lies beyond float
// even then counts as missing, and so as far from all others.
#include "common/buffer.hpp"
#include "layers/components.hpp"
#include "measures/brushes.hpp"
#include "segments/stretches.hpp"

namespace ddsfc::detail::segments {
namespace {

using namespace layers;

constexpr Index kSampledValues = Index{1} << 18;
constexpr Index kValuesARead = Index{1} << 22, kValuesATask = Index{1} << 19;

/// The numbers of each layer at evenly spaced places.
std::vector<std::vector<double>> sample_layers(const Source& source) {
    // An odd step does not fall in with the powers of two in a curve.
    const Index step = source.count * source.length / kSampledValues | 1;
    std::vector<Index> places;
    for (Index place = 0; place < source.length; place += step) places.push_back(place);
    const auto count = static_cast<Index>(places.size());
    const Table table = source.at(places);
    std::vector<std::vector<double>> samples(source.count);
    for (std::vector<double>& sample : samples) sample.reserve(count);
    Batch batch(source.count);
    for (Index first = 0; first < count; first += kBatch) {
        read_batch(table, first, std::min(kBatch, count - first), batch);
        for (Index layer = 0; layer < source.count; ++layer)
            std::copy_if(batch[layer].begin(), batch[layer].end(), std::back_inserter(samples[layer]),
                         is_number<double>);
    }
    return samples;
}

/// The middle one of one or more numbers, or the higher of two in the middle.
double median_of(const std::vector<double>& numbers) {
    const auto count = static_cast<Index>(numbers.size());
    const auto read = [&](const auto& visit) { visit(numbers.data(), count); };
    double median = 0;
    measures::nth_least({Scalar::float64, count, count, read, kSampledValues}, count / 2, &median);
    return median;
}

/// The variance of one or more numbers. It is exactly 0 if they are equal.
double variance_around(const std::vector<double>& numbers, double median) {
    const auto count = static_cast<double>(numbers.size());
    double sum = 0, squares = 0;
    for (const double number : numbers) {
        sum += number - median;
        squares += (number - median) * (number - median);
    }
    return squares / count - (sum / count) * (sum / count);
}

/// The largest magnitude among a channel's numbers, where a layer of zeros counts as 1.
double magnitude_of(const std::vector<Range>& ranges, Index channel, Index channels) {
    double largest = 0;
    for (Index layer = channel; layer < static_cast<Index>(ranges.size()); layer += channels) {
        const double own = std::max(-ranges[layer].low, ranges[layer].high);
        largest = std::max(largest, own > 0 ? own : 1);
    }
    return largest;
}

struct CommonScale {
    std::vector<double> centres, units;  ///< By layer, and by channel.

    void operator()(Batch& batch) const {
        vectorized([&] {
            for (std::size_t layer = 0; layer < batch.size(); ++layer) {
                const double unit = units[layer % units.size()], centre = centres[layer];
                for (double& value : batch[layer]) value = value / unit - centre;
            }
        });
    }
};

/// Divides each layer by its channel's standard deviation, and subtracts its median, around which float is
/// then finest. A channel whose sample is constant is divided by its magnitude instead.
CommonScale common_scale(const Source& source, Index channels) {
    std::vector<std::vector<double>> samples = sample_layers(source);
    std::vector<double> centres(source.count), units(channels);
    std::vector<Range> ranges;
    for (Index channel = 0; channel < channels; ++channel) {
        double size = std::numeric_limits<double>::min();  // In this unit no square overflows.
        for (Index layer = channel; layer < source.count; layer += channels) {
            for (const double number : samples[layer]) size = std::max(size, std::abs(number));
        }
        double variances = 0, members = 0;
        for (Index layer = channel; layer < source.count; layer += channels) {
            std::vector<double>& numbers = samples[layer];
            members += 1;
            if (numbers.empty()) continue;
            for (double& number : numbers) number /= size;
            centres[layer] = median_of(numbers);
            variances += variance_around(numbers, centres[layer]);
        }
        double deviation = size * std::sqrt(variances / members);
        if (deviation == 0) {
            if (ranges.empty()) ranges = ranges_of(source);
            deviation = magnitude_of(ranges, channel, channels);
        }
        // With no other channel to weigh it against, a power of two keeps whole numbers exact, and their
        // ties.
        units[channel] = channels > 1 ? deviation : std::ldexp(1.0, std::ilogb(deviation));
        for (Index layer = channel; layer < source.count; layer += channels)
            centres[layer] *= size / units[channel];
    }
    return {centres, units};
}

/// What `transform_stretch` gives for a single layer, without its batches.
void scale_stretch(const Source& source, Index begin, Index end, double unit, double centre, float* results,
                   Runner& runner) {
    for (Index first = begin; first < end; first += kValuesARead, results += kValuesARead) {
        const Index count = std::min(kValuesARead, end - first);
        const Table table = source.stretch(first, first + count);
        Runner& part = runner.part(static_cast<double>(count) / static_cast<double>(end - begin));
        part.for_ranges(count, kValuesATask, [&](Index from, Index to) {
            with_type(table.scalar, [&](auto type) {
                const auto* values = static_cast<const decltype(type)*>(table.data);
                vectorized([=, step = table.place_stride] {
                    for (Index i = from; i < to; ++i)
                        results[i] =
                            static_cast<float>(static_cast<double>(values[i * step]) / unit - centre);
                });
            });
        });
    }
}

}  // namespace

Cuts cut_layers(const CurveView& curve, const Source& source, Index channels, bool by_components, Index most,
                const Stretches& stretches, Runner& runner) {
    if (source.length < 1 || source.count < 1) refuse("there are no values to cut");
    if (curve.length != source.length) refuse("the layers must have a value for each place");
    if (channels < 1 || source.count % channels != 0) refuse("the layers must hold whole members");
    const CommonScale scale = common_scale(source, channels);
    Transform transform{source.count, std::cref(scale)};
    if (by_components) transform = principal_components(source, transform, nullptr, runner.part(0.05));

    Buffer<float> values(std::clamp<Index>(stretches.length, 1, source.length) * transform.width);
    const auto read = [&](Index begin, Index end, Runner& part) {
        if (source.count == 1 && !by_components) {
            scale_stretch(source, begin, end, scale.units[0], scale.centres[0], values.data(), part);
        } else {
            transform_stretch(source, begin, end, transform, nullptr, values.data(), part);
        }
        return values.data();
    };
    return cut_stretches(curve, read, transform.width, most, stretches, runner.rest());
}

}  // namespace ddsfc::detail::segments
