// Subsumption and self-subsuming resolution, as in Eén and Biere, "Effective Preprocessing in SAT
// through Variable and Clause Elimination". Each clause is looked for inside the others.
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

namespace {

class Subsumer {
public:
    explicit Subsumer(Cnf& cnf) : cnf_(cnf), marks_(cnf.variables()) {
        cnf.effort.claim(size_t{8} * cnf.end());
    }

    // New clauses come at the end, and so get their turn.
    bool run() {
        for (ClauseId c = 0; c < cnf_.end() && !cnf_.contradictory; ++c) {
            if (!cnf_.clause(c).live) continue;
            if (cnf_.effort.exhausted()) return false;
            cnf_.effort.spend(15);
            // Unless it is new, it can only be in a new clause, and that has all its variables.
            auto gained = [&](Literal x) {
                return cnf_.facts(x.variable()).gained > cnf_.subsumed_at;
            };
            if (std::ranges::all_of(cnf_.literals(c), gained)) look_for(c);
        }
        cnf_.subsumed_at = cnf_.changes;
        return true;
    }

private:
    void sign_new_clauses() {
        for (auto c = ClauseId(signatures_.size()); c < cnf_.end(); ++c) {
            uint64_t bits = 0;
            if (cnf_.clause(c).live) {
                for (const Literal x : cnf_.literals(c)) bits |= uint64_t{1} << x.variable() % 64;
            }
            signatures_.push_back(bits);
            cnf_.effort.spend(8);
        }
    }

    void look_for(ClauseId c) {
        sign_new_clauses();
        const Literals small = cnf_.literals(c);
        const Literal rarest =
            std::ranges::min(small, {}, [&](Literal x) { return cnf_.count(x.variable()); });
        for (const Literal literal : small) marks_[literal] = true;
        shortened_.clear();
        for (const Literal side : {rarest, ~rarest}) {
            cnf_.effort.spend(20 + 2 * cnf_.count(side));
            for (const ClauseId other : cnf_.occurrences(side)) {
                if (!(signatures_[c] & ~signatures_[other]) && other != c)
                    compare(small.size(), other);
            }
        }
        for (const Literal literal : small) marks_[literal] = false;
        for (const auto& [other, spare] : shortened_) {
            rest_.clear();
            std::ranges::remove_copy(cnf_.literals(other), std::back_inserter(rest_), spare);
            cnf_.replace(other, rest_);
        }
        cnf_.settle();
    }

    void compare(size_t size, ClauseId other) {
        size_t same = 0, opposite = 0;
        Literal spare;
        cnf_.effort.spend(15 + 2 * cnf_.clause(other).size);
        for (const Literal literal : cnf_.literals(other)) {
            same += marks_[literal];
            if (marks_[~literal]) ++opposite, spare = literal;
        }
        if (same == size) cnf_.remove(other);
        if (same + 1 == size && opposite == 1) shortened_.emplace_back(other, spare);
    }

    Cnf& cnf_;
    ByLiteral<uint8_t> marks_;
    std::vector<uint64_t> signatures_;
    std::vector<std::pair<ClauseId, Literal>> shortened_;
    std::vector<Literal> rest_;
};

}  // namespace

bool subsume(Cnf& cnf) { return Subsumer(cnf).run(); }

}  // namespace fptkc::simplify
