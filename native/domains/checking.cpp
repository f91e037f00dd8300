// One step down the tree: take an option, take those that it forces, and choose the next domain.
#include <array>
#include <cmath>

#include "common/vector_unit.hpp"
#include "domains/network.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace fptkc::domains {

namespace {

// A subtree is taken to double in size with so many options more. Half or twice this does as well.
constexpr float options_per_doubling = 3;

template <class Item, size_t Bytes>
struct Lanes {
    typedef Item type __attribute__((vector_size(Bytes), may_alias));
};

// A bit for each lane that is not 0. With the narrower units, a bit for each of its bytes.
template <class Lane>
uint64_t nonzero(const Unit<16>::Vector& x) {
    const auto set = (typename Lanes<uint8_t, 16>::type)((typename Lanes<Lane, 16>::type)x != 0);
#ifdef __x86_64__
    return uint32_t(_mm_movemask_epi8((__m128i)set));
#else
    uint64_t bits = 0;
    for (int i = 0; i < 16; ++i) bits |= uint64_t{set[i] & 1u} << i;
    return bits;
#endif
}

// Replaces each 32-bit lane by its number of ones.
template <class Words>
void count_ones(Words& x) {
    x -= x >> 1 & 0x55555555;
    x = (x & 0x33333333) + (x >> 2 & 0x33333333);
    x = (x + (x >> 4)) & 0x0f0f0f0f;
    x += x >> 8;
    x = (x + (x >> 16)) & 63;
}

#ifdef __x86_64__
[[gnu::target("avx512f,avx512vpopcntdq")]] inline void count_ones(Lanes<uint32_t, 64>::type& x) {
    x = (Lanes<uint32_t, 64>::type)_mm512_popcnt_epi32((__m512i)x);
}

template <class Lane>
[[gnu::target("avx2")]] uint64_t nonzero(const Unit<32>::Vector& x) {
    return uint32_t(_mm256_movemask_epi8((__m256i)((typename Lanes<Lane, 32>::type)x != 0)));
}

template <class Lane>
[[gnu::target("avx512f,avx512bw")]] uint64_t nonzero(const Unit<64>::Vector& x) {
    const auto y = (__m512i)x;
    if constexpr (sizeof(Lane) == 1) return _mm512_test_epi8_mask(y, y);
    if constexpr (sizeof(Lane) == 2) return _mm512_test_epi16_mask(y, y);
    if constexpr (sizeof(Lane) == 4) return _mm512_test_epi32_mask(y, y);
    return _mm512_test_epi64_mask(y, y);
}
#endif

}  // namespace

template <class Lane, class Unit>
struct Checking {
    using Vector = typename Lanes<Lane, Unit::bytes>::type;
    using Degrees = typename Lanes<uint16_t, Unit::bytes>::type;
    typedef Lane __attribute__((may_alias)) AliasedLane;
    static constexpr size_t per_block = 64 / Unit::bytes, per_vector = Unit::bytes / sizeof(Lane);
    static constexpr size_t bits_per_lane = Unit::bytes == 64 ? 1 : sizeof(Lane);
    static constexpr uint32_t infinity = 0x7f800000, none = ~uint32_t{0};

    using Scores = std::array<uint32_t, Network::most_lanes>;

    static Option* step(const Network& network, const Node& parent, Option option, Node& child,
                        Option* trail, uint64_t& work) {
        Scores scores;
        trail = descend(network, parent, option, child, trail, scores, work);
        const bool looks = network.choice.looks && child.kind == Node::inner;
        return looks ? look_ahead(network, child, trail, scores, work) : trail;
    }

    // Leaves the child dead or a leaf, without its degrees. It may be the parent itself.
    static Option* propagate(const Network& network, const Node& parent, Option option, Node& child,
                             Option* trail, uint64_t& work) {
        const size_t vectors = (network.lanes + per_vector - 1) / per_vector;
        const auto* from = reinterpret_cast<const Vector*>(parent.blocks);
        auto* const to = reinterpret_cast<Vector*>(child.blocks);
        const auto* const lanes = reinterpret_cast<const AliasedLane*>(child.blocks);
        uint32_t open = parent.open;
        const bool has_triples = network.has_triples();
        if (has_triples && from != to)
            std::copy_n(parent.blocks, network.blocks, child.blocks), from = to;
        auto take = [&](Option taken) {
            *trail++ = taken;
            if (has_triples) network.strike_thirds(taken, child, work);
            open -= network.closes_[taken];
            const auto* row =
                reinterpret_cast<const Vector*>(&network.rows_[taken * network.row_blocks]);
            for (size_t i = 0; i < vectors; ++i) to[i] = from[i] & row[i];
            work += 8 + vectors / 2;
        };
        take(option);
        from = to;
        // One look at the lanes finds all that have a single option left, a bit for each lane.
        constexpr size_t per_word = 64 / (per_vector * bits_per_lane);
        constexpr uint64_t first_bits = ~uint64_t{0} / ((uint64_t{1} << bits_per_lane) - 1);
        uint64_t singles[Network::most_lanes * bits_per_lane / 64];
        for (uint64_t any = 1; any;) {
            uint32_t alive = 0, words = any = 0;
            for (size_t first = 0; first < vectors; first += per_word) {
                uint64_t some = 0, many = 0;
                for (size_t i = 0; i < per_word && first + i < vectors; ++i) {
                    const Vector left = to[first + i];
                    const size_t shift = i * (64 / per_word);
                    some |= nonzero<Lane>((typename Unit::Vector)left) << shift;
                    many |= nonzero<Lane>((typename Unit::Vector)(left & (left - 1))) << shift;
                }
                alive += std::popcount(some);
                any |= singles[words++] = some & ~many & first_bits;
            }
            work += 8 + 2 * vectors;
            if (alive != open * bits_per_lane) return child.kind = Node::dead, trail;
            for (uint32_t word = 0; any && word < words; ++word) {
                each_bit(word, singles[word], [&](size_t bit) {
                    const size_t lane = bit / bits_per_lane;
                    if (const uint64_t left = lanes[lane])
                        take(network.option_at(lane, std::countr_zero(left)));
                });
            }
        }
        child.open = open;
        child.kind = Node::leaf;
        return trail;
    }

    static Option* descend(const Network& network, const Node& parent, Option option, Node& child,
                           Option* const trail, Scores& scores, uint64_t& work) {
        Option* const end = propagate(network, parent, option, child, trail, work);
        if (child.kind == Node::dead || !child.open) return end;
        const size_t first = network.lane_blocks, count = (network.row_blocks - first) * per_block;
        for (size_t i = 0; i < count; ++i) {
            Degrees degrees = reinterpret_cast<const Degrees*>(parent.blocks + first)[i];
            for (const Option* taken = trail; taken != end; ++taken) {
                const Block* row = &network.rows_[*taken * network.row_blocks];
                degrees -= reinterpret_cast<const Degrees*>(row + first)[i];
            }
            reinterpret_cast<Degrees*>(child.blocks + first)[i] = degrees;
        }
        work += 25 + count * (end - trail) / 2 + network.lanes * 24 / Unit::bytes;
        uint32_t best = least_score(network, child, scores);
        if (network.choice.in_order && best < infinity)
            best = *std::ranges::find_if(scores, is_bound);
        child.lane = best % Network::most_lanes;
        if (best < infinity) child.kind = Node::inner;
        return end;
    }

    // Tries each option of the domains that score best. A domain of which only one survives takes
    // it. Of the others, the one whose children keep the fewest options is to be branched on.
    static Option* look_ahead(const Network& network, Node& node, Option* trail, Scores& scores,
                              uint64_t& work) {
        Scores candidates;
        auto end = std::copy_if(scores.begin(), scores.begin() + network.lanes, candidates.begin(),
                                is_bound);
        const auto last =
            candidates.begin() + std::min<size_t>(end - candidates.begin(), network.choice.looks);
        std::nth_element(candidates.begin(), last - 1, end);
        std::sort(candidates.begin(), last);
        work += 8 * network.lanes + 20 * network.choice.looks;
        Node tried{node.blocks + network.blocks};
        float least = INFINITY;
        int before = options_left(network, node);
        for (const uint32_t score : std::span(candidates.begin(), last)) {
            const uint32_t lane = score % Network::most_lanes;
            const uint64_t left = network.left_in(node, lane);
            uint32_t survivors = 0;
            Option survivor = 0;
            float size = 0;
            each_bit(left, [&](size_t bit) {
                if (survivors > 1 && size >= least) return;
                propagate(network, node, network.option_at(lane, bit), tried, trail, work);
                if (tried.kind == Node::dead) return;
                ++survivors, survivor = trail[0];
                size += std::exp2((options_left(network, tried) - before) / options_per_doubling);
                work += 20 + 4 * network.lane_blocks;
            });
            if (survivors > 1 && size < least) least = size, node.lane = lane;
            if (survivors > 1 || !left) continue;
            if (!survivors) return node.kind = Node::dead, trail;
            trail = descend(network, node, survivor, node, trail, scores, work);
            if (node.kind != Node::inner) break;
            least = INFINITY, before = options_left(network, node);
        }
        return trail;
    }

    static bool is_bound(uint32_t score) { return score < infinity; }

    static int options_left(const Network& network, const Node& node) {
        int count = 0;
        for (size_t i = 0; i < (network.lanes * sizeof(Lane) + 7) / 8; ++i)
            count += std::popcount(reinterpret_cast<const Word*>(node.blocks)[i]);
        return count;
    }

    // The fewest options for the degree, as the bits of a float that end in the lane. A closed
    // domain gets a negative score and one without degree an infinite one, and both sort last.
    static uint32_t least_score(const Network& network, const Node& node, Scores& all) {
        constexpr size_t count = Unit::bytes / 4;
        using Words = typename Lanes<uint32_t, Unit::bytes>::type;
        using Integers = typename Lanes<int32_t, Unit::bytes>::type;
        using Floats = typename Lanes<float, Unit::bytes>::type;
        using Narrow = typename Lanes<Lane, count * sizeof(Lane)>::type;
        using Degrees = typename Lanes<uint16_t, count * 2>::type;
        const auto* lanes = reinterpret_cast<const Narrow*>(node.blocks);
        const auto* degrees = reinterpret_cast<const Degrees*>(node.blocks + network.lane_blocks);
        Words best = Words{} + none, places;
        for (size_t i = 0; i < count; ++i) places[i] = i;
        for (size_t i = 0; i * count < network.lanes; ++i, places += count) {
            Words sizes = __builtin_convertvector(lanes[i], Words);
            count_ones(sizes);
            if constexpr (sizeof(Lane) == 8) {
                Words upper = __builtin_convertvector(lanes[i] >> 32, Words);
                count_ones(upper);
                sizes += upper;
            }
            const Floats scores =
                (__builtin_convertvector((Integers)sizes, Floats) - 0.125f) /
                __builtin_convertvector(__builtin_convertvector(degrees[i], Integers), Floats);
            const Words keys = ((Words)scores & ~uint32_t{Network::most_lanes - 1}) | places;
            __builtin_memcpy(&all[i * count], &keys, sizeof keys);
            best = keys < best ? keys : best;
        }
        uint32_t least = none;
        for (size_t i = 0; i < count; ++i) least = std::min(least, uint32_t{best[i]});
        return least;
    }
};

namespace {

template <class Lane, size_t unit>
Option* step(const Network& network, const Node& parent, Option option, Node& child, Option* trail,
             uint64_t& work) {
    return on_unit<unit>([&]<class Unit>(Unit) {
        return Checking<Lane, Unit>::step(network, parent, option, child, trail, work);
    });
}

}  // namespace

Network::Step Network::step_for(size_t width, size_t unit) {
    if (unit >= vector_units().size()) throw std::invalid_argument("no such vector unit here");
    auto with = [&]<class Lane>(Lane) {
        return unit == 2 ? step<Lane, 2> : unit == 1 ? step<Lane, 1> : step<Lane, 0>;
    };
    if (width == 8) return with(uint8_t{});
    if (width == 16) return with(uint16_t{});
    if (width == 32) return with(uint32_t{});
    if (width == 64) return with(uint64_t{});
    throw std::invalid_argument("a lane has 8, 16, 32 or 64 bits");
}

}  // namespace fptkc::domains
