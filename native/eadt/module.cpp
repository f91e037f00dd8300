// fptkc._native.eadt: counting on an extended affine decision tree, by Gaussian elimination along
// its paths.
//
// A decision that its path does not settle halves the path's solutions, so its share is the mean of
// its children's. The children of a gate are independent, so their shares multiply.
#include "common/echelon.hpp"
#include "common/python.hpp"
#include "numbers/integer.hpp"

namespace fptkc::eadt {
namespace {

// numerator / 2^exponent
struct Share {
    Integer numerator;
    int64_t exponent = 0;
};

enum Kind : int32_t { false_leaf, true_leaf, decision, and_gate, or_gate };

Integer shifted(Integer number, int64_t bits, Guard& guard) {
    if (bits < 64) {
        number.multiply(uint64_t{1} << bits, guard);
        return number;
    }
    std::vector<uint64_t> limbs(bits / 64);
    limbs.insert(limbs.end(), number.limbs().begin(), number.limbs().end());
    guard.tick(limbs.size());
    return shifted(Integer(std::move(limbs), false), bits % 64, guard);
}

Share complement(const Share& share) {
    Integer rest = Integer::power_of_two(share.exponent);
    rest.subtract(share.numerator);
    return {std::move(rest), share.exponent};
}

void add(Share& total, Share part, Guard& guard) {
    if (part.numerator.is_zero()) return;
    if (total.numerator.is_zero() || total.exponent < part.exponent) std::swap(total, part);
    if (part.numerator.is_zero()) return;
    total.numerator.add(shifted(std::move(part.numerator), total.exponent - part.exponent, guard));
}

// A node whose children are being read. An OR multiplies the shares in which they fail.
struct Frame {
    Kind kind;
    std::span<const int32_t> unread;
    Share total;
};

// The share of models among the assignments that make the literals, of distinct variables, true.
//
// A node is a run of `words`: its kind (false, true, decision, and, or), the length of its affine
// clause, its number of children, the clause's variables in rising order, and the places where its
// children begin. No clause has a variable above `variables`. Gates must be affine decomposable.
Share share_of_models(std::span<const int32_t> words, int32_t root, int32_t variables,
                      std::span<const int32_t> literals, Guard& guard) {
    Echelon path(variables, guard);
    for (const int32_t literal : literals) {
        const int32_t variable = std::abs(literal);
        if (variable > variables) continue;
        path.reduce({&variable, 1});
        path.push(literal > 0);
    }
    std::vector<Frame> frames;
    for (int32_t place = root;;) {
        guard.tick(20);
        const auto kind = static_cast<Kind>(words[place]);
        const auto clause = words.subspan(place + 3, words[place + 1]);
        const auto children = words.subspan(place + 3 + clause.size(), words[place + 2]);
        if (kind == decision) {
            const bool constant = path.reduce(clause);
            if (path.is_settled()) {
                place = children[constant];
                continue;
            }
            path.push(constant);
        }
        if (!children.empty()) {
            frames.push_back({kind, children.subspan(1), {kind != decision}});
            place = children[0];
            continue;
        }
        for (Share share{kind == true_leaf || kind == and_gate};; frames.pop_back()) {
            if (frames.empty()) return share;
            Frame& frame = frames.back();
            if (frame.kind == decision) {
                ++share.exponent;
                add(frame.total, std::move(share), guard);
                frame.unread.empty() ? path.pop() : path.flip_last();
            } else {
                if (frame.kind == or_gate) share = complement(share);
                frame.total.numerator.multiply(share.numerator, guard);
                frame.total.exponent += share.exponent;
                if (frame.total.numerator.is_zero()) frame = {frame.kind, {}, {}};
            }
            if (!frame.unread.empty()) break;
            share = frame.kind == or_gate ? complement(frame.total) : std::move(frame.total);
        }
        place = frames.back().unread.front();
        frames.back().unread = frames.back().unread.subspan(1);
    }
}

nb::tuple share(Array<int32_t> words, int32_t root, int32_t variables, Array<int32_t> literals,
                nb::handle budget) {
    const Share found = run_guarded(budget, [&](Guard& guard) {
        return share_of_models(view(words), root, variables, view(literals), guard);
    });
    Words numerator;
    found.numerator.write(numerator);
    return nb::make_tuple(to_bytes(numerator), found.exponent);
}

}  // namespace

NB_MODULE(eadt, module) {
    translate_errors();
    module.def("share_of_models", share, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
               nb::arg().none());
}

}  // namespace fptkc::eadt
