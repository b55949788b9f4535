// A large array that is left uninitialized, so that the threads which fill it also fault its pages in.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>

#include "ddsfc/execution.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace ddsfc::detail {

template <class T>
class Buffer {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    Buffer() = default;

    explicit Buffer(Index size) {
        constexpr std::size_t kCacheLine = 64;
        constexpr std::size_t kHugePage = std::size_t{2} << 20;
        const std::size_t bytes = static_cast<std::size_t>(size) * sizeof(T);
        const std::size_t alignment = bytes < kHugePage ? kCacheLine : kHugePage;
        std::size_t room = bytes + alignment;
        storage_.reset(new std::byte[room]);
        void* start = storage_.get();
        data_ = static_cast<T*>(std::align(alignment, bytes, start, room));
#ifdef MADV_HUGEPAGE
        // Faulting small pages in costs more than most stages do.
        if (alignment == kHugePage) madvise(data_, bytes, MADV_HUGEPAGE);
#endif
    }

    T* data() { return data_; }
    const T* data() const { return data_; }
    T& operator[](Index i) { return data_[i]; }
    const T& operator[](Index i) const { return data_[i]; }

private:
    std::unique_ptr<std::byte[]> storage_;
    T* data_ = nullptr;
};

}  // namespace ddsfc::detail
