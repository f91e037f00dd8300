// The words of low weight, for codes too large to list.
#include <bit>

#include "codes/words.hpp"
#include "common/vector_unit.hpp"

namespace fptkc::codes {

namespace {

// Walks through the sets of at most `most` rows, each after the set without its last row.
// `visit(sum, size, next)` gets a set's sum with the start, and the first row that could be added.
// It says whether to go on to the sets that begin so.
template <class Visit>
void each_set(const WordList& rows, const uint64_t* start, size_t most, Guard& guard,
              const std::atomic<bool>& stop, Visit&& visit) {
    const size_t limbs = rows.limbs, count = rows.size();
    Words sums((most + 1) * limbs), next(most + 1);
    std::copy_n(start, limbs, sums.begin());
    for (size_t size = 0, steps = 1; !stop; ++steps) {
        if (steps % 64 == 0) guard.poll();
        if (!visit(&sums[size * limbs], size, next[size]) || size == most) next[size] = count;
        while (next[size] == count) {
            if (size-- == 0) return;
        }
        const uint64_t *sum = &sums[size * limbs], *row = rows[next[size]++];
        ++size;
        for (size_t limb = 0; limb < limbs; ++limb)
            sums[size * limbs + limb] = sum[limb] ^ row[limb];
        next[size] = next[size - 1];
    }
}

}  // namespace

Words light_words(const Cosets& cosets, size_t most, const WordList& earlier, size_t highest,
                  Share share, const Machine& machine) {
    const WordList& rows = cosets.basis;
    const size_t limbs = rows.limbs, length = rows.size(), inner = most ? most - 1 : 0;
    const size_t dealt =
        std::min<size_t>(inner, 2);  // The sets of this size go to the pieces in turn.
    const Words zero(limbs);
    auto count = [&](const uint64_t* sum, const uint64_t* row, uint64_t* counts) {
        size_t weight = 0;
        for (size_t limb = 0; limb < limbs; ++limb) {
            if ((weight += std::popcount(sum[limb] ^ row[limb])) > highest) return;
        }
        for (size_t i = 0; i < earlier.size(); ++i) {
            size_t ones = 0;
            for (size_t limb = 0; limb < limbs; ++limb) {
                ones += std::popcount((sum[limb] ^ row[limb]) & earlier[i][limb]);
            }
            if (ones <= most) return;
        }
        ++counts[weight];
    };
    auto piece = [&](size_t index, uint64_t* counts, const std::atomic<bool>& stop) {
        const size_t own = share.start + index;
        size_t turn = 0;
        auto visit = [&](const uint64_t* sum, size_t size, size_t next) {
            if (size == dealt) {
                turn = turn + 1 == share.pieces ? 0 : turn + 1;
                if (turn != own) return false;
            }
            if (size >= dealt || own == 0) count(sum, zero.data(), counts);
            for (; size + 1 == most && next < length; ++next) count(sum, rows[next], counts);
            return true;
        };
        on_vector_unit(machine.unit, [&](auto) {  // for the instruction that counts ones
            for (size_t i = 0; i < cosets.starts.size(); ++i, machine.guard.poll()) {
                each_set(rows, cosets.starts[i], inner, machine.guard, stop, visit);
            }
        });
    };
    return count_in_parallel(machine, share.stop - share.start, highest + 1, piece);
}

Words matches(const WordList& columns, const Words& target, size_t stored, size_t sought,
              Share share, const Machine& machine) {
    const size_t limbs = columns.limbs, length = columns.size();
    const Words zero(limbs);
    const uint64_t ending = share.pieces - 1;
    std::vector<std::vector<uint32_t>> by_ending(share.pieces);  // the columns, the last first
    for (size_t i = columns.size(); i-- > 0;) by_ending[columns[i][0] & ending].push_back(i);

    auto piece = [&](size_t index, uint64_t* total, const std::atomic<bool>& stop) {
        const uint64_t own = share.start + index;
        Words word(limbs);
        // Of a set's last column only those are tried that give the sum the piece's ending.
        auto each_sum = [&](const Words& start, size_t wanted, auto&& use) {
            if (!wanted) return (start[0] & ending) == own ? use(start.data()) : void();
            auto finish = [&](const uint64_t* sum, const uint64_t* more, size_t next) {
                for (const size_t last : by_ending[(sum[0] ^ more[0] ^ own) & ending]) {
                    if (last < next) break;
                    for (size_t i = 0; i < limbs; ++i)
                        word[i] = sum[i] ^ more[i] ^ columns[last][i];
                    use(word.data());
                }
            };
            if (wanted == 1) return finish(start.data(), zero.data(), 0);
            auto visit = [&](const uint64_t* sum, size_t size, size_t next) {
                for (; size + 2 == wanted && next < length; ++next)
                    finish(sum, columns[next], next + 1);
                return true;
            };
            each_set(columns, start.data(), wanted - 2, machine.guard, stop, visit);
        };
        Interned<uint64_t> sums(machine.guard);
        MemoryClaim claim(machine.guard);
        Words times;
        each_sum(zero, stored, [&](const uint64_t* sum) {
            const uint32_t number = sums.add({sum, limbs});
            claim.make_room(times, 1);
            times.resize(sums.size());
            ++times[number];
        });
        Wide pairs = 0;
        each_sum(target, sought, [&](const uint64_t* sum) {
            if (const uint32_t after = sums.find({sum, limbs})) pairs += times[after - 1];
        });
        total[0] += static_cast<uint32_t>(pairs);
        total[1] += static_cast<uint64_t>(pairs >> 32);
    };
    return count_in_parallel(machine, share.stop - share.start, 2, piece);
}

}  // namespace fptkc::codes
