#include "domains/network.hpp"

#include <cstring>
#include <map>

namespace fptkc::domains {

namespace {
constexpr int32_t tightest = 63;  // so that a degree fits 16 bits

size_t blocks_for(size_t bits) { return (bits + 511) / 512; }
}  // namespace

Network::Network(size_t lanes, size_t width, std::span<const int32_t> options,
                 std::span<const uint8_t> compatible, std::span<const int32_t> triples,
                 Choice choice, size_t unit, Guard& guard)
    : choice(choice),
      width(width),
      lanes(lanes),
      lane_blocks(blocks_for((lanes + 15) / 16 * 16 * width)),
      row_blocks(lane_blocks + blocks_for(lanes * 16)),
      blocks(row_blocks + (triples.empty() ? 0 : blocks_for(options.size() + 1))),
      options_(options.begin(), options.end()),
      nothing_(static_cast<Option>(compatible.size() / std::max<size_t>(lanes * width / 8, 1))),
      memory_(guard, (nothing_ + int64_t{2}) * blocks * sizeof(Block)),
      rows_((nothing_ + size_t{1}) * row_blocks),
      whole_(blocks),
      closes_(nothing_ + size_t{1}),
      step_(step_for(width, unit)) {
    auto is_known = [&](int32_t option) { return option < int64_t{nothing_}; };
    if (lanes > most_lanes || options.size() != lanes * width || nothing_ > options.size() ||
        !std::ranges::all_of(options, is_known) || !std::ranges::all_of(triples, is_known)) {
        throw std::invalid_argument("these are not the options of a network");
    }
    const size_t bytes = lanes * width / 8;
    for (size_t option = 0; option < nothing_; ++option)
        std::memcpy(&rows_[option * row_blocks], &compatible[option * bytes], bytes);
    std::memset(&rows_[nothing_ * row_blocks], 255, bytes);
    for (size_t place = 0; place < options.size(); ++place) {
        if (options[place] < 0) continue;
        const bool is_forced =
            place % width == 0 && std::ranges::max(options.subspan(place + 1, width - 1)) < 0;
        if (!closes_[options[place]]++ && !is_forced) key_words = place / 64 + 1;
        whole_[place / 512].bytes[place / 8 % 64] |= 1 << place % 8;
    }
    index(triples, guard);
    find_degrees(guard);
}

void Network::index(std::span<const int32_t> triples, Guard& guard) {
    const auto places = Rows<uint32_t>::grouped(nothing_, [&](auto emit) {
        for (uint32_t place = 0; place < options_.size(); ++place) {
            if (options_[place] >= 0) emit(options_[place], place);
        }
    });
    std::vector<std::map<std::pair<Option, uint32_t>, uint64_t>> found(nothing_ + size_t{1});
    for (size_t i = 0; i < triples.size(); ++i) {
        const Option a = triples[i / 3 * 3 + (i + 1) % 3], b = triples[i / 3 * 3 + (i + 2) % 3];
        for (const uint32_t place : places[triples[i]]) {
            guard.tick(100);
            for (const auto& [own, partner] : {std::pair(a, b), std::pair(b, a)}) {
                uint64_t& options = found[own][{partner, place / 64}];
                if (!options) memory_.add(96);
                options |= uint64_t{1} << place % 64;
            }
        }
    }
    for (const auto& own : found) {
        for (const auto& [key, options] : own)
            thirds_.items.push_back({options, key.second, key.first});
        thirds_.end_row();
    }
}

// Two domains are bound by the share of their pairs of options that conflict, rounded up. If they
// are in a triple, each gains degree when the other closes, and never loses all of it.
void Network::find_degrees(Guard& guard) {
    auto add = [&](Block* row, size_t lane, int32_t more) {
        reinterpret_cast<uint16_t*>(row + lane_blocks)[lane] += more;
    };
    for (size_t own = 0; own < lanes; ++own) {
        const uint64_t left = lane_of(whole_.data(), own);
        auto each_row = [&](auto&& visit) {
            each_bit(left, [&](size_t bit) { visit(&rows_[option_at(own, bit) * row_blocks]); });
        };
        guard.tick(5 * lanes * width);
        std::vector<Block> tied(lane_blocks);
        bool is_branched = false;
        each_bit(left, [&](size_t bit) {
            for (const Third& third : thirds_[option_at(own, bit)]) {
                reinterpret_cast<Word*>(tied.data())[third.word] |= third.options;
                is_branched = true;
            }
        });
        add(whole_.data(), own, is_branched);
        for (size_t other = 0; other < lanes; ++other) {
            const uint64_t theirs = lane_of(whole_.data(), other);
            uint32_t conflicts = 0;
            each_row(
                [&](Block* row) { conflicts += std::popcount(theirs & ~lane_of(row, other)); });
            if (lane_of(tied.data(), other))
                each_row([&](Block* row) { add(row, other, -tightest); });
            if (other == own || !conflicts) continue;
            const uint32_t pairs = std::popcount(left) * std::popcount(theirs);
            const auto tightness = static_cast<uint16_t>((tightest * conflicts - 1) / pairs + 1);
            add(whole_.data(), other, tightness);
            each_row([&](Block* row) { add(row, other, tightness); });
        }
    }
}

Option* Network::start(Node& root, Option* trail, uint64_t& work) const {
    const Node whole{const_cast<Block*>(whole_.data()), Node::inner, static_cast<uint32_t>(lanes)};
    Option* const end = take(whole, nothing_, root, trail, work);
    return std::copy(trail + 1, end, trail);
}

}  // namespace fptkc::domains
