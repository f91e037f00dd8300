#include "dp/vector_filters.hpp"

#ifndef __x86_64__

const fptkc::dp::VectorFilters* fptkc::dp::vector_filters() { return nullptr; }

#else

#include <immintrin.h>

namespace fptkc::dp {

namespace {

// A vector holds four entries, with the keys in its even lanes. Operators work lane by lane.
using Vector = __m512i;
constexpr __mmask8 keys = 0x55;

[[gnu::target("avx512bw")]] inline Vector in_keys(uint64_t word) {
    return _mm512_maskz_set1_epi64(keys, word);
}

[[gnu::target("avx512bw")]] inline Vector get(Field field, Vector entries) {
    return _mm512_maskz_srlv_epi64(keys, entries, in_keys(field.shift)) & in_keys(field.low_mask());
}

[[gnu::target("avx512bw")]] inline Vector shifted(Vector values, int by) {
    return _mm512_maskz_sllv_epi64(keys, values, in_keys(by));
}

// Applies a case to the chosen keys, and gives those of them that pass it.
[[gnu::target("avx512bw")]] inline __mmask8 apply(Bits::Case each, __mmask8 chosen,
                                                  Vector& entries) {
    const __mmask8 pass =
        _mm512_mask_cmpeq_epi64_mask(chosen, entries & in_keys(each.need), in_keys(each.want));
    entries =
        _mm512_mask_xor_epi64(entries, chosen, entries & in_keys(each.keep), in_keys(each.flip));
    return pass;
}

// `test(entries, present)` may alter the keys that are present, and gives those that stay.
template <class Test>
[[gnu::target("avx512bw")]] inline size_t compress(uint64_t* to, const uint64_t* from, size_t count,
                                                   Test test) {
    size_t kept = 0;
    for (size_t done = 0; done < count; done += 4) {
        const auto lanes =
            static_cast<__mmask8>(count - done < 4 ? (1 << 2 * (count - done)) - 1 : 255);
        Vector entries = _mm512_maskz_loadu_epi64(lanes, from + 2 * done);
        const unsigned alive = test(entries, lanes & keys);
        _mm512_mask_storeu_epi64(to + 2 * kept, lanes,
                                 _mm512_maskz_compress_epi64(3 * alive, entries));
        kept += __builtin_popcount(alive);
    }
    return kept;
}

[[gnu::target("avx512bw")]] size_t branch(uint64_t* to, const uint64_t* from, size_t count,
                                          uint64_t set, Bits::Case each) {
    return compress(
        to, from,
        count, [=](Vector & entries, __mmask8 present) __attribute__((target("avx512bw"))) {
            entries |= in_keys(set);
            return apply(each, present, entries);
        });
}

[[gnu::target("avx512bw")]] size_t bits(uint64_t* all, size_t count, const Bits& step) {
    return compress(
        all, all,
        count, [step](Vector & entries, __mmask8 present) __attribute__((target("avx512bw"))) {
            const __mmask8 on =
                _mm512_mask_test_epi64_mask(present, entries, in_keys(step.selector.mask()));
            const __mmask8 pass_off = apply(step.cases[0], present & ~on, entries);
            return pass_off | apply(step.cases[1], on, entries);
        });
}

[[gnu::target("avx512bw")]] size_t forbid(uint64_t* all, size_t count, Forbid::Part part) {
    return compress(
        all, all,
        count, [=](Vector & entries, __mmask8 present) __attribute__((target("avx512bw"))) {
            return _mm512_mask_cmpneq_epi64_mask(present, entries & in_keys(part.mask),
                                                 in_keys(part.pattern));
        });
}

// The table sits in two registers, since gathering from memory is slower than the portable loop.
[[gnu::target("avx512bw")]] size_t tabulated(uint64_t* all, size_t count, const Transition& step) {
    const Field state = step.state, input = step.input, guard = step.guard;
    uint16_t table[VectorFilters::largest_table] = {};
    std::ranges::copy(step.tabulated, table);
    const Vector low = _mm512_loadu_si512(table), high = _mm512_loadu_si512(table + 32);
    return compress(
        all, all,
        count, [=](Vector & entries, __mmask8 present) __attribute__((target("avx512bw"))) {
            const Vector from = get(state, entries);
            const Vector index = shifted(get(guard, entries), input.bits + state.bits) |
                                 shifted(get(input, entries), state.bits) | from;
            const Vector to = _mm512_maskz_permutex2var_epi16(0x01010101, low, index, high);
            entries ^= shifted(from ^ to, state.shift);
            return _mm512_mask_cmpneq_epi64_mask(present, to, in_keys(uint16_t(Rule::dead)));
        });
}

}  // namespace

const VectorFilters* vector_filters() {
    static constexpr VectorFilters filters{branch, bits, forbid, tabulated};
    return __builtin_cpu_supports("avx512bw") ? &filters : nullptr;
}

}  // namespace fptkc::dp

#endif
