// The number of a given rank, several times as fast as std::nth_element finds it among unsorted numbers.
#pragma once

#include <algorithm>
#include <cstddef>

namespace ddsfc::detail {

/// Moves the numbers that are `wanted` to the front, without a branch on them, and returns how many they are.
template <class T, class Wanted>
std::size_t move_to_front(T* numbers, std::size_t count, const Wanted& wanted) {
    std::size_t front = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const T number = numbers[i];
        numbers[i] = numbers[front];
        numbers[front] = number;
        front += wanted(number) ? 1 : 0;
    }
    return front;
}

/// What would be at `rank` if the numbers were sorted. It reorders them. None may be NaN.
template <class T>
T number_of_rank(T* numbers, std::size_t count, std::size_t rank) {
    // The turns are counted, since some orders would make each of them gain little.
    for (int turn = 0; turn < 32 && count > 32; ++turn) {
        const T a = numbers[count / 4], b = numbers[count / 2], c = numbers[count - count / 4];
        const T pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
        std::size_t passed = move_to_front(numbers, count, [pivot](T number) { return number < pivot; });
        if (rank < passed) {
            count = passed;
            continue;
        }
        if (passed == 0) {
            passed = move_to_front(numbers, count, [pivot](T number) { return number <= pivot; });
            if (rank < passed) return pivot;
        }
        numbers += passed;
        count -= passed;
        rank -= passed;
    }
    std::nth_element(numbers, numbers + rank, numbers + count);
    return numbers[rank];
}

}  // namespace ddsfc::detail
