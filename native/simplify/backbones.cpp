// Backbones and equivalences by SAT. Variables that have agreed in every model so far form a class,
// and the constant is in one too. Each question proves that two agree, or its model splits classes.
#include <random>

#include "simplify/solver.hpp"
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

namespace {

constexpr int64_t easy_conflicts = 30, first_conflicts = 300, unlimited = int64_t{1} << 60;

class Classes {
public:
    Classes(Cnf& cnf, uint64_t seed)
        : cnf_(cnf),
          solver_(cnf),
          random_(seed),
          active_(active_variables(cnf)),
          members_(active_),
          leaders_(cnf.variables() + size_t{1}),
          new_leaders_(leaders_.size()),
          first_(leaders_.size()) {}

    bool run() {
        // Most encodings have few true variables, but another seed should take another path.
        for (const Variable v : active_) preferred_.push_back(Literal::of(v, false));
        for (size_t i = preferred_.size(); i > 1; --i)
            std::swap(preferred_[i - 1], preferred_[random_() % i]);
        solver_.prefer(preferred_);
        const Answer answer = solver_.solve({}, unlimited);
        bool complete = answer == Answer::no;
        if (answer == Answer::yes) {
            for (const Variable v : active_)
                first_[v] = Literal::of(v, solver_.value(Literal::of(v)) > 0);
            split();
            while (!complete && !cnf_.effort.exhausted()) {
                complete = settle(true, for_backbones_) & settle(false, for_pairs_);
            }
        }
        solver_.export_units(cnf_);
        for (const auto& [a, b] : equal_) cnf_.merge(a, b);
        cnf_.settle();
        return complete;
    }

private:
    bool is_open(Variable v) {
        return leaders_[v] != v && !solver_.is_fixed(v) && !cnf_.facts(v).flippable;
    }

    // Asks about each variable in the constant's class, or each in the other classes.
    bool settle(bool constant, int64_t& conflicts) {
        bool complete = true;
        for (const Variable v : active_) {
            while (is_open(v) && (leaders_[v] == 0) == constant) {
                if (cnf_.effort.exhausted()) return false;
                const Literal a = first_[v], b = first_[leaders_[v]];
                Answer answer = constant ? ask({~a}, conflicts) : ask({~a, b}, conflicts);
                if (answer == Answer::no && !constant) answer = ask({a, ~b}, conflicts);
                assert(answer != Answer::yes || !is_open(v) || first_[leaders_[v]] != b);
                if (answer == Answer::yes) continue;
                if (answer == Answer::no) {
                    leaders_[v] = v;
                    if (!constant) equal_.emplace_back(a, b);
                }
                // Where questions are hard, a few that are answered are worth more than many begun.
                if (answer == Answer::unknown) conflicts += conflicts / 2;
                complete &= answer == Answer::no;
                break;
            }
        }
        return complete;
    }

    Answer ask(std::initializer_list<Literal> literals, int64_t conflicts) {
        const int64_t before = solver_.conflicts;
        const Answer answer = solver_.solve(literals, conflicts);
        if (answer == Answer::no) {
            std::vector<Literal> clause;
            for (const Literal literal : literals) clause.push_back(~literal);
            solver_.add(clause);
        } else if (answer == Answer::yes) {
            split();
            // A distant model splits more, but where models are hard to find, a near one must do.
            if (int64_t(solver_.conflicts) - before <= easy_conflicts) prefer_distant_model();
        }
        return answer;
    }

    void prefer_distant_model() {
        preferred_.clear();
        for (const Variable v : members_) {
            if (!leaders_[v] && is_open(v)) preferred_.push_back(~first_[v]);
        }
        for (const Variable v : members_) {
            if (leaders_[v] && is_open(v)) preferred_.push_back(first_[v] ^ (random_() & 1));
        }
        solver_.prefer(preferred_);
    }

    // Those that differ from their leader in this model follow the first of them from now on.
    void split() {
        auto differs = [&](Variable v) { return v && solver_.value(first_[v]) < 0; };
        std::erase_if(members_, [&](Variable v) { return !is_open(v); });
        cnf_.effort.spend(25 * members_.size());
        for (const Variable v : members_) new_leaders_[leaders_[v]] = 0;
        for (const Variable v : members_) {
            Variable& leader = leaders_[v];
            solver_.note_if_flippable(cnf_, v);
            if (differs(v) == differs(leader) || cnf_.facts(v).flippable) continue;
            if (!new_leaders_[leader]) new_leaders_[leader] = v;
            leader = new_leaders_[leader];
        }
    }

    Cnf& cnf_;
    Solver solver_;
    std::mt19937_64 random_;
    std::vector<Variable> active_, members_, leaders_, new_leaders_;
    std::vector<Literal> first_;  // each variable's literal in the first model
    int64_t for_backbones_ = first_conflicts, for_pairs_ = first_conflicts;  // conflicts a question
    std::vector<Literal> preferred_;
    std::vector<std::pair<Literal, Literal>> equal_;
};

}  // namespace

bool find_backbones(Cnf& cnf, uint64_t seed) { return Classes(cnf, seed).run(); }

}  // namespace fptkc::simplify
