// One inner loop, compiled for each instruction set, of which one is chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace fptkc {

// So many bytes of items, with the compiler's elementwise operators.
template <class Item, size_t Bytes>
struct LanesOf {
    typedef Item type __attribute__((vector_size(Bytes)));
};

// What a loop is told of its instruction set. The portable one is SSE2 on x86-64, and NEON on ARM.
template <size_t Bytes>
struct Unit {
    static constexpr size_t bytes = Bytes, words = Bytes / 8;
    using Vector = typename LanesOf<uint64_t, Bytes>::type;
};

// The names of those that this processor has, the narrowest first. An index selects one.
inline const std::vector<std::string>& vector_units() {
    static const std::vector<std::string> names = [] {
        std::vector<std::string> found{"portable"};
#ifdef __x86_64__
        if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return found;
        found.push_back("avx2");
        if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512vl") ||
            !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vpopcntdq")) {
            return found;
        }
        found.push_back("avx512");
#endif
        return found;
    }();
    return names;
}

namespace detail {

template <class Loop>
[[gnu::flatten]] auto on_portable(Loop& loop) {
    return loop(Unit<16>{});
}

#ifdef __x86_64__
template <class Loop>
[[gnu::flatten, gnu::target("avx2,bmi,bmi2,popcnt")]] auto on_avx2(Loop& loop) {
    return loop(Unit<32>{});
}

template <class Loop>
[[gnu::flatten,
  gnu::target("avx512f,avx512bw,avx512vl,avx512dq,avx512vpopcntdq,bmi,bmi2,popcnt")]] auto
on_avx512(Loop& loop) {
    return loop(Unit<64>{});
}
#endif

}  // namespace detail

// Calls `loop(Unit<...>{})`, inlined with all that it calls into a function for that unit. Pass
// vectors by reference: an unoptimised build does not inline, and the units pass them differently.
template <size_t unit, class Loop>
auto on_unit(Loop&& loop) {
#ifdef __x86_64__
    if constexpr (unit == 2) return detail::on_avx512(loop);
    if constexpr (unit == 1) return detail::on_avx2(loop);
#endif
    return detail::on_portable(loop);
}

// The same for a unit that is only known at run time.
template <class Loop>
auto on_vector_unit(size_t unit, Loop&& loop) {
    if (unit >= vector_units().size()) throw std::invalid_argument("no such vector unit here");
    return unit == 2 ? on_unit<2>(loop) : unit == 1 ? on_unit<1>(loop) : on_unit<0>(loop);
}

}  // namespace fptkc
