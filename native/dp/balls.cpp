#include "dp/semirings.hpp"
#include "numbers/ball.hpp"

namespace fptkc::dp {

std::unique_ptr<Algebra> make_balls(Valuation valuation, Guard& guard) {
    switch (valuation.size) {
        case 3:
            return make_algebra<Numbers<Ball<3>>>(std::move(valuation), guard);
        case 6:
            return make_algebra<Numbers<Ball<6>>>(std::move(valuation), guard);
        case 16:
            return make_algebra<Numbers<Ball<16>>>(std::move(valuation), guard);
    }
    throw std::invalid_argument("a ball has 3, 6 or 16 limbs");
}

}  // namespace fptkc::dp
